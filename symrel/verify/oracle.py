"""An oracle gives a system's probabilities straight from the definitions, in exact symbols or in mpmath."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import partial
from typing import Protocol, Self

import sympy
from mpmath import mp
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.program import Program
from symrel.verify import numerics
from symrel.verify.chains.chain import Outcome
from symrel.verify.chains.equations import Equations
from symrel.verify.chains.sojourns import add_to
from symrel.verify.dependences import Laws, dependence_of
from symrel.verify.laws.definition import LawDefinition
from symrel.verify.laws.markov import ChainLaw
from symrel.verify.layout import Layout, Tie
from symrel.verify.problem import OutOfReach, Problem
from symrel.verify.states import Chances, Keep, Number

_HIGHEST_DERIVATIVE = 10
_HIGHEST_SOLVED_MOMENT = 50
_MOST_PROVED_COMPONENTS = 100
_MOST_DEFINITIONS = 1_500
_MOST_COMPONENTS_TERM_BY_TERM, _MOST_TERMS = 6, 100


class Structure(Protocol):
    def probability(self, p: Chances, keep: Keep) -> Number: ...


class Oracle:
    """What both kinds share. h is the structure's reliability, as a function of its components' p.

    Args:
        problem: The question.
        structure: That of the layout.
        layout: The system as `reduction.reduced` gives it, if it has repair, spares or common causes.
    """

    def __init__(self, problem: Problem, structure: Structure | None, layout: Layout | None = None) -> None:
        self.problem, self.structure = problem, structure
        self.layout = (layout or Layout.of(problem)).require_independent()
        self.laws = self.layout.laws
        self.dependences = [dependence_of(record) for record in problem.dependences]

    def keep(self, value: Number) -> Number:
        """An intermediate result that will be used again."""
        return value

    def number(self, expr: Expr) -> Number:
        return numerics.real(expr)

    def survival(self, law: LawDefinition, time: Number) -> Number:
        return law.settled(time) if self.problem.steady else law.survival(time)

    def in_numbers(self) -> NumericOracle:
        """The oracle itself, for a definition that takes a limit, an integral or a root."""
        raise OutOfReach("this quantity is no finite sum")

    def moment(self, order: Expr) -> Number:
        """The mean of the system's life to this power."""
        if self.only_chain and _is_small_whole(order):
            return self.only_chain.moment_formula(int(order))
        return TermwiseOracle(self.problem, self.structure, self.layout).moment(order)

    @property
    def only_chain(self) -> ChainLaw | None:
        """The chain that is the whole system, if there is one."""
        law = self.laws.get(self.layout.structure) if isinstance(self.layout.structure, str) else None
        return law if isinstance(law, ChainLaw) else None

    def equations(self, tie: Tie) -> Equations:
        return tie.solution.in_numbers

    def outcomes(self, tie: Tie, time: Number) -> Mapping[Outcome, Number]:
        """The chance that just these names of a tie are down."""
        return self.equations(tie).limit() if self.problem.steady else tie.solution.at(time)

    @property
    def time(self) -> Number:
        return self.number(sympy.S.Zero if self.problem.time is None else self.problem.time)

    def without(self, dependence: str) -> Self:
        return type(self)(self.problem.without(dependence), self.structure, self.layout)

    def h(self, p: Chances) -> Number:
        assert self.structure, "the quantity is about a system"
        return self.structure.probability(p, self.keep)

    def derivative(self, p: Chances, names: Sequence[str]) -> Number:
        """h is linear in each reliability, so its slope is its value at 1 minus its value at 0."""
        if not names:
            return self.h(p)
        if len(names) > _HIGHEST_DERIVATIVE:
            raise OutOfReach("a derivative of this order has too many terms to check")
        return self.derivative({**p, names[0]: 1}, names[1:]) - self.derivative({**p, names[0]: 0}, names[1:])

    def mean(self, f: Callable[[Chances], Number], time: Number, apart_from: Tie | None = None) -> Number:
        """The mean of f over all the hidden variables and ties. It is given the reliabilities at a time."""
        scenarios: list[tuple[list[Expr], Laws]] = [([], self.laws)]
        for dependence in self.dependences:
            scenarios = [
                (shares + more, laws)
                for shares, outer in scenarios
                for more, laws in dependence.scenarios(outer)
            ]
        for dependence in reversed(self.dependences):
            f = partial(dependence.mean, f)
        for tie in self.layout.ties:
            if tie is not apart_from:
                f = partial(_weighted, f, tie, self.outcomes(tie, time))
        total = 0
        for shares, laws in scenarios:
            works = {law: self.survival(law, time) for law in dict.fromkeys(laws.values())}
            total += math.prod(map(self.number, shares)) * f({name: works[law] for name, law in laws.items()})
        return total

    def works(self, time: Number) -> Number:
        return self.mean(self.h, time)

    def fails(self, time: Number) -> Number:
        return self.mean(lambda p: 1 - self.h(p), time)

    def frequency(self) -> Number:
        """The long-run frequency of each kind of failure, times the chance that it is the system's.

        The system must be coherent. A failure then lowers h from 1 to 0, or leaves it as it is.
        """
        total = self.mean(self._losses, self.time)
        for tie in self.layout.ties:
            weights: dict[Outcome, Number] = {}
            for (before, after), frequency in self.equations(tie).failures().items():
                add_to(weights, before, frequency)
                add_to(weights, after, -frequency)
            total += self.mean(partial(_weighted, self.h, tie, weights), self.time, apart_from=tie)
        return total

    def _losses(self, p: Chances) -> Number:
        """The sum over the components of their frequencies, times the slopes of h."""
        rates = {law: law.long_run().frequency for law in set(self.laws.values())}
        if not (largest := max(rates.values(), default=0)):
            return mp.zero

        def moved(step: Number) -> Number:
            return self.h({**p, **{x: p[x] + step * rates[law] / largest for x, law in self.laws.items()}})

        # One slope along all the frequencies takes two values of h, however many components there are.
        return largest * numerics.slope(lambda x: moved(x - 1), mp.one)


