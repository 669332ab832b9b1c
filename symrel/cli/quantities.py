"""What each `-q` derives, and which options it takes."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import sympy

import symrel as sr
from symrel.cli.options import ModelOptions, Question
from symrel.cli.reading import assignments, blaming, names_in, read_system
from symrel.errors import ModelError, unknown
from symrel.export.display import Table
from symrel.formula import Formula
from symrel.model.system import MOST_NAMED_UNITS, System
from symrel.public_names import QUANTITIES
from symrel.quantities.importance import MEASURE_NAMES
from symrel.syntax.values import ValueReader

_MOST_ORDER_DIGITS = 9


@dataclass(frozen=True)
class Answer:
    """What was derived.

    Attributes:
        result: A Formula, a Table, MinimalSets or a Duplication.
        most_sets: How many minimal sets to list.
        types: The components of each type in a survival signature.
    """

    quantity: str
    result: Any
    system: System | None
    most_sets: int = 100
    types: Sequence[Sequence[str]] = ()

    @property
    def formula(self) -> Formula | None:
        """The result, or a duplication's gain; None for a collection."""
        formula = getattr(self.result, "formula", self.result)
        return formula if isinstance(formula, Formula) else None


def _whole_order(order: str | None) -> int | None:
    if order is not None and not (order.isascii() and order.isdigit() and len(order) <= _MOST_ORDER_DIGITS):
        raise ModelError(f"--order must be a whole number, not {order!r}")
    return None if order is None else int(order)


def _components(system: System, question: Question) -> list[str]:
    return names_in(question.component, set(system.components))


def _derivative(system: System, question: Question) -> Formula:
    if not question.component:
        raise ModelError("derivative needs --component NAME; -q derivatives gives all of them")
    return sr.derivative(system, *_components(system, question), steady=bool(question.steady))


def _conditional_reliability(system: System, question: Question) -> Formula:
    if question.age is None:
        raise ModelError("conditional-reliability needs --age, a number or a name such as tau")
    return sr.conditional_reliability(system, question.age)


def _state_probability(system: System, question: Question) -> Formula:
    if question.state is None:
        raise ModelError("state-probability needs --state NAME; -q state-probabilities gives all of them")
    return sr.state_probability(system, question.state, steady=bool(question.steady))


def _redundancy_gain(system: System, question: Question) -> Formula:
    names, order = _components(system, question) or None, _whole_order(question.order)
    return sr.redundancy_gain(system, names, order, steady=bool(question.steady))


def _quality_gain(system: System, question: Question) -> Formula:
    items = question.increment or []
    one_for_all = len(items) == 1 and "=" not in items[0]
    increment = items[0] if one_for_all else assignments(items, "--increment", set(system.components)) or None
    return sr.quality_gain(system, increment, _whole_order(question.order), steady=bool(question.steady))


def _importance(system: System, question: Question) -> Formula | Table[str, Formula]:
    table = sr.importance(system, question.measure or "birnbaum", steady=bool(question.steady))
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
        return {name: names_in([text], known) for name, text in assignments(question.type, "--type").items()}
    alike: dict[object, list[str]] = {}
    for name in system.components:
        alike.setdefault(system.laws.get(name), []).append(name)
    return {f"like {names[0]}": names for names in alike.values()}


def _best_duplication(system: System, question: Question) -> sr.Duplication:
    if question.budget is None:
        raise ModelError("best-duplication needs --budget")
    texts, reader = assignments(question.at, "--at"), ValueReader(system.notation)
    time = texts.pop("t", None)
    if unknown_names := texts.keys() - system.names:
        raise ModelError(unknown("parameter", min(unknown_names), sorted(system.names)))
    values = {sympy.Symbol(name): reader.read(text, f"the value of {name}") for name, text in texts.items()}
    costs = assignments(question.cost, "--cost", set(system.components))
    if system.timed and time is None:
        raise ModelError("with lifetimes, best-duplication needs the time: --at t=...")
    system = replace(system.substituted(values), notation=reader.notation)
    return sr.best_duplication(system, question.budget, costs, t=time)


def _elements(question: Question) -> int:
    return 2 if question.n is None else question.n


class _Recipe(NamedTuple):
    """How to derive a quantity from a system and a question, and the options of Question that it takes."""

    derive: Callable[[Any, Question], Any]
    options: tuple[str, ...] = ("at",)
    about_a_system: bool = True


