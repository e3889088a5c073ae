"""Judge the model: item by item, and for a second dimension."""

from typing import Literal

import numpy as np
from scipy.special import ndtri

from formwise._analysis.state import Analysis
from formwise.schemas._results.irt import DependentPair, IrtDimensionality, IrtItemFit
from formwise.stats import irt

_LEVEL = 0.05  # for all items, or all pairs, together
_MOST_BANDS, _BAND_SIZE = 10, 30
_SHOWN = 10
_DEPENDENT = 0.2
_CLEARLY_OVER, _RIVALS_THE_FIRST = 1.1, 1 / 3


def check_items(
    analysis: Analysis, model: irt.ItemResponseModel, estimated: int
) -> dict[int, IrtItemFit]:
    """The fit of each item that can be tested, by its column."""
    fit = irt.item_fit(analysis.form.categories, model, estimated=estimated)
    tested = np.flatnonzero(np.isfinite(fit.p_value)).tolist()
    if not tested:
        return {}
    # Bands of about equal size that never divide a total.
    size = fit.examinees.sum()
    bands = min(max(size // _BAND_SIZE, 2), _MOST_BANDS)
    band = np.floor((fit.examinees.cumsum() - fit.examinees / 2) / size * bands)
    member = (band[:, None] == np.unique(band[fit.examinees > 0])).astype(float)
    observed, expected = (
        own @ member / (fit.examinees @ member) for own in (fit.observed, fit.expected)
    )
    return {
        j: IrtItemFit(
            chi_square=fit.chi_square[j],
            df=int(fit.df[j]),
            p_value=fit.p_value[j],
            rmsd=fit.rmsd[j],
            flagged=bool(
                fit.p_value[j] < _LEVEL / len(tested)
                and fit.rmsd[j] >= analysis.settings.irt.misfit
            ),
            observed=(observed[j] / (model.scores[j].size - 1)).tolist(),
            expected=(expected[j] / (model.scores[j].size - 1)).tolist(),
        )
        for j in tested
    }


def check_dimensionality(analysis: Analysis, model: irt.ItemResponseModel) -> IrtDimensionality:
    form = analysis.form
    seed = int(analysis.random("dimensionality").integers(2**32))
    check = irt.dimensionality(
        form.moments.covariance, model, n_examinees=form.examinees, seed=seed
    )
    (first, second), limits = check.eigenvalues[:2], check.simulated_eigenvalues.max(axis=0)
    verdict: Literal["none", "minor", "substantial"] = "minor" if second > limits[1] else "none"
    if second > max(_CLEARLY_OVER * limits[1], _RIVALS_THE_FIRST * first):
        verdict = "substantial"

    one, other = np.triu_indices(len(form.items), 1)
    residuals = check.residuals[one, other]
    beyond_chance = -ndtri(_LEVEL / residuals.size) / np.sqrt(form.examinees)
    # Two items that nearly everyone passes can correlate highly through one or two examinees.
    common = np.array([_off_the_mode(column) for column in form.categories.T])
    trusted = common[one] * common[other] / form.examinees >= 5
    dependent = np.flatnonzero((residuals > max(_DEPENDENT, beyond_chance)) & trusted)
    return IrtDimensionality(
        second_dimension=verdict,
        eigenvalues=check.eigenvalues[:_SHOWN].tolist(),
        limits=limits[:_SHOWN].tolist(),
        replications=len(check.simulated_eigenvalues),
        simulated_examinees=check.simulated_examinees,
        srmsr=check.srmsr,
        dependent_pairs=dependent.size,
        strongest_pairs=[
            DependentPair(
                items=(form.items[one[pair]].name, form.items[other[pair]].name),
                residual=residuals[pair],
            )
            for pair in dependent[np.argsort(-residuals[dependent], kind="stable")][:_SHOWN]
        ],
    )


def _off_the_mode(column: np.ndarray) -> float:
    return float(column.size - np.bincount(column).max())
