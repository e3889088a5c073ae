"""Choose the items of a mastery test from a bank, and find the shortest test that will do.

Tests are judged by their minimax efficiency, as in `formwise.stats.irt_minimax`.

References
----------
.. [1] Huynh, H. (1980). Selecting items and setting passing scores for mastery tests based on the
   two-parameter logistic model. In H. Huynh & J. C. Saunders, Solutions for some technical
   problems in domain-referenced mastery testing (ERIC ED 320 928), paper 17.
"""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from formwise.stats import UndefinedStatistic
from formwise.stats._ability_losses import (
    Losses,
    candidate_abilities,
    log_losses,
    points_around,
    regret,
)
from formwise.stats._arrays import Floats, check_proportion
from formwise.stats._weighted_scores import Items, Tail, balance
from formwise.stats.irt_minimax import CutRisk, minimax_cut

__all__ = ["Selection", "item_information", "item_risks", "select_items", "shortest_test"]

Rule = Literal["search", "information", "item_risk"]
Criterion = Literal["exact", "normal"]
_Places = NDArray[np.intp]

# A round of swaps screens the weakest items in the test against the strongest outside it by the
# normal approximation, and judges the most promising in full.
_WEAKEST, _STRONGEST, _SHORTLIST = 25, 40, 60
_ROUNDS_TIMES_LENGTH = 150  # a round costs more on a long test, and gains less
_SHORT = 15  # up to this length the worse rule's test is improved as well
_MISSES = 3  # lengths in a row that miss the target before the search stops shortening
_CHEAP_LENGTH = 10  # longer tests count for more against max_tests


@dataclass(frozen=True)
class Selection:
    """A test drawn from a bank."""

    items: tuple[int, ...]
    """Places in the bank, from 0, in rising order."""
    minimax: CutRisk
    proven: bool = False
    """Whether every rival was ruled out: all tests of this length, or all shorter tests."""


def item_information(slopes: ArrayLike, difficulties: ArrayLike, *, ability: float) -> Floats:
    """Each item's Fisher information at one ability.

    Examples
    --------
    >>> item_information([1.0, 2.0], [0.0, 0.0], ability=0.0).tolist()
    [0.25, 1.0]
    """
    return Items.checked(slopes, difficulties).item_moments(np.array([ability], float))[1][:, 0]


def item_risks(slopes: ArrayLike, difficulties: ArrayLike, losses: Losses) -> Floats:
    """Huynh's delta: the worst expected loss of passing on each item alone. Lower is better.

    Examples
    --------
    >>> item_risks([1.0], [0.0], Losses(zone=(0, 1), loss_ratio=1)).tolist()
    [0.5]
    """
    bank = Items.checked(slopes, difficulties)
    if losses.ogive_slopes is None:
        right, wrong = bank.chances(np.array(losses.zone, float))
        return np.maximum(right[:, 0], losses.loss_ratio * wrong[:, 1])
    return np.array(
        [_ogive_risk(bank.take(np.array([i])), losses) for i in range(bank.slopes.size)]
    )


def select_items(
    slopes: ArrayLike,
    difficulties: ArrayLike,
    losses: Losses,
    *,
    length: int,
    rule: Rule = "search",
    method: Criterion = "exact",
    max_tests: int = 5000,
) -> Selection:
    """Choose ``length`` items.

    Parameters
    ----------
    rule
        ``item_risk`` is the paper's rule: the least `item_risks`. ``information`` takes the
        most informative items at ``losses.centre``. ``search`` tries every test when there are
        few enough; otherwise it improves the rules' tests by a bounded number of swaps, so it is
        never worse than either.
    method
        How a test's efficiency is computed. The normal approximation is poor for short tests.
    max_tests
        Every test is tried when there are at most this many. One of more than ten items counts
        as a tenth of its length.

    Examples
    --------
    >>> losses = Losses(zone=(-0.5, 0.5), loss_ratio=1)
    >>> best = select_items([1, 2, 2, 2], [0, 0, 0.1, 3], losses, length=1)
    >>> best.items, best.proven
    ((1,), True)
    """
    search = _Search(slopes, difficulties, losses, method)
    if not 1 <= length <= search.size:
        raise ValueError(f"length must be from 1 to the bank's {search.size} items, got {length}")
    if rule == "search":
        return search.best(length, exhaustive=search.work(length) <= max_tests)
    if rule not in search.ranks:
        raise ValueError(f"rule must be search, information or item_risk, got {rule!r}")
    return search.judge(search.ranks[rule][:length])


