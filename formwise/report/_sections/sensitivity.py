"""How well scores tell two groups, or two occasions, apart."""

from collections.abc import Iterator

from formwise.report import _format as fmt
from formwise.report._blocks import Block, Cell, Chapter, Figure, Paragraph, Table
from formwise.report._charts import Axis, Chart, Marker, Series
from formwise.report._prose import Prose
from formwise.report._section import Concern, Context, Method, Section
from formwise.report._sections import _references as refs
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.design import ContrastGroup, IndexByCut, Sensitivity


def build(context: Context) -> Section | None:
    study, say = context.results.sensitivity, context.prose("sensitivity")
    if study is None:
        return None
    # Two occasions may be a plain retest, unless the programme says that teaching came between.
    taught = context.settings.sensitivity is not None
    title = "Sensitivity to instruction" if taught else "Sensitivity to change between occasions"
    section = Section("sensitivity", title)
    if isinstance(study, Unavailable):
        section.blocks = [Paragraph(say("unavailable", reason=study.unavailable))]
        if taught and not study.suppressed:
            section.concerns.append(Concern("Sensitivity is unknown", study.unavailable, "note"))
        return section
    level = 1 - context.settings.confidence
    rises = rises_with_score(study, level)
    overview = say("overview", s=study, taught=taught, rises=rises, groups=bool(study.column))
    evidence: list[Block] = [
        summary_table(study, say),
        Figure(
            "sensitivity-cuts",
            "The two score distributions, and how well each cut divides them",
            say("alt_cuts", s=study),
            (_distributions(study), _indices(study)),
        ),
        Figure(
            "sensitivity-curve",
            f"Share of each score that comes from {_label(study, study.instructed)}",
            say("alt_curve", s=study),
            tuple(_curves(study)),
        ),
        Paragraph(say("limits", s=study), "note"),
    ]
    # A programme that did not ask for this study gets only its finding in the body.
    section.blocks = [Paragraph(overview), *(evidence if taught else ())]
    detail = (*(() if taught else evidence), cut_table(study, say))
    section.appendices.append(
        Chapter("sensitivity-detail", "Sensitivity in detail", detail, "appendix")
    )
    if taught and not rises:
        text = say("insensitive", s=study)
        section.concerns.append(Concern("No sign of sensitivity to instruction", text, "review"))
    section.methods.append(
        Method(
            title,
            say("method", s=study),
            (
                "p(c) = [share of the second set at or above c + share of the first below c] / 2",
                *["δ(c) = Pr(pass second | failed first) − Pr(fail second | passed first)"]
                * study.paired,
                "χ² = Σ n (monotone share − overall share)² / [overall share (1 − overall share)]",
            ),
            (refs.HUYNH_SAUNDERS,),
        )
    )
    return section


def rises_with_score(study: Sensitivity, level: float) -> bool:
    """The logistic test decides where there is one, as it has the more power."""
    test = study.monotone if isinstance(study.logistic, Unavailable) else study.logistic
    return test.p_value <= level


def summary_table(study: Sensitivity, say: Prose) -> Table:
    return fmt.table(
        "sensitivity",
        f"How well scores tell {_label(study, study.instructed)} from "
        f"{_label(study, study.uninstructed)}",
        ("Statistic", "Value", "With no difference", "At score", "p-value"),
        _summary_rows(study),
        say("columns", s=study),
    )


def cut_table(study: Sensitivity, say: Prose) -> Table:
    groups, change = (study.uninstructed, study.instructed), study.delta_max
    columns = {
        "Score": list(map(fmt.score, study.scores)),
        **{
            f"{order}: {group.name}": list(map(fmt.count, group.counts))
            for order, group in zip(("First", "Second"), groups, strict=True)
        },
        "p": _marked(study, study.p_max),
    }
    if change:
        columns["δ"] = _marked(study, change)
        columns["Failed first"] = list(map(fmt.count, [None, *change.failed_before]))
        columns["Passed first"] = list(map(fmt.count, [None, *change.passed_before]))
    return fmt.table(
        "sensitivity-by-cut",
        "Examinees at each score, and the indices with that score as the cut",
        columns,
        zip(*columns.values(), strict=True),
        say("denominators") if change else "",
    )


