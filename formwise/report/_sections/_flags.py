"""What each item flag is called, and the rule behind it."""

from collections.abc import Sequence

from formwise.report import _format as fmt
from formwise.schemas._results.items import Flag, ItemResult
from formwise.schemas._settings.flags import Flags

FLAG_NAMES: dict[Flag, str] = {
    "possible_wrong_key": "Possible wrong key",
    "negative_discrimination": "Negative r",
    "no_variance": "No variance",
    "weak_discrimination": "Weak r",
    "many_omits": "Many omits",
    "hard": "Hard",
    "easy": "Easy",
    "weak_upper_lower": "Weak upper-lower",
    "thin_score_point": "Thin score point",
    "idle_distractor": "Idle distractor",
}


def flag_rules(limits: Flags, items: Sequence[ItemResult]) -> dict[Flag, str]:
    """The rule, with its threshold, of each flag that these kinds of item can raise."""
    types = {item.type for item in items}
    omits = []
    if "choice" in types:
        omits.append(f"{_share(limits.many_omits)} on a selected-response item")
    if types - {"choice"}:
        omits.append(f"{_share(limits.many_omits_constructed)} on a points or rating item")
    rules: dict[Flag, str] = {
        "possible_wrong_key": "A wrong option's r is positive and above the key's",
        "negative_discrimination": "r below 0",
        "no_variance": "Everyone has the same score",
        "weak_discrimination": f"r from 0 to below {fmt.score(limits.weak_discrimination)}",
        "many_omits": f"Omitted by over {', or '.join(omits)}",
        "hard": f"p below {fmt.score(limits.hard)}",
        "easy": f"p above {fmt.score(limits.easy)}",
        "weak_upper_lower": f"Index below {fmt.score(limits.weak_upper_lower)}, unless easy",
        "thin_score_point": f"A score point given to under {_share(limits.thin_score_point)}",
        "idle_distractor": f"A wrong option chosen by under {_share(limits.idle_distractor)}, "
        "unless easy",
    }
    applies = {
        "possible_wrong_key": "choice" in types,
        "idle_distractor": "choice" in types,
        "hard": types != {"rating"},
        "easy": types != {"rating"},
        "thin_score_point": any(item.categories > 2 for item in items),
    }
    return {flag: rule for flag, rule in rules.items() if applies.get(flag, True)}


def _share(value: float) -> str:
    return f"{fmt.score(100 * value)}%"
