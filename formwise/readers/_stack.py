"""Several files as one table, with columns matched by heading."""

from collections.abc import Sequence

import numpy as np
from pandas.api.types import union_categoricals

from formwise.readers._limits import check_size
from formwise.readers._table import TextTable, Variable, categorical, folded_heading


def stacked(tables: Sequence[TextTable], name: str) -> TextTable:
    if len(tables) == 1:
        return tables[0]
    headings: dict[str, str] = {}
    codebook: dict[str, Variable] = {}
    for table in tables:
        for heading in filter(None, table.header):
            headings.setdefault(folded_heading(heading), heading)
        for heading, variable in table.codebook.items():
            known = codebook.get(heading, variable)
            labels = {**variable.labels, **known.labels}
            codebook[heading] = Variable(labels, known.missing | variable.missing)
    header = tuple(headings.values())
    lengths = [len(table) for table in tables]
    check_size(name, sum(lengths), len(header))
    return TextTable(
        name,
        header,
        tuple(union_categoricals([table[heading] for table in tables]) for heading in header),
        np.concatenate([table.rows for table in tables]),
        notes=tuple(note for table in tables for note in table.notes),
        codebook=codebook,
        files=categorical(table.name for table in tables).repeat(lengths),
        lacking={t.name: frozenset(f for f, h in headings.items() if h not in t) for t in tables},
    )
