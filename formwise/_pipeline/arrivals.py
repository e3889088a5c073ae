"""Tell whether an administration's files have finished arriving, and whether they are new."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from time import sleep

from pydantic import ValidationError

from formwise import _intake
from formwise._intake.files import response_files
from formwise._pipeline import keys
from formwise._pipeline.folders import checksum
from formwise._pipeline.output import Output
from formwise._pipeline.progress import Step, announce
from formwise.schemas._manifest import Seen

# What browsers, SFTP clients and rsync call a file until they have all of it.
_UNFINISHED = re.compile(r"(.+)\.(?:part|partial|filepart|crdownload)|\.(.+\.\w+)\.\w{6}")
_CLOCK_STEP = 2.0  # the coarsest with which file systems stamp a write


class Arrival:
    """An administration's input files, watched from the moment this is made."""

    def __init__(self, programme: _intake.Programme, output: Output) -> None:
        self._programme, self._output = programme, output
        self._file = output.work / "seen.json"
        self._stamps, self._since = self._look(), time.monotonic()

    def unready(self) -> str | None:
        """Why the files must be left alone for now. Waits, if they are merely recent."""
        if reason := next(self._incomplete(), None):
            return reason
        settle = self._programme.settings.run.settle_seconds
        if self._look() != self._stamps:
            self._stamps, self._since = self._look(), time.monotonic()
        # By our own clock too, since a file server's may be ahead of it.
        quiet = max(time.monotonic() - self._since, min(map(_age, self._data()), default=settle))
        if quiet < settle:
            announce(Step(f"waiting {settle - quiet:.0f} s to see that copying has finished"))
            sleep(settle - quiet)
        for path, _ in sorted(self._look().items() - self._stamps.items()):
            return f"{Path(path).name} is still being written."
        return next(self._incomplete(), None)

    def seen(self) -> Seen:
        """The files as they are now. Only those written since the last run are read."""
        known, files = self._stored().files, {}
        for path, stamp in self._look().items():
            if path in known and stamp and known[path][0] == stamp:
                files[path] = known[path]
            else:
                # A file this fresh could be written again without its stamp changing.
                trusted = stamp if _age(Path(path)) > _CLOCK_STEP else ""
                files[path] = (trusted, checksum(Path(path)) if Path(path).is_file() else "")
        programme = self._programme
        look = {
            path
            for settings in (programme.settings, *programme.overridden.values())
            for path in keys.look_paths(settings.report, programme.folder)
        }
        key = keys.key_of(
            [(Path(path).name, sha256) for path, (_, sha256) in files.items()],
            keys.look_key(sorted(look)),
            keys.software_key(),
        )
        manifest = self._output.manifest
        return Seen(key=key, files=files, manifest=checksum(manifest) if manifest.is_file() else "")

    def is_known(self) -> bool:
        """Whether the manifest there now came from these very files, and this software."""
        stored = self._stored()
        with suppress(OSError):
            if stored.key and (found := self.seen()).key == stored.key:
                if found.manifest == stored.manifest and found != stored:
                    self.remember(found)  # touched, or copied again
                return found.manifest == stored.manifest
        return False

    def remember(self, before: Seen) -> None:
        """``before``: the files before they were read. If any has changed since, forget it."""
        if self._look() == self._stamps:
            seen = before.model_copy(update={"manifest": checksum(self._output.manifest)})
            self._output.replace_files({self._file: seen.model_dump_json()})

    def _incomplete(self) -> Iterator[str]:
        programme = self._programme
        if folder := programme.administration:
            # Responses that lie beside the programme file are never an administration's.
            name = programme.settings.responses
            found = response_files(programme).values()
            if not all(path.exists() and path.is_relative_to(folder) for path in found):
                yield f"Its folder has no {name}."
        inputs = {path.name for path in self._data()}
        for place in {*programme.input_folders, *(path.parent for path in self._data())}:
            for name in sorted(os.listdir(place)) if place.is_dir() else ():  # noqa: PTH208
                match = _UNFINISHED.fullmatch(name)
                if match and (place == folder or (match[1] or match[2]) in inputs):
                    yield f"{name} is a copy that has not finished."

    def _data(self) -> list[Path]:
        return [Path(path) for path in self._stamps if path != str(self._programme.file)]

    def _look(self) -> dict[str, str]:
        return {str(path): _stamp(path) for path in _intake.input_files(self._programme)}

    def _stored(self) -> Seen:
        try:
            return Seen.model_validate_json(self._file.read_bytes())
        except (OSError, ValidationError):
            return Seen()


def _stamp(path: Path) -> str:
    """No program can set the time of the last change, as copying sets that of modification."""
    try:
        found = path.stat()
    except OSError:
        return ""
    return f"{found.st_ino}:{found.st_size}:{found.st_mtime_ns}:{found.st_ctime_ns}"


def _age(path: Path) -> float:
    try:
        found = path.stat()
    except OSError:
        return float("inf")
    return time.time() - max(found.st_mtime, found.st_ctime)
