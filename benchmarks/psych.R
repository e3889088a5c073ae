# psych's side of the comparisons: Rscript psych.R WORK FOLDER REPEATS BUDGET ANSWER
arguments <- commandArgs(trailingOnly = TRUE)
work <- arguments[1]
path <- file.path(arguments[2], "scores.bin")
items <- length(readLines(file.path(arguments[2], "maxima.txt")))
scores <- readBin(path, "integer", n = file.size(path), size = 1)
scores <- as.data.frame(matrix(as.double(scores), ncol = items, byrow = TRUE))

replicates <- 20
RNGkind("L'Ecuyer-CMRG") # the generator that stays seeded in forked workers
set.seed(1)
options(mc.cores = parallel::detectCores())

# The data are complete, so psych is spared its slower default of pairwise deletion.
fit <- function(x, ...) psych::alpha(x, use = "everything", warnings = FALSE, ...)
call <- switch(work,
  items = function(x) fit(x),
  covariance = function(x) fit(cov(x), n.obs = nrow(x)),
  bootstrap = function(x) fit(x, n.iter = replicates)
)
invisible(fit(head(scores, 500)))

timed <- function(expression) {
  gc()
  start <- Sys.time()
  force(expression)
  as.double(Sys.time() - start, units = "secs")
}
seconds <- c()
spent <- 0
while (!length(seconds) ||
  (length(seconds) < as.integer(arguments[3]) && spent < as.double(arguments[4]))) {
  whole <- timed(result <- call(scores))
  rest <- if (work == "bootstrap") timed(fit(scores)) else 0
  seconds <- c(seconds, whole - rest)
  spent <- spent + whole + rest
}

numbers <- list(
  seconds = seconds,
  alpha = result$total$raw_alpha,
  item_rest_r = result$item.stats$r.drop,
  alpha_if_deleted = result$alpha.drop$raw_alpha,
  replicates = result$boot[, "raw_alpha"]
)
arrays <- sapply(numbers, function(values) paste(sprintf("%.17g", values), collapse = ","))
version <- sprintf(
  '"version": "%s (R %s, %s)"',
  packageVersion("psych"), getRversion(), basename(extSoftVersion()["BLAS"])
)
fields <- c(sprintf('"%s": [%s]', names(numbers), arrays), version)
writeLines(sprintf("{%s}", paste(fields, collapse = ", ")), arguments[5])
