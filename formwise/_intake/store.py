"""Handing a form from the validate stage to the analysis, by way of a scratch file."""

import hashlib
import pickle
from pathlib import Path

import numpy as np
import pandas as pd

from formwise._data.form import FormData

_CHUNK = 200_000


def save_form(data: FormData, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch(mode=0o600)  # it holds person IDs
    with path.open("wb") as file:
        pickle.dump(data, file, pickle.HIGHEST_PROTOCOL)


def load_form(path: Path) -> FormData:
    """Read back a form that this run's ``validate`` wrote. This is not a format to keep."""
    with path.open("rb") as file:
        data: FormData = pickle.load(file)
    return data


def form_digest(data: FormData) -> str:
    """A hash of all that a form's output is made from. A pickle's bytes would vary by run."""
    digest = hashlib.sha256()

    def add(*values: object) -> None:
        digest.update(repr(values).encode())

    def add_frame(frame: pd.DataFrame) -> None:
        for name in frame:
            if frame[name].dtype in (np.int32, np.int64):
                add(name, len(frame))
                digest.update(frame[name].to_numpy(np.int64).tobytes())
                continue
            for start in range(0, len(frame), _CHUNK):
                add(name, frame[name].iloc[start : start + _CHUNK].tolist())

    # How a run is carried out and judged changes nothing in a form's output.
    settings = data.settings.model_dump_json(exclude={"run", "gates"})
    add(data.form, settings, data.items, data.withdrawn, data.rules)
    add({name: values.tolist() for name, values in data.conversions.items()})
    for name, table in data.tables.items():
        add(name, table.header)
        add_frame(pd.DataFrame(dict(enumerate(table.columns))))
    add_frame(data.excluded)
    for sitting in (data.sitting, *data.later_sittings):
        add(sitting.occasion, sitting.codes.shape)
        digest.update(np.ascontiguousarray(sitting.codes.T).data)
        add_frame(sitting.persons)
        for name, group in sitting.groups.items():
            add(name, group.categories.tolist())
            digest.update(group.codes.tobytes())
    return digest.hexdigest()
