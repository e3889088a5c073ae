"""Planning around coefficient alpha."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from formwise.cli._answer import AsJson, answer, calculating

if TYPE_CHECKING:
    from formwise.schemas._results.alpha import CriticalPoints as Points
    from formwise.schemas._settings.reliability import CriticalPoints

commands = typer.Typer()

_SHAPES = "normal, exponential, uniform, or sum_of_N_uniforms for N of 2, 3 or 6"
_ONE_MODEL = (
    "describe the test in one way: --results; --reliability with --items; --loadings with "
    "--error-variances; or --proportions with --biserials"
)


@commands.command("alpha-critical-points")
def alpha_critical_points(
    results: Annotated[
        Path | None,
        typer.Option(exists=True, dir_okay=False, help="A form's results.json: use its model."),
    ] = None,
    model: Annotated[
        str,
        typer.Option(
            help="With --results: parallel, tau_equivalent, congeneric, multi_factor or "
            "normal_ogive."
        ),
    ] = "auto",
    reliability: Annotated[
        float | None, typer.Option(help="Reliability of a test of parallel items.")
    ] = None,
    items: Annotated[
        int | None, typer.Option(min=2, max=5000, help="With --reliability: how many items.")
    ] = None,
    loadings: Annotated[
        list[str] | None,
        typer.Option(help="Each item's loading, as 4.6,2.7,2.7. Repeat for each further factor."),
    ] = None,
    error_variances: Annotated[
        str | None, typer.Option(help="With --loadings: each item's error variance.")
    ] = None,
    proportions: Annotated[
        str | None, typer.Option(help="Each right/wrong item's proportion correct, as 0.4,0.7,0.8.")
    ] = None,
    biserials: Annotated[
        str | None, typer.Option(help="With --proportions: each item's biserial with the trait.")
    ] = None,
    group_sizes: Annotated[str, typer.Option(help="Examinees in a group.")] = "20,50,100,200",
    tail: Annotated[float, typer.Option(help="Share of alphas beyond each point.")] = 0.05,
    replications: Annotated[int, typer.Option(help="Simulated groups of each size.")] = 2000,
    true_shape: Annotated[str, typer.Option(help=f"True scores: {_SHAPES}.")] = "normal",
    error_shape: Annotated[str, typer.Option(help="Errors: as --true-shape.")] = "normal",
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same table.")] = 1,
    as_json: AsJson = False,
) -> None:
    """Simulate the range of alphas that groups of each size will give."""
    from formwise._analysis.reliability.critical import tabulate
    from formwise.report._prose import Prose
    from formwise.report._sections.reliability.critical import tables
    from formwise.stats.factor_models import LinearModel
    from formwise.stats.normal_ogive import OgiveModel

    with calculating():
        wanted = _options(
            group_sizes=_numbers("--group-sizes", group_sizes),
            tail=tail,
            replications=replications,
            model=model,
            true_shape=true_shape,
            error_shape=error_shape,
        )
        ways = (
            (results,),
            (reliability, items),
            (loadings, error_variances),
            (proportions, biserials),
        )
        used = [way for way in ways if any(value is not None for value in way)]
        if len(used) != 1 or None in used[0]:
            raise ValueError(_ONE_MODEL)
        if results is None and model != "auto":
            raise ValueError("--model picks one of the models in --results; give both or neither")
        true, error = wanted.true_shape, wanted.error_shape
        if results is not None:
            points = _from_results(results, wanted, seed)
        elif reliability is not None and items is not None:
            if not 0 <= reliability < 1:
                raise ValueError(f"--reliability must be from 0 to below 1, got {reliability}")
            paths, errors = [(reliability / items) ** 0.5] * items, [1 - reliability] * items
            parallel = LinearModel.of(paths, errors, true_shape=true, error_shape=error)
            points = tabulate(parallel, "parallel", wanted, seed)
        elif loadings is not None and error_variances is not None:
            factors = [_numbers("--loadings", factor) for factor in loadings]
            errors = _numbers("--error-variances", error_variances)
            if any(len(factor) != len(errors) for factor in factors):
                raise ValueError(f"each --loadings needs {len(errors)} numbers, one for each item")
            rows = list(zip(*factors, strict=True))
            linear = LinearModel.of(rows, errors, true_shape=true, error_shape=error)
            points = tabulate(linear, "linear", wanted, seed)
        else:
            p = _numbers("--proportions", proportions or "")
            slopes = _numbers("--biserials", biserials or "")
            ogive = OgiveModel.of(p, slopes, true_shape=true, error_shape=error)
            points = tabulate(ogive, "normal_ogive", wanted, seed)
    say = Prose("reliability")
    answer(dict(points), [say("critical_points", p=points), *tables(points, say)], as_json=as_json)


def _numbers(option: str, text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise ValueError(f"{option} takes numbers with commas between, got {text!r}") from None


def _options(**values: object) -> "CriticalPoints":
    """The programme file's own checks, reported under the option's name."""
    from pydantic import ValidationError

    from formwise.schemas._settings.reliability import CriticalPoints

    try:
        return CriticalPoints.model_validate(values)
    except ValidationError as error:
        last = error.errors()[-1]
        option = str(last["loc"][0]).replace("_", "-")
        raise ValueError(f"--{option}: {last['msg'].lower()}, got {last['input']}") from None


def _from_results(path: Path, wanted: "CriticalPoints", seed: int) -> "Points":
    from formwise._analysis.reliability.critical import for_fitted
    from formwise.schemas._results.reliability import Reliability

    try:
        fitted = Reliability.model_validate(json.loads(path.read_bytes())["reliability"]).models
    except (OSError, ValueError, LookupError, TypeError):
        raise ValueError(f"--results must be a form's results.json, and {path} is not") from None
    return for_fitted(fitted, wanted, seed)
