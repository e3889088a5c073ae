"""Checking the files of judges' ratings and of referral outcomes."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from formwise.errors import InputError, Problem
from formwise.readers._checks import Problems, check_cells, quoted, require_columns, suggestion
from formwise.readers._table import TextTable
from formwise.schemas._tables import NO, YES, Cells, number
from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats
from formwise.stats.judges import angoff_score, nedelsky_score

_VERDICTS = (
    dict.fromkeys(YES, "yes")
    | dict.fromkeys(NO, "no")
    | dict.fromkeys(("undecided", "u", "?"), "undecided")
)
_NAME = Cells("a name", required=True)
_NUMBER = Cells("a number", lambda text: number(text) is not None, required=True)
_COUNT = Cells("a whole number, 0 or more", lambda text: _is_count(text), required=True)


@dataclass(frozen=True)
class RatedItem:
    """What scoring a judge's ratings needs to know of an item."""

    low: float = 0
    high: float = 1
    weight: float = 1
    two_point: bool = True
    keys: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    """If none are known, those that the judges rated are taken to be all."""

    @property
    def worth(self) -> float:
        return self.weight * (self.high - self.low)


@dataclass(frozen=True)
class Judge:
    name: str
    panel: str | None
    achievement: float | None
    score: float


def angoff_judges(
    table: TextTable, items: Mapping[str, RatedItem], unscored: Iterable[str] = ()
) -> list[Judge]:
    """A rating is the chance of success on a two-point item, and else the expected score."""
    table = _checked(table, {"rating": _NUMBER}, items, unscored)
    ratings = list(zip(table.texts("item"), _numbers(table, "rating"), strict=True))
    shares = np.array([_share(items[name], rating) for name, rating in ratings])
    problems = Problems()
    _mark(
        problems,
        table,
        (shares < 0) | (shares > 1),
        "rating",
        "The rating is outside the item's range.",
        "Give a probability from 0 to 1 (0.6, not 60), or for an item with several score points "
        "the expected score.",
    )
    rows = _rows(table, [(name,) for name, _ in ratings], [(name,) for name in items], problems)
    worth = [item.worth for item in items.values()]
    return _judges(
        table,
        items,
        lambda judge: angoff_score([shares[rows[judge][name,]] for name in items], weights=worth),
    )


def nedelsky_judges(
    table: TextTable, items: Mapping[str, RatedItem], undecided: float, unscored: Iterable[str] = ()
) -> tuple[list[Judge], bool]:
    """The judges, and whether any was undecided about a wrong option."""
    verdict = Cells("yes, no or undecided", lambda text: text.lower() in _VERDICTS, required=True)
    table = _checked(table, {"option": _NAME, "rejected": verdict}, items, unscored)
    rated = list(zip(table.texts("item"), map(str.upper, table.texts("option")), strict=True))
    verdicts = [_VERDICTS[text.lower()] for text in table.texts("rejected")]
    keys = {name: {key.upper() for key in item.keys} for name, item in items.items()}
    options = {name: set(map(str.upper, item.options)) for name, item in items.items()}
    for name, option in rated:
        if not items[name].options:
            options[name].add(option)
    if others := [name for name in items if not _one_mark(keys[name], options[name])]:
        raise UndefinedStatistic(
            "The Nedelsky method needs multiple-choice items answered with one mark, unlike "
            f"{quoted(others, 3)}."
        )
    problems = Problems()
    _mark(
        problems,
        table,
        [o in keys[name] and v != "no" for (name, o), v in zip(rated, verdicts, strict=True)],
        "rejected",
        "The rating rejects, or doubts, the item's key.",
        "Rate only the wrong options. If the judge is right, correct the key in the item file.",
    )
    _mark(
        problems,
        table,
        [option not in options[name] | keys[name] for name, option in rated],
        "option",
        "The item has no such option.",
        "Correct it, or list all the item's options in the options column of the item file.",
    )
    wrong = {name: sorted(options[name] - keys[name]) for name in items}
    # An item that nobody rated may have no known options, and must still be missed.
    wanted = [(name, option) for name in items for option in wrong[name] or ["(any)"]]
    rows = _rows(table, rated, wanted, problems)

    def score(judge: str) -> float:
        return nedelsky_score(
            [[verdicts[rows[judge][name, option]] for option in wrong[name]] for name in items],
            undecided=undecided,
            keys=[len(keys[name]) for name in items],
            weights=[item.worth for item in items.values()],
        )

    return _judges(table, items, score), "undecided" in verdicts


def referral_counts(table: TextTable, possible: tuple[float, float] | None = None) -> Floats:
    """Score, examinees and successes for each score obtained. Rows of one score are added up."""
    rules = {"score": _NUMBER, "examinees": _COUNT, "successes": _COUNT}
    _check_table(table, rules)
    scores, examinees, successes = (_numbers(table, name) for name in rules)
    low, high = possible or (-np.inf, np.inf)
    problems = Problems()
    message = "There are more successes than examinees."
    _mark(problems, table, successes > examinees, "successes", message, "Correct the counts.")
    message = f"The form's raw scores run from {low:g} to {high:g}, and this is not among them."
    _mark(problems, table, (scores < low) | (scores > high), "score", message, "Give raw scores.")
    problems.raise_any()
    distinct, place = np.unique(scores, return_inverse=True)
    counts = np.column_stack([distinct, *(np.bincount(place, c) for c in (examinees, successes))])
    return np.asarray(counts[counts[:, 1] > 0])


