"""Fixed rules of Gauss and Legendre, for code that can hold no loop. Their weights are all positive."""

import math
from collections.abc import Callable

import numpy as np

from symrel.kernel.builder import KernelValue

_GREATEST_REACH = 20.0


def gauss_mean(f: Callable[[float], KernelValue], points: int) -> KernelValue:
    """The mean of f from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    first, *others = (float(w) / 2 * f((1 + float(x)) / 2) for x, w in zip(nodes, weights, strict=True))
    return sum(others, first)


def reach(points: int, degree: int, tolerance: float) -> float:
    """A z up to which the rule has this relative error for x^m exp(-z x), with any m up to the degree.

    The error is a constant times a derivative of the order 2*points (DLMF 3.5.19 and 3.5.21). Leibniz's rule
    bounds that, and the integral is at least exp(-z)/(m + 1). It is 0 if the rule has too few points.
    """
    order = 2 * points
    constant = math.factorial(points) ** 4 / ((order + 1) * math.factorial(order) ** 3)

    def error(z: float) -> float:
        terms = (math.comb(order, k) * math.perm(degree, k) * z ** (order - k) for k in range(degree + 1))
        return constant * sum(terms) * (degree + 1) * math.exp(z)

    trials = (float(f"{_GREATEST_REACH * 0.9**step:.2g}") for step in range(200) if degree < order)
    return next((z for z in trials if error(z) <= tolerance), 0.0)