def shortest_test(
    slopes: ArrayLike,
    difficulties: ArrayLike,
    losses: Losses,
    *,
    target: float,
    method: Criterion = "exact",
    max_tests: int = 5000,
    max_length: int = 200,
) -> Selection:
    """The shortest test found, of ``max_length`` items or fewer, that reaches ``target``.

    Lengths are exhausted from 1 upward for as long as ``max_tests`` allows in all. Beyond that,
    the search starts where the information rule reaches the target, and shortens the test until
    three lengths in a row miss it: exact efficiency need not rise with length.

    Raises
    ------
    UndefinedStatistic
        If no test that reaches the target is found.

    Examples
    --------
    >>> losses = Losses(zone=(-1, 1), loss_ratio=1)
    >>> found = shortest_test([1.0] * 8, [0.0] * 8, losses, target=0.7)
    >>> len(found.items), found.proven
    (5, True)
    """
    check_proportion("target", target)
    search = _Search(slopes, difficulties, losses, method)
    if max_length < 1:
        raise ValueError(f"max_length must be at least 1, got {max_length}")
    longest, ruled_out, spent = min(search.size, max_length), 0, 0.0
    while ruled_out < longest and (spent := spent + search.work(ruled_out + 1)) <= max_tests:
        best = search.best(ruled_out + 1, exhaustive=True)
        if best.minimax.efficiency >= target:
            return best
        ruled_out += 1

    found, misses = None, 0
    for length in range(search.length_reaching(target, longest), ruled_out, -1):
        best = search.best(length, exhaustive=False)
        if best.minimax.efficiency >= target:
            found, misses = best, 0
        elif (misses := misses + 1) == _MISSES:
            break
    if found is None:
        whole = search.judge(search.ranks["information"][:longest]).minimax.efficiency
        verdict = "reaches" if ruled_out == longest else "was found to reach"
        tried = (
            "all of them together" if longest == search.size else f"the {longest} most informative"
        )
        raise UndefinedStatistic(
            f"No test of up to {longest} of these items {verdict} an efficiency of {target:g}; "
            f"{tried} give {whole:.3f}."
        )
    return replace(found, proven=len(found.items) == ruled_out + 1)


