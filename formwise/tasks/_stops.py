"""Keep a request to stop from passing for the failure of one form."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from prefect.exceptions import TerminationSignal


@contextmanager
def heeding_stops() -> Iterator[None]:
    """Raise Ctrl-C or a termination again if an ordinary error took its place on the way out.

    Prefect's clean-up raises one when the signal comes before it has set a run up.
    """
    the_callers = sys.exception()  # one that was being handled already is not meant for us
    try:
        yield
    except Exception as error:
        earlier = error.__context__
        while earlier is not None and earlier is not the_callers:
            if isinstance(earlier, KeyboardInterrupt | SystemExit | TerminationSignal):
                raise earlier from None
            earlier = earlier.__context__
        raise
