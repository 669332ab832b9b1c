"""The errors that symrel raises on purpose."""

from __future__ import annotations

import difflib
from collections.abc import Iterable


class SymrelError(Exception):
    """The base of every error that symrel raises for bad input or a limit.

    >>> issubclass(sr.ModelError, sr.SymrelError)
    True
    """


class ModelError(SymrelError, ValueError):
    """A system, a law or a value makes no sense, or a quantity is not defined for it.

    >>> sr.series("a").given(1.5)
    Traceback (most recent call last):
    symrel.errors.ModelError: a reliability must lie between 0 and 1, not 1.5
    """


class TooLargeError(SymrelError):
    """The work would pass a stated limit; the message says what to do instead.

    >>> sr.units("part", 10**9)
    Traceback (most recent call last):
    symrel.errors.TooLargeError: 1,000,000,000 units are past the limit of 1,000,000; use identical(n)
    """


class ParseError(SymrelError):
    """Text or a file cannot be read. `file`, `line` and `column` give the place, where known.

    >>> try:
    ...     sr.parse("a & & b")
    ... except sr.ParseError as error:
    ...     print(error.line, error.column)
    1 5
    """

    def __init__(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
        excerpt: str = "",
    ) -> None:
        super().__init__(message, file, line, column, excerpt)
        self.message, self.file, self.line, self.column, self.excerpt = message, file, line, column, excerpt

    def __str__(self) -> str:
        parts = [self.file, self.line and f"line {self.line}", self.column and f"column {self.column}"]
        place = ", ".join(str(part) for part in parts if part)
        return (f"{place}: " if place else "") + self.message + (f"\n{self.excerpt}" if self.excerpt else "")

    @classmethod
    def at(cls, message: str, text: str, offset: int) -> ParseError:
        """The error for one position in `text`, with a caret under it."""
        offset = max(0, min(offset, len(text)))
        start = text.rfind("\n", 0, offset) + 1
        left = max(start, offset - 40)
        shown = "".join(c if c.isprintable() else " " for c in text[left : offset + 30].split("\n")[0])
        excerpt = f"  {shown}\n  {' ' * (offset - left)}^"
        return cls(message, None, text.count("\n", 0, offset) + 1, offset - start + 1, excerpt)


def listing(names: Iterable[str], most: int = 8) -> str:
    """Names for a message, cut short when there are many."""
    items = list(names)
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 set" or "1,200 sets"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is not there, with the nearest one that is."""
    choices = list(known)
    folded = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(str(name).casefold()[:200], folded, n=1, cutoff=0.5)
    if near:
        return f"unknown {kind} {name!r}; did you mean {folded[near[0]]!r}?"
    return f"unknown {kind} {name!r}; " + (
        f"choose from {listing(choices, 20)}" if choices else "there are none"
    )
