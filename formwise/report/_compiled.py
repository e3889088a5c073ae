"""The built-in templates' bytecode, kept where and when Python keeps its own."""

import hashlib
import sys
from contextlib import suppress
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket, FileSystemBytecodeCache


class CompiledTemplates(FileSystemBytecodeCache):
    """Compiling them is a tenth of a small run. A folder that cannot be used costs only that."""

    def __init__(self) -> None:
        name = f"%s.{sys.implementation.cache_tag}.jinja"
        super().__init__(str(Path(cache_from_source(__file__)).parent), name)

    def get_source_checksum(self, source: str) -> str:
        return super().get_source_checksum(_code() + source)

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        if not sys.dont_write_bytecode:
            with suppress(OSError):
                super().dump_bytecode(bucket)


@cache
def _code() -> str:
    """Escaping and filters are compiled in, so a change to this package outdates the bytecode."""
    digest = hashlib.sha256(jinja2.__version__.encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()
