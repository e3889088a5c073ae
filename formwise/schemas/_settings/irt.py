"""Item response models."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from formwise.schemas._settings.base import Holds, OpenProportion, Table


class Irt(Table):
    """The item response model."""

    model: Literal["2pl", "rasch", "none"] = "2pl"
    """Items with over two scores get the model's partial credit form; none skips IRT."""
    parameters: Annotated[str | None, Holds("item parameters")] = None
    """A table of known parameters: item, slope, and difficulty or step1, step2 and so on."""
    scaling: Annotated[float, Field(gt=0, le=10)] = 1.0
    """The constant D that multiplies supplied slopes: 1.7 if they are in the normal metric."""
    misfit: OpenProportion = 0.05
    """An item is flagged if its misfit is significant and its RMSD is at least this share."""

    @model_validator(mode="after")
    def _scaling_has_a_table(self) -> Self:
        if self.scaling != 1 and self.parameters is None:
            raise ValueError(
                "scaling applies only to supplied parameters; name their table in parameters, "
                "or remove scaling"
            )
        return self
