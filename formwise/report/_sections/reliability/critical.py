"""The alphas that groups of each size will produce: a table for the test's manual."""

from collections.abc import Iterator

from formwise.report import _format as fmt
from formwise.report._blocks import Block, Cell, Figure, Heading, Paragraph, Table
from formwise.report._charts import Axis, Chart, Marker, Series
from formwise.report._prose import Prose
from formwise.report._sections.reliability.names import MODELS
from formwise.schemas._results.alpha import CriticalPoints
from formwise.schemas._results.base import Unavailable


def blocks(points: CriticalPoints | Unavailable, say: Prose) -> Iterator[Block]:
    yield Heading("What alpha a smaller group will give")
    if isinstance(points, Unavailable):
        yield Paragraph(say("no_critical_points", reason=points.unavailable))
        return
    yield Paragraph(say("critical_points", p=points))
    yield from tables(points, say)
    yield _figure(points, say)


def tables(points: CriticalPoints, say: Prose) -> Iterator[Table]:
    columns = "Group size", "Lower", "Upper", "SE", "F lower", "F upper", "F SE"

    def row(size: int, unbiased: bool) -> Iterator[Cell]:
        own = points.sizes[size]
        yield fmt.count(own.examinees)
        plain = own.simulated, own.normal_theory
        for spread in (own.unbiased_simulated, own.unbiased_normal_theory) if unbiased else plain:
            yield from map(fmt.coefficient, (spread.lower, spread.upper, spread.se))
        if not unbiased:
            yield from map(fmt.percent, (own.share_below, own.share_above))

    sizes = range(len(points.sizes))
    yield fmt.table(
        "alpha-critical-points",
        "Critical points of alpha by group size",
        (*columns, "Below F", "Above F"),
        (row(size, unbiased=False) for size in sizes),
        say("critical_note", p=points, model=MODELS[points.model].lower()),
    )
    yield fmt.table(
        "alpha-critical-points-unbiased",
        "Critical points of unbiased alpha by group size",
        columns,
        (row(size, unbiased=True) for size in sizes),
    )


def _figure(points: CriticalPoints, say: Prose) -> Figure:
    first, classes = points.sizes[0], points.histogram
    chart = Chart(
        Axis("Alpha of a group"),
        Axis("Share of groups", low=0, percent=True),
        (
            Series("bars", classes.midpoints, classes.simulated, "Simulated"),
            Series("line", classes.midpoints, classes.normal_theory, "F distribution", colour=1),
        ),
        (
            Marker(first.simulated.lower, "Lower"),
            Marker(points.alpha, "α"),
            Marker(points.reliability, "ρ"),
            Marker(first.simulated.upper, "Upper"),
        ),
    )
    caption = (
        f"Simulated alphas of groups of {fmt.count(first.examinees)}, with the critical points "
        "and the model's alpha (α) and reliability (ρ)"
    )
    return Figure("alpha-simulated", caption, say("critical_alt", first=first), (chart,))