def _weighted(
    f: Callable[[Chances], Number], tie: Tie, weights: Mapping[Outcome, Number], p: Chances
) -> Number:
    return sum(
        x * f({**p, **{name: int(name not in down) for name in tie.names}}) for down, x in weights.items()
    )


def _is_small_whole(order: Expr) -> bool:
    return bool(order.is_Integer and 0 < order <= _HIGHEST_SOLVED_MOMENT)


class NumericOracle(Oracle):
    """Gives numbers at mpmath's working precision, for a problem without parameters.

    Attributes:
        hint: The delivered value. It may spare the search for a root, which its bracket then confirms.
    """

    hint: Number = None

    def in_numbers(self) -> Self:
        return self

    @property
    def integrals(self) -> int:
        """How many integrals lie inside one another in the system's reliability."""
        of_laws = max((law.integrals for law in set(self.laws.values())), default=0)
        return of_laws + sum(dependence.integrals for dependence in self.dependences)

    def fails(self, time: Number) -> Number:
        """More digits are costly in a chain, so its own chance of being down spares the subtraction."""
        if self.only_chain and not self.problem.steady:
            return self.only_chain.failure(time)
        return super().fails(time)

    def near(self, time: Number) -> NumericOracle:
        """An oracle with the same reliability and density at this time; see `LawDefinition.near`."""
        nearby = {law: law.near(time) for law in set(self.laws.values())}
        oracle = copy(self)
        oracle.laws = {name: nearby[law] for name, law in self.laws.items()}
        return oracle

    def corners(self) -> set[Number]:
        """The times at which the system's reliability may bend."""
        return {time for law in set(self.laws.values()) for time in law.corners()}

    def has_moment(self, order: Number) -> bool:
        """Whether the system's life has a finite moment of this order."""
        return numerics.falls_faster_than_power(self.works, order)

    def over_time(self, f: numerics.Curve, start: Number = 0) -> Number:
        """The integral of f(x) over x > 0, where x is the time since `start`."""
        landmarks = sorted({time - start for law in set(self.laws.values()) for time in law.landmarks})
        # Landmarks are costly, and one that lies close to the last shows nothing new.
        apart = [x for last, x in zip([0, *landmarks], landmarks, strict=False) if x > 1.5 * last]
        return numerics.over_time(f, [*apart, *(time - start for time in self.corners())])

    def moment(self, order: Expr) -> Number:
        if self.only_chain and _is_small_whole(order):
            return self.only_chain.moment(int(order))
        k = self.number(order)
        if not self.has_moment(k):
            return mp.inf
        return self.over_time(lambda time: k * time ** (k - 1) * self.works(time))


