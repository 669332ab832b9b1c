"""The checks that every exported module holds. They are never called here, only copied as source text."""

from typing import Any

import numpy as np


def _arrays(*values: Any) -> Any:
    """The arguments as arrays of floats, all of one shape."""
    arrays = [np.asarray(value, dtype=float) for value in values]
    _require(all(np.isfinite(array).all() for array in arrays), "every argument must be finite")
    shape = np.broadcast_shapes(*{array.shape for array in arrays})
    return [np.broadcast_to(array, shape) for array in arrays]


def _require(test: Any, message: Any) -> None:
    if not np.all(test):
        raise ValueError(message)


def _checked(result: Any, *arguments: Any) -> Any:
    """The result in the shape of the arguments. NaN stands for a value whose digits were lost."""
    if np.isnan(result).any():
        raise ArithmeticError("the formula has no value here, or none that double precision can reach")
    return (result + np.zeros(np.shape(arguments[0]) if arguments else ()))[()]


ALL = (_arrays, _require, _checked)
