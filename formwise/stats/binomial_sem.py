"""Conditional SEMs of the number-right score on a test of right/wrong items.

References
----------
.. [1] Lee, W. (2005). A multinomial error model for tests with polytomous items. CASMA Research
   Report 10. Its Eq. 8 is Lord's (1955, 1957) SEM and its Eq. 20 Feldt's (1984).
.. [2] Liu, H., Lee, W., & Liang, M. (2025). emreliability 1.0.0, ``csem_lord_keats``. R package.
"""

import numpy as np
from numpy.typing import ArrayLike

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats, as_item_scores

__all__ = ["feldt_sem", "keats_sem", "lord_sem"]


def lord_sem(n_items: int) -> Floats:
    """Give Lord's SEM at each score from 0 to ``n_items``, for randomly parallel forms.

    Examples
    --------
    >>> lord_sem(5).round(3)
    array([0.   , 1.   , 1.225, 1.225, 1.   , 0.   ])
    """
    if n_items < 2:
        raise ValueError(f"an SEM needs at least 2 items, got {n_items}")
    right = np.arange(n_items + 1)
    return np.asarray(np.sqrt(right * (n_items - right) / (n_items - 1)))


def keats_sem(n_items: int, *, kr20: float, kr21: float) -> Floats:
    """Give Keats's SEM at each score: Lord's, shrunk for forms matched in item difficulty.

    Lord's error variance is multiplied by (1 - KR-20) / (1 - KR-21). If KR-21 divides the score
    variance by N, the examinees' mean error variance is then the one that KR-20 implies.

    Examples
    --------
    >>> keats_sem(5, kr20=0.9, kr21=0.6).round(3)
    array([0.   , 0.5  , 0.612, 0.612, 0.5  , 0.   ])
    """
    if not (kr20 <= 1 + 1e-9 and kr21 <= 1 + 1e-9):
        raise ValueError(f"KR-20 and KR-21 cannot exceed 1, got {kr20} and {kr21}")
    if kr21 > 1 - 1e-12:
        raise UndefinedStatistic(
            "Keats's SEM is undefined because every examinee has a zero or perfect score."
        )
    return np.asarray(lord_sem(n_items) * np.sqrt(max(1 - kr20, 0) / (1 - kr21)))


def feldt_sem(stratum_scores: ArrayLike, lengths: ArrayLike) -> Floats:
    """Give each examinee's SEM by Feldt's formula, for forms matched in content.

    Parameters
    ----------
    stratum_scores
        Examinees by strata: the number right in each.
    lengths
        The number of items in each stratum.

    Examples
    --------
    >>> feldt_sem([[1, 2], [2, 0]], [2, 5]).round(3)
    array([1.581, 0.   ])
    """
    scores, sizes = as_item_scores(stratum_scores), np.asarray(lengths, dtype=float)
    if sizes.shape != scores.shape[1:] or (scores < 0).any() or (scores > sizes).any():
        raise ValueError("each stratum needs a length, and scores from 0 to that length")
    if (sizes < 2).any():
        raise UndefinedStatistic("Feldt's SEM needs at least two items in every section.")
    variances = np.zeros(len(scores))
    for right, size in zip(scores.T, sizes, strict=True):
        variances += right * (size - right) / (size - 1)
    return np.sqrt(variances)
