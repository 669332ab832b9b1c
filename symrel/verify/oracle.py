"""Each quantity from its definition, in exact symbols or in mpmath."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import sympy
from mpmath import mp
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.program import Program
from symrel.errors import TooLargeError
from symrel.laws.exponential import Exponential
from symrel.laws.formulas import FailsWith, Survival
from symrel.laws.law import Law
from symrel.laws.mixture import Mixture
from symrel.laws.weibull import Weibull
from symrel.model.query import Query
from symrel.verify import numerics, reference
from symrel.verify.numerics import real
from symrel.verify.states import MOST_ENUMERATED, ExactStructure, Number, TruthTable

Chances = Mapping[str, Number]
MOMENTS = ("mttf", "moment", "variance", "selection_gain")
OVER_TIME = (*MOMENTS, "barlow_proschan")
_MOST_SETS = 300
_MOST_PROVED = 100  # components


class OutOfReach(TooLargeError):
    """This oracle cannot give the quantity; a weaker one may."""


class Oracle:
    """The quantities that are sums and ratios of the structure's probability h."""

    def __init__(self, query: Query, structure: ExactStructure | None) -> None:
        self.query, self.system, self.structure = query, query.system, structure

    def keep(self, value: Number) -> Number:
        return value

    def number(self, expr: Expr) -> Number:
        return real(expr)

    def survival(self, law: Law, time: Number) -> Number:
        return reference.survival(law, time)

    def h(self, p: Chances) -> Number:
        assert self.structure
        return self.structure.probability(p, self.keep)

    def groups(self) -> Iterator[tuple[Number, Mapping[str, Law]]]:
        """Every way to draw one group for each lot: its probability, and each component's law."""
        lots = [
            (lot, law) for lot in self.system.lots if isinstance(law := self.system.laws[lot[0]], Mixture)
        ]
        for drawn in itertools.product(*(range(len(law.parts)) for _, law in lots)):
            known, chance = dict(self.system.all_laws), 1
            for (lot, law), group in zip(lots, drawn, strict=True):
                known |= dict.fromkeys(lot, law.parts[group])
                chance *= self.number(law.weights[group])
            yield chance, known

    def mean(self, f: Callable[[Chances], Number], time: Number) -> Number:
        total = 0
        for chance, known in self.groups():
            values = {law: self.survival(law, time) for law in set(known.values())}
            total += chance * self.under_load(f, {name: values[law] for name, law in known.items()})
        return total

    def under_load(self, f: Callable[[Chances], Number], p: Chances) -> Number:
        return f(p)

    def derivative(self, p: Chances, names: Sequence[str]) -> Number:
        """h is linear in each reliability, so its slope is its value at 1 minus its value at 0."""
        if not names:
            return self.h(p)
        if len(names) > 10:
            raise OutOfReach("a derivative of this order has too many terms to check")
        return self.derivative({**p, names[0]: 1}, names[1:]) - self.derivative({**p, names[0]: 0}, names[1:])

    def gain(self, p: Chances) -> Number:
        query = self.query
        if query.quantity == "quality_gain":
            changes = dict(zip(query.components, map(self.number, query.values), strict=True))
        else:  # the pair fails when both do
            changes = {name: 1 - (1 - p[name]) ** 2 - p[name] for name in query.components}

        def moved(share: Number) -> Number:
            return self.h(
                {
                    name: self.keep(x + share * changes[name]) if name in changes else x
                    for name, x in p.items()
                }
            )

        if query.count is None:
            return moved(1) - self.h(p)
        if math.comb(len(changes), query.count) * 2**query.count > _MOST_SETS:
            return self.coefficient(moved, query.count)
        sets = itertools.combinations(changes, query.count)
        return sum(self.derivative(p, names) * math.prod(changes[name] for name in names) for names in sets)

    def coefficient(self, polynomial: Callable[[Number], Number], order: int) -> Number:
        raise OutOfReach("too many sets of components")

    def cut_fails(self, p: Chances, name: str) -> Number:
        if len(self.system.components) > MOST_ENUMERATED:
            raise OutOfReach("too many components to list the minimal cuts")
        return TruthTable.of(self.system.structure).cut_fails(name).probability(p, self.keep)

    def importance(self, p: Chances) -> Number:
        (name,) = self.query.components
        risk, if_working, if_failed = (1 - self.h(x) for x in (p, {**p, name: 1}, {**p, name: 0}))
        match self.query.quantity:
            case "improvement":
                return risk - if_working
            case "criticality":
                return (if_failed - if_working) * (1 - p[name]) / risk
            case "diagnosis":
                return (1 - p[name]) * if_failed / risk
            case "fussell_vesely":
                return self.cut_fails(p, name) / risk
            case "raw":
                return if_failed / risk
        return risk / if_working

    def value(self) -> Number:
        query = self.query
        time = self.number(sympy.S.Zero if query.time is None else query.time)
        match query.quantity:
            case "reliability":
                return self.mean(self.h, time)
            case "unreliability":
                return self.mean(lambda p: 1 - self.h(p), time)
            case "derivative" | "birnbaum" | "structural":
                return self.mean(lambda p: self.derivative(p, query.components), time)
            case "quality_gain" | "redundancy_gain":
                return self.mean(self.gain, time)
            case "improvement" | "criticality" | "diagnosis" | "fussell_vesely" | "raw" | "rrw":
                return self.mean(self.importance, time)
        return self.of_the_life(time)

    def of_the_life(self, time: Number) -> Number:
        raise OutOfReach("this quantity is no finite sum")


