"""The chance that a Markov chain is in an up state at the time t."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property, partial

import sympy
from sympy import Expr

from symrel.algebra.chain import Chain, Stay, each_one
from symrel.algebra.chain_questions import long_run_mean
from symrel.algebra.chain_values import ChainAt
from symrel.algebra.conditions import NON_ZERO, Condition
from symrel.algebra.pair import Pair
from symrel.algebra.program import Define, Step, inline
from symrel.algebra.root_sum import Residues
from symrel.calculus.acyclic_chains import acyclic_modes
from symrel.calculus.chain_modes import Modes, modes_of
from symrel.calculus.chain_totals import most_work
from symrel.calculus.characteristic import as_residues, multiplications
from symrel.kernel.builder import KernelValue
from symrel.kernel.chains import FloatSolver
from symrel.kernel.translator import Translator
from symrel.kernel.written import ProgramTranslator
from symrel.laws import chain_steps
from symrel.laws.chain_law import ChainLaw


class ChainAvailability(ChainLaw):
    has_life = False

    @property
    def timed(self) -> bool:
        return True

    def _stay(self, rewards: Mapping[int, Expr]) -> Stay:
        return self.model.stay(self.model.reachable, rewards)

    @cached_property
    def _modes(self) -> Modes | None:
        return self._modes_of(self._stay(each_one(self.model.up)))

    def _modes_of(self, stay: Stay) -> Modes | None:
        return modes_of(stay, _never_oscillates(self.model)) or acyclic_modes(stay)

    def written_pair(self, time: Expr, define: Define) -> Pair:
        if self._modes is None:
            works = self._at_length(self._stay(each_one(self.model.up)), time, define)
            if isinstance(works, ChainAt):
                return Pair(works, ChainAt.of(self._stay(each_one(self.model.down)), time))
            return Pair.from_works(works)
        passing = self._modes.passing(time, define)
        return Pair(
            sympy.Add(self._modes.limit, *passing), sympy.Add(self._modes.rest, *(-x for x in passing))
        )

    def _at_length(self, stay: Stay, time: Expr, define: Define) -> Expr:
        """What has no short sum of exponentials."""
        if define is inline or not self.names or multiplications(stay) > most_work():
            return ChainAt.of(stay, time)
        return as_residues(stay, time, define)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        if translate.builder.for_spreadsheet and (written := self._for_a_cell(time, translate)):
            return written
        solver = FloatSolver(translate)
        return Pair(*(solver.at(self._stay(each_one(x)), time) for x in (self.model.up, self.model.down)))

    def _for_a_cell(self, time: KernelValue, translate: Translator) -> Pair | None:
        """A cell has no loops, and so gets the written formula, with guards on what it cancels."""
        variable = sympy.Dummy()
        written = self.written_pair(variable, inline)
        if any(side.has(ChainAt, Residues) for side in written):
            return None
        at_time = ProgramTranslator.beside(translate, self.names).where(variable, time)
        return Pair(*(self._where_connected(at_time(side), translate) for side in written))

    def survival_at_infinity(self) -> Expr:
        return self._at_infinity

    @cached_property
    def _at_infinity(self) -> Expr:
        if not any(state in self.model.up for states in self.model.closed_classes for state in states):
            return sympy.S.Zero
        return self._written(partial(long_run_mean, self.model, each_one(self.model.up)), inline)

    def tail_index(self) -> Expr:
        return sympy.oo

    def form_conditions(self) -> Iterator[Condition]:
        for divisor in self._modes.divisors if self._modes and self.names else ():
            if not _is_plainly_positive(divisor, self.model):
                yield Condition(divisor, NON_ZERO, "what tells two roots of the chain apart")

    def steps(self) -> Iterator[Step]:
        return chain_steps.over_time(self.model, self._modes, self.names)


def _never_oscillates(chain: Chain) -> bool:
    """A chain whose classes are trees with transitions both ways is reversible, and its roots are real."""
    pairs = {x[:2] for x in chain.transitions}
    for states in map(set, chain.classes):
        inner = {(a, b) for a, b in pairs if a in states and b in states}
        if len(inner) != 2 * (len(states) - 1) or any((b, a) not in inner for a, b in inner):
            return False
    return True


def _is_plainly_positive(divisor: Expr, chain: Chain) -> bool:
    """Whether it is a rate, or a sum of positive terms."""
    if divisor.is_Mul or (divisor.is_Pow and divisor.exp.is_Integer):
        return all(_is_plainly_positive(part, chain) for part in divisor.args if not part.is_Rational)
    if divisor.is_Add:
        return bool(sympy.posify(divisor)[0].is_positive)
    return any(x.rate.as_coeff_Mul()[1] == divisor for x in chain.transitions)
