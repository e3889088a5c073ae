"""The order of an administration's stages, written once for Prefect and for ``--direct``."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

from formwise import _intake
from formwise._intake.programme import FILE_NAME
from formwise._pipeline import keys, stages
from formwise._pipeline.bench import Bench
from formwise._pipeline.crew import share_out
from formwise._pipeline.folders import checksum
from formwise._pipeline.ledger import Ledger, record_failure
from formwise._pipeline.output import Output
from formwise._pipeline.progress import Step, announce
from formwise._pipeline.records import FormJob, Request, RunSummary, failure_of
from formwise._pipeline.runner import Runner, patiently
from formwise.errors import InputError
from formwise.report._look import check_look
from formwise.schemas._manifest import FormEntry

T = TypeVar("T")


def prepare(path: Path, out: Path | None) -> tuple[_intake.Programme, Output]:
    """The checks that take no time, so that a typing slip is caught before a server starts."""
    file = (path / FILE_NAME if path.is_dir() else path).absolute()
    output = Output((out or file.parent / "reports").resolve())
    try:
        programme = _intake.load_programme(path)
        check_look(programme.settings.report, programme.folder)
    except InputError as error:
        with suppress(InputError, OSError):
            _note_broken_programme(file, output, error)
        raise
    if programme.settings.run.inbox:
        output.check_history()
    else:
        output.check()
    return programme, output


def run_administration(
    path: Path, out: Path | None, forms: Iterable[str], runner: Runner, *, force: bool = False
) -> RunSummary:
    """Report a programme that has no inbox. Raises ``InputError`` if no form can be read."""
    request = Request(forms=tuple(dict.fromkeys(forms)), force=force)
    return raising_for_input(run_prepared(*prepare(path, out), request, runner))


def raising_for_input(summary: RunSummary) -> RunSummary:
    if summary.failure and summary.failure.cause == "data":
        raise InputError(summary.failure.problems)
    return summary


def run_prepared(
    programme: _intake.Programme, output: Output, request: Request, runner: Runner
) -> RunSummary:
    """Report one administration. A fault that stops every form is the summary's ``failure``."""
    run = programme.settings.run

    def stage(name: str, work: Callable[..., T], *inputs: Any) -> T:
        announce(Step(name))
        return patiently(run, lambda: runner.stage(name, work, inputs, output.private))

    # The lock comes before the reading, or a run that waited could publish older data.
    with output.claimed() as scratch:
        try:
            ingested = stage("ingest", _intake.ingest, programme)
            validated = stage("validate", _intake.validate, ingested, scratch, request.forms)
        except Exception as error:
            return unusable(programme, output, request, error)
        del ingested  # the whole response file, which no form needs any more
        jobs = patiently(run, _jobs, programme, validated, output, scratch)
        ledger = Ledger(output, programme, validated.provenance, jobs)
        try:
            _run_forms(jobs, request.force, ledger, runner)
            stage("publish index", ledger.close, not request.forms)
        except BaseException:
            with suppress(OSError):
                ledger.close_early()
            raise
    entries = tuple(ledger.outcomes[job.ref.form] for job in jobs)
    before = {entry.form: entry for entry in ledger.earlier.forms} if ledger.earlier else {}
    return RunSummary(
        out=output.root,
        forms=entries,
        notes=tuple(validated.provenance.notes),
        administration=request.administration,
        repeated=all(
            (known := before.get(entry.form))
            and (known.report, known.troubles) == (entry.report, entry.troubles)
            for entry in entries
        ),
    )


def unusable(
    programme: _intake.Programme, output: Output, request: Request, error: Exception
) -> RunSummary:
    """Withdraw the index's figures, unless the input is the very one that they came from."""
    failure, earlier = failure_of(error, output), output.check()
    failure.earlier_report = bool(earlier and earlier.forms)
    if earlier:
        with suppress(OSError):
            found = {checksum(path) for path in _intake.input_files(programme)}
            if found == {file.sha256 for file in earlier.inputs}:
                return RunSummary(
                    out=output.root, administration=request.administration, failure=failure
                )
    if earlier or request.administration:
        record_failure(output, programme.settings.title, failure)
    return RunSummary(
        out=output.root,
        administration=request.administration,
        failure=failure,
        repeated=bool(earlier and earlier.troubles == [failure.line]),
    )


def _note_broken_programme(file: Path, output: Output, error: InputError) -> None:
    earlier = output.check()
    ours = earlier and any((f.role, f.name) == ("programme", file.name) for f in earlier.inputs)
    if ours and file.is_file():
        with output.claimed():
            record_failure(output, None, failure_of(error, output))


def _jobs(
    programme: _intake.Programme, validated: _intake.Validated, output: Output, scratch: Path
) -> list[FormJob]:
    software, look_key = keys.software_key(), cache(keys.look_key)

    def look(form: str) -> str:
        return look_key(keys.look_paths(programme.settings_for(form).report, programme.folder))

    return [
        FormJob(
            ref=ref,
            output=output,
            scratch=scratch,
            programme_folder=programme.folder,
            provenance=validated.provenance,
            # [run] can hold the addresses of machines, which are no business of the reader's.
            settings=programme.settings_for(ref.form).model_dump(
                mode="json", exclude_none=True, exclude={"run"}
            ),
            run=programme.settings.run,
            gates=programme.settings_for(ref.form).gates,
            key=keys.key_of(ref.digest, look(ref.form), software),
            software=software,
            number=number,
            forms=len(validated.forms),
        )
        for number, ref in enumerate(validated.forms, 1)
    ]


def _run_forms(jobs: Sequence[FormJob], force: bool, ledger: Ledger, runner: Runner) -> None:
    for job in () if force else jobs:
        with suppress(OSError):  # what cannot be checked is made again
            if not job.ref.problems and (entry := stages.reusable(job)):
                announce(Step("unchanged", job.ref.form, job.number, job.forms))
                ledger.outcomes[job.ref.form] = entry

    def attempt(job: FormJob, bench: Bench) -> None:
        try:
            entry = runner.form(job, partial(_run_form, job, bench, ledger, runner))
        except Exception as error:  # one form's failure does not stop the others
            if bench.closed:
                return
            entry = job.failed(error)
        ledger.outcomes[job.ref.form] = entry

    if left := [job for job in jobs if job.ref.form not in ledger.outcomes]:
        with runner.benches(left) as benches:
            share_out(left, benches, attempt)


def _run_form(job: FormJob, bench: Bench, ledger: Ledger, runner: Runner) -> FormEntry:
    def stage(name: str, work: Callable[..., T], *inputs: Any) -> T:
        announce(Step(name, job.ref.form, job.number, job.forms))
        return patiently(job.run, lambda: runner.stage(name, work, inputs, job.output.private))

    def publish(entry: FormEntry) -> FormEntry:
        ledger.before_a_swap()
        return stages.publish(job, entry)

    if job.ref.problems:
        raise InputError(job.ref.problems)
    # Wherever the draft is made, only the process that holds the lock publishes it.
    return stage("publish", publish, bench.draft(job, stage))
