"""The validate stage: each form is checked and stored, or set aside with its problems."""

import platform
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from formwise import __version__
from formwise._intake.assembly import assemble
from formwise._intake.ingestion import Ingested
from formwise._intake.layout import find_layout
from formwise._intake.names import folder_names
from formwise._intake.store import form_digest, save_form
from formwise.errors import InputError, Problem
from formwise.readers._checks import Problems, grouped, quoted
from formwise.readers._table import TextTable
from formwise.schemas._provenance import Provenance


@dataclass(frozen=True, kw_only=True)
class FormRef:
    """A form by reference, small enough to pass between workers."""

    form: str
    folder: str
    """Name of its output folder."""
    path: Path | None
    """What ``load_form`` reads. None when the form has problems."""
    rows: int
    """Its rows in the response file, analysed or not."""
    problems: tuple[Problem, ...] = ()
    digest: str = ""
    """Hash of its data, items, conversions and settings. Empty when the form has problems."""


@dataclass(frozen=True, kw_only=True)
class Validated:
    forms: tuple[FormRef, ...]
    provenance: Provenance


def responses_of(ingested: Ingested, form: str) -> TextTable:
    table, column = ingested.responses, ingested.programme.settings.columns.form
    if column is None:
        return table
    return table.where(table[column].codes == table[column].categories.get_loc(form))


def validate(ingested: Ingested, scratch: Path, forms: Sequence[str] = ()) -> Validated:
    """Check the forms named, or all. Raises ``InputError`` if none of them can be analysed."""
    layout = find_layout(ingested)
    Problems(
        Problem(
            file=ingested.responses.name,
            message=f'Nobody took a form "{form}".',
            remedy=f"Ask for one of {quoted(layout.forms, 20)}.",
        )
        for form in forms
        if form not in layout.forms
    ).raise_any()

    folders = folder_names(layout.forms)
    refs = []
    for form in (form for form in layout.forms if form in forms or not forms):
        table = responses_of(ingested, form)
        folder, rows = folders[form], len(table)
        try:
            data = assemble(ingested, layout, form, table)
        except InputError as error:
            ref = FormRef(
                form=form,
                folder=folder,
                path=None,
                rows=rows,
                problems=tuple(grouped(error.problems)),
            )
        else:
            path = scratch / f"{folder}.form"
            save_form(data, path)
            ref = FormRef(form=form, folder=folder, path=path, rows=rows, digest=form_digest(data))
        refs.append(ref)
    if all(ref.problems for ref in refs):
        raise InputError(grouped(problem for ref in refs for problem in ref.problems))

    versions = {"Formwise": __version__, "Python": platform.python_version()}
    versions |= {library: version(library) for library in ("NumPy", "SciPy", "pandas")}
    provenance = Provenance(
        inputs=list(ingested.inputs), versions=versions, notes=list(layout.notes)
    )
    return Validated(forms=tuple(refs), provenance=provenance)
