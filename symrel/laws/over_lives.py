"""A numeric integral, up to some time, whose integrand is made of the densities and chances of some lives."""

import math
from collections.abc import Callable, Sequence

from sympy import S

from symrel.kernel.builder import KernelValue
from symrel.kernel.pieces import integral_in_pieces
from symrel.kernel.translator import Translator
from symrel.laws.law import Law

_FIRST_POINT = 1e-175  # This is a share of the time; see `integral_between`.


def integral_over_lives(
    whole: Law,
    integrand: Callable[[KernelValue, KernelValue], KernelValue],
    time: KernelValue,
    cuts: Sequence[KernelValue],
    translate: Translator,
) -> KernelValue:
    """The integral of integrand(x, time - x) from 0 to `time`. The lives are the leaves of `whole`."""
    builder = translate.builder
    integral = integral_in_pieces(integrand, time, cuts, 16 + 2 * whole.sharpness(translate))
    # A life that ends before the integral's first point would go unseen.
    for life in dict.fromkeys(whole.leaves()):
        new, soon = (life.pair(x, translate).works for x in (translate(S.Zero), time * _FIRST_POINT))
        integral = builder.choose(soon, new * (1 - 1e-10), math.nan, integral)
    return builder.choose(0, time, integral, 0)
