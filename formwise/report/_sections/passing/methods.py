"""Entries in the methods appendix for the passing-score studies that were run."""

from collections.abc import Iterator

from formwise.report._prose import Prose
from formwise.report._section import Method
from formwise.report._sections import _references as refs
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.passing import PassingStudies
from formwise.schemas._settings.passing import Passing

_JUDGES = {"nedelsky": refs.NEDELSKY, "angoff": refs.ANGOFF}
# The studies that call for the entry, its title, and its formulas.
_ENTRIES = {
    "minimax": (
        ("minimax",),
        "Minimax passing score",
        ("Cut = the c that minimises max(worst false-positive loss, worst false-negative loss)",),
    ),
    "bayes": (
        ("empirical_bayes", "bayesian"),
        "Empirical Bayes and Bayesian passing scores",
        ("Cut = the lowest score with P(master | score) ≥ 1 / (1 + loss ratio)",),
    ),
    "normal": (
        ("normal", "referral"),
        "Bivariate normal passing score",
        ("P(success | z) = Φ((ρz − θ₀) / √(ρ − ρ² + σ²))", "Implied loss ratio = 1 / P − 1"),
    ),
    "joint": (
        ("joint",),
        "Joint decision on several sections",
        ("Pass when P(every true score reaches its cut | scores) ≥ 1 / (1 + loss ratio)",),
    ),
    "judges": (("nedelsky", "angoff"), "Passing scores from judges' ratings", ()),
    "budget": (
        ("budget",),
        "Cost of remediation",
        ("Cost per examinee = E[cost at the true score × 1(score < cut)]",),
    ),
}


def entries(studies: PassingStudies, policy: Passing, say: Prose) -> Iterator[Method]:
    if studies.error_model:
        yield Method(
            "Errors at a passing score", say("method_errors", s=studies), (), (refs.HUYNH_SAUNDERS,)
        )
    for topic, (names, title, formulas) in _ENTRIES.items():
        if held := [n for n in names if not isinstance(getattr(studies, n), Unavailable | None)]:
            text = say(f"method_{topic}", s=studies, policy=policy)
            sources = (*(_JUDGES[name] for name in held if name in _JUDGES), refs.HUYNH_SAUNDERS)
            yield Method(title, text, formulas, sources)
