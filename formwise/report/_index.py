"""``index.html``: the forms of an administration side by side."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from urllib.parse import quote

from formwise.report import _format as fmt
from formwise.report._blocks import (
    Block,
    Bullet,
    Bullets,
    Cell,
    Chapter,
    Document,
    Heading,
    Paragraph,
    Table,
)
from formwise.report._index_changes import describe_changes
from formwise.schemas._manifest import FormEntry, Manifest
from formwise.schemas._results.headline import Headline

FIGURES: dict[str, Callable[[Headline], Cell]] = {
    "Examinees": lambda h: fmt.count(h.examinees),
    "Items": lambda h: fmt.count(h.items),
    "Maximum": lambda h: fmt.score(h.maximum),
    "Mean": lambda h: fmt.number(h.mean),
    "SD": lambda h: fmt.number(h.sd),
    "Reliability": lambda h: fmt.coefficient(h.reliability),
    "SEM": lambda h: fmt.number(h.sem),
    "Passing score": lambda h: fmt.score(h.passing_score),
    "Pass rate": lambda h: fmt.percent(h.pass_rate),
    "Consistency": lambda h: fmt.percent(h.consistency),
    "Accuracy": lambda h: fmt.percent(h.accuracy),
    "Items to check": lambda h: fmt.toned(
        fmt.count(h.flagged_items), "alert" if h.flagged_items else "plain"
    ),
}

_FORMATS = {"report.pdf": "PDF", "report.docx": "Word", "tables.xlsx": "Excel"}


def index_document(manifest: Manifest) -> Document:
    reported = [entry for entry in manifest.forms if entry.headline]
    blocks: list[Block] = []
    if attention := tuple(_attention(manifest)):
        blocks.append(Bullets(attention))
    if reported:
        blocks.append(_linked(_overview(reported), reported))
        blocks += _levels(reported)
        blocks += _comparisons(manifest)
    else:
        blocks.append(Paragraph("No form has a current report.", "caution"))
    if changed := tuple(_changes(reported)):
        blocks += [Heading("What the latest reruns changed"), Bullets(changed)]
    chapters = [Chapter("forms", "Forms", tuple(blocks), "summary")]
    if files := _downloads(reported):
        chapters.append(Chapter("files", "Files", (files,)))
    if manifest.inputs:
        chapters.append(Chapter("inputs", "Inputs", tuple(_inputs(manifest))))
    return Document(
        title=manifest.title,
        subtitle=f"Technical reports: {len(reported)} of {fmt.plural(len(manifest.forms), 'form')}",
        chapters=tuple(chapters),
        footer=f"Updated {utc_time(manifest.finished)}",
    )


def key_figures(entries: Sequence[FormEntry], names: Sequence[str]) -> dict[str, list[Cell]]:
    """The named columns of figures, less those that apply to none of the forms."""
    columns = {
        name: [FIGURES[name](e.headline) if e.headline else Cell("") for e in entries]
        for name in names
    }
    return {name: cells for name, cells in columns.items() if any(cell.text for cell in cells)}


def _overview(entries: Sequence[FormEntry]) -> Table:
    columns = key_figures(entries, list(FIGURES))
    forms: dict[str, list[str]] = {}
    for entry in entries:
        if entry.headline:
            forms.setdefault(entry.headline.reliability_name, []).append(entry.form)
    names = [f"{n} for {fmt.listing(its)}" if len(forms) > 1 else n for n, its in forms.items()]
    return fmt.table(
        "overview",
        "Key figures by form",
        ["Form", *columns],
        zip([entry.form for entry in entries], *columns.values(), strict=True),
        f"Scores are raw scores, and reliability is {'; '.join(names)}. Items to check have a "
        "possible wrong key or a negative discrimination.",
        "Consistency and accuracy are at the passing score where a form has one, and otherwise "
        "over all levels."
        if "Consistency" in columns
        else "",
        "Forms differ in their items and their examinees, so a higher mean does not by itself "
        "show an easier form or a stronger group."
        if len(entries) > 1
        else "",
    )


def _levels(entries: Sequence[FormEntry]) -> list[Table]:
    shares = {e.form: e.headline.level_shares for e in entries if e.headline}
    names = list(dict.fromkeys(name for levels in shares.values() for name in levels or ()))
    if len(names) <= 2 and all(e.headline and e.headline.pass_rate is not None for e in entries):
        return []
    rows: list[list[Cell | str]] = [
        [form, *(fmt.percent(levels.get(name)) for name in names)]
        for form, levels in shares.items()
        if levels
    ]
    return [fmt.table("levels", "Examinees at each level", ["Form", *names], rows)] if rows else []


def _comparisons(manifest: Manifest) -> list[Table]:
    names = {"alpha": "Coefficient alpha", "consistency": "Consistency of pass/fail decisions"}
    rows: list[list[Cell | str]] = [
        [
            names[index],
            fmt.listing(test.forms),
            fmt.number(test.statistic),
            fmt.count(round(test.degrees_of_freedom[0])),
            fmt.p_value(test.p_value),
        ]
        for index, test in manifest.comparisons.items()
    ]
    note = (
        "A small p-value says that the forms differ by more than sampling error. The tests assume "
        "that no examinee sat two of the forms. A form's length and its examinees' spread affect "
        "both figures."
    )
    heads = ["Figure", "Forms", "Chi-square", "df", "p"]
    return [fmt.table("alike", "Tests that the forms are alike", heads, rows, note)] if rows else []


def _downloads(entries: Sequence[FormEntry]) -> Table | None:
    formats = _FORMATS | {"results.json": "JSON"}
    files = [(entry, name) for entry in entries for name in formats if name in entry.files]
    table = fmt.table(
        "downloads",
        "The reports in other formats",
        ["File", "Form", "Format", "Made"],
        ([f"{e.folder}/{name}", e.form, formats[name], utc_time(e.finished)] for e, name in files),
        "Each form's restricted folder names examinees. Leave it out when you share the reports.",
    )
    links = tuple(_address(entry, name) for entry, name in files)
    return replace(table, links=links, interactive=len(files) > 20) if files else None


def _changes(entries: Sequence[FormEntry]) -> Iterator[Bullet]:
    for entry in entries:
        if entry.changes:
            text = " ".join(describe_changes(entry.changes))
            yield Bullet(text, f"Form {entry.form}, redone {utc_time(entry.finished)}.")


def _attention(manifest: Manifest) -> Iterator[Bullet]:
    if manifest.failure:
        yield Bullet(manifest.failure.line, "The latest run could not use the input.", "alert")
    for status, lead, text in (
        ("outdated", "Out of date:", "Each folder holds a report from earlier input."),
        (
            "pending",
            "Unfinished:",
            "A run is at work, or was stopped. Any report in a form's folder is whole, but may be "
            "the earlier one. The next run finishes the work.",
        ),
    ):
        if forms := [entry.form for entry in manifest.forms if entry.status == status]:
            named = f"{'form' if len(forms) == 1 else 'forms'} {fmt.listing(forms)}"
            yield Bullet(text, f"{lead} {named}.", "caution")
    for entry in manifest.forms:
        form = f"Form {entry.form}"
        if entry.failure:
            text = entry.failure.line
            if entry.failure.earlier_report:
                text += f" The folder {entry.folder} holds an earlier report, which is out of date."
            yield Bullet(text, f"{form} failed.", "alert")
        elif entry.status == "absent":
            text = f"The folder {entry.folder} holds an earlier report, which is out of date."
            yield Bullet(text, f"{form} is no longer in the input.", "caution")
        elif entry.status == "reported":
            for gate in entry.missed_gates:
                yield Bullet(gate, f"{form} missed a gate.", "alert")
            if manifest.from_other_inputs(entry):
                text = f"An input file has changed since its report of {utc_time(entry.finished)}."
                yield Bullet(text, f"{form} was not reported in the latest run.", "caution")
            yield from (Bullet(warning, f"{form}.", "caution") for warning in entry.warnings)


def _inputs(manifest: Manifest) -> Iterator[Block]:
    yield fmt.table(
        "checksums",
        "Files read in the latest run",
        ["File", "Read as", "Bytes", "SHA-256 begins"],
        ([f.name, f.role, fmt.count(f.bytes), f.sha256[:16]] for f in manifest.inputs),
        "manifest.json has the full checksums and every setting, form by form.",
    )
    if carried := [e.form for e in manifest.forms if e.reused and e.confirmed != e.inputs]:
        yield Paragraph(
            f"Reused: {'form' if len(carried) == 1 else 'forms'} {fmt.listing(carried)}. Nothing "
            "that a reused report depends on has changed, so it stands as it was made, and lists "
            "the checksums that the files had then.",
            "note",
        )
    if manifest.notes:
        yield Bullets(tuple(map(Bullet, manifest.notes)))
    versions = (f"{name} {version}" for name, version in manifest.versions.items())
    yield Paragraph(f"Made with {fmt.listing(versions, limit=20)}.", "note")


def _linked(table: Table, entries: Sequence[FormEntry]) -> Table:
    links = tuple(_address(entry, "report.html") for entry in entries)
    return replace(table, links=links, interactive=len(entries) > 5)


def _address(entry: FormEntry, name: str) -> str:
    return f"{quote(entry.folder, safe='')}/{name}"


def utc_time(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M} UTC"
