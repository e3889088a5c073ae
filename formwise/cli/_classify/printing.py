"""The answer of ``formwise classify``, as sentences and tables."""

from collections.abc import Iterator
from dataclasses import replace

from formwise.report import _format as fmt
from formwise.report._blocks import Table
from formwise.report._prose import Prose
from formwise.report._sections.classification import tables
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.classification import FitTest, Homogeneity, MethodResult
from formwise.schemas._results.distributions import (
    ClassifiedDistribution,
    ClassifiedDistributions,
    IndexTest,
)


def parts(found: ClassifiedDistributions, *, by_score: bool) -> Iterator[str | Table]:
    say = Prose("classify")
    yield say("scores", found=found)
    for name, each in found.distributions.items():
        yield ""
        yield say("group", name=name if len(found.distributions) > 1 else None, each=each)
        yield from _distribution(found, each, by_score)
        yield from _tests(each, found.confidence)
    if found.homogeneity:
        yield fmt.table(
            "homogeneity",
            "Do the columns differ?",
            ["Index", "Pooled", "Chi-square", "df", "p-value"],
            (
                [
                    tables.LABELS[index],
                    fmt.coefficient(test.pooled),
                    fmt.number(test.statistic),
                    fmt.count(test.degrees_of_freedom),
                    fmt.p_value(test.p_value),
                ]
                if isinstance(test, Homogeneity)
                else [tables.LABELS[index], *[fmt.number(test)] * 4]
                for index, test in found.homogeneity.items()
            ),
            "Comparisons hold only if each column counts different examinees.",
        )


def _distribution(
    found: ClassifiedDistributions, each: ClassifiedDistribution, by_score: bool
) -> Iterator[str | Table]:
    say, methods = Prose("classification"), each.classification
    result = methods.preferred
    if isinstance(result, Unavailable) or methods.primary is None:
        yield "None of the usual methods gives a result."
    else:
        yield say("meaning", indices=result, pass_fail=len(found.cuts) == 1)
        test = getattr(each.models.behind(methods.primary), "fit", None)
        yield Prose("classify")("method", name=tables.NAMES[methods.primary], rule=methods.rule)
        if isinstance(test, FitTest) and test.poor:
            yield say("poor_fit", test=test)
        rows = tables.decisions([f"Cut {fmt.score(cut)}" for cut in found.cuts])
        yield tables.errors_table(say, result, rows, found.confidence)
        adjusted = methods.primary.endswith("adjusted")
        yield from tables.cross_tables(say, result, adjusted=adjusted)
        if isinstance(each.adjusted, MethodResult) and not adjusted:
            for grid in tables.cross_tables(say, each.adjusted, adjusted=True):
                yield replace(grid, caption=f"{grid.caption}, adjusted")
    caption = "Every method" + (", over all levels" if len(found.cuts) > 1 else "")
    if (side_by_side := tables.methods_table(methods, None, caption, id="methods")).rows:
        yield replace(side_by_side, columns=(*side_by_side.columns[:-2], "False +", "False −"))
    yield from tables.missing_methods(methods)
    if each.models.primary:
        yield tables.models_table(say, each.models)
    if isinstance(methods.projections, Unavailable):
        yield say("no_projections", reason=methods.projections.unavailable)
    elif methods.projections:
        yield tables.projections_table(
            say, methods.projections, 0 if len(found.cuts) == 1 else None
        )
    if by_score and (curve := methods.by_cut) and methods.true_levels:
        shares = curve.share_at_or_above, curve.consistency, curve.accuracy
        yield fmt.table(
            "by-cut",
            "A pass/fail cut at each score, with the true cut moving too",
            ["Cut", "Pass rate", "Consistency", "Accuracy"],
            zip(map(fmt.score, curve.raw), *(map(fmt.percent, s) for s in shares), strict=True),
        )
        yield tables.true_levels_table(say, methods.true_levels, found.levels)


def _tests(each: ClassifiedDistribution, confidence: float) -> Iterator[str | Table]:
    if tests := [test for test in each.tests if isinstance(test, IndexTest)]:
        heads = ["Difference", f"{fmt.score(100 * confidence)}% interval", "z", "p-value"]
        yield fmt.table(
            "tests",
            "Two-sided tests",
            ["Index", "Against", *heads],
            (
                [
                    tables.LABELS[test.index],
                    test.against if isinstance(test.against, str) else fmt.score(test.against),
                    fmt.coefficient(test.difference),
                    fmt.interval(test.interval),
                    fmt.number(test.z),
                    fmt.p_value(test.p_value),
                ]
                for test in tests
            ),
        )
    yield from (test.unavailable for test in each.tests if isinstance(test, Unavailable))
