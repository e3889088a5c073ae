"""Time one library call in a process of its own. It also runs in the peers' environment.

``python -m benchmarks._call MODULE FUNCTION FOLDER REPEATS BUDGET ANSWER``
"""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Answer = dict[str, Any]
Call = Callable[[], Answer]

SEM_SAMPLE = 2000
REPLICATES = 1000
_WARM_UP_EXAMINEES = 500


@dataclass(frozen=True)
class Scores:
    matrix: NDArray[np.int8]
    maxima: NDArray[np.int64]
    scale: NDArray[np.float64]


def load(folder: Path, examinees: int | None = None) -> Scores:
    maxima = np.loadtxt(folder / "maxima.txt", dtype=np.int64)
    count = -1 if examinees is None else examinees * maxima.size
    matrix = np.fromfile(folder / "scores.bin", dtype=np.int8, count=count)
    return Scores(matrix.reshape(-1, maxima.size), maxima, np.loadtxt(folder / "scale.txt"))


def _main(module: str, function: str, folder: str, repeats: str, budget: str, out: str) -> None:
    # The function imports and converts what it needs, and returns the call to be timed.
    prepare: Callable[[Scores], Call] = getattr(import_module(f"benchmarks.{module}"), function)
    prepare(load(Path(folder), _WARM_UP_EXAMINEES))()
    call = prepare(load(Path(folder)))
    seconds: list[float] = []
    while not seconds or (len(seconds) < int(repeats) and sum(seconds) < float(budget)):
        start = time.perf_counter()
        answer = call()
        seconds.append(time.perf_counter() - start)
    text = json.dumps(answer | {"seconds": seconds}, default=lambda array: array.tolist())
    Path(out).write_text(text)


if __name__ == "__main__":
    _main(*sys.argv[1:])
