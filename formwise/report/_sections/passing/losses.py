"""Tables and charts for the cuts that follow from a true cut and a loss ratio."""

from collections.abc import Mapping, Sequence

from formwise.report import _format as fmt
from formwise.report._blocks import Cell, Table
from formwise.report._charts import Axis, Chart, Marker, Series
from formwise.report._sections.passing import words
from formwise.schemas._results import passing as records
from formwise.schemas._results.base import Unavailable


def risk_table(study: records.MinimaxStudy) -> Table:
    columns = words.cut_column(study.cuts), study.false_positive_risk, study.false_negative_risk
    chosen = study.cuts.index(study.passing_score)
    return fmt.table(
        "minimax-risks",
        "Minimax: the worst expected loss at each cut",
        ("Cut", "From false positives", "From false negatives", "The larger"),
        (
            words.row([cut, *(fmt.number(risk, 4) for risk in (*risks, max(risks)))], at == chosen)
            for at, (cut, *risks) in enumerate(zip(*columns, strict=True))
        ),
    )


def risk_chart(study: records.MinimaxStudy) -> Chart:
    return Chart(
        Axis("Cut", study.cuts[0], study.cuts[-1]),
        Axis("Worst expected loss", 0),
        (
            Series("line", study.cuts, study.false_positive_risk, "False positives"),
            Series("line", study.cuts, study.false_negative_risk, "False negatives", 1, True),
        ),
        (Marker(study.passing_score, "Minimax"),),
        "Worst case at each cut",
    )


def mastery_table(studies: Mapping[str, records.BayesStudy]) -> Table:
    scores = next(iter(studies.values())).scores
    return fmt.table(
        "mastery-by-score",
        "The chance of mastery at each score",
        ("Score", *(words.METHODS[name] for name in studies)),
        (
            [
                fmt.score(score),
                *(
                    fmt.toned(
                        fmt.percent(study.mastery_probability[at]),
                        "strong" if score == study.passing_score else "plain",
                    )
                    for study in studies.values()
                ),
            ]
            for at, score in enumerate(scores)
        ),
    )


def mastery_chart(studies: records.PassingStudies, loss_ratio: float) -> Chart | None:
    curves = []
    for colour, name in enumerate(("empirical_bayes", "bayesian", "normal")):
        study, label = getattr(studies, name), words.METHODS[name]
        if isinstance(study, records.BayesStudy):
            x, y = study.scores, study.mastery_probability
        elif isinstance(study, records.NormalStudy):
            x, y = _curve(study)
        else:
            continue
        curves.append(Series("line", x, y, label, colour, dashed=name == "bayesian"))
    if not curves:
        return None
    return _chance_chart(curves, "Chance of mastery", loss_ratio, "Chance of mastery at each score")


def fit_chart(fit: records.BetaFit, scores: Sequence[float]) -> Chart:
    return Chart(
        Axis("Raw score"),
        Axis("Examinees", 0, percent=True),
        (
            Series("bars", scores, fit.observed, "Observed", "muted"),
            Series("line", scores, fit.fitted, "Beta-binomial"),
        ),
    )


def referral_chart(study: records.ReferralStudy, loss_ratio: float) -> Chart:
    series = [Series("line", *_curve(study), "Success curve")]
    if seen := study.outcomes:
        series += [
            Series("points", seen.scores, seen.proportions, "Observed", "muted"),
            Series("line", seen.scores, seen.pooled_proportions, "Pooled", 1, dashed=True),
        ]
    return _chance_chart(series, "Chance of later success", loss_ratio)


def outcomes_table(seen: records.ReferralOutcomes) -> Table:
    columns = seen.scores, seen.examinees, seen.proportions, seen.pooled_proportions
    return fmt.table(
        "referral-outcomes",
        "Success at the referral task, by score",
        ("Score", "Examinees", "Succeeded", "Pooled"),
        (
            [fmt.score(score), fmt.count(count), fmt.percent(share), fmt.percent(pooled)]
            for score, count, share, pooled in zip(*columns, strict=True)
        ),
    )


def candidates_table(candidates: Sequence[records.CandidateCut]) -> Table:
    return fmt.table(
        "implied-loss-ratios",
        "The loss ratio that each cut implies",
        ("Cut", "Chance of success at the cut", "Implied loss ratio"),
        (
            [
                fmt.score(c.cut),
                fmt.percent(c.success_probability),
                words.ratio(c.implied_loss_ratio),
            ]
            for c in candidates
        ),
    )


def variants_table(
    variants: Sequence[records.PolicyVariant], policy: tuple[float, float], note: str
) -> Table:
    names = [
        name
        for name in variants[0].cuts
        if any(not isinstance(variant.cuts[name], Unavailable) for variant in variants)
    ]
    paired = variants[0].bayes_agreement is not None
    return fmt.table(
        "policy-variants",
        "Cuts, with pass rates, under neighbouring policies",
        ["True cut", "Loss ratio", *map(words.METHODS.__getitem__, names), *["Alike"] * paired],
        (
            words.row(
                [
                    fmt.percent(variant.true_cut),
                    fmt.score(variant.loss_ratio),
                    *(_cut_with_rate(variant.cuts[name]) for name in names),
                    *[fmt.percent(variant.bayes_agreement)] * paired,
                ],
                (variant.true_cut, variant.loss_ratio) == policy,
            )
            for variant in variants
        ),
        note,
    )


def _cut_with_rate(found: records.PassingScore | Unavailable) -> Cell:
    if isinstance(found, Unavailable) or found.passes:
        return words.cut(found)
    return Cell(f"{words.cut(found)} ({fmt.percent(found.pass_rate, 0)})", kind="number")


def _curve(study: records.NormalStudy) -> tuple[list[float], list[float]]:
    return [c.cut for c in study.candidates], [c.success_probability for c in study.candidates]


def _chance_chart(series: list[Series], label: str, loss_ratio: float, title: str = "") -> Chart:
    return Chart(
        Axis("Raw score", series[0].x[0], series[0].x[-1]),
        Axis(label, 0, 1, percent=True),
        tuple(series),
        (Marker(1 / (1 + loss_ratio), "Break-even", "y"),),
        title,
    )
