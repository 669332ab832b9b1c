"""What surrounds every command: the encoding of its streams, its message for an error and its exit status."""

import codecs
import io
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from symrel.errors import ModelError, SymrelError

REFUTED, BAD_INPUT, BUG = 1, 2, 70  # These are exit statuses. The last is EX_SOFTWARE of sysexits.h.
_MOST_INPUT_BYTES = 400_000


@contextmanager
def reporting_errors(program: str) -> Iterator[None]:
    """Run a command so that bad input ends with a short message, and only a bug with a traceback."""
    _choose_output_encodings()
    try:
        yield
    except SymrelError as error:
        print(f"{program}: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except Exception:  # Python's own status for this is 1, which would read as "refuted".
        traceback.print_exc()
        print(f"{program}: this is a bug in symrel; please report it with the lines above", file=sys.stderr)
        sys.exit(BUG)


def _choose_output_encodings() -> None:
    """A file or a pipe gets UTF-8, whatever the locale, since that is what Python, JSON and LaTeX read.

    A terminal keeps its own encoding, and shows a letter that it lacks as an escape.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def standard_input() -> str:
    """All of standard input.

    A terminal is read in its own encoding. A file or a pipe is UTF-8, or UTF-16 if it starts with that
    byte-order mark, as the files of Windows PowerShell do.
    """
    if sys.stdin is None:
        raise ModelError("standard input is closed")
    if not isinstance(sys.stdin, io.TextIOWrapper):  # A calling program has put text there.
        return sys.stdin.read().removeprefix("\ufeff")
    data: bytes = sys.stdin.buffer.read(_MOST_INPUT_BYTES + 1)
    if len(data) > _MOST_INPUT_BYTES:
        raise ModelError(f"standard input is longer than the limit of {_MOST_INPUT_BYTES:,} bytes")
    if sys.stdin.isatty():
        encoding = sys.stdin.encoding
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "UTF-16"
    else:
        encoding = "UTF-8"
    try:
        return data.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        raise ModelError(f"standard input is not {encoding} text (see byte {error.start + 1})") from None
