"""Minimax cut, item selection and test length under the two-parameter logistic model."""

from typing import get_args

import numpy as np

from formwise._analysis.bank import Bank, usable_slope
from formwise._analysis.state import Analysis, attempt
from formwise.errors import InputError, Problem
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.design import Design, LengthCurves, RiskCurves, Selection
from formwise.schemas._settings import design as settings
from formwise.stats import UndefinedStatistic
from formwise.stats.irt_minimax import Losses, risk_curves
from formwise.stats.item_selection import Rule, select_items

_LONGEST = 200  # a larger bank is not itself a test, and its exact distribution is costly
_CURVE_POINTS = 150
_LENGTHS = 12


def study(analysis: Analysis) -> None:
    options, policy = analysis.settings.design, analysis.settings.passing
    if options is None:
        return
    if policy is None or policy.loss_ratio is None:
        raise InputError(
            Problem(
                setting="passing.loss_ratio",
                message="Test design needs the loss ratio.",
                remedy="Give it, or remove [design].",
            )
        )
    losses = Losses(
        zone=options.zone, loss_ratio=policy.loss_ratio, ogive_slopes=options.ogive_slopes
    )
    analysis.results.design = attempt(_design, analysis, options, losses)


def _design(analysis: Analysis, options: settings.Design, losses: Losses) -> Design:
    form = analysis.form
    test = bank = (
        Bank.read(form.data.tables[options.bank]) if options.bank else _own_items(analysis)
    )
    if options.bank and len(bank) > _LONGEST:
        best = select_items(
            bank.a, bank.b, losses, length=_LONGEST, rule="information", method="normal"
        )
        test = bank.take(best.items)
    normal = test.minimax(losses, "normal")
    design = Design(
        bank=options.bank,
        zone=losses.zone,
        loss_ratio=losses.loss_ratio,
        ogive_slopes=losses.ogive_slopes,
        centre=losses.centre,
        items=bank.describe(losses),
        left_out=[] if options.bank else [i.name for i in form.items if i.name not in bank.names],
        test_items=len(test),
        maximum_score=test.maximum_score,
        exact=test.minimax(losses),
        normal=normal,
        normal_attained=test.at_cut(losses, normal.passing_score),
        number_correct=test.minimax(losses, weighted=False),
        curves=_curves(test, losses),
        target=options.target,
    )
    if not options.bank and not design.left_out and form.grid.dichotomous:
        design.raw_passing_score = float(form.grid.score(int(design.number_correct.passing_score)))
        if form.cuts and form.cuts.passing is not None:
            cut = form.cuts.points[form.cuts.passing]
            design.operational = test.at_cut(losses, cut, weighted=False)
    if options.length:
        design.selections = attempt(_selections, bank, losses, options.length)
    if options.target:
        design.shortest = attempt(bank.shortest, losses, options.target)
    if (options.length or options.target) and len(bank) > 1:
        shortest = len(design.shortest.items) if isinstance(design.shortest, Selection) else 0
        wanted = max(options.length or 0, shortest)
        longest = min(len(bank), max(2 * wanted, 10) if wanted else _LONGEST)
        design.by_length = _by_length(bank, losses, longest)
    return design


def _own_items(analysis: Analysis) -> Bank:
    irt = analysis.results.irt
    if irt is None or isinstance(irt, Unavailable):
        raise UndefinedStatistic(
            "No item response model was fitted to this form, and design.bank names no item bank."
        )
    right_wrong = {item.name for item in analysis.form.items if len(item.points) == 2}
    items = [item for item in irt.items if item.item in right_wrong and usable_slope(item.slope)]
    if not items:
        raise UndefinedStatistic("The form has no right/wrong item with a positive slope.")
    return Bank(
        tuple(item.item for item in items),
        np.array([item.slope for item in items]),
        np.array([item.difficulty for item in items]),
    )


def _selections(bank: Bank, losses: Losses, length: int) -> list[Selection]:
    if length > len(bank):
        raise UndefinedStatistic(
            f"The setting design.length asks for {length} items, but there are only {len(bank)} "
            "to choose from."
        )
    return [bank.select(losses, length, rule) for rule in get_args(Rule)]


def _curves(test: Bank, losses: Losses) -> RiskCurves:
    curves = risk_curves(test.a, test.b, losses)
    best = np.maximum(curves.false_positive, curves.false_negative).argmin()
    spread = np.linspace(0, len(curves.cuts) - 1, _CURVE_POINTS).round().astype(int)
    kept = np.union1d(spread, [best])
    return RiskCurves(
        cuts=curves.cuts[kept].tolist(),
        false_positive=curves.false_positive[kept].tolist(),
        false_negative=curves.false_negative[kept].tolist(),
    )


def _by_length(bank: Bank, losses: Losses, longest: int) -> LengthCurves:
    lengths = np.unique(np.linspace(1, longest, _LENGTHS).round().astype(int)).tolist()

    def curve(rule: Rule) -> list[float]:
        top = bank.take(select_items(bank.a, bank.b, losses, length=longest, rule=rule).items)
        tests = (select_items(top.a, top.b, losses, length=n, rule=rule) for n in lengths)
        return [test.minimax.efficiency for test in tests]

    return LengthCurves(
        lengths=lengths, information=curve("information"), item_risk=curve("item_risk")
    )
