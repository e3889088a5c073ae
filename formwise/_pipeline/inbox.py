"""A whole programme: each administration in its inbox, or the one beside its file."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from formwise import _intake
from formwise._intake.names import folder_names, natural
from formwise._intake.programme import FILE_NAME
from formwise._pipeline import order
from formwise._pipeline.arrivals import Arrival
from formwise._pipeline.history import Chronicle
from formwise._pipeline.output import Output
from formwise._pipeline.progress import Step, announce
from formwise._pipeline.records import ProgrammeSummary, Request, RunSummary, failure_of
from formwise._pipeline.runner import Runner, patiently
from formwise.errors import InputError, Problem
from formwise.readers._checks import suggestion
from formwise.schemas._manifest import Manifest


def run_programme(
    programme: _intake.Programme, output: Output, request: Request, runner: Runner
) -> ProgrammeSummary:
    """Report what is new or changed, and leave alone what is still being copied."""
    if programme.settings.run.inbox:
        return _run_inbox(programme, output, request, runner)
    check_request(programme, output, request)
    name = programme.folder.name
    if reason := Arrival(programme, output).unready():
        return ProgrammeSummary(out=output.root, waiting={name: reason})
    work = partial(order.run_prepared, programme, output, request, runner)
    return ProgrammeSummary(out=output.root, administrations=(runner.administration(name, work),))


def check_request(programme: _intake.Programme, output: Output, request: Request) -> list[Path]:
    """The folders of the inbox's administrations, from the first to the last."""

    def refused(message: str, remedy: str) -> InputError:
        file = programme.file.name
        return InputError(Problem(file=file, setting="run.inbox", message=message, remedy=remedy))

    if not (name := programme.settings.run.inbox):
        if request.administration:
            raise refused("This programme has no inbox.", "Set one, or name no administration.")
        return []
    inbox = (programme.folder / name).resolve()
    if not inbox.is_dir():
        raise refused(f"There is no folder {inbox}.", "Make it, or correct the setting.")
    if inbox.is_relative_to(output.root):
        raise refused("The inbox lies in the output folder.", "Choose another folder with --out.")
    found = [
        path
        for path in sorted(inbox.iterdir(), key=lambda path: natural(path.name))
        if path.is_dir()
        and not path.name.startswith((".", "_"))
        and path.name != "lost+found"
        and not output.root.is_relative_to(path.resolve())
    ]
    names = [path.name for path in found]
    if request.administration and request.administration not in names:
        remedy = suggestion(request.administration, names) if names else "The inbox is empty."
        raise refused(f'The inbox has no administration "{request.administration}".', remedy)
    return found


def _run_inbox(
    programme: _intake.Programme, output: Output, request: Request, runner: Runner
) -> ProgrammeSummary:
    summaries, unchanged, waiting = [], [], {}
    check_request(programme, output, request)
    with output.claimed():
        found = patiently(programme.settings.run, check_request, programme, output, request)
        places = folder_names([folder.name for folder in found])
        chronicle = Chronicle(output, programme.settings.title, places)
        # All are looked at first, so that one wait for copying serves for all of them.
        visits = [
            _Visit(programme, folder, Output(output.root / places[folder.name]), request)
            for folder in found
            if request.administration in (None, folder.name)
        ]
        try:
            for visit in visits:
                outcome = visit.make(runner, chronicle)
                chronicle.note(visit.name, outcome)
                if isinstance(outcome, RunSummary):
                    summaries.append(outcome)
                elif outcome is None:
                    unchanged.append(visit.name)
                else:
                    waiting[visit.name] = outcome
        except BaseException:
            with suppress(OSError):
                chronicle.write()
            raise
        announce(Step("publish trends"))
        stage = partial(runner.stage, "publish trends", chronicle.write, (), output.private)
        patiently(programme.settings.run, stage)
    return ProgrammeSummary(
        out=output.root,
        administrations=tuple(summaries),
        unchanged=tuple(unchanged),
        waiting=waiting,
    )


class _Visit:
    """One run's dealings with one administration. Whatever goes wrong here stays here."""

    def __init__(
        self, shared: _intake.Programme, folder: Path, output: Output, request: Request
    ) -> None:
        self.name, self._output = folder.name, output
        self._named = request.administration is not None
        self._request = replace(request, administration=folder.name)
        self._programme, self._fault = shared, None
        try:
            self._programme = _programme_for(shared, folder)
            self._arrival = Arrival(self._programme, output)
        except (InputError, OSError) as error:
            self._fault = error

    def make(self, runner: Runner, chronicle: Chronicle) -> RunSummary | str | None:
        """What was done, or why it must wait, or None if there is nothing to do."""
        try:
            if self._fault:
                return runner.administration(self.name, self._record_fault)
            manifest = self._output.check()
            if manifest and not self._named:
                forms = {entry.form for entry in manifest.forms}
                if self._request.forms and not forms.issuperset(self._request.forms):
                    return None
                if not self._request.force and self._stands(manifest):
                    return self._still_failing(manifest)
            announce(Step(f"administration {self.name}"))
            if reason := self._arrival.unready():
                return reason
            chronicle.begin(self.name)
            return runner.administration(self.name, partial(self._report, runner))
        except Exception as error:
            failure = failure_of(error, self._output)
            return RunSummary(out=self._output.root, administration=self.name, failure=failure)

    def _report(self, runner: Runner) -> RunSummary:
        before = None
        with suppress(OSError):  # the readers will say which file, and why
            before = self._arrival.seen()
        summary = order.run_prepared(self._programme, self._output, self._request, runner)
        failures = [summary.failure, *(entry.failure for entry in summary.forms)]
        # A full disk or a bug may be gone by the next run; bad data will not be.
        lasting = all(f.cause in ("data", "settings") for f in failures if f)
        if before and lasting and not self._request.forms:
            self._arrival.remember(before)
        return summary

    def _record_fault(self) -> RunSummary:
        assert self._fault is not None
        with self._output.claimed():
            return order.unusable(self._programme, self._output, self._request, self._fault)

    def _stands(self, manifest: Manifest) -> bool:
        return self._arrival.is_known() and all(
            (self._output.root / entry.folder / name).is_file()
            for entry in manifest.forms
            if entry.status == "reported"
            for name in entry.files
        )

    def _still_failing(self, manifest: Manifest) -> RunSummary | None:
        failed = tuple(entry for entry in manifest.forms if entry.failure)
        if not (failed or manifest.failure):
            return None
        return RunSummary(
            out=self._output.root,
            administration=self.name,
            forms=tuple(
                entry.model_copy(update={"confirmed": manifest.inputs} if entry.headline else {})
                for entry in manifest.forms
                if failed and entry.status in ("reported", "failed")
            ),
            failure=manifest.failure,
            repeated=True,
        )


def _programme_for(shared: _intake.Programme, folder: Path) -> _intake.Programme:
    """The folder's own programme file if it has one, else the shared one under its name."""
    if (folder / FILE_NAME).is_file():
        own = _intake.load_programme(folder, folder)
        return replace(own, settings=own.settings.model_copy(update={"run": shared.settings.run}))
    settings, *overridden = (
        each.model_copy(update={"title": f"{each.title}, {folder.name}"})
        for each in (shared.settings, *shared.overridden.values())
    )
    return replace(
        shared,
        administration=folder,
        settings=settings,
        overridden=dict(zip(shared.overridden, overridden, strict=True)),
    )
