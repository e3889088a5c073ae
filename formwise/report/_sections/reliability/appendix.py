"""For psychometricians: the other coefficients, and alpha's checks, intervals and models."""

from collections.abc import Iterator

from formwise.report import _format as fmt
from formwise.report._blocks import Block, Bullet, Bullets, Cell, Chapter, Heading, Paragraph, Table
from formwise.report._prose import Prose
from formwise.report._section import Context
from formwise.report._sections.reliability.names import (
    CHECKS,
    INTERVALS,
    MODELS,
    coefficient_name,
    interval_heading,
)
from formwise.schemas._results.alpha import AlphaSampling, Anova, ItemModel
from formwise.schemas._results.base import Est, Estimate, Unavailable
from formwise.schemas._results.reliability import Reliability

_VERDICTS = {True: Cell("Met"), False: Cell("Not met", tone="strong"), None: Cell("Not checked")}


def chapter(context: Context, r: Reliability, say: Prose) -> Chapter:
    assert r.sampling is not None
    assert r.anova is not None
    blocks: list[Block] = [
        Heading("Other coefficients"),
        _others(context, r, say),
        *_trust(context, r, say),
        _checks(r),
        _intervals(context, r.sampling, say),
        Heading("Models behind the coefficients"),
        _anova(r.anova, say),
        _models(r, say),
    ]
    if r.strata and len(r.strata) > 1:
        rows = ((str(n), fmt.count(len(s)), fmt.listing(s, 60)) for n, s in enumerate(r.strata, 1))
        columns = "Stratum", "Items", "Which"
        blocks.append(fmt.table("alpha-strata", "Strata of stratified alpha", columns, rows))
    return Chapter("alpha-details", "Reliability in detail", tuple(blocks), "appendix")


def other_coefficients(context: Context, r: Reliability) -> list[tuple[str, str, Estimate]]:
    """Score, coefficient and value of each that the body's table does not give."""
    of_raw = "alpha", "unbiased_alpha", "stratified_alpha", "stratified_alpha_by_section"
    of_raw_too = "lambda2", "feldt_congeneric", "omega", "kr21"
    found = [("raw", name, getattr(r, name)) for name in (*of_raw, *of_raw_too)]
    found += [(score, name, value) for score, own in r.scales.items() for name, value in own]
    # A coefficient that does not apply to this kind of form is not worth a row of n/a.
    left_out = set() if context.results.composition.dichotomous else {"kr21"}
    if r.strata:
        left_out |= {"generalized_alpha", "generalized_beta"}
    quoted = {(score, own.coefficient) for score, own in r.recommended.items() if score != "level"}
    quoted.add(("raw", "generalized_alpha"))  # it is alpha
    return [
        (score, name, value)
        for score, name, value in found
        if value is not None and name not in left_out and (score, name) not in quoted
    ]


def interval_beside(value: Estimate) -> Cell:
    """Blank beside an estimate that is itself missing, whose cell gives the reason."""
    return fmt.interval(value if isinstance(value, Est) else None)


def _others(context: Context, r: Reliability, say: Prose) -> Table:
    return fmt.table(
        "reliability-others",
        "Other reliability coefficients, for comparison",
        ("Score", "Coefficient", "Estimate", interval_heading(context)),
        (
            (
                fmt.score_name(score),
                coefficient_name(name, context),
                fmt.coefficient(value),
                interval_beside(value),
            )
            for score, name, value in other_coefficients(context, r)
        ),
        say("others_note", r=r),
        say("omega_note", r=r),
    )


def _trust(context: Context, r: Reliability, say: Prose) -> Iterator[Block]:
    level = fmt.stated_percent(context.settings.confidence)
    yield Heading("How far alpha can be trusted")
    yield Paragraph(say("precision", r=r, n=context.results.examinees, confidence=level))
    yield Bullets(
        tuple(
            Bullet(
                say("not_checked", check=check)
                if check.met is None
                else say(f"check_{name}", check=check, r=r, confidence=level),
                f"{CHECKS[name][0]}.",
                "caution" if check.met is False else "plain",
            )
            for name, check in r.checks.items()
        )
    )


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
        ("Method", "SE", interval_heading(context)),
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
        ("Model", "Reliability", "Alpha", "Chi-square", "df", "p-value", "RMSEA"),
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
