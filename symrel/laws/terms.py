"""A survival function as a sum of terms, each of which has a known integral over time."""

from dataclasses import dataclass

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.pair import Pair
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Scaled, Tail, pair_from_logarithm
from symrel.kernel.translator import HUGE, Translator


def as_exponent(value: Expr) -> Expr:
    """A shape for use as an exponent. Unless it is a small whole number, SymPy must leave it as typed."""
    return value if value.is_Integer and value <= 50 else safe.hold(value)


def over_scale(value: KernelValue, scale: Expr, translate: Translator) -> KernelValue:
    """value/scale. A scale of the form 1/rate multiplies instead, which also holds for a rate of 0."""
    if scale.is_Pow and scale.exp == -1:
        return value * translate(1 / scale)
    return value / translate(scale)


@dataclass(frozen=True)
class Decay:
    """The factor exp(-(t/scale)^shape). A product of such factors of one shape is another."""

    scale: Expr
    shape: Expr = sympy.S.One

    @property
    def exponent(self) -> Expr:
        return as_exponent(self.shape)

    @property
    def intensity(self) -> Expr:
        """scale^-shape, which adds up over components in series."""
        return safe.power(self.scale if self.shape in (1, 2) else safe.hold(self.scale), -self.exponent)

    def at(self, time: Expr) -> Expr:
        if self.shape == 1 or time == 0:
            return safe.apply(sympy.exp, [-time / self.scale])
        return sympy.exp(-safe.power(time / safe.hold(self.scale), self.exponent))

    def hazard(self, time: Expr) -> Expr:
        if self.shape == 1:
            return 1 / self.scale
        return self.shape / self.scale * safe.power(time / safe.hold(self.scale), as_exponent(self.shape - 1))

    def moment(self, order: Expr) -> Expr:
        return safe.power(self.scale, order) * safe.apply(sympy.gamma, [1 + order / self.exponent])

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        return pair_from_logarithm(-(over_scale(time, self.scale, translate) ** translate(self.shape)))

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        builder, shape = translate.builder, translate(self.shape)
        x = over_scale(time, self.scale, translate)
        depth = x if self.shape == 1 else builder.call("min", x**shape, HUGE)
        hazard = over_scale(shape, self.scale, translate) * _bounded_power(x, shape - 1)
        return Tail(Scaled(builder.number(1), depth), Scaled(hazard, depth))


def _bounded_power(x: KernelValue, exponent: KernelValue) -> KernelValue:
    """x^exponent below overflow, with 0^0 = 1 even in a spreadsheet."""
    builder = x.builder
    bounded = builder.call("min", x**exponent, HUGE)
    if exponent.constant is not None:
        return x**exponent if exponent.constant <= 1 else bounded
    return builder.choose(0, abs(exponent), builder.choose(0, exponent, bounded, x**exponent), 1)


@dataclass(frozen=True)
class SurvivalTerm:
    """The product of `factors`, t^power and a decay. Terms that are `signed` may cancel one another."""

    factors: tuple[Expr, ...]
    power: int = 0
    decay: Decay | None = None
    signed: bool = False

    def at(self, time: Expr) -> Expr:
        return sympy.Mul(*self.factors, time**self.power, self.decay.at(time) if self.decay else 1)
