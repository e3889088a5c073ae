"""Conditional SEMs, reliability and classification under the item response model."""

import numpy as np

from formwise._analysis.state import Analysis, attempt
from formwise.schemas._results.base import Est, Unavailable
from formwise.schemas._results.irt import IrtCut, IrtScale
from formwise.stats import irt


def estimate_precision(analysis: Analysis) -> None:
    """Leaves the cross-tables of both methods in ``fits["irt_classification"]``."""
    form, result, cuts = analysis.form, analysis.results.irt, analysis.form.cuts
    if result is None:
        return
    if isinstance(result, Unavailable):
        if cuts:
            analysis.fits["irt_classification"] = {"irt": result, "irt_rudner": result}
        return

    model: irt.ItemResponseModel = analysis.fits["irt"]
    points = cuts.points if cuts else ()
    abilities = [attempt(irt.ability_at_score, model, point) for point in points]
    theta = [*result.theta, *(0.0 if isinstance(own, Unavailable) else own for own in abilities)]
    scales = {name: np.where(form.grid.possible, own, 0) for name, own in form.scales.items()}
    errors, on_curve = irt.score_error(model, theta, scales=scales), len(result.theta)
    result.scales = {name: _scale(error, on_curve) for name, error in errors.items()}
    if cuts is None:
        return

    information = model.information(theta).sum(axis=1)
    for at, (level, point, own) in enumerate(
        zip(cuts.names[1:], points, abilities, strict=True), on_curve
    ):
        missing = own if isinstance(own, Unavailable) else None
        result.cuts.append(
            IrtCut(
                level=level,
                raw=form.grid.scores[point],
                theta=own,
                theta_se=missing or information[at] ** -0.5,
                sem={name: missing or error.conditional_sem[at] for name, error in errors.items()},
            )
        )
    true_cuts = np.array(cuts.true_cuts) * (form.grid.size - 1)
    analysis.fits["irt_classification"] = {
        "irt": attempt(irt.lee_classification, model, points, true_cuts=true_cuts),
        "irt_rudner": attempt(irt.rudner_classification, model, points, true_cuts=true_cuts),
    }


def _scale(error: irt.ScoreError, on_curve: int) -> IrtScale:
    reliability = attempt(error.reliability)
    return IrtScale(
        reliability=reliability
        if isinstance(reliability, Unavailable)
        else Est(estimate=reliability),
        sem=error.sem,
        expected=error.expected[:on_curve].tolist(),
        conditional_sem=error.conditional_sem[:on_curve].tolist(),
    )
