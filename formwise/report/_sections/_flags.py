"""What each item flag is called, and the rule behind it."""

from collections.abc import Sequence

from formwise.report._format import stated_percent, threshold
from formwise.schemas._results.items import Flag, ItemResult
from formwise.schemas._settings.flags import Flags

FLAG_NAMES: dict[Flag, str] = {
    "possible_wrong_key": "Possible wrong key",
    "negative_discrimination": "Negative discrimination",
    "no_variance": "No variance",
    "weak_discrimination": "Weak discrimination",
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
        omits.append(f"{stated_percent(limits.many_omits)} on a selected-response item")
    if types - {"choice"}:
        omits.append(f"{stated_percent(limits.many_omits_constructed)} on a points or rating item")
    rules: dict[Flag, str] = {
        "possible_wrong_key": "A wrong option's r is positive and above the key's",
        "negative_discrimination": "Item-rest r below 0",
        "no_variance": "Everyone has the same score",
        "weak_discrimination": "Item-rest r from 0 to below "
        f"{threshold(limits.weak_discrimination)}",
        "many_omits": f"Omitted by over {', or '.join(omits)}",
        "hard": f"p below {threshold(limits.hard)}",
        "easy": f"p above {threshold(limits.easy)}",
        "weak_upper_lower": "Top third's p exceeds bottom third's by under "
        f"{threshold(limits.weak_upper_lower)}, unless easy",
        "thin_score_point": "A score point given to under "
        f"{stated_percent(limits.thin_score_point)}",
        "idle_distractor": "A wrong option chosen by under "
        f"{stated_percent(limits.idle_distractor)}, unless easy",
    }
    applies = {
        "possible_wrong_key": "choice" in types,
        "idle_distractor": "choice" in types,
        "hard": types != {"rating"},
        "easy": types != {"rating"},
        "thin_score_point": any(item.categories > 2 for item in items),
    }
    return {flag: rule for flag, rule in rules.items() if applies.get(flag, True)}
