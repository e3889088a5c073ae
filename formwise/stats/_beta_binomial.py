"""Exact score distributions when true scores follow a four-parameter beta distribution.

Write the true score as ``lower + (upper - lower) * t`` with ``t`` beta distributed. An item is
then answered correctly with probability ``upper`` (a share ``t`` of the time) or ``lower`` (the
rest), and the number of items of the first kind is beta-binomial. Every integral in Hanson
(1991) thus becomes a finite sum of positive terms: no quadrature to upset when a shape is near
zero, and no factorial to overflow on a long test.
"""

import numpy as np
from scipy import linalg, special

from formwise.stats._arrays import Floats


def beta_binomial(n_items: int, alpha: float, beta: float) -> Floats:
    """Probabilities of 0 to ``n_items``, by ratios, which stay accurate for huge shapes."""
    j = np.arange(n_items)
    ratios = (n_items - j) * (alpha + j) / ((j + 1) * (beta + (n_items - 1 - j)))
    logs = np.concatenate([[0.0], np.cumsum(np.log(ratios))])
    weights: Floats = np.exp(logs - logs.max())
    return weights / float(weights.sum())


def log_kernel(n_items: int, alpha: float, beta: float) -> Floats:
    """The log probability of each score, less its binomial coefficient."""
    j = np.arange(n_items)
    right, wrong = _running(np.log(alpha + j)), _running(np.log(beta + j))
    return right + wrong[::-1] - float(np.log(alpha + beta + j).sum())


def score_function(n_items: int, alpha: float, beta: float) -> Floats:
    """Derivatives of each score's log probability (rows) in alpha and beta (columns).

    Differences of the digamma function at whole steps are sums of reciprocals, which do not
    cancel when the shapes are huge.
    """
    j = np.arange(n_items)
    right, wrong = _running(1 / (alpha + j)), _running(1 / (beta + j))
    return np.column_stack([right, wrong[::-1]]) - float((1 / (alpha + beta + j)).sum())


def covariance_root(probabilities: Floats, scores: Floats) -> Floats:
    """L such that L L' inverts one examinee's information, which can be too near singular."""
    return np.linalg.inv(np.linalg.qr(np.sqrt(probabilities)[:, None] * scores, mode="r"))


def beta_binomial_by_band(n_items: int, alpha: float, beta: float, edges: Floats) -> Floats:
    """Joint probability of ``t`` between neighbouring edges (rows) and each count (columns)."""
    j = np.arange(n_items + 1)
    below = special.betainc(alpha + j, beta + (n_items - j), edges[:, None])
    above = special.betainc(beta + (n_items - j), alpha + j, 1 - edges[:, None])
    # Subtract in the nearer tail, so that a rare band keeps its relative precision.
    within = np.where(below[1:] < 0.5, np.diff(below, axis=0), above[:-1] - above[1:])
    return np.maximum(within, 0) * beta_binomial(n_items, alpha, beta)


def apply_limits(counts: Floats, lower: float, upper: float) -> Floats:
    """Turn probabilities of ``j`` (last axis) into those of Bin(j, upper) + Bin(K - j, lower).

    This is Horner's scheme on the generating function.
    """
    if lower == 0 and upper == 1:
        return counts
    scores = np.zeros_like(counts)
    scores[..., 0] = counts[..., 0]
    all_upper = np.ones(1)
    for j in range(1, counts.shape[-1]):
        all_upper = np.convolve(all_upper, (1 - upper, upper))
        gained = lower * scores[..., :j]
        scores[..., :j] -= gained
        scores[..., 1 : j + 1] += gained
        scores[..., : j + 1] += counts[..., j, None] * all_upper
    return scores


def split_in_halves(double_length: Floats) -> Floats:
    """Joint distribution of two sittings from that of their sum (Hanson's Eq. 45)."""
    n_items = double_length.size // 2
    half, whole = log_binomials(n_items), log_binomials(2 * n_items)
    log_split = np.add.outer(half, half) - linalg.hankel(whole[: n_items + 1], whole[n_items:])
    sums = linalg.hankel(double_length[: n_items + 1], double_length[n_items:])
    joint: Floats = np.exp(log_split) * sums
    return joint


def apply_lords_k(probabilities: Floats, lords_k: float) -> Floats:
    """Replace binomial errors by Lord's two-term approximation along the last axis (Eq. 41)."""
    if lords_k == 0:
        return probabilities
    n_items = probabilities.shape[-1] - 1
    score = np.arange(n_items + 1)
    moved = lords_k * score * (n_items - score) / (n_items * (n_items - 1)) * probabilities
    adjusted: Floats = probabilities + 2 * moved
    adjusted[..., 1:] -= moved[..., :-1]
    adjusted[..., :-1] -= moved[..., 1:]
    return adjusted


def _running(terms: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(terms)])


def log_binomials(n: int) -> Floats:
    log_factorials: Floats = special.gammaln(np.arange(1.0, n + 2))
    logs: Floats = log_factorials[-1] - log_factorials - log_factorials[::-1]
    return logs