def _label(study: Sensitivity, group: ContrastGroup) -> str:
    return (
        f"“{group.name}”" if study.column or not group.name.isdigit() else f"occasion {group.name}"
    )


def _marked(study: Sensitivity, index: IndexByCut) -> list[Cell]:
    return [
        fmt.number(None),
        *(
            fmt.toned(fmt.coefficient(value), "strong" if cut in index.best_cuts else "plain")
            for cut, value in zip(study.scores[1:], index.values, strict=True)
        ),
    ]


def _summary_rows(study: Sensitivity) -> Iterator[tuple[Cell | str, ...]]:
    for name, index, chance in ("p-max", study.p_max, 0.5), ("δ-max", study.delta_max, None):
        if index:
            cuts = Cell(fmt.listing(map(fmt.score, index.best_cuts), 4), kind="number")
            yield name, fmt.coefficient(index.maximum), fmt.score(chance), cuts, ""
    yield "Point-biserial correlation", fmt.coefficient(study.point_biserial), fmt.score(0), "", ""
    monotone, curve = study.monotone, study.logistic
    name = f"Monotone χ², {monotone.df + 1} bands"
    yield name, fmt.number(monotone.chi_square), "", "", fmt.p_value(monotone.p_value)
    if isinstance(curve, Unavailable):
        yield "Logistic slope", fmt.coefficient(curve), "", "", ""
        return
    inside = isinstance(curve.midpoint, float) and (
        study.scores[0] <= curve.midpoint <= study.scores[-1]
    )
    midpoint = fmt.number(curve.midpoint) if inside else ""
    yield "Logistic slope", fmt.coefficient(curve.slope), fmt.score(0), midpoint, ""
    yield "Likelihood-ratio χ²", fmt.number(curve.chi_square), "", "", fmt.p_value(curve.p_value)


def _distributions(study: Sensitivity) -> Chart:
    return Chart(
        Axis("Raw score"),
        Axis("Examinees", 0, percent=True),
        tuple(
            Series(
                "line",
                study.scores,
                [count / group.examinees for count in group.counts],
                _label(study, group),
                colour,
                dashed=group is study.uninstructed,
            )
            for colour, group in enumerate((study.uninstructed, study.instructed))
        ),
    )


def _indices(study: Sensitivity) -> Chart:
    series: list[Series] = []
    for colour, (name, index) in enumerate([("p", study.p_max), ("δ", study.delta_max)]):
        if index:
            peaks = [index.maximum] * len(index.best_cuts)
            series += [
                Series("line", study.scores[1:], index.values, name, colour, dashed=bool(colour)),
                Series("points", index.best_cuts, peaks, colour=colour),
            ]
    return Chart(Axis("Cut"), Axis("Index", high=1), tuple(series), (Marker(0.5, axis="y"),))


def _curves(study: Sensitivity) -> Iterator[Chart]:
    bands, curve = study.monotone, study.logistic
    series = [
        Series("points", bands.mean_scores, bands.shares, "Observed", "muted"),
        Series("line", bands.mean_scores, bands.monotone_shares, "Monotone", 1, dashed=True),
    ]
    if not isinstance(curve, Unavailable):
        series.append(Series("line", study.scores, curve.shares, "Logistic"))
    yield Chart(Axis("Raw score"), Axis("Share", 0, 1, percent=True), tuple(series))
    if not isinstance(curve, Unavailable) and curve.slope > 0:
        gradient = Series("line", study.scores, curve.local_sensitivity)
        yield Chart(Axis("Raw score"), Axis("Rise in share per point", 0), (gradient,))
