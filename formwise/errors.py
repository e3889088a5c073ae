"""What Formwise raises when its input cannot be used."""

from collections.abc import Iterable
from dataclasses import dataclass

__all__ = ["InputError", "Problem"]


@dataclass(frozen=True, kw_only=True)
class Problem:
    """One kind of fault in the input: where it is, what is wrong and what to do about it.

    Messages end up in logs, so they give row numbers and never a person's ID.
    """

    message: str
    remedy: str
    file: str | None = None
    column: str | None = None
    setting: str | None = None
    rows: tuple[int, ...] = ()
    """The first few rows affected, numbered as an editor or spreadsheet shows them."""
    count: int = 0
    """How many rows are affected in all, where that is more than ``rows`` lists."""

    @property
    def place(self) -> str:
        parts = [self.file] if self.file else []
        if self.rows:
            listed = ", ".join(map(str, self.rows))
            unlisted = self.count - len(self.rows)
            more = f" and {unlisted:,} more" if unlisted > 0 else ""
            parts.append(f"{'rows' if len(self.rows) > 1 or more else 'row'} {listed}{more}")
        if self.column:
            parts.append(f'column "{self.column}"')
        if self.setting:
            parts.append(f"setting {self.setting}")
        return ", ".join(parts)

    def __str__(self) -> str:
        text = f"{self.message} {self.remedy}"
        return f"{self.place}: {text}" if self.place else text


class InputError(Exception):
    """The input has one or more problems that only its owner can put right."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        # Keeping the problems in args lets the error be pickled between workers.
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
