"""Groups, differential item functioning and privacy."""

from typing import Self

from pydantic import ConfigDict, Field, model_validator

from formwise.schemas._settings.base import Table


class Dif(Table):
    """Differential item functioning, for each group column."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    reference: dict[str, str] = {}
    """Each column's reference group, as in { sex = "m" }. Absent: the largest group."""
    minimum_focal: int = Field(default=100, ge=2)
    """Fewest examinees that a focal group needs."""
    minimum_reference: int = Field(default=100, ge=2)
    """Fewest examinees that the reference group needs."""
    purify: bool = False
    """Take class C items out of the matching score, and repeat until those items settle."""
    moderate_effect: float = Field(default=0.17, gt=0)
    """On a polytomous item, a significant SMD over this many SDs is class B."""
    large_effect: float = Field(default=0.25, gt=0)
    """On a polytomous item, a significant SMD over this many SDs is class C."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.moderate_effect > self.large_effect:
            raise ValueError("moderate_effect is above large_effect; lower it, or raise the other")
        return self


class Privacy(Table):
    """What is withheld so that no examinee can be picked out of a group."""

    minimum_group: int = Field(default=10, ge=1)
    """Nothing is shown about a group with fewer examinees."""
    minimum_cell: int = Field(default=4, ge=0)
    """A group's share at a level is withheld when it stands for fewer examinees."""
