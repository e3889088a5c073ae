"""Item and option statistics, each from one table of responses by total score."""

from collections.abc import Iterator

import numpy as np

from formwise._analysis.flags import flag_item
from formwise._analysis.scoring import ScoredForm
from formwise._analysis.state import Analysis, attempt
from formwise._data.items import Item, Response
from formwise.schemas._results.base import Number, Unavailable
from formwise.schemas._results.items import ItemResult, OptionResult
from formwise.stats.items import OptionAnalysis, item_analysis, option_analysis
from formwise.stats.moments import score_moments

SCORE_BANDS = 5
_NOT_SCORED = Unavailable(unavailable="A pretest item is not part of the score.")


def analyse(analysis: Analysis) -> None:
    form = analysis.form
    scored = item_analysis(form.moments)
    columns = {item.name: column for column, item in enumerate(form.items)}
    results = []
    for item, options in zip(form.data.items, _option_analyses(form), strict=True):
        if isinstance(options, Unavailable):
            results.append(_unseen(item, options))
            continue
        column = columns.get(item.name)
        deleted = _NOT_SCORED if column is None else attempt(scored.alpha_if_deleted, column)
        result = _result(item, options, deleted)
        flag_item(result, analysis.settings.flags)
        results.append(result)
    analysis.results.items = results


def _option_analyses(form: ScoredForm) -> Iterator[OptionAnalysis | Unavailable]:
    observed = form.frequencies > 0
    totals = form.grid.scores[observed]
    total_column = (observed.cumsum() - 1)[form.in_file_order(form.totals)]
    cell = np.empty_like(total_column)
    for column, item in enumerate(form.data.items):
        np.multiply(form.data.sitting.codes[:, column], totals.size, out=cell, dtype=cell.dtype)
        cell += total_column
        table = np.bincount(cell, minlength=len(item.responses) * totals.size)
        table = table.reshape(-1, totals.size)
        table[[not counts_toward(item, response) for response in item.responses]] = 0
        yield attempt(
            option_analysis,
            table,
            totals=totals,
            scores=[float(item.points[response.category]) for response in item.responses],
            weight=float(item.weight) if item.status == "scored" else 0,
        )


def counts_toward(item: Item, response: Response) -> bool:
    """A pretest item is judged on those who saw it, and a pretest rating on those who gave one."""
    if item.status == "scored" or response.kind == "option":
        return True
    return item.type != "rating" and response.kind != "not_presented"


def _result(item: Item, options: OptionAnalysis, alpha_if_deleted: Number) -> ItemResult:
    result = _unseen(item, _NOT_SCORED)
    scores = [float(point) for point in item.points]
    categories = [response.category for response in item.responses]
    moments = score_moments(np.bincount(categories, options.counts, len(scores)), scores=scores)
    span = scores[-1] - scores[0]
    upper_lower = attempt(options.upper_lower)
    by_band = options.shares_by_band(SCORE_BANDS)

    result.examinees = round(moments.examinees)
    result.mean = moments.mean
    result.sd = attempt(moments.sd)
    result.difficulty = (moments.mean - scores[0]) / span
    result.item_rest_r = attempt(options.item_rest_r)
    result.upper_lower = upper_lower / span if isinstance(upper_lower, float) else upper_lower
    result.alpha_if_deleted = alpha_if_deleted
    result.options = [
        OptionResult(
            label=response.label,
            kind=response.kind,
            score=options.scores[index],
            keyed=response.keyed,
            count=round(options.counts[index]),
            share=options.counts[index] / moments.examinees,
            mean_rest_score=attempt(options.mean_rest_score, index),
            rest_r=attempt(options.option_rest_r, index),
            share_by_band=by_band[index].tolist(),
        )
        for index, response in enumerate(item.responses)
        if response.kind == "option" or options.counts[index]
    ]
    result.omit_rate = sum(o.share for o in result.options if o.kind == "omitted")
    result.not_reached_rate = sum(o.share for o in result.options if o.kind == "not_reached")
    return result


def _unseen(item: Item, reason: Unavailable) -> ItemResult:
    """What is known of an item before anybody has answered it."""
    return ItemResult(
        item=item.name,
        type=item.type,
        status=item.status,
        section=item.section,
        key=item.key,
        reverse=item.reverse,
        weight=float(item.weight),
        minimum=float(item.points[0]),
        maximum=float(item.points[-1]),
        categories=len(item.points),
        examinees=0,
        mean=reason,
        sd=reason,
        difficulty=reason,
        item_rest_r=reason,
        upper_lower=reason,
        alpha_if_deleted=reason,
        omit_rate=0,
        not_reached_rate=0,
        flags=[],
        options=[],
    )
