"""Deciding on all of a form's sections together."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.passing.scale import cross_table
from formwise._analysis.scoring import ScoredForm, raw_totals
from formwise._analysis.state import Analysis, attempt
from formwise._data.grid import ScoreGrid
from formwise.errors import InputError, Problem
from formwise.readers._checks import quoted, suggestion
from formwise.schemas._results import passing as records
from formwise.schemas._results.base import Unavailable
from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats
from formwise.stats.alpha import coefficient_alpha
from formwise.stats.joint_decisions import joint_model
from formwise.stats.judges import DecisionTable

Rule = Literal["joint", "separate", "operational"]
_NAMES = {"joint": "Joint rule", "separate": "Separate cuts", "operational": "Operational cut"}
_PROFILES_KEPT = 2000


def study_sections(
    analysis: Analysis, shares: Mapping[str, float], loss_ratio: float, operational: int | None
) -> records.JointStudy:
    """``shares`` holds each section's true cut, as a share of its range."""
    form = analysis.form
    member = _membership(form, shares)
    reliabilities = [
        _reliability(form, name, own) for name, own in zip(shares, member, strict=True)
    ]
    grids = [ScoreGrid.of([form.items[i] for i in np.flatnonzero(own)]) for own in member]
    covariance = member @ form.moments.covariance @ member.T * form.examinees / (form.examinees - 1)
    ranges = np.array([[float(grid.minimum), float(grid.maximum)] for grid in grids])
    model = joint_model(
        means=member @ form.moments.means,
        covariance=covariance,
        reliabilities=reliabilities,
        true_cuts=ranges[:, 0] + np.array(list(shares.values())) * np.ptp(ranges, axis=1),
    )
    profiles, which = _profiles(form, member, grids)
    found = model.decide(profiles, loss_ratio=loss_ratio)
    counts, reaching = np.bincount(which), profiles >= model.true_cuts - 1e-9
    chance = found.mastery_probability[which]
    passes: dict[Rule, NDArray[np.bool_]] = {
        "joint": found.passes[which],
        "separate": np.asarray(reaching.all(axis=1))[which],
    }
    if operational is not None:
        passes["operational"] = form.totals >= operational
    analysis.add_column("joint_mastery_probability", chance)
    analysis.add_column("joint_pass", passes["joint"])
    study = records.JointStudy(
        sections=[
            records.JointSection(
                name=name,
                possible=tuple(ranges[place]),
                mean=model.means[place],
                sd=np.sqrt(covariance[place, place]),
                reliability=reliabilities[place],
                true_cut=model.true_cuts[place],
                share_reaching=counts @ reaching[:, place] / form.examinees,
            )
            for place, name in enumerate(shares)
        ],
        rules=[
            records.JointRule(
                rule=rule,
                pass_rate=passed.mean(),
                false_positive=(1 - chance[passed]).sum() / form.examinees,
                false_negative=chance[~passed].sum() / form.examinees,
            )
            for rule, passed in passes.items()
        ],
        agreement=[
            cross_table(
                _NAMES["joint"],
                _NAMES[rule],
                DecisionTable(*np.bincount(2 * passes["joint"] + passed, minlength=4)),
            )
            for rule, passed in list(passes.items())[1:]
        ],
    )
    if len(shares) == 2:
        for ratio in loss_ratio / 4, loss_ratio, loss_ratio * 4:
            if not isinstance(line := attempt(model.contour, loss_ratio=ratio), Unavailable):
                points = _within(line, ranges).tolist()
                study.contours += (
                    [records.Contour(loss_ratio=ratio, points=points)] if points else []
                )
        common = np.sort(np.argsort(-counts, kind="stable")[:_PROFILES_KEPT])
        study.passing_profiles = profiles[common[found.passes[common]]].tolist()
        study.failing_profiles = profiles[common[~found.passes[common]]].tolist()
    return study


def _within(line: Floats, ranges: Floats) -> Floats:
    """The part of a line that lies among the possible scores, up to where it leaves them."""
    places = np.arange(len(line), dtype=float)
    offsets = (line[:, :, None] - ranges).reshape(len(line), -1)
    segment, edge = np.nonzero(offsets[:-1] * offsets[1:] < 0)
    before, after = offsets[segment, edge], offsets[segment + 1, edge]
    stops = np.union1d(places, segment + before / (before - after))
    points = np.column_stack([np.interp(stops, places, column) for column in line.T])
    held = np.clip(points, ranges[:, 0], ranges[:, 1])
    return np.asarray(held[np.abs(held - points).max(axis=1) < 1e-9])


def _membership(form: ScoredForm, shares: Mapping[str, float]) -> NDArray[np.bool_]:
    """Sections by scored items."""
    known = sorted({item.section for item in form.items if item.section})
    if len(known) < 2:
        raise UndefinedStatistic(
            "A joint decision needs two or more sections, named in the item file's section column."
        )
    if unknown := [name for name in shares if name not in known]:
        raise InputError(
            Problem(
                setting="passing.joint.true_cuts",
                message=f'Form "{form.data.form}" has no section {quoted([name])}.',
                remedy=suggestion(name, known),
            )
            for name in unknown
        )
    return np.array([[item.section == name for item in form.items] for name in shares])


def _reliability(form: ScoredForm, name: str, own: NDArray[np.bool_]) -> float:
    alpha = attempt(coefficient_alpha, form.moments.select(own))
    if isinstance(alpha, Unavailable) or alpha.estimate <= 0:
        why = alpha.unavailable if isinstance(alpha, Unavailable) else "Its alpha is not above 0."
        raise UndefinedStatistic(f'Section "{name}" has no usable reliability. {why}')
    return alpha.estimate


def _profiles(
    form: ScoredForm, member: NDArray[np.bool_], grids: list[ScoreGrid]
) -> tuple[Floats, NDArray[np.intp]]:
    """The distinct rows of section scores, and which of them each examinee has."""
    totals = [raw_totals(form.categories[:, own], g) for own, g in zip(member, grids, strict=True)]
    which = np.zeros(form.examinees, np.intp)
    for column, grid in zip(totals, grids, strict=True):
        # Renumbering after each section keeps the codes small however many there are.
        _, first, which = np.unique(
            which * grid.size + column, return_index=True, return_inverse=True
        )
    columns = [grid.scores[column[first]] for column, grid in zip(totals, grids, strict=True)]
    return np.column_stack(columns), which
