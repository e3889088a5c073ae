"""The items under the item response model: curves, parameters and fit."""

from collections.abc import Iterator, Sequence

from formwise.report._blocks import Cell, Figure, Table
from formwise.report._charts import Axis, Chart, Series
from formwise.report._format import cells, count, number, p_value, score, table, toned
from formwise.report._prose import Prose
from formwise.schemas._results.irt import Irt, IrtItem, IrtItemFit

Misfit = tuple[str, IrtItemFit]

_MOST_DRAWN = 2


def misfits(irt: Irt) -> list[Misfit]:
    """The flagged items, worst first."""
    fits = [(item.item, item.fit) for item in irt.items if isinstance(item.fit, IrtItemFit)]
    return sorted((own for own in fits if own[1].flagged), key=lambda own: -own[1].rmsd)


def misfit_figure(flagged: Sequence[Misfit], say: Prose) -> Figure:
    charts = []
    for name, fit in flagged[:_MOST_DRAWN]:
        bands = range(1, len(fit.observed) + 1)
        ticks = ((1, "Low"), (bands[-1], "High"))
        charts.append(
            Chart(
                Axis("Examinees in order of total score", 0.5, bands[-1] + 0.5, ticks=ticks),
                Axis("Mean item score", 0, 1, percent=True),
                (
                    Series("line", bands, fit.expected, "Model"),
                    Series("points", bands, fit.observed, "Observed", "alert"),
                ),
                title=name,
            )
        )
    caption = f"The {'item that fits' if len(charts) == 1 else 'items that fit'} least well"
    alt = say("misfit_alt", flagged=flagged[:_MOST_DRAWN])
    return Figure("irt-misfit", caption, alt, tuple(charts))


def item_figure(irt: Irt, say: Prose) -> Figure:
    ability = Axis("Ability (θ)", irt.theta[0], irt.theta[-1])
    items = sorted(irt.items, key=lambda item: item.slope < 0)  # the exceptions are drawn on top

    def lines(field: str) -> tuple[Series, ...]:
        return tuple(
            Series(
                "line", irt.theta, getattr(item, field), "", "alert" if item.slope < 0 else "muted"
            )
            for item in items
        )

    expected = Axis("Expected item score", 0, 1, percent=True)
    charts = (
        Chart(ability, expected, lines("curve"), title="Item characteristic curves"),
        Chart(ability, Axis("Information", 0), lines("information"), title="Item information"),
    )
    caption = say("curves_caption", irt=irt)
    return Figure("irt-item-curves", caption, say("curves_alt", irt=irt), charts)


def item_appendix(irt: Irt, say: Prose, least: float) -> Iterator[Table]:
    estimated, sloped = irt.estimation != "supplied", irt.model == "2pl"
    columns = [
        "Item",
        *(["Slope", "Slope SE"][: 1 + estimated] if sloped else []),
        *["Difficulty", "Difficulty SE"][: 1 + estimated],
        *("S-X²", "df", "p-value", "RMSD", "Fit"),
    ]
    rows = []
    for item in irt.items:
        row: list[Cell | str] = [item.item]
        if sloped:
            row += [number(item.slope, 3), number(item.slope_se, 3)][: 1 + estimated]
        row += [number(item.difficulty, 3), number(item.difficulty_se, 3)][: 1 + estimated]
        rows.append(row + _fit_cells(item))
    notes = (say("parameter_note", irt=irt), say("fit_note", least=least))
    caption = "Item parameters and fit"
    yield Table("irt-items", caption, tuple(columns), cells(rows), notes, interactive=True)

    if stepped := [item for item in irt.items if len(item.steps) > 1]:
        yield table(
            "irt-steps",
            "Steps of the items with more than two scores",
            ["Item", "Between scores", "Step", "SE"][: 3 + estimated],
            (
                [
                    Cell(item.item),
                    Cell(f"{score(item.scores[k])} and {score(item.scores[k + 1])}"),
                    number(step, 3),
                    number(item.step_se[k] if item.step_se else None, 3),
                ][: 3 + estimated]
                for item in stepped
                for k, step in enumerate(item.steps)
            ),
            say("step_note"),
        )


def _fit_cells(item: IrtItem) -> list[Cell | str]:
    fit = item.fit
    if not isinstance(fit, IrtItemFit):
        return [number(fit), "", "", "", ""]
    row: list[Cell | str] = [number(fit.chi_square, 1), count(fit.df), p_value(fit.p_value)]
    return [*row, number(fit.rmsd, 3), toned("Flagged", "alert") if fit.flagged else ""]
