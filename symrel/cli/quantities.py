"""What each `-q` derives, and which options it takes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy

import symrel as sr
from symrel.cli.options import Model, Question
from symrel.cli.reading import blaming, names_in, pairs, read_system
from symrel.derive.base import MOST_LISTED_UNITS
from symrel.derive.importances import MEASURES
from symrel.errors import ModelError, unknown
from symrel.export.display import Table
from symrel.formula import Formula
from symrel.model.system import System
from symrel.syntax.values import ValueReader


@dataclass(frozen=True)
class Answer:
    """`result` is a Formula, a Table, MinimalSets or a Duplication."""

    quantity: str
    result: Any
    system: System | None
    first: int = 100  # how many minimal sets to list
    types: Sequence[Sequence[str]] = ()  # of a signature

    @property
    def formula(self) -> Formula | None:
        """The result, or a duplication's gain; None for a collection."""
        formula = getattr(self.result, "formula", self.result)
        return formula if isinstance(formula, Formula) else None


def _whole(order: str | None) -> int | None:
    if order is not None and not (order.isascii() and order.isdigit() and len(order) < 10):
        raise ModelError(f"--order must be a whole number, not {order!r}")
    return None if order is None else int(order)


def _components(system: System, question: Question) -> list[str]:
    return names_in(question.component, set(system.components))


def _derivative(system: System, question: Question) -> Formula:
    if not question.component:
        raise ModelError("derivative needs --component NAME; -q derivatives gives all of them")
    return sr.derivative(system, *_components(system, question))


def _quality_gain(system: System, question: Question) -> Formula:
    items = question.increment or []
    one_for_all = len(items) == 1 and "=" not in items[0]
    increment = items[0] if one_for_all else pairs(items, "--increment", set(system.components)) or None
    return sr.quality_gain(system, increment, _whole(question.order))


def _importance(system: System, question: Question) -> Formula | Table[str, Formula]:
    table = sr.importance(system, question.measure or "birnbaum")
    names = _components(system, question)
    for name in names:
        if name not in table:
            raise ModelError(unknown("component", name, table))
    if len(names) == 1:
        return table[names[0]]
    return Table({name: table[name] for name in names}, table.heading) if names else table


def _types(system: System, question: Question) -> dict[str, list[str]]:
    """As given; or else the components with one law are of one type."""
    if question.type:
        known = set(system.components)
        return {name: names_in([text], known) for name, text in pairs(question.type, "--type").items()}
    alike: dict[object, list[str]] = {}
    for name in system.components:
        alike.setdefault(system.laws.get(name), []).append(name)
    return {f"like {names[0]}": names for names in alike.values()}


def _best_duplication(system: System, question: Question) -> sr.Duplication:
    if question.budget is None:
        raise ModelError("best-duplication needs --budget")
    texts, reader = pairs(question.at, "--at"), ValueReader(system.notation)
    time = texts.pop("t", None)
    for name in sorted(texts.keys() - system.names):
        raise ModelError(unknown("parameter", name, sorted(system.names)))
    values = {sympy.Symbol(name): reader.read(text, f"the value of {name}") for name, text in texts.items()}
    costs = pairs(question.cost, "--cost", set(system.components))
    if system.timed and time is None:
        raise ModelError("with lifetimes, best-duplication needs the time: --at t=...")
    system = replace(system.substituted(values), notation=reader.notation)
    return sr.best_duplication(system, question.budget, costs, t=time)


