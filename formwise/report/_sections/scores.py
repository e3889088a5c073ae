"""The distribution of scores, the cuts and the share at each level."""

import math
from collections.abc import Iterator

import numpy as np

from formwise.report import _format as fmt
from formwise.report._blocks import Block, Figure, Heading, Paragraph, Table
from formwise.report._charts import Axis, Chart, Series
from formwise.report._section import Context, Method, Section
from formwise.schemas._results import FormResults
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.scores import LevelResults

_MOST_BARS = 200


def build(context: Context) -> Section:
    results, say = context.results, context.prose("scores")
    section = Section("scores", "Scores and levels" if results.levels else "Scores")
    section.blocks = [
        Paragraph(say("overview", raw=results.scores["raw"])),
        histogram(context, with_fit=True),
        _summary(results),
    ]
    if results.levels:
        section.blocks += _levels(context, results.levels)
    section.methods.append(Method("Scores and cuts", say("method", levels=results.levels)))
    return section


def histogram(context: Context, *, with_fit: bool) -> Figure:
    results = context.results
    raw = np.array(results.distribution.raw)
    # Fractional weights can give thousands of raw scores, which are then drawn in bins.
    step = float(np.diff(raw).min())
    width = step * math.ceil((raw[-1] - raw[0] + step) / step / _MOST_BARS)
    bins = np.floor((raw - raw[0] + step / 2) / width).astype(int)
    used = np.unique(bins)
    centres = (raw[0] + (used + 0.5) * width - step / 2).tolist()

    def binned(counts: list[float] | list[int]) -> list[float]:
        return [float(total) for total in np.bincount(bins, counts)[used]]

    fit = _fitted_counts(results) if with_fit else None
    observed = binned(results.distribution.count)
    series = [Series("bars", centres, observed, "Observed" if fit else "")]
    if fit:
        series.append(
            Series(
                "line",
                centres,
                binned(fit),
                "Model used for decision consistency" if results.levels else "Fitted model",
                colour=1,
                bold=True,
            )
        )
    extras = [*(["a fitted model"] if fit else []), *(["the cuts"] if results.levels else [])]
    chart = Chart(Axis("Raw score"), Axis("Examinees", 0), tuple(series), context.cut_markers())
    return Figure(
        "score-distribution" if with_fit else "summary-distribution",
        "Distribution of raw scores" + (f", with {fmt.listing(extras)}" if extras else ""),
        context.prose("scores")("histogram_alt", raw=results.scores["raw"], levels=results.levels),
        (chart,),
    )


def _fitted_counts(results: FormResults) -> list[float] | None:
    model = results.models.preferred if results.models else None
    if model is None or isinstance(model, Unavailable):
        return None
    # Lord's approximation can dip below zero. The table of models gives the total of such dips.
    return [max(p, 0) * results.examinees for p in model.fitted]


def _summary(results: FormResults) -> Table:
    return fmt.table(
        "score-summary",
        "Summary of each score",
        (
            "Score",
            "Mean",
            "SD",
            "Median",
            "Range obtained",
            "Range possible",
            "Skewness",
            "Kurtosis",
        ),
        (
            (
                fmt.score_name(name),
                fmt.number(score.mean),
                fmt.number(score.sd),
                fmt.score(score.median),
                fmt.score_range(score.lowest, score.highest),
                fmt.score_range(*score.possible),
                fmt.number(score.skewness),
                fmt.number(score.kurtosis),
            )
            for name, score in results.scores.items()
        ),
        "Skewness and kurtosis are both 0 for a normal distribution.",
    )


def _levels(context: Context, levels: LevelResults) -> Iterator[Block]:
    say, stated = context.prose("scores"), context.settings.levels
    scales = list(levels.cuts[0].scales)
    yield Heading("Cut scores and levels")
    yield Paragraph(say("cuts", levels=levels, origin=stated.origin if stated else None))
    yield fmt.table(
        "levels",
        "Examinees at each level",
        (
            "Level",
            "Raw scores",
            *(f"{fmt.score_name(name)} at the cut" for name in scales),
            "Examinees",
            "Share",
            "At or above",
        ),
        (
            (
                level.name,
                fmt.score_range(*level.raw_range),
                *(fmt.score(cut.scales[name] if cut else None) for name in scales),
                fmt.count(level.count),
                fmt.percent(level.share),
                fmt.percent(cut.share_at_or_above if cut else 1),
            )
            for level, cut in zip(levels.levels, [None, *levels.cuts], strict=True)
        ),
    )
