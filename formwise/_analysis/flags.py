"""Which items to put up for review."""

from typing import get_args

from formwise.schemas._results.base import Number
from formwise.schemas._results.items import Flag, ItemResult
from formwise.schemas._settings.flags import Flags


def flag_item(item: ItemResult, limits: Flags) -> None:
    """Set the item's flags, most serious first, and the key that its data suggest."""
    choice = item.type == "choice"
    answers = [option for option in item.options if option.kind == "option"]
    distractors = [option for option in answers if choice and option.score == item.minimum]

    # An item that nobody got right has no correlation, and may well be miskeyed.
    best = max(item.item_rest_r, 0) if isinstance(item.item_rest_r, float) else 0
    for option in distractors:
        if isinstance(option.rest_r, float) and option.rest_r > best + 1e-12:
            best, item.suggested_key = option.rest_r, option.label

    # A rating has no right answer, so it is neither hard nor easy.
    tested = item.type != "rating"
    easy = tested and isinstance(item.difficulty, float) and item.difficulty > limits.easy
    negative = _below(item.item_rest_r, 0)
    omits = limits.many_omits if choice else limits.many_omits_constructed
    raised: dict[Flag, bool] = {
        "possible_wrong_key": item.suggested_key is not None,
        "negative_discrimination": negative,
        "no_variance": len({option.score for option in item.options if option.count}) == 1,
        "weak_discrimination": not negative
        and _below(item.item_rest_r, limits.weak_discrimination),
        "many_omits": item.omit_rate > omits,
        "hard": tested and _below(item.difficulty, limits.hard),
        "easy": easy,
        # These two say nothing new about an item that nearly everybody gets right.
        "weak_upper_lower": not easy and _below(item.upper_lower, limits.weak_upper_lower),
        "idle_distractor": not easy and any(o.share < limits.idle_distractor for o in distractors),
        "thin_score_point": _has_thin_point(item, limits.thin_score_point),
    }
    item.flags = [flag for flag in get_args(Flag) if raised[flag]]


def _has_thin_point(item: ItemResult, limit: float) -> bool:
    counts = dict.fromkeys((option.score for option in item.options), 0)
    for option in item.options:
        counts[option.score] += option.count
    return item.categories > 2 and min(counts.values()) / item.examinees < limit


def _below(value: Number, limit: float) -> bool:
    return isinstance(value, float) and value < limit - 1e-12