# For each quantity: how to derive it, and the options of Question that it takes.
_OF_A_SYSTEM: dict[str, tuple[Callable[[System, Question], Any], str]] = {
    "reliability": (lambda s, q: sr.reliability(s), "at"),
    "unreliability": (lambda s, q: sr.unreliability(s), "at"),
    "density": (lambda s, q: sr.density(s), "at"),
    "hazard": (lambda s, q: sr.hazard(s), "at"),
    "mttf": (lambda s, q: sr.mttf(s), "at"),
    "moment": (lambda s, q: sr.moment(s, 2 if q.order is None else q.order), "at order"),
    "variance": (lambda s, q: sr.variance(s), "at"),
    "life": (lambda s, q: sr.life(s, 0.9 if q.reliability is None else q.reliability), "at reliability"),
    "derivative": (_derivative, "at component"),
    "derivatives": (lambda s, q: sr.derivatives(s, _whole(q.order)), "at order"),
    "quality-gain": (_quality_gain, "at increment order"),
    "redundancy-gain": (
        lambda s, q: sr.redundancy_gain(s, _components(s, q) or None, _whole(q.order)),
        "at component order",
    ),
    "selection-gain": (lambda s, q: sr.selection_gain(s), "at"),
    "importance": (_importance, "at measure component"),
    "signature": (lambda s, q: sr.signature(s).table(), ""),
    "survival-signature": (lambda s, q: sr.survival_signature(s, _types(s, q)), "type"),
    "min-paths": (lambda s, q: sr.min_paths(s), "first"),
    "min-cuts": (lambda s, q: sr.min_cuts(s), "first"),
    "best-duplication": (_best_duplication, "at budget cost"),
}
_ON_THEIR_OWN: dict[str, tuple[Callable[[int], Formula], str]] = {
    "doubling-reliability": (lambda n: sr.doubling_reliability("R_e", "r", n), "at n"),
    "doubling-requirement": (lambda n: sr.doubling_requirement("R_c", "r", n), "at n"),
    "load-correlation": (lambda n: sr.load_correlation(strength_sd="sigma_R", load_sd="sigma_N"), "at"),
}
QUANTITIES = (*_OF_A_SYSTEM, *_ON_THEIR_OWN)


def _named(question: Question) -> Question:
    """The question with its quantity spelled as in the tables; a measure's name stands for importance."""
    name = question.quantity.lower().replace("_", "-")
    if name.replace("-", "_") in MEASURES and question.measure is None:
        return replace(question, quantity="importance", measure=name)
    if name not in QUANTITIES:
        raise ModelError(unknown("quantity", question.quantity, (*QUANTITIES, *MEASURES)))
    taken = (_OF_A_SYSTEM.get(name) or _ON_THEIR_OWN[name])[1].split()
    for key, value in vars(question).items():
        if key != "quantity" and value is not None and key not in taken:
            raise ModelError(f"--{key} does not apply to {name}")
    if question.first is not None and question.first < 0:
        raise ModelError(f"--first must be 0 or more, not {question.first}")
    return replace(question, quantity=name)


def at_values(result: Any, items: Sequence[str] | None) -> Any:
    """A formula, or each formula of a table, with the values of --at."""
    if not items or not isinstance(result, Formula | Table):
        return result
    if isinstance(result, Table):
        return Table({key: at_values(formula, items) for key, formula in result.items()}, result.heading)
    values = pairs(items, "--at", result._query.names)
    with blaming("--at"):
        return result.subs(values)


def answer(source: Sequence[str], question: Question, model: Model) -> Answer:
    """The quantity, still without the values of --at."""
    question = _named(question)
    name = question.quantity
    if name in _ON_THEIR_OWN:
        if source or model != Model():
            raise ModelError(f"{name} is about no particular system; leave out MODEL and its options")
        return Answer(name, _ON_THEIR_OWN[name][0](2 if question.n is None else question.n), None)
    system = read_system(source, model)
    if name.endswith(("signature", "paths", "cuts")):
        system = system.listed(MOST_LISTED_UNITS)
    found = Answer(name, _OF_A_SYSTEM[name][0](system, question), system)
    if name.endswith("signature"):
        types = [system.components] if name == "signature" else list(_types(system, question).values())
        return replace(found, types=types)
    return found if question.first is None else replace(found, first=question.first)
