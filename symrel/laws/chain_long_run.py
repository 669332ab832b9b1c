"""The limit of a Markov chain's availability, and the frequency of its steps from up to down."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import partial

from sympy import Expr

from symrel.algebra.chain import each_one
from symrel.algebra.chain_questions import long_run_mean
from symrel.algebra.pair import Pair
from symrel.algebra.program import Define, Step, inline
from symrel.calculus.chain_totals import Question
from symrel.errors import listing
from symrel.kernel.builder import KernelValue
from symrel.kernel.chains import FloatSolver
from symrel.kernel.translator import Translator
from symrel.laws import chain_steps
from symrel.laws.chain_law import ChainLaw
from symrel.laws.long_run import LongRun


class ChainLongRun(ChainLaw, LongRun):
    def _question(self, rewards: Mapping[int, Expr]) -> Question:
        return partial(long_run_mean, self.model, rewards)

    @property
    def _sides(self) -> list[Question]:
        return [self._question(each_one(states)) for states in (self.model.up, self.model.down)]

    def survival(self, time: Expr) -> Expr:
        return self._written(self._sides[0], inline)

    def written_pair(self, time: Expr, define: Define) -> Pair:
        return Pair(*(self._written(side, define) for side in self._sides))

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        return Pair(*(self._once_settled(side, translate) for side in self._sides))

    def _once_settled(self, question: Question, translate: Translator) -> KernelValue:
        """NaN where a rate of 0 keeps the chain from its closed classes, so that it has another limit."""
        value, chain = self._in_floats(question, translate), self.model
        if not (chain.passing and self.names):
            return value
        if translate.builder.for_spreadsheet:
            return self._where_connected(value, translate)
        time_to_settle = FloatSolver(translate).total(chain.stay(chain.passing, each_one(chain.passing)))
        return translate.builder.choose(time_to_settle, math.inf, value, math.nan)

    def written_frequency(self, define: Define) -> Expr:
        return self._written(self._question(self.model.rates_into(self.model.down)), define)

    def frequency(self, translate: Translator) -> KernelValue:
        return self._once_settled(self._question(self.model.rates_into(self.model.down)), translate)

    @property
    def settles_by_chance(self) -> bool:
        return len(self.model.closed_classes) > 1 and self.final_outcome is None

    @property
    def final_outcome(self) -> bool | None:
        outcomes = {state in self.model.up for states in self.model.closed_classes for state in states}
        return outcomes.pop() if len(outcomes) == 1 else None

    def assumptions(self) -> Iterator[str]:
        if self.settles_by_chance:
            names = (
                listing((self.model.names[x] for x in states), 4) for states in self.model.closed_classes
            )
            classes = listing(f"{{{x}}}" for x in names)
            yield f"It ends up in one of {classes}; a long-run value is the mean over these."

    def steps(self) -> Iterator[Step]:
        return chain_steps.long_run(self.model, self.names)
