"""Timing one piece of work in a process of its own, so that caches are cold and imports are excluded."""

import importlib
import multiprocessing
import pkgutil
import resource
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

# A contestant runs up to its first yield untimed, and is timed up to its second. The third gives its answer.
Contestant = Callable[..., Iterator[Any]]
_REPEATS, _SLOW = 5, 3.0  # seconds; slower work is run once
_NOT_IMPORTED = ("symrel.plot", "symrel.__main__", "symrel.kernel.numba_backend", "symrel.kernel.fast_math")


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float  # the growth of the process's peak memory
    answer: Any


def _peak() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _import_symrel() -> None:
    """It loads its parts on first use, and so does SymPy on its first sum."""
    import sympy.tensor.tensor  # noqa: F401

    import symrel

    for module in pkgutil.walk_packages(symrel.__path__, "symrel."):
        if not module.name.startswith(_NOT_IMPORTED):
            importlib.import_module(module.name)


def _run(contestant: Contestant, *arguments: Any) -> Run:
    _import_symrel()
    stages = contestant(*arguments)
    next(stages)
    before, start = _peak(), time.perf_counter()
    answer = next(stages)
    seconds, megabytes = time.perf_counter() - start, _peak() - before
    return Run(seconds, megabytes, next(stages, answer))


def once(contestant: Contestant, *arguments: Any) -> Run:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_run, contestant, *arguments).result()


def measure(contestant: Contestant, *arguments: Any) -> Run:
    """With the median time of several runs."""
    runs = [once(contestant, *arguments)]
    runs += [once(contestant, *arguments) for _ in range(_REPEATS - 1) if runs[0].seconds < _SLOW]
    return Run(statistics.median(run.seconds for run in runs), runs[0].megabytes, runs[0].answer)
