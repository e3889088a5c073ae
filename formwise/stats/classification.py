"""How often decisions made from a test score are repeatable, and how often they are right."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from formwise.stats import UndefinedStatistic, _cross_tables
from formwise.stats._arrays import Floats, as_frequencies
from formwise.stats._cross_tables import ScoreModel

__all__ = ["Classification", "classification_at", "hanson_classification", "indices_by_cut"]

# Lord's approximation can make cells negative. A share of a total is given only while negative
# cells are too small, against that total, to move its second decimal.
_NEGATIVE_SHARE = 0.005
_NOBODY = 1e-12
_RARE = 0.005  # a share under this is what a reader would call practically nobody


@dataclass(frozen=True, kw_only=True, eq=False)
class Classification:
    """The indices that follow from two cross-tables, whichever method produced them.

    Levels and cuts are numbered from 0, lowest first. A table may hold the slightly negative
    cells that an approximation leaves; they are kept, and the indices are held within 0 and 1.

    Attributes
    ----------
    consistency_table
        Shares of all examinees by level on one sitting (rows) and on another (columns).
    accuracy_table
        Shares of all examinees by true level (rows) and observed level (columns).

    References
    ----------
    .. [1] Hanson, B. A. (1991). Method of moments estimates for the four-parameter beta compound
       binomial model and the calculation of classification consistency indexes. ACT. Eq. 43-50.

    Examples
    --------
    >>> decisions = Classification(
    ...     consistency_table=np.array([[0.4, 0.1], [0.1, 0.4]]),
    ...     accuracy_table=np.array([[0.45, 0.1], [0.05, 0.4]]),
    ... )
    >>> decisions.consistency, decisions.kappa, decisions.false_positive
    (0.8, 0.6, 0.1)
    """

    consistency_table: Floats
    accuracy_table: Floats

    def __post_init__(self) -> None:
        for name in ("consistency_table", "accuracy_table"):
            object.__setattr__(self, name, _as_table(name, getattr(self, name)))
        if self.consistency_table.shape != self.accuracy_table.shape:
            raise ValueError(
                "the two tables must have the same levels, got shapes "
                f"{self.consistency_table.shape} and {self.accuracy_table.shape}"
            )

    @property
    def n_levels(self) -> int:
        return len(self.consistency_table)

    @property
    def consistency(self) -> float:
        """The share placed in the same level on two sittings."""
        return _proportion(np.trace(self.consistency_table))

    @property
    def chance_agreement(self) -> float:
        """The consistency that two unrelated sittings with the same margins would show."""
        return _proportion(np.trace(self._chance_table()))

    @property
    def kappa(self) -> float:
        """Consistency beyond chance. Raises `UndefinedStatistic` if one level holds everyone."""
        # Summing the disagreements avoids 1 - p, which is all rounding error at an extreme cut.
        differ = ~np.eye(self.n_levels, dtype=bool)
        by_chance = self._chance_table()[differ].sum()
        _require(
            by_chance,
            self.consistency_table,
            "Kappa is undefined, because the model puts practically everyone in one level.",
        )
        return min(float(1 - self.consistency_table[differ].sum() / by_chance), 1.0)

    @property
    def accuracy(self) -> float:
        """The share placed in their true level."""
        return _proportion(np.trace(self.accuracy_table))

    @property
    def false_positive(self) -> float:
        """The share of all examinees placed above their true level."""
        return _proportion(np.triu(self.accuracy_table, 1).sum())

    @property
    def false_negative(self) -> float:
        """The share of all examinees placed below their true level."""
        return _proportion(np.tril(self.accuracy_table, -1).sum())

    @property
    def true_shares(self) -> Floats:
        """The share of examinees truly in each level."""
        return np.array([_proportion(row.sum()) for row in self.accuracy_table])

    @property
    def observed_shares(self) -> Floats:
        """The share of examinees that the accuracy table places in each level."""
        return np.array([_proportion(column.sum()) for column in self.accuracy_table.T])

    def at_cut(self, cut: int) -> "Classification":
        """Collapse to the decision at one cut: below it, or at or above it."""
        _check_index("cut", cut, self.n_levels - 1)
        above = np.arange(self.n_levels) > cut
        sides = np.array([~above, above], dtype=float)
        return Classification(
            consistency_table=sides @ self.consistency_table @ sides.T,
            accuracy_table=sides @ self.accuracy_table @ sides.T,
        )

    def adjusted_to(self, observed: ArrayLike) -> "Classification":
        """Scale the columns of both tables to the counts or shares observed in each level.

        These are BB-CLASS's "actual" tables. The consistency table then sets the form taken
        (columns) against a modelled one (rows), and is no longer symmetric.
        """
        counts = as_frequencies(observed)
        if counts.size != self.n_levels:
            raise ValueError(f"give a count for each of the {self.n_levels} levels")
        for table in self.consistency_table, self.accuracy_table:
            for column in table.T[counts > 0]:
                _require(
                    column.sum(),
                    column,
                    "The tables cannot be adjusted, because the model expects practically nobody "
                    "in a level that holds examinees.",
                )
        shares = counts / counts.sum()
        return Classification(
            consistency_table=_cross_tables.adjusted(self.consistency_table, shares),
            accuracy_table=_cross_tables.adjusted(self.accuracy_table, shares),
        )

    def consistency_in_level(self, level: int) -> float:
        """Of those placed in a level, the share placed there again on a second sitting."""
        return _share_staying(self.consistency_table, level, "is placed")

    def accuracy_in_observed_level(self, level: int) -> float:
        """Of those placed in a level, the share who truly belong there."""
        return _share_staying(self.accuracy_table.T, level, "is placed")

    def accuracy_in_true_level(self, level: int) -> float:
        """Of those who truly belong in a level, the share placed there."""
        return _share_staying(self.accuracy_table, level, "truly belongs")

    def _chance_table(self) -> Floats:
        return np.outer(self.consistency_table.sum(axis=1), self.consistency_table.sum(axis=0))


def hanson_classification(
    model: ScoreModel, cuts: ArrayLike, *, true_cuts: ArrayLike | None = None
) -> Classification:
    """Cross-classify examinees under a beta (compound) binomial model.

    The tables are the model's own, not adjusted to the observed margins.

    Parameters
    ----------
    model
        Usually from `formwise.stats.true_scores.fit_true_scores`; or a Bernstein model.
    cuts
        The lowest number-correct score of each higher level.
    true_cuts
        The same boundaries as proportion-correct true scores; by default ``cuts / n_items``.

    Raises
    ------
    UndefinedStatistic
        If Lord's approximation leaves negative cells totalling over 0.005 in either table.

    References
    ----------
    .. [1] Hanson, B. A. (1991), Eq. 42-50.

    Examples
    --------
    >>> from formwise.stats.true_scores import TrueScoreModel
    >>> model = TrueScoreModel(n_items=40, alpha=2.3, beta=1.4, lower=0.2, upper=0.93, lords_k=1.7)
    >>> decisions = hanson_classification(model, [24])
    >>> round(decisions.consistency, 4), round(decisions.accuracy, 4)
    (0.8562, 0.8958)
    """
    lowest = _cross_tables.as_cuts(cuts, model.n_items)
    shares = lowest / model.n_items if true_cuts is None else true_cuts
    return classification_at(model, lowest - 0.5, true_cuts=shares)


def classification_at(
    model: ScoreModel, boundaries: ArrayLike, *, true_cuts: ArrayLike
) -> Classification:
    """Cross-classify examinees at boundaries that need not fall between two whole scores.

    A score x is spread evenly from x - 0.5 to x + 0.5, so the cut c is the boundary c - 0.5.

    Examples
    --------
    >>> from formwise.stats.true_scores import TrueScoreModel
    >>> uniform = TrueScoreModel(n_items=3, alpha=1, beta=1)
    >>> classification_at(uniform, [2.0], true_cuts=[0.5]).observed_shares
    array([0.625, 0.375])
    """
    consistency, accuracy = _cross_tables.exact(model, boundaries, true_cuts)
    if max(_negative_total(consistency), _negative_total(accuracy)) > _NEGATIVE_SHARE:
        raise UndefinedStatistic(
            "The items differ so much in difficulty that Lord's approximation to the compound "
            "binomial gives clearly negative probabilities at these cuts."
        )
    return Classification(consistency_table=consistency, accuracy_table=accuracy)


def indices_by_cut(
    model: ScoreModel, boundaries: ArrayLike, *, true_cuts: ArrayLike
) -> tuple[Floats, Floats]:
    """Return the consistency and the accuracy of a two-way decision at each of many boundaries.

    The arguments are those of `classification_at`.

    Examples
    --------
    >>> from formwise.stats.true_scores import TrueScoreModel
    >>> uniform = TrueScoreModel(n_items=2, alpha=1, beta=1)
    >>> indices_by_cut(uniform, [0.5, 1.5], true_cuts=[0.5, 1.0])[1].round(4)
    array([0.75  , 0.6667])
    """
    above = _cross_tables.at_or_above(model.n_items, boundaries, true_cuts)
    differ = 2 * (above * (model.two_sitting_distribution() @ (1 - above))).sum(axis=0)
    truly_below = model.true_level_distribution(true_cuts).cumsum(axis=0)
    truly_below, everyone = truly_below[:-1].T, truly_below[-1:].T
    right = (truly_below * (1 - above) + (everyone - truly_below) * above).sum(axis=0)
    return np.clip(1 - differ, 0, 1), np.clip(right, 0, 1)


def _as_table(name: str, values: ArrayLike) -> Floats:
    table = np.array(values, dtype=float)
    if table.ndim != 2 or not table.shape[0] == table.shape[1] >= 2:
        raise ValueError(f"{name} must be square, with 2 or more levels; got shape {table.shape}")
    # The allowance admits a published table, whose cells are rounded.
    if not np.isfinite(table).all() or abs(table.sum() - 1) > 1e-3:
        raise ValueError(f"{name} must hold shares that sum to 1, got a sum of {table.sum()}")
    if _negative_total(table) > _NEGATIVE_SHARE:
        raise ValueError(f"{name} must not hold negative shares, got {table.min()}")
    table.flags.writeable = False
    return table


def _share_staying(table: Floats, level: int, verb: str) -> float:
    _check_index("level", level, len(table))
    row = table[level]
    _require(row.sum(), row, f"Under the model, practically nobody {verb} in this level.")
    return _proportion(row[level] / row.sum())


def _require(total: float, cells: Floats, if_nobody: str) -> None:
    """Refuse a divisor that is empty, or that the negative cells behind it would distort."""
    if total > _NOBODY and _negative_total(cells) <= _NEGATIVE_SHARE * total:
        return
    raise UndefinedStatistic(
        if_nobody
        if total < _RARE
        else "Lord's approximation to the compound binomial gives negative probabilities that "
        "would distort this figure."
    )


def _negative_total(cells: Floats) -> float:
    return float(-cells[cells < 0].sum())


def _proportion(value: float) -> float:
    return min(max(0.0, float(value)), 1.0)


def _check_index(name: str, index: int, count: int) -> None:
    if not 0 <= index < count:
        raise ValueError(f"{name} must be numbered from 0 to {count - 1}, got {index}")
