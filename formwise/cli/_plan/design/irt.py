"""``formwise plan irt-minimax``, ``select-items`` and ``test-length``."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from formwise.cli._answer import AsJson, answer, calculating
from formwise.cli._plan.flags import LossRatio, positive, proportion

if TYPE_CHECKING:
    from formwise._analysis.bank import Bank
    from formwise.schemas._results.design import Selection
    from formwise.stats.irt_minimax import Losses


def _with_width(zone: tuple[float, float]) -> tuple[float, float]:
    if not -math.inf < zone[0] < zone[1] < math.inf:
        raise typer.BadParameter(
            f"the indifference zone from {zone[0]:g} to {zone[1]:g} is empty or endless; give a "
            "lower ability and then a higher one."
        )
    return zone


BankFile = Annotated[
    Path, typer.Argument(help="Items, with columns item, a and b (logistic, no factor of 1.7).")
]
Zone = Annotated[
    tuple[float, float],
    typer.Option(
        callback=_with_width, help="Indifference zone: best non-master's ability, weakest master's."
    ),
]
OgiveSlopes = Annotated[
    tuple[float, float] | None,
    typer.Option(
        callback=positive,
        help="Use ogive losses of passing and of failing, centred on the ends of the zone.",
    ),
]
Method = Annotated[
    Literal["exact", "normal"],
    typer.Option(help="The score's exact distribution, or its normal approximation."),
]


def irt_minimax(
    bank: BankFile,
    zone: Zone,
    loss_ratio: LossRatio,
    ogive_slopes: OgiveSlopes = None,
    method: Method = "exact",
    as_json: AsJson = False,
) -> None:
    """The minimax cut and its efficiency for a test of two-parameter logistic items."""
    with calculating():
        from formwise.report._prose import Prose
        from formwise.report._sections.design import cut_table, named_cuts

        test, losses = _read(bank, zone, loss_ratio, ogive_slopes)
        normal = test.minimax(losses, "normal")
        cuts = {
            "exact": test.minimax(losses),
            "normal": normal,
            "normal_attained": test.at_cut(losses, normal.passing_score),
            "number_correct": test.minimax(losses, weighted=False),
        }
        say, best = Prose("design"), cuts[method]
        result = best.model_dump() | _inputs(losses, method) | {"maximum_score": test.maximum_score}
        parts = [
            say("policy", losses=losses),
            say("best_cut", cut=best, maximum=test.maximum_score),
        ]
        table = cut_table(named_cuts(*cuts.values()), len(test), bool(ogive_slopes), say)
        answer(result | cuts, [*parts, table], as_json=as_json)


def select_items(
    bank: BankFile,
    length: Annotated[int, typer.Option("--items", min=1, help="How many items to select.")],
    zone: Zone,
    loss_ratio: LossRatio,
    ogive_slopes: OgiveSlopes = None,
    rule: Annotated[
        Literal["search", "information", "item_risk"],
        typer.Option(help="Whose test to give; item_risk is Huynh's rule. All three are compared."),
    ] = "search",
    method: Method = "exact",
    as_json: AsJson = False,
) -> None:
    """Choose the items of a mastery test from a bank."""
    with calculating():
        from formwise.report._prose import Prose
        from formwise.report._sections.design import RULES, by_rule

        items, losses = _read(bank, zone, loss_ratio, ogive_slopes)
        if length > len(items):
            raise typer.BadParameter(f"the bank has only {len(items)} items.", param_hint="--items")
        rules: tuple[Any, ...] = tuple(RULES)
        tests = by_rule([items.select(losses, length, each, method) for each in rules])
        chosen = tests[RULES[rule]]
        verdict = Prose("design")("selected", test=chosen, bank=len(items), method=method)
        _answer(items, losses, method, chosen, tests, verdict, as_json)


def shortest_test(
    bank: BankFile,
    target: Annotated[float, typer.Option(callback=proportion, help="The efficiency to reach.")],
    zone: Zone,
    loss_ratio: LossRatio,
    ogive_slopes: OgiveSlopes = None,
    method: Method = "exact",
    as_json: AsJson = False,
) -> None:
    """The shortest test from a bank that reaches a target efficiency."""
    with calculating():
        from formwise.report._prose import Prose
        from formwise.stats import UndefinedStatistic

        items, losses = _read(bank, zone, loss_ratio, ogive_slopes)
        try:
            chosen = items.shortest(losses, target, method)
        except UndefinedStatistic as reason:
            remedy = "Lower the target, widen the zone or add items."
            raise typer.BadParameter(f"{reason} {remedy}", param_hint="--target") from None
        verdict = Prose("design")("shortest", test=chosen, target=target, method=method)
        _answer(items, losses, method, chosen, {"Shortest": chosen}, verdict, as_json)


def _read(
    path: Path, zone: tuple[float, float], loss_ratio: float, slopes: tuple[float, float] | None
) -> tuple["Bank", "Losses"]:
    from formwise._analysis.bank import Bank
    from formwise.readers import read_table
    from formwise.stats.irt_minimax import Losses

    bank = Bank.read(read_table(path, str(path)))
    return bank, Losses(zone=zone, loss_ratio=loss_ratio, ogive_slopes=slopes)


def _inputs(losses: "Losses", method: str) -> dict[str, Any]:
    given = {name: value for name, value in asdict(losses).items() if value is not None}
    return {"method": method, **given, "centre": losses.centre}


def _answer(
    bank: "Bank",
    losses: "Losses",
    method: str,
    chosen: "Selection",
    tests: dict[str, "Selection"],
    verdict: str,
    as_json: bool,
) -> None:
    from formwise.report._prose import Prose
    from formwise.report._sections.design import item_table, selection_table

    say, items = Prose("design"), bank.describe(losses)
    used = {name for test in tests.values() for name in test.items}
    result = {
        **getattr(chosen, method).model_dump(),
        "length": len(chosen.items),
        **chosen.model_dump(),
        **_inputs(losses, method),
        "selections": list(tests.values()),
        "bank": items,
    }
    tables = [
        selection_table(tests, say),
        item_table([item for item in items if item.item in used], tests, losses.centre, say),
    ]
    answer(result, [say("policy", losses=losses), verdict, *tables], as_json=as_json)
