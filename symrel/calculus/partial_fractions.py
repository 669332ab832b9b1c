"""Partial fractions in one variable s, whose coefficients are exact rational functions of the parameters.

A polynomial in s is the list of its coefficients, from the constant up, with no zero at the end.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import zip_longest
from typing import NamedTuple

from symrel.calculus.rational import Ratio

InPowers = list[Ratio]


class PartialFraction(NamedTuple):
    """numerator / factor^power. The factor is irreducible, and its leading coefficient is 1."""

    numerator: InPowers
    factor: InPowers
    power: int


def partial_fractions(ratio: Ratio, position: int) -> Iterator[PartialFraction]:
    """Those in the atom at this position. A whole part is left out."""
    top, bottom = (ratio.field.in_powers(side, position) for side in (ratio.top, ratio.bottom))
    for factor, power in ratio.bottom.factor()[1]:
        if len(own := ratio.field.in_powers(factor, position)) > 1:
            monic = [coefficient / own[-1] for coefficient in own]
            modulus = raised(monic, int(power))
            others = divided(divided(bottom, modulus)[0], modulus)[1]
            numerator = product(divided(top, modulus)[1], _inverse(others, modulus))
            yield PartialFraction(divided(numerator, modulus)[1], monic, int(power))


def sum_of_residues(ratio: Ratio, position: int) -> Ratio:
    """It is the coefficient of 1/s for a large s."""
    top, bottom = (ratio.field.in_powers(side, position) for side in (ratio.top, ratio.bottom))
    rest = divided(top, bottom)[1]
    return rest[-1] / bottom[-1] if rest and len(rest) + 1 == len(bottom) else ratio.field.number(0)


def _trimmed(x: InPowers) -> InPowers:
    while x and not x[-1]:
        x.pop()
    return x


def product(x: InPowers, y: InPowers) -> InPowers:
    if not (x and y):
        return []
    found = [x[0].field.number(0)] * (len(x) + len(y) - 1)
    for i, a in enumerate(x):
        for j, b in enumerate(y):
            found[i + j] += a * b
    return found


def raised(x: InPowers, power: int) -> InPowers:
    return reduce(product, [x] * power)


def divided(x: InPowers, divisor: InPowers) -> tuple[InPowers, InPowers]:
    """The quotient and the remainder."""
    rest, quotient = list(x), []
    while len(rest) >= len(divisor):
        quotient.append(rest.pop() / divisor[-1])
        for place, coefficient in enumerate(divisor[:-1], len(rest) - len(divisor) + 1):
            rest[place] -= quotient[-1] * coefficient
    return quotient[::-1], _trimmed(rest)


def _inverse(x: InPowers, modulus: InPowers) -> InPowers:
    """The polynomial whose product with x leaves the remainder 1, by Euclid's extended algorithm."""
    field = modulus[0].field
    before, multiple_before, multiple = modulus, list[Ratio](), [field.number(1)]
    while len(x) > 1:
        quotient, rest = divided(before, x)
        pairs = zip_longest(multiple_before, product(quotient, multiple), fillvalue=field.number(0))
        before, x, multiple_before, multiple = x, rest, multiple, _trimmed([a - b for a, b in pairs])
    return [coefficient / x[0] for coefficient in multiple]
