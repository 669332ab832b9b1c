"""The sum of two independent lives of any laws, as a convolution integral.

See Rausand and Høyland, "System Reliability Theory", on passive redundancy. A unit may be dead on arrival,
which its density does not show, so each formula has a term for that case.
"""

import math
from collections.abc import Callable

import sympy
from sympy import Expr

from symrel.algebra.pair import Pair
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Scaled, Tail
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.over_lives import integral_over_lives

_ZERO = sympy.S.Zero


class Convolution(Law):
    """The life of `first` followed by that of `rest`. Only a cold standby makes one."""

    first: Law
    rest: Law

    def __init__(self, first: Law, rest: Law) -> None:
        self._set(first=first, rest=rest, parts=(first, rest))

    @property
    def integral_depth(self) -> int:
        return 1 + super().integral_depth

    def corners(self) -> tuple[Expr, ...]:
        sums = (a + b for a in (_ZERO, *self.first.corners()) for b in (_ZERO, *self.rest.corners()))
        return tuple(dict.fromkeys(corner for corner in sums if corner != 0))

    def _integral(self, of_rest: Callable[[Expr], Expr], time: Expr) -> Expr:
        handover = sympy.Dummy("s")
        integrand = self.first.density(handover) * of_rest(time - handover)
        return _ZERO if integrand == 0 else sympy.Integral(integrand, (handover, 0, time))

    def survival(self, time: Expr) -> Expr:
        first, rest = self.first, self.rest
        if time == 0:
            return 1 - (1 - first.survival(time)) * (1 - rest.survival(time))
        dead_on_arrival = (1 - first.survival(_ZERO)) * rest.survival(time)
        return first.survival(time) + self._integral(rest.survival, time) + dead_on_arrival

    def density(self, time: Expr) -> Expr:
        first, rest = self.first, self.rest
        first_dead = (1 - first.survival(_ZERO)) * rest.density(time)
        rest_dead = (1 - rest.survival(_ZERO)) * first.density(time)
        return self._integral(rest.density, time) + first_dead + rest_dead

    def terms(self) -> None:
        return None

    def moment(self, order: Expr) -> Expr | None:
        """The binomial expansion of (X + Y)^order, for a low whole order."""
        if not (order.is_Integer and order <= 4):
            return None
        total = _ZERO
        for i in range(order + 1):
            of_first, of_rest = self.first.moment(sympy.Integer(i)), self.rest.moment(order - i)
            if of_first is None or of_rest is None:
                return None
            total += math.comb(order, i) * of_first * of_rest
        return total

    def _integral_in_floats(
        self, of_rest: Callable[[KernelValue], KernelValue], time: KernelValue, translate: Translator
    ) -> KernelValue:
        def integrand(before: KernelValue, after: KernelValue) -> KernelValue:
            return self.first.tail(before, translate).density.plain() * of_rest(after)

        cuts = [*map(translate, self.first.corners()), *(time - translate(x) for x in self.rest.corners())]
        return integral_over_lives(self, integrand, time, cuts, translate)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        works = self._integral_in_floats(lambda x: self.rest.pair(x, translate).works, time, translate)
        fails = self._integral_in_floats(lambda x: self.rest.pair(x, translate).fails, time, translate)
        dead_on_arrival = self.first.pair(translate(_ZERO), translate).fails
        first, rest = self.first.pair(time, translate), self.rest.pair(time, translate)
        return Pair(first.works + works + dead_on_arrival * rest.works, fails + dead_on_arrival * rest.fails)

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        density = self._integral_in_floats(
            lambda x: self.rest.tail(x, translate).density.plain(), time, translate
        )
        for dead, other in ((self.first, self.rest), (self.rest, self.first)):
            density += (
                dead.pair(translate(_ZERO), translate).fails * other.tail(time, translate).density.plain()
            )
        return Tail(Scaled.of(self.pair(time, translate).works), Scaled.of(density))
