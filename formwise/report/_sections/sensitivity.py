"""The sensitivity section."""

from formwise.report._section import Context, Section


def build(context: Context) -> Section | None:
    return None
