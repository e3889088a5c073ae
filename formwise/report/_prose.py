"""The report's sentences, which live in Jinja2 macros under ``templates/prose``."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment
from jinja2.runtime import Macro

from formwise.errors import InputError, Problem
from formwise.report import _format
from formwise.report._templates import make_environment
from formwise.schemas._results.base import Unavailable

_FILTERS = (
    _format.against,
    _format.coefficient,
    _format.count,
    _format.interval,
    _format.listing,
    _format.number,
    _format.p_value,
    _format.percent,
    _format.plural,
    _format.score,
    _format.score_name,
    _format.sem,
    _format.stated_percent,
    _format.threshold,
)


@cache
def _environment(overrides: Path | None) -> Environment:
    # Prose is plain text. Each renderer escapes it for its own format.
    environment = make_environment(overrides, autoescape=False)
    environment.filters.update({function.__name__: function for function in _FILTERS})
    environment.tests["available"] = lambda value: not isinstance(value, Unavailable | None)
    return environment


class Prose:
    """The macros of one template: ``Prose("items")("overview", flagged=3)``.

    A programme's template need hold only the macros that it rewords, and each need take only
    the values that it uses, so an override outlives a release that passes more.
    """

    def __init__(self, topic: str, overrides: Path | None = None) -> None:
        name = f"prose/{topic}.j2"
        self._built_in = _macros(None, name)
        self._own = _macros(overrides, name) if overrides and (overrides / name).is_file() else {}
        if self._own and self._own.keys().isdisjoint(self._built_in):
            raise InputError(
                Problem(
                    file=name,
                    message="None of the template's macros replaces a built-in one.",
                    remedy=f"Name each after one of: {', '.join(self._built_in)}.",
                )
            )

    def __call__(self, macro: str, /, **values: Any) -> str:
        if own := self._own.get(macro):
            text = own(**{name: value for name, value in values.items() if name in own.arguments})
        else:
            text = self._built_in[macro](**values)
        return " ".join(text.split())


def _macros(overrides: Path | None, name: str) -> dict[str, Macro]:
    exported = vars(_environment(overrides).get_template(name).module)
    return {key: value for key, value in exported.items() if isinstance(value, Macro)}
