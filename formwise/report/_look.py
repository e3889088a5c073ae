"""What a programme brings to its report: a name, logo, colour, text, templates and fonts."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from formwise.errors import InputError, Problem
from formwise.report._templates import check_overrides
from formwise.schemas._settings.report import Report, Text

_SIGNATURES: dict[bytes, Literal["png", "jpeg"]] = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg"}
_LARGEST_FILE = 10_000_000


@dataclass(frozen=True)
class Logo:
    content: bytes
    format: Literal["png", "jpeg"]
    aspect: float
    """Width over height."""

    def size(self, widest: float, tallest: float) -> tuple[float, float]:
        height = min(tallest, widest / self.aspect)
        return height * self.aspect, height


@dataclass(frozen=True)
class Look:
    organisation: str = ""
    logo: Logo | None = None
    colour: str | None = None
    templates: Path | None = None
    fonts: Path | None = None


def load_look(report: Report, folder: Path) -> Look:
    """``folder`` is the one that the programme file's paths are relative to."""
    return Look(
        organisation=report.organisation or "",
        logo=_logo(report.logo, folder) if report.logo else None,
        colour=report.colour,
        templates=_folder(report.templates, folder, "templates") if report.templates else None,
        fonts=_folder(report.fonts, folder, "fonts") if report.fonts else None,
    )


def load_text(passage: Text, folder: Path) -> str:
    if passage.file is None:
        return passage.markdown or ""
    content = _read(passage.file, folder, "text")
    try:
        return content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError:
        raise _refusal(passage.file, "text", "This is not UTF-8.", "Save it as UTF-8.") from None


def check_look(report: Report, folder: Path) -> None:
    """Refuse a logo, text or folder that cannot be used, before any form is analysed."""
    load_look(report, folder)
    for passage in report.text:
        load_text(passage, folder)


def _logo(name: str, folder: Path) -> Logo:
    from docx.image.exceptions import InvalidImageStreamError, UnexpectedEndOfFileError
    from docx.image.exceptions import UnrecognizedImageError as Unrecognized
    from docx.image.image import Image

    content = _read(name, folder, "logo")
    kinds = [kind for signature, kind in _SIGNATURES.items() if content.startswith(signature)]
    try:
        image = Image.from_blob(content)
        return Logo(content, kinds[0], image.px_width / image.px_height)
    except (Unrecognized, InvalidImageStreamError, UnexpectedEndOfFileError, LookupError):
        message, remedy = "This is not a PNG or JPEG image.", "Export the logo as PNG."
        raise _refusal(name, "logo", message, remedy) from None


def _read(name: str, folder: Path, setting: str) -> bytes:
    try:
        with (folder / name).open("rb") as file:
            content = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        message = f"The file cannot be read: {error.strerror}."
        raise _refusal(name, setting, message, _WHERE) from None
    if len(content) > _LARGEST_FILE:
        raise _refusal(name, setting, "The file is over 10 MB.", "Use a smaller one.")
    return content


def _folder(name: str, folder: Path, setting: str) -> Path:
    if not (folder / name).is_dir():
        raise _refusal(name, setting, "There is no such folder.", _WHERE)
    if setting == "templates":
        check_overrides(folder / name)
    return (folder / name).resolve()


_WHERE = "Give its path from the programme file's folder."


def _refusal(name: str, setting: str, message: str, remedy: str) -> InputError:
    return InputError(
        Problem(file=name, setting=f"report.{setting}", message=message, remedy=remedy)
    )
