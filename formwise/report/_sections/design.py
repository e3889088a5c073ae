"""The minimax cut under the two-parameter logistic model, and the choice of items."""

from collections.abc import Iterable, Mapping, Sequence

from formwise.report import _format as fmt
from formwise.report._blocks import Block, Chapter, Figure, Heading, Paragraph, Table
from formwise.report._charts import Axis, Chart, Marker, Series
from formwise.report._prose import Prose
from formwise.report._section import Concern, Context, Method, Section
from formwise.report._sections import _references as refs
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.design import Design, DesignItem, MinimaxCut, Selection

RULES = {"search": "Search", "information": "Information rule", "item_risk": "Huynh's rule"}


def build(context: Context) -> Section | None:
    design, say = context.results.design, context.prose("design")
    if design is None:
        return None
    section = Section("design", "Test design")
    if isinstance(design, Unavailable):
        section.blocks = [Paragraph(say("unavailable", reason=design.unavailable))]
        return section
    cuts = named_cuts(design.exact, design.normal, design.normal_attained, design.number_correct)
    if design.operational:
        cuts["Number correct, in use"] = design.operational
    section.blocks = [
        Paragraph(say("policy", losses=design) + " " + say("overview", d=design)),
        cut_table(cuts, design.test_items, design.ogive_slopes is not None, say),
        Figure(
            "design-risks",
            "Worst risk of each kind of error at each cut on the weighted score",
            say("alt_risks", d=design),
            (_risk_chart(design),),
        ),
        *_choice_of_items(design, say),
    ]
    tests = _tests(design)
    items = item_table(design.items, tests, design.centre, say)
    section.appendices.append(Chapter("design-bank", "Items for test design", (items,), "appendix"))
    if isinstance(design.shortest, Unavailable):
        reason = design.shortest.unavailable
        section.concerns.append(Concern("Target efficiency not reached", reason, "note"))
    section.methods.append(
        Method(
            "Minimax cut and item selection",
            say("method", d=design, selected=bool(tests)),
            (
                "P(right) = 1 / (1 + exp(−a (θ − b)))",
                "Efficiency = 1 − worst risk / [Q / (1 + Q)], where Q is the loss ratio",
            ),
            (refs.HUYNH_SAUNDERS,),
        )
    )
    return section


def named_cuts(
    exact: MinimaxCut, normal: MinimaxCut, attained: MinimaxCut, number_correct: MinimaxCut
) -> dict[str, MinimaxCut]:
    return {
        "Weighted, exact": exact,
        "Weighted, normal approximation": normal,
        "Next attainable score, exact": attained,
        "Number correct, exact": number_correct,
    }


def cut_table(cuts: Mapping[str, MinimaxCut], items: int, ogives: bool, say: Prose) -> Table:
    return fmt.table(
        "design-cuts",
        f"Minimax cuts for a test of {fmt.plural(items, 'item')}",
        ("Score and method", "Cut", "False positive", "False negative", "Worst risk", "Efficiency"),
        (
            (
                name,
                fmt.number(cut.passing_score, 0 if name.startswith("Number") else 2),
                fmt.percent(cut.false_positive),
                fmt.percent(cut.false_negative),
                fmt.coefficient(cut.risk),
                fmt.coefficient(cut.efficiency),
            )
            for name, cut in cuts.items()
        ),
        say("cut_columns", ogives=ogives, no_test_risk=next(iter(cuts.values())).no_test_risk),
    )


def selection_table(tests: Mapping[str, Selection], say: Prose) -> Table:
    return fmt.table(
        "design-selections",
        "Tests chosen from the items",
        ("Choice", "Items", "Weighted cut", "Efficiency", "Normal approximation"),
        (
            (
                name,
                fmt.count(len(test.items)),
                fmt.number(test.exact.passing_score),
                fmt.coefficient(test.exact.efficiency),
                fmt.coefficient(test.normal.efficiency),
            )
            for name, test in tests.items()
        ),
        say("rules") if any(test.rule != "search" for test in tests.values()) else "",
    )


def item_table(
    items: Iterable[DesignItem], tests: Mapping[str, Selection], centre: float, say: Prose
) -> Table:
    chosen = [set(test.items) for test in tests.values()]
    return fmt.table(
        "design-items",
        "Item parameters" + (", and the tests that use each item" if tests else ""),
        ("Item", "Slope (a)", "Difficulty (b)", "Weight", "Item risk", "Information", *tests),
        (
            (
                item.item,
                fmt.coefficient(item.a),
                fmt.coefficient(item.b),
                fmt.number(item.weight),
                fmt.coefficient(item.item_risk),
                fmt.coefficient(item.information),
                *("Yes" if item.item in test else "" for test in chosen),
            )
            for item in items
        ),
        say("item_columns", centre=centre),
    )


def by_rule(selections: Sequence[Selection]) -> dict[str, Selection]:
    return {RULES[selection.rule]: selection for selection in selections}


def _tests(design: Design) -> dict[str, Selection]:
    tests = by_rule(design.selections) if isinstance(design.selections, list) else {}
    if isinstance(design.shortest, Selection):
        tests["Shortest"] = design.shortest
    return tests


def _choice_of_items(design: Design, say: Prose) -> list[Block]:
    sentences = []
    if isinstance(design.selections, list):
        sentences.append(say("selected", test=design.selections[0], bank=len(design.items)))
    if isinstance(design.shortest, Selection):
        sentences.append(say("shortest", test=design.shortest, target=design.target))
    for part in design.selections, design.shortest:
        if isinstance(part, Unavailable):
            sentences.append(part.unavailable)
    if not sentences:
        return []
    blocks: list[Block] = [Heading("Choosing the items"), Paragraph(" ".join(sentences))]
    if tests := _tests(design):
        blocks.append(selection_table(tests, say))
    if curves := design.by_length:
        searched = [test for test in tests.values() if test.rule == "search"]
        series = [
            Series("line", curves.lengths, curves.information, RULES["information"]),
            Series("line", curves.lengths, curves.item_risk, RULES["item_risk"], 1, dashed=True),
        ]
        if searched:
            lengths = [len(test.items) for test in searched]
            efficiencies = [test.exact.efficiency for test in searched]
            series.append(Series("points", lengths, efficiencies, RULES["search"], 2))
        markers = (Marker(design.target, "Target", "y"),) if design.target else ()
        chart = Chart(Axis("Items"), Axis("Efficiency", high=1), tuple(series), markers)
        alt = say("alt_lengths", curves=curves)
        blocks.append(Figure("design-lengths", "Exact efficiency by test length", alt, (chart,)))
    return blocks


def _risk_chart(design: Design) -> Chart:
    curves = design.curves
    return Chart(
        Axis("Cut on the weighted score", 0, curves.cuts[-1]),
        Axis("Worst risk", 0),
        (
            Series("line", curves.cuts, curves.false_positive, "Passing a non-master"),
            Series("line", curves.cuts, curves.false_negative, "Failing a master", 1, dashed=True),
        ),
        (
            Marker(design.exact.passing_score, "Minimax cut"),
            Marker(design.exact.no_test_risk, "No test", "y"),
        ),
    )
