"""k of n like parts, where n and k may be symbols.

The formulas are the binomial sum and its integrals; see Barlow and Proschan, "Statistical Theory of
Reliability and Life Testing", on k-out-of-n structures and order statistics.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import COUNT, NON_NEGATIVE, Condition
from symrel.algebra.rewriting import common_factors
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.terms import Decay
from symrel.model.dependence import Scenario
from symrel.model.describe import describe
from symrel.model.structure import UNIT, Node
from symrel.model.submodel import NewVariable, Repetition, Submodel, decay_of, repeated_decay
from symrel.model.vote_floats import VoteFloats
from symrel.model.vote_formulas import VoteFormulas, binomial

_Group = tuple[Expr, Decay]  # The share of one group of a lot, and its Weibull law.
_MOST_GROUPS = 3


@dataclass(frozen=True)
class Identical(Submodel):
    """Works when at least k of n like parts do. One name stands for a component in each of the copies."""

    n: Expr
    k: Expr
    part: Node = UNIT
    name = "identical"

    def __str__(self) -> str:
        of = "" if self.part == UNIT else f", of={describe(self.part)}"
        return f"identical({self.n}, {self.k}{of})"

    def conditions(self) -> list[Condition]:
        counts = [Condition(self.n, COUNT, "n"), Condition(self.k, COUNT, "k")]
        inner = self.part.conditions() if isinstance(self.part, Submodel) else []
        return [*counts, Condition(self.n - self.k, NON_NEGATIVE, "n - k"), *inner]

    def substituted(self, values: Mapping[Expr, Expr]) -> Identical:
        part = self.part.substituted(values) if isinstance(self.part, Submodel) else self.part
        return replace(self, n=safe.substitute(self.n, values), k=safe.substitute(self.k, values), part=part)

    def repetition(self) -> Repetition | None:
        return Repetition(self.k == self.n, self.n) if self.k in (self.n, 1) else None

    def formulas(self, variable: NewVariable) -> VoteFormulas:
        return VoteFormulas(self.n, self.k, variable)

    def in_floats(self, translate: Translator) -> VoteFloats:
        return VoteFloats(self.n, self.k, translate)

    def tail_index(self, of_part: Expr) -> Expr:
        return sympy.oo if of_part is sympy.oo else self.k * of_part

    def decay(self, laws: Mapping[str, Law]) -> Decay | None:
        of_part = decay_of(self.part, laws) if self.k == self.n else None
        return repeated_decay(of_part, self.n) if of_part else None

    def _groups(self, laws: Mapping[str, Law]) -> list[_Group]:
        """The life of one part as a short mixture of Weibull lives; nothing if it is not that."""
        if isinstance(self.part, str):
            return _weibull_groups(laws[self.part])
        decay = decay_of(self.part, laws)
        return [(sympy.S.One, decay)] if decay else []

    def moment(
        self, order: Expr, scenarios: Sequence[Scenario], variable: NewVariable
    ) -> tuple[Expr, Expr] | None:
        """It closes where the lives are Weibull of one shape."""
        lots = [self._groups(scenario.laws) for scenario in scenarios]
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
        if not others and decay.shape == 1 and order in (1, 2):
            # With j units left, the next failure comes after an exponential time of mean scale/j.
            mean, variance = (sympy.Sum(1 / j**power, (j, k, n)) for power in (1, 2))
            return decay.scale * mean if order == 1 else decay.scale**2 * (variance + mean**2) / 2
        # This is inclusion and exclusion over the sets of j working components.
        constant, varying = _moment_in_series(j, groups, order, variable).as_independent(j, as_Add=False)
        ways = binomial(n, j) * binomial(j - 1, k - 1)
        return constant * sympy.Sum((-1) ** (j - k) * ways * varying, (j, k, n))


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
    ways = [binomial(rest, index) for rest, index in zip(left, indices, strict=False)]
    shares = [safe.hold(share) ** count for (share, _), count in zip(groups, counts, strict=True)]
    total = sympy.Add(*(count * decay.intensity for (_, decay), count in zip(groups, counts, strict=True)))
    limits = [(index, 0, rest) for rest, index in zip(left, indices, strict=False)]
    return sympy.Sum(sympy.Mul(*ways, *shares, safe.power(total, -root)), *reversed(limits))
