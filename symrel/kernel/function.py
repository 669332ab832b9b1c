"""The callable that `lambdify` returns."""

import keyword
import math
import os
import warnings
from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from inspect import Parameter, Signature
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symrel.algebra.indexing import with_lists_spread
from symrel.algebra.names import identifiers
from symrel.errors import ModelError, unknown
from symrel.kernel.routine import Check, Routine
from symrel.progress import track

Array = NDArray[np.float64]
PYTHON_WORDS = frozenset([*keyword.kwlist, "np", "special", "abs"])
_CHUNK = 8192  # This many points go together, so that the arrays between the steps stay in the cache.
_FEWEST_FOR_THREADS = 1024


class NumericFunction:
    """Runs a kernel on arrays. A point at which the kernel has lost its digits goes to `exact`.

    So does a point at which it is infinite, since that may be an overflow on the way to a finite value.

    Args:
        routine: The kernel, its arguments and the checks on them.
        name: The name that the function goes by.
        exact: Gives the value at a point in high precision, and NaN where there is none.
        backend: "numpy" or "numba".
    """

    def __init__(
        self, routine: Routine, name: str, exact: Callable[[Mapping[str, float]], float], backend: str
    ) -> None:
        self._routine, self._exact, self._backend = routine, exact, backend
        self._words = identifiers(routine.parameters, PYTHON_WORDS)
        kind = Parameter.POSITIONAL_OR_KEYWORD
        self.__signature__ = Signature([Parameter(word, kind) for word in self._words.values()])
        self.__name__ = self.__qualname__ = name
        closing = "Every argument broadcasts; scalars give a scalar."
        self.__doc__ = "\n".join([*routine.header(self._words), "", closing])

    def __repr__(self) -> str:
        return f"<function {self.__name__}{self.__signature__}>"

    def __call__(self, /, *args: Any, **keywords: Any) -> Any:
        inputs = self._bind(args, keywords)
        try:
            shape = np.broadcast_shapes(*{array.shape for array in inputs})
        except ValueError:
            shapes = (f"{name} {x.shape}" for name, x in zip(self._words, inputs, strict=True) if x.ndim)
            raise ModelError(f"the arguments do not broadcast: {', '.join(shapes)}") from None
        flat = [np.broadcast_to(x, shape).ravel() if x.size != 1 else x.reshape(()) for x in inputs]
        with np.errstate(all="ignore"):
            for check in self._routine.checks:
                _enforce(check, flat)
        result = self._run(flat, math.prod(shape))
        self._repair(result, flat)
        return result.reshape(shape) if shape else float(result[0])

    def _bind(self, args: tuple[Any, ...], keywords: dict[str, Any]) -> list[Array]:
        """The arguments in order. A keyword may be a parameter's name, or its spelling as an identifier."""
        words, title = list(self._words.values()), f"{self.__name__}{self.__signature__}"
        if len(args) > len(words):
            raise TypeError(f"{title} takes {len(words)} arguments, not {len(args)}")
        given = dict(zip(words, args, strict=False))
        for key, value in with_lists_spread(keywords.items(), self._words):
            word = self._words.get(key, key)
            if word not in self.__signature__.parameters:
                raise TypeError(unknown("argument", key, words))
            if word in given:
                raise TypeError(f"the argument {word!r} is given twice")
            given[word] = value
        if missing := [word for word in words if word not in given]:
            raise TypeError(f"{title} lacks a value for {', '.join(missing)}")
        return [_as_array(given[word], name) for name, word in self._words.items()]

    def _run(self, flat: list[Array], size: int) -> Array:
        """The kernel's values, chunk by chunk. Numba's code holds no lock, so it can use every core."""
        result, faster, cores = np.empty(size), {}, 1
        if self._backend == "numba":
            faster = import_module("symrel.kernel.numba_backend").OPERATIONS
            cores = _cores() if size > _FEWEST_FOR_THREADS else 1
        chunks = cores * math.ceil(size / _CHUNK / cores)  # Each core gets as many, all of one size.
        parts = [slice(size * i // chunks, size * (i + 1) // chunks) for i in range(chunks)]

        def work(part: slice) -> None:
            inputs = (x[part] if x.ndim else x for x in flat)
            with np.errstate(all="ignore"):
                result[part] = self._routine.kernel.run(*inputs, faster=faster)

        if cores > 1:
            with ThreadPoolExecutor(cores) as pool:
                list(pool.map(work, parts))
        else:
            for part in track(parts, "Evaluating"):
                work(part)
        return result

    def _repair(self, result: Array, flat: list[Array]) -> None:
        """Replace each value that is not finite by the exact one."""
        lost = np.flatnonzero(~np.isfinite(result)).tolist()
        known: dict[tuple[float, ...], float] = {}
        for index in track(lost, "Evaluating in high precision"):
            point = tuple(float(x[index] if x.ndim else x) for x in flat)
            if point not in known:
                known[point] = self._exact(dict(zip(self._words, point, strict=True)))
            result[index] = known[point]
        if undefined := [point for point, value in known.items() if math.isnan(value)]:
            where = ", ".join(f"{name} = {x:g}" for name, x in zip(self._words, undefined[0], strict=True))
            message = f"{self.__name__} has no value at {where}; it gives NaN there"
            warnings.warn(message, RuntimeWarning, stacklevel=3)


def first_arguments(order: Iterable[Any], known: Container[str], suggested: Sequence[str]) -> list[str]:
    """The names that a user wants first among the arguments, once each is known to be a parameter's."""
    first = [getattr(name, "name", name) for name in order]
    mentions = Counter(first)
    for name in first:
        if name not in known:
            raise ModelError(unknown("parameter", name, suggested))
        if mentions[name] > 1:
            raise ModelError(f"the parameter {name!r} is listed twice")
    return first


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _as_array(value: Any, name: str) -> Array:
    """NumPy would also turn complex numbers, text, dates and masked values into floats; those are refused."""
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
    good = check.passes(values)
    if not good.all():
        raise ModelError(f"{check.message}, not {values[~good].flat[0]:.15g}")
