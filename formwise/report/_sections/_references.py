"""Every work that the methods appendix can cite, once and in one style."""

import re

from formwise.report._format import listing

_APM = "Applied Psychological Measurement"
_JEM = "Journal of Educational Measurement"

ALMEHRIZI = (
    "Almehrizi, R. S. (2022). Reconceptualization of coefficient alpha reliability for test "
    "summed and scaled scores. Educational Measurement: Issues and Practice, 41(3), 38–47."
)
ANGOFF = (
    "Angoff, W. H. (1971). Scales, norms, and equivalent scores. In R. L. Thorndike (Ed.), "
    "Educational measurement (2nd ed.). American Council on Education."
)
BAY = (
    "Bay, K. S. (1971). An empirical investigation of the sampling distribution of the "
    "reliability coefficient estimates based on alpha and KR20 via computer simulation under "
    "various models and assumptions (Doctoral thesis). University of Alberta."
)
BOCK_AITKIN = (
    "Bock, R. D., & Aitkin, M. (1981). Marginal maximum likelihood estimation of item parameters: "
    "Application of an EM algorithm. Psychometrika, 46, 443–459."
)
BRENNAN = (
    "Brennan, R. L. (2004). Manual for BB-CLASS (CASMA Research Report 9). University of Iowa."
)
COHEN = (
    "Cohen, J. (1960). A coefficient of agreement for nominal scales. Educational and "
    "Psychological Measurement, 20, 37–46."
)
CRONBACH = (
    "Cronbach, L. J. (1951). Coefficient alpha and the internal structure of tests. "
    "Psychometrika, 16, 297–334."
)
DRASGOW_LISSAK = (
    "Drasgow, F., & Lissak, R. I. (1983). Modified parallel analysis: A procedure for examining "
    "the latent dimensionality of dichotomously scored item responses. Journal of Applied "
    "Psychology, 68, 363–373."
)
FELDT_1965 = (
    "Feldt, L. S. (1965). The approximate sampling distribution of Kuder-Richardson reliability "
    "coefficient twenty. Psychometrika, 30, 357–370."
)
FELDT_1984 = (
    "Feldt, L. S. (1984). Some relationships between the binomial error model and classical test "
    "theory. Educational and Psychological Measurement, 44, 883–891."
)
FELDT_BRENNAN = (
    "Feldt, L. S., & Brennan, R. L. (1989). Reliability. In R. L. Linn (Ed.), Educational "
    "measurement (3rd ed.). American Council on Education and Macmillan."
)
GUTTMAN = (
    "Guttman, L. (1945). A basis for analyzing test-retest reliability. Psychometrika, 10, 255–282."
)
HANSON = (
    "Hanson, B. A. (1991). Method of moments estimates for the four-parameter beta compound "
    "binomial model and the calculation of classification consistency indexes (ACT Research "
    "Report 91-5). American College Testing."
)
HOLLAND_THAYER = (
    "Holland, P. W., & Thayer, D. T. (1988). Differential item performance and the "
    "Mantel-Haenszel procedure. In H. Wainer & H. I. Braun (Eds.), Test validity. Erlbaum."
)
HUYNH_SAUNDERS = (
    "Huynh, H., & Saunders, J. C. (1980). Solutions for some technical problems in "
    "domain-referenced mastery testing (Final report, ERIC ED 320 928). University of South "
    "Carolina."
)
JORESKOG = (
    "Jöreskog, K. G. (1971). Statistical analysis of sets of congeneric tests. "
    "Psychometrika, 36, 109–133."
)
KEATS = (
    "Keats, J. A. (1957). Estimation of error variances of test scores. Psychometrika, 22, 29–41."
)
KOLEN = (
    "Kolen, M. J., Zeng, L., & Hanson, B. A. (1996). Conditional standard errors of measurement "
    f"for scale scores using IRT. {_JEM}, 33, 129–140."
)
KRISTOF = (
    "Kristof, W. (1963). The statistical theory of stepped-up reliability coefficients when a "
    "test has been divided into several equivalent parts. Psychometrika, 28, 221–238."
)
KUDER_RICHARDSON = (
    "Kuder, G. F., & Richardson, M. W. (1937). The theory of the estimation of test reliability. "
    "Psychometrika, 2, 151–160."
)
LEE_2005 = (
    "Lee, W. (2005). A multinomial error model for tests with polytomous items (CASMA Research "
    "Report 10). University of Iowa."
)
LEE_2010 = (
    "Lee, W. (2010). Classification consistency and accuracy for complex assessments using item "
    f"response theory. {_JEM}, 47, 1–17."
)
LIVINGSTON_LEWIS = (
    "Livingston, S. A., & Lewis, C. (1995). Estimating the consistency and accuracy of "
    f"classifications based on test scores. {_JEM}, 32, 179–197."
)
LIVINGSTON_WINGERSKY = (
    "Livingston, S. A., & Wingersky, M. S. (1979). Assessing the reliability of tests used to "
    f"make pass/fail decisions. {_JEM}, 16, 247–260."
)
LORD_1957 = (
    "Lord, F. M. (1957). Do tests of the same length have the same standard errors of "
    "measurement? Educational and Psychological Measurement, 17, 510–521."
)
LORD_1965 = (
    "Lord, F. M. (1965). A strong true-score theory, with applications. Psychometrika, 30, 239–270."
)
LORD_WINGERSKY = (
    "Lord, F. M., & Wingersky, M. S. (1984). Comparison of IRT true-score and equipercentile "
    f"observed-score “equatings”. {_APM}, 8, 453–461."
)
LOUIS = (
    "Louis, T. A. (1982). Finding the observed information matrix when using the EM algorithm. "
    "Journal of the Royal Statistical Society, Series B, 44, 226–233."
)
MAYDEU_OLIVARES = (
    "Maydeu-Olivares, A., Coffman, D. L., & Hartmann, W. M. (2007). Asymptotically "
    "distribution-free (ADF) interval estimation of coefficient alpha. Psychological Methods, "
    "12, 157–176."
)
MURAKI = (
    "Muraki, E. (1992). A generalized partial credit model: Application of an EM algorithm. "
    f"{_APM}, 16, 159–176."
)
NEDELSKY = (
    "Nedelsky, L. (1954). Absolute grading standards for objective tests. Educational and "
    "Psychological Measurement, 14, 3–19."
)
ORLANDO_THISSEN = (
    "Orlando, M., & Thissen, D. (2000). Likelihood-based item-fit indices for dichotomous item "
    f"response theory models. {_APM}, 24, 50–64."
)
RUDNER = (
    "Rudner, L. M. (2005). Expected classification accuracy. Practical Assessment, Research & "
    "Evaluation, 10(13), 1–4."
)
SPEARMAN = (
    "Spearman, C. (1904). The proof and measurement of association between two things. "
    "American Journal of Psychology, 15, 72–101."
)
WELCH = (
    "Welch, B. L. (1951). On the comparison of several mean values: An alternative approach. "
    "Biometrika, 38, 330–336."
)
WILSON = (
    "Wilson, E. B. (1927). Probable inference, the law of succession, and statistical inference. "
    "Journal of the American Statistical Association, 22, 209–212."
)
ZWICK = (
    "Zwick, R., Donoghue, J. R., & Grima, A. (1993). Assessment of differential item functioning "
    "for performance tasks (Research Report RR-93-14). Educational Testing Service."
)


def citation(reference: str) -> str:
    """How the text names a reference: "Bock and Aitkin (1981)"."""
    authors, _, rest = reference.partition(" (")
    surnames = re.findall(r"([\w-]{2,}), [A-Z]\.", authors)
    return f"{listing(surnames)} ({rest.partition(')')[0]})"
