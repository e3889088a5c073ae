"""What the keys and answers of choice items mean: one option, or several marks."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from string import ascii_uppercase

from formwise._data.items import Item, Response
from formwise._intake.item_file import ItemRow
from formwise._intake.names import natural
from formwise.readers._checks import quoted
from formwise.schemas._tables import number

MOST_OPTIONS = 1_000
Marks = frozenset[str]

_BETWEEN_MARKS = re.compile(r"\s*[,;+|\s]\s*")
_USUAL_LETTERS = frozenset("ABCDEFGH")
_RUNS = (tuple(ascii_uppercase), tuple(map(str, range(21))))
# Wider gaps are left alone: T and F, or 1 to 4 with a stray 9, are not runs.
_WIDEST_GAP = 2


def folded(text: str) -> str:
    """One spelling for a and A, for 1.0, 1,0 and 1, and for (A,B) and A,B."""
    text = " ".join(unicodedata.normalize("NFKC", text).upper().split())
    if re.search(r"\dE[+-]\d", text) and (value := number(text)) is not None:
        text = f"{float(value):.15g}"
    return re.sub(r"^\((\w(,\w)+)\)$", r"\1", re.sub(r"^(-?\d+)[.,]0+$", r"\1", text))


@dataclass(frozen=True)
class Choices:
    """The options of one item."""

    labels: Mapping[str, str]
    """From each option's folded spelling to the one printed, in order."""
    keys: tuple[Marks, ...]
    """Any one of these earns the credit."""
    marks: Mapping[str, Marks]
    """What each valid text in the data means."""
    scores: Mapping[Marks, Fraction] = field(default_factory=dict)
    """From scoring rules, which may give part of the credit."""

    def coded(self, item: Item) -> tuple[list[Response], dict[str, int]]:
        """The item's answers, and which of them each valid text is."""
        shown = [frozenset([option]) for option in self.labels]
        shown += [marks for marks in dict.fromkeys([*self.keys, *self.scores]) if len(marks) > 1]
        responses = [
            Response(self._label(marks), self._category(marks, item), keyed=marks in self.keys)
            for marks in shown
        ]
        places = {marks: place for place, marks in enumerate(shown)}
        codes = {text: places.get(marks, len(shown)) for text, marks in self.marks.items()}
        if len(shown) in codes.values():
            label = "Other multiple marks" if len(shown) > len(self.labels) else "Multiple marks"
            responses.append(Response(label, 0, "multiple"))
        return responses, codes

    def _category(self, marks: Marks, item: Item) -> int:
        if not self.scores:
            return int(marks in self.keys)
        category = item.points.index(self.scores.get(marks, item.points[0]))
        return len(item.points) - 1 - category if item.reverse else category

    def _label(self, marks: Marks) -> str:
        labels = [label for option, label in self.labels.items() if option in marks]
        return ("" if all(len(x) == 1 and x.isalpha() for x in labels) else "+").join(labels)


def declared_choices(row: ItemRow, answers: Collection[str]) -> Choices:
    labels = {folded(option): option for option in row.options}

    def read(text: str) -> Marks | None:
        text = folded(text)
        if text in labels:
            return frozenset([text])
        parts = _BETWEEN_MARKS.split(text)
        if len(parts) == 1 and all(len(option) == 1 for option in labels):
            parts = list(text)
        return _distinct(parts) if set(parts) <= set(labels) else None

    scores = {}
    for text, score in row.scores.items():
        if (meaning := read(text)) is None:
            message = f'The scoring rules have a response "{text}" that is not among the options.'
            row.refuse("options", message, "Correct the rules or the options.")
        scores[meaning] = score
    best = max(scores.values(), default=None) if row.item.type == "choice" else None
    keys = [marks for marks, score in scores.items() if score == best]
    for text in [] if scores else _alternatives(row):
        if (key := read(text)) is None:
            message = f'The key "{text}" is not among the options {quoted(row.options)}.'
            row.refuse("key", message, "Correct the key or the options.")
        keys.append(key)
    marks = {text: meaning for text in answers if (meaning := read(text))}
    return Choices(labels, tuple(dict.fromkeys(keys)), marks, scores)


