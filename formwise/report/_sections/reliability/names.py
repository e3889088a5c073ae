"""What the report calls the coefficients, models and checks."""

from formwise.report import _format as fmt
from formwise.report._section import Context

_COEFFICIENTS = {
    "alpha": "Alpha",
    "unbiased_alpha": "Unbiased alpha (Kristof)",
    "stratified_alpha": "Stratified alpha",
    "stratified_alpha_by_section": "Alpha stratified by section",
    "lambda2": "Lambda-2 (Guttman)",
    "feldt_congeneric": "Congeneric (Feldt)",
    "omega": "Omega",
    "kr21": "KR-21",
    "multinomial": "Multinomial (Lee)",
    "generalized_alpha": "Generalized alpha",
    "generalized_beta": "Generalized beta",
}
INTERVALS = {
    "feldt": "Normal theory (Feldt)",
    "bay": "Corrected for kurtosis (Bay)",
    "distribution_free": "Distribution-free",
}
MODELS = {
    "parallel": "Parallel",
    "tau_equivalent": "Tau-equivalent",
    "congeneric": "Congeneric",
    "multi_factor": "Two factors",
    "normal_ogive": "Normal ogive",
    "linear": "Linear",
}
CHECKS = {
    "kurtosis": ("Shape of the scores", "Bay's SE over normal theory's"),
    "alpha_as_reliability": ("Alpha as reliability", "Model reliability less model alpha, in SEs"),
    "one_factor": ("One trait", "Two-factor less one-factor reliability"),
    "difficulty_spread": ("Spread of difficulty", "Variance of the proportions correct"),
    "length": ("Length", "Scored items"),
}
"""A title, and what the value is."""


def coefficient_name(name: str, context: Context) -> str:
    kr20 = name == "alpha" and context.results.composition.dichotomous
    return "Alpha (KR-20)" if kr20 else _COEFFICIENTS[name]


def interval_heading(context: Context) -> str:
    return f"{fmt.stated_percent(context.settings.confidence)} interval"
