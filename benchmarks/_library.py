"""The comparisons of library calls. Each side has its own process, and only the call is timed."""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from benchmarks._call import REPLICATES, SEM_SAMPLE, Answer, load
from benchmarks._data import item_scores
from benchmarks._findings import Check, Finding, Line, Side
from benchmarks._plan import Plan
from benchmarks._processes import Command, Failed, measure

_ROUNDING = 1e-9
_BRIEF_CALL_REPEATS = 5  # a call of milliseconds is noisy, and costs nothing to repeat


def items(plan: Plan) -> Finding:
    data, size = _right_wrong(plan)
    ours, answer = _ours(plan, "items", data, _BRIEF_CALL_REPEATS)
    peer, theirs = _psych(plan, "psych::alpha", "items", data)
    lean, leans = _psych(plan, "psych::alpha(cov(x))", "covariance", data)
    figures = {
        "alpha": "alpha",
        "item_rest_r": "item-rest correlations",
        "alpha_if_deleted": "alpha if deleted",
    }
    return Finding(
        [
            Line(f"Item analysis and alpha, {size}", ours, peer, "faster", 20),
            Line("The same, with psych given only covariances", ours, lean, "faster"),
        ],
        "Both give item means and variances, item-rest correlations, alpha if deleted, and alpha "
        "with Feldt's interval. psych also gives standardized alpha, G6, response frequencies and "
        "each examinee's mean, and checks the keys with a principal component. It is told that the "
        "data are complete. Given `cov(x)`, whose time is counted, it leaves out all that needs "
        "the rows.",
        [
            Check(f"largest gap from {side.name} in {name}", _gap(answer[key], own[key]), _ROUNDING)
            for side, own in ((peer, theirs), (lean, leans))
            for key, name in figures.items()
            if answer and own
        ],
    )


def alpha(plan: Plan) -> Finding:
    data, size = _right_wrong(plan)
    ours, answer = _ours(plan, "alpha", data, _BRIEF_CALL_REPEATS)
    peer, theirs = _python_peer(plan, "pingouin", "pingouin", data, _BRIEF_CALL_REPEATS)
    return Finding(
        [Line(f"Alpha alone, {size}", ours, peer, "faster", 1)],
        "Both give alpha and Feldt's interval. Formwise starts from one-byte scores, and "
        "`pingouin.cronbach_alpha` from a data frame that already holds floats.",
        [Check("gap in alpha", _gap(answer["alpha"], theirs["alpha"]), _ROUNDING)]
        if answer and theirs
        else [],
    )


def bootstrap(plan: Plan) -> Finding:
    data, size = _right_wrong(plan)
    ours, answer = _ours(plan, "bootstrap", data)
    peer, theirs = _psych(plan, "psych::alpha(n.iter)", "bootstrap", data)
    ours.seconds = [seconds / REPLICATES for seconds in ours.seconds]
    method = (
        f"Formwise gives {REPLICATES:,} replicates of generalized alpha and beta on the raw score "
        "(where the first is alpha) and four scales, and its time includes all the set-up."
    )
    checks = []
    if theirs:
        count = len(theirs["replicates"])
        peer.seconds = [seconds / count for seconds in peer.seconds]
        method += (
            f" psych resamples examinees for {count} replicates of alpha and its other summaries, "
            "on all cores, and the time of a call without a bootstrap is taken off."
        )
    if answer and theirs:
        method += (
            f" Formwise deals the examinees at random into {answer['units']:,} groups and "
            "resamples those, so the two agree in distribution and not draw for draw."
        )
        # The log of an SD from n normal draws has a standard error near 1 / sqrt(2 (n - 1)).
        log_ratio = np.log(np.std(theirs["replicates"], ddof=1) / answer["se"])
        distance = abs(log_ratio) * np.sqrt(2 * (count - 1))
        checks = [
            Check("gap in alpha", _gap(answer["alpha"], theirs["alpha"]), _ROUNDING),
            Check("gap in alpha's standard error, in its Monte Carlo SDs", distance, 4),
        ]
    line = Line(f"Bootstrap, per replicate, {size}", ours, peer, "faster", 100)
    return Finding([line], method, checks)


def two_pl(plan: Plan) -> Finding:
    data, size = _right_wrong(plan)
    ours, answer = _ours(plan, "two_pl", data)
    fits = [
        _python_peer(plan, "mirt", "mirt", data),
        _python_peer(plan, "mirt with SQUAREM", "mirt_accelerated", data),
    ]
    fits.sort(key=lambda fit: fit[0].median if fit[1] else np.inf)
    method = (
        "Both fit by marginal maximum likelihood, each to its own default tolerance. mirt has 61 "
        "Gauss-Hermite points and is spared the standard errors, which Formwise computes. It runs "
        "with its default compiled EM and with SQUAREM, and the target applies to the faster."
    )
    checks = []
    if answer:
        best = _log_likelihood(data, answer)
        method += (
            f" Formwise chose {answer['points']} evenly spaced points. Log-likelihoods, all from "
            f"one function on 321 points: Formwise {best:,.3f}"
        )
        for side, theirs in (fit for fit in fits if fit[1]):
            reached = _log_likelihood(data, theirs)
            method += f", {side.name} {reached:,.3f}"
            method += "" if theirs["converged"] else " (not converged)"
            slopes = _gap(answer["slopes"], theirs["slopes"])
            checks += [
                Check(f"log-likelihood of {side.name} less ours", reached - best, 0.01),
                Check(f"largest gap from {side.name} in slopes", slopes, 0.05),
            ]
        method += "."
    lines = [
        Line(f"2PL, {size}", ours, fits[0][0], "faster", 15),
        Line("The same, against mirt's other setting", ours, fits[1][0], "faster"),
    ]
    return Finding(lines, method, checks)


