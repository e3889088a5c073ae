"""Noticing that a form's examinees cannot all have been given the same items."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from formwise.errors import InputError, Problem

_FEWEST_ITEMS = 20
_FEWEST_EXAMINEES = 10
# Two items that this many would be expected to answer together, if blanks fell at random.
_EXPECTED_TOGETHER = 10
_ITEMS_COMPARED = 20


def check_not_sparse(answered: Mapping[str, NDArray[np.uint8]], file: str, form: str) -> None:
    """``answered`` holds, per scored item, one bit per examinee."""
    names, bits = list(answered), np.array(list(answered.values()))
    counts = np.bitwise_count(bits).sum(axis=1)
    examinees = int(np.bitwise_count(np.bitwise_or.reduce(bits)).sum())
    used = np.flatnonzero(counts)
    evidence = None
    enough = len(used) >= _FEWEST_ITEMS and examinees >= _FEWEST_EXAMINEES
    if enough and 2 * counts.sum() <= len(used) * examinees:
        each = np.zeros(8 * bits.shape[1], np.int32)
        for row in bits:
            each += np.unpackbits(row)
        most = int(each.max())
        if 2 * most <= len(used):
            evidence = f"nobody answered more than {most:,} of its {len(names):,} scored items"
    partly = used[2 * counts[used] <= examinees]
    for one in partly[np.argsort(-counts[partly], kind="stable")][:_ITEMS_COMPARED]:
        apart = ~(bits & bits[one]).any(axis=1)
        apart &= counts * (counts[one] / examinees) >= _EXPECTED_TOGETHER
        if apart.any() and not evidence:
            other = int(apart.argmax())
            evidence = f'{counts[one]:,} answered "{names[one]}" and {counts[other]:,} answered '
            evidence += f'"{names[other]}", but nobody answered both'
    if evidence:
        raise InputError(
            Problem(
                file=file,
                message=f'The examinees of form "{form}" seem to have been given different items: '
                f"{evidence}. Their totals would not be comparable.",
                remedy="Name the column of forms as columns.form, and give each form's items in a "
                "form column of the item file. Adaptive and randomly drawn tests cannot be "
                "reported. If the blanks are omits, set allow_sparse = true under [scoring].",
            )
        )
