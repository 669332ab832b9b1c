"""The change in reliability when some components become more reliable: the whole of it, or one order.

h is linear in each reliability, so its Taylor series ends. That is the expansion of Aulin and others; their
gains from better parts and from duplicates differ only in the increments.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import combinations, islice
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra.conditions import PROBABILITY, Condition
from symrel.algebra.names import natural_key
from symrel.algebra.pair import Pair
from symrel.algebra.program import Step
from symrel.domains.domain import Domain, IndependentComponents, Time, V
from symrel.domains.floats import FloatDomain
from symrel.domains.symbols import LONGEST_EXPANDED_POWER, SymbolicDomain
from symrel.engine.fold import Fold
from symrel.engine.polynomials import Polynomial
from symrel.engine.reduction import View
from symrel.errors import ModelError, TooLargeError, listing
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.model.query import Query
from symrel.model.system import System, as_system
from symrel.model.vote_formulas import VoteFormulas
from symrel.quantities.derivatives import HIGHEST_ORDER_FOR_ANY_SIZE, Derivative, non_zero_sets, read_order
from symrel.quantities.explanation import MOST_NODES_SHOWN
from symrel.quantities.requirements import (
    require_independent,
    require_like_units,
    require_no_order_of_events,
    with_units_if_possible,
)
from symrel.quantities.system_quantity import SystemQuantity
from symrel.syntax.values import ValueReader

_MOST_TERMS_SHOWN = 31  # That is every term for five components.
_HIGHEST_NESTED_ORDER = 6


class Gain(SystemQuantity):
    view = View.OVER_TIME

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.order = query.count
        self.improved = [name for name in query.components if name in self.tree.places]
        self.label = "gain" if self.order is None else f"gain of order {self.order}"
        self.lhs = r"\Delta R" if self.order is None else rf"\Delta_{{{self.order}}} R"
        if self.system.submodel and self.order and self.order > 1:
            self._check_order(self.order)

    def _check_order(self, order: int) -> None:
        require_like_units(self.system, "a gain of an order above 1")
        units_alone = len(self.system.submodels) == len(self.system.components) == 1
        if order > (most := HIGHEST_ORDER_FOR_ANY_SIZE if units_alone else _HIGHEST_NESTED_ORDER):
            raise TooLargeError(f"the order of this gain is {most} at most, unless the sizes are numbers")

    @abstractmethod
    def improve(self, domain: Domain[V], name: str, before: Pair) -> tuple[V, Pair]:
        """A component's increment, and its probabilities afterwards."""

    def may_harm(self) -> bool:
        """Whether the increments may differ in sign, so that terms cancel."""
        return False

    def _changes(
        self, domain: Domain[V], components: IndependentComponents
    ) -> tuple[dict[str, V], dict[str, Pair]]:
        """The increment of each improved component, and the pair of every component afterwards."""
        increments, after = {}, {name: components.pair(name) for name in self.tree.components}
        for name in self.improved:
            increments[name], after[name] = self.improve(domain, name, after[name])
        return increments, after

    def definition(self, domain: Domain[V], time: Time) -> V:
        return domain.mean(self.system, time, partial(self._of_system, self._gain, domain))

    def _of_system(
        self, of_core: Callable[..., V], domain: Domain[V], components: IndependentComponents
    ) -> V:
        """The gain of the core, passed on through the sub-models around it."""
        if not (self.system.submodel and self.improved):
            return of_core(domain, components, self.order)
        before = domain.nesting(self.system, components.pair)
        if self.order:
            orders = range(1, min(self.order, len(self.improved)) + 1)
            return before.term([of_core(domain, components, order) for order in orders], self.order)
        after = domain.nesting(self.system, self._changes(domain, components)[1].__getitem__)
        return before.change(of_core(domain, components, None), after)

    def _gain(self, domain: Domain[V], components: IndependentComponents, order: int | None) -> V:
        increments, after = self._changes(domain, components)
        before = Fold(domain, self.tree, components.pair)
        if order:
            return before.term(increments, order, self.may_harm())
        return before.change(increments, Fold(domain, self.tree, after.__getitem__), self.may_harm())

    def _as_polynomial(self, order: int | None, fold: Fold[Polynomial], increment: Polynomial) -> Polynomial:
        """The gain where all components are alike, and so are the increments."""
        if order:
            return fold.term(dict.fromkeys(self.improved, increment), order, signed=True)
        after = {name: fold.pairs[name] for name in self.tree.components}
        after |= {name: Pair.from_works(after[name].works + increment) for name in self.improved}
        return Fold(fold.algebra, self.tree, after.__getitem__).outcome(True) - fold.outcome(True)

    def stable_form(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        """With one increment for all, a higher order is its power times a sum that cancels in integers."""
        if self.order in (None, 1) or self.system.submodel:
            return self.definition(floats, time)
        components = IndependentComponents(floats, self.system.all_laws, time)
        increments, _ = self._changes(floats, components)
        if len(distinct := set(increments.values())) != 1:
            return self.definition(floats, time)
        slope = floats.of_like_components(
            self.tree,
            components.pair,
            lambda fold, _: self._as_polynomial(self.order, fold, fold.algebra.number(1)),
        )
        if slope is None:
            ones = dict.fromkeys(increments, floats.number(1))
            slope = Fold(floats, self.tree, components.pair).term(ones, self.order or 1, signed=False)
        return slope * distinct.pop() ** self.order

    def printed_form(self, symbols: SymbolicDomain, time: Expr) -> Expr:
        return symbols.mean(self.system, time, partial(self._of_system, self._printed_gain, symbols))

    def _printed_gain(
        self, symbols: SymbolicDomain, components: IndependentComponents, order: int | None
    ) -> Expr:
        """A polynomial for like components, the expansion while it is short, and otherwise a difference."""
        increments, after = self._changes(symbols, components)
        before, distinct = Fold(symbols, self.tree, components.pair), set(increments.values())
        if len(distinct) == 1 and (order or len(self.tree.components) <= LONGEST_EXPANDED_POWER):
            polynomial = symbols.of_like_components(
                self.tree, components.pair, partial(self._as_polynomial, order), *distinct
            )
            if polynomial is not None:
                return polynomial
        orders = [order] if order else range(1, len(increments) + 1)
        short = len(orders) < 6 and sum(math.comb(len(increments), n) for n in orders) <= _MOST_TERMS_SHOWN
        if short and (len(orders) == 1 or not self.tree.series_parallel):
            return symbols.total(self._printed_order(symbols, before, increments, n) for n in orders)
        if order:
            return before.term(increments, order, signed=True)
        return Fold(symbols, self.tree, after.__getitem__).outcome(True) - before.outcome(True)

    def _printed_order(
        self, symbols: SymbolicDomain, before: Fold[Expr], increments: dict[str, Expr], order: int
    ) -> Expr:
        """One order of the expansion: each derivative times its increments, with like terms collected."""
        if len(set(increments.values())) > 1 and not self.system.causes_of_dependence:
            increments = {name: symbols.named(f"delta_{name}", x) for name, x in increments.items()}
        slopes: dict[Expr, list[Expr]] = {}
        for names in combinations(increments, order):
            product = symbols.product(increments[name] for name in names)
            slopes.setdefault(product, []).append(before.derivative(names))
        return symbols.total(symbols.total(alike) * product for product, alike in slopes.items())

    def own_steps(self) -> Iterator[Step]:
        if self.order is None:
            which = "non-empty sets S of the improved components"
        else:
            which = f"sets S of {self.order} improved components"
        yield Step(
            "Since h is linear in each reliability, its Taylor series ends, and is exact. "
            f"The sum runs over the {which}.",
            f"{self.label} = sum over S of (mixed derivative of h in S) * (product of dp_i over S)",
            rf"{self.lhs} = \sum_{{S}} \frac{{\partial^{{|S|}} h}}{{\prod_{{i \in S}} \partial p_i}} "
            rf"\prod_{{i \in S}} \Delta p_i",
        )
        # The sets of a high order come only after all the smaller ones, of which there may be too many.
        too_many_sets = (self.order or 0) > 3 and len(self.improved) > 12
        if self.system.submodel:
            yield from self._steps_for_like_units()
        elif self.tree.size <= MOST_NODES_SHOWN and not too_many_sets:
            yield from self._coefficient_steps()

    def _steps_for_like_units(self) -> Iterator[Step]:
        """Aulin's (7), which holds where the copies are single units."""
        (submodel, *outer), system = self.system.submodels, self.system
        units_alone = not outer and isinstance(submodel.part, str) and submodel.copies_are_alike
        if not (units_alone and self.improved) or system.causes_of_dependence:
            return
        symbols = self.symbols()
        pair = IndependentComponents(symbols, system.all_laws, self.time).pair(self.improved[0])
        increment, _ = self.improve(symbols, self.improved[0], pair)
        expansion = VoteFormulas(submodel.n, submodel.k, symbols.variable).expansion(pair, increment)
        yield Step(
            "The units are alike, so all the sets of one size have the same derivative. With every order:",
            "gain",
            r"\Delta R",
            symbols.program(expansion),
        )

    def _coefficient_steps(self) -> Iterator[Step]:
        sets = non_zero_sets(self.tree, sorted(self.improved, key=natural_key), self.order)
        shown = list(islice((x for x in sets if self.order in (None, len(x))), _MOST_TERMS_SHOWN + 1))
        subject = self.system.symbolic() if self.system.causes_of_dependence else self.system
        for names in shown[:_MOST_TERMS_SHOWN]:
            part = Derivative(replace(self.query, subject=subject, components=names, values=(), count=None))
            yield Step(f"The coefficient for {listing(names)}.", part.label, part.lhs, part.program())
        if len(shown) > _MOST_TERMS_SHOWN:
            yield Step("The remaining coefficients are left out here; derivatives() lists them all.")


class QualityGain(Gain):
    name = "quality_gain"
    title = "The gain from better components"
    requires = (require_independent,)

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.increments = dict(zip(query.components, query.values, strict=True))

    def conditions(self) -> Iterator[Condition]:
        yield from super().conditions()
        components = IndependentComponents(self.symbols(), self.system.all_laws, self.time)
        for name, increment in self.increments.items():
            improved = components.pair(name).works + increment
            yield Condition(improved, PROBABILITY, f"the improved reliability of {name!r}")

    def may_harm(self) -> bool:
        values = set(self.increments.values())
        return len(values) > 1 and not all(value.is_Rational and value >= 0 for value in values)

    def improve(self, domain: Domain[V], name: str, before: Pair) -> tuple[V, Pair]:
        increment = domain.value(self.increments[name])
        works = before.works + increment
        return increment, domain.either(Pair.from_works(works), Pair(works, before.fails - increment))


class RedundancyGain(Gain):
    name = "redundancy_gain"
    title = "The gain from duplicating components"
    requires = (require_no_order_of_events,)

    def __init__(self, query: Query) -> None:
        if query.count:
            require_independent(query.system, "the gain of one order")
        super().__init__(query)

    def improve(self, domain: Domain[V], name: str, before: Pair) -> tuple[V, Pair]:
        increment, both_fail = before.works * before.fails, before.fails * before.fails
        after = domain.either(Pair.from_fails(both_fail), Pair(before.works + increment, both_fail))
        return increment, after

    def own_steps(self) -> Iterator[Step]:
        duplicated = sorted(self.query.components, key=natural_key)
        yield Step(
            f"A duplicate in parallel raises the reliability of each of {listing(duplicated)}.",
            "dp_i = 1 - (1 - p_i)^2 - p_i = p_i*(1 - p_i)",
            r"\Delta p_i = 1 - (1 - p_i)^2 - p_i = p_i (1 - p_i)",
        )
        yield from super().own_steps()


def _with_units(system: object, by_name: bool) -> System:
    """Unlike parts keep their one name where they get one increment, since a dp_i is numbered with them."""
    if as_system(system).unlike_parts and not by_name:
        return as_system(system)
    return with_units_if_possible(system)


def quality_gain(
    system: System, increment: Any = None, order: int | None = None, *, steady: bool = False
) -> Formula:
    """The gain in reliability when components become more reliable (Aulin's (6) and (7)).

    Args:
        system: A system of independent components.
        increment: One value for all, or a mapping of names to values. Left out, each component has its own
            symbol dp_<name>.
        order: If given, only the terms of this order in the increments are kept.
        steady: With repair, this is of the availability: in the long run, or else at `t`.

    >>> sr.quality_gain(sr.parallel("a", "b").given(0.5), 0.4)
    0.24
    """
    subject, reader = _with_units(system, by_name=hasattr(increment, "items")), ValueReader()
    values: Mapping[str, Expr]
    if hasattr(increment, "items"):
        given = increment.items()
        values = {subject.component(name): reader.read(x, f"the increment of {name!r}") for name, x in given}
    elif increment is None:
        values = {
            name: sympy.Symbol("dp_i" if subject.unlike_parts else f"dp_{name}")
            for name in subject.components
        }
    else:
        values = dict.fromkeys(subject.components, reader.read(increment, "the increment"))
    arguments = {"components": tuple(values), "values": tuple(values.values()), "count": read_order(order)}
    return Formula(QualityGain.of(subject, reader=reader, every_unit=True, steady=steady, **arguments))


def redundancy_gain(
    system: System,
    components: Iterable[str] | str | None = None,
    order: int | None = None,
    *,
    steady: bool = False,
) -> Formula:
    """The gain in reliability from a duplicate in parallel with each of some components (Aulin's (9), (10)).

    Args:
        system: Any system.
        components: The names of those to duplicate; all of them if left out.
        order: If given, only the terms of this order in the increments are kept.
        steady: With repair, this is of the availability: in the long run, or else at `t`.

    >>> sr.redundancy_gain(sr.series("a", "b"), ["a"])
    p_a*(1 - p_a)*p_b
    """
    subject = with_units_if_possible(system)
    if components is None:
        components = subject.components
    if not isinstance(components, Iterable):
        raise ModelError(f"the components to duplicate must be a list of names, not {components!r}")
    names = list(map(subject.component, [components] if isinstance(components, str) else components))
    if len(chosen := set(names)) < len(names):
        raise ModelError("a component to duplicate is named twice; each gets one duplicate")
    ordered = tuple(name for name in subject.components if name in chosen)
    return Formula(
        RedundancyGain.of(
            subject, every_unit=True, steady=steady, components=ordered, count=read_order(order)
        )
    )
