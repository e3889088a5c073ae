"""Where a report came from. Kept apart from the results, which depend on the data alone."""

from formwise.schemas._results.base import Record


class InputFile(Record):
    role: str
    """programme, responses, items, or what else the file was read for."""
    name: str
    """As the programme file gives it."""
    sha256: str
    bytes: int


class Provenance(Record):
    inputs: list[InputFile]
    versions: dict[str, str]
    """Formwise first, then the libraries that the numbers depend on."""
    notes: list[str]
    """What was noticed while reading, such as columns that were ignored."""
