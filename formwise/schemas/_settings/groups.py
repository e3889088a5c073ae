"""Groups, differential item functioning and privacy."""

from pydantic import Field

from formwise.schemas._settings.base import Table


class Dif(Table):
    """Differential item functioning."""


class Privacy(Table):
    """What is withheld so that no examinee can be picked out of a group."""

    minimum_group: int = Field(default=10, ge=1)
    """Nothing is shown about a group with fewer examinees."""