def sem(plan: Plan) -> Finding:
    examinees = plan.examinees(1_000_000)
    sample = min(SEM_SAMPLE, examinees)
    data = item_scores(plan, examinees, [1] * 50 + [4] * 10)
    ours, answer = _ours(plan, "sem", data)
    command = [sys.executable, "-m", "benchmarks._call", "_peers", "recursion"]
    peer, theirs = _timed(plan, "NumPy recursion", command, data)
    peer.seconds = [seconds * examinees / sample for seconds in peer.seconds]
    return Finding(
        [Line(f"Scale-score conditional SEM, {examinees:,} x 60", ours, peer, "faster", 300)],
        "Both give each examinee's compound multinomial SEM on one scale, for 50 items scored 0-1 "
        "and ten scored 0-4. Formwise also gives the raw score's SEMs and both reliabilities. The "
        f"recursion calls `numpy.convolve` once per item. It is timed on {sample:,} examinees, and "
        "that time is scaled up to all of them.",
        [Check("largest gap in the sample's SEMs", _gap(answer["sems"], theirs["sems"]), 1e-6)]
        if answer and theirs
        else [],
    )


def _right_wrong(plan: Plan) -> tuple[Path, str]:
    examinees = plan.examinees(100_000)
    return item_scores(plan, examinees, [1] * 60), f"{examinees:,} x 60"


def _gap(ours: ArrayLike, theirs: ArrayLike) -> float:
    return float(np.abs(np.subtract(ours, theirs)).max())


def _log_likelihood(data: Path, fit: Answer) -> float:
    """The 2PL's marginal log-likelihood under a standard normal, by neither side's code."""
    theta = np.linspace(-8, 8, 321)
    logits = np.ravel(fit["slopes"])[:, None] * (theta - np.ravel(fit["difficulties"])[:, None])
    all_wrong = special.log_expit(-logits).sum(axis=0) + special.log_softmax(-(theta**2) / 2)
    matrix = load(data).matrix
    chunks = np.array_split(matrix, len(matrix) // 2000 + 1)
    return float(sum(special.logsumexp(x @ logits + all_wrong, axis=1).sum() for x in chunks))


def _ours(plan: Plan, function: str, data: Path, times: int = 1) -> tuple[Side, Answer]:
    command = [sys.executable, "-m", "benchmarks._call", "_ours", function]
    return _timed(plan, "Formwise", command, data, times)


def _python_peer(
    plan: Plan, name: str, function: str, data: Path, times: int = 1
) -> tuple[Side, Answer]:
    package = name.split()[0]
    probe = f"import importlib.util as u, sys; sys.exit(u.find_spec({package!r}) is None)"
    if not _succeeds(plan, [plan.peers, "-c", probe]):
        reason = f"{package} is not installed; see benchmarks/requirements.txt and --peers"
        return Side(name, missing=reason), {}
    command = [plan.peers, "-m", "benchmarks._call", "_peers", function]
    side, answer = _timed(plan, name, command, data, times)
    if answer:
        plan.versions[package] = answer["version"]
    return side, answer


def _psych(plan: Plan, name: str, work: str, data: Path) -> tuple[Side, Answer]:
    if not (shutil.which("Rscript") and _succeeds(plan, ["Rscript", "-e", "library(psych)"])):
        return Side(name, missing="it needs Rscript on the PATH, and the package psych"), {}
    side, answer = _timed(plan, name, ["Rscript", Path(__file__).with_name("psych.R"), work], data)
    if answer:
        plan.versions["psych"] = answer["version"]
    return side, answer


def _succeeds(plan: Plan, command: Command) -> bool:
    try:
        measure(plan, command)
    except Failed:
        return False
    return True


def _timed(
    plan: Plan, name: str, command: Command, data: Path, times: int = 1
) -> tuple[Side, Answer]:
    out = plan.scratch / "answer.json"
    out.unlink(missing_ok=True)
    try:
        usage = measure(plan, [*command, data, str(plan.repeats * times), str(plan.budget), out])
    except Failed as error:
        return Side(name, missing=str(error), failed=True), {}
    answer = json.loads(out.read_text())
    return Side(name, answer["seconds"], usage.peak_bytes), answer
