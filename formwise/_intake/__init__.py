"""The ingest and validate stages: from a programme file to one ``FormData`` per form."""

from formwise._intake.files import input_files
from formwise._intake.ingestion import Ingested, ingest
from formwise._intake.programme import Programme, load_programme
from formwise._intake.store import load_form
from formwise._intake.validation import FormRef, Validated, validate

__all__ = [
    "FormRef",
    "Ingested",
    "Programme",
    "Validated",
    "ingest",
    "input_files",
    "load_form",
    "load_programme",
    "validate",
]
