"""The workings of `formwise.stats.irt`."""
