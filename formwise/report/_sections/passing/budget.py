"""Tables and charts for the cost of remediation."""

from formwise.report import _format as fmt
from formwise.report._blocks import Table
from formwise.report._charts import Axis, Chart, Marker, Series
from formwise.report._sections.passing import words
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.passing import BudgetStudy, CostCurve, PassingStudies

MODELS = {
    "step": "Step, beta-binomial",
    "linear": "Linear, beta-binomial",
    "normal_step": "Step, normal",
    "normal_ogive": "Ogive, normal",
}


def model_table(study: BudgetStudy) -> Table:
    rows = []
    for model, curve in study.models.items():
        if isinstance(curve, Unavailable):
            cells = [words.cut(curve)] * 3
        else:
            at = curve.cuts.index(curve.passing_score)
            cells = [
                words.cut(curve) if curve.limited else fmt.toned("No limit", "plain"),
                fmt.percent(curve.fail_rate[at]),
                fmt.count(curve.cost_per_examinee[at] * study.examinees),
            ]
        rows.append(words.row([MODELS[model], *cells], model == study.model))
    return fmt.table(
        "budget-models",
        "The highest affordable cut under each cost model",
        ("Cost model", "Highest cut", "Expected to fail", "Expected cost"),
        rows,
    )


def cost_table(curve: CostCurve, examinees: int) -> Table:
    return fmt.table(
        "cost-by-cut",
        "Expected cost of remediation at each cut",
        ("Cut", "Expected to fail", "Per examinee tested", "In all", "Within budget"),
        (
            words.row(
                [
                    name,
                    fmt.percent(curve.fail_rate[at]),
                    fmt.number(curve.cost_per_examinee[at]),
                    fmt.count(curve.cost_per_examinee[at] * examinees),
                    "Yes" if curve.cuts[at] <= curve.passing_score else "No",
                ],
                curve.cuts[at] == curve.passing_score,
            )
            for at, name in enumerate(words.cut_column(curve.cuts))
        ),
    )


def cost_chart(studies: PassingStudies, study: BudgetStudy, curve: CostCurve) -> Chart:
    totals = {
        c: each * study.examinees
        for c, each in zip(curve.cuts, curve.cost_per_examinee, strict=True)
    }
    series = [Series("line", list(totals), list(totals.values()), MODELS[study.model])]
    markers, proposed = [Marker(study.total, "Budget", "y")], set()
    for compared in studies.comparison:
        if isinstance(compared.cut, Unavailable) or compared.method == "budget":
            continue
        if compared.method == "operational":
            markers.append(Marker(compared.cut.passing_score, "Operational"))
        else:
            proposed.add(compared.cut.passing_score)
    if cuts := sorted(proposed):
        series.append(Series("points", cuts, [totals[cut] for cut in cuts], "The methods' cuts", 1))
    axis = Axis("Cut", curve.cuts[0], curve.cuts[-1])
    return Chart(axis, Axis("Expected cost", 0), tuple(series), tuple(markers))
