"""Proof that a polynomial keeps one sign over a box, by the signs of its Bernstein coefficients.

Putting x = (low + high u)/(1 + u) and clearing the denominator gives a polynomial in u >= 0 whose
coefficients are the Bernstein coefficients, each times a positive binomial. Halving the box sharpens the
test. See J. Garloff, "Convergent bounds for the range of multivariate polynomials", 1986.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from symrel.calculus.rational import Poly

_MOST_COEFFICIENTS = 300_000  # This counts those of all the parts of the box together.


class Bounds(NamedTuple):
    """The ends of a closed interval. None is no bound."""

    low: fmpq | None = None
    high: fmpq | None = None


def sign_on_box(x: Poly, box: Mapping[int, Bounds], most_halvings: int = 0) -> int | None:
    """1 if the polynomial is nowhere negative, -1 if nowhere positive, and None if neither was proved.

    Args:
        x: The polynomial.
        box: The interval of each of its variables, by position.
        most_halvings: How often a part of the box may be halved, in all.
    """
    for position, bounds in box.items():
        if bounds == Bounds() or len(x) > _MOST_COEFFICIENTS:
            return None
        x = on_half_line(x, position, bounds)
    return _sign_on_orthant(x, list(box), most_halvings)


def on_half_line(x: Poly, position: int, bounds: Bounds) -> Poly:
    """A polynomial that takes the same signs for u >= 0 as x does between the bounds."""
    (low, high), variables = bounds, list(x.context().gens())
    u = variables[position]
    if low is None or high is None:
        variables[position] = high - u if low is None else low + u
        return x.compose(*variables)
    coefficients = []
    while not x.is_zero():
        x, rest = divmod(x, u)
        coefficients.append(rest)
    power = x + 1
    for coefficient in reversed(coefficients):  # This is Horner's rule, with the denominators cleared.
        x, power = x * (low + high * u) + coefficient * power, power * (1 + u)
    return x


def _sign_on_orthant(x: Poly, positions: Sequence[int], most_halvings: int) -> int | None:
    parts, found, seen = [(x, 0)], set(), 0
    while parts:
        part, depth = parts.pop(0)
        signs = {1 if coefficient > 0 else -1 for coefficient in part.coeffs()}
        seen += len(part)
        if len(signs) > 1:
            if most_halvings == 0 or seen > _MOST_COEFFICIENTS:
                return None
            most_halvings -= 1
            halves = Bounds(fmpq(0), fmpq(1)), Bounds(fmpq(1))
            parts += [(on_half_line(part, positions[depth % len(positions)], h), depth + 1) for h in halves]
        else:
            found |= signs
        if len(found) > 1:
            return None
    return found.pop()
