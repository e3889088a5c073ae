"""How much of the cost of wrong decisions the test removes."""

from formwise.report import _format as fmt
from formwise.report._blocks import Figure, Paragraph, Table
from formwise.report._charts import Axis, Chart, Marker, Series
from formwise.report._prose import Prose
from formwise.report._section import Concern, Context, Method, Section
from formwise.report._sections import _references as refs
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.design import Efficiency, LossEfficiency


def build(context: Context) -> Section | None:
    study, say = context.results.efficiency, context.prose("efficiency")
    if study is None:
        return None
    section = Section("efficiency", "Efficiency of the decisions")
    if isinstance(study, Unavailable):
        section.blocks = [Paragraph(say("unavailable", reason=study.unavailable))]
        return section
    lead = study.losses[0]
    section.blocks = [
        Paragraph(overview(study, say)),
        *tables(study, say),
        Figure(
            "efficiency-by-cut",
            f"Efficiency at each possible passing score, under {lead.loss} loss",
            say("alt", e=study, lead=lead),
            (_chart(study),),
        ),
        Paragraph(say("limits"), "note"),
    ]
    if study.cut_given and _worse_than_no_test(lead):
        text = say("worse", e=study, lead=lead)
        section.concerns.append(Concern("The cut costs more than it saves", text, "review"))
    section.methods.append(
        Method(
            "Decision efficiency",
            say("method", e=study),
            (
                "ε₁ = δ = 1 − risk / random risk",
                "ε₂ = 1 − risk / maximum risk",
                "ε = 1 − least risk / min(risk of passing all, risk of failing all)",
            ),
            (refs.HUYNH_SAUNDERS, refs.LIVINGSTON_WINGERSKY),
        )
    )
    return section


def overview(study: Efficiency, say: Prose) -> str:
    return say("overview", e=study, lead=study.losses[0])


def tables(study: Efficiency, say: Prose) -> list[Table]:
    cells, cut = study.cells, fmt.score(study.passing_score)
    return [
        fmt.table(
            "efficiency-cells",
            f"True status and decision at a passing score of {cut}, under the model",
            ("True status", "Pass", "Fail"),
            [
                ("Master", fmt.percent(cells.true_positive), fmt.percent(cells.false_negative)),
                ("Non-master", fmt.percent(cells.false_positive), fmt.percent(cells.true_negative)),
            ],
            say("cells_note"),
        ),
        fmt.table(
            "efficiency",
            f"Risk and efficiency at a passing score of {cut}, with a loss ratio of "
            f"{fmt.score(study.loss_ratio)}",
            (
                "Loss",
                "Risk",
                "Random risk",
                "Maximum risk",
                "Against chance (ε₁)",
                "Against always wrong (ε₂)",
                "Best cut",
                "Against no test (ε)",
            ),
            (
                (
                    _loss_name(loss),
                    *(fmt.number(r, 5) for r in (loss.risk, loss.random_risk, loss.maximum_risk)),
                    fmt.coefficient(loss.corrected_efficiency),
                    fmt.coefficient(loss.raw_efficiency),
                    "Fail all" if loss.best_cut == study.cuts[-1] else fmt.score(loss.best_cut),
                    fmt.coefficient(loss.best_efficiency),
                )
                for loss in study.losses
            ),
            say("columns"),
            say("livingston_wingersky", e=study),
        ),
    ]


def _worse_than_no_test(loss: LossEfficiency) -> bool:
    """Whether passing everyone or failing everyone has the lower risk, beyond rounding."""
    untested = [value for value in (loss.raw_by_cut[0], loss.raw_by_cut[-1]) if value is not None]
    return isinstance(loss.raw_efficiency, float) and max(untested) > loss.raw_efficiency + 1e-9


def _loss_name(loss: LossEfficiency) -> str:
    if loss.loss == "power":
        return f"Powers {fmt.listing(map(fmt.score, loss.powers))}"
    if loss.loss == "referral":
        return f"Later task, slope {fmt.score(loss.referral_slope)}"
    return loss.loss.capitalize()


def _chart(study: Efficiency) -> Chart:
    lead = study.losses[0]
    labels = {lead.best_cut: "Least risk"}
    if study.cut_given:
        same = study.passing_score == lead.best_cut
        labels[study.passing_score] = "In use, least risk" if same else "In use"
    return Chart(
        Axis("Passing score", study.cuts[0], study.cuts[-1]),
        Axis("Efficiency", 0, 1),
        (
            Series("line", study.cuts, lead.corrected_by_cut, "ε₁: against chance", bold=True),
            Series("line", study.cuts, lead.raw_by_cut, "ε₂: against always wrong", 1, dashed=True),
        ),
        tuple(Marker(cut, label) for cut, label in sorted(labels.items())),
    )
