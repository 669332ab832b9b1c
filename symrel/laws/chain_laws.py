"""A Markov chain as one component: its life, its availability over time, and its long run.

No user gives these laws. They stand for the user's own chain, or for some components whose order of events
matters, so that the decision diagram sees one independent component there.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, partial

import sympy
from sympy import Expr

from symrel.algebra.chain import Chain, Stay, each_one
from symrel.algebra.chain_questions import long_run_mean, moment_of_life
from symrel.algebra.chain_values import ChainAt
from symrel.algebra.conditions import NON_ZERO, Condition
from symrel.algebra.pair import Pair
from symrel.algebra.program import Define, Step, inline
from symrel.algebra.record import Record
from symrel.algebra.root_sum import Residues
from symrel.calculus.chain_modes import Exponent, Modes, modes_of
from symrel.calculus.chain_totals import Question, in_steps, most_work, one_fraction
from symrel.calculus.characteristic import as_residues, multiplications
from symrel.calculus.tidying import length
from symrel.errors import listing
from symrel.kernel.builder import KernelValue
from symrel.kernel.chains import FloatSolver, has_short_life, short_life
from symrel.kernel.tails import Scaled, Tail
from symrel.kernel.translator import Translator
from symrel.kernel.written import ProgramTranslator
from symrel.laws import chain_steps
from symrel.laws.law import Law
from symrel.laws.long_run import LongRun
from symrel.laws.terms import Decay, SurvivalTerm

_MOST_STATES_AS_A_SUM = 8


class LifeWithMoments(Law):
    """A life whose moments of whole order come from equations, and not from integrating R(t)."""

    @abstractmethod
    def written_moment(self, order: int, define: Define) -> Expr: ...

    @abstractmethod
    def moment_in_floats(self, order: int, translate: Translator) -> KernelValue: ...

    @abstractmethod
    def moment_steps(self, order: int, parameters: frozenset[str]) -> Iterable[Step]: ...


class _OfChain(Law):
    """What the three share. Equal chains give equal laws, so that like parts are worked out once."""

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


class ChainAvailability(_OfChain):
    """The chance that a chain is in an up state at a time."""

    has_life = False

    @property
    def timed(self) -> bool:
        return True

    def _stay(self, rewards: Mapping[int, Expr]) -> Stay:
        return self.model.stay(self.model.reachable, rewards)

    @cached_property
    def _modes(self) -> Modes | None:
        return modes_of(self._stay(each_one(self.model.up)), _never_oscillates(self.model))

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


class ChainLife(ChainAvailability, LifeWithMoments):
    """The time until a chain fails: a phase-type law. The chain is one that `until_failure` gave."""

    has_life = True

    def _stay(self, rewards: Mapping[int, Expr]) -> Stay:
        """The failed state is left out unless it is asked about."""
        return self.model.stay(range(len(self.model) - self.model.down.isdisjoint(rewards)), rewards)

    @property
    def _failure_rates(self) -> dict[int, Expr]:
        return self.model.rates_into(self.model.down)

    def written_density(self, time: Expr, define: Define) -> Expr:
        stay = self._stay(self._failure_rates)
        modes = self._modes and modes_of(stay, _never_oscillates(self.model))
        return sympy.Add(*modes.passing(time, define)) if modes else self._at_length(stay, time, define)

    def density(self, time: Expr) -> Expr:
        return self.written_density(time, inline)

    def terms(self) -> list[SurvivalTerm] | None:
        if any(len(states) > 1 for states in self.model.classes) or self._modes is None:
            return None
        found = [SurvivalTerm((self._modes.limit,))] if self._modes.limit != 0 else []
        for x in self._modes.terms:
            assert isinstance(x, Exponent), "without a cycle, each root is minus the total rate of a state"
            found.append(SurvivalTerm((x.coefficient,), x.power, Decay(1 / x.rate), signed=True))
        return found

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        if has_short_life(self.model):
            return short_life(self.model, time, translate).pair
        return super().pair(time, translate)

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        if has_short_life(self.model):
            density = short_life(self.model, time, translate).density
        else:
            density = FloatSolver(translate).at(self._stay(self._failure_rates), time)
        return Tail(Scaled.of(self.pair(time, translate).works), Scaled.of(density))

    def written_moment(self, order: int, define: Define) -> Expr:
        moment = self._written(partial(moment_of_life, self.model, order), define)
        return (
            min(moment, self._state_by_state(), key=length)
            if order == 1 and self._is_a_short_path
            else moment
        )

    @property
    def _is_a_short_path(self) -> bool:
        chain = self.model
        return 0 < len(chain.passing) <= _MOST_STATES_AS_A_SUM and all(len(x) == 1 for x in chain.classes)

    def _state_by_state(self) -> Expr:
        """The mean life as the sum of the mean times in each state, which is how one reads it off."""
        stays = (self.model.stay(self.model.passing, each_one([state])) for state in self.model.passing)
        return sympy.Add(*(self._written(lambda solver, x=x: solver.total(x), inline) for x in stays))  # type: ignore[misc]

    def moment_in_floats(self, order: int, translate: Translator) -> KernelValue:
        return self._in_floats(partial(moment_of_life, self.model, order), translate)

    def moment_steps(self, order: int, parameters: frozenset[str]) -> Iterator[Step]:
        return chain_steps.mean_life(self.model, order, parameters)

    def assumptions(self) -> Iterator[str]:
        chain = self.model
        if safe := [x for states in chain.closed_classes for x in states if x in chain.up]:
            yield f"No failure follows once it is in {listing(repr(chain.names[x]) for x in safe)}."


class ChainLongRun(_OfChain, LongRun):
    """The limit of a chain's availability, and the frequency of its steps from up to down."""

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
        return Pair(*(self._in_floats(side, translate) for side in self._sides))

    def written_frequency(self, define: Define) -> Expr:
        return self._written(self._question(self.model.rates_into(self.model.down)), define)

    def frequency(self, translate: Translator) -> KernelValue:
        return self._in_floats(self._question(self.model.rates_into(self.model.down)), translate)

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
            yield f"It ends up in one of {listing(f'{{{x}}}' for x in names)}; the value is the mean over these."

    def steps(self) -> Iterator[Step]:
        return chain_steps.long_run(self.model, self.names)


def law_over_time(chain: Chain) -> Law:
    """The law of a chain's availability, which is a life if it never recovers."""
    return ChainAvailability(chain) if chain.recovers else ChainLife(chain.until_failure())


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