def _check_table(table: TextTable, rules: Mapping[str, Cells]) -> None:
    require_columns(table, rules)
    if not len(table):
        remedy = "Add its rows. If it has a form column, check the form's name there."
        raise InputError(Problem(file=table.name, message="It has no rows to use.", remedy=remedy))
    check_cells(table, rules)


def _checked(
    table: TextTable,
    rules: Mapping[str, Cells],
    items: Mapping[str, RatedItem],
    unscored: Iterable[str],
) -> TextTable:
    """The rows that rate scored items."""
    optional = {"panel": _NAME, "achievement": _NUMBER}
    given = {name: rule for name, rule in optional.items() if any(table.texts(name))}
    _check_table(table, {"judge": _NAME, "item": _NAME, **rules, **given})
    names, problems = np.array(table.texts("item")), Problems()
    for name in sorted(set(names.tolist()) - {*items, *unscored})[:5]:
        message = f"There is no item {quoted([name])}."
        _mark(problems, table, names == name, "item", message, suggestion(name, items))
    for column in given:
        cells = list(zip(table.texts("judge"), table.texts(column), strict=True))
        kinds = Counter(judge for judge, _ in set(cells))
        first = dict(reversed(cells))
        faulty = [kinds[judge] > 1 and cell != first[judge] for judge, cell in cells]
        message = f"This differs from the {column} in the same judge's first row."
        remedy = "Give each judge one value, and judges of different panels different names."
        _mark(problems, table, faulty, column, message, remedy)
    problems.raise_any()
    scored = table.where(np.isin(names, list(items)))
    _check_table(scored, {"item": _NAME})
    return scored


def _rows(
    table: TextTable,
    rated: Sequence[tuple[str, ...]],
    wanted: Sequence[tuple[str, ...]],
    problems: Problems,
) -> dict[str, dict[tuple[str, ...], int]]:
    """Each judge's row for each thing rated, once every judge has rated all that is wanted."""
    rows: dict[str, dict[tuple[str, ...], int]] = defaultdict(dict)
    judges = table.texts("judge")
    repeated = [
        rows[judge].setdefault(thing, row) != row
        for row, (judge, thing) in enumerate(zip(judges, rated, strict=True))
    ]
    remedy = "Keep one rating, such as that of the last round."
    _mark(problems, table, repeated, "item", "The judge has rated this already.", remedy)
    gaps = {judge: [thing for thing in wanted if thing not in own] for judge, own in rows.items()}
    for judge in [judge for judge, missing in gaps.items() if missing][:5]:
        missing = quoted((" option ".join(thing) for thing in gaps[judge]), 5)
        message = f"Judge {quoted([judge])}, whose rows begin here, has not rated {missing}."
        faulty = np.arange(len(table)) == judges.index(judge)
        _mark(problems, table, faulty, "item", message, "Add the ratings, or remove the judge.")
    problems.raise_any()
    return rows


def _judges(
    table: TextTable, items: Mapping[str, RatedItem], gained: Callable[[str], float]
) -> list[Judge]:
    minimum = sum(item.weight * item.low for item in items.values())
    columns = (table.texts(name) for name in ("judge", "panel", "achievement"))
    judges = [
        Judge(name, panel or None, float(number(own) or 0) if own else None, minimum + gained(name))
        for name, panel, own in set(zip(*columns, strict=True))
    ]
    # Shorter names first, so that J2 comes before J10.
    return sorted(judges, key=lambda judge: (judge.panel or "", len(judge.name), judge.name))


def _mark(
    problems: Problems,
    table: TextTable,
    faulty: Iterable[bool],
    column: str,
    message: str,
    remedy: str,
) -> None:
    marked = np.fromiter(faulty, bool)
    if marked.any():
        problems.append(table.problem(marked, column, message, remedy))


def _one_mark(keys: set[str], options: set[str]) -> bool:
    """Whether there is a key, and none is several options together, such as ACD or 1+3."""
    marks = [key.split("+") if "+" in key else list(key) for key in keys if not key.isdigit()]
    return bool(keys) and not any(len(set(m)) > 1 and set(m) <= options for m in marks)


def _share(item: RatedItem, rating: float) -> float:
    return rating if item.two_point else (rating - item.low) / (item.high - item.low)


def _numbers(table: TextTable, column: str) -> Floats:
    return np.array([float(number(text) or 0) for text in table.texts(column)])


def _is_count(text: str) -> bool:
    value = number(text)
    return value is not None and 0 <= value < 10**12 and value.denominator == 1
