"""Passing-score studies. Their inputs are policy, so none has a default."""

from pydantic import Field

from formwise.schemas._settings.base import OpenProportion, Table


class Passing(Table):
    """The policy behind a passing score, which every study of the cut shares."""

    true_cut: OpenProportion | None = None
    """The share of the domain that a master knows."""
    loss_ratio: float | None = Field(default=None, gt=0)
    """The loss from failing a master, divided by the loss from passing a non-master."""
