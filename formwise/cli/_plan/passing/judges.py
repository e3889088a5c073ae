"""``formwise plan nedelsky`` and ``angoff``."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from formwise.cli._answer import AsJson, answer, calculating
from formwise.cli._plan.passing import flags

if TYPE_CHECKING:
    from formwise._analysis.passing.files import Judge, RatedItem
    from formwise._analysis.passing.scale import CutScale
    from formwise.schemas._settings.passing import Angoff

Average = Annotated[Literal["median", "mean"], typer.Option(help="How judges are combined.")]
RoundJudges = Annotated[
    bool, typer.Option("--round-judges", help="Round each judge's score up before combining.")
]
Frequencies = Annotated[Path | None, flags.FREQUENCIES]


def nedelsky(
    ratings: Annotated[
        Path, typer.Argument(help="A table with the columns judge, item, option and rejected.")
    ],
    key: Annotated[
        Path, typer.Option(metavar="FILE", help="The item file, or a table of item and key.")
    ],
    undecided: Annotated[
        float, typer.Option(help="How much of an option remains when a judge is undecided.")
    ] = 0.5,
    average: Average = "median",
    round_judges: RoundJudges = False,
    frequencies: Frequencies = None,
    as_json: AsJson = False,
) -> None:
    """The cut from the options that judges expect to be rejected."""
    from formwise._analysis.passing import files
    from formwise.schemas._settings.passing import Nedelsky

    with calculating():
        how = {"average": average, "round_judges": round_judges, "undecided": undecided}
        settings = flags.checked(Nedelsky, ratings=str(ratings), **how)
        items, unscored = _key(key)
        judges, doubted = files.nedelsky_judges(flags.read(ratings), items, undecided, unscored)
        scale = _scale(len(items), frequencies)
        _answer("nedelsky", scale, judges, settings, undecided if doubted else None, as_json)


def angoff(
    ratings: Annotated[
        Path, typer.Argument(help="A table with the columns judge, item and rating (0 to 1).")
    ],
    average: Average = "median",
    round_judges: RoundJudges = False,
    frequencies: Frequencies = None,
    as_json: AsJson = False,
) -> None:
    """The cut from judges' chances of success on right/wrong items."""
    from formwise._analysis.passing import files
    from formwise.schemas._settings.passing import Angoff

    with calculating():
        table = flags.read(ratings)
        items = dict.fromkeys(table.texts("item"), files.RatedItem())
        judges = files.angoff_judges(table, items)
        settings = Angoff(ratings=str(ratings), average=average, round_judges=round_judges)
        _answer("angoff", _scale(len(items), frequencies), judges, settings, None, as_json)


def _key(path: Path) -> "tuple[dict[str, RatedItem], list[str]]":
    """The scored items, and the names of the others."""
    from formwise._analysis.passing.files import RatedItem
    from formwise.readers._checks import check_cells, require_columns
    from formwise.schemas._tables import ITEM_FILE, Cells, listed, number

    table = flags.read(path)
    require_columns(table, ("item", "key"))
    names = table.texts("item")
    once = Cells("an item listed once", lambda name: names.count(name) == 1, True, "Give one form.")
    one = Cells("1", lambda text: number(text) == 1, remedy="Use formwise run for such items.")
    check_cells(table, {"item": once, "status": ITEM_FILE["status"], "weight": one, "max": one})
    columns = (table.texts(name) for name in ("key", "options", "status"))
    items = {
        name: RatedItem(keys=tuple(listed(key)), options=tuple(listed(options)))
        for name, key, options, status in zip(names, *columns, strict=True)
        if status.lower() in ("", "scored")
    }
    return items, [name for name in names if name not in items]


def _scale(items: int, frequencies: Path | None) -> "CutScale":
    from formwise._analysis.passing.scale import CutScale

    return flags.observed(items, frequencies) if frequencies else CutScale.of_items(items)


def _answer(
    method: str,
    scale: "CutScale",
    judges: "Sequence[Judge]",
    settings: "Angoff",
    undecided: float | None,
    as_json: bool,
) -> None:
    from formwise._analysis.passing.panels import study_judges
    from formwise.report._prose import Prose
    from formwise.report._sections.passing import words
    from formwise.report._sections.passing.judges import judge_table, panel_table

    study = study_judges(scale, judges, settings)
    study.undecided = undecided
    tables = [panel_table(method, study), judge_table(method, study)]
    if study.agreement:
        tables.append(words.agreement_table("agreement", "Examinees' results", study.agreement))
    text = Prose("passing")("judges", method=method, j=study)
    answer(flags.fields(study), [text, *tables], as_json=as_json)
