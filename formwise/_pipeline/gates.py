"""Hold a form's key figures against the programme's limits."""

from formwise.report import _format as fmt
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.headline import Headline
from formwise.schemas._settings.operations import Gates


def missed_gates(headline: Headline, gates: Gates) -> list[str]:
    """A sentence for each limit missed. An undefined figure cannot be shown to meet its limit."""
    missed = []
    for name, value, limit in (
        ("Reliability", headline.reliability, gates.min_reliability),
        ("Consistency", headline.consistency, gates.min_consistency),
        ("Accuracy", headline.accuracy, gates.min_accuracy),
    ):
        if limit is None or value is None:
            continue
        if isinstance(value, Unavailable):
            missed.append(f"{name} must be at least {limit}, but is undefined. {value.unavailable}")
        elif value < limit:
            # With as many decimals as it takes not to look equal to the limit.
            digits = next((n for n in range(3, 12) if limit - value > 0.51 * 10**-n), 12)
            missed.append(f"{name} is {fmt.number(value, digits)}, below the limit of {limit}.")
    if gates.min_examinees is not None and headline.examinees < gates.min_examinees:
        examinees = fmt.plural(headline.examinees, "examinee")
        missed.append(f"It has {examinees}, below the limit of {gates.min_examinees:,}.")
    if gates.max_flagged_items is not None and headline.flagged_items > gates.max_flagged_items:
        items = fmt.plural(headline.flagged_items, "item")
        missed.append(f"It has {items} to check, above the limit of {gates.max_flagged_items}.")
    return missed
