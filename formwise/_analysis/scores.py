"""The first results of a form: its sample, make-up, score distributions and levels."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.cuts import Cuts
from formwise._analysis.scoring import ScoredForm
from formwise._analysis.state import Analysis, attempt
from formwise._data.items import Item
from formwise.schemas._results import FormResults
from formwise.schemas._results.sample import Composition, Exclusion, ItemSet, Sample
from formwise.schemas._results.scores import (
    Cut,
    Level,
    LevelResults,
    ScoreDistribution,
    ScoreSummary,
)
from formwise.stats.moments import ScoreMoments, score_moments


def describe(form: ScoredForm) -> Analysis:
    results = FormResults(
        form=form.data.form,
        examinees=form.examinees,
        sample=_sample(form),
        composition=_composition(form),
        scores={name: _summary(form, values) for name, values in form.scales.items()},
        distribution=_distribution(form),
        levels=_levels(form, form.cuts) if form.cuts else None,
    )
    scores = {name: values[form.totals] for name, values in form.scales.items()}
    analysis = Analysis(form, results, examinee_columns=scores)
    if form.cuts:
        names = np.array(form.cuts.names, dtype=object)
        analysis.add_column("level", names[form.cuts.level_of(form.totals)])
    return analysis


def _sample(form: ScoredForm) -> Sample:
    reasons = form.data.excluded["reason"].value_counts()
    return Sample(
        rows_read=form.examinees + len(form.data.excluded),
        excluded=[
            Exclusion(reason=reason, rows=rows)
            for reason, rows in sorted(zip(reasons.index, reasons, strict=True))
            if rows
        ],
        analysed=form.examinees,
        occasion=form.data.sitting.occasion,
        rules=list(form.data.rules),
    )


def _composition(form: ScoredForm) -> Composition:
    sets: defaultdict[tuple[str | None, str], list[Item]] = defaultdict(list)
    for item in form.items:
        sets[item.section, item.type].append(item)
    sections = list(dict.fromkeys(section for section, _ in sets))
    return Composition(
        scored=len(form.items),
        pretest=len(form.data.items) - len(form.items),
        withdrawn=list(form.data.withdrawn),
        minimum=float(form.grid.minimum),
        maximum=float(form.grid.maximum),
        dichotomous=form.grid.dichotomous,
        weighted=any(item.weight != 1 for item in form.items),
        item_sets=[
            ItemSet(
                section=section,
                type=item_type,
                items=len(sets[section, item_type]),
                points=float(sum(item.weighted_range for item in sets[section, item_type])),
            )
            for section, item_type in sorted(sets, key=lambda key: sections.index(key[0]))
        ],
    )


def _summary(form: ScoredForm, values: NDArray[np.float64]) -> ScoreSummary:
    moments = score_moments(form.frequencies, scores=values)
    possible = values[form.grid.possible]
    return ScoreSummary(
        mean=moments.mean,
        sd=attempt(ScoreMoments.sd, moments),
        median=moments.median,
        lowest=moments.lowest,
        highest=moments.highest,
        possible=(possible.min(), possible.max()),
        skewness=attempt(ScoreMoments.skewness, moments),
        kurtosis=attempt(ScoreMoments.kurtosis, moments),
    )


def _distribution(form: ScoredForm) -> ScoreDistribution:
    points = np.flatnonzero(form.grid.possible)
    counts = form.frequencies[points]
    return ScoreDistribution(
        raw=form.grid.scores[points].tolist(),
        count=counts.tolist(),
        cumulative_share=(counts.cumsum() / form.examinees).tolist(),
        scales={name: v[points].tolist() for name, v in form.scales.items() if name != "raw"},
        level=form.cuts.level_of(points).tolist() if form.cuts else None,
    )


def _levels(form: ScoredForm, cuts: Cuts) -> LevelResults:
    stated = form.data.settings.levels
    assert stated is not None
    levels = []
    for name, (start, end) in zip(
        cuts.names, pairwise([0, *cuts.points, form.grid.size]), strict=True
    ):
        scores = form.grid.scores[start:end][form.grid.possible[start:end]]
        count = int(form.frequencies[start:end].sum())
        levels.append(
            Level(
                name=name,
                raw_range=(scores[0], scores[-1]),
                count=count,
                share=count / form.examinees,
            )
        )
    placed = [
        Cut(
            level=cuts.names[index + 1],
            stated=stated.cuts[index],
            raw=form.grid.scores[point],
            scales={name: values[point] for name, values in form.scales.items() if name != "raw"},
            true_cut=cuts.true_cuts[index],
            share_at_or_above=form.frequencies[point:].sum() / form.examinees,
        )
        for index, point in enumerate(cuts.points)
    ]
    return LevelResults(
        on=stated.on,
        levels=levels,
        cuts=placed,
        passing_cut=cuts.passing,
        pass_rate=None if cuts.passing is None else placed[cuts.passing].share_at_or_above,
    )
