"""A Markov chain as one component. Its life, its availability and its long run are each a law of this kind.

No user gives these laws. They stand for the user's own chain, or for some components whose order of events
matters, so that the decision diagram sees one independent component there.
"""

from __future__ import annotations

from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra.chain import Chain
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
        """A written formula need not hold where a rate is 0, since a factor may have cancelled from it."""
        rates = {factor for x in self.model.transitions for factor in sympy.Mul.make_args(x.rate)}
        symbols = [translate(x) for x in sympy.ordered(rates) if x.is_Symbol]
        return (
            translate.builder.choose(0, translate.builder.extreme("min", symbols), value, float("nan"))
            if symbols
            else value
        )

    def __repr__(self) -> str:
        return f"a Markov chain of {len(self.model):,} states"
