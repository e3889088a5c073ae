"""The only place where numbers are rounded. Tables and prose both print through it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal
from typing import Literal

from formwise.report._blocks import Cell, Table
from formwise.schemas._results.base import Est, Unavailable

Value = float | Est | Unavailable | None
"""None is a value that does not apply, and prints as an empty cell."""

UNDEFINED = "n/a"
SUPPRESSED = "*"
_SCORES_ALREADY = ("score", "rank", "stanine", "grade", "level", "percentile")


def number(value: Value, digits: int = 2) -> Cell:
    """A mean, SD or SEM, or with ``digits`` any other number."""
    if isinstance(value, Est):
        value = value.estimate
    if value is None or isinstance(value, Unavailable):
        return _missing(value)
    return Cell(_fixed(_decimal(value), digits), float(value), "number", digits)


def coefficient(value: Value) -> Cell:
    """A reliability, kappa or other index that is read to three decimals."""
    return number(value, 3)


def count(value: Value) -> Cell:
    return number(value, 0)


def score(value: Value) -> Cell:
    """A point on a score scale, with only the decimals it needs."""
    cell = number(value, 4)
    if cell.value is None:
        return cell
    return number(cell.value, len(cell.text.partition(".")[2].rstrip("0")))


def score_range(low: float, high: float) -> Cell:
    text = str(score(low)) if low == high else f"{score(low)} to {score(high)}"
    return Cell(text, kind="number", limits=(score(low), score(high)))


def score_name(name: str, what: str = "score") -> str:
    """How a row, column or axis names a score: "Raw score", "Stanine", "Raw SEM"."""
    if name == "level":
        name = "performance level"
    label = name.replace("_", " ").capitalize() if name.islower() else name
    if what == "score" and label.lower().endswith(_SCORES_ALREADY):
        return label
    return f"{label.removesuffix(' score')} {what}"


def sem_digits(overall: Value) -> int:
    """Two decimals, or more on a scale whose whole SEM is a few hundredths."""
    size = number(overall).value or 0
    return 2 + (0 < size < 0.1) + (0 < size < 0.01)


def sem(value: Value, overall: Value = None) -> Cell:
    """An SEM. Conditional ones take their decimals from the score's overall SEM."""
    return number(value, sem_digits(value if overall is None else overall))


def threshold(value: float) -> Cell:
    """A limit set for a coefficient: two decimals, unless it was stated with more."""
    return number(value, max(2, score(value).digits))


def against(value: Value, limit: float) -> Cell:
    """A coefficient beside its threshold, with the decimals that show it to be below."""
    cells = [number(value, digits) for digits in range(3, 7)]
    if cells[0].value is None or cells[0].value >= limit:
        return cells[0]
    shown = (cell for cell in cells if cell.text != number(limit, cell.digits).text)
    return next(shown, cells[-1])


def stated_percent(share: float) -> str:
    """A share that was set and not measured, such as a confidence level: "95%"."""
    return f"{score(100 * share)}%"


def percent(value: Value, digits: int = 1) -> Cell:
    """A share from 0 to 1. Only none prints as 0%, and only all as 100%."""
    cell = number(value)
    if cell.value is None:
        return cell
    text = _fixed(_decimal(cell.value) * 100, digits)
    unit = Decimal(1).scaleb(-digits)
    if cell.value > 0 and text == _fixed(Decimal(0), digits):
        text = f"<{unit}"
    elif cell.value < 1 and text == _fixed(Decimal(100), digits):
        text = f">{100 - unit}"
    return Cell(f"{text}%", cell.value, "percent", digits)


def p_value(value: Value) -> Cell:
    cell = number(value, 3)
    return replace(cell, text="<0.001") if cell.value is not None and cell.value < 0.001 else cell


def interval(
    value: Est | Sequence[float] | Unavailable | None, digits: int = 3, *, shares: bool = False
) -> Cell:
    """The limits of an estimate's interval, or any pair of limits."""
    limits = value.interval if isinstance(value, Est) else value
    if limits is None or isinstance(limits, Unavailable):
        return _missing(limits)
    low, high = (percent(limit) if shares else number(limit, digits) for limit in limits)
    return Cell(f"{low} to {high}", kind="number", digits=digits, limits=(low, high))


def toned(cell: Cell | str, tone: Literal["plain", "strong", "alert"]) -> Cell:
    return replace(_cell(cell), tone=tone)


def listing(words: Iterable[object], limit: int = 8) -> str:
    """Names as a sentence lists them: "A, B and C", or "A, B and 5 more"."""
    names = [str(word) for word in words]
    if len(names) > limit:
        names[limit - 1 :] = [f"{len(names) - limit + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def plural(amount: float, one: str, many: str | None = None) -> str:
    """An amount with its noun: "1 item", "3 items"."""
    return f"{score(amount)} {one if amount == 1 else many or one + 's'}"


def cells(rows: Iterable[Iterable[Cell | str]]) -> tuple[tuple[Cell, ...], ...]:
    return tuple(tuple(map(_cell, row)) for row in rows)


def table(
    id: str,
    caption: str,
    columns: Iterable[str],
    rows: Iterable[Iterable[Cell | str]],
    *notes: str,
) -> Table:
    """A table from any iterables, with plain strings as text cells."""
    return Table(id, caption, tuple(columns), cells(rows), tuple(filter(None, notes)))


def _cell(value: Cell | str) -> Cell:
    return value if isinstance(value, Cell) else Cell(value)


def _missing(value: Unavailable | None) -> Cell:
    if value is None:
        return Cell("")
    if value.suppressed:
        return Cell(SUPPRESSED, kind="suppressed", reason=value.unavailable)
    return Cell(UNDEFINED, kind="undefined", reason=value.unavailable)


def _decimal(value: float) -> Decimal:
    # Through the shortest decimal form, so that a half rounds up as it does by hand.
    return Decimal(repr(float(value)))


def _fixed(value: Decimal, digits: int) -> str:
    if abs(value) >= 10**15:
        return f"{value:.2e}".replace("-", "−")
    rounded = value.quantize(Decimal(1).scaleb(-digits), ROUND_HALF_UP)
    return f"{rounded or abs(rounded):,f}".replace("-", "−")