class SymbolicOracle(Oracle):
    """Gives a program, for an exact comparison."""

    def __init__(self, query: Query, structure: ExactStructure) -> None:
        super().__init__(query, structure)
        self.definitions: list[tuple[Expr, Expr]] = []

    def program(self) -> Program:
        if self.system.load not in (None, 0):
            raise OutOfReach("a common load is an integral")
        if len(self.system.components) > _MOST_PROVED:
            raise OutOfReach("too many components")
        result = sympy.S(self.value())
        return Program.pruned(self.definitions, result)

    def keep(self, value: Number) -> Number:
        if isinstance(value, int) or value.is_Atom:
            return sympy.S(value)
        if len(self.definitions) > 1_500:
            raise OutOfReach("too many terms")
        self.definitions.append((sympy.Dummy(), value))
        return self.definitions[-1][0]

    def number(self, expr: Expr) -> Expr:
        return expr

    def survival(self, law: Law, time: Expr) -> Expr:
        if isinstance(law, Survival | FailsWith):
            return safe.substitute(law.reliability, {sympy.Symbol("t"): time})
        if isinstance(law, Exponential):
            return safe.apply(sympy.exp, [-law.rate * time])
        if isinstance(law, Weibull):
            return sympy.exp(-safe.power(time / safe.hold(law.scale), safe.hold(law.shape)))
        if isinstance(law, Mixture):
            return sum(w * self.survival(part, time) for w, part in zip(law.weights, law.parts, strict=True))
        raise OutOfReach("this law is checked in numbers")


