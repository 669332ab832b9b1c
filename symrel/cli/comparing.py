"""What `compare` does."""

import json
import sys
from collections.abc import Sequence
from dataclasses import replace

import symrel as sr
from symrel.cli.options import ModelOptions, Question
from symrel.cli.quantities import answer, no_single_formula
from symrel.cli.reading import assignments, blaming, names_in, read_system
from symrel.cli.running import REFUTED
from symrel.errors import ModelError, TooLargeError, unknown
from symrel.formula import Formula


def compare_models(
    sources: Sequence[str], question: Question, model: ModelOptions, time_limit: float, to: str
) -> int:
    """Print the comparison, and return the exit status."""
    if to not in ("text", "json"):
        raise ModelError(unknown("format", to, ("text", "json")))
    with model.limits():
        pairs = zip(sources, _options_of_each(sources, model), strict=True)
        formulas = _at_values([_formula(source, question, own) for source, own in pairs], question.at)
        found = sr.compare(*formulas, time_limit=time_limit)
        for which, formula in zip(("first", "second"), formulas, strict=True):
            try:
                print(f"the {which} formula {(verdict := formula.verify())}", file=sys.stderr)
            except TooLargeError as error:
                print(f"the {which} formula is NOT VERIFIED: {error}", file=sys.stderr)
                continue
            if not verdict.holds:
                print("symrel: the result is withheld; please report this as a bug", file=sys.stderr)
                return REFUTED
    print(json.dumps(found.as_dict(), indent=2, ensure_ascii=False) if to == "json" else found)
    return 0


def _formula(source: str, question: Question, model: ModelOptions) -> Formula:
    result = answer([source], question, model).result
    if not isinstance(result, Formula):
        raise no_single_formula(question)
    return result


def _options_of_each(sources: Sequence[str], model: ModelOptions) -> list[ModelOptions]:
    """Each model gets the laws of its own components. A name that neither has goes to both, to fail."""
    bare = replace(model, given=None, selective=False, failure_order=None)
    systems = [read_system([source], bare) for source in sources]
    components = [set(system.components) for system in systems]
    known, given = set().union(*components), [list[str]() for _ in sources]
    for item in model.given or ():
        for own, items in zip(components, given, strict=True):
            if "=" not in item:
                items.append(item)
                continue
            ((names, law),) = assignments([item], "--given", known).items()
            items += [
                f"{name}={law}" for name in names_in([names], known) if name in own or name not in known
            ]
    options = [replace(model, given=items or None) for items in given]
    if not any(system.dynamic_gates for system in systems):
        return options
    # A static model may stand beside a dynamic one that needs an order.
    pairs = zip(options, systems, strict=True)
    return [own if system.dynamic_gates else replace(own, failure_order=None) for own, system in pairs]


def _at_values(formulas: list[Formula], items: Sequence[str] | None) -> list[Formula]:
    known = set().union(*(formula._query.names for formula in formulas))
    values = assignments(items, "--at", known)
    with blaming("--at"):
        return [
            formula.subs(
                {x: value for x, value in values.items() if x in formula._query.names or x not in known}
            )
            for formula in formulas
        ]
