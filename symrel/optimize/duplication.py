"""Which components to duplicate: an exact search by branch and bound."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sympy import Expr

from symrel.algebra.pair import Pair
from symrel.derive.base import listed, require_coherent
from symrel.derive.domain import Parts, expectation
from symrel.derive.gains import redundancy_gain
from symrel.derive.numeric import Numeric
from symrel.engine.modules import tree_of
from symrel.errors import ModelError, listing
from symrel.formula import Formula
from symrel.kernel.builder import Builder, KernelValue
from symrel.kernel.translator import Translator
from symrel.markup import html_table
from symrel.model.system import System
from symrel.syntax.values import ValueReader

Choices = NDArray[np.bool_]  # one row for each set of components
Array = NDArray[np.float64]
_BATCH = 8192  # sets evaluated at a time
_ROUNDING = 1e-13


@dataclass(frozen=True, repr=False)
class Duplication:
    """The best choice that was found. `optimal` is false if the time limit cut the search short.

    >>> best = sr.best_duplication(sr.series("a", "b").given({"a": 0.9, "b": 0.8}), budget=1)
    >>> best.components, best.optimal
    (('b',), True)
    """

    components: tuple[str, ...]
    gain: float
    cost: float
    optimal: bool
    formula: Formula  # the gain, to verify or export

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
    """The components whose duplication gains most, within a budget. Each costs 1 unless it is in `costs`.

    Every reliability must be a number; with lifetimes, give the time `t`. `time_limit` is in seconds.

    >>> sr.best_duplication(sr.parse("a & (b | c)").given(0.8), budget=2)
    duplicate a, b: gain 0.18432 at cost 2 (the best possible)
    """
    subject = listed(system, "the best duplication")
    require_coherent(subject, "the best duplication")
    if subject.names:
        raise ModelError(
            f"the best duplication needs a number for {listing(sorted(subject.names))}; use given()"
        )
    if subject.timed != (t is not None):
        raise ModelError(
            "give the time t to compare at" if subject.timed else "t has no meaning without lifetimes"
        )
    if not isinstance(time_limit, numbers.Real) or not float(time_limit) >= 0:
        raise ModelError(f"time_limit must be a number of seconds, not {time_limit!r}")
    if costs is not None and not hasattr(costs, "items"):
        raise ModelError("costs must map the names of components to numbers")
    time, total = _amount(t or 0, "the time"), _amount(budget, "the budget")

    def gain(names: tuple[str, ...]) -> Formula:
        formula = redundancy_gain(subject, names)
        return formula.subs(t=time) if subject.timed else formula

    gain(())  # refuses what the gain is not defined for
    given = {
        subject.component(name): _amount(x, f"the cost of {name!r}")
        for name, x in (costs if costs is not None else {}).items()
    }
    prices = {name: price for name in tree_of(subject).components if (price := given.get(name, 1)) <= total}
    unit = math.lcm(total.q, *(price.q for price in given.values()))  # whole numbers add up exactly
    whole = np.array(
        [int(price * unit) for price in prices.values()], dtype=np.int64 if total * unit < 2**50 else object
    )
    search = _Search(*_objective(subject, list(prices), time), whole, int(total * unit))
    optimal = search.run(monotonic() + time_limit) if prices else True
    chosen = {name for name, taken in zip(prices, search.best, strict=True) if taken}
    names = tuple(name for name in subject.components if name in chosen)
    return Duplication(
        names, float(gain(names)), float(sum(prices[name] for name in names)), optimal, gain(names)
    )


def _amount(value: object, role: str) -> Expr:
    amount = ValueReader().read(value, role)
    if not amount.is_Rational or amount < 0:
        raise ModelError(f"{role} must be a number, 0 or more, not {value!r}")
    return amount


def _objective(system: System, names: list[str], time: Expr) -> tuple[Callable[[Choices], Array], Array]:
    """What to maximise, which is R or -Q, whichever keeps more digits; and a bound on each p'/p."""

    def kernel(works: bool) -> Callable[[Choices], Array]:
        def build(k: Builder) -> KernelValue:
            domain = Numeric(Translator(k, {}))
            flags = {name: k.input(index) for index, name in enumerate(names)}

            def pair(parts: Parts, name: str) -> Pair:
                (p, q), on = parts.pair(name), flags.get(name, k.number(0))
                return Pair(p + on * (p * q), (1 - on) * q + on * (q * q))

            value = expectation(
                domain,
                system,
                domain.value(time),
                lambda parts: domain.system(tree_of(system), lambda name: pair(parts, name), works),
            )
            return k.number(value if works else -value)

        code = Builder().kernel(build)

        def run(choices: Choices) -> Array:
            with np.errstate(all="ignore"):
                values: Array = code.run(*np.ascontiguousarray(choices.T, dtype=float)) + np.zeros(
                    len(choices)
                )
            if np.isnan(values).any():
                raise ModelError(
                    "the reliability of this system cannot be computed closely enough to compare choices"
                )
            return values

        return run

    risk = kernel(False)
    domain = Numeric(Translator(Builder(), {}))
    risks = [domain.life(system.all_laws[name], domain.value(time)).fails.constant for name in names]
    growth = np.array([2.0 if q is None or system.lots or system.load else 1 + float(q) for q in risks])
    return risk if risk(np.zeros((1, len(names)), bool))[0] > -0.5 else kernel(True), growth


