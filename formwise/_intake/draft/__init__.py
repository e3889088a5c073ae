"""A first programme file and item file, guessed from a response file."""

import os
from pathlib import Path

from formwise._intake.draft.columns import guess_fixed, guess_groups, guess_repeats, guess_roles
from formwise._intake.draft.items import guess_codes, guess_items, guess_section
from formwise._intake.draft.state import Draft
from formwise._intake.draft.writing import ITEM_FILE_NAME, refuse_to_overwrite, write
from formwise._intake.files import find_files
from formwise._intake.ingestion import as_iteman4, examinees_only, with_implied_columns
from formwise._intake.programme import FILE_NAME
from formwise._intake.sources import EXPORTS, Files, read_items, read_responses
from formwise.readers import reading
from formwise.readers._responses import Responses
from formwise.readers._spreadsheet import ENDINGS, filled_sheets, split_sheet
from formwise.readers._table import TextTable


def write_draft(responses: str, items: str | None, out: Path, encoding: str | None = None) -> Draft:
    """``responses`` and ``items`` are names as on a command line, patterns and sheets included."""
    refuse_to_overwrite([out / FILE_NAME, *([] if items else [out / ITEM_FILE_NAME])])
    draft = Draft({"responses": responses, "items": items})
    if encoding:
        draft.set("input", "encoding", encoding)
    listed = None
    item_files = find_files(items, [Path.cwd()]) if items else {}
    if items:
        listed, is_control_file = read_items(item_files, draft.settings)
        if is_control_file:
            kind = as_iteman4(draft.settings).input.format
            draft.set("input", "format", kind, "The item file is an Iteman 4 control file.")
        guess_section(draft, listed)

    files = _with_sheet(draft, find_files(responses, [Path.cwd()]))
    files = {name: path for name, path in files.items() if path not in item_files.values()} or files
    found = _read(draft, files, listed)
    implied = with_implied_columns(draft.settings, found).columns
    for role in found.columns:
        heading = getattr(implied, role)
        draft.set("columns", role, heading, f'"{heading}" is the {role} column.')
    guess_roles(draft, found.table, listed or found.items)
    found = examinees_only(found, draft.settings, listed)
    guess_repeats(draft, found.table)
    table = listed or guess_items(draft, found)
    if found.format not in EXPORTS:
        guess_codes(draft, found.table, table)
    if found.format != "long":
        guess_groups(draft, found.table, table.texts("item"))
    draft.guesses += found.table.notes

    first = Path(split_sheet(responses)[0])
    draft.content |= {
        "title": first.name.partition(".")[0] if first.is_file() else "Untitled test",
        "responses": _as_seen_from(out, draft.content["responses"]),
        "items": _as_seen_from(out, items) if items else ITEM_FILE_NAME,
    }
    write(draft, None if items else table, out)
    return draft


def _with_sheet(draft: Draft, files: Files) -> Files:
    name, path = next(iter(files.items()))
    if path.suffix.lower() not in ENDINGS or split_sheet(name)[1]:
        return files
    with reading(path, name):
        sizes = filled_sheets(path, name)
    if len(sizes) < 2:
        return files
    sheet = max(sizes, key=sizes.__getitem__)
    draft.content["responses"] += f"#{sheet}"
    draft.guesses.append(f'The responses are on "{sheet}", the largest of {len(sizes)} sheets.')
    return {f"{name}#{sheet}": path for name, path in files.items()}


def _read(draft: Draft, files: Files, listed: TextTable | None) -> Responses:
    guess_fixed(draft, files)
    if draft.settings.input.format is not None:
        return read_responses(files, draft.settings, listed)
    # A long file can be gathered into rows only once its form and occasion columns are known.
    found = read_responses(files, draft.settings, listed, gather=False)
    if found.format == "long":
        guess_roles(draft, found.table, listed, long=True)
        guess_groups(draft, found.table, [], long=True)
        found = read_responses(files, draft.settings, listed)
    if found.format != "wide":
        draft.set(
            "input", "format", found.format, f"The responses are in the {found.format} format."
        )
    return found


def _as_seen_from(out: Path, name: str) -> str:
    """Relative where the files lie together and may be moved together, else absolute."""
    file, sheet = split_sheet(name)
    path, folder = Path(file).parent.resolve() / Path(file).name, out.resolve()
    near = path.is_relative_to(folder) or (path.parent == folder.parent != Path(path.anchor))
    shown = Path(os.path.relpath(path, folder)) if near else path
    return shown.as_posix() + (f"#{sheet}" if sheet else "")
