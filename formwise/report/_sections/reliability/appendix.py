"""For psychometricians: alpha's intervals side by side, its checks, the ANOVA and the models."""

from collections.abc import Iterator

from formwise.report import _format as fmt
from formwise.report._blocks import Cell, Chapter, Table
from formwise.report._prose import Prose
from formwise.report._section import Context
from formwise.report._sections.reliability.names import CHECKS, INTERVALS, MODELS, confidence_level
from formwise.schemas._results.alpha import AlphaSampling, Anova, ItemModel
from formwise.schemas._results.base import Est, Unavailable
from formwise.schemas._results.reliability import Reliability

_VERDICTS = {True: Cell("Met"), False: Cell("Not met", tone="strong"), None: Cell("Not checked")}


def chapter(context: Context, r: Reliability, say: Prose) -> Chapter:
    assert r.sampling is not None
    assert r.anova is not None
    tables = [_intervals(context, r.sampling, say), _checks(r), _anova(r.anova, say)]
    tables.append(_models(r, say))
    if r.strata and len(r.strata) > 1:
        rows = ((str(n), fmt.count(len(s)), fmt.listing(s, 60)) for n, s in enumerate(r.strata, 1))
        columns = "Stratum", "Items", "Which"
        tables.append(fmt.table("alpha-strata", "Strata of stratified alpha", columns, rows))
    return Chapter("alpha-details", "Alpha in detail", tuple(tables), "appendix")


def _intervals(context: Context, sampling: AlphaSampling, say: Prose) -> Table:
    found = {
        INTERVALS[method] + (", the default" if method == sampling.method else ""): value
        for method, value in sampling.by_method.items()
    }
    if sampling.two_part:
        found["Two parts (Kristof)"] = sampling.two_part
    return fmt.table(
        "alpha-intervals",
        "Standard error and interval of alpha, by method",
        ("Method", "SE", f"{confidence_level(context)} interval"),
        (
            (name, fmt.number(value.se if isinstance(value, Est) else None, 4), fmt.interval(value))
            for name, value in found.items()
        ),
        say("intervals_note", s=sampling),
    )


def _checks(r: Reliability) -> Table:
    return fmt.table(
        "alpha-checks",
        "Checks on alpha",
        ("Check", "Statistic", "Value", "Limit", "Verdict"),
        (
            (
                *CHECKS[name],
                fmt.number(check.value, 0 if name == "length" else 3),
                f"{'At least' if name == 'length' else 'At most'} {fmt.score(check.limit)}",
                _VERDICTS[check.met],
            )
            for name, check in r.checks.items()
        ),
    )


def _anova(anova: Anova, say: Prose) -> Table:
    sources = {"Examinees": anova.examinees, "Items": anova.items, "Error": anova.error}
    return fmt.table(
        "alpha-anova",
        "Analysis of variance of the item scores",
        ("Source", "Sum of squares", "df", "Mean square", "Variance component"),
        (
            (
                name,
                fmt.number(row.sum_of_squares),
                fmt.count(row.degrees_of_freedom),
                fmt.number(row.mean_square, 4),
                fmt.number(row.component, 4),
            )
            for name, row in sources.items()
        ),
        say("anova_note", anova=anova),
    )


def _models(r: Reliability, say: Prose) -> Table:
    fitted = {name: model for name, model in r.models.items() if isinstance(model, ItemModel)}
    return fmt.table(
        "alpha-models",
        "True-score models of the items",
        ("Model", "Reliability", "Alpha", "Chi-square", "df", "p", "RMSEA"),
        ((MODELS[name], *_model_cells(model)) for name, model in r.models.items()),
        say("models_note", r=r) if fitted else "",
        *(
            say("boundary_note", model=MODELS[name], items=model.boundary_items)
            for name, model in fitted.items()
            if model.boundary_items
        ),
    )


def _model_cells(model: ItemModel | Unavailable) -> Iterator[Cell | str]:
    if isinstance(model, Unavailable):
        yield fmt.coefficient(model)
        yield from [""] * 5
        return
    yield from (fmt.coefficient(model.reliability), fmt.coefficient(model.alpha))
    if fit := model.fit:
        yield from (fmt.number(fit.chi_square, 1), fmt.count(fit.degrees_of_freedom))
        yield from (fmt.p_value(fit.p_value), fmt.coefficient(fit.rmsea))
    else:
        yield from [""] * 4
