"""Tables and charts for the cuts that judges' ratings imply."""

from collections import Counter

from formwise.report import _format as fmt
from formwise.report._blocks import Table
from formwise.report._charts import Axis, Chart, Marker, Series
from formwise.report._sections.passing import words
from formwise.schemas._results.passing import JudgesStudy


def panel_table(method: str, study: JudgesStudy) -> Table:
    rated = study.pass_rate is not None
    return fmt.table(
        f"{method}-panels",
        f"{words.METHODS[method]}: the judges' scores for a borderline examinee",
        ["Panel", "Judges", "Mean", "Median", "SD", "SE of mean", "Cut", *["Pass rate"] * rated],
        (
            [
                panel.panel or "All judges",
                fmt.count(panel.judges),
                *map(fmt.number, (panel.mean, panel.median, panel.sd, panel.standard_error)),
                words.cut(panel),
                *[fmt.percent(panel.pass_rate)] * rated,
            ]
            for panel in (study, *study.panels)
        ),
    )


def judge_table(method: str, study: JudgesStudy) -> Table:
    several = bool(study.panels)
    return fmt.table(
        f"{method}-judges",
        f"{words.METHODS[method]}: each judge's score and cut",
        ["Judge", *["Panel"] * several, "Score", "Cut"],
        (
            [j.judge, *[j.panel or ""] * several, fmt.number(j.score), fmt.score(j.passing_score)]
            for j in study.scores
        ),
    )


def judge_chart(method: str, study: JudgesStudy) -> Chart:
    counts = Counter(judge.passing_score for judge in study.scores)
    cuts, most = sorted(counts), max(counts.values())
    ticks = [(float(n), str(n)) for n in range(0, most + 1, 1 + most // 6)]
    return Chart(
        Axis("Judge's cut", cuts[0] - 2, cuts[-1] + 2),
        Axis("Judges", 0, ticks=ticks),
        (Series("bars", cuts, [counts[cut] for cut in cuts]),),
        (Marker(study.passing_score, "Cut"),),
        words.METHODS[method],
    )
