"""The common-cause groups of an Open-PSA model, as the groups of a System."""

import re
from collections.abc import Mapping

import sympy
from sympy import Expr

from symrel.algebra.conditions import PROBABILITY, SLACK, Condition
from symrel.errors import ModelError, TooLargeError, unknown
from symrel.formats.openpsa_names import CcfGroup, Definition
from symrel.formats.openpsa_values import Expressions
from symrel.model.common_causes import CauseGroup
from symrel.model.structure import Node, all_of, at_least, components_of

_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi_per_event"}


def cause_group(group: CcfGroup, expressions: Expressions) -> CauseGroup:
    """The group with its factors computed. They split the members' probability of failure."""
    element, members = group.element, tuple(member.name for member in group.members)
    if (name := element.need("model")) not in _MODELS:
        raise element.error(unknown("common-cause model", name, _MODELS))
    subject = f"common-cause group {group.name!r}"
    if len(members) < 2 or not group.factors:
        raise element.error(f"{subject} needs two or more members, and at least one factor")
    model = _MODELS[name]
    levels = range({"beta": len(members), "mgl": 2}.get(model, 1), len(members) + 1)
    factors = [_value(factor, expressions) for factor in _by_level(group, levels)]
    if len(factors) < len(levels):
        element.source.note("the factors of the levels above the last that is given are 0", group.name)
        factors += [sympy.S.Zero] * (len(levels) - len(factors))
    try:
        with element.source.at(element.line, subject):
            if model == "alpha":
                factors = _normalised(factors, group)
            return CauseGroup(members, model, tuple(factors), splits_probability=True)
    except TooLargeError as error:
        raise TooLargeError(f"{element.source.name}, line {element.line}: {subject}: {error}") from None


def _by_level(group: CcfGroup, levels: range) -> list[Definition]:
    """The factors from the lowest level up. One without a level follows the one before it, as in SCRAM."""
    found: dict[int, Definition] = {}
    level = levels.start - 1
    for factor in group.factors:
        text = factor.element.attributes.get("level", str(level + 1)).strip()
        if not re.fullmatch(r"\+?[0-9]{1,9}", text) or (level := int(text)) not in levels:
            wanted = (
                f"the levels {levels[0]} to {levels[-1]}" if levels[1:] else f"only the level {levels[0]}"
            )
            raise factor.element.error(
                f"{group.name!r} has {len(group.members)} members, so its model "
                f"has {wanted}, and not {text[:40]!r}"
            )
        if found.setdefault(level, factor) is not factor:
            raise factor.element.error(f"{group.name!r} has two factors for the level {level}")
    if missing := [level for level in range(levels.start, max(found)) if level not in found]:
        raise group.element.error(f"{group.name!r} has no factor for the level {missing[0]}")
    return [found[level] for level in sorted(found)]


def _value(factor: Definition, expressions: Expressions) -> Expr:
    value = expressions.value_of(factor)
    with factor.element.source.at(factor.element.line, f"common-cause group {factor.name!r}"):
        if value.free_symbols:
            raise ModelError("a factor cannot depend on the mission time")
        Condition(value, PROBABILITY, "a factor").check()
    return value


def _normalised(alphas: list[Expr], group: CcfGroup) -> list[Expr]:
    """The shares depend only on the ratios of the alpha factors, so dividing by their sum changes nothing."""
    if (total := sympy.Add(*alphas)) == 0:
        raise ModelError("its alpha factors are all 0")
    if abs(total - 1) > SLACK:
        group.element.source.note("alpha factors that do not sum to 1 are divided by their sum", group.name)
    return [alpha / total for alpha in alphas]


def under_top(top: Node, groups: Mapping[CcfGroup, CauseGroup]) -> tuple[Node, tuple[CauseGroup, ...]]:
    """The tree with every member of the groups that it uses, and those groups.

    The shares depend on the size of a group, so a member that the tree does not use stays a component.
    """
    used = set(components_of(top))
    kept = {group: causes for group, causes in groups.items() if not used.isdisjoint(causes.members)}
    idle: list[str] = []
    for group, causes in kept.items():
        source = group.element.source
        if unused := [name for name in causes.members if name not in used]:
            source.note("these events count only as members of their common-cause groups", *unused)
            idle += unused
        if causes.model == "phi_per_event":
            source.note(
                "a phi factor is the share of each single event of its level, as in SCRAM, and not of all "
                "those events together",
                group.name,
            )
    return all_of([top, at_least(0, idle)]) if idle else top, tuple(kept.values())
