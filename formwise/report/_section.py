"""What a section of the report is given, and what it gives back."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

from formwise.report._blocks import Block, Chapter
from formwise.report._charts import Marker
from formwise.report._look import Look, load_look
from formwise.report._prose import Prose
from formwise.schemas._provenance import Provenance
from formwise.schemas._results import FormResults
from formwise.schemas._settings import Settings


@dataclass(frozen=True)
class Context:
    results: FormResults
    settings: Settings
    provenance: Provenance
    folder: Path = Path()
    """What the paths in the report's settings are relative to."""
    public: bool = False
    """Whether keys and options have been taken out of the results."""

    @cached_property
    def look(self) -> Look:
        return load_look(self.settings.report, self.folder)

    def prose(self, topic: str) -> Prose:
        return Prose(topic, self.look.templates)

    def cut_markers(self, scale: str = "raw") -> tuple[Marker, ...]:
        """A labelled line at each cut, for a chart whose x axis is that score."""
        cuts = self.results.levels.cuts if self.results.levels else []
        return tuple(Marker(c.raw if scale == "raw" else c.scales[scale], c.level) for c in cuts)


@dataclass(frozen=True)
class Concern:
    """Something that needs attention, for page one: a few words, then one short sentence."""

    lead: str
    text: str
    severity: Literal["act", "review", "note"]
    """act: before scores are released; review: before the form is reused; note: a caveat."""


@dataclass(frozen=True)
class Method:
    """An entry in the methods appendix."""

    title: str
    text: str
    formulas: tuple[str, ...] = ()
    """Plain Unicode, one to a line."""
    references: tuple[str, ...] = ()


@dataclass
class Section:
    id: str
    title: str
    blocks: list[Block] = field(default_factory=list)
    appendices: list[Chapter] = field(default_factory=list)
    """Long tables, each in a chapter of kind appendix."""
    concerns: list[Concern] = field(default_factory=list)
    methods: list[Method] = field(default_factory=list)
