"""The flags that the passing-score commands share, and their checks."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import typer

from formwise.cli._plan.flags import positive, requiring

if TYPE_CHECKING:
    from pydantic import BaseModel

    from formwise._analysis.passing.scale import CutScale
    from formwise.readers._table import TextTable

Model = TypeVar("Model", bound="BaseModel")


share = requiring("between 0 and 1 (0.7 for 70%)", lambda value: 0 < value < 1)
not_negative = requiring("0 or more", lambda value: value >= 0)
finite = requiring("a number", lambda value: True)

ITEMS = typer.Option(min=1, max=10_000, help="The number of right/wrong items.")
TRUE_CUT = typer.Option(callback=share, help="The true proportion correct where mastery begins.")
TRUE_CUT_Z = typer.Option(callback=finite, help="The true cut, in score SDs from the mean.")
RELIABILITY = typer.Option(callback=share, help="The reliability of the score.")
MEAN = typer.Option(callback=finite, help="The mean score.")
SD = typer.Option(callback=positive, help="The standard deviation of the scores.")
FREQUENCIES = typer.Option(metavar="FILE", help="A table with the columns score and count.")


def checked(model: type[Model], /, **flags: Any) -> Model:
    """Hold flags to the rules of the settings of the same names."""
    from pydantic import ValidationError

    try:
        return model(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        detail = error.errors()[0]
        if detail["loc"]:
            raise refusal(detail["msg"], str(detail["loc"][0])) from None
        given = [name for name, value in flags.items() if value is not None]
        raise refusal(str(detail["ctx"]["error"]), *given) from None


def refusal(message: str, *names: str) -> typer.BadParameter:
    hints = [f"--{name.replace('_', '-')}" for name in names]
    return typer.BadParameter(f"{message}.", param_hint=hints)


def require(purpose: str, **flags: object) -> None:
    if missing := [name for name, value in flags.items() if value is None]:
        raise refusal(f"{purpose} cannot do without it", *missing)


def read(path: Path) -> "TextTable":
    from formwise.readers import read_table

    return read_table(path, str(path))


def observed(items: int, frequencies: Path) -> "CutScale":
    import numpy as np

    from formwise._analysis.passing.scale import CutScale
    from formwise.readers import _frequencies as reader

    name = str(frequencies)
    table = reader.read_frequencies(frequencies, name)
    counts, *others = table.counts.values()
    if others:
        remedy = "Give the columns score and count."
        raise reader.refusal(name, "There are several columns of counts.", remedy)
    if (stray := np.setdiff1d(table.scores, np.arange(items + 1))).size:
        message = f"The score {stray[0]:g} is not a number correct from 0 to {items}."
        raise reader.refusal(name, message, "Correct it, or the number of items.")
    by_score = np.zeros(items + 1)
    by_score[table.scores.astype(int)] = counts
    return CutScale.of_items(items, by_score)


def fields(record: "BaseModel") -> dict[str, Any]:
    """A record as JSON, with whole cuts as integers."""

    def whole(name: str, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: whole(key, each) for key, each in value.items()}
        if isinstance(value, list):
            return [whole(name, each) for each in value]
        is_score = name in ("passing_score", "tied_scores", "cuts", "scores")
        return int(value) if is_score and value == int(value) else value

    return dict(whole("", record.model_dump(mode="json", exclude_none=True)))
