"""What every table of the programme file has in common."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Proportion = Annotated[float, Field(ge=0, le=1)]
OpenProportion = Annotated[float, Field(gt=0, lt=1)]


class Table(BaseModel):
    """One TOML table. Each field's docstring is its entry in the settings reference."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )
