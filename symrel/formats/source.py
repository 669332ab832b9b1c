"""A file that is being read: its text, errors that point into it, and notes on how it was read."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from symrel.errors import ModelError, ParseError, TooLargeError, listing
from symrel.formats.decoding import decode

FilePath = str | os.PathLike[str]
MOST_BYTES = 50_000_000


@dataclass(eq=False)
class Source:
    """A file that is being read.

    Attributes:
        name: Its path, for messages.
        time_unit: The unit of time that the file has stated, if any. It may state only one.
    """

    name: str
    text: str
    time_unit: str = ""
    _notes: dict[str, dict[str, None]] = field(default_factory=dict)

    def note(self, sentence: str, *names: str) -> None:
        """Tell the user what was assumed or passed over. A sentence is said once, with all its names."""
        self._notes.setdefault(sentence, {}).update(dict.fromkeys(names))

    def notes(self) -> tuple[str, ...]:
        return tuple(
            f"{text}: {listing(names, 12)}" if names else text for text, names in self._notes.items()
        )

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
