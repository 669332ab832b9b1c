"""How a command ends: with a short message and an exit status, and a traceback only for a bug."""

import io
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from symrel.errors import SymrelError

BAD_INPUT, BUG = 2, 70


@contextmanager
def guarded(program: str) -> Iterator[None]:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name that the terminal lacks must not end the run
            stream.reconfigure(errors="backslashreplace")
    try:
        yield
    except SymrelError as error:
        print(f"{program}: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except Exception:  # Python's own status for this is 1, which would read as "refuted"
        traceback.print_exc()
        print(f"{program}: this is a bug in symrel; please report it with the lines above", file=sys.stderr)
        sys.exit(BUG)
