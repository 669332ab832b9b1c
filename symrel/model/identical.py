"""k of n like components, where n and k may be symbols.

The formulas are the binomial sum and its integrals; see Barlow and Proschan, "Statistical Theory of
Reliability and Life Testing", on k-out-of-n structures and order statistics.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import COUNT, NON_NEGATIVE, Condition
from symrel.algebra.pair import Pair
from symrel.algebra.record import Record
from symrel.algebra.rewriting import common_factors
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import log_works, pair_from_logarithm
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.terms import Decay
from symrel.model.dependence import Scenario
from symrel.model.structure import Node, at_least
from symrel.model.submodel import NewVariable, Repetition, Submodel

_Group = tuple[Expr, Decay]  # The share of one group of a lot, and its Weibull law.
_MOST_GROUPS = 3
_LOG_OF_ZERO = -800  # Its exp is 0, and unlike minus infinity it can be multiplied by a count of 0.


@dataclass(frozen=True)
class Identical(Submodel):
    """Works when at least k of n like components do. The one name `unit` stands for each of them."""

    n: Expr
    k: Expr
    name = "identical"
    inputs = ("unit",)

    def __post_init__(self) -> None:
        vars(self).update(size=self.n, record=Record(self.name, (("n", self.n), ("k", self.k))))

    def __str__(self) -> str:
        return f"identical({self.n}, {self.k})"

    def conditions(self) -> list[Condition]:
        counts = [Condition(self.n, COUNT, "n"), Condition(self.k, COUNT, "k")]
        return [*counts, Condition(self.n - self.k, NON_NEGATIVE, "n - k")]

    def substituted(self, values: Mapping[Expr, Expr]) -> Identical:
        return Identical(safe.substitute(self.n, values), safe.substitute(self.k, values))

    def written_out(self, most: int) -> tuple[Node, Mapping[str, tuple[str, ...]]] | None:
        if not (self.n.is_Integer and self.k.is_Integer and self.n <= most):
            return None
        names = tuple(f"unit_{i}" for i in range(1, self.n + 1))
        return at_least(int(self.k), names), {"unit": names}

    def repetition(self) -> Repetition | None:
        return Repetition(self.k == self.n, self.n) if self.k in (self.n, 1) else None

    def pair(self, inputs: Sequence[Pair], variable: NewVariable) -> Pair:
        (unit,), n, k = inputs, self.n, self.k
        if unit.works in (0, 1):  # SymPy would leave 0^n as it stands, not knowing that n is positive.
            return unit
        if k == n:
            return Pair.from_works(safe.power(unit.works, n))
        if k == 1:
            return Pair.from_fails(safe.power(unit.fails, n))
        j = variable("jlm")
        term = _binomial(n, j) * safe.hold(unit.works) ** j * safe.hold(unit.fails) ** (n - j)
        return Pair(sympy.Sum(term, (j, k, n)), sympy.Sum(term, (j, 0, k - 1)))

    def pair_in_floats(self, inputs: Sequence[Pair], translate: Translator) -> Pair:
        (unit,), builder, n, k = inputs, translate.builder, translate(self.n), translate(self.k)
        up = builder.call("max", log_works(unit), _LOG_OF_ZERO)
        down = builder.call("max", log_works(unit.swapped()), _LOG_OF_ZERO)
        if self.k == self.n:
            return pair_from_logarithm(n * up)
        if self.k == 1:
            return pair_from_logarithm(n * down).swapped()
        log_factorial = (n + 1).apply("lgamma")

        def term(j: KernelValue) -> KernelValue:
            ways = log_factorial - (j + 1).apply("lgamma") - (n - j + 1).apply("lgamma")
            return (ways + j * up + (n - j) * down).apply("exp")

        sums = builder.loop("series", term, k, n), builder.loop("series", term, 0, k - 1)
        # The logarithms of the factorials cancel, and leave their rounding in every term.
        return Pair(*(builder.may_cancel(total, total * log_factorial / 4) for total in sums))

    def pair_in_lockstep(self, inputs: Sequence[Pair]) -> Pair:
        return inputs[0]

    def tail_index(self, inputs: Sequence[Expr]) -> Expr:
        return sympy.oo if inputs[0] is sympy.oo else self.k * inputs[0]

    def moment(
        self, order: Expr, scenarios: Sequence[Scenario], variable: NewVariable
    ) -> tuple[Expr, Expr] | None:
        """It closes where the lives are Weibull of one shape."""
        lots = [_weibull_groups(scenario.laws["unit"]) for scenario in scenarios]
        exponents = {decay.exponent for groups in lots for _, decay in groups}
        if not all(lots) or len(exponents) > 1:
            return None
        terms = [
            sympy.Mul(*scenario.shares, self._moment_of_lot(groups, order, variable))
            for scenario, groups in zip(scenarios, lots, strict=True)
        ]
        return safe.apply(sympy.gamma, [1 + order / exponents.pop()]), common_factors(sympy.Add(*terms))

    def _moment_of_lot(self, groups: Sequence[_Group], order: Expr, variable: NewVariable) -> Expr:
        n, k, j = self.n, self.k, variable("jlm")
        if n == k:
            return _moment_in_series(n, groups, order, variable)
        (_, decay), *others = groups
        if not others and decay.shape == order == 1:
            # With j units left, the next failure comes after a mean time of scale/j.
            return decay.scale * sympy.Sum(1 / j, (j, k, n))
        # This is inclusion and exclusion over the sets of j working components.
        constant, varying = _moment_in_series(j, groups, order, variable).as_independent(j, as_Add=False)
        ways = _binomial(n, j) * _binomial(j - 1, k - 1)
        return constant * sympy.Sum((-1) ** (j - k) * ways * varying, (j, k, n))


def _binomial(n: Expr, k: Expr) -> Expr:
    return safe.apply(sympy.binomial, [n, k])


def _weibull_groups(law: Law) -> list[_Group]:
    """The groups of a law that is Weibull, or a short mixture of such; none for any other law."""
    terms = law.terms() or []
    plain = [term for term in terms if not term.power and not term.signed]
    groups = [(sympy.Mul(*term.factors), term.decay) for term in plain if term.decay]
    return groups if len(groups) == len(terms) <= _MOST_GROUPS else []


def _moment_in_series(n: Expr, groups: Sequence[_Group], order: Expr, variable: NewVariable) -> Expr:
    """The moment of n in series, without its gamma factor: a sum over how many come from each group."""
    first = groups[0][1]
    root = order / first.exponent
    if len(groups) == 1:
        return safe.power(first.scale, order) * safe.power(n, -root)
    indices = [variable(letters) for letters in ("iI", "qQ")][: len(groups) - 1]
    left = [n - sympy.Add(*indices[:done]) for done in range(len(groups))]
    counts = [*indices, left[-1]]
    ways = [_binomial(rest, index) for rest, index in zip(left, indices, strict=False)]
    shares = [safe.hold(share) ** count for (share, _), count in zip(groups, counts, strict=True)]
    total = sympy.Add(*(count * decay.intensity for (_, decay), count in zip(groups, counts, strict=True)))
    limits = [(index, 0, rest) for rest, index in zip(left, indices, strict=False)]
    return sympy.Sum(sympy.Mul(*ways, *shares, safe.power(total, -root)), *reversed(limits))