# A quantity whose function takes a system, and at most `steady` besides, needs no entry here.
_RECIPES = {
    "moment": _Recipe(lambda s, q: sr.moment(s, 2 if q.order is None else q.order), ("at", "order")),
    "life": _Recipe(
        lambda s, q: sr.life(s, 0.9 if q.reliability is None else q.reliability), ("at", "reliability")
    ),
    "conditional-reliability": _Recipe(_conditional_reliability, ("at", "age")),
    "derivative": _Recipe(_derivative, ("at", "component", "steady")),
    "derivatives": _Recipe(
        lambda s, q: sr.derivatives(s, _whole_order(q.order), steady=bool(q.steady)),
        ("at", "order", "steady"),
    ),
    "quality-gain": _Recipe(_quality_gain, ("at", "increment", "order", "steady")),
    "redundancy-gain": _Recipe(_redundancy_gain, ("at", "component", "order", "steady")),
    "importance": _Recipe(_importance, ("at", "measure", "component", "steady")),
    "state-probability": _Recipe(_state_probability, ("at", "state", "steady")),
    "signature": _Recipe(lambda s, q: sr.signature(s).table(), ()),
    "survival-signature": _Recipe(lambda s, q: sr.survival_signature(s, _types(s, q)), ("type",)),
    "min-paths": _Recipe(lambda s, q: sr.min_paths(s), ("first",)),
    "min-cuts": _Recipe(lambda s, q: sr.min_cuts(s), ("first",)),
    "best-duplication": _Recipe(_best_duplication, ("at", "budget", "cost")),
    "doubling-reliability": _Recipe(
        lambda _, q: sr.doubling_reliability("R_e", "r", _elements(q)), ("at", "n"), about_a_system=False
    ),
    "doubling-requirement": _Recipe(
        lambda _, q: sr.doubling_requirement("R_c", "r", _elements(q)), ("at", "n"), about_a_system=False
    ),
    "load-correlation": _Recipe(
        lambda _, q: sr.load_correlation(strength_sd="sigma_R", load_sd="sigma_N"), about_a_system=False
    ),
}


def _recipe(name: str) -> _Recipe:
    if name in _RECIPES:
        return _RECIPES[name]
    function = getattr(sr, name.replace("-", "_"))
    if "steady" in inspect.signature(function).parameters:
        return _Recipe(lambda s, q: function(s, steady=bool(q.steady)), ("at", "steady"))
    return _Recipe(lambda s, _: function(s))


def _checked(question: Question) -> Question:
    """The question with its quantity spelled as in the tables; a measure's name stands for importance."""
    name = question.quantity.lower().replace("_", "-")
    if name.replace("-", "_") in MEASURE_NAMES and question.measure is None:
        question, name = replace(question, measure=name), "importance"
    if name not in QUANTITIES:
        raise ModelError(unknown("quantity", question.quantity, (*QUANTITIES, *MEASURE_NAMES)))
    for key, value in vars(question).items():
        if key != "quantity" and value is not None and key not in _recipe(name).options:
            raise ModelError(f"--{key} does not apply to {name}")
    if question.first is not None and question.first < 0:
        raise ModelError(f"--first must be 0 or more, not {question.first}")
    return replace(question, quantity=name)


def no_single_formula(question: Question) -> ModelError:
    """The error for a command that needs one formula, and was asked for a table or a list."""
    if _checked(question).quantity == "state-probabilities":
        advice = "for one state use -q state-probability --state NAME"
    else:
        advice = "for an importance add --component"
    return ModelError(f"{question.quantity} is no single formula; {advice}")


def at_values(result: Any, items: Sequence[str] | None) -> Any:
    """A formula, or each formula of a table, with the values of --at."""
    if not items or not isinstance(result, Formula | Table):
        return result
    if isinstance(result, Table):
        return Table({key: at_values(formula, items) for key, formula in result.items()}, result.heading)
    values = assignments(items, "--at", result._query.names)
    with blaming("--at"):
        return result.subs(values)


def answer(source: Sequence[str], question: Question, model: ModelOptions) -> Answer:
    """The quantity, still without the values of --at."""
    question = _checked(question)
    name, recipe = question.quantity, _recipe(question.quantity)
    if not recipe.about_a_system:
        if source or model != ModelOptions():
            raise ModelError(f"{name} is about no particular system; leave out MODEL and its options")
        return Answer(name, recipe.derive(None, question), None)
    system = read_system(source, model)
    if name in ("signature", "survival-signature", "min-paths", "min-cuts"):
        system = system.written_out(MOST_NAMED_UNITS)
    found = Answer(name, recipe.derive(system, question), system)
    if name == "survival-signature":
        return replace(found, types=list(_types(system, question).values()))
    return found if question.first is None else replace(found, most_sets=question.first)
