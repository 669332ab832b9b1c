"""The chance that a system lasts a further time t, given that it has reached an age.

See Rausand and Høyland, "System Reliability Theory", where it is the conditional survivor function.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import NON_NEGATIVE, Condition
from symrel.algebra.names import t
from symrel.algebra.notation import shown
from symrel.algebra.pair import Pair
from symrel.algebra.program import Step
from symrel.domains.domain import Domain, Time, V
from symrel.domains.floats import FloatDomain
from symrel.domains.scaled import ScaledDomain
from symrel.domains.symbols import SymbolicDomain
from symrel.errors import ModelError
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Scaled
from symrel.kernel.translator import Translator, split_exponential
from symrel.laws.law import Law
from symrel.model.query import Query
from symrel.model.system import System
from symrel.quantities.requirements import require_lifetimes
from symrel.quantities.system_quantity import SystemQuantity
from symrel.syntax.values import ValueReader

_AGE = "the age"
_ROUNDING = 1e-10


class ConditionalReliability(SystemQuantity):
    name = "conditional_reliability"
    title = "The conditional reliability"
    label, lhs = "R(t | age)", r"R(t \mid \mathrm{age})"
    requires = (require_lifetimes,)
    defined_in_lockstep = True

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        if self._has_surely_failed():
            raise ModelError(f"the system cannot reach the age {shown(self.age)}: it has failed by then")

    def _has_surely_failed(self) -> bool:
        """The system is coherent, so it is enough to try it with all working that can work at the age."""
        ended = {law for law in self.system.distinct_laws if law.survival(self.age) == 0}
        if not ended:
            return False
        states = {name: int(law not in ended) for name, law in self.system.all_laws.items()}
        at_best = replace(self.system, dependences=()).given(states)
        return bool(self.symbols().probability(at_best, sympy.S.Zero) == 0)

    @property
    def age(self) -> Expr:
        return self.query.values[0]

    def conditions(self) -> Iterator[Condition]:
        """What a law assumes at a time, it must fulfil at the age and at the end, and not at t."""
        yield Condition(self.age, NON_NEGATIVE, _AGE)
        timed = [c for law in self.system.distinct_laws for c in law.conditions if c.expr.has(t)]
        yield from (c for c in super().conditions() if c not in _at(timed, self.time))
        yield from _at(timed, self.age) + _at(timed, self.age + self.time)

    def notes(self) -> Iterator[str]:
        yield from super().notes()
        if not all(law.smooth for law in self.system.distinct_laws):
            yield "The system must have a chance to reach the age."

    def definition(self, domain: Domain[V], time: Time) -> V:
        age: Time = domain.value(self.age)
        return domain.ratio(domain.probability(self.system, age + time), domain.probability(self.system, age))

    def printed_form(self, symbols: SymbolicDomain, time: Expr) -> Expr:
        """The exponents are gathered, so that the age drops out where the hazard is constant."""
        front, exponent = split_exponential(self.definition(symbols, time))
        terms = (sympy.expand_mul(term, deep=False) for term in sympy.Add.make_args(exponent))
        return front * safe.apply(sympy.exp, [-sympy.Add(*terms)])

    def stable_form(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        if not ScaledDomain.suits(self.system):
            return _at_most_one(self.definition(floats, time))
        age = floats.value(self.age)
        before, after = (_Aged(floats.translate, age, time, later) for later in (False, True))
        chance = after.ratio(after.probability(self.system, age + time), before.probability(self.system, age))
        return _at_most_one(chance.plain())

    def own_steps(self) -> Iterator[Step]:
        yield self.reliability_step()
        yield Step(
            "Of the systems that reach the age, this share lasts a further time t.",
            "R(t | age) = R(age + t)/R(age)",
            r"R(t \mid \mathrm{age}) = \frac{R(\mathrm{age} + t)}{R(\mathrm{age})}",
        )


class _Aged(ScaledDomain):
    """Scaled floats at the age, or else a further time on. Both are scaled by the depths at the age.

    Far in the tail the depths are huge, and the difference of two would have lost its digits.
    """

    def __init__(self, translate: Translator, age: KernelValue, further: KernelValue, later: bool) -> None:
        super().__init__(translate)
        self._age, self._further, self._later = age, further, later

    def pair_of(self, law: Law, time: Time) -> Pair:
        before, after = law.ageing(self._age, self._further, self.floats.translate)
        return Pair(after if self._later else before, Scaled.of(self.floats.pair_of(law, time).fails))


def _at_most_one(chance: KernelValue) -> KernelValue:
    """Only a rounding is cut off. To cut off more would hide from the guards that digits were lost."""
    builder = chance.builder
    return builder.choose(1 + _ROUNDING, chance, math.nan, builder.call("min", chance, 1))


def _at(conditions: list[Condition], time: Expr) -> list[Condition]:
    return [Condition(safe.substitute(c.expr, {t: time}), c.range, c.role) for c in conditions]


def conditional_reliability(system: System, age: object) -> Formula:
    """The chance of working for a further time `t`, given survival to an age: R(age + t)/R(age).

    All that is known is that the system works at that age. Some of its redundant parts may have failed.

    Args:
        system: A coherent system with lifetimes.
        age: The time that it has survived: a number, or a formula such as "tau".

    >>> sr.conditional_reliability(sr.series("a", "b").given(sr.Exponential(rate="r")), age="tau")
    exp(-2*r*t)
    """
    reader = ValueReader()
    value = reader.read_constant(age, _AGE)
    return Formula(ConditionalReliability.of(system, reader=reader, values=(value,)))
