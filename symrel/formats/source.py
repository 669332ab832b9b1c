"""The text of a file, and errors that point into it."""

from __future__ import annotations

import os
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


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"expected the path of a file, not {type(path).__name__}")
    return Path(os.fsdecode(path))


def read_source(path: FilePath, encoding: str | None = None) -> Source:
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
