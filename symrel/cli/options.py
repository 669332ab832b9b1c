"""The groups of options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, is_dataclass
from typing import Annotated, Any

from typer import Option

from symrel.settings import limits


def option(metavar: str, text: str, *flags: str) -> Any:
    return Option(*flags, metavar=metavar, help=text, show_default=False)


@dataclass(frozen=True)
class ModelOptions:
    """The options that say more about the system."""

    each: Annotated[
        str | None, option("LAW", "The law of every component: 0.9, p, weibull(scale=a, shape=b), ...")
    ] = None
    given: Annotated[
        list[str] | None, option("NAME=LAW", "One component's law, or a CSV table of laws. Repeatable.")
    ] = None
    symbolic: Annotated[bool, Option("--symbolic", help="Leave out the laws that the file gives.")] = False
    selective: Annotated[
        bool, Option("--selective", help="Take components with the same mixture from one group.")
    ] = False
    common_load: Annotated[str | None, option("R", "The correlation of the safety margins.")] = None
    common_cause: Annotated[
        list[str] | None,
        option("A,B:FACTORS", "A group: 'a,b: beta=0.1', or mgl=[...], alpha=[...], phi=[...]. Repeatable."),
    ] = None
    cause_events: Annotated[
        bool, Option("--cause-events", help="Take the events of common causes as the components.")
    ] = False
    crews: Annotated[int | None, option("N", "How many crews the repairable components share.")] = None
    failure_order: Annotated[
        list[str] | None, option("A,B", "In a dynamic tree, the order of failures that are due at once.")
    ] = None
    top: Annotated[str | None, option("GATE", "A fault tree's top event.")] = None
    terminals: Annotated[list[str] | None, option("A,B", "A network's terminals, or all.")] = None
    failing: Annotated[str | None, option("WHAT", "What fails in a network: links, nodes or both.")] = None
    directed: Annotated[
        bool | None, Option("--directed/--undirected", help="Whether links are one-way.", show_default=False)
    ] = None
    encoding: Annotated[str | None, option("NAME", "The files' encoding, if their bytes do not tell.")] = None
    max_nodes: Annotated[int | None, option("N", "The limit on a decision diagram.")] = None
    max_terms: Annotated[int | None, option("N", "The limit on a written formula.")] = None
    max_states: Annotated[int | None, option("N", "The limit on a Markov chain.")] = None

    def limits(self) -> AbstractContextManager[None]:
        """The context in which the --max options hold."""
        return limits(nodes=self.max_nodes, terms=self.max_terms, states=self.max_states)


@dataclass(frozen=True)
class Question:
    """The options that say what to derive."""

    quantity: Annotated[
        str, option("QUANTITY", "What to derive; the reliability if left out.", "--quantity", "-q")
    ] = "reliability"
    at: Annotated[list[str] | None, option("NAME=VALUE", "A parameter's value. Repeatable.")] = None
    steady: Annotated[
        bool | None,
        Option("--steady", help="The long run of an availability, its importances and gains, or a state."),
    ] = None
    state: Annotated[str | None, option("NAME", "For state-probability.")] = None
    component: Annotated[
        list[str] | None,
        option("A,B", "For derivative, redundancy-gain and importance.", "--component", "--components", "-c"),
    ] = None
    order: Annotated[
        str | None, option("K", "The order of a gain or a moment; the highest for derivatives.")
    ] = None
    increment: Annotated[
        list[str] | None, option("[NAME=]VALUE", "For quality-gain: one for all, or one for each name.")
    ] = None
    measure: Annotated[str | None, option("NAME", "For importance; birnbaum if left out.")] = None
    reliability: Annotated[str | None, option("LEVEL", "For life; 0.9 if left out.")] = None
    age: Annotated[
        str | None, option("TIME", "For conditional-reliability: the age that it has reached.")
    ] = None
    type: Annotated[list[str] | None, option("NAME=A,B", "For survival-signature. Repeatable.")] = None
    first: Annotated[int | None, option("N", "For min-paths and min-cuts: how many to list (100).")] = None
    budget: Annotated[str | None, option("AMOUNT", "For best-duplication.")] = None
    cost: Annotated[list[str] | None, option("NAME=AMOUNT", "For best-duplication; 1 if left out.")] = None
    n: Annotated[int | None, option("N", "For the doubling rule: the number of elements (2).", "--n")] = None


@dataclass(frozen=True)
class Approximation:
    """The options that put an approximation in the place of the exact formula."""

    series: Annotated[str | None, option("NAME", "Give the series in this parameter.")] = None
    below: Annotated[int | None, option("K", "For --series: keep the terms below this power (4).")] = None
    leading: Annotated[
        list[str] | None, option("A,B", "Give the leading term as these parameters become small together.")
    ] = None
    about: Annotated[
        str | None, option("POINT", "For --series and --leading: 0 if left out; oo for infinity.")
    ] = None


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass argument as options of their own."""
    own = inspect.signature(command).parameters
    groups = {
        name: inspect.signature(parameter.annotation).parameters
        for name, parameter in own.items()
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation)
    }
    flat = [part for name, parameter in own.items() for part in groups.get(name, {name: parameter}).values()]

    @functools.wraps(command)
    def flattened(**values: Any) -> None:
        for name, fields in groups.items():
            values[name] = own[name].annotation(**{field: values.pop(field) for field in fields})
        command(**values)

    signature = inspect.Signature([part.replace(kind=part.KEYWORD_ONLY) for part in flat])
    vars(flattened)["__signature__"] = signature
    flattened.__annotations__ = {part.name: part.annotation for part in flat}
    return flattened
