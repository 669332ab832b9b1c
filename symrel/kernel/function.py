"""The callable that `lambdify` returns."""

from __future__ import annotations

import inspect
import keyword
import math
import operator
import os
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symrel.algebra.names import identifiers
from symrel.errors import ModelError, unknown
from symrel.kernel.instructions import operation
from symrel.kernel.routine import Check, Routine
from symrel.progress import track

Array = NDArray[np.float64]
PYTHON_WORDS = frozenset([*keyword.kwlist, "np", "special", "abs"])
_COMPARE = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le, "!=": operator.ne}
_CHUNK = 8192  # points at a time, so that intermediate arrays stay in the cache


class NumericFunction:
    """Runs a kernel on arrays. A point at which the kernel has lost its digits goes to `exact`."""

    def __init__(
        self, routine: Routine, name: str, exact: Callable[[Mapping[str, float]], float], backend: str
    ) -> None:
        self._routine, self._exact, self._backend = routine, exact, backend
        self._words = identifiers(routine.parameters, PYTHON_WORDS)
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        self.__signature__ = inspect.Signature(
            [inspect.Parameter(word, kind) for word in self._words.values()]
        )
        self.__name__ = self.__qualname__ = name
        self.__doc__ = "\n".join(
            [*routine.header(self._words), "", "Every argument broadcasts; scalars give a scalar."]
        )

    def __repr__(self) -> str:
        return f"<function {self.__name__}{self.__signature__}>"

    def __call__(self, /, *args: Any, **keywords: Any) -> Any:
        inputs = self._bind(args, keywords)
        try:
            shape = np.broadcast_shapes(*{array.shape for array in inputs})
        except ValueError:
            shapes = ", ".join(
                f"{name} {x.shape}" for name, x in zip(self._words, inputs, strict=True) if x.ndim
            )
            raise ModelError(f"the arguments do not broadcast: {shapes}") from None
        flat = [np.broadcast_to(x, shape).ravel() if x.size != 1 else x.reshape(()) for x in inputs]
        with np.errstate(all="ignore"):
            for check in self._routine.checks:
                _enforce(check, flat)
        result = self._run(flat, math.prod(shape))
        self._repair(result, flat)
        return result.reshape(shape) if shape else float(result[0])

    def _bind(self, args: tuple[Any, ...], keywords: dict[str, Any]) -> list[Array]:
        words = list(self._words.values())
        if len(args) > len(words):
            raise TypeError(
                f"{self.__name__}{self.__signature__} takes {len(words)} arguments, not {len(args)}"
            )
        given = dict(zip(words, args, strict=False))
        for key, value in keywords.items():
            word = self._words.get(key, key)
            if word not in self.__signature__.parameters:
                raise TypeError(unknown("argument", key, words))
            if word in given:
                raise TypeError(f"the argument {word!r} is given twice")
            given[word] = value
        if missing := [word for word in words if word not in given]:
            raise TypeError(f"{self.__name__}{self.__signature__} lacks a value for {', '.join(missing)}")
        return [_as_array(given[word], name) for name, word in self._words.items()]

    def _run(self, flat: list[Array], size: int) -> Array:
        result = np.empty(size)
        functions: Callable[[str], Callable[..., Any]] = operation
        if self._backend == "numba":
            from symrel.kernel.numba_backend import operation as functions

        def work(start: int) -> None:
            part = slice(start, start + chunk)
            with np.errstate(all="ignore"):
                result[part] = self._routine.kernel.run(
                    *(x[part] if x.ndim else x for x in flat), functions=functions
                )

        cores = _cores() if self._backend == "numba" and size > 1024 else 1
        chunks = cores * math.ceil(size / _CHUNK / cores)  # of equal size, and as many for each core
        chunk = math.ceil(size / chunks) if size else 1
        starts = range(0, size, chunk)
        if cores > 1:
            with ThreadPoolExecutor(cores) as pool:
                list(pool.map(work, starts))
        else:
            for start in track(starts, "Evaluating"):
                work(start)
        return result

    def _repair(self, result: Array, flat: list[Array]) -> None:
        lost = np.flatnonzero(~np.isfinite(result)).tolist()
        known: dict[tuple[float, ...], float] = {}
        for index in track(lost, "Evaluating in high precision"):
            point = tuple(float(x[index] if x.ndim else x) for x in flat)
            if point not in known:
                known[point] = self._exact(dict(zip(self._words, point, strict=True)))
            result[index] = known[point]
        if undefined := [point for point, value in known.items() if math.isnan(value)]:
            where = ", ".join(f"{name} = {x:g}" for name, x in zip(self._words, undefined[0], strict=True))
            warnings.warn(
                f"{self.__name__} has no value at {where}; it gives NaN there", RuntimeWarning, stacklevel=3
            )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _as_array(value: Any, name: str) -> Array:
    try:
        if np.asarray(value).dtype.kind in "cSUmM" or np.ma.is_masked(value):
            raise TypeError
        array: Array = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"{name} must be a real number or an array of them, not {value!r:.60}") from None
    if not np.isfinite(array).all():
        raise ModelError(f"{name} must be finite, not {array[~np.isfinite(array)].flat[0]}")
    return array


def _enforce(check: Check, inputs: list[Array]) -> None:
    values = np.asarray(check.kernel.run(*inputs))
    good = values % 1 == 0 if check.range.whole else np.True_
    for sign, bound in check.comparisons():
        good = good & _COMPARE[sign](values, bound)
    if not good.all():
        raise ModelError(f"{check.message}, not {values[~good].flat[0]:.15g}")
