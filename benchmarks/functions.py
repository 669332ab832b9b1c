"""What the exp, expm1 and pow of symrel/kernel/fast_math.py gain on whole jobs. Under 1.5 times, they go."""

import statistics
import time
from unittest.mock import patch

import numpy as np

import symrel as sr

from .contests import TIMES, grid

_REPEATS = 15


def jobs() -> dict[str, sr.System]:
    """Each component has a Weibull scale of its own."""
    names = sr.units("x", 30)
    structures = {
        "15 redundant pairs in series": sr.series(*(sr.parallel(*names[i : i + 2]) for i in range(0, 30, 2))),
        "14-of-30": sr.k_of_n(14, *names),
        "4 × 4 grid": sr.network(*grid(4)),
        "6 × 6 grid": sr.network(*grid(6)),
    }
    return {
        work: s.given(
            {name: sr.Weibull(scale=1000 + 10 * i, shape=1.5) for i, name in enumerate(s.components)}
        )
        for work, s in structures.items()
    }


def with_and_without(system: sr.System) -> tuple[float, float]:
    """Median seconds of processor time. The two take turns, so that a busy machine slows both alike."""
    from symrel.kernel.numba_backend import OPERATIONS

    function = sr.reliability(system).lambdify(backend="numba")

    def seconds() -> float:
        start = time.process_time()
        function(TIMES)
        return time.process_time() - start

    ours, theirs = [], []
    for _ in range(_REPEATS):
        ours.append(seconds())
        with patch.dict(OPERATIONS, exp=np.exp, expm1=np.expm1, pow=np.power):
            theirs.append(seconds())
    return statistics.median(ours), statistics.median(theirs)
