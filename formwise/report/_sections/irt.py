"""The item response section: where the form measures best, and whether the model fits."""

from collections.abc import Iterator

from formwise.report._blocks import Block, Cell, Chapter, Figure, Heading, Paragraph, Table
from formwise.report._charts import Axis, Chart, Marker, Series
from formwise.report._format import coefficient, number, score, score_name, sem, table
from formwise.report._prose import Prose
from formwise.report._section import Concern, Context, Section
from formwise.report._sections._irt_items import item_appendix, item_figure, misfit_figure, misfits
from formwise.report._sections._irt_methods import methods
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.irt import Irt, IrtDimensionality
from formwise.schemas._results.precision import Precision

_TITLE = "Item response model"
_SMALL_SAMPLE = {"2pl": 250, "rasch": 100}


def build(context: Context) -> Section | None:
    irt, say = context.results.irt, context.prose("irt")
    if irt is None:
        return None
    if isinstance(irt, Unavailable):
        return Section("irt", _TITLE, [Paragraph(say("unavailable", reason=irt.unavailable))])

    examinees, flagged = context.results.examinees, misfits(irt)
    small = irt.estimation != "supplied" and examinees < _SMALL_SAMPLE[irt.model]
    peak = irt.information.index(max(irt.information))
    blocks: list[Block] = [Paragraph(say("opening", irt=irt, peak=peak))]
    if caution := say("caution", irt=irt, examinees=examinees, small=small):
        blocks.append(Paragraph(caution, "caution"))
    quoted = context.results.headline and context.results.headline.reliability
    blocks += [_test_figure(irt, say, peak), Paragraph(say("precision", irt=irt, quoted=quoted))]
    blocks.append(Heading("Does the model fit?"))
    blocks.append(Paragraph(say("dimensions", check=irt.dimensionality)))
    blocks.append(
        Paragraph(say("item_fit", irt=irt, flagged=flagged, least=context.settings.irt.misfit))
    )
    if note := say("set_aside", irt=irt):
        blocks.append(Paragraph(note, "note"))

    detail: list[Block] = [Paragraph(say("estimation", irt=irt)), *_precision(context, irt, say)]
    detail += [Heading("Items and fit"), item_figure(irt, say)]
    if flagged:
        detail.append(misfit_figure(flagged, say))
    if isinstance(irt.dimensionality, IrtDimensionality):
        detail += _dimension_detail(irt.dimensionality, say)
    detail += item_appendix(irt, say, context.settings.irt.misfit)
    return Section(
        "irt",
        _TITLE,
        blocks,
        appendices=[
            Chapter("irt-detail", "Item response model in detail", tuple(detail), "appendix")
        ],
        concerns=list(_concerns(irt, say)),
        methods=list(methods(irt, say, context.settings.irt.scaling)),
    )


def _lee(context: Context) -> Precision | None:
    precision = context.results.precision
    return precision if isinstance(precision, Precision) else None


def _precision(context: Context, irt: Irt, say: Prose) -> Iterator[Block]:
    yield Heading("Precision under the model")
    yield Paragraph(say("two_models"))
    yield _precision_table(context, irt, say)
    if irt.cuts:
        yield _cut_table(context, irt, say)
    yield _sem_figure(context, irt, say)


def _test_figure(irt: Irt, say: Prose, peak: int) -> Figure:
    ability = Axis("Ability (θ)", irt.theta[0], irt.theta[-1])
    cuts = tuple(
        Marker(cut.theta, cut.level)
        for cut in irt.cuts
        if isinstance(cut.theta, float) and irt.theta[0] <= cut.theta <= irt.theta[-1]
    )
    charts = (
        Chart(ability, axis, (Series("line", irt.theta, values),), cuts, title)
        for title, axis, values in (
            ("Test characteristic curve", Axis("Expected raw score"), irt.scales["raw"].expected),
            ("Test information", Axis("Information", 0), irt.information),
        )
    )
    caption = "Expected score and information at each level of ability"
    return Figure("irt-test", caption, say("test_alt", irt=irt, peak=peak), tuple(charts))


