"""Common causes: events that fail several like components at once.

Each model says what share of a member's total rate, or probability, falls to the one event that strikes a
given set of k members. The shares are those of Mosleh, Rasmuson and Marshall, "Guidelines on Modeling
Common-Cause Failures in Probabilistic Risk Assessment", NUREG/CR-5485, 1998, appendix A.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import ONE, PROBABILITY, SLACK, Condition
from symrel.algebra.notation import shown
from symrel.algebra.program import Step
from symrel.algebra.record import Record
from symrel.errors import ModelError, TooLargeError, counted, listing
from symrel.model.dependence import Dependence

_MOST_EVENTS = 4_095  # These are all the sets of 12 members.


def _beta(factors: Sequence[Expr], size: int, k: int) -> Expr:
    return {1: 1 - factors[0], size: factors[0]}.get(k, sympy.S.Zero)


def _greek_letters(factors: Sequence[Expr], size: int, k: int) -> Expr:
    stops_here = 1 - factors[k - 1] if k < size else 1
    return sympy.Mul(*factors[: k - 1], stops_here) / math.comb(size - 1, k - 1)


def _alpha(factors: Sequence[Expr], size: int, k: int) -> Expr:
    mean_size = sympy.Add(*(j * alpha for j, alpha in enumerate(factors, 1)))
    return k * factors[k - 1] / mean_size / math.comb(size - 1, k - 1)


def _by_size(factors: Sequence[Expr], size: int, k: int) -> Expr:
    return factors[k - 1] / math.comb(size - 1, k - 1)


def _by_event(factors: Sequence[Expr], size: int, k: int) -> Expr:
    return factors[k - 1]


class _Model(NamedTuple):
    """`count` gives the number of factors, and `share` that of one event, from the size of the group."""

    title: str
    count: Callable[[int], int]
    share: Callable[[Sequence[Expr], int, int], Expr]
    sums_to_one: bool = True


MODELS = {
    "beta": _Model("the beta factor", lambda size: 1, _beta, sums_to_one=False),
    "mgl": _Model("multiple Greek letters", lambda size: size - 1, _greek_letters, sums_to_one=False),
    "alpha": _Model("alpha factors, with tests that are not staggered", lambda size: size, _alpha),
    "staggered_alpha": _Model("alpha factors, with staggered tests", lambda size: size, _by_size),
    "phi": _Model("phi factors", lambda size: size, _by_size),
    # Open-PSA files give each single event its factor, so that a member's total does not stay.
    "phi_per_event": _Model("a phi factor for each event", lambda size: size, _by_event),
}


@dataclass(frozen=True)
class CauseGroup:
    """Like components with common causes.

    Attributes:
        model: A key of MODELS.
        splits_probability: Whether the shares are of the probability of failure, even for a constant rate.
    """

    members: tuple[str, ...]
    model: str
    factors: tuple[Expr, ...]
    splits_probability: bool = False

    def __post_init__(self) -> None:
        size, model = len(self.members), MODELS[self.model]
        if size < 2 or len(set(self.members)) < size:
            raise ModelError("a common cause needs two or more different components")
        if len(self.factors) != model.count(size):
            raise ModelError(
                f"a group of {size} takes {counted(model.count(size), 'factor')} for {self.model}, "
                f"not {len(self.factors)}"
            )
        object.__setattr__(self, "factors", _completed(self.factors) if model.sums_to_one else self.factors)
        for condition in self.conditions():
            condition.check()
        if sum(math.comb(size, k) for k in self.shares if k > 1) > _MOST_EVENTS:
            raise TooLargeError(
                f"these common causes of {size} components are more than {_MOST_EVENTS:,} events"
                "; a beta factor takes a group of any size"
            )

    @cached_property
    def shares(self) -> dict[int, Expr]:
        """For each k at which it is not 0, the share of the event that strikes one given set of k members."""
        size, model = len(self.members), MODELS[self.model]
        found = {k: model.share(self.factors, size, k) for k in range(1, size + 1)}
        return {k: share for k, share in found.items() if share != 0}

    def events(self) -> Iterator[tuple[tuple[str, ...], Expr]]:
        """Each set of members that one event strikes, with its share."""
        for k, share in self.shares.items():
            yield from ((struck, share) for struck in itertools.combinations(self.members, k))

    def conditions(self) -> list[Condition]:
        found = [Condition(x, PROBABILITY, "a common-cause factor") for x in self.factors]
        if MODELS[self.model].sums_to_one:
            found.append(Condition(sympy.Add(*self.factors), ONE, "the sum of the common-cause factors"))
        return found

    def summary(self) -> str:
        factors = ", ".join(map(shown, self.factors))
        return f"common causes of {listing(self.members, 4)}, by {MODELS[self.model].title} ({factors})"


def _completed(factors: tuple[Expr, ...]) -> tuple[Expr, ...]:
    """Factors that were typed as floats, such as 1/3, miss the sum of 1 by a rounding. The first takes it."""
    gap = 1 - sympy.Add(*factors)
    return (factors[0] + gap, *factors[1:]) if gap.is_Rational and abs(gap) <= SLACK else factors


@dataclass(frozen=True)
class CommonCauses(Dependence):
    """Each component is in one group at most."""

    groups: tuple[CauseGroup, ...]
    cause = "common causes"
    rank = 2

    def __post_init__(self) -> None:
        seen: set[str] = set()
        for group in self.groups:
            if twice := seen.intersection(group.members):
                raise ModelError(f"{min(twice)!r} is in two common-cause groups, and can be in one only")
            seen.update(group.members)

    @property
    def record(self) -> Record:
        return Record("common_causes", parts=tuple(map(_record_of, self.groups)))

    def binds(self, each_name_is_one_unit: bool) -> bool:
        return True

    def summary(self) -> str:
        return "; ".join(group.summary() for group in self.groups)

    def step(self) -> Step:
        return Step(
            f"There are {self.summary()}. Each member fails by an event of its own, or by one that it shares "
            "with others, and these events are independent."
        )

    def conditions(self) -> list[Condition]:
        return [condition for group in self.groups for condition in group.conditions()]

    def in_larger_system(self, other: CommonCauses | None) -> CommonCauses:
        return CommonCauses(tuple(dict.fromkeys([*(other.groups if other else ()), *self.groups])))

    def substituted(self, values: Mapping[Expr, Expr]) -> CommonCauses:
        groups = (
            replace(group, factors=tuple(safe.substitute(x, values) for x in group.factors))
            for group in self.groups
        )
        return CommonCauses(tuple(groups))


def _record_of(group: CauseGroup) -> Record:
    factors = tuple((f"factor_{number}", x) for number, x in enumerate(group.factors, 1))
    split = ("splits_probability", sympy.Integer(group.splits_probability))
    return Record(group.model, (split, *factors), components=group.members)


def chosen_model(given: Mapping[str, object], staggered: bool) -> tuple[str, list[object]]:
    """The one model for which the user gave factors, and those factors."""
    chosen = {model: factors for model, factors in given.items() if factors is not None}
    if len(chosen) != 1:
        raise ModelError(f"a common cause takes exactly one of {', '.join(f'{x}=' for x in given)}")
    ((model, factors),) = chosen.items()
    if not isinstance(staggered, bool) or (staggered and model != "alpha"):
        raise ModelError("staggered is True or False, and applies to alpha factors only")
    if model == "beta":
        return model, [factors]
    if isinstance(factors, str | Mapping | set) or not hasattr(factors, "__iter__"):
        raise ModelError(f"{model} must be a list of factors, such as {model}=[{factors!r}, ...]")
    return "staggered_alpha" if staggered else model, list(factors)