class _Search:
    def __init__(
        self, slopes: ArrayLike, difficulties: ArrayLike, losses: Losses, method: Criterion
    ) -> None:
        if method not in ("exact", "normal"):
            raise ValueError(f"method must be exact or normal, got {method!r}")
        self.bank, self.losses, self.method = Items.checked(slopes, difficulties), losses, method
        a, b = self.bank.slopes, self.bank.difficulties
        self.size = len(a)
        # Ties are broken by the parameters, so that the order of the bank decides nothing.
        information = item_information(a, b, ability=losses.centre)
        self.ranks = {
            "information": np.lexsort([b, a, -information]),
            "item_risk": np.lexsort([b, a, item_risks(a, b, losses)]),
        }

    def work(self, length: int) -> float:
        return min(math.comb(self.size, length), 10**18) * max(1, length / _CHEAP_LENGTH)

    def judge(self, places: _Places) -> Selection:
        test = self.bank.take(places)
        minimax = minimax_cut(test.slopes, test.difficulties, self.losses, method=self.method)
        return Selection(tuple(sorted(places.tolist())), minimax)

    def best(self, length: int, *, exhaustive: bool) -> Selection:
        starts = [self.judge(rank[:length]) for rank in self.ranks.values()]
        if exhaustive:
            tests = np.array(list(combinations(self.ranks["information"], length)))
            return replace(self._improve(starts[0], tests), proven=True)
        starts.sort(key=lambda found: found.minimax.risk)
        if length > _SHORT or starts[0].items == starts[1].items:
            starts.pop()
        return min(map(self._swap, starts), key=lambda found: found.minimax.risk)

    def length_reaching(self, target: float, longest: int) -> int:
        """A length at which the information rule reaches the target, else the longest."""

        def reaches(length: int) -> bool:
            return self.judge(self.ranks["information"][:length]).minimax.efficiency >= target

        short, long = 0, 1
        while long < longest and not reaches(long):
            short, long = long, min(2 * long, longest)
        while long - short > 1:
            middle = (short + long) // 2
            short, long = (short, middle) if reaches(middle) else (middle, long)
        return long

    def _swap(self, best: Selection) -> Selection:
        rank = self.ranks["information"]
        for _ in range(max(2, _ROUNDS_TIMES_LENGTH // len(best.items))):
            chosen = np.isin(rank, best.items)
            inside, outside = rank[chosen], rank[~chosen][:_STRONGEST]
            if not outside.size:
                break
            leaving = np.repeat(np.arange(len(inside))[-_WEAKEST:], len(outside))
            tests = np.tile(inside, (len(leaving), 1))
            tests[np.arange(len(tests)), leaving] = np.resize(outside, len(tests))
            promising = np.argsort(self._normal_risks(best, tests), kind="stable")[:_SHORTLIST]
            better = self._improve(best, tests[promising])
            if better is best:
                break
            best = better
        return best

    def _improve(self, best: Selection, tests: _Places) -> Selection:
        # A test's risk at the incumbent's two worst abilities is a floor under its worst risk
        # (and equal to it under constant losses), so few tests need judging in full.
        floors = (self._exact_risks if self.method == "exact" else self._normal_risks)(best, tests)
        for place in np.argsort(floors, kind="stable"):
            needed = best.minimax.risk * (1 - 1e-9)
            if floors[place] >= needed:
                break
            if (rival := self.judge(tests[place])).minimax.risk < needed:
                best = rival
        return best

    def _worst_case(self, best: Selection) -> tuple[Floats, Floats]:
        abilities = np.array([best.minimax.lower_ability, best.minimax.upper_ability])
        return abilities, regret(self.losses, abilities)

    def _exact_risks(self, best: Selection, tests: _Places) -> Floats:
        abilities, costs = self._worst_case(best)
        rates = (self.bank.take(test).error_rates(abilities[:1], abilities[1:]) for test in tests)
        return np.array([np.maximum(costs[0] * up, costs[1] * down).min() for up, down in rates])

    def _normal_risks(self, best: Selection, tests: _Places) -> Floats:
        abilities, costs = self._worst_case(best)
        means, variances = (each[tests].sum(axis=1) for each in self.bank.item_moments(abilities))
        passing = Tail(means[:, :1], np.sqrt(variances[:, :1]), costs[:1], -1)
        failing = Tail(means[:, 1:], np.sqrt(variances[:, 1:]), costs[1:], 1)
        return np.exp(passing.log_risks(balance(passing, failing))[:, 0])


def _ogive_risk(item: Items, losses: Losses) -> float:
    near_item = item.difficulties + np.linspace(-8, 8, 33) / item.slopes
    abilities = np.concatenate([*candidate_abilities(losses), near_item])
    for _ in range(6):
        right, wrong = item.chances(abilities)
        passing, failing = np.exp(log_losses(losses, abilities))
        risks = passing * right[0] + failing * wrong[0]
        abilities = np.append(abilities, points_around(abilities, int(risks.argmax())))
    return float(risks.max())
