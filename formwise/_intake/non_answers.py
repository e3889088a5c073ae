"""Codes that stand for no answer: those that the settings name, and those that look like one."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from string import ascii_uppercase
from typing import Self

from formwise._intake.choices import Choices, folded
from formwise.readers._responses import MARKERS
from formwise.schemas._settings.inputs import NonAnswer, Scoring

USUAL_CODES: Mapping[str, NonAnswer] = {
    **dict.fromkeys((".", "-", "--", "_", "?", "BLANK", "OMIT", "OMITTED", "MISSING"), "omitted"),
    **dict.fromkeys(
        ("NA", "N/A", "NAN", "NULL", "<NA>", "99", "999", "-9", "-99", "-999"), "omitted"
    ),
    **dict.fromkeys(("*", "MULT", "MULTI", "MULTIPLE"), "multiple"),
}
_LETTERS = frozenset(ascii_uppercase)
_NUMBERS = frozenset(map(str, range(21)))
# True or false, and yes or no, in several languages.
_PAIRS = ("TF", "VF", "WF", "RF", "RW", "YN", "JN", "SN", "ON", "OX")


@dataclass(frozen=True)
class Codes:
    kinds: Mapping[str, NonAnswer]
    """By folded spelling."""

    @classmethod
    def of(cls, scoring: Scoring) -> Self:
        kinds = {folded(text): kind for kind, text in MARKERS.items()}
        for kind, codes in scoring.codes.items():
            kinds |= {folded(code.strip()): kind for code in codes}
        return cls(kinds)

    def kind(self, text: str) -> NonAnswer | None:
        return self.kinds.get(folded(text))


def stray_answers(items: Mapping[str, Choices]) -> dict[str, list[str]]:
    """For items whose options come from the data, the answers that do not look like options."""
    keyed = {option for choices in items.values() for key in choices.keys for option in key}
    strays = {}
    for name, choices in items.items():
        own = {option for key in choices.keys for option in key}
        odd = set(choices.labels) - likely_options(choices.labels, own, keyed)
        if texts := sorted(text for text, marks in choices.marks.items() if marks & odd):
            strays[name] = texts
    return strays


def likely_options(seen: Collection[str], own: set[str], keyed: set[str]) -> set[str]:
    """Those seen that fit an item with the keys ``own``, on a form with the keys ``keyed``."""
    if own <= _LETTERS:
        usual = set("ABCDEFGH") | (keyed & _LETTERS)
        likely = usual & set(seen)
        for letter in sorted(_LETTERS & set(seen)):
            if {chr(ord(letter) - 1), chr(ord(letter) - 2)} & likely:  # answer sheets skip I
                likely.add(letter)
        if not set(seen) & set("BCDE"):
            likely.update(*(pair for pair in _PAIRS if own <= set(pair)))
        return likely | own
    if own <= _NUMBERS:
        likely = set("123456") | (keyed & _NUMBERS)
        # 0 and 9 are the commonest codes for a blank, so they need more than a neighbour.
        for value in range(7, 21):
            below = str(value - 1) in likely and str(value - 1) in {*seen, *keyed}
            if below and (value != 9 or "10" in seen):
                likely.add(str(value))
        return likely | ({"0"} if set(seen) <= {"0", "1"} else set())
    return own | {text for text in seen if text not in USUAL_CODES and not text.startswith("#")}
