"""Forms made straight from score matrices, for tests that have no need of files."""

from fractions import Fraction

import numpy as np
import pandas as pd

from formwise import _analysis
from formwise._data.form import FormData, Sitting
from formwise._data.items import Item, Response
from formwise.report._section import Context
from formwise.schemas._provenance import Provenance
from formwise.schemas._settings import Settings


def simulated_scores(examinees=300, maxima=(1,) * 20, seed=0):
    """Simulated item scores from one trait; item j runs from 0 to maxima[j]."""
    random = np.random.default_rng(seed)
    logits = 1.2 * random.normal(size=(examinees, 1)) - random.normal(-0.4, 0.8, len(maxima))
    return random.binomial(maxima, 1 / (1 + np.exp(-logits)))


def form_data(scores, *, points=None, weights=None, sections=None, groups=None, **options):
    """A form of points items. Other keywords are settings, or else ``conversions``."""
    scores = np.asarray(scores)
    items, codes = [], np.empty(scores.shape, np.uint8)
    for j, column in enumerate(scores.T):
        possible = points[j] if points else range(max(int(column.max()), 1) + 1)
        codes[:, j] = np.searchsorted(possible, column)
        items.append(
            Item(
                name=f"i{j + 1}",
                type="points",
                points=tuple(Fraction(str(point)) for point in possible),
                responses=tuple(Response(str(p), c) for c, p in enumerate(possible)),
                weight=Fraction(str(weights[j])) if weights else Fraction(1),
                section=sections[j] if sections else None,
            )
        )
    rows = np.arange(len(scores)) + 2
    conversions = {k: np.asarray(v, float) for k, v in options.pop("conversions", {}).items()}
    options["scales"] = {name: {"table": "table.csv"} for name in conversions} | options.get(
        "scales", {}
    )
    return FormData(
        form="all",
        settings=Settings(
            responses="responses.csv",
            items="items.csv",
            columns={"groups": list(groups or ())},
            **options,
        ),
        items=tuple(items),
        sitting=Sitting(
            codes=codes,
            persons=pd.DataFrame({"person": [f"P{row}" for row in rows], "row": rows}),
            groups={name: pd.Categorical(values) for name, values in (groups or {}).items()},
        ),
        conversions=conversions,
    )


def analyse(data):
    analysis = _analysis.score_and_tabulate(data)
    for stage in _analysis.STAGES:
        stage(analysis)
    return analysis


def report_context(analysis):
    provenance = Provenance(inputs=[], versions={"Formwise": "test"}, notes=[])
    return Context(analysis.results, analysis.settings, provenance)
