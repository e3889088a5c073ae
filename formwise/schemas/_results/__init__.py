"""``results.json``: everything a form's report says, at full precision. One module per topic."""

from typing import Literal

from formwise.schemas._results.base import Record, Unavailable
from formwise.schemas._results.classification import Classification, Models
from formwise.schemas._results.design import Design, Efficiency, Sensitivity
from formwise.schemas._results.dif import DifDesign, ItemDif
from formwise.schemas._results.groups import GroupColumn
from formwise.schemas._results.headline import Headline
from formwise.schemas._results.irt import Irt
from formwise.schemas._results.items import ItemResult
from formwise.schemas._results.passing import PassingStudies
from formwise.schemas._results.precision import Precision
from formwise.schemas._results.reliability import Reliability
from formwise.schemas._results.retest import Retest
from formwise.schemas._results.sample import Composition, Sample
from formwise.schemas._results.scores import LevelResults, ScoreDistribution, ScoreSummary


class FormResults(Record):
    """The results for one form. A part that does not apply to the form is left out."""

    format_version: Literal[1] = 1
    form: str
    examinees: int
    headline: Headline | None = None
    sample: Sample
    composition: Composition
    scores: dict[str, ScoreSummary]
    """The raw score under raw, then each reported scale under its name."""
    distribution: ScoreDistribution
    levels: LevelResults | None = None
    items: list[ItemResult] = []
    reliability: Reliability | None = None
    precision: Precision | Unavailable | None = None
    models: Models | None = None
    classification: Classification | None = None
    retest: Retest | Unavailable | None = None
    irt: Irt | Unavailable | None = None
    groups: dict[str, GroupColumn] | None = None
    dif: dict[str, list[ItemDif]] | None = None
    dif_design: dict[str, DifDesign | Unavailable] | None = None
    passing: PassingStudies | None = None
    efficiency: Efficiency | Unavailable | None = None
    sensitivity: Sensitivity | Unavailable | None = None
    design: Design | Unavailable | None = None

    def to_json(self) -> str:
        return self.model_dump_json(indent=1, exclude_none=True) + "\n"
