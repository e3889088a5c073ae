"""A private folder for one run's validated responses and drafts, which hold person IDs."""

import subprocess
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from formwise._pipeline.folders import remove_tree

# A process of its own, which waits for its input to close. That happens however the run ends,
# even by kill -9. It tries again while the run's workers, which may be writing, die too.
_JANITOR = """
import os, shutil, signal, sys, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
sys.stdin.read()
for _ in range(50):
    shutil.rmtree(sys.argv[1], ignore_errors=True)
    if not os.path.exists(sys.argv[1]):
        break
    time.sleep(0.1)
"""


@contextmanager
def scratch_in(private: Path) -> Iterator[Path]:
    """Call this with the output folder's lock held: it clears what a power cut left behind."""
    private.mkdir(mode=0o700, exist_ok=True)
    for left in private.glob("run-*"):
        _remove(left)
    folder = private / f"run-{uuid.uuid4().hex[:12]}"
    with subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", _JANITOR, folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as janitor:
        try:
            folder.mkdir(mode=0o700)
            yield folder
        finally:
            _remove(folder)
            janitor.kill()


def _remove(folder: Path) -> None:
    for _ in range(3):
        try:
            return remove_tree(folder)
        except FileNotFoundError:  # a killed run's janitor is at it too
            if not folder.exists():
                break
    return None