class NumericOracle(Oracle):
    """Gives a number at mpmath's working precision, for a query without parameters.

    `hint` is the delivered value. It only spares the search for a root, which its bracket then confirms.
    """

    def __init__(self, query: Query, structure: ExactStructure | None, hint: Number = None) -> None:
        super().__init__(query, structure)
        self.hint = hint

    def h(self, p: Chances) -> Number:
        if not (family := self.system.family):
            return super().h(p)
        n, k, x = int(family.n), int(family.k), p["unit"]
        side = range(k, n + 1) if 2 * k > n else range(k)
        if len(side) > 5_000:
            raise OutOfReach("too many terms")
        total = mp.fsum(mp.binomial(n, j) * x**j * (1 - x) ** (n - j) for j in side)
        return total if 2 * k > n else 1 - total

    def under_load(self, f: Callable[[Chances], Number], p: Chances) -> Number:
        if self.system.load in (None, 0):
            return f(p)
        if self.system.load == 1:  # one uniform number decides all: a component works if it lies below p
            edges = sorted({mp.zero, mp.one, *p.values()})
            return mp.fsum(
                (b - a) * f({name: mp.mpf(x >= b) for name, x in p.items()})
                for a, b in itertools.pairwise(edges)
            )
        shared, own = mp.sqrt(real(self.system.load)), mp.sqrt(1 - real(self.system.load))
        margins = {x: numerics.probit(x) for x in set(p.values())}

        def given_load(z: Number) -> Number:
            survives = {x: numerics.normal((margin - shared * z) / own) for x, margin in margins.items()}
            return f({name: survives[x] for name, x in p.items()}) * mp.npdf(z) if abs(z) < 200 else 0

        return numerics.integrate(given_load, 1, 12)

    def coefficient(self, polynomial: Callable[[Number], Number], order: int) -> Number:
        step = +mp.eps
        with mp.workdps(mp.dps * (order + 2)):
            difference = mp.fsum(
                (-1) ** (order - i) * math.comb(order, i) * polynomial(i * step) for i in range(order + 1)
            )
            return difference / step**order / math.factorial(order)

    def works(self, time: Number) -> Number:
        return self.mean(self.h, time)

    def moment(self, order: Number) -> Number:
        if (lasting := self.works(mp.mpf(10) ** 300)) and self.works(mp.mpf(10) ** 600) > lasting / 2:
            return mp.inf
        return numerics.over_time(lambda time: order * time ** (order - 1) * self.works(time))

    def falling(self, time: Number) -> Number:
        """-dR/dt. Where R is itself an integral, of limited digits, the difference is a central one."""
        if not integrals_needed(self.query):
            return -numerics.slope(self.works, time)
        step = time * mp.mpf(10) ** -6
        near, far = (self.works(time - k * step) - self.works(time + k * step) for k in (1, 2))
        return (8 * near - far) / (12 * step)

    def of_the_life(self, time: Number) -> Number:
        match self.query.quantity:
            case "density":
                return self.falling(time)
            case "hazard":
                return self.falling(time) / self.works(time)
            case "mttf" | "moment":
                return self.moment(real(self.query.values[0]) if self.query.values else 1)
            case "variance":
                return mp.inf if (mean := self.moment(1)) == mp.inf else self.moment(2) - mean**2
            case "selection_gain":
                at_random = replace(self.query, subject=replace(self.system, lots=()))
                return self.moment(1) / NumericOracle(at_random, self.structure).moment(1)
            case "life":
                level, margin = real(self.query.values[0]), mp.mpf(10) ** -26
                hint = max(self.hint or 0, 0)
                if hint and self.works(hint * (1 - margin)) > level >= self.works(hint * (1 + margin)):
                    return hint
                return numerics.falling_to(self.works, level, 110)
        return self._causes_the_failure()

    def _causes_the_failure(self) -> Number:
        (name,) = self.query.components

        def rate(time: Number) -> Number:
            critical = self.mean(lambda p: self.derivative(p, [name]), time)
            return reference.density(self.system.all_laws[name], time) * critical

        return numerics.over_time(rate)


def integrals_needed(query: Query) -> int:
    """How many integrals lie inside one another in the definition."""
    system = query.system
    inner = max(map(reference.integrals_in, {law for law in system.laws.values() if law.parts}), default=0)
    return inner + (system.load not in (None, 0, 1)) + (query.quantity in OVER_TIME)


def without_a_system(query: Query) -> Number:
    """The doubling rule and the load's correlation, from the definition of a correlation."""
    first, second = map(real, query.values)
    if query.quantity == "load_correlation":
        # The margins are (1, 0, -1) and (0, 1, -1) times (strength, strength, load).
        variances = first**2, first**2, second**2

        def covariance(a: Sequence[int], b: Sequence[int]) -> Number:
            return mp.fsum(x * y * variance for x, y, variance in zip(a, b, variances, strict=True))

        one, other = (1, 0, -1), (0, 1, -1)
        return covariance(one, other) / mp.sqrt(covariance(one, one) * covariance(other, other))

    def all_survive(p: Number) -> Number:
        size = 1
        while size < (query.count or 1):  # E[XY] = E[X] E[Y] + r sd(X) sd(Y)
            p, size = p * p + second * mp.sqrt(p - p * p) ** 2, 2 * size
        return p

    if query.quantity == "doubling_reliability":
        return all_survive(first)
    return (
        first if first in (0, 1) else numerics.falling_to(lambda p: -all_survive(min(p, mp.one)), -first, 130)
    )
