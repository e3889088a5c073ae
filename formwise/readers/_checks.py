"""Gathering faults, so that the user hears of them all at once."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches

from formwise.errors import InputError, Problem
from formwise.readers._table import ROWS_LISTED, TextTable
from formwise.schemas._tables import Cells, faulty_cells, present


class Problems(list[Problem]):
    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep what the block raises, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.extend(error.problems)

    def raise_any(self) -> None:
        if self:
            raise InputError(dict.fromkeys(self))


def quoted(texts: Iterable[str], most: int = 8) -> str:
    names = list(texts)
    shown = ", ".join(f'"{n[:40]}…"' if len(n) > 40 else f'"{n}"' for n in names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def nearest(text: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_folded = {name.casefold(): name for name in known}
    matches = get_close_matches(text.casefold(), by_folded, 1, cutoff)
    return by_folded[matches[0]] if matches else None


def suggestion(text: str, known: Iterable[str]) -> str:
    names = list(known)
    match = nearest(text, names)
    return f'Did you mean "{match}"?' if match else f"Use one of {quoted(names, 20)}."


def grouped(problems: Iterable[Problem]) -> list[Problem]:
    """One problem for each fault, however many columns or forms have it."""
    kinds: dict[Problem, list[Problem]] = {}
    for problem in dict.fromkeys(problems):
        kind = replace(problem, column=None, rows=(), count=0) if problem.rows else problem
        kinds.setdefault(kind, []).append(problem)
    merged = []
    for alike in kinds.values():
        first = alike[0]
        same = [problem for problem in alike if problem.column == first.column]
        rows = sorted({row for problem in same for row in problem.rows})
        count = len(rows) + sum(max(p.count - len(p.rows), 0) for p in same)
        message = first.message
        if others := dict.fromkeys(p.column or "" for p in alike if p.column != first.column):
            cells = sum(max(problem.count, len(problem.rows)) for problem in alike)
            message += f" Likewise in {quoted(others)}: {cells:,} cells in all."
        whole = replace(first, rows=tuple(rows[:ROWS_LISTED]), count=count, message=message)
        merged.append(whole if len(alike) > 1 else first)
    return merged


def require_columns(table: TextTable, headings: Iterable[str]) -> None:
    Problems(
        Problem(
            file=table.name,
            rows=(table.header_row,),
            column=heading,
            message="There is no such column.",
            remedy="Add it, or correct its heading.",
        )
        for heading in headings
        if heading not in table
    ).raise_any()


def check_cells(table: TextTable, rules: Mapping[str, Cells], *, private: bool = False) -> None:
    """Hold each column to its rule. A private table may have person IDs in any long cell."""
    columns = {name: table[name] for name in rules}
    problems = Problems()
    for name, faulty in faulty_cells(columns, rules).items():
        cells = columns[name][faulty]
        texts = sorted(cells.categories[present(cells)])
        if not texts:
            found = "is blank"
        elif private and (len(texts) > 8 or any(map(_may_be_an_id, texts))):
            found = "holds something else"
        else:
            found = f"holds {quoted(texts)}"
        message = f"The cell should hold {rules[name].expected}, but {found}."
        problems.append(table.problem(faulty, name, message, rules[name].remedy))
    problems.raise_any()


def _may_be_an_id(text: str) -> bool:
    return len(text) > 3 and text.upper() not in ("BLANK", "MULT", "NULL", "#ERROR", "#N/A")
