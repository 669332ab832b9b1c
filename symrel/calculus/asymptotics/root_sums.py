"""The expansion of a sum over the roots of a polynomial, where its coefficients or the time move.

The sum of the residues of N(s) exp(s t)/P(s) is an entire function of them all. So the fraction is expanded
with s held fixed, and the residues are then taken term by term.
"""

import math
from collections.abc import Sequence

from flint import fmpq

from symrel.algebra.program import inline
from symrel.calculus.asymptotics.sums import ScaleSum, ScaleSums
from symrel.calculus.chain_modes import S, modes_of_fraction
from symrel.calculus.partial_fractions import partial_fractions, sum_of_residues
from symrel.calculus.rational import Ratio
from symrel.errors import ModelError


def of_residues(sums: ScaleSums, *args: ScaleSum) -> ScaleSum:
    """The arguments are those of `Residues`."""
    field, degree, parts = sums.field, len(args) // 2, list(map(sums.parts, args))
    if any(large for large, _, _ in parts):
        raise ModelError(
            "a sum over roots has no expansion where the time or a rate grows without bound; for the limit "
            "of an availability, ask for it with steady=True"
        )
    s = field.of(S)

    def polynomial(coefficients: Sequence[ScaleSum]) -> ScaleSum:
        return sums.total(sums.scaled(x, s**power) for power, x in enumerate(coefficients))

    fixed = sum((x * s**power for power, (_, x, _) in enumerate(parts[degree:-1])), s**degree)
    moving = sums.scaled(polynomial([small for _, _, small in parts[degree:-1]]), -(fixed**-1))
    inverse = sums.scaled(sums.taylor(moving, lambda _: field.number(1)), fixed**-1)
    _, time, delay = parts[-1]
    delayed = sums.taylor(sums.scaled(delay, s), lambda k: field.number(fmpq(1, math.factorial(k))))
    whole = sums.product(sums.product(polynomial(args[:degree]), inverse), delayed)
    return sums.truncated({scale: _inverted(sums, x, time) for scale, x in whole.terms.items()}, whole.rest)


def _inverted(sums: ScaleSums, transform: Ratio, time: Ratio) -> Ratio:
    field, position = sums.field, sums.field.atoms.index(S)
    if not time:
        return sum_of_residues(transform, position)
    total = field.number(0)
    for fraction in list(partial_fractions(transform, position)):
        for coefficient in fraction.numerator:
            sums.scales.rely_on(field.polynomial(coefficient.bottom))
        for mode in modes_of_fraction(fraction, real_roots=False):
            total += field.of(mode.at(field.factored(time), inline))
    return total
