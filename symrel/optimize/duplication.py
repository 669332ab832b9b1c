"""Which components to duplicate for the greatest gain."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from time import monotonic

import numpy as np
from sympy import Expr

from symrel.algebra.pair import Pair
from symrel.domains.domain import IndependentComponents
from symrel.domains.floats import FloatDomain
from symrel.engine.modules import tree_of
from symrel.engine.reduction import View, reduced
from symrel.errors import ModelError, listing
from symrel.formula import Formula
from symrel.kernel.builder import Builder, KernelValue
from symrel.kernel.translator import Translator
from symrel.markup import html_table
from symrel.model.system import System
from symrel.optimize.search import Array, BranchAndBound, Choices
from symrel.quantities.gains import redundancy_gain
from symrel.quantities.requirements import require_coherent, with_named_units
from symrel.syntax.values import ValueReader

_LARGEST_MACHINE_COST = 2**50  # Larger costs are Python's integers, since NumPy's could overflow in a sum.


@dataclass(frozen=True, repr=False)
class Duplication:
    """The best choice that was found. `optimal` is false if the time limit cut the search short.

    `formula` is the gain as a Formula, to verify or export.

    >>> best = sr.best_duplication(sr.series("a", "b").given({"a": 0.9, "b": 0.8}), budget=1)
    >>> best.components, best.optimal
    (('b',), True)
    """

    components: tuple[str, ...]
    gain: float
    cost: float
    optimal: bool
    formula: Formula

    def _shown(self) -> dict[str, str]:
        cut_short = "the time limit cut the search short, so a better choice may exist"
        return {
            "duplicate": listing(self.components, 30) or "nothing",
            "gain": f"{self.gain:.6g}",
            "cost": f"{self.cost:g}",
            "choice": "the best possible" if self.optimal else cut_short,
        }

    def __repr__(self) -> str:
        return "duplicate {duplicate}: gain {gain} at cost {cost} ({choice})".format_map(self._shown())

    def _repr_html_(self) -> str:
        shown = self._shown()
        return html_table([list(shown.values())], list(shown))


def best_duplication(
    system: System,
    budget: object,
    costs: Mapping[str, object] | None = None,
    *,
    t: object = None,
    time_limit: float = 60,
) -> Duplication:
    """The components whose duplication gains most, within a budget.

    Args:
        system: A coherent system without parameters.
        budget: The most that the duplicates may cost in all.
        costs: The cost of a duplicate of each component; 1 for those that are left out.
        t: The time to compare at, if the components have lifetimes.
        time_limit: The seconds after which the search gives the best choice so far.

    >>> sr.best_duplication(sr.parse("a & (b | c)").given(0.8), budget=2)
    duplicate a, b: gain 0.18432 at cost 2 (the best possible)
    """
    subject = with_named_units(system, "the best duplication")
    require_coherent(subject, "the best duplication")
    if parameters := sorted(subject.names):
        raise ModelError(f"the best duplication needs a number for {listing(parameters)}; use given()")
    if subject.timed and t is None:
        raise ModelError("give the time t to compare at")
    if t is not None and not subject.timed:
        raise ModelError("t has no meaning without lifetimes")
    if not isinstance(time_limit, numbers.Real) or not float(time_limit) >= 0:
        raise ModelError(f"time_limit must be a number of seconds, not {time_limit!r}")
    if costs is not None and not hasattr(costs, "items"):
        raise ModelError("costs must map the names of components to numbers")
    time, total = _amount(t or 0, "the time"), _amount(budget, "the budget")

    def gain(names: tuple[str, ...]) -> Formula:
        formula = redundancy_gain(subject, names)
        return formula.subs(t=time) if subject.timed else formula

    gain(())  # This refuses a system for which the gain is not defined.
    parts = reduced(subject, View.OVER_TIME)
    pairs = costs.items() if costs is not None else ()
    given = {subject.component(name): _amount(cost, f"the cost of {name!r}") for name, cost in pairs}
    affordable = {name: cost for name in tree_of(subject).components if (cost := given.get(name, 1)) <= total}
    unit = math.lcm(total.q, *(cost.q for cost in given.values()))  # Whole numbers add up exactly.
    kind = np.int64 if total * unit < _LARGEST_MACHINE_COST else object
    whole_costs = np.array([int(cost * unit) for cost in affordable.values()], kind)
    objective, growth = _objective(parts, list(affordable), time), _growth(parts, list(affordable), time)
    search = BranchAndBound(objective, growth, whole_costs, int(total * unit))
    optimal = search.run(monotonic() + time_limit) if affordable else True
    chosen = {name for name, taken in zip(affordable, search.best, strict=True) if taken}
    names = tuple(name for name in subject.components if name in chosen)
    formula = gain(names)
    return Duplication(names, float(formula), float(sum(affordable[x] for x in names)), optimal, formula)


def _amount(value: object, role: str) -> Expr:
    amount = ValueReader().read(value, role)
    if not amount.is_Rational or amount < 0:
        raise ModelError(f"{role} must be a number, 0 or more, not {value!r}")
    return amount


def _objective(system: System, names: list[str], time: Expr) -> Callable[[Choices], Array]:
    """What to make largest: R or -Q, whichever keeps more digits."""
    minus_q = _outcome_of_choices(system, names, time, works=False)
    if minus_q(np.zeros((1, len(names)), bool))[0] > -0.5:
        return minus_q
    return _outcome_of_choices(system, names, time, works=True)


def _outcome_of_choices(
    system: System, names: list[str], time: Expr, works: bool
) -> Callable[[Choices], Array]:
    """R, or else -Q, for each row of flags that say which of the named components are duplicated."""

    def build(builder: Builder) -> KernelValue:
        floats = FloatDomain(Translator(builder, {}))
        flags = {name: builder.input(index) for index, name in enumerate(names)}

        def outcome(components: IndependentComponents) -> KernelValue:
            def pair(name: str) -> Pair:
                (p, q), doubled = components.pair(name), flags.get(name, builder.number(0))
                return Pair(p + doubled * (p * q), (1 - doubled) * q + doubled * (q * q))

            return floats.outcome_of(tree_of(system), pair, works)

        value = floats.mean(system, floats.value(time), outcome)
        return value if works else -value

    kernel = Builder().kernel(build)

    def run(choices: Choices) -> Array:
        with np.errstate(all="ignore"):
            values: Array = kernel.run(*np.ascontiguousarray(choices.T, dtype=float)) + np.zeros(len(choices))
        if np.isnan(values).any():
            message = "the reliability of this system cannot be computed closely enough to compare choices"
            raise ModelError(message)
        return values

    return run


def _growth(system: System, names: list[str], time: Expr) -> Array:
    """A bound on the factor 1 + q by which a duplicate multiplies each component's reliability."""
    floats = FloatDomain(Translator(Builder(), {}))
    risks = [floats.pair_of(system.all_laws[name], floats.value(time)).fails.constant for name in names]
    return np.array([2.0 if q is None or system.dependences else 1 + float(q) for q in risks])
