"""Score distributions and performance levels."""

from formwise.schemas._results.base import Number, Record


class ScoreSummary(Record):
    mean: float
    sd: Number
    """Divides by N - 1."""
    median: float
    lowest: float
    highest: float
    possible: tuple[float, float]
    """The range that the form allows, whatever was observed."""
    skewness: Number
    kurtosis: Number
    """Excess kurtosis. It and the skewness are moment ratios, with divisor N."""


class ScoreDistribution(Record):
    """Parallel lists, with one entry for each raw score that the form can give."""

    raw: list[float]
    count: list[int]
    cumulative_share: list[float]
    """Share of examinees at or below the score."""
    scales: dict[str, list[float]]
    level: list[int] | None = None
    """Index into the list of levels."""


class Cut(Record):
    level: str
    """The level that begins at this cut."""
    stated: float
    """As the programme file gives it."""
    raw: float
    """The lowest possible raw score that reaches the stated cut."""
    scales: dict[str, float]
    true_cut: float
    """As a share of the raw score range."""
    share_at_or_above: float


class Level(Record):
    name: str
    raw_range: tuple[float, float]
    count: int
    share: float


class LevelResults(Record):
    on: str
    levels: list[Level]
    cuts: list[Cut]
    passing_cut: int | None = None
    """Index of the cut that divides pass from fail."""
    pass_rate: float | None = None
