"""The settings guessed so far, and what to tell the user about them."""

from dataclasses import dataclass, field
from typing import Any

from formwise._intake.programme import checked_settings
from formwise.schemas._settings import Settings


@dataclass
class Draft:
    content: dict[str, Any]
    """As the programme file will hold it."""
    guesses: list[str] = field(default_factory=list)
    needs: list[str] = field(default_factory=list)
    """What the user must supply before the programme can run."""
    written: list[str] = field(default_factory=list)

    @property
    def settings(self) -> Settings:
        return checked_settings(self.content, "the command line", "")

    def set(self, table: str, key: str, value: object, guess: str | None = None) -> None:
        """Keep the first value given for a setting."""
        if key not in self.content.setdefault(table, {}):
            self.content[table][key] = value
            self.guesses += [guess] if guess else []