def _precision_table(context: Context, irt: Irt, say: Prose) -> Table:
    lee, reliability = _lee(context), context.results.reliability
    return table(
        "irt-precision",
        "Reliability and SEM under the item response and multinomial models",
        ["Score", "Reliability, IRT", "Reliability, multinomial", "SEM, IRT", "SEM, multinomial"],
        (
            [
                score_name(name),
                coefficient(scale.reliability),
                coefficient(reliability.scales[name].multinomial if reliability else None),
                sem(scale.sem, scale.sem),
                sem(lee.scales[name].sem if lee else None, scale.sem),
            ]
            for name, scale in irt.scales.items()
        ),
        say("precision_note", irt=irt),
    )


def _cut_table(context: Context, irt: Irt, say: Prose) -> Table:
    lee, rows = _lee(context), []
    for at, cut in enumerate(irt.cuts):
        row: list[Cell | str] = [cut.level, score(cut.raw), number(cut.theta), number(cut.theta_se)]
        row.append(sem(lee.cuts[at].sem["raw"] if lee else None, irt.scales["raw"].sem))
        rows.append(row + [sem(cut.sem[name], own.sem) for name, own in irt.scales.items()])
    return table(
        "irt-cuts",
        "Each cut on the ability scale, with its conditional SEM",
        [
            *("Cut for", "Raw score", "Ability", "SE of ability", "Raw SEM, multinomial"),
            *(score_name(name, "SEM, IRT") for name in irt.scales),
        ],
        rows,
        say("cut_note"),
    )


def _sem_figure(context: Context, irt: Irt, say: Prose) -> Figure:
    lee, distribution, charts = _lee(context), context.results.distribution, []
    for name, scale in irt.scales.items():
        series = [
            Series("line", irt.scales["raw"].expected, scale.conditional_sem, "IRT", bold=True)
        ]
        if lee:
            rows = [row for row, count in enumerate(distribution.count) if count]
            sems = [lee.scales[name].conditional_sem[row] for row in rows]
            raw = [distribution.raw[row] for row in rows]
            series.append(Series("line", raw, sems, "Multinomial", 1, dashed=True))
        charts.append(
            Chart(
                Axis("Raw score (expected, for IRT)", distribution.raw[0], distribution.raw[-1]),
                Axis("SEM", 0),
                tuple(series),
                context.cut_markers(),
                score_name(name) if len(irt.scales) > 1 else "",
            )
        )
    alt = say("sem_alt", raw=irt.scales["raw"])
    return Figure("irt-sem", "Conditional SEM under the two models", alt, tuple(charts))


def _dimension_detail(check: IrtDimensionality, say: Prose) -> Iterator[Block]:
    ranks = range(1, len(check.eigenvalues) + 1)
    scree = Chart(
        Axis("Component", 0.5, ranks[-1] + 0.5, ticks=[(rank, str(rank)) for rank in ranks]),
        Axis("Eigenvalue", 0),
        (
            Series("line", ranks, check.limits, "Highest in simulated samples", "muted", True),
            Series("points", ranks, check.eigenvalues, "Observed"),
        ),
    )
    caption = "Eigenvalues of the item correlations, beside those of a single ability"
    yield Figure("irt-eigenvalues", caption, say("eigenvalues", check=check), (scree,))
    yield Paragraph(say("dimension_detail", check=check), "note")
    if check.strongest_pairs:
        yield table(
            "irt-pairs",
            "Pairs of items that share the most beyond ability",
            ["Item", "Other item", "Residual correlation"],
            ([*pair.items, number(pair.residual)] for pair in check.strongest_pairs),
        )


def _concerns(irt: Irt, say: Prose) -> Iterator[Concern]:
    check = irt.dimensionality
    if isinstance(check, IrtDimensionality) and check.second_dimension == "substantial":
        yield Concern("More than one dimension", say("dimension_concern"), "review")
    # No score rests on a model fitted here, so its misfit is not for page one. Drift from
    # parameters that the programme supplied is.
    if irt.estimation == "supplied" and (flagged := misfits(irt)):
        yield Concern("Item fit", say("misfit_concern", irt=irt, flagged=flagged), "note")
