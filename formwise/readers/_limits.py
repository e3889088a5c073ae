"""How much Formwise will read. Each limit lies well above real use."""

from formwise.errors import InputError, Problem

MOST_ROWS = 500_000_000
MOST_COLUMNS = 25_000
MOST_CELLS = 4_000_000_000
# Response files shrink 3 to 100 times; only a run of the same few bytes shrinks further.
MOST_EXPANSION = 400
_ALWAYS_EXPANDED = 50_000_000


def check_size(name: str, rows: int, columns: int, most_cells: int = MOST_CELLS) -> None:
    if columns > MOST_COLUMNS:
        message = f"The table has {columns:,} columns; the limit is {MOST_COLUMNS:,}."
    elif rows > MOST_ROWS:
        message = f"The table has more rows than the limit of {MOST_ROWS:,}."
    elif rows * columns > most_cells:
        message = f"The table spans {rows:,} rows by {columns:,} columns or more; the limit is "
        message += f"{most_cells:,} cells."
    else:
        return
    remedy = "Delete any stray cells, or divide it by form among several programmes."
    raise InputError(Problem(file=name, message=message, remedy=remedy))


def check_expansion(name: str, packed: int, expanded: int) -> None:
    if expanded > max(_ALWAYS_EXPANDED, MOST_EXPANSION * packed):
        message = f"The file expands to more than {MOST_EXPANSION} times its size."
        remedy = "Check that it is the file meant. If it is, unpack it or save it as CSV."
        raise InputError(Problem(file=name, message=message, remedy=remedy))
