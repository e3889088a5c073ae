"""Simulated item response data, and slow textbook versions of the model's formulas."""

import numpy as np

from formwise.stats.irt import ItemResponseModel


def mixed_model(sizes=(1,) * 12 + (2, 3, 4), seed=0, slopes=None, **distribution):
    """Item j has sizes[j] steps."""
    random = np.random.default_rng(seed)
    drawn = random.uniform(0.7, 1.8, len(sizes))
    steps = [np.sort(random.normal(0, 0.9, size)) for size in sizes]
    return ItemResponseModel.from_steps(drawn if slopes is None else slopes, steps, **distribution)


def textbook_curve(slope, steps, theta):
    """Muraki's formula: abilities by categories."""
    terms = slope * (np.asarray(theta, float)[:, None] - np.asarray(steps))
    odds = np.exp(np.column_stack([np.zeros(len(terms)), terms.cumsum(axis=1)]))
    return odds / odds.sum(axis=1, keepdims=True)


def simulate(model, examinees, seed=0, theta=None):
    random = np.random.default_rng(seed)
    theta = random.normal(model.mean, model.sd, examinees) if theta is None else theta
    columns = [
        (random.random((examinees, 1)) > textbook_curve(a, b, theta).cumsum(axis=1)[:, :-1]).sum(1)
        for a, b in zip(model.slopes, model.steps, strict=True)
    ]
    return np.array(columns, np.uint8).T


def textbook_posteriors(scores, slopes, steps, theta, weights):
    """Each examinee's likelihood times the prior, at each ability."""
    joint = np.tile(weights / weights.sum(), (len(scores), 1))
    for column, slope, own in zip(scores.T, slopes, steps, strict=True):
        joint *= textbook_curve(slope, own, theta).T[column]
    return joint


def textbook_log_likelihood(scores, slopes, steps, mean=0.0, sd=1.0):
    z = np.linspace(-6, 6, 101)
    joint = textbook_posteriors(scores, slopes, steps, mean + sd * z, np.exp(-(z**2) / 2))
    return np.log(joint.sum(axis=1)).sum()
