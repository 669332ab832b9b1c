"""A progress bar for long work, shown only on a terminal."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")
_QUIET_SECONDS = 1.0


def track(items: Sequence[T], description: str) -> Iterator[T]:
    """Yield the items; once that has taken a second, show how far it is."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield from items
        return
    start = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - start > _QUIET_SECONDS:
            yield from _with_bar(items, done, description)
            return
        yield item


def _with_bar(items: Sequence[T], done: int, description: str) -> Iterator[T]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=len(items), completed=done)
        for item in items[done:]:
            yield item
            bar.advance(task)
