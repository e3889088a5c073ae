"""The order of the stages, written once for Prefect and for ``--direct``."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from formwise import _analysis, _intake
from formwise._pipeline import stages
from formwise._pipeline.faults import containing_bugs
from formwise._pipeline.output import Output
from formwise._pipeline.progress import Step, announce
from formwise._pipeline.records import FormJob, RunSummary
from formwise.errors import InputError
from formwise.schemas._manifest import FormEntry

T = TypeVar("T")


class Runner:
    """How stages and forms are carried out. This one simply calls them."""

    def stage(self, work: Callable[..., T], *inputs: Any, log: Path | None = None) -> T:
        """Do one stage. The traceback of a bug is saved in the folder ``log``."""
        with containing_bugs(log):
            return work(*inputs)

    def form(self, job: FormJob) -> FormEntry:
        return run_form(job, self)

    def forms(self, jobs: Sequence[FormJob]) -> Iterator[FormEntry]:
        """Each form's outcome, in order. One that fails does not stop the others."""
        for job in jobs:
            try:
                entry = self.form(job)
            except Exception as error:
                entry = job.failed(error)
            yield entry


def prepare(programme: Path, out: Path | None) -> tuple[_intake.Programme, Output]:
    """The checks that take no time, so that a typing slip is caught before a server starts."""
    loaded = _intake.load_programme(programme)
    output = Output((out or loaded.folder / "reports").resolve())
    output.check()
    return loaded, output


def run_administration(
    path: Path, out: Path | None, forms: Iterable[str], runner: Runner
) -> RunSummary:
    programme, output = prepare(path, out)
    chosen = tuple(dict.fromkeys(forms))

    def stage(work: Callable[..., T], *inputs: Any) -> T:
        announce(Step(stages.name_of(work)))
        return runner.stage(work, *inputs)

    # Scratch holds person IDs. Only its owner can open a temporary directory.
    with tempfile.TemporaryDirectory(prefix="formwise-") as scratch:
        validated = stage(stages.validate, stage(stages.ingest, programme), Path(scratch), chosen)
        provenance = validated.provenance
        jobs = [
            FormJob(
                ref=ref,
                output=output,
                provenance=provenance,
                settings=programme.settings_for(ref.form).model_dump(
                    mode="json", exclude_none=True
                ),
                number=number,
                forms=len(validated.forms),
            )
            for number, ref in enumerate(validated.forms, 1)
        ]
        with output.claimed():
            entries: list[FormEntry] = []
            index = (output, programme.settings.title, provenance, entries)
            try:
                for entry in runner.forms(jobs):
                    entries.append(entry)
            except BaseException:
                # Interrupted: the index must still agree with the folders already replaced.
                if entries:
                    stages.publish_index(*index, complete=False)
                raise
            stage(stages.publish_index, *index, not chosen)
    return RunSummary(out=output.root, forms=tuple(entries), notes=tuple(provenance.notes))


def run_form(job: FormJob, runner: Runner) -> FormEntry:
    def stage(work: Callable[..., T], *inputs: Any) -> T:
        announce(Step(stages.name_of(work), job.ref.form, job.number, job.forms))
        return runner.stage(work, *inputs, log=job.output.tracebacks)

    if job.ref.problems:
        raise InputError(job.ref.problems)
    analysis = stage(stages.score_and_tabulate, job)
    for step in _analysis.STAGES:
        analysis = stage(step, analysis)
    return stage(stages.publish, job, stage(stages.render, job, analysis))