class SymbolicOracle(Oracle):
    """Gives formulas, for an exact comparison."""

    def __init__(self, problem: Problem, structure: Structure | None, layout: Layout | None = None) -> None:
        super().__init__(problem, structure, layout)
        self._definitions: list[tuple[Expr, Expr]] = []
        if any(dependence.changes_probabilities for dependence in self.dependences):
            raise OutOfReach("this dependence is checked in numbers")
        if len(self.laws) > _MOST_PROVED_COMPONENTS:
            raise OutOfReach("too many components")

    def program(self, result: Number) -> Program:
        return Program.pruned(self._definitions, sympy.S(result))

    def keep(self, value: Number) -> Number:
        if isinstance(value, int) or value.is_Atom:
            return sympy.S(value)
        if len(self._definitions) > _MOST_DEFINITIONS:
            raise OutOfReach("too many terms")
        self._definitions.append((sympy.Dummy(), value))
        return self._definitions[-1][0]

    def number(self, expr: Expr) -> Expr:
        return expr

    def survival(self, law: LawDefinition, time: Expr) -> Expr:
        return law.long_run_formula().availability if self.problem.steady else law.formula(time)

    def equations(self, tie: Tie) -> Equations:
        return tie.solution.in_symbols

    def outcomes(self, tie: Tie, time: Expr) -> Mapping[Outcome, Expr]:
        if not self.problem.steady:
            raise OutOfReach("a chain at a time is checked in numbers")
        return super().outcomes(tie, time)

    def _losses(self, p: Chances) -> Expr:
        return sum(
            x.long_run_formula().frequency * self.derivative(p, [name]) for name, x in self.laws.items()
        )


class TermwiseOracle(SymbolicOracle):
    """Multiplies R(t) out and integrates it term by term. A symbol stands for each factor exp(-c t^b)."""

    def __init__(self, problem: Problem, structure: Structure | None, layout: Layout | None = None) -> None:
        super().__init__(problem, structure, layout)
        self._factors: dict[tuple[Expr, Expr], Expr] = {}
        terms = math.prod(_simple_laws_in(law) + 1 for law in self.laws.values())
        if len(self.laws) > _MOST_COMPONENTS_TERM_BY_TERM or terms > _MOST_TERMS:
            raise OutOfReach("too many terms")

    def keep(self, value: Number) -> Number:
        return value

    def survival(self, law: LawDefinition, time: Expr) -> Expr:
        if groups := law.groups():
            return sum(share * self.survival(part, time) for share, part in groups)
        if not law.timed:
            return law.formula(time)
        if (form := law.intensity_and_shape()) is None:
            raise OutOfReach("this law is checked in numbers")
        return self._factors.setdefault(form, sympy.Dummy())

    def moment(self, order: Expr) -> Expr:
        """The integral of k t^(k-1) exp(-c t^b) is gamma(1 + k/b) c^(-k/b)."""
        works = self.works(sympy.S.Zero)
        if len(shapes := {shape for _, shape in self._factors}) != 1:
            raise OutOfReach("the shapes differ")
        power, total = order / shapes.pop(), sympy.S.Zero
        for counts, coefficient in sympy.Poly(works, *self._factors.values(), domain=sympy.EXRAW).terms():
            intensity = sum(count * c for count, (c, _) in zip(counts, self._factors, strict=True))
            if intensity == 0:
                raise OutOfReach("the system may last for ever")
            total += coefficient * safe.power(safe.hold(intensity), -power)
        return total * safe.apply(sympy.gamma, [1 + power])


def _simple_laws_in(law: LawDefinition) -> int:
    return sum(map(_simple_laws_in, law.parts)) or 1
