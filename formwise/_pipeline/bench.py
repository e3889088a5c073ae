"""Where a form is analysed and drafted: in this process, or in a worker that it starts."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from threadpoolctl import ThreadpoolController

from formwise import _analysis
from formwise._analysis.state import Analysis
from formwise._pipeline import keys, stages
from formwise._pipeline.records import FormJob
from formwise.errors import InputError
from formwise.schemas._manifest import FormEntry

Stage = Callable[..., Any]
"""Carries out a stage, given its name, its work and the work's inputs."""

# A process that makes PDFs grows slowly, and only a new one gives that memory back.
_FORMS_PER_WORKER = 25
_ONE_THREAD = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS")
# glibc would keep a heap for each thread, and each heap as large as it has ever been.
_WORKER_SETTINGS = dict.fromkeys(_ONE_THREAD, "1") | {"MALLOC_ARENA_MAX": "2"}
_START = "import sys; sys.path[:] = sys.argv[1:]; import formwise._pipeline.worker as w; w.main()"


class Bench:
    """Holds one form's analysis between its stages."""

    closed = False
    _analysis: Analysis | None = None
    _libraries: Any = None

    def draft(self, job: FormJob, stage: Stage) -> FormEntry:
        try:
            for number, work in enumerate(_works()):
                entry: FormEntry = stage(stages.name_of(work), self.step, job, number)
        finally:
            self._analysis = None
        return entry

    def step(self, job: FormJob, number: int) -> FormEntry | None:
        work = _works()[number]
        if number == 0:
            self._analysis, self._libraries = None, ThreadpoolController()
            if keys.software_key() != job.software:
                raise OSError(
                    "A worker has another version of Formwise, Python or a library than the run. "
                    "Install the same versions everywhere, and start the workers again."
                )
        # One BLAS thread: forms do not fight for cores, and sums come out the same everywhere.
        with self._libraries.limit(limits=1):
            if self._analysis is None:
                self._analysis = work(job)
            elif work is stages.render:
                return stages.render(job, self._analysis)
            else:
                self._analysis = work(self._analysis)
        return None

    def close(self) -> None:
        """Stop work at once. Any thread may call this."""
        self.closed = True


class Worker(Bench):
    """A bench in a process of its own, which starts when first needed and never outlives us."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._forms, self._lock = 0, threading.Lock()

    def draft(self, job: FormJob, stage: Stage) -> FormEntry:
        try:
            return super().draft(job, stage)
        finally:
            self._forms += 1
            if self._forms >= _FORMS_PER_WORKER or self.closed:
                self._stop()

    def step(self, job: FormJob, number: int) -> FormEntry | None:
        process = self._started()
        assert process.stdin is not None
        assert process.stdout is not None
        try:
            pickle.dump((job, number), process.stdin)
            process.stdin.flush()
            answer: FormEntry | Exception | None = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            code = self._stop()
            raise ChildProcessError(
                "The run was stopped."
                if self.closed
                else f"The process that worked on this form ended with code {code}. If memory "
                "ran out, lower workers or memory_gb under [run]."
            ) from None
        if isinstance(answer, Exception):
            if not isinstance(answer, OSError | InputError):
                self._stop()  # after a bug, the next form gets a clean process
            raise answer
        return answer

    def close(self) -> None:
        super().close()
        self._stop()

    def _started(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self.closed:
                raise ChildProcessError("The run was stopped.")
            if self._process is None:
                # Not multiprocessing, which would run the caller's own script again.
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START, *sys.path],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | _WORKER_SETTINGS,
                    start_new_session=True,  # Ctrl-C is for us to act on
                )
            return self._process

    def _stop(self) -> int | None:
        with self._lock:
            process, self._process, self._forms = self._process, None, 0
        if process is None:
            return None
        with suppress(OSError), process:
            process.kill()
        return process.wait()


def _works() -> tuple[Callable[..., Any], ...]:
    return (stages.score_and_tabulate, *_analysis.STAGES, stages.render)
