"""A written formula with its definitions as kernel code, for results with no better form of their own."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Self

import sympy
from sympy import Expr

from symrel.algebra.plan import Implicit
from symrel.algebra.program import Program
from symrel.algebra.root import Root, place_between
from symrel.algebra.special import Sweep
from symrel.kernel.builder import SMALLEST_NORMAL, Builder, KernelValue
from symrel.kernel.translator import Translator

_LOG_REACH = (-690, 230)  # A root is sought between these logarithms of its distance from an end.
_ERROR_OF_A_LOOP = 20  # That of an integral or a root, in units of a sum's rounding.


class ProgramTranslator(Translator):
    """Also guards against what nobody has arranged the formula for: underflow, and rounded definitions.

    Args:
        builder: It gets the steps.
        values: Those of the parameters.
        definitions: What each further symbol stands for, in order.
    """

    def __init__(
        self,
        builder: Builder,
        values: Mapping[Expr, KernelValue],
        definitions: Iterable[tuple[Expr, Expr]] = (),
    ) -> None:
        super().__init__(builder, values)
        self._definitions = dict(definitions)

    @classmethod
    def beside(cls, translate: Translator, names: frozenset[str]) -> Self:
        """One with the same values for these parameters."""
        return cls(
            translate.builder, {symbol: translate(symbol) for symbol in map(sympy.Symbol, sorted(names))}
        )

    def where(self, symbol: Expr, value: KernelValue) -> Self:
        return type(self)(self.builder, {**self._given, symbol: value}, self._definitions.items())

    def of_program(self, program: Program) -> KernelValue:
        inner = type(self)(self.builder, self._given, program.definitions)
        inner._define_for(program.result)
        return inner(program.result)

    def _define_for(self, expr: Expr) -> None:
        """Translate in order, so that no recursion is deep, the definitions that an expression needs.

        One that holds the variable of an integral is left until that has a value.
        """
        for symbol, value in Program.pruned(self._definitions.items(), expr).definitions:
            if symbol not in self._known and all(other in self._known for other in value.free_symbols):
                self._known[symbol] = rounded(self(value))

    def _translate(self, expr: Expr) -> KernelValue:
        if expr in self._definitions:
            self._define_for(self._definitions[expr])
            return rounded(self(self._definitions[expr]))
        if isinstance(expr, Sweep):
            return self._sweep(expr)
        if not expr.free_symbols and not self._definitions:
            return super()._translate(expr)
        if isinstance(expr, Implicit):
            return rounded(self._root(expr), _ERROR_OF_A_LOOP)
        if isinstance(expr, sympy.Integral):
            return rounded(super()._translate(expr), _ERROR_OF_A_LOOP)
        return super()._translate(expr)

    def _product(self, factors: Sequence[Expr]) -> KernelValue:
        """A factor that has underflowed keeps few digits, and the others may bring it back into range."""
        builder = self.builder
        small = [x for x in factors if isinstance(x, sympy.exp | sympy.erfc | sympy.uppergamma) or x.is_Pow]
        divisors = [x for x in small if x.is_Pow and x.exp.is_Rational and x.exp < 0 and not x.base.is_Symbol]
        if divisors:
            below = self._product([sympy.Pow(x.base, -x.exp, evaluate=False) for x in divisors])
            return builder.ratio(
                self._product([x for x in factors if x not in divisors]), builder.finite(below)
            )
        value = super()._product(factors)
        unbounded = [x for x in small if not (x.is_Pow and x.base.is_Symbol and x.exp.is_Rational)]
        if len(unbounded) < 2:
            return value
        least = builder.extreme("min", (abs(self(x)) for x in unbounded))
        greatest = builder.extreme("max", (abs(self(x)) for x in unbounded))
        return builder.choose(least, SMALLEST_NORMAL, builder.choose(greatest, 1e4, value, math.nan), value)

    def _sweep(self, expr: Expr) -> KernelValue:
        circuit, weights = expr.args[0].circuit, list(map(self, expr.args[1:]))
        unsigned = replace(circuit, leaves=tuple(map(abs, circuit.leaves)), results={})
        size = self.builder.sweep(unsigned, list(map(abs, weights)))
        return self.builder.may_cancel(self.builder.sweep(circuit, weights), size)

    def _root(self, expr: Expr) -> KernelValue:
        ((unknown,), curve), level = expr.args[0].args, self(expr.args[1])
        ends = expr.args[2:] if isinstance(expr, Root) else (sympy.S.Zero, sympy.oo)
        low, high = (None if end.is_infinite else self(end) for end in ends)

        def root(sign: int) -> KernelValue:
            return falling_root(
                self.builder, lambda x: sign * (self.where(unknown, x)(curve) - level), low, high
            )

        if not isinstance(expr, Root):
            return root(1)
        found = root(1)
        return self.builder.choose(abs(found), math.inf, found, root(-1))


def rounded(value: KernelValue, error: float = 1) -> KernelValue:
    """Mark a value as computed, so that the guards see what a subtraction or power makes of its error."""
    return (
        value if isinstance(value.constant, Fraction) else value.builder.may_cancel(value, error * abs(value))
    )


def falling_root(
    builder: Builder,
    excess: Callable[[KernelValue], KernelValue],
    low: KernelValue | None,
    high: KernelValue | None,
) -> KernelValue:
    """Where a falling function crosses 0 between two ends, either of which may be None; else NaN."""

    def place(y: KernelValue) -> KernelValue:
        found: KernelValue = place_between(y, low, high, lambda x: x.apply("exp"))
        return found

    def along(y: KernelValue) -> KernelValue:
        # Far out it may have no value. The search then turns inwards, and accepts no root beside that step.
        value = excess(place(y))
        return builder.choose(value, 0, value, builder.choose(-1, value, value, builder.choose(y, 0, 1, -1)))

    return place(builder.loop("root", along, *_LOG_REACH))
