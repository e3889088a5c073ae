"""Pick the figures that stand for a form."""

from formwise._analysis.reliability.recommendation import recommend_for_scales
from formwise._analysis.state import Analysis
from formwise.schemas._results.base import Est, Estimate, Number, Unavailable
from formwise.schemas._results.headline import Headline
from formwise.schemas._results.precision import Precision

_SCORING_IN_DOUBT = {"possible_wrong_key", "negative_discrimination"}


def gather(analysis: Analysis) -> None:
    results = analysis.results
    reliability, levels = results.reliability, results.levels
    assert reliability is not None
    recommend_for_scales(analysis)
    raw, alpha = reliability.recommended["raw"], reliability.alpha
    kr20 = raw.coefficient == "alpha" and results.composition.dichotomous
    headline = Headline(
        examinees=results.examinees,
        items=results.composition.scored,
        maximum=results.composition.maximum,
        mean=results.scores["raw"].mean,
        sd=results.scores["raw"].sd,
        reliability=_number(raw.reliability),
        reliability_name="KR-20" if kr20 else raw.coefficient.replace("_", " "),
        sem=raw.sem,
        alpha=_number(alpha),
        alpha_se=alpha.se if isinstance(alpha, Est) else None,
        flagged_items=sum(
            item.status == "scored" and not _SCORING_IN_DOUBT.isdisjoint(item.flags)
            for item in results.items
        ),
    )
    if levels:
        headline.level_shares = {level.name: level.share for level in levels.levels}
        headline.pass_rate = levels.pass_rate
        if levels.passing_cut is not None:
            headline.passing_score = levels.cuts[levels.passing_cut].raw
        if results.classification:
            method = results.classification.preferred
            if isinstance(method, Unavailable):
                headline.consistency = headline.accuracy = method
            else:
                indices = method.at(levels.passing_cut)
                headline.consistency = _number(indices.consistency)
                if isinstance(indices.consistency, Est):
                    headline.consistency_se = indices.consistency.se
                headline.accuracy = _number(indices.accuracy)
    results.headline = headline
    if isinstance(results.precision, Precision):  # the last step knows every column
        results.precision.renamed_columns = analysis.renamed_columns


def _number(value: Estimate) -> Number:
    return value.estimate if isinstance(value, Est) else value
