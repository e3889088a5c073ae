"""Item analysis: the items to review here, and every item and option in the appendices."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from formwise.report import _format as fmt
from formwise.report._blocks import Cell, Chapter, Figure, Heading, Paragraph, Table
from formwise.report._charts import Axis, Chart, Marker, Series
from formwise.report._section import Concern, Context, Method, Section
from formwise.report._sections._flags import FLAG_NAMES, flag_rules
from formwise.report._sections._options import option_cards
from formwise.schemas._results.items import ItemResult

_IN_DOUBT = ("possible_wrong_key", "negative_discrimination")
_MOST_LABELS = 12


def build(context: Context) -> Section:
    items, say = context.results.items, context.prose("items")
    scored = [item for item in items if item.status == "scored"]
    doubtful = sorted(
        (item for item in items if item.flags and item.flags[0] in _IN_DOUBT),
        key=lambda item: item.item_rest_r if isinstance(item.item_rest_r, float) else -1,
    )
    section = Section("items", "Items")
    flagged = sum(bool(item.flags) for item in scored)
    counts = Counter(FLAG_NAMES[flag].lower() for item in scored for flag in item.flags)
    section.blocks = [
        Paragraph(
            say(
                "overview",
                items=len(scored),
                flagged=flagged,
                commonest=counts.most_common(1),
                shares=_shares(scored),
                doubtful=sum(item.status == "scored" for item in doubtful),
            )
        ),
        *_item_map(context, items, doubtful),
    ]
    if doubtful:
        section.blocks += [
            Heading("Items whose key or scoring should be checked"),
            Paragraph(say("doubtful")),
            _doubtful(context, doubtful),
        ]
    section.blocks += [Heading("All flags"), Paragraph(say("flags")), _flag_counts(context, items)]
    section.appendices = [
        Chapter("item-statistics", "Item statistics", (_statistics(context, items),), "appendix"),
    ]
    if not context.public:
        blocks = (Paragraph(say("options")), option_cards(items))
        title = "Options and score points"
        section.appendices.append(Chapter("options", title, blocks, "appendix"))
    section.concerns = list(_concerns(context, scored))
    section.methods.append(Method("Item analysis", say("method")))
    return section


def _shares(items: Sequence[ItemResult]) -> list[float]:
    return [item.difficulty for item in items if isinstance(item.difficulty, float)]


def _item_map(
    context: Context, items: Sequence[ItemResult], doubtful: Sequence[ItemResult]
) -> Iterator[Figure]:
    in_doubt = {item.item for item in doubtful}
    labelled = {item.item for item in doubtful[:_MOST_LABELS]}
    groups: dict[str, list[tuple[float, float, str]]] = {"Scored": [], "Pretest": [], "Check": []}
    for item in items:
        if isinstance(item.difficulty, float) and isinstance(item.item_rest_r, float):
            group = "Check" if item.item in in_doubt else item.status.capitalize()
            name = item.item if item.item in labelled else ""
            groups[group].append((item.difficulty, item.item_rest_r, name))
    series = []
    for group, points in groups.items():
        if points:
            x, y, names = zip(*points, strict=True)
            dots = Series("points", x, y, f"{group} items", names=names)
            if group == "Check":
                dots = replace(dots, label="Key or scoring in doubt", colour="alert")
            series.append(replace(dots, colour="muted") if group == "Pretest" else dots)
    if not series:
        return
    limits = context.settings.flags
    weak = limits.weak_discrimination
    markers = [Marker(weak, f"Weak: below {fmt.threshold(weak)}", "y")]
    if any(item.type != "rating" for item in items):
        markers += [Marker(limits.hard, "Hard"), Marker(limits.easy, "Easy")]
    x_axis = Axis("Difficulty (p): harder items to the left", 0, 1)
    yield Figure(
        "item-map",
        "Difficulty and discrimination of the items",
        context.prose("items")("map_alt", doubtful=[item.item for item in doubtful]),
        (Chart(x_axis, Axis("Item-rest correlation (r)"), tuple(series), tuple(markers)),),
    )


def _doubtful(context: Context, items: Sequence[ItemResult]) -> Table:
    say = context.prose("items")
    return fmt.table(
        "items-to-check",
        "Items to check, lowest correlation first",
        ("Item", "Difficulty (p)", "Item-rest r", "What the responses show"),
        (
            (
                _name(item),
                fmt.number(item.difficulty),
                fmt.number(item.item_rest_r),
                say("evidence", item=item),
            )
            for item in items
        ),
    )


def _flag_counts(context: Context, items: Sequence[ItemResult]) -> Table:
    rows = []
    for flag, rule in flag_rules(context.settings.flags, items).items():
        names = [_name(item) for item in items if flag in item.flags]
        rows.append((FLAG_NAMES[flag], rule, fmt.count(len(names)), fmt.listing(names, 6)))
    return fmt.table(
        "item-flags", "Flags, most serious first", ("Flag", "Rule", "Items", "Which"), rows
    )


def _statistics(context: Context, items: Sequence[ItemResult]) -> Table:
    def row(item: ItemResult) -> dict[str, Cell | str]:
        correlation = fmt.number(item.item_rest_r)
        serious = bool(item.flags) and item.flags[0] in _IN_DOUBT
        return {
            "Item": _name(item),
            "Section": item.section or "",
            "Key": item.key or ("Reversed" if item.reverse else ""),
            "Weight": fmt.score(item.weight),
            "N": fmt.count(item.examinees),
            "Max": fmt.score(item.maximum),
            "Mean": fmt.number(item.mean),
            "p": fmt.number(item.difficulty),
            "Item-rest r": fmt.toned(correlation, "alert" if serious else "plain"),
            "Upper-lower": fmt.number(item.upper_lower),
            "Alpha if deleted": fmt.coefficient(item.alpha_if_deleted),
            "Omitted": fmt.percent(item.omit_rate),
            "Not reached": fmt.percent(item.not_reached_rate),
            "Flags": ", ".join(FLAG_NAMES[flag] for flag in item.flags),
        }

    right_wrong = all((item.minimum, item.maximum) == (0, 1) for item in items)
    same_n = len({item.examinees for item in items}) == 1
    idle = {
        "Section": not any(item.section for item in items),
        "Key": context.public or not any(item.key or item.reverse for item in items),
        "Weight": all(item.weight == 1 for item in items),
        "N": same_n,
        "Max": right_wrong,
        "Mean": right_wrong,
        "Not reached": not any(item.not_reached_rate for item in items),
    }
    rows = [row(item) for item in items]
    columns = [column for column in rows[0] if not idle.get(column)]
    table = fmt.table(
        "item-statistics",
        "Item statistics, in the order of the item file",
        columns,
        ([cells[column] for column in columns] for cells in rows),
        f"Each row describes {fmt.plural(items[0].examinees, 'examinee')}." if same_n else "",
        "No item was left unreached." if idle["Not reached"] else "",
        context.prose("items")("columns"),
    )
    links = tuple(f"#item-{n}" if item.options else None for n, item in enumerate(items, 1))
    return replace(table, interactive=True, links=links)


def _name(item: ItemResult) -> str:
    return item.item if item.status == "scored" else f"{item.item} (pretest)"


def _concerns(context: Context, scored: Sequence[ItemResult]) -> Iterator[Concern]:
    say = context.prose("items")

    def having(flag: str, *but_not: str) -> list[str]:
        return [i.item for i in scored if flag in i.flags and not set(but_not) & set(i.flags)]

    if names := having("possible_wrong_key"):
        lead = "Possible wrong key" + ("s" if len(names) > 1 else "")
        yield Concern(lead, say("wrong_keys", names=names), "act")
    if names := having("negative_discrimination", "possible_wrong_key"):
        yield Concern("Negative discrimination", say("negative", names=names), "act")
    if names := having("no_variance"):
        yield Concern("No variance", say("constant", names=names), "review")
    if names := having("weak_discrimination", *_IN_DOUBT):
        limit = context.settings.flags.weak_discrimination
        text = say(
            "weak",
            names=names,
            items=len(scored),
            limit=limit,
            further=bool(having("possible_wrong_key") or having("negative_discrimination")),
        )
        yield Concern("Weak discrimination", text, "review")
    if names := having("many_omits"):
        yield Concern("Many omits", say("omitted", names=names), "review")
