"""The report's outline. A new section is one module, named in ``SectionName``."""

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from typing import get_args

from formwise import __version__
from formwise.report._blocks import Chapter, Document
from formwise.report._look import load_text
from formwise.report._section import Context, Section
from formwise.report._sections import evidence, methods, summary
from formwise.schemas._settings.report import SectionName

# Tables that any reader looks things up in come before the detail for psychometricians.
_LOOKED_UP = ("score-table", "item-statistics", "options")


def build_document(context: Context) -> Document:
    report = context.settings.report
    built = {name: _section(name, context) for name in get_args(SectionName)}
    applicable = {name: section for name, section in built.items() if section}
    shown = {name: applicable[name] for name in report.sections or built if name in applicable}
    # Leaving a section out does not take its warnings off page one.
    concerns = [concern for section in applicable.values() for concern in section.concerns]

    chapters = list(_with_text(context, "summary", summary.chapter(context, concerns)))
    for name in dict.fromkeys([*(report.sections or ()), *built]):
        section = shown.get(name)
        own = Chapter(section.id, section.title, tuple(section.blocks)) if section else None
        chapters += _with_text(context, name, own)
    chapters.append(evidence.chapter(context, shown, applicable))
    appendices = [appendix for section in shown.values() for appendix in section.appendices]
    chapters += sorted(appendices, key=lambda appendix: appendix.id not in _LOOKED_UP)
    chapters += methods.chapters(context, [m for s in shown.values() for m in s.methods])
    return Document(
        title=context.settings.title,
        subtitle=_subtitle(context),
        chapters=tuple(chapters),
        footer=f"Formwise {__version__}",
        paper=report.paper,
        look=context.look,
    )


def _section(name: str, context: Context) -> Section | None:
    section: Section | None = import_module(f"formwise.report._sections.{name}").build(context)
    return section


def _with_text(context: Context, name: str, chapter: Chapter | None) -> Iterator[Chapter]:
    """A section's chapter with the programme's passages, which are printed even if it is not."""
    following = []
    for number, passage in enumerate(context.settings.report.text, 1):
        if passage.section != name:
            continue
        from formwise.report._markdown import markdown_blocks

        title = passage.title or (chapter.title if chapter else "Notes")
        text = load_text(passage, context.folder)
        blocks = tuple(markdown_blocks(text, f"text-{number}", title))
        if chapter and passage.title is None:
            chapter = replace(chapter, blocks=chapter.blocks + blocks)
        else:
            following.append(Chapter(f"text-{number}", title, blocks))
    if chapter and chapter.blocks:
        yield chapter
    yield from following


def _subtitle(context: Context) -> str:
    settings = context.settings
    form = f", form {context.results.form}" if context.results.form != "all" else ""
    parts = [f"Technical report{form}", settings.report.dates, context.public and "Public edition"]
    return " · ".join(part for part in parts if part)