def observed_choices(row: ItemRow, answers: Collection[str]) -> Choices:
    """The options that an item's key and answers show, where none are declared."""
    keys = _alternatives(row)
    texts = {text: folded(text) for text in [*keys, *sorted(answers)]}
    letters = _USUAL_LETTERS | {text for text in texts.values() if text in _RUNS[0]}
    joined = {t for t in texts.values() if len(t) > 1 and set(t) <= letters and _distinct(t)}
    words = {t for t in texts.values() if len(t) > 1 and t.isalpha()} - joined
    # Among words such as CAT and DOG, BED is a word too, and not three marks.
    if words and any(len(texts[key]) > 1 for key in keys):
        _refuse_reordered(row, joined)
        joined = set()
    # Digits are one option, as 10 must be, but a column like 13, 31 and 124 may hold marks.
    if all(set(text) <= set("123456789") and _distinct(text) for text in texts.values()):
        _refuse_reordered(row, set(texts.values()))

    marks: dict[str, Marks] = {}
    labels: dict[str, str] = {}
    for text, fold in texts.items():
        parts = list(fold) if fold in joined else _BETWEEN_MARKS.split(fold)
        several = _distinct(parts) if all(len(p) == 1 and p.isalnum() for p in parts) else None
        marks[text] = several or frozenset([fold])
        for option in marks[text]:
            labels.setdefault(option, text if len(option) > 1 and not option.isdigit() else option)
    if len(labels) > MOST_OPTIONS:
        message = f"The item has {len(labels):,} different answers; the limit is {MOST_OPTIONS:,}."
        row.refuse("type", message, "Score the item beforehand and set its type to points.")
    credited = tuple(dict.fromkeys(marks[key] for key in keys))
    choices = Choices(labels, credited, {text: marks[text] for text in answers})
    given = {option for meaning in choices.marks.values() for option in meaning}
    lettered = _keyed_within(choices, _RUNS[0]) and all(option.isdigit() for option in given)
    numbered = _keyed_within(choices, _RUNS[1]) and given <= set(_RUNS[0])
    if given and (lettered or numbered):
        kinds = ("letter", "numbers") if lettered else ("number", "letters")
        message = "The key is a {}, but all the answers are {}.".format(*kinds)
        remedy = "Write the key as the answers are, or set the type to points if they are scores."
        row.refuse("key", message, remedy)
    return choices


def _refuse_reordered(row: ItemRow, texts: Collection[str]) -> None:
    """Stop where reading a key as marks or as one option would change somebody's score."""
    keys = [folded(key) for key in _alternatives(row)]
    for key in keys:
        if key in texts and any(text not in keys and set(text) == set(key) for text in texts):
            message = f'The answers do not show whether "{key}" is one option or several marks.'
            row.refuse("options", message, "List the item's options, as in A|B|C|D or 1|2|3|4.")


def with_unchosen(items: Mapping[str, Choices]) -> dict[str, Choices]:
    """Add the options nobody chose: those that most like items have, and short gaps in a run."""
    options = {name: set(choices.labels) for name, choices in items.items()}
    for run in _RUNS:
        alike = [name for name, choices in items.items() if _keyed_within(choices, run)]
        seen = Counter(frozenset(items[name].labels).intersection(run) for name in alike)
        for name in alike:
            # Items lettered F to J may alternate with items lettered A to D, and share nothing.
            company = {other: count for other, count in seen.items() if options[name] & other}
            options[name] |= {
                option
                for option in run
                if 2 * sum(count for other, count in company.items() if option in other)
                >= sum(company.values())
            }
            places = sorted(run.index(option) for option in options[name] if option in run)
            for low, high in pairwise(places):
                if high - low - 1 <= _WIDEST_GAP:
                    options[name] |= set(run[low:high]) - {"I"}  # answer sheets skip I
    return {
        name: Choices(
            {o: choices.labels.get(o, o) for o in sorted(options[name], key=natural)},
            choices.keys,
            choices.marks,
        )
        for name, choices in items.items()
    }


def _keyed_within(choices: Choices, run: tuple[str, ...]) -> bool:
    return all(key <= set(run) for key in choices.keys)


def _distinct(parts: Iterable[str]) -> Marks | None:
    counts = Counter(parts)
    return frozenset(counts) if max(counts.values()) == 1 else None


def _alternatives(row: ItemRow) -> list[str]:
    keys = [key.strip() for key in (row.item.key or "").split("|")]
    if not all(keys):
        row.refuse("key", "One side of a | is empty.", "Write either-of keys as A|C.")
    return keys
