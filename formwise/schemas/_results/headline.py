"""The few figures that stand for a form in the summary, the index and the terminal."""

from formwise.schemas._results.base import Number, Record


class Headline(Record):
    """Each figure repeats one that is found elsewhere in the results."""

    examinees: int
    items: int
    maximum: float
    mean: float
    sd: Number
    reliability: Number
    reliability_name: str
    sem: Number
    """With reliability: the raw score's recommended one."""
    alpha: Number | None = None
    alpha_se: float | None = None
    """With alpha: enough to test whether forms differ."""
    flagged_items: int
    """Scored items with a flag that puts their scoring in doubt."""
    level_shares: dict[str, float] | None = None
    passing_score: float | None = None
    pass_rate: float | None = None
    consistency: Number | None = None
    accuracy: Number | None = None
    """With consistency: at the pass/fail cut where there is one, else over all levels."""
    consistency_se: float | None = None