class _Search:
    """Depth first, on batches of sets. A set is extended only by components that come later in `order`.

    Duplicating j multiplies the probability of any state by at most p'/p = 1 + q_j. So what a component adds
    to a larger set is at most what it adds now, times those factors: that bounds all that a set can become.
    """

    def __init__(
        self, objective: Callable[[Choices], Array], growth: Array, costs: NDArray[Any], budget: int
    ) -> None:
        self.objective, self.growth, self.costs, self.budget = objective, growth, costs, budget
        self.best: Choices = np.zeros(len(costs), bool)
        self.value = float(objective(self.best[None])[0])

    def run(self, deadline: float) -> bool:
        """Whether the search came to its end."""
        size = len(self.costs)
        alone = self.objective(np.eye(size, dtype=bool)) - self.value
        self.rank = np.argsort(
            np.argsort(-alone / np.maximum(self.costs.astype(float), 1e-300), kind="stable")
        )
        stack = [(self.best[None], np.array([self.value]), np.array([math.inf]))]
        self._greedy()
        while stack:
            if monotonic() > deadline:
                return False
            sets, values, bounds = stack.pop()
            if (promising := bounds > self.value + _ROUNDING * abs(self.value)).any():
                sets, values, bounds = self._extend(sets[promising], values[promising])
                order, step = np.argsort(bounds), max(1, _BATCH // size)
                stack += [
                    (sets[part], values[part], bounds[part])
                    for part in np.split(order, range(step, len(order), step))
                ]
        return True

    def _offer(self, sets: Choices, values: Array) -> None:
        if len(values) and values.max() > self.value:
            self.best, self.value = sets[values.argmax()], float(values.max())

    def _greedy(self) -> None:
        while (fits := ~self.best & (self.costs <= self.budget - self.costs[self.best].sum())).any():
            sets, before = (self.best | np.eye(len(fits), dtype=bool))[fits], self.value
            self._offer(sets, self.objective(sets))
            if self.value == before:
                return

    def _extend(self, sets: Choices, values: Array) -> tuple[Choices, Array, Array]:
        """Every set with one more component, its value, and a bound on the values of its own extensions."""
        left = self.budget - sets @ self.costs
        allowed = (self.rank > np.where(sets, self.rank, -1).max(axis=1)[:, None]) & (
            self.costs <= left[:, None]
        )
        parent, added = np.nonzero(allowed)
        children = sets[parent]
        children[np.arange(len(added)), added] = True
        found = self.objective(children) if len(added) else np.zeros(0)
        self._offer(children, found)
        adds = np.zeros(sets.shape)
        adds[parent, added] = found - values[parent] + _ROUNDING * abs(values[parent]) / 100
        rest = left[parent] - self.costs[added]
        later = allowed[parent] & (self.rank > self.rank[added][:, None]) & (self.costs <= rest[:, None])
        room = np.minimum(
            np.searchsorted(np.cumsum(np.sort(self.costs)), rest, side="right"), later.sum(axis=1)
        )
        top = -np.sort(-np.where(later, adds[parent], 0), axis=1)
        factors = np.cumprod(np.concatenate([[1.0], np.sort(self.growth)[::-1][:-1]]))
        bounds = found + self.growth[added] * (
            top * factors * (np.arange(sets.shape[1]) < room[:, None])
        ).sum(axis=1)
        alive = (room > 0) & (bounds > self.value)
        if alive.any():  # nor can a set beat what all of the remaining components would give
            bounds[alive] = np.minimum(bounds[alive], self.objective((children | later)[alive]))
        return children[alive], found[alive], bounds[alive]
