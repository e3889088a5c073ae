"""Formwise timed beside its peers. From a checkout, run ``python -m benchmarks --help``."""
