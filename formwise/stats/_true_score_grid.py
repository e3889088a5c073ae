"""Approximate cross-tables for many beta distributions at once, on one grid of true scores.

The chance of each level is interpolated linearly between the nodes and integrated exactly
against each distribution, so an infinite density at a limit does no harm.
"""

import math

import numpy as np
from scipy import special

from formwise.stats._arrays import Floats


def nodes_for(n_items: int, true_cuts: Floats) -> Floats:
    """Evenly spaced in arcsines, in which binomial error has one size; and the true cuts."""
    angles = np.linspace(0, math.pi / 2, 40 + int(12 * math.sqrt(n_items)))
    return np.union1d(np.sin(angles) ** 2, true_cuts)


def node_weights(betas: Floats, nodes: Floats) -> Floats:
    """For rows of (alpha, beta, lower, upper): the weight on the two ends of each interval."""
    alpha, beta, lower, upper = betas.T[..., None]
    t = np.clip((nodes - lower) / (upper - lower), 0, 1)
    below = special.betainc(alpha, beta, t)
    logs = special.xlogy(alpha, t) + special.xlog1py(beta, -t) - special.betaln(alpha, beta)
    partial_mean = lower * below + (upper - lower) * (alpha * below - np.exp(logs)) / (alpha + beta)
    mass = np.maximum(np.diff(below), 0)
    right = np.clip((np.diff(partial_mean) - nodes[:-1] * mass) / np.diff(nodes), 0, mass)
    return np.stack([mass - right, right], axis=1)


def level_chances(n_items: int, boundaries: Floats, nodes: Floats) -> Floats:
    """The binomial chance of each level (columns) at each node (rows)."""
    split = np.floor(boundaries + 0.5)
    part = split + 0.5 - boundaries
    above = _at_least(split, n_items, nodes)
    if (part < 1).any():
        above = part * above + (1 - part) * _at_least(split + 1, n_items, nodes)
    return -np.diff(above, prepend=1, append=0)


def lords_term(n_items: int, cuts: Floats, nodes: Floats) -> Floats:
    """What each unit of Lord's k adds to `level_chances`."""
    first, second, third = (_at_least(cuts - less, n_items - 2, nodes) for less in range(3))
    term = (nodes * (1 - nodes))[:, None] * (first - 2 * second + third)
    return np.diff(term, prepend=0, append=0)


def tables(
    weights: Floats, chances: Floats, nodes: Floats, true_cuts: Floats
) -> tuple[Floats, Floats]:
    """Stacks of consistency and accuracy tables, from each distribution's weights and chances."""
    left, right = weights[:, 0, :, None], weights[:, 1, :, None]
    at_left, at_right = left * chances[..., :-1, :], right * chances[..., 1:, :]
    consistency = at_left.mT @ chances[..., :-1, :] + at_right.mT @ chances[..., 1:, :]
    truly = np.eye(true_cuts.size + 1)[np.searchsorted(true_cuts, nodes[:-1], side="right")]
    return consistency, truly.T @ (at_left + at_right)


def _at_least(scores: Floats, n_items: int, nodes: Floats) -> Floats:
    inner = np.maximum(scores, 1)
    tail = special.betainc(inner, np.maximum(n_items - inner + 1, 1), nodes[:, None])
    return np.where(scores <= 0, 1.0, np.where(scores > n_items, 0.0, tail))
