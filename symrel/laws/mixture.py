"""A mixed lot: each component comes from one of several groups, which have laws of their own."""

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import ONE, PROBABILITY, SLACK, Condition
from symrel.algebra.notation import shown
from symrel.algebra.pair import Pair
from symrel.algebra.program import Define
from symrel.algebra.rewriting import least
from symrel.algebra.special import IfPositive
from symrel.errors import ModelError
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Ageing, Scaled, Tail
from symrel.kernel.translator import Translator
from symrel.laws.delay import common_delay
from symrel.laws.law import Law
from symrel.laws.registry import read_parts
from symrel.laws.schedule import Clock
from symrel.laws.terms import SurvivalTerm
from symrel.syntax.law_text import LawCall, members
from symrel.syntax.values import ValueReader

_WEIGHT = "a weight of a mixture"


class Mixture(Law):
    """A lot of several groups: R(t) is the mean of their reliabilities, weighted by their shares.

    Args:
        laws: The law of each group.
        weights: The share of each group. With one weight fewer, the last share is the rest.

    >>> lot = sr.Mixture([sr.Exponential(rate="a"), sr.Exponential(rate="b")], weights=["w"])
    >>> sr.mttf(sr.series("x").given(lot))
    w/a + (1 - w)/b
    """

    name = "mixture"
    tabular = False
    weights: tuple[Expr, ...]

    def __init__(self, laws: Iterable[object], weights: Iterable[object] = ()) -> None:
        if isinstance(weights, str) or not isinstance(weights, Iterable):
            raise ModelError(f"the weights of a mixture must be a list, such as weights=[{weights!r}]")
        reader = ValueReader()
        shares = [reader.read(weight, _WEIGHT) for weight in weights]
        parts, notation = read_parts(laws, "Mixture")
        if len(shares) not in (len(parts), len(parts) - 1):
            raise ModelError(
                f"a mixture of {len(parts)} laws needs as many weights, or one fewer, not {len(shares)}"
            )
        for share in shares:
            Condition(share, PROBABILITY, _WEIGHT).check()
        self._set(parts=parts, weights=_completed(shares, len(parts)), notation=reader.notation | notation)

    @classmethod
    def from_text(cls, call: LawCall) -> Law:
        if call.keywords.keys() != {"weights"}:
            raise ModelError("write a mixture as mixture(law, law, ..., weights=[...])")
        return cls(
            [law for item in call.positional for law in members(item)], members(call.keywords["weights"])
        )

    @property
    def groups(self) -> tuple[tuple[Expr, Law], ...]:
        return tuple(zip(self.weights, self.parts, strict=True))

    @property
    def delay(self) -> Expr:
        return common_delay(self.parts)

    def without_delay(self) -> Law:
        if self.delay == 0:
            return self
        return Mixture([law.without_delay() for law in self.parts], self.weights)

    def _mean(self, of_group: Callable[[Law], Expr]) -> Expr:
        return sympy.Add(*(share * of_group(law) for share, law in self.groups if share != 0))

    def survival(self, time: Expr) -> Expr:
        return self._mean(lambda law: law.survival(time))

    def written_pair(self, time: Expr, define: Define) -> Pair:
        return Pair.from_works(self._mean(lambda law: law.written_pair(time, define).works))

    def long_run(self) -> Law | None:
        """A cycle of tests, if the groups are tested or fixed. Open-PSA's common causes make such laws."""
        if all(leaf.has_life for leaf in self.leaves()):
            return None
        settled = [law.long_run() if law.timed else law for law in self.parts]
        known = [law for law in settled if law is not None]
        if len(known) < len(settled) or not any(law.timed for law in known):
            return None
        return self._with_parts(known)

    def clocks(self) -> tuple[Clock, ...]:
        return tuple(clock for law in self.parts for clock in law.clocks())

    def between_tests(self, ages: Mapping[Clock, Expr]) -> Law:
        return self._with_parts(law.between_tests(ages) for law in self.parts)

    def _with_parts(self, laws: Iterable[Law]) -> Law:
        changed = copy.copy(self)
        changed._set(parts=tuple(laws))
        return changed

    def density(self, time: Expr) -> Expr:
        return self._mean(lambda law: law.density(time))

    def survival_at_infinity(self) -> Expr:
        return self._mean(lambda law: law.survival_at_infinity())

    def tail_index(self) -> Expr:
        """That of the heaviest group, if any component comes from it."""
        indices = [law.tail_index() for law in self.parts]
        if len(set(indices)) == 1:
            return indices[0]
        groups = zip(self.weights, indices, strict=True)
        return least(IfPositive(share, index, sympy.oo) for share, index in groups if index is not sympy.oo)

    def moment(self, order: Expr) -> Expr | None:
        moments = {law: law.moment(order) for law in self.parts}
        return None if None in moments.values() else self._mean(moments.__getitem__)

    def terms(self) -> list[SurvivalTerm] | None:
        found = []
        for share, law in self.groups:
            if (terms := law.terms()) is None:
                return None
            found += [replace(term, factors=(share, *term.factors)) for term in terms]
        return found

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        groups = [(translate(share), law.pair(time, translate)) for share, law in self.groups]
        works = translate.builder.total(share * pair.works for share, pair in groups)
        return Pair(works, translate.builder.total(share * pair.fails for share, pair in groups))

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        survival = density = Scaled.of(translate.builder.number(0))
        for share, law in self.groups:
            weight, tail = Scaled.of(translate(share)), law.tail(time, translate)
            survival, density = survival + weight * tail.survival, density + weight * tail.density
        return Tail(survival, density)

    def ageing(self, age: KernelValue, further: KernelValue, translate: Translator) -> Ageing:
        before = after = Scaled.of(translate.builder.number(0))
        for share, law in self.groups:
            weight, ageing = Scaled.of(translate(share)), law.ageing(age, further, translate)
            before, after = before + weight * ageing.before, after + weight * ageing.after
        return Ageing(before, after)

    def _values(self) -> dict[str, Expr]:
        return {f"weight_{number}": weight for number, weight in enumerate(self.weights, 1)}

    def _own_conditions(self) -> Iterator[Condition]:
        total = _total(self.weights)
        # Of two weights that sum to 1, the second would only repeat the bounds of the first.
        for weight in self.weights[:1] if len(self.weights) == 2 and total == 1 else self.weights:
            yield Condition(weight, PROBABILITY, _WEIGHT)
        yield Condition(total, ONE, "the sum of the weights of a mixture")

    def _substituted_values(self, values: Mapping[Expr, Expr]) -> dict[str, Any]:
        weights = [safe.substitute(weight, values) for weight in self.weights]
        return {"weights": _completed(weights, len(weights))}

    def __repr__(self) -> str:
        return f"Mixture({list(self.parts)}, weights=[{', '.join(map(shown, self.weights))}])"


def _total(weights: Iterable[Expr]) -> Expr:
    """The sum of the weights, cancelled where it is a short fraction such as a/(a + b) + b/(a + b)."""
    total = sympy.Add(*weights)
    low_powers = all(abs(power.exp) < 9 for power in total.atoms(sympy.Pow) if power.exp.is_Rational)
    if not total.is_Rational and total.count_ops() < 60 and low_powers and total.is_rational_function():
        return sympy.cancel(total)
    return total


def _completed(weights: list[Expr], count: int) -> tuple[Expr, ...]:
    """All `count` weights. Numbers that miss a sum of 1 only by rounding, as 0.333... does, are mended."""
    total = sympy.Add(*weights)
    if len(weights) < count:
        if total.is_Rational and total > 1 + SLACK:
            raise ModelError(f"the weights of a mixture must sum to 1, but those given sum to {shown(total)}")
        return _completed([*weights, 1 - total], count)
    if all(weight.is_Rational for weight in weights):
        weights = [sympy.S.Zero if -SLACK < weight < 0 else weight for weight in weights]
        if abs((total := sympy.Add(*weights)) - 1) < SLACK:
            return tuple(weight / total for weight in weights)
    return tuple(weights)
