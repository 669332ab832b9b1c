"""A Markov chain as one component. Its life, its availability and its long run are each a law of this kind.

No user gives these laws. They stand for the user's own chain, or for some components whose order of events
matters, so that the decision diagram sees one independent component there.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from functools import cached_property

from sympy import Expr

from symrel.algebra.chain import Chain
from symrel.algebra.chain_connection import connecting_factors
from symrel.algebra.conditions import NON_ZERO, POSITIVE, Condition
from symrel.algebra.notation import Notation
from symrel.algebra.program import Define, inline
from symrel.algebra.record import Record
from symrel.calculus.chain_totals import Question, in_steps, one_fraction
from symrel.kernel.builder import KernelValue
from symrel.kernel.chains import FloatSolver
from symrel.kernel.translator import Translator
from symrel.laws.law import Law


class ChainLaw(Law):
    """Equal chains give equal laws, so that like parts are worked out once."""

    model: Chain
    notation = Notation()

    def __init__(self, chain: Chain) -> None:
        self._set(model=chain)

    def chain(self) -> Chain:
        return self.model

    @cached_property
    def record(self) -> Record:
        chain = self.model
        values = [(f"{source} {target}", rate) for source, target, rate in chain.transitions]
        values += [(f"start {state}", chance) for state, chance in chain.start]
        return Record(type(self).__name__, tuple(values), components=tuple(map(str, sorted(chain.up))))

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(symbol.name for value in self.model.values for symbol in value.free_symbols)

    def survival(self, time: Expr) -> Expr:
        return self.written_pair(time, inline).works

    @property
    def smooth(self) -> bool:
        return True

    def _fraction(self, question: Question) -> Expr | None:
        return one_fraction(question, len(self.model))

    def _written(self, question: Question, define: Define) -> Expr:
        fraction = self._fraction(question)
        return in_steps(question, define if self.names else inline) if fraction is None else fraction

    def _in_floats(self, question: Question, translate: Translator) -> KernelValue:
        """A spreadsheet cannot name the steps of an elimination, and so gets the fraction."""
        if translate.builder.for_spreadsheet and (fraction := self._fraction(question)) is not None:
            return self._where_connected(translate(fraction), translate)
        value: KernelValue = question(FloatSolver(translate))
        return value

    def _where_connected(self, value: KernelValue, translate: Translator) -> KernelValue:
        """A written formula, and NaN where it need not hold."""
        for factor in connecting_factors(self.model, self.names):
            value = translate.builder.choose(0, abs(translate(factor)), value, math.nan)
        return value

    def conditions_of_connection(self, names: Collection[str]) -> Iterator[Condition]:
        for factor in connecting_factors(self.model, names):
            bounds = POSITIVE if factor.is_Symbol else NON_ZERO
            yield Condition(factor, bounds, "a factor without which the chain falls apart")

    def __repr__(self) -> str:
        return f"a Markov chain of {len(self.model):,} states"
