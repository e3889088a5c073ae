"""From judges' scores to panels' cuts, and how far those agree."""

from collections.abc import Sequence
from itertools import combinations

from formwise._analysis.passing.files import Judge
from formwise._analysis.passing.scale import CutScale, cross_table
from formwise._analysis.state import attempt
from formwise.schemas._results import passing as records
from formwise.schemas._settings.passing import Angoff
from formwise.stats.judges import achievement_correlation, compare_panels, summarise_panel


def study_judges(
    scale: CutScale, judges: Sequence[Judge], settings: Angoff, operational: int | None = None
) -> records.JudgesStudy:
    cuts = {judge: float(scale.cuts[scale.at_or_above(judge.score)]) for judge in judges}

    def summary(name: str | None) -> records.PanelResult:
        members = [judge for judge in judges if name in (None, judge.panel)]
        panel = summarise_panel([cuts[j] if settings.round_judges else j.score for j in members])
        return records.PanelResult(
            **scale.placed(scale.at_or_above(getattr(panel, settings.average))),
            panel=name,
            judges=panel.judges,
            mean=panel.mean,
            median=panel.median,
            sd=attempt(panel.sd),
            standard_error=attempt(panel.standard_error),
        )

    names = sorted({judge.panel for judge in judges if judge.panel})
    study = records.JudgesStudy(
        **dict(summary(None)),
        average=settings.average,
        round_judges=settings.round_judges,
        scores=[
            records.JudgeScore(judge=j.name, panel=j.panel, score=j.score, passing_score=cuts[j])
            for j in judges
        ],
        panels=[summary(name) for name in names] if len(names) > 1 else [],
    )
    for first, second in combinations(names, 2):
        test = compare_panels(*([cuts[j] for j in judges if j.panel == p] for p in (first, second)))
        study.tests.append(records.PanelTest(first=first, second=second, **vars(test)))
    if judges[0].achievement is not None:
        study.achievement = attempt(_achievement, judges, list(cuts.values()))
    if scale.frequencies is not None:
        standards = [("All judges", scale.at_or_above(study.passing_score))]
        standards += [
            (f"Panel {p.panel}", scale.at_or_above(p.passing_score)) for p in study.panels
        ]
        pairs = list(combinations(standards[1:], 2))
        if operational is not None:
            pairs += [(standard, ("Operational cut", operational)) for standard in standards]
        study.agreement = [cross_table(a, b, scale.crossed(x, y)) for (a, x), (b, y) in pairs]
    return study


def _achievement(judges: Sequence[Judge], cuts: Sequence[float]) -> records.Achievement:
    found = achievement_correlation(cuts, [judge.achievement or 0 for judge in judges])
    return records.Achievement(correlation=found.estimate, p_value=found.p_value)
