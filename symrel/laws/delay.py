"""A life that begins with a time in which nothing fails: the location, or threshold, of a law."""

import math
from collections.abc import Callable, Iterable

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.pair import Pair
from symrel.algebra.special import IfPositive
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Scaled, Tail
from symrel.kernel.translator import Translator
from symrel.laws.law import Law

_HIGHEST_ORDER = 12


def common_delay(laws: Iterable[Law]) -> Expr:
    """The delay that all these laws have; 0 if they differ."""
    delays = {law.delay for law in laws}
    return delays.pop() if len(delays) == 1 else sympy.S.Zero


def binomial_weights(delay: Expr, order: Expr) -> dict[Expr, Expr] | None:
    """(delay + X)^order as a weight for each power of X above 0. None unless the order is low and whole."""
    if not (order.is_Integer and order <= _HIGHEST_ORDER):
        return None
    return {sympy.Integer(k): math.comb(order, k) * delay ** (order - k) for k in range(1, order + 1)}


def delayed_moment(delay: Expr, order: Expr, moment: Callable[[Expr], Expr | None]) -> Expr | None:
    """The mean of (delay + X)^order, given the moments of X."""
    if delay == 0:
        return moment(order)
    if (weights := binomial_weights(delay, order)) is None:
        return None
    total = delay**order
    for power, weight in weights.items():
        if (of_life := moment(power)) is None:
            return None
        total += weight * of_life
    return total


class MayBeDelayed(Law):
    """A law that gives a `delay` and what it is `without_delay`. With no delay, the defaults of Law hold."""

    def survival(self, time: Expr) -> Expr:
        age = safe.apply(sympy.Max, [sympy.S.Zero, time - self.delay]) if time != 0 else time
        return self.without_delay().survival(age)

    def density(self, time: Expr) -> Expr:
        if self.delay == 0:
            return super().density(time)
        return IfPositive(self.delay - time, 0, self.without_delay().density(time - self.delay))

    def hazard_at(self, time: Expr) -> Expr | None:
        decay = self.without_delay().decay
        if self.delay == 0 or decay is None:
            return None
        return IfPositive(self.delay - time, 0, decay.hazard(time - self.delay))

    def moment(self, order: Expr) -> Expr | None:
        if self.delay == 0:
            return super().moment(order)
        return delayed_moment(self.delay, order, self.without_delay().moment)

    def quantile(self, level: Expr) -> Expr | None:
        if self.delay == 0:
            return super().quantile(level)
        age = self.without_delay().quantile(level)
        return None if age is None else self.delay + age

    def quantile_in_floats(self, level: Pair, translate: Translator) -> KernelValue | None:
        if self.delay == 0:
            return super().quantile_in_floats(level, translate)
        age = self.without_delay().quantile_in_floats(level, translate)
        return None if age is None else translate(self.delay) + age

    def survival_at_infinity(self) -> Expr:
        if self.delay == 0:
            return super().survival_at_infinity()
        return self.without_delay().survival_at_infinity()

    def tail_index(self) -> Expr:
        return super().tail_index() if self.delay == 0 else self.without_delay().tail_index()

    def corners(self) -> tuple[Expr, ...]:
        if self.delay == 0:
            return ()
        return self.delay, *(self.delay + corner for corner in self.without_delay().corners())

    def sharpness(self, translate: Translator) -> KernelValue:
        """That of the life after the delay, since an integral is cut there."""
        return super().sharpness(translate) if self.delay == 0 else self.without_delay().sharpness(translate)

    def _age(self, time: KernelValue, translate: Translator) -> KernelValue:
        return translate.builder.call("max", time - translate(self.delay), 0)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        if self.delay == 0:
            return super().pair(time, translate)
        return self.without_delay().pair(self._age(time, translate), translate)

    def added_hazard(
        self, age: KernelValue, further: KernelValue, translate: Translator
    ) -> KernelValue | None:
        if self.delay == 0:
            return super().added_hazard(age, further, translate)
        builder, delay = translate.builder, translate(self.delay)
        in_use = builder.choose(age, delay, builder.call("max", further - (delay - age), 0), further)
        return self.without_delay().added_hazard(self._age(age, translate), in_use, translate)

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        if self.delay == 0:
            return super().tail(time, translate)
        survival, density = self.without_delay().tail(self._age(time, translate), translate)
        mantissa = translate.builder.choose(time, translate(self.delay), 0, density.mantissa)
        return Tail(survival, Scaled(mantissa, density.depth))


class Delayed(MayBeDelayed):
    """Any life after a delay. Only a cold standby makes one."""

    life: Law
    wait: Expr

    def __init__(self, life: Law, wait: Expr) -> None:
        self._set(life=life, wait=wait, parts=(life,))

    def _values(self) -> dict[str, Expr]:
        return {"wait": self.wait}

    @property
    def delay(self) -> Expr:
        return self.wait

    def without_delay(self) -> Law:
        return self.life
