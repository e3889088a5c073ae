"""The figures of Bay (1971), and how Formwise arrives at each."""

import json
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from formwise.stats._shapes import Shape
from formwise.stats.alpha_distribution import AlphaDistribution, unbiased_alpha
from formwise.stats.alpha_simulation import simulate_alpha
from formwise.stats.factor_models import LinearModel, fit_linear_model
from formwise.stats.moments import ItemMoments
from formwise.stats.normal_ogive import OgiveModel


@dataclass(frozen=True)
class Case:
    name: str
    method: str
    inputs: dict
    expected: dict
    """By figure: its value and absolute tolerance."""
    recomputed: bool

    @property
    def simulated(self):
        return self.method.startswith("simulate")

    def misses(self, times=20):
        """The figures outside their tolerance. Simulations run ``times`` Bay's replications."""
        ours = _simulation(self, times) if self.simulated else _FORMULAS[self.method](self.inputs)
        return {
            figure: (ours[figure], value)
            for figure, (value, tolerance) in self.expected.items()
            if not np.abs(np.subtract(ours[figure], value)).max() <= tolerance
        }


def load_cases():
    path = Path(__file__).parent / "reference" / "alpha_sampling.json"
    stored = json.loads(path.read_text(encoding="utf-8"))
    cases = []
    for name, figures, model, conditions, values, tolerances, recomputed in stored["cases"]:
        method, *names = stored["figures"][figures]
        inputs = stored["models"][model] | stored["conditions"][conditions]
        expected = dict(zip(names, zip(values, tolerances, strict=True), strict=True))
        cases.append(Case(name, method, inputs, expected, bool(recomputed)))
    return cases


def _model(inputs):
    shapes = {key: inputs[key] for key in ("true_shape", "error_shape") if key in inputs}
    if "loadings" in inputs:
        return LinearModel.of(inputs["loadings"], inputs["error_variances"], **shapes)
    return OgiveModel.of(inputs["proportions_correct"], inputs["biserials"], **shapes)


def _normal_theory(law, tail):
    lower, upper = law.quantile(tail), law.quantile(1 - tail)
    return {
        "expected_estimate": law.mean(),
        "se_correlation_formula": law.correlation_se(),
        "se_normal_theory": law.se(),
        "variance_normal_theory": law.se() ** 2,
        "f_lower_point": lower,
        "f_upper_point": upper,
        "unbiased_f_lower_point": unbiased_alpha(lower, law.examinees),
        "unbiased_f_upper_point": unbiased_alpha(upper, law.examinees),
        "unbiased_se_normal_theory": law.unbiased_se(),
    }


def _linear(inputs):
    model, n = _model(inputs), inputs["n_examinees"]
    law = AlphaDistribution(model.reliability(), n, model.items)
    (true, error), covariance = model.components(), model.mean_square_covariance(n)
    return _normal_theory(law, inputs["tail"]) | {
        "reliability": law.alpha,
        "alpha": model.alpha(),
        "mean_true_variance": true,
        "mean_error_variance": error,
        "ms_persons_expected": model.items * true + error,
        "ms_persons_variance_formula": covariance[0, 0],
        "ms_error_variance_formula": covariance[1, 1],
        "se_kurtosis_corrected": law.se(kurtosis=model.total_kurtosis()),
    }


def _ogive(inputs):
    model = _model(inputs)
    scores = model.scores()
    figures = vars(scores) | {
        "error_variance": scores.variance - scores.true_variance,
        "covariance": scores.item_covariance[0, 1],
        "thresholds": model.thresholds,
        "a": model.slopes(),
        "b": model.locations(),
    }
    if "n_examinees" in inputs:
        law = AlphaDistribution(scores.reliability, inputs["n_examinees"], model.items)
        figures |= _normal_theory(law, inputs["tail"])
    return figures


def _law(inputs):
    return AlphaDistribution(inputs["reliability"], inputs["n_examinees"], inputs["n_items"])


def _frequencies(inputs):
    return {"in_classes": inputs["replications"] * np.diff(_law(inputs).cdf(inputs["class_edges"]))}


def _congeneric(inputs):
    covariance = np.array(inputs["covariance"])
    moments = ItemMoments(inputs["n_examinees"], np.zeros(len(covariance)), covariance)
    return {"loadings": fit_linear_model(moments).model.loadings.ravel()}


def _shape(inputs):
    x, weights = Shape(inputs["shape"]).grid(100_000)
    moments = [weights @ x, weights @ x**2, weights @ x**3, weights @ x**4 - 3]
    return dict(zip(("mean", "variance", "skewness", "excess_kurtosis"), moments, strict=True))


def _simulation(case, times):
    inputs, model = case.inputs, _model(case.inputs)
    n, tail, seed = inputs["n_examinees"], inputs["tail"], zlib.crc32(case.name.encode())
    run = simulate_alpha(model, n, replications=times * inputs["replications"], seed=seed)
    centre = inputs.get("reliability_for_f_points") or model.reliability()
    below, above = run.tails(AlphaDistribution(centre, n, model.items), tail=tail)
    figures = {"percent_below_f_lower": 100 * below, "percent_above_f_upper": 100 * above}
    for prefix, values in {
        "": run.alphas,
        "unbiased_": unbiased_alpha(run.alphas, n),
        "ms_persons_": run.examinee_mean_squares,
        "ms_error_": run.error_mean_squares,
    }.items():
        lower, upper = np.quantile(values, [tail, 1 - tail])
        own = {"mean": values.mean(), "variance": values.var(ddof=1), "se": values.std(ddof=1)}
        own |= {"lower_point": lower, "upper_point": upper}
        figures |= {prefix + name: value for name, value in own.items()}
    return figures


_FORMULAS = {
    "linear_model_theory": _linear,
    "ogive_model_theory": _ogive,
    "parallel_forms": _ogive,
    "ogive_item_parameters": _ogive,
    "ogive_item_covariance": _ogive,
    "normal_theory": lambda inputs: _normal_theory(_law(inputs), inputs["tail"]),
    "expected_frequencies": _frequencies,
    "fit_congeneric": _congeneric,
    "score_shape": _shape,
}
