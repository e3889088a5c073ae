"""Items sorted into parts (strata or sections), and the sums that each part contributes."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats
from formwise.stats.moments import ItemMoments, item_moments


def as_moments(item_scores: ArrayLike | ItemMoments) -> ItemMoments:
    return item_scores if isinstance(item_scores, ItemMoments) else item_moments(item_scores)


def membership(labels: Sequence[Hashable], items: int) -> Floats:
    """Parts by items, in order of first appearance: 1 where the item belongs to the part."""
    if len(labels) != items:
        raise ValueError(f"each of the {items} items needs one label, got {len(labels)} labels")
    places = {label: place for place, label in enumerate(dict.fromkeys(labels))}
    members = np.zeros((len(places), items))
    members[[places[label] for label in labels], np.arange(items)] = 1
    return members


def part_errors(covariance: Floats, members: Floats) -> Floats:
    """Each part's variance times 1 less its alpha, which exists even if its total is constant."""
    sizes = members.sum(axis=1)
    if (sizes < 2).any():
        raise UndefinedStatistic("Stratified alpha needs at least two items in every stratum.")
    totals = ((members @ covariance) * members).sum(axis=1)
    errors: Floats = (sizes * (members @ covariance.diagonal()) - totals) / (sizes - 1)
    return errors
