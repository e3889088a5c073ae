"""Alpha's sampling error, the analysis of variance, and the checks on both."""

from typing import get_args

from formwise._analysis.reliability.models import Models, default_model, right_wrong_moments
from formwise._analysis.reliability.sums import with_interval
from formwise._analysis.scoring import ScoredForm
from formwise._analysis.state import attempt
from formwise.schemas._results.alpha import (
    AlphaSampling,
    Anova,
    AnovaRow,
    Check,
    CheckName,
    IntervalMethod,
    ItemModel,
    StandardTest,
)
from formwise.schemas._results.base import Est, Estimate, Number, Unavailable
from formwise.schemas._settings.reliability import ModelName
from formwise.stats import UndefinedStatistic
from formwise.stats.alpha import alpha_anova, coefficient_alpha
from formwise.stats.alpha_inference import AlphaInference, two_part_interval

_HIGHEST: dict[CheckName, float] = {
    "kurtosis": 1.1,
    "alpha_as_reliability": 0.2,
    "one_factor": 0.01,
    "difficulty_spread": 0.02,
}
_FEWEST_ITEMS = 8


def describe(form: ScoredForm, alpha: AlphaInference) -> AlphaSampling:
    settings = form.data.settings
    confidence = settings.confidence
    standard = settings.reliability.standard or settings.flags.low_reliability

    def by(method: IntervalMethod) -> Estimate:
        alpha.interval(confidence, method=method)  # raises the reason if there is none
        return with_interval(alpha, confidence, method)

    def two_part() -> Est:
        limits = two_part_interval(form.moments, confidence=confidence)
        return Est(estimate=alpha.estimate, interval=limits)

    def tested() -> StandardTest:
        if standard >= 1:
            raise UndefinedStatistic("Alpha cannot be tested against a standard of 1.")
        test = alpha.against(standard, confidence=confidence)
        return StandardTest(standard=standard, **vars(test))

    too_few = Unavailable(unavailable="Kurtosis needs at least 4 examinees.")
    return AlphaSampling(
        method=alpha.method,
        by_method={method: attempt(by, method) for method in get_args(IntervalMethod)},
        two_part=attempt(two_part) if len(form.items) == 2 else None,
        kurtosis=too_few if alpha.kurtosis is None else alpha.kurtosis,
        true_score_kurtosis=attempt(alpha.true_score_kurtosis),
        feldt_coverage=attempt(alpha.feldt_coverage, confidence),
        standard=attempt(tested),
    )


def anova(form: ScoredForm) -> Anova:
    table = alpha_anova(form.moments)
    columns = table.sums_of_squares, table.degrees_of_freedom, table.mean_squares, table.components
    examinees, items, error = (
        AnovaRow(sum_of_squares=ss, degrees_of_freedom=df, mean_square=ms, component=component)
        for ss, df, ms, component in zip(*columns, strict=True)
    )
    return Anova(
        examinees=examinees,
        items=items,
        error=error,
        single_item=coefficient_alpha(form.moments).single_item(),
        alpha_with_equal_means=table.alpha_with_equal_means(),
        saturation=table.saturation,
        homogeneity=table.homogeneity,
    )


def check(form: ScoredForm, alpha: AlphaInference, fitted: Models) -> dict[CheckName, Check]:
    def model(name: ModelName) -> ItemModel:
        if isinstance(own := fitted[name], Unavailable):
            raise UndefinedStatistic(own.unavailable)
        return own

    def shortfall() -> float:
        own = model(default_model(fitted))
        return (own.reliability - own.alpha) / alpha.se()

    values: dict[CheckName, Number] = {
        "kurtosis": attempt(alpha.kurtosis_ratio),
        "alpha_as_reliability": attempt(shortfall),
        "one_factor": attempt(
            lambda: model("multi_factor").reliability - model("congeneric").reliability
        ),
    }
    if form.grid.dichotomous:
        values["difficulty_spread"] = float(right_wrong_moments(form).means.var())
    checks = {
        name: Check(
            value=value,
            limit=_HIGHEST[name],
            met=None if isinstance(value, Unavailable) else value <= _HIGHEST[name],
        )
        for name, value in values.items()
    }
    length = len(form.items)
    checks["length"] = Check(value=length, limit=_FEWEST_ITEMS, met=length >= _FEWEST_ITEMS)
    return checks
