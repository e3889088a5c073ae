"""The programme file, ``formwise.toml``: one module per topic."""

from typing import Literal

from pydantic import Field

from formwise.schemas._settings.base import OpenProportion, Table
from formwise.schemas._settings.classification import Classification
from formwise.schemas._settings.design import Design, Efficiency, Sensitivity
from formwise.schemas._settings.flags import Flags
from formwise.schemas._settings.groups import Dif, Privacy
from formwise.schemas._settings.inputs import Columns, Input, Scoring
from formwise.schemas._settings.irt import Irt
from formwise.schemas._settings.levels import Levels
from formwise.schemas._settings.operations import Gates, Run
from formwise.schemas._settings.passing import Passing
from formwise.schemas._settings.precision import Precision
from formwise.schemas._settings.reliability import Reliability
from formwise.schemas._settings.report import Report
from formwise.schemas._settings.scales import Scale


class Settings(Table):
    """The settings in force for one form: the programme's, with that form's overrides."""

    format_version: Literal[1] = 1
    """Version of this file's format."""
    title: str = "Untitled test"
    """Name of the test and administration, printed on every report."""
    responses: str
    """The response file, or a pattern such as exports/*.csv for several."""
    items: str | None = None
    """The item file. Absent: the keys or scores in the response file describe the items."""
    seed: int = Field(default=1, ge=0)
    """Seed of every random procedure."""
    confidence: OpenProportion = 0.95
    """Level of every interval."""

    input: Input = Input()
    columns: Columns = Columns()
    scoring: Scoring = Scoring()
    levels: Levels | None = None
    scales: dict[str, Scale] = {}
    flags: Flags = Flags()
    reliability: Reliability = Reliability()
    precision: Precision = Precision()
    classification: Classification = Classification()
    irt: Irt = Irt()
    dif: Dif = Dif()
    privacy: Privacy = Privacy()
    passing: Passing | None = None
    efficiency: Efficiency | None = None
    sensitivity: Sensitivity | None = None
    design: Design | None = None
    report: Report = Report()
    run: Run = Run()
    gates: Gates = Gates()
