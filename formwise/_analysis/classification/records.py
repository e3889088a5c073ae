"""From cross-tables and their errors to the records of the results."""

from collections.abc import Sequence
from typing import Any

from formwise._analysis.state import attempt
from formwise.schemas._results.base import Est, Estimate, Number, Unavailable
from formwise.schemas._results.classification import (
    AgreementRow,
    CutIndices,
    LevelIndices,
    MethodResult,
    ObservedAgreement,
    ObservedIndices,
)
from formwise.schemas._settings.classification import MethodName
from formwise.stats._cross_tables import INDICES, Index
from formwise.stats.agreement import Agreement
from formwise.stats.classification import Classification
from formwise.stats.classification_bootstrap import Bootstrap
from formwise.stats.huynh import HuynhClassification
from formwise.stats.index_tests import normal_interval

Errors = HuynhClassification | Bootstrap


def method_result(
    tables: Classification,
    level_names: Sequence[str],
    errors: Errors | None = None,
    confidence: float = 0.95,
) -> MethodResult:
    """Everything that the results hold about one method, from its two cross-tables."""
    result = MethodResult(
        **_indices(tables, None, errors, confidence),
        cuts=[
            CutIndices(level=name, **_indices(tables.at_cut(cut), cut, errors, confidence))
            for cut, name in enumerate(level_names[1:])
        ],
        levels=[
            LevelIndices(
                level=name,
                true_share=tables.true_shares[level],
                fitted_share=tables.observed_shares[level],
                consistency=attempt(tables.consistency_in_level, level),
                accuracy_given_observed=attempt(tables.accuracy_in_observed_level, level),
                accuracy_given_true=attempt(tables.accuracy_in_true_level, level),
            )
            for level, name in enumerate(level_names)
        ],
        consistency_table=tables.consistency_table.tolist(),
        accuracy_table=tables.accuracy_table.tolist(),
    )
    if isinstance(errors, Bootstrap):
        trial = attempt(errors.standard_error, "consistency")
        result.errors = trial if isinstance(trial, Unavailable) else "bootstrap"
        result.resamples = errors.fitted
    elif errors:
        result.errors = "asymptotic"
    return result


def agreement_record(
    observed: Agreement,
    modelled: Sequence[MethodResult | Unavailable],
    *,
    method: MethodName | None,
    level_names: Sequence[str],
    confidence: float,
) -> ObservedAgreement:
    """Set the agreement between two scores beside the mean of the estimates from each alone."""

    def row(table: Agreement, cut: int | None) -> AgreementRow:
        seen = ObservedIndices(
            consistency=Est(
                estimate=table.consistency,
                se=table.consistency_se,
                interval=table.consistency_interval(confidence),
            ),
            kappa=attempt(_observed_kappa, table, confidence),
        )
        model = ObservedIndices(
            consistency=_mean(modelled, cut, "consistency"), kappa=_mean(modelled, cut, "kappa")
        )
        return AgreementRow(
            level=None if cut is None else level_names[cut + 1],
            observed=seen,
            modelled=model,
            consistency_bias=_bias(model.consistency, seen.consistency),
            kappa_bias=_bias(model.kappa, seen.kappa),
        )

    return ObservedAgreement(
        method=method,
        counts=observed.counts.astype(int).tolist(),
        overall=row(observed, None),
        cuts=[row(observed.at_cut(cut), cut) for cut in range(len(level_names) - 1)],
    )


def _indices(
    tables: Classification, cut: int | None, errors: Errors | None, confidence: float
) -> dict[str, Any]:
    def estimate(index: Index) -> Est:
        value = getattr(tables, index)
        if errors is None or isinstance(
            se := attempt(errors.standard_error, index, cut=cut), Unavailable
        ):
            return Est(estimate=value)
        return Est(estimate=value, se=se, interval=errors.interval(index, confidence, cut=cut))

    found: dict[str, Any] = {index: attempt(estimate, index) for index in INDICES}
    if isinstance(errors, HuynhClassification):
        found["error_correlation"] = attempt(errors.error_correlation, cut=cut)
    return found


def _observed_kappa(table: Agreement, confidence: float) -> Est:
    # The formula gives no error when everyone agrees, or when one sitting has a single level.
    if table.kappa_se < 1e-9:
        return Est(estimate=table.kappa)
    low, high = normal_interval(table.kappa, table.kappa_se, confidence)
    return Est(estimate=table.kappa, se=table.kappa_se, interval=(max(low, -1), min(high, 1)))


def _mean(results: Sequence[MethodResult | Unavailable], cut: int | None, index: Index) -> Estimate:
    total = 0.0
    for result in results:
        value = result if isinstance(result, Unavailable) else getattr(result.at(cut), index)
        if isinstance(value, Unavailable):
            return value
        total += value.estimate
    return Est(estimate=total / len(results))


def _bias(modelled: Estimate, observed: Estimate) -> Number:
    if isinstance(modelled, Unavailable):
        return modelled
    if isinstance(observed, Unavailable):
        return observed
    if observed.estimate < 1e-9:
        return Unavailable(unavailable="The observed value is not above zero.")
    return modelled.estimate / observed.estimate - 1
