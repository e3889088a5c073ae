"""The ``index.html`` of an inbox: its administrations, and each form's trend across them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from urllib.parse import quote

from formwise.report import _format as fmt
from formwise.report._blocks import (
    Block,
    Bullet,
    Bullets,
    Chapter,
    Document,
    Figure,
    Heading,
    Paragraph,
    Table,
)
from formwise.report._charts import Axis, Chart, Series
from formwise.report._index import utc_time
from formwise.report._index_changes import STORED_FIGURES
from formwise.schemas._history import Administration, FormHistory, History

Trend = Sequence[tuple[Administration, FormHistory]]

_COLUMNS = ("examinees", "maximum", "mean", "pass_rate", "reliability", "consistency")
_PANELS = (("examinees",), ("mean",), ("pass_rate",), ("reliability", "consistency"))
_MOST_CHARTED = 24  # forms; with more, the page would take long to open
_MOST_MESSAGES = 5  # per administration; its own index has them all


def trends_document(history: History) -> Document:
    records = history.administrations
    trends: dict[str, list[tuple[Administration, FormHistory]]] = {}
    for record in records:
        for form in record.forms:
            trends.setdefault(form.form, []).append((record, form))
    opening: list[Block] = []
    if attention := tuple(_attention(records)):
        opening.append(Bullets(attention))
    opening.append(_overview(records) if records else Paragraph("The inbox is empty.", "caution"))
    chapters = [Chapter("administrations", "Administrations", tuple(opening), "summary")]
    if trends:
        chapters.append(Chapter("drift", "Items that drifted", tuple(_drift(records))))
        chapters.append(Chapter("trends", "Trends by form", tuple(_trends(trends))))
    return Document(
        title=history.title,
        subtitle=f"Technical reports: {fmt.plural(len(records), 'administration')}",
        chapters=tuple(chapters),
        footer=f"Updated {utc_time(history.finished)}",
    )


def _attention(records: Sequence[Administration]) -> Iterator[Bullet]:
    for record in reversed(records):
        if record.status == "pending":
            text = "A run is at work on it, or was stopped. The next run finishes it."
            yield Bullet(text, f"{record.name} is unfinished.", "caution")
        elif record.status == "waiting":
            earlier = " Its figures below are from an earlier run." if record.forms else ""
            yield Bullet(record.messages[0] + earlier, f"{record.name} is waiting.", "caution")
        else:
            for message in record.messages[:_MOST_MESSAGES]:
                yield Bullet(message, f"{record.name}.", "alert")
            if (more := len(record.messages) - _MOST_MESSAGES) > 0:
                yield Bullet(f"Its own index has {more:,} more.", f"{record.name}.", "alert")


def _overview(records: Sequence[Administration]) -> Table:
    def state(record: Administration) -> str:
        if record.status == "failed" and record.forms:
            return "Partly failed"
        if record.status == "reported" and record.messages:
            return "Missed a gate"
        return "Unfinished" if record.status == "pending" else record.status.capitalize()

    table = fmt.table(
        "administrations",
        "Administrations, the latest first",
        ["Administration", "State", "Forms reported", "Examinees"],
        (
            [
                record.name,
                fmt.toned(state(record), "plain" if state(record) == "Reported" else "alert"),
                fmt.count(len(record.forms)),
                fmt.count(sum(f.snapshot.figures.examinees for f in record.forms) or None),
            ]
            for record in reversed(records)
        ),
    )
    links = (_address(r.folder, "index.html") if r.manifest or r.forms else None for r in records)
    return replace(table, links=tuple(links)[::-1], interactive=len(records) > 20)


def _drift(records: Sequence[Administration]) -> Iterator[Block]:
    forms = [(record, form) for record in reversed(records) for form in record.forms]
    if all(form.drift is None for _, form in forms):
        yield Paragraph("No form has yet been given twice with five or more of the same items.")
        return
    found = [(record, form, drift) for record, form in forms for drift in form.drift or ()]
    yield Paragraph(
        "An item has drifted when it became clearly easier or harder, by more than the form's "
        "other items did. Check such an item for exposure, a change in teaching or a change of key."
        if found
        else "No item became clearly easier or harder, by more than its form's other items did."
    )
    if found:
        table = fmt.table(
            "drift",
            "Items whose difficulty drifted",
            ["Administration", "Form", "Item", "Since", "Then", "Now", "Became", "Shift", "z"],
            (
                [
                    *(record.name, form.form, drift.item, drift.since),
                    *(fmt.number(drift.before), fmt.number(drift.after)),
                    "easier" if drift.shift > 0 else "harder",
                    *(fmt.number(drift.shift), fmt.number(drift.z, 1)),
                ]
                for record, form, drift in found
            ),
            "Then and now are the item's mean as a share of its range: the p value of a "
            "right/wrong item. The shift is the change in its logit, less that of the median item, "
            "since the form's previous or first administration.",
        )
        links = tuple(_address(r.folder, form.folder, "report.html") for r, form, _ in found)
        yield replace(table, links=links, interactive=len(found) > 20)


def _trends(trends: dict[str, list[tuple[Administration, FormHistory]]]) -> Iterator[Block]:
    yield Paragraph(
        "Each administration has its own examinees, and a form's items can change, so a higher "
        "mean or pass rate does not by itself show a stronger group or an easier form. Means are "
        "raw scores."
    )
    for number, (form, trend) in enumerate(trends.items(), 1):
        yield Heading(f"Form {form}")
        yield _trend_table(f"trend-{number}", form, trend)
        if len(trend) > 1 and len(trends) <= _MOST_CHARTED:
            charts = (_chart(fields, trend) for fields in _PANELS)
            yield Figure(
                f"trend-chart-{number}",
                f"Form {form} across administrations",
                f"Lines of the key figures of form {form}, as in the table above.",
                tuple(chart for chart in charts if chart.series),
            )


def _trend_table(id: str, form: str, trend: Trend) -> Table:
    columns = {
        STORED_FIGURES[field][0]: list(map(STORED_FIGURES[field][1], values))
        for field in _COLUMNS
        if (values := _values(field, trend))
    }
    columns["Items drifted"] = [
        fmt.count(None if f.drift is None else len(f.drift)) for _, f in trend
    ]
    table = fmt.table(
        id,
        f"Key figures of form {form}",
        ["Administration", *columns],
        zip([record.name for record, _ in trend], *columns.values(), strict=True),
    )
    return replace(
        table, links=tuple(_address(r.folder, f.folder, "report.html") for r, f in trend)
    )


def _chart(fields: Sequence[str], trend: Trend) -> Chart:
    places = range(len(trend))
    series: list[Series] = []
    for colour, field in enumerate(fields):
        if values := _values(field, trend):
            label = STORED_FIGURES[field][0] if len(fields) > 1 else ""
            series += [
                Series("line", places, values, label, colour),
                Series("points", places, values, colour=colour),
            ]
    ticks = [(place, trend[place][0].name) for place in places[:: -(-len(trend) // 4)]]
    low, high = _limits(fields[0], [y for each in series for y in each.y if y is not None], trend)
    return Chart(
        Axis("Administration", -0.4, len(trend) - 0.6, ticks=ticks),
        Axis(
            STORED_FIGURES[fields[0]][0] if len(fields) == 1 else "Coefficient",
            low,
            high,
            percent=fields[0] == "pass_rate",
        ),
        tuple(series),
    )


def _limits(field: str, values: Sequence[float], trend: Trend) -> tuple[float | None, float | None]:
    """Room round the values, since an axis that hugs them makes chance look like a trend."""
    if field == "examinees" or not values:
        return 0, None
    if field == "mean":
        room = max(filter(None, _values("sd", trend)), default=1.0) / 2
        return min(values) - room, max(values) + room
    return max(min(values) - 0.1, min(0, *values)), min(max(values) + 0.1, 1)


def _values(field: str, trend: Trend) -> list[float | None]:
    """Empty if no administration has that figure."""
    values = [getattr(form.snapshot.figures, field) for _, form in trend]
    return values if any(value is not None for value in values) else []


def _address(*parts: str) -> str:
    return "/".join(quote(part, safe="") for part in parts)
