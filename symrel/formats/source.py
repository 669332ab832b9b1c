"""The text of a file, and errors that point into it."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from symrel.errors import ModelError, ParseError, TooLargeError
from symrel.formats.decoding import decode

FilePath = str | os.PathLike[str]
MOST_BYTES = 50_000_000


@dataclass(frozen=True)
class Source:
    """A file's name, for messages, and its text."""

    name: str
    text: str

    def error(self, message: str, line: int | None = None) -> ParseError:
        return ParseError(message, self.name, line)

    @contextmanager
    def at(self, line: int | None = None, subject: str = "") -> Iterator[None]:
        """Give this place to the errors of the model and of the grammars, which know no file."""
        prefix = f"{subject}: " if subject else ""
        try:
            yield
        except ModelError as error:
            raise self.error(f"{prefix}{error}", line) from None
        except ParseError as error:
            if error.file:
                raise
            raise ParseError(prefix + error.message, self.name, line, None, error.excerpt) from None

    def words(self, pattern: re.Pattern[str]) -> Iterator[tuple[str, int]]:
        """Each match of the pattern, with its line.

        The pattern's group `skip` is for spaces and comments, and `unclosed` for a mark without its partner.
        """
        line = 1
        for found in pattern.finditer(self.text):
            if found["unclosed"]:
                raise self.error(f"the {found[0]} is not closed", line)
            if not found["skip"]:
                yield found[0], line
            line += found[0].count("\n")


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"expected the path of a file, not {type(path).__name__}")
    return Path(os.fsdecode(path))


def read_source(path: FilePath, encoding: str | None) -> Source:
    name = str(as_path(path))
    try:
        with Path(name).open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise ParseError(f"cannot read the file: {getattr(error, 'strerror', error)}", name) from None
    if len(data) > MOST_BYTES:
        raise TooLargeError(f"{name}: the file is past the limit of {MOST_BYTES // 10**6} MB")
    source = Source(name, decode(data, name, encoding))
    if not source.text.strip():
        raise source.error("the file is empty")
    return source
