"""Items that are harder for one group than for another at the same total score."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from formwise.report import _format as fmt
from formwise.report._blocks import Block, Cell, Chapter, Figure, Paragraph, Table
from formwise.report._charts import Axis, Chart, Marker, Series
from formwise.report._section import Concern, Context, Method, Section
from formwise.report._sections import _references as refs
from formwise.schemas._results.base import Est, Unavailable
from formwise.schemas._results.dif import DifComparison, ItemDif

_MOST_LABELS = 6
_MOST_ROWS = 12
_CLASSES = {"A": "A: negligible", "B": "B: moderate", "C": "C: large"}


@dataclass(frozen=True)
class _Contrast:
    column: str
    groups: DifComparison
    items: Sequence[ItemDif]

    @property
    def name(self) -> str:
        return f"{self.column}: {self.groups.focal} against {self.groups.reference}"

    def of_class(self, grade: str) -> list[ItemDif]:
        return [item for item in self.items if item.dif_class == grade]


def build(context: Context) -> Section | None:
    found, designs = context.results.dif, context.results.dif_design
    if not found or not designs:
        return None
    say = context.prose("dif")
    contrasts = [
        _Contrast(column, groups, [item for item in found[column] if item.focal == groups.focal])
        for column, design in designs.items()
        if not isinstance(design, Unavailable)
        for groups in design.comparisons
    ]
    large = list(dict.fromkeys(item.item for _, item in _largest_first(contrasts)))
    moderate = {item.item for c in contrasts for item in c.of_class("B")}
    section = Section("dif", "Differential item functioning")
    section.blocks.append(
        Paragraph(say("overview", compared=bool(contrasts), large=large, moderate=moderate))
    )
    if contrasts:
        section.blocks += [_counts(contrasts), *_large(contrasts, say("sizes"))]
        tables = (_every_item(number, c) for number, c in enumerate(contrasts, 1))
        sizes = Paragraph(say("sizes"), "note")
        detail: tuple[Block, ...] = (*_figure(context, contrasts), sizes, *tables)
        title = "Differential item functioning in detail"
        section.appendices.append(Chapter("dif-items", title, detail, "appendix"))
        section.methods.append(_method(context))
    notes = (say("column_note", column=column, design=d) for column, d in designs.items())
    section.blocks += [Paragraph(note, "note") for note in notes if note]
    if large:
        text = say("large", names=large)
        section.concerns.append(Concern("Items that work differently by group", text, "review"))
    return section


def _counts(contrasts: Sequence[_Contrast]) -> Table:
    return fmt.table(
        "dif-classes",
        "Items in each class",
        ("Comparison", "In focal group", "In reference group", *_CLASSES.values(), "No class"),
        (
            (
                contrast.name,
                fmt.count(contrast.groups.focal_examinees),
                fmt.count(contrast.groups.reference_examinees),
                *(fmt.count(len(contrast.of_class(grade))) for grade in _CLASSES),
                fmt.count(sum(isinstance(i.dif_class, Unavailable) for i in contrast.items)),
            )
            for contrast in contrasts
        ),
        "Each comparison sets a focal group, named first, against the reference group.",
    )


def _figure(context: Context, contrasts: Sequence[_Contrast]) -> Iterator[Figure]:
    """Right/wrong items alone are drawn as MH D-DIF; any others put all on one effect size."""
    places = {item.item: place for place, item in enumerate(context.results.items, 1)}
    classed = [i for c in contrasts for i in c.items if isinstance(i.dif_class, str)]
    deltas = all(isinstance(item.delta, Est) for item in classed)

    def size(item: ItemDif) -> float:
        return fmt.number(item.delta if deltas else item.effect_size).value or 0.0

    reach = 1.15 * max([abs(size(item)) for item in classed] + [1.5 if deltas else 0.25])
    charts = []
    for contrast in contrasts:
        worst = sorted(contrast.of_class("C"), key=lambda item: -abs(size(item)))[:_MOST_LABELS]
        series = []
        for grade, label in _CLASSES.items():
            if items := contrast.of_class(grade):
                x, y = [places[item.item] for item in items], [size(item) for item in items]
                names = [item.item if item in worst else "" for item in items]
                dots = Series("points", x, y, label, colour=1, names=names)
                series.append(
                    dots
                    if grade == "B"
                    else replace(dots, colour="muted" if grade == "A" else "alert")
                )
        y_axis = Axis("MH D-DIF" if deltas else "Effect size", -reach, reach)
        x_axis = Axis("Item, in order", 0, len(places) + 1)
        charts.append(Chart(x_axis, y_axis, tuple(series), (Marker(0, axis="y"),), contrast.name))
    if classed:
        alt = context.prose("dif")("alt", large=sum(i.dif_class == "C" for i in classed))
        caption = "DIF by item; below zero, the focal group scores lower than its matches"
        yield Figure("dif", caption, alt, tuple(charts))


def _largest_first(contrasts: Sequence[_Contrast]) -> list[tuple[_Contrast, ItemDif]]:
    pairs = [(contrast, item) for contrast in contrasts for item in contrast.of_class("C")]
    return sorted(pairs, key=lambda pair: -abs(fmt.number(pair[1].effect_size).value or 0))


def _large(contrasts: Sequence[_Contrast], note: str) -> Iterator[Table]:
    if pairs := _largest_first(contrasts):
        yield fmt.table(
            "dif-large",
            "Items with large DIF (class C), largest first",
            ("Item", "Comparison", "Favours", "MH D-DIF", "Effect size"),
            (
                (i.item, c.name, i.favours or "", fmt.number(i.delta), fmt.number(i.effect_size))
                for c, i in pairs[:_MOST_ROWS]
            ),
            note,
            f"These are the largest of {len(pairs)}; the appendix on DIF has them all."
            if len(pairs) > _MOST_ROWS
            else "",
        )


def _every_item(number: int, contrast: _Contrast) -> Table:
    def grade(item: ItemDif) -> Cell:
        if isinstance(item.dif_class, Unavailable):
            return fmt.number(item.dif_class)
        return Cell(item.dif_class, tone="alert" if item.dif_class == "C" else "plain")

    deltas = any(isinstance(item.delta, Est) for item in contrast.items)
    table = fmt.table(
        f"dif-{number}",
        f"DIF of every item, by {contrast.name}",
        ("Item", *["MH D-DIF"] * deltas, "Effect size", "p-value", "Class"),
        (
            (
                item.item,
                *[fmt.number(item.delta)] * deltas,
                fmt.number(item.effect_size),
                fmt.p_value(item.p_value),
                grade(item),
            )
            for item in contrast.items
        ),
        f"A value below zero favours {contrast.groups.reference}.",
    )
    return replace(table, interactive=True)


def _method(context: Context) -> Method:
    return Method(
        "Differential item functioning",
        context.prose("dif")("method", options=context.settings.dif),
        (
            "MH D-DIF = −2.35 ln(common odds ratio)",
            "SMD = Σ focal share at a score × (focal mean − reference mean at that score)",
        ),
        (refs.HOLLAND_THAYER, refs.ZWICK),
    )
