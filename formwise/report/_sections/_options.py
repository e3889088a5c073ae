"""A card for each item, with every option or score point."""

from collections.abc import Sequence

from formwise.report import _format as fmt
from formwise.report._blocks import Bullet, Card, Cards, Cell
from formwise.report._charts import Axis, Chart, Series
from formwise.report._sections._flags import FLAG_NAMES
from formwise.schemas._results.items import ItemResult, OptionResult

_MOST_CURVES = 8
_NON_ANSWERS = {
    "multiple": "Multiple",
    "omitted": "Omitted",
    "not_reached": "Not reached",
    "not_presented": "Not presented",
}


def option_cards(items: Sequence[ItemResult]) -> Cards:
    return Cards(
        "options",
        "Responses to each item",
        "Item",
        ("Response", "Count", "Share", "Rest", "r"),
        tuple(_card(number, item) for number, item in enumerate(items, 1) if item.options),
    )


def _card(number: int, item: ItemResult) -> Card:
    facts = [
        item.section,
        "pretest" if item.status == "pretest" else None,
        "reversed" if item.reverse else None,
        f"p {fmt.number(item.difficulty)}",
        f"r {fmt.number(item.item_rest_r)}",
    ]
    serious = ("possible_wrong_key", "negative_discrimination")
    return Card(
        id=f"item-{number}",
        title=item.item,
        subtitle=" · ".join(filter(None, facts)),
        rows=tuple(_row(option, item) for option in item.options),
        chart=_curves(item),
        alt=f"Share giving each response to {item.item}, by fifth of the total score.",
        badges=tuple(
            Bullet(FLAG_NAMES[flag], tone="alert" if flag in serious else "plain")
            for flag in item.flags
        ),
    )


def _row(option: OptionResult, item: ItemResult) -> tuple[Cell, ...]:
    label = _NON_ANSWERS.get(option.kind, option.label)
    cells = (
        Cell(f"{label} (key)" if option.keyed else label),
        fmt.count(option.count),
        fmt.percent(option.share),
        fmt.number(option.mean_rest_score, 1),
        fmt.number(option.rest_r),
    )
    if option.keyed:
        return tuple(fmt.toned(cell, "strong") for cell in cells)
    if option.kind == "option" and option.label == item.suggested_key:
        return tuple(fmt.toned(cell, "alert") for cell in cells)
    return cells


def _curves(item: ItemResult) -> Chart:
    answers = [option for option in item.options if option.kind == "option"]
    drawn = sorted(answers, key=lambda option: (not option.keyed, -option.count))[:_MOST_CURVES]
    # The key comes first, so that it has the same colour on every card.
    in_order = sorted((o for o in answers if o in drawn), key=lambda option: not option.keyed)
    bands = range(1, len(item.options[0].share_by_band) + 1)
    series = tuple(
        Series("line", bands, option.share_by_band, option.label, colour, bold=option.keyed)
        for colour, option in enumerate(in_order)
    )
    ticks = ((bands[0], "Low"), (bands[-1], "High"))
    return Chart(Axis("", bands[0], bands[-1], ticks=ticks), Axis("", 0, 1, percent=True), series)
