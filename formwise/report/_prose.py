"""The report's sentences, which live in Jinja2 macros under ``templates/prose``."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from formwise.report import _format
from formwise.schemas._results.base import Unavailable

_FILTERS = (
    _format.coefficient,
    _format.count,
    _format.interval,
    _format.listing,
    _format.number,
    _format.p_value,
    _format.percent,
    _format.plural,
    _format.score,
)


@cache
def _environment() -> Environment:
    # Prose is plain text. Each renderer escapes it for its own format.
    environment = Environment(
        loader=PackageLoader("formwise", "templates/prose"),
        undefined=StrictUndefined,
        autoescape=False,
    )
    environment.filters.update({function.__name__: function for function in _FILTERS})
    environment.tests["available"] = lambda value: not isinstance(value, Unavailable | None)
    return environment


class Prose:
    """The macros of one template: ``Prose("items")("overview", flagged=3)``."""

    def __init__(self, topic: str) -> None:
        self._macros = _environment().get_template(f"{topic}.j2").module

    def __call__(self, macro: str, /, **values: Any) -> str:
        return " ".join(str(getattr(self._macros, macro)(**values)).split())
