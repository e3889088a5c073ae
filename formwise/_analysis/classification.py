"""Estimate decision consistency and accuracy."""

from collections.abc import Sequence

from formwise._analysis.cuts import Cuts
from formwise._analysis.state import Analysis, attempt
from formwise._analysis.true_scores import choose_primary
from formwise.schemas._results.base import Est, Estimate, Unavailable
from formwise.schemas._results.classification import (
    METHODS,
    Classification,
    CutIndices,
    Indices,
    LevelIndices,
    MethodResult,
)
from formwise.stats import classification as stats
from formwise.stats.true_scores import TrueScoreFit


def estimate(analysis: Analysis) -> None:
    cuts, results = analysis.form.cuts, analysis.results
    if cuts is None:
        return
    by_method = {method: _hanson(analysis.fits[method], cuts) for method in METHODS}
    primary = choose_primary(analysis, by_method)
    results.classification = Classification(primary=primary, **by_method)
    if primary and results.models:
        # The fitted curve that the report draws must be the one behind its indices.
        results.models.primary = primary


def method_result(tables: stats.Classification, level_names: Sequence[str]) -> MethodResult:
    """Everything that the results hold about one method, from its two cross-tables."""
    return MethodResult(
        **_indices(tables),
        cuts=[
            CutIndices(level=name, **_indices(tables.at_cut(cut)))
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


def _hanson(fit: TrueScoreFit | Unavailable, cuts: Cuts) -> MethodResult | Unavailable:
    if isinstance(fit, Unavailable):
        return fit
    tables = attempt(stats.hanson_classification, fit.model, cuts.points, true_cuts=cuts.true_cuts)
    return tables if isinstance(tables, Unavailable) else method_result(tables, cuts.names)


def _indices(tables: stats.Classification) -> dict[str, Estimate]:
    values = {name: attempt(getattr, tables, name) for name in Indices.model_fields}
    return {
        name: value if isinstance(value, Unavailable) else Est(estimate=value)
        for name, value in values.items()
    }
