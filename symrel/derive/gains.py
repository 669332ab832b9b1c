"""Mixed partial derivatives, and Aulin's gains from better parts and from duplicates."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, islice
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra.conditions import PROBABILITY, Condition
from symrel.algebra.pair import Pair
from symrel.algebra.program import Program, Step
from symrel.derive.base import SystemDerivation, ask, listed, require_independent
from symrel.derive.domain import Parts, expectation
from symrel.derive.numeric import Numeric
from symrel.derive.written import LIKE_PRODUCT, Written, complete
from symrel.engine.fold import Fold, derivative_vanishes
from symrel.engine.modules import ModuleTree, tree_of
from symrel.errors import ModelError, TooLargeError, listing
from symrel.export.display import Table
from symrel.export.latex.names import name_latex
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.model.builders import whole_number
from symrel.model.query import Query
from symrel.model.system import System
from symrel.settings import current_limits
from symrel.syntax.values import ValueReader

_MOST_SHOWN = 31


def partial_symbols(names: Sequence[str]) -> tuple[str, str]:
    """A mixed partial derivative of h, in plain text and in LaTeX."""
    order = "" if len(names) == 1 else str(len(names))
    if len(names) > 5:
        return f"d{order}h/dp_S", rf"\frac{{\partial^{{{order}}} h}}{{\partial p_S}}"
    below = r"\,".join(rf"\partial {name_latex(f'p_{name}')}" for name in names)
    top = rf"\partial^{{{order}}} h" if order else r"\partial h"
    return f"d{order}h/" + " ".join(f"dp_{name}" for name in names), rf"\frac{{{top}}}{{{below}}}"


class Derivative(SystemDerivation):
    title = "A derivative in the components' reliabilities"

    def __init__(self, query: Query) -> None:
        require_independent(query.system, self.title.lower())
        super().__init__(query)
        self.label, self.lhs = self.symbols()

    def symbols(self) -> tuple[str, str]:
        return partial_symbols(self.query.components)

    def names(self) -> frozenset[str]:
        return self.names_of(set(self.relevant) - set(self.query.components))

    def derivative(self, domain: Written | Numeric, time: Any) -> Any:
        parts, names = Parts(domain, self.system.all_laws, time), self.query.components
        fold = Fold(domain, self.tree, parts.pair)
        signed = len(names) > 1 or not self.tree.coherent
        if any(module.kind == "general" for module in self.tree.modules) and (
            signed or isinstance(domain, Written)
        ):
            like = domain.like(self.tree, parts.pair, lambda exact, _: exact.derivative(names))
            return fold.derivative(names) if like is None else like
        return fold.derivative(names)

    def program(self) -> Program:
        written = self.written()
        return written.program(self.derivative(written, self.query.time))

    def value(self, translate: Translator) -> KernelValue:
        value: KernelValue = self.derivative(Numeric(translate), self.time(translate))
        return value

    def steps(self) -> Iterator[Step]:
        yield from super().steps()
        yield Step(
            "Since h is linear in each reliability, "
            "a derivative is the difference between h with that component "
            f"working and with it failed. This is taken for {listing(self.query.components)}.",
            "dh/dp_i = h(1_i) - h(0_i)",
            r"\frac{\partial h}{\partial p_i} = h(1_i) - h(0_i)",
        )


class Gain(SystemDerivation):
    """The change in reliability when some components become more reliable; whole, or of one order."""

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.order = query.count
        self.improved = [name for name in query.components if name in self.tree.places]
        self.label = "gain" if self.order is None else f"gain of order {self.order}"
        self.lhs = r"\Delta R" if self.order is None else rf"\Delta_{{{self.order}}} R"

    @abstractmethod
    def improve(self, domain: Written | Numeric, parts: Parts, name: str) -> tuple[Any, Pair]:
        """A component's increment, and its probabilities afterwards."""

    @abstractmethod
    def may_harm(self) -> bool:
        """Whether the increments may differ in sign."""

    def _folds(self, domain: Written | Numeric, parts: Parts) -> tuple[dict[str, Any], Fold, dict[str, Pair]]:
        changes = {name: self.improve(domain, parts, name) for name in self.improved}
        after = {
            name: changes[name][1] if name in changes else parts.pair(name) for name in self.tree.components
        }
        return (
            {name: change[0] for name, change in changes.items()},
            Fold(domain, self.tree, parts.pair),
            after,
        )

    def _written_gain(self, written: Written, parts: Parts) -> Expr:
        increments, before, after = self._folds(written, parts)
        if len(set(increments.values())) == 1 and (self.order or len(self.tree.components) <= LIKE_PRODUCT):
            like = written.like(self.tree, parts.pair, self._exact_gain, next(iter(increments.values())))
            if like is not None:
                return like
        meshed = any(module.kind == "general" for module in self.tree.modules)
        orders = [self.order] if self.order else range(1, len(increments) + 1)
        few = len(orders) < 6 and sum(math.comb(len(increments), order) for order in orders) <= _MOST_SHOWN
        if few and (len(orders) == 1 or meshed):
            return written.total(self._written_term(written, before, increments, order) for order in orders)
        if self.order:
            return before.term(increments, self.order, signed=True)
        return Fold(written, self.tree, after.__getitem__).outcome(True) - before.outcome(True)

    def _written_term(self, written: Written, before: Fold, increments: dict[str, Expr], order: int) -> Expr:
        """One order of Aulin's expansion: each derivative times its increments, with like terms collected."""
        if len(set(increments.values())) > 1 and not self.system.dependent:
            increments = {name: written.shown_as(f"delta_{name}", x) for name, x in increments.items()}
        slopes: dict[Expr, list[Expr]] = {}
        for names in combinations(increments, order):
            slopes.setdefault(written.product(map(increments.__getitem__, names)), []).append(
                before.derivative(names)
            )
        return written.total(written.total(alike) * step for step, alike in slopes.items())

    def _exact_gain(self, fold: Fold, increment: Any) -> Any:
        if self.order:
            return fold.term(dict.fromkeys(self.improved, increment), self.order, signed=True)

        def after(name: str) -> Pair:
            works = fold.pairs[name].works + (increment if name in self.improved else 0)
            return Pair(works, 1 - works)

        return Fold(fold.algebra, self.tree, after).outcome(True) - fold.outcome(True)

    def _numeric_gain(self, domain: Numeric, parts: Parts) -> Any:
        increments, before, after = self._folds(domain, parts)
        if not self.order:
            return before.change(increments, Fold(domain, self.tree, after.__getitem__), self.may_harm())
        if self.order > 1 and len(set(increments.values())) == 1:
            slope = domain.like(
                self.tree, parts.pair, lambda fold, _: self._exact_gain(fold, fold.algebra.number(1))
            )
            if slope is None:
                slope = before.term(dict.fromkeys(increments, domain.number(1)), self.order, False)
            return slope * next(iter(increments.values())) ** self.order
        return before.term(increments, self.order, self.may_harm())

    def program(self) -> Program:
        written = self.written()
        return written.program(
            expectation(
                written, self.system, self.query.time, lambda parts: self._written_gain(written, parts)
            )
        )

    def value(self, translate: Translator) -> KernelValue:
        domain = Numeric(translate)
        value: KernelValue = expectation(
            domain, self.system, self.time(translate), lambda parts: self._numeric_gain(domain, parts)
        )
        return value

    def expansion_steps(self) -> Iterator[Step]:
        which = (
            "non-empty sets S of the improved components"
            if self.order is None
            else f"sets S of {self.order} improved components"
        )
        yield Step(
            "Since h is linear in each reliability, its Taylor series ends, and is exact. "
            f"The sum runs over the {which}.",
            f"{self.label} = sum over S of (mixed derivative of h in S) * (product of dp_i over S)",
            rf"{self.lhs} = \sum_{{S}} \frac{{\partial^{{|S|}} h}}{{\prod_{{i \in S}} \partial p_i}} "
            rf"\prod_{{i \in S}} \Delta p_i",
        )
        if self.tree.size > 200 or ((self.order or 0) > 3 and len(self.improved) > 12):
            return
        sets = (
            names
            for names in non_zero_sets(self.tree, self.improved, self.order)
            if self.order in (None, len(names))
        )
        shown = list(islice(sets, _MOST_SHOWN + 1))
        subject = self.system.symbolic() if self.system.dependent else self.system
        for names in shown[:_MOST_SHOWN]:
            part = Derivative(replace(self.query, subject=subject, components=names, values=(), count=None))
            yield Step(f"The coefficient for {listing(names)}.", part.label, part.lhs, part.program())
        if len(shown) > _MOST_SHOWN:
            yield Step("The remaining coefficients are left out here; derivatives() lists them all.")


class QualityGain(Gain):
    title = "The gain from better components"

    def __init__(self, query: Query) -> None:
        require_independent(query.system, self.title.lower())
        super().__init__(query)
        self.increments = dict(zip(query.components, query.values, strict=True))

    def conditions(self) -> Iterator[Condition]:
        yield from super().conditions()
        parts = Parts(self.written(), self.system.all_laws, self.query.time)
        for name, increment in self.increments.items():
            yield Condition(
                parts.pair(name).works + increment, PROBABILITY, f"the improved reliability of {name!r}"
            )

    def may_harm(self) -> bool:
        values = set(self.increments.values())
        return len(values) > 1 and not all(value.is_Rational and value >= 0 for value in values)

    def improve(self, domain: Written | Numeric, parts: Parts, name: str) -> tuple[Any, Pair]:
        before, increment = parts.pair(name), domain.value(self.increments[name])
        if isinstance(domain, Written):
            return increment, complete(before.works + increment)
        return increment, Pair(before.works + increment, before.fails - increment)

    def steps(self) -> Iterator[Step]:
        yield from super().steps()
        yield from self.expansion_steps()


class RedundancyGain(Gain):
    title = "The gain from duplicating components"

    def __init__(self, query: Query) -> None:
        if query.count:
            require_independent(query.system, "the gain of one order")
        super().__init__(query)

    def may_harm(self) -> bool:
        return False

    def improve(self, domain: Written | Numeric, parts: Parts, name: str) -> tuple[Any, Pair]:
        works, fails = parts.pair(name)
        if isinstance(domain, Written):
            return works * fails, complete(fails**2).swapped()
        return works * fails, Pair(works + works * fails, fails * fails)

    def steps(self) -> Iterator[Step]:
        yield from super().steps()
        yield Step(
            f"A duplicate in parallel raises the reliability of each of {listing(self.query.components)}.",
            "dp_i = 1 - (1 - p_i)^2 - p_i = p_i*(1 - p_i)",
            r"\Delta p_i = 1 - (1 - p_i)^2 - p_i = p_i (1 - p_i)",
        )
        yield from self.expansion_steps()


def non_zero_sets(tree: ModuleTree, names: Sequence[str], max_order: int | None) -> Iterator[tuple[str, ...]]:
    """The sets with a non-zero derivative, smallest first. A zero derivative ends its branch."""
    layer: list[tuple[int, ...]] = [()]
    for _ in range(len(names) if max_order is None else max_order):
        found = []
        for smaller in layer:
            for index in range(smaller[-1] + 1 if smaller else 0, len(names)):
                chosen = tuple(names[i] for i in (*smaller, index))
                if not derivative_vanishes(tree, chosen):
                    found.append((*smaller, index))
                    yield chosen
        if not (layer := found):
            return


def _order(order: object) -> int | None:
    return None if order is None else whole_number(order, "the order", 1)


def derivative(system: System, *components: str) -> Formula:
    """The mixed partial derivative of the reliability in those of the named components.

    >>> sr.derivative(sr.k_of_n(2, "a", "b", "c"), "a", "b")
    1 - 2*p_c
    """
    subject = listed(system, "a derivative")
    if not components:
        raise ModelError("derivative needs the name of at least one component")
    return Formula(
        Derivative(ask("derivative", subject, components=tuple(map(subject.component, components))))
    )


def derivatives(system: System, max_order: int | None = None) -> Table[tuple[str, ...], Formula]:
    """Every mixed partial derivative that is not zero for all reliabilities, up to `max_order`.

    >>> sr.derivatives(sr.parallel("a", "b"))
    components  derivative
    a           1 - p_b
    b           1 - p_a
    a, b        -1
    """
    subject, limit = listed(system, "a derivative"), current_limits().terms
    require_independent(subject, "a derivative in the components' reliabilities")
    sets = list(islice(non_zero_sets(tree_of(subject), subject.components, _order(max_order)), limit + 1))
    if len(sets) > limit:
        raise TooLargeError(
            f"there are more than {limit:,} derivatives; lower max_order, or raise sr.limits(terms=...)"
        )
    return Table({names: derivative(subject, *names) for names in sets}, ("components", "derivative"))


def quality_gain(system: System, increment: object = None, order: int | None = None) -> Formula:
    """The gain in reliability when components become more reliable (Aulin's (6) and (7)).

    `increment` is one value for all, or a mapping of names to values; left out, each component has its own
    symbol dp_<name>. With `order`, only the terms of that order in the increments are kept.

    >>> sr.quality_gain(sr.parallel("a", "b").given(0.5), 0.4)
    0.24
    """
    subject, reader = listed(system, "a gain"), ValueReader()
    if isinstance(increment, Mapping) or hasattr(increment, "items"):
        values = {
            subject.component(name): reader.read(x, f"the increment of {name!r}")
            for name, x in increment.items()
        }
    elif increment is None:
        values = {name: sympy.Symbol(f"dp_{name}") for name in subject.components}
    else:
        values = dict.fromkeys(subject.components, reader.read(increment, "the increment"))
    query = ask(
        "quality_gain",
        subject,
        reader=reader,
        components=tuple(values),
        values=tuple(values.values()),
        count=_order(order),
    )
    return Formula(QualityGain(query))


def redundancy_gain(
    system: System, components: Iterable[str] | str | None = None, order: int | None = None
) -> Formula:
    """The gain in reliability from a duplicate of each named component, or of all (Aulin's (9), (10)).

    >>> sr.redundancy_gain(sr.series("a", "b"), ["a"])
    p_a*(1 - p_a)*p_b
    """
    subject = listed(system, "a gain")
    if components is not None and not isinstance(components, Iterable):
        raise ModelError(f"the components to duplicate must be a list of names, not {components!r}")
    given = (
        subject.components
        if components is None
        else [components]
        if isinstance(components, str)
        else components
    )
    names = list(map(subject.component, given))
    if len(set(names)) < len(names):
        raise ModelError("a component to duplicate is named twice; each gets one duplicate")
    chosen = set(names)
    ordered = tuple(name for name in subject.components if name in chosen)
    return Formula(RedundancyGain(ask("redundancy_gain", subject, components=ordered, count=_order(order))))
