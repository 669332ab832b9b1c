"""A structure and its laws in words, for people to read."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping

from sympy import Expr

from symrel.algebra.notation import decimal_text
from symrel.laws.law import Law
from symrel.model.structure import BlackBox, DynamicGate, Gate, Network, Node, Standby, bottom_up, key_of

_LONGEST = 200
MOST_LAWS_SHOWN = 8


def describe(root: Node) -> str:
    """Structure text, cut short when it is long."""
    texts: dict[str | int, str] = {}
    for node in bottom_up(root):
        if isinstance(node, str):
            text = node if re.fullmatch(r"\w+", node) else json.dumps(node, ensure_ascii=False)
        elif isinstance(node, Network):
            ends = [node.labels[index] for index in node.terminals]
            joined = f"{len(ends)} terminals" if len(ends) > 4 else "terminals " + ", ".join(ends)
            text = f"network({len(node.labels)} nodes, {len(node.links)} links, {joined})"
        elif isinstance(node, BlackBox):
            text = str(node)
        elif isinstance(node, DynamicGate):
            text = _dynamic_gate(node, [texts[key_of(part)] for part in node.inputs[:_LONGEST]])
        else:
            text = _gate(node, [texts[key_of(part)] for part in node.inputs[:_LONGEST]])
        texts[key_of(node)] = text if len(text) <= _LONGEST else text[: _LONGEST - 4] + " ..."
    return texts[key_of(root)]


def users_of_each_law(laws: Mapping[str, Law], names: Iterable[str]) -> dict[Law, list[str]]:
    users: dict[Law, list[str]] = {}
    for name in names:
        if name in laws:
            users.setdefault(laws[name], []).append(name)
    return users


def describe_laws(laws: Mapping[str, Law], components: int) -> list[str]:
    """A line for each of the first laws, with the components that have it."""
    users, lines = users_of_each_law(laws, laws), []
    for law, names in list(users.items())[:MOST_LAWS_SHOWN]:
        some = ", ".join(names if len(names) <= 4 else [*names[:4], "..."])
        lines.append(f"{'each' if len(names) == components else some}: {law.summary()}")
    if len(users) > MOST_LAWS_SHOWN:
        lines.append(f"and {len(users) - MOST_LAWS_SHOWN} more laws")
    return lines


def _gate(gate: Gate, parts: list[str]) -> str:
    if not parts:
        return "works" if gate.low == 0 else "failed"
    if isinstance(gate, Standby):
        usual = {"dormancy": (gate.dormancy, 0), "switch": (gate.switch, 1)}
        values = [f"{name}={_value(value)}" for name, (value, default) in usual.items() if value != default]
        return f"standby({', '.join([*parts, *values])})"
    if _infix(gate):
        terms = [
            f"({text})" if _infix(node) else text for text, node in zip(parts, gate.inputs, strict=False)
        ]
        return (" | " if gate.low == 1 else " & ").join(terms)
    if gate.monotone:
        return parts[0] if len(parts) == gate.low == 1 else f"k_of_n({', '.join([str(gate.low), *parts])})"
    return f"not({parts[0]})" if len(parts) == 1 else f"between({gate.low}, {gate.high}, {', '.join(parts)})"


def _dynamic_gate(gate: DynamicGate, parts: list[str]) -> str:
    keywords = ["exclusive=true"] if gate.exclusive else []
    if gate.keyword and gate.value != gate.usual:
        keywords.append(f"{gate.keyword}={_value(gate.value)}")
    return f"{gate.name}({', '.join([*parts, *keywords])})"


def _value(value: Expr) -> str:
    """A value as structure text reads it: exactly, and in quotes if it is a formula."""
    if value.is_Rational:
        return decimal_text(value) or str(value)
    text = str(value)
    return text if re.fullmatch(r"\w+", text) else f'"{text}"'


def _infix(node: Node) -> bool:
    return (
        isinstance(node, Gate)
        and not isinstance(node, Standby)
        and node.monotone
        and len(node.inputs) > 1
        and node.low in (1, len(node.inputs))
    )
