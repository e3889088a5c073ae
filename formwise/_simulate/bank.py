"""Simulated items, and the forms assembled from them."""

from dataclasses import dataclass, replace
from string import ascii_uppercase

import numpy as np
from numpy.typing import NDArray

_SECTIONS = ("Number", "Algebra", "Geometry")
_OPTIONS = ("A", "B", "C", "D")
_PRETEST_ITEMS = 2


@dataclass(frozen=True)
class BankItem:
    """An item under the nominal response model: each response has a slope and an intercept."""

    name: str
    section: str
    labels: tuple[str, ...]
    slopes: NDArray[np.float64]
    intercepts: NDArray[np.float64]
    key: str = ""
    """As the item file gives it. An item scored in points has none."""
    status: str = "scored"
    focal_shift: float = 0
    """How much harder the item is for the focal group, in SDs of ability."""

    @property
    def maximum(self) -> int:
        return 1 if self.key else len(self.labels) - 1

    def probabilities(self, ability: NDArray[np.float64]) -> NDArray[np.float64]:
        """Responses by examinees."""
        odds = np.exp(np.outer(self.slopes, ability) + self.intercepts[:, None])
        return np.asarray(odds / odds.sum(axis=0))

    def expected_score(self, ability: NDArray[np.float64]) -> NDArray[np.float64]:
        scores = self.slopes == self.slopes.max() if self.key else np.arange(len(self.labels))
        return np.asarray(scores @ self.probabilities(ability))


def make_forms(forms: int, items: int, random: np.random.Generator) -> dict[str, list[BankItem]]:
    """Forms A, C, ... are all multiple choice and B, D, ... mixed. Half the items are common."""
    common, constructed = items // 2, max(2, items // 8)
    choice = [_choice_item(number, random) for number in range(2 * items - common - constructed)]
    choice[2] = replace(choice[2], focal_shift=0.8)
    pretest = [
        replace(_choice_item(len(choice) + number, random), status="pretest")
        for number in range(_PRETEST_ITEMS)
    ]
    first = [*choice[:common], *pretest, *choice[common:items]]
    second = [*choice[:common], *pretest, *choice[items:]]
    second += [_points_item(number, random) for number in range(constructed)]
    booklets = {_form_name(index): list(second if index % 2 else first) for index in range(forms)}

    miskeyed = booklets["A"][-3]
    wrong = _OPTIONS[(_OPTIONS.index(miskeyed.key) + 1) % len(_OPTIONS)]
    booklets["A"][-3] = replace(miskeyed, key=wrong)
    return booklets


def conversion_table(booklet: list[BankItem]) -> list[int]:
    """Scale scores from 100 to 300: 200 + 25 times the ability that expects each raw score."""
    scored = [item for item in booklet if item.status == "scored"]
    ability = np.linspace(-4, 4, 801)
    expected = np.sum([item.expected_score(ability) for item in scored], axis=0)
    raw = np.arange(sum(item.maximum for item in scored) + 1)
    return [round(200 + 25 * value) for value in np.interp(raw, expected, ability)]


def _choice_item(number: int, random: np.random.Generator) -> BankItem:
    key = int(random.integers(len(_OPTIONS)))
    slope, difficulty = random.uniform(0.75, 1.7), random.normal(-0.45, 0.75)
    slopes = random.normal(0, 0.15, len(_OPTIONS))
    intercepts = random.normal(-np.log(len(_OPTIONS) - 1), 0.25, len(_OPTIONS))
    slopes[key], intercepts[key] = slope, -slope * difficulty
    section = _SECTIONS[number % len(_SECTIONS)]
    return BankItem(f"MC{number + 1:02}", section, _OPTIONS, slopes, intercepts, _OPTIONS[key])


def _points_item(number: int, random: np.random.Generator) -> BankItem:
    points = np.arange(4 if number % 2 else 5, dtype=np.float64)
    slope = random.uniform(0.7, 1.1)
    steps = random.normal(0, 0.4) + np.linspace(-1, 1, len(points) - 1)
    intercepts = -slope * np.concatenate([[0], steps.cumsum()])
    section = _SECTIONS[number % len(_SECTIONS)]
    labels = tuple(map(str, range(len(points))))
    return BankItem(f"CR{number + 1:02}", section, labels, slope * points, intercepts)


def _form_name(index: int) -> str:
    cycle, letter = divmod(index, len(ascii_uppercase))
    return f"{ascii_uppercase[letter]}{cycle + 1 if cycle else ''}"
