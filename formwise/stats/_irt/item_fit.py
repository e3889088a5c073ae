"""Whether each item behaves as the model says, among examinees with the same total."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from formwise.stats._arrays import Floats
from formwise.stats._irt.model import ItemResponseModel
from formwise.stats._irt.responses import model_ranks

_LEAST_VARIANCE = 2.0  # of a group's sum, for it to be near enough normal
_RESOLVED = 1e-11  # smaller probabilities are lost in the transform's rounding


@dataclass(frozen=True, kw_only=True, eq=False)
class ItemFit:
    """Observed against expected item means. Scores here are category ranks: 0, 1, 2, ...

    Attributes
    ----------
    chi_square, df, p_value
        Per item. The p-value is NaN where no degrees of freedom are left.
    rmsd
        Per item, the root mean square gap between observed and expected mean as a share of the
        item's range, after taking out what sampling alone adds. NaN for a constant item.
    examinees
        At each total of the ranks, from 0 up. Totals that the model all but rules out count 0.
    observed, expected
        Items by totals: the sum of the item's ranks over those examinees.
    """

    chi_square: Floats
    df: Floats
    p_value: Floats
    rmsd: Floats
    examinees: Floats
    observed: Floats
    expected: Floats


def item_fit(item_scores: ArrayLike, model: ItemResponseModel, *, estimated: int = 2) -> ItemFit:
    """Orlando and Thissen's S-X² with an effect size.

    Adjacent totals are pooled until the item's sum over the group has a variance of 2. An item
    with more than two categories is tested on its mean in each group, not category by category.

    Parameters
    ----------
    estimated
        Degrees of freedom lost per item: 2 if its slope and location were estimated from these
        data, 1 for the location alone, and 0 for known parameters.

    References
    ----------
    .. [1] Orlando, M., & Thissen, D. (2000). Likelihood-based item-fit indices for dichotomous
       item response theory models. Applied Psychological Measurement, 24, 50-64.

    Examples
    --------
    Of those with one item right, half should have the first; 30 of 40 do.

    >>> model = ItemResponseModel.from_steps([1.0, 1.0], [[0.0], [0.0]])
    >>> scores = np.repeat([[1, 0], [0, 1]], [30, 10], axis=0)
    >>> item_fit(scores, model, estimated=0).chi_square.round(6).tolist()
    [10.0, 10.0]
    """
    if estimated not in (0, 1, 2):
        raise ValueError(f"estimated must be 0, 1 or 2, got {estimated!r}")
    ranks, _ = model_ranks(item_scores, model.scores)
    probability, mean, variance = _given_total(model)
    totals = ranks.sum(axis=1, dtype=np.intp)
    usable = probability > _RESOLVED
    examinees = np.bincount(totals, minlength=usable.size) * usable.astype(float)
    observed = np.array([np.bincount(totals, own, usable.size) for own in ranks.T]) * usable
    expected, variance = mean * examinees, variance * examinees

    chi_square, df, rmsd = np.zeros(len(mean)), np.zeros(len(mean)), np.full(len(mean), np.nan)
    for item, span in enumerate(model._layout.sizes - 1):
        if variance[item].sum() < _LEAST_VARIANCE:
            continue
        rows = np.array([observed[item] - expected[item], variance[item], examinees])
        gap, noise, size = np.add.reduceat(rows, _group_starts(variance[item]), axis=1)
        chi_square[item], df[item] = (gap**2 / noise).sum(), max(gap.size - estimated, 0)
        by_chance = (noise / size).sum() * df[item] / gap.size
        rmsd[item] = np.sqrt(max((gap**2 / size).sum() - by_chance, 0) / size.sum()) / span
    return ItemFit(
        chi_square=chi_square,
        df=df,
        p_value=np.where(df > 0, chdtrc(np.maximum(df, 1), chi_square), np.nan),
        rmsd=rmsd,
        examinees=examinees,
        observed=observed,
        expected=expected,
    )


def _given_total(model: ItemResponseModel) -> tuple[Floats, Floats, Floats]:
    """Each total's probability, and each item's mean and variance at it (items by totals).

    The total without an item is the product of the other items' Fourier transforms: those
    before it times those after it. That spares a recursion for every item.
    """
    layout, (theta, weights) = model._layout, model._quadrature
    size = int((layout.sizes - 1).sum()) + 1
    waves = np.exp(-2j * np.pi * np.outer(layout.rank, np.arange(size // 2 + 1)) / size)
    joint = np.zeros_like(waves)
    for curves, weight in zip(model._curves(theta).T, weights, strict=True):
        terms = waves * curves[:, None]
        own = np.add.reduceat(terms, layout.starts, axis=0)
        others = np.full_like(own, weight)
        others[1:] *= np.cumprod(own[:-1], axis=0)
        others[:-1] *= np.cumprod(own[:0:-1], axis=0)[::-1]
        joint += terms * others[layout.item]
    cells = np.maximum(np.fft.irfft(joint, size, axis=1), 0)
    probability = layout.by_item(cells)
    mean, variance = layout.moments(
        cells / np.maximum(probability, 1e-300)[layout.item], layout.rank
    )
    return probability[0], mean, variance


def _group_starts(variances: Floats) -> list[int]:
    starts, held = [0], 0.0
    for total, variance in enumerate(variances.tolist()):
        held += variance
        if held >= _LEAST_VARIANCE:
            starts.append(total + 1)
            held = 0.0
    return starts[:-1] or [0]  # what is left over joins the last full group
