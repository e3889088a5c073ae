"""Tell people how a run went: an artifact in Prefect, and a notification if there is news."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from prefect.artifacts import create_markdown_artifact
from prefect.blocks.core import Block

from formwise._pipeline.progress import Step, announce
from formwise._pipeline.records import ProgrammeSummary, RunSummary, tally
from formwise.errors import InputError, Problem
from formwise.report import _format as fmt
from formwise.report._index import key_figures
from formwise.report._index_changes import describe_changes
from formwise.schemas._settings import Settings

_KEY = "formwise-summary"
_FIGURES = ("Examinees", "Mean", "Pass rate", "Reliability", "Consistency", "Items to check")
_MOST_LINES = 20  # of a notification


def tell(settings: Settings, summary: ProgrammeSummary) -> None:
    _leave_artifact(settings, _markdown(summary))
    news = [each for each in summary.administrations if not each.repeated]
    troubles = [line for each in news for line in each.troubles]
    if troubles or (news and settings.run.notify_on == "reports"):
        lines = first_lines([*troubles, *(_tally(each) for each in news)], _MOST_LINES)
        state = "the run needs attention" if troubles else "new reports are ready"
        _notify(settings, state, f"{lines}\nSee {summary.out / 'index.html'}")


def tell_of_breakdown(settings: Settings, message: str) -> None:
    _leave_artifact(settings, [f"The run broke off. {_text(message)}"])
    _notify(settings, "the run broke off", message)


def first_lines(lines: Sequence[str], most: int) -> str:
    rest = [f"And {len(lines) - most} more."] if len(lines) > most else []
    return "\n".join([*lines[:most], *rest])


def load_block(name: str) -> Any:
    try:
        block: Any = Block.load(name)
    except ValueError:
        block = None
    if not hasattr(block, "notify"):
        raise InputError(
            Problem(
                setting="run.notify",
                message=f'The Prefect server has no notification block "{name}".',
                remedy="Save one there; `prefect block ls` lists those that it has.",
            )
        )
    return block


def _notify(settings: Settings, state: str, body: str) -> None:
    if not (name := settings.run.notify):
        return
    try:
        block = load_block(name)
        with block.raise_on_failure():
            block.notify(body, subject=f"{settings.title}: {state}")
    except Exception as error:
        # A webhook's address is a secret, and its errors quote it.
        reason = error if isinstance(error, InputError) else f"({type(error).__name__})"
        _warn(f"the notification through {name} could not be sent. {reason}")


def _leave_artifact(settings: Settings, paragraphs: Iterable[str]) -> None:
    markdown = "\n\n".join([f"# {_text(settings.title)}", *paragraphs])
    try:
        create_markdown_artifact(markdown, key=_KEY, description="What this run reported")
    except Exception as error:  # the reports are published, and must not be failed for this
        _warn(f"the summary could not be stored in Prefect ({type(error).__name__})")


def _warn(message: str) -> None:
    announce(Step(message, warning=True))


def _markdown(summary: ProgrammeSummary) -> Iterator[str]:
    for each in summary.administrations:
        if each.administration:
            yield f"## {_text(each.administration)}"
        yield f"{tally(each)}."
        yield from (f"**{_text(line)}**" for line in each.troubles)
        if each.forms:
            yield _table(each)
        for entry in each.forms:
            if entry.changes and not entry.reused:
                yield _text(f"Form {entry.form}. {' '.join(describe_changes(entry.changes))}")
    for name, reason in summary.waiting.items():
        yield _text(f"Left for a later run: {name}. {reason}")
    if summary.unchanged:
        yield _text(f"Up to date: {fmt.listing(summary.unchanged, 30)}.")
    yield _text(f"The reports are in {summary.out}")


def _table(summary: RunSummary) -> str:
    figures = key_figures(summary.forms, _FIGURES)
    rows = [["Form", "Outcome", *figures], ["---", "---", *("---:" for _ in figures)]]
    for entry, *cells in zip(summary.forms, *figures.values(), strict=True):
        outcome = "reused" if entry.reused else entry.status
        rows.append([_text(entry.form), outcome, *(_text(str(cell)) for cell in cells)])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _tally(summary: RunSummary) -> str:
    place = f"{summary.administration}: " if summary.administration else ""
    return f"{place}{tally(summary)}."


def _text(text: str) -> str:
    """Users' text, in which Markdown finds nothing to act on."""
    return re.sub(r"([\\`*_\[\]<>|#!~&$])", r"\\\1", " ".join(text.split()))
