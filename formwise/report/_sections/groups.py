"""Scores, levels and their dependability in each group."""

from collections.abc import Iterator

from formwise.report import _format as fmt
from formwise.report._blocks import Block, Cell, Chapter, Heading, Paragraph, Table
from formwise.report._section import Concern, Context, Method, Section
from formwise.report._sections import _references as refs
from formwise.schemas._results.base import Est, Unavailable
from formwise.schemas._results.groups import EqualityTest, Group, GroupColumn

_TESTED = {
    "mean": ("Mean score", "Welch's F"),
    "levels": ("Shares by level", "Pearson's chi-square"),
    "alpha": ("Alpha", "Chi-square"),
    "sem": ("SEM", "Chi-square"),
    "consistency": ("Decision consistency", "Chi-square"),
    "accuracy": ("Decision accuracy", "Chi-square"),
}
_SIGNIFICANCE = 0.05


def build(context: Context) -> Section | None:
    columns, say = context.results.groups, context.prose("groups")
    if not columns:
        return None
    means, sems = _differing(columns, "mean"), _differing(columns, "sem")
    section = Section(
        "groups", "Results by group", [Paragraph(say("overview", means=means, sems=sems))]
    )
    for number, (name, column) in enumerate(columns.items(), 1):
        section.blocks += [
            Heading(f"By {name}"),
            *_column(context, f"groups-{number}", name, column),
        ]
    if any(column.groups for column in columns.values()):
        detail = (_intervals(context, columns), *_tests(columns))
        section.appendices.append(Chapter("group-detail", "Groups in detail", detail, "appendix"))
    limit = context.settings.flags.low_reliability
    overall = context.results.headline and context.results.headline.reliability
    low = [
        f"{name} {group.group}"
        for name, column in columns.items()
        for group in column.groups
        if group.group and isinstance(group.alpha, Est) and group.alpha.interval
        if group.alpha.interval[1] < limit
    ]
    if low and isinstance(overall, float) and overall >= limit:
        text = say("low", groups=low, limit=limit)
        section.concerns.append(Concern("Low reliability in a group", text, "review"))
    section.methods.append(
        Method(
            "Groups and privacy",
            say("method", settings=context.settings, levels=bool(context.results.levels)),
            references=(refs.WELCH, *[refs.WILSON] * bool(context.results.levels)),
        )
    )
    return section


def _differing(columns: dict[str, GroupColumn], figure: str) -> list[str] | None:
    """The columns whose groups differ in a figure, or None if it was tested in none."""
    tested = {
        name: test.p_value
        for name, column in columns.items()
        for index, test in column.tests.items()
        if index == figure and isinstance(test, EqualityTest)
    }
    return [name for name, p in tested.items() if p < _SIGNIFICANCE] if tested else None


def _column(context: Context, id: str, name: str, column: GroupColumn) -> Iterator[Block]:
    say, levels = context.prose("groups"), context.results.levels
    if not column.groups:
        yield Paragraph(say("nothing_shown", withheld=column.withheld))
        return
    named = [group for group in column.groups if group.group is not None]
    tests = {index: t for index, t in column.tests.items() if isinstance(t, EqualityTest)}
    differ = [_TESTED[i][0] for i, test in tests.items() if test.p_value < _SIGNIFICANCE]
    words = [word if word == "SEM" else word.lower() for word in differ]
    yield Paragraph(say("findings", groups=named, tested=bool(tests), differ=words))

    def figures(group: Group) -> dict[str, Cell | str]:
        row: dict[str, Cell | str] = {
            "Group": _name(group, column),
            "Examinees": fmt.count(group.examinees),
            "Mean": fmt.number(group.mean),
            "SD": fmt.number(group.sd),
            **{
                fmt.score_name(scale, "mean"): fmt.number(v)
                for scale, v in group.scale_means.items()
            },
        }
        if group.pass_rate:
            row["Pass rate"] = fmt.percent(group.pass_rate)
        row |= {"Alpha": fmt.coefficient(group.alpha), "SEM": fmt.sem(group.sem)}
        if levels:
            row["Consistency"] = fmt.percent(group.consistency)
            row["Accuracy"] = fmt.percent(group.accuracy)
        return row

    rows = [figures(group) for group in column.groups]
    reliability = context.results.reliability
    quoted = reliability.recommended["raw"].coefficient if reliability else "alpha"
    yield fmt.table(
        id,
        f"Scores and their dependability, by {name}",
        rows[0],
        (row.values() for row in rows),
        say("table_note", levels=levels, quoted=quoted),
        column.withheld.unavailable if column.withheld else "",
    )
    if levels and len(levels.levels) > 2:
        yield fmt.table(
            f"{id}-levels",
            f"Share at each level, by {name}",
            ("Group", *(level.name for level in levels.levels)),
            ((_name(g, column), *map(fmt.percent, g.level_shares or ())) for g in column.groups),
        )


def _name(group: Group, column: GroupColumn) -> str:
    return group.group or ("All others" if column.withheld else "Not stated")


def _intervals(context: Context, columns: dict[str, GroupColumn]) -> Table:
    levels = context.results.levels
    passing = bool(levels and levels.passing_cut is not None)
    titles = ["Mean", *["Pass rate"] * passing, "Alpha", "SEM"]
    titles += ["Consistency", "Accuracy"] * bool(levels)

    def row(name: str, group: Group) -> list[Cell | str]:
        cells = {
            "Mean": fmt.interval(group.mean, 2),
            "Pass rate": fmt.interval(group.pass_rate, shares=True),
            "Alpha": fmt.interval(group.alpha),
            "SEM": fmt.interval(group.sem, 2),
            "Consistency": fmt.interval(group.consistency, shares=True),
            "Accuracy": fmt.interval(group.accuracy, shares=True),
        }
        return [f"{name}: {_name(group, columns[name])}", *(cells[title] for title in titles)]

    return fmt.table(
        "group-intervals",
        f"{fmt.stated_percent(context.settings.confidence)} intervals of each group's figures",
        ("Group", *titles),
        (row(name, group) for name, column in columns.items() for group in column.groups),
    )


def _tests(columns: dict[str, GroupColumn]) -> Iterator[Table]:
    def cells(test: EqualityTest | Unavailable) -> tuple[Cell | str, ...]:
        if isinstance(test, Unavailable):
            return fmt.number(test), "", fmt.p_value(test)
        freedom = " and ".join(str(fmt.score(round(df, 1))) for df in test.degrees_of_freedom)
        return fmt.number(test.statistic), Cell(freedom, kind="number"), fmt.p_value(test.p_value)

    rows = [
        (name, *_TESTED[index], *cells(test))
        for name, column in columns.items()
        for index, test in column.tests.items()
    ]
    if rows:
        titles = ("Grouping", "Figure", "Test", "Statistic", "df", "p-value")
        yield fmt.table("group-tests", "Tests that the named groups are alike", titles, rows)
