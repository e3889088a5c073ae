"""From the options and the file to something that the methods can classify."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, ValidationError

from formwise._analysis.classification.distributions import classify_distributions
from formwise._analysis.classification.methods import Classifier, Standard
from formwise._analysis.true_scores import Scores
from formwise.readers._bbclass import Cards, holds_cards, read_cards
from formwise.readers._frequencies import Frequencies, read_frequencies
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.classification import METHODS, model_of
from formwise.schemas._results.distributions import ClassifiedDistributions
from formwise.schemas._settings.classification import Classification as Options
from formwise.schemas._settings.levels import Levels
from formwise.stats._arrays import Floats, check_proportion

T = TypeVar("T", bound=BaseModel)
_MOST_ITEMS = 3000


@dataclass(frozen=True, kw_only=True)
class Request:
    """The command's options. Where one is given, it overrides the control cards."""

    cuts: tuple[float, ...]
    true_cuts: tuple[float, ...]
    names: tuple[str, ...]
    score_range: tuple[float, ...]
    points: bool
    reliability: float | None
    lords_k: float | None
    method: str | None
    columns: tuple[str, ...]
    parameters: int | None
    options: Mapping[str, Any]
    nulls: Mapping[str, float | None]
    seed: int
    confidence: float


def classify_file(path: Path, request: Request) -> ClassifiedDistributions:
    if holds_cards(path):
        cards = read_cards(path, str(path))
        table, request = cards.frequencies, _with_cards(request, cards)
    else:
        table = read_frequencies(path, str(path), request.columns)
    check_proportion("the confidence", request.confidence)
    if request.reliability is not None:
        check_proportion("the reliability", request.reliability)
        if len(table.counts) > 1:
            raise ValueError("a reliability belongs to one column of counts; name it with --column")
    known = [method for method in METHODS if model_of(method)]
    if request.method not in (None, "auto", *known):
        raise ValueError(f'there is no method "{request.method}"; use one of {", ".join(known)}')
    chosen = {"method": request.method, "parameters": request.parameters}
    options = _validated(
        Options, {k: v for k, v in chosen.items() if v is not None} | {**request.options}
    )

    raw, number_right = _possible_scores(table, request)
    standard = _standard(raw, request, number_right)
    unknown = Unavailable(unavailable="This method needs the scores' reliability (--reliability).")
    classifiers = {}
    for name, counts in table.counts.items():
        places = np.searchsorted(raw, table.scores[counts > 0])
        scores = Scores(
            raw=raw,
            frequencies=np.bincount(places, counts[counts > 0], raw.size).astype(float),
            dichotomous=number_right,
            alpha=request.reliability or unknown,
            lords_k=request.lords_k,
        )
        classifiers[name] = Classifier(
            scores=scores,
            standard=standard,
            options=options,
            confidence=request.confidence,
            random=np.random.default_rng(request.seed),
        )
    nulls = {index: value for index, value in request.nulls.items() if value is not None}
    found = classify_distributions(classifiers, nulls)
    for name, each in found.distributions.items():
        if options.method != "auto" and isinstance(
            missing := each.classification.of(options.method), Unavailable
        ):
            raise ValueError(f'the method gives no result for "{name}". {missing.unavailable}')
    return found


def _with_cards(request: Request, cards: Cards) -> Request:
    scores = cards.frequencies.scores
    request = replace(
        request,
        cuts=request.cuts or cards.cuts,
        true_cuts=request.true_cuts or (() if request.cuts else cards.true_cuts),
        score_range=request.score_range or cards.score_range or (),
        parameters=request.parameters or cards.parameters,
    )
    if cards.livingston_lewis:
        seen = scores[cards.frequencies.counts["count"] > 0]
        return replace(
            request,
            points=True,
            method=request.method or "livingston_lewis",
            reliability=cards.coefficient if request.reliability is None else request.reliability,
            score_range=request.score_range or (seen[0], seen[-1]),  # as BB-CLASS takes it
        )
    if cards.from_raw_scores and not request.score_range:
        raise ValueError("raw scores do not show the number of items; give --range 0,ITEMS")
    if request.reliability is None and request.lords_k is None and cards.coefficient != 0:
        if cards.coefficient < 1:
            raise ValueError(
                f"the {cards.coefficient:g} after HB could be a reliability or Lord's k; say "
                "which, with --reliability or --lords-k"
            )
        request = replace(request, lords_k=cards.coefficient)
    binomial = request.reliability is None and request.lords_k is None
    return replace(
        request,
        method=request.method or f"four_parameter_{'binomial' if binomial else 'compound'}",
        score_range=request.score_range or (0, scores[-1]),
    )


def _possible_scores(table: Frequencies, request: Request) -> tuple[Floats, bool]:
    """The scores, and whether they count right/wrong items."""
    limits = request.score_range or (table.scores[0], table.scores[-1])
    seen = table.scores[np.any(list(table.counts.values()), axis=0)]
    if len(limits) != 2 or not limits[0] <= seen[0] <= seen[-1] <= limits[1] > limits[0]:
        raise ValueError(
            "give the lowest and highest possible score as --range MIN,MAX; the examinees' "
            f"scores run from {seen[0]:g} to {seen[-1]:g}"
        )
    low, high = limits
    listed = np.union1d(table.scores[(table.scores >= low) & (table.scores <= high)], limits)
    if not request.points and low == 0 and high <= _MOST_ITEMS and (listed % 1 == 0).all():
        return np.arange(high + 1.0), True
    if request.reliability is None:
        raise ValueError(
            "give --reliability, which scores need unless they count right/wrong items; if they "
            "do count those, give --range 0,ITEMS"
        )
    return listed, False


def _standard(raw: Floats, request: Request, number_right: bool) -> Standard:
    if not request.cuts:
        raise ValueError("give the lowest score of each higher level with --cuts")
    stated = {"names": request.names, "cuts": request.cuts, "true_cuts": request.true_cuts or None}
    levels = _validated(Levels, stated)
    if not raw[0] < levels.cuts[0] <= levels.cuts[-1] <= raw[-1]:
        raise ValueError(f"each cut must be above {raw[0]:g} and no higher than {raw[-1]:g}")
    starts = np.searchsorted(raw, levels.cuts)
    if (np.diff(starts) == 0).any():
        raise ValueError("no score lies between two of the cuts; move one or drop it")
    cuts = raw[starts] if number_right else np.array(levels.cuts)
    return Standard(
        names=levels.level_names,
        starts=tuple(starts.tolist()),
        true_cuts=levels.true_cuts or tuple(((cuts - raw[0]) / np.ptp(raw)).tolist()),
        stated=tuple(cuts.tolist()),
    )


def _validated(table: type[T], values: Mapping[str, Any]) -> T:
    try:
        return table.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
        option = f"--{str(fault['loc'][0]).replace('_', '-')}: " if fault["loc"] else ""
        raise ValueError(option + fault["msg"].removeprefix("Value error, ")) from None
