"""What every table of the programme file has in common."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Proportion = Annotated[float, Field(ge=0, le=1)]
OpenProportion = Annotated[float, Field(gt=0, lt=1)]


@dataclass(frozen=True)
class Holds:
    """Marks a setting that names a table to read: ``Annotated[str | None, Holds("ratings")]``.

    The file is then read with the other inputs, checksummed, and put in ``FormData.tables``.
    """

    role: str


class Table(BaseModel):
    """One TOML table. Each field's docstring is its entry in the settings reference."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )
