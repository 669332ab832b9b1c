"""Mixed partial derivatives of the reliability h in the reliabilities of the components."""

from collections.abc import Iterator, Sequence
from itertools import islice

from symrel.algebra.conditions import NON_NEGATIVE, Condition
from symrel.algebra.program import Step
from symrel.domains.domain import Domain, IndependentComponents, Time, V
from symrel.engine.fold import derivative_vanishes
from symrel.engine.modules import ModuleTree, tree_of
from symrel.engine.reduction import View
from symrel.errors import ModelError, TooLargeError, listing
from symrel.export.display import Table
from symrel.export.latex.names import name_latex
from symrel.formula import Formula
from symrel.model.query import Query
from symrel.model.system import System
from symrel.quantities.requirements import require_independent, require_like_units, with_units_if_possible
from symrel.quantities.system_quantity import SystemQuantity
from symrel.settings import current_limits
from symrel.syntax.values import whole_number

_MOST_NAMES_IN_A_SYMBOL = 5
HIGHEST_ORDER_FOR_ANY_SIZE = 50


class Derivative(SystemQuantity):
    name = "derivative"
    title = "A derivative in the components' reliabilities"
    requires = (require_independent, require_like_units)
    view = View.OVER_TIME

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.label, self.lhs = _symbols_of_derivative(query.components)
        if self.system.submodel and len(query.components) > 1:
            _require_units_alone(self.system, len(query.components))

    def conditions(self) -> Iterator[Condition]:
        yield from super().conditions()
        if self.system.submodel and (count := len(self.query.components)) > 1:
            yield Condition(self.system.submodel.n - count, NON_NEGATIVE, f"n - {count}")

    def names(self) -> frozenset[str]:
        if self.system.submodel:
            return super().names()
        return self.names_of(set(self.relevant) - set(self.query.components))

    def definition(self, domain: Domain[V], time: Time) -> V:
        pair, names = IndependentComponents(domain, self.system.all_laws, time).pair, self.query.components
        if self.system.submodel and len(names) > 1:
            return domain.product(domain.nesting(self.system, pair).derivatives(len(names)))
        return domain.derivative_of_system(self.system, pair, names)

    def notes(self) -> Iterator[str]:
        yield from super().notes()
        if self.system.submodel:
            yield "Each name stands for one unit, a different one each time. The others stay as they are."

    def own_steps(self) -> Iterator[Step]:
        yield Step(
            "Since h is linear in each reliability, a derivative is the difference between h with that "
            f"component working and with it failed. This is taken for {listing(self.query.components)}.",
            "dh/dp_i = h(1_i) - h(0_i)",
            r"\frac{\partial h}{\partial p_i} = h(1_i) - h(0_i)",
        )


def _require_units_alone(system: System, order: int) -> None:
    """Only where the copies are single units are all the mixed derivatives of one order equal."""
    if len(system.submodels) > 1 or not isinstance(system.core.structure, str):
        raise ModelError(
            "with of=, a mixed derivative turns on whether the units lie in one copy or in several; give the "
            "sizes numbers, or ask for quality_gain with order=, which adds up all derivatives of one order"
        )
    if order > HIGHEST_ORDER_FOR_ANY_SIZE:
        raise TooLargeError(f"for any n, the order of a derivative is {HIGHEST_ORDER_FOR_ANY_SIZE} at most")


def _symbols_of_derivative(names: Sequence[str]) -> tuple[str, str]:
    """In plain text, and in LaTeX."""
    if len(names) == 1:
        text, latex = "dh", r"\partial h"
    else:
        text, latex = f"d{len(names)}h", rf"\partial^{{{len(names)}}} h"
    if len(names) > _MOST_NAMES_IN_A_SYMBOL:
        return f"{text}/dp_S", rf"\frac{{{latex}}}{{\partial p_S}}"
    below = r"\,".join(rf"\partial {name_latex(f'p_{name}')}" for name in names)
    return f"{text}/" + " ".join(f"dp_{name}" for name in names), rf"\frac{{{latex}}}{{{below}}}"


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


def _sets_to_list(system: System, max_order: int | None) -> Iterator[tuple[str, ...]]:
    """Among like units, one set of each size stands for all the others."""
    if not system.submodel:
        return non_zero_sets(tree_of(system), system.components, max_order)
    require_like_units(system, "a derivative")
    if max_order is None:
        raise ModelError("there is a derivative of each order up to n; give max_order, or a number for n")
    if max_order > 1:
        _require_units_alone(system, max_order)
    return ((name,) * order for order in range(1, max_order + 1) for name in tree_of(system.core).components)


def read_order(order: object) -> int | None:
    return None if order is None else whole_number(order, "the order", 1)


def derivative(system: System, *components: str, steady: bool = False) -> Formula:
    """The mixed partial derivative of the reliability in those of some components.

    Args:
        system: A system of independent components.
        components: Their names. In `identical` with a symbolic n, each "unit" is one more of the units.
        steady: With repair, this is of the availability: in the long run, or else at `t`.

    >>> sr.derivative(sr.k_of_n(2, "a", "b", "c"), "a", "b")
    1 - 2*p_c
    """
    subject = with_units_if_possible(system)
    if not components:
        raise ModelError("derivative needs the name of at least one component")
    return Formula(
        Derivative.of(subject, components=tuple(map(subject.component, components)), steady=steady)
    )


def derivatives(
    system: System, max_order: int | None = None, *, steady: bool = False
) -> Table[tuple[str, ...], Formula]:
    """Every mixed partial derivative that is not zero for all reliabilities.

    Args:
        system: A system of independent components.
        max_order: The most components in one derivative; no limit if left out.
        steady: With repair, this is of the availability: in the long run, or else at `t`.

    >>> sr.derivatives(sr.parallel("a", "b"))
    components  derivative
    a           1 - p_b
    b           1 - p_a
    a, b        -1
    """
    subject, limit = with_units_if_possible(system), current_limits().terms
    require_independent(subject, Derivative.title.lower())
    sets = list(islice(_sets_to_list(subject, read_order(max_order)), limit + 1))
    if len(sets) > limit:
        raise TooLargeError(
            f"there are more than {limit:,} derivatives; lower max_order, or raise sr.limits(terms=...)"
        )
    return Table(
        {names: derivative(subject, *names, steady=steady) for names in sets}, ("components", "derivative")
    )
