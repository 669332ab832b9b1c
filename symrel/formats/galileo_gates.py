"""The gates of the Galileo format."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from sympy import Expr, S

from symrel.errors import ModelError, unknown
from symrel.formats.fault_gates import some_fail
from symrel.formats.source import Source
from symrel.model.dynamic_gates import Dependency, InSequence, Mutex, PriorityAnd, PriorityOr, Rule, Spare
from symrel.model.structure import DynamicGate, Node

_VOTE = re.compile(r"vot(?P<votes>[0-9]{1,9})|(?P<k>[0-9]{1,9})of(?P<n>[0-9]{1,9})")
_PRIORITY = re.compile(r"(?P<kind>pand|por)(?:-incl|<=|(?P<exclusive>-excl|<))?")
_DYNAMIC: Mapping[str, type[DynamicGate]] = {
    **dict.fromkeys(("csp", "wsp", "hsp", "spare"), Spare),
    **dict.fromkeys(("fdep", "pdep"), Dependency),
    "pand": PriorityAnd,
    "por": PriorityOr,
    "seq": InSequence,
    "mutex": Mutex,
}
# These belong to the maintenance models of DFTCalc, and to tools that give `sand` meanings of their own.
_UNSUPPORTED = re.compile(r"(sand|rdep|ru|fcfs|[0-9]*insp|[0-9]*rep)(?![a-z]).*")
_TYPES = "and, or, votK, KofN, pand, por, csp, wsp, hsp, spare, fdep, pdep=P, seq and mutex"


class GateStatement(NamedTuple):
    """A gate as the file gives it. It is `dynamic`, or else fails with `threshold` of its inputs."""

    word: str
    inputs: tuple[str, ...]
    threshold: int = 0
    dynamic: type[DynamicGate] | None = None
    value: Expr = S.One
    exclusive: bool = False

    def node(self, name: str, nodes: Mapping[str, Node], source: Source) -> Node:
        """The gate over the nodes of its inputs. As in Storm, a rule that is listed there is no input."""
        parts = [nodes[x] for x in self.inputs if not isinstance(nodes[x], Rule)]
        if rules := [x for x in self.inputs if isinstance(nodes[x], Rule)]:
            if self.dynamic and issubclass(self.dynamic, Rule):
                raise ModelError(f"its input {rules[0]!r} has no output")
            if not parts:
                raise ModelError("none of its inputs has an output")
            source.note(
                "these gates have no output, as in Storm, and so are no input of the gate above", *rules
            )
        if self.dynamic:
            return self.dynamic(tuple(parts), self.value, self.exclusive, name)
        return some_fail(len(parts) if self.word == "and" else self.threshold, None, parts)


def is_gate_type(word: str) -> bool:
    """Whether a word before an equals sign is that of a gate, as in pdep=0.2, and no attribute."""
    return word.lower() in (*_DYNAMIC, "pand<", "por<") or bool(_UNSUPPORTED.fullmatch(word.lower()))


def read_gate(
    words: Sequence[str], defined: Collection[str], probability: Callable[[str], Expr]
) -> GateStatement:
    """The gate of the words after its name. One that makes no sense is refused."""
    kind, value, inputs = words[0].lower(), S.One, list(words[1:])
    if _UNSUPPORTED.fullmatch(kind):
        raise ModelError(f"{kind} is a gate that symrel does not support; it reads {_TYPES}")
    if kind.endswith("<") and inputs[:1] == ["="]:
        kind, inputs = kind + "=", inputs[1:]
    if kind == "pdep":
        if inputs[:1] != ["="] or len(inputs) < 2:
            raise ModelError("pdep needs its probability, as in pdep=0.2")
        value, inputs = probability(inputs[1]), inputs[2:]
    priority, vote = _PRIORITY.fullmatch(kind), _VOTE.fullmatch(kind)
    dynamic = _DYNAMIC.get(priority["kind"] if priority else kind)
    if not (dynamic or vote or kind in ("and", "or")):
        raise ModelError(f"unknown gate type {kind!r}; the gates are {_TYPES}")
    _require_inputs(inputs, defined, may_repeat=not vote)
    if dynamic:
        return GateStatement(kind, tuple(inputs), 0, dynamic, value, bool(priority and priority["exclusive"]))
    if vote and vote["n"] and int(vote["n"]) != len(inputs):
        raise ModelError(f"{kind} needs {vote['n']} inputs, not {len(inputs)}")
    return GateStatement(kind, tuple(dict.fromkeys(inputs)), int(vote["votes"] or vote["k"]) if vote else 1)


def _require_inputs(inputs: Sequence[str], defined: Collection[str], may_repeat: bool) -> None:
    if not inputs:
        raise ModelError("it has no inputs")
    if "=" in inputs or any(word in inputs and word not in defined for word in ("and", "or", *_DYNAMIC)):
        raise ModelError("a semicolon is missing after its inputs")
    for name, count in Counter(inputs).items():
        if name not in defined:
            raise ModelError(unknown("event", name, defined))
        if count > 1 and not may_repeat:
            raise ModelError(f"it repeats {name!r}, which may count once or {count} times")
