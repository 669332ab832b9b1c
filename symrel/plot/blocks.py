"""The layout of a reliability block diagram."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from symrel.model.dynamic_gates import Dependency, Rule, Spare
from symrel.model.spare_modules import DynamicTree
from symrel.model.structure import DynamicGate, Gate, Network, Node, Standby, all_of, bottom_up, key_of
from symrel.model.submodel import Submodel
from symrel.plot.dynamic_words import explanations, inscription
from symrel.plot.graphs import graph_key, graph_sketch
from symrel.plot.labels import value_in_unicode
from symrel.plot.sketch import Box, Sketch, Wire, component, labelled, wires, with_notes, with_tints

_GAP = 14.0  # This much bare wire lies between two blocks.
_ROW_GAP = 8.0
_WIDEST_ROW, _WIDEST_FAN = 680.0, 60.0
_CONTACT = Box("contact", (), 5, 5)
_MANY = 10**9  # A count stops here, since shared parts can double it at every level.


@dataclass(frozen=True)
class _Section:
    """A sketch whose wire enters at (0, 0) and leaves at (width, exit).

    A "series" or a "parallel" keeps its `members`, so that one inside another of its `kind` can join it.
    """

    sketch: Sketch
    width: float
    exit: float = 0
    kind: str | None = None
    members: Sequence["_Section"] = ()


def count_blocks(root: Node) -> int:
    """How many blocks the diagram would have, up to a billion. A shared part is drawn wherever it is used."""
    counts: dict[str | int, int] = {}
    for node in bottom_up(root):
        if isinstance(node, Gate):
            count = sum(counts[key_of(part)] for part in node.inputs)
            if len(node.inputs) < 2 and not _passes_on(node):  # A constant or a "not" is a block itself.
                count += 1
        elif isinstance(node, DynamicGate):
            count = sum(counts[key_of(part)] for part in node.inputs)
        elif isinstance(node, Submodel):
            count = counts[key_of(node.part)]
        else:
            count = len(node.labels) + len(node.links) if isinstance(node, Network) else 1
        counts[key_of(node)] = min(count, _MANY)
    return counts[key_of(root)]


def structure_sketch(root: Node, decimal: bool = False) -> tuple[Sketch, list[str]]:
    """The drawing of a structure that is small enough, and the sentences that explain it.

    `decimal` shows a value such as 9/10 as 0.9.
    """
    while isinstance(root, Gate) and _passes_on(root):
        root = root.inputs[0]
    if isinstance(root, Network):
        return graph_sketch(root), graph_key(root)
    top, rules = _without_rules(root)
    parts: dict[str | int, _Section] = {}
    for node in bottom_up(all_of([top, *rules]))[:-1]:
        inputs = [] if isinstance(node, str | Network) else [parts[key_of(part)] for part in node.inputs]
        if isinstance(node, DynamicGate):
            parts[id(node)] = _dynamic_gate(node, inputs, decimal)
        elif isinstance(node, Standby):
            parts[id(node)] = _switched(inputs, _standby_caption(node, decimal))
        else:
            parts[key_of(node)] = _section(node, inputs)
    whole = parts[key_of(top)]
    leads = wires([(-_GAP, 0), (0, 0)], [(whole.width, whole.exit), (whole.width + _GAP, whole.exit)])
    sketch = with_tints(_with_rules_below(whole.sketch + leads, [parts[id(rule)].sketch for rule in rules]))
    repeats = any(box.tint is not None for box in sketch.boxes)
    return sketch, [
        *(["Coloured blocks repeat: one name is one component."] if repeats else []),
        *explanations(root),
    ]


def _without_rules(root: Node) -> tuple[Node, Sequence[Rule]]:
    if not any(isinstance(node, Rule) for node in bottom_up(root)):
        return root, ()
    tree = DynamicTree.of(root)
    return tree.top, tree.rules


def _with_rules_below(sketch: Sketch, rules: Sequence[Sketch]) -> Sketch:
    """A rule is no path through the system, so each stands apart, in a frame."""
    left, _, _, y = sketch.bounds()
    x, y = left, y + _GAP
    for rule in rules:
        frame = _framed(rule)
        if x > left and x + frame.width > left + _WIDEST_ROW:
            x, y = left, sketch.bounds()[3] + _GAP
        sketch += frame.sketch.moved(x, y - frame.sketch.bounds()[1])
        x += frame.width + _GAP
    return sketch


def _dynamic_gate(gate: DynamicGate, parts: Sequence[_Section], decimal: bool) -> _Section:
    text = inscription(gate, decimal)
    if isinstance(gate, Spare):
        return _switched(parts, [text])
    return _dependency(parts[0], text, parts[1:]) if isinstance(gate, Dependency) else _vote(parts, text)


def _dependency(trigger: _Section, text: str, dependents: Sequence[_Section]) -> _Section:
    """The trigger leads to the gate, and an arrow from there to each dependent."""
    source = _row([trigger, _block(labelled(text, "vote"))])
    heights = [part.sketch.size()[1] + _ROW_GAP for part in dependents]
    sketch, y = source.sketch, source.exit - sum(heights) / 2
    x = source.width + min(2 * _GAP + sum(heights) / 8, _WIDEST_FAN)
    for part, height in zip(dependents, heights, strict=True):
        arrow = Wire(((source.width, source.exit), (x, y + height / 2)), arrow=True)
        sketch += Sketch(wires=(arrow,)) + part.sketch.moved(x, y + height / 2)
        y += height
    return _Section(sketch, sketch.bounds()[2])


def _passes_on(gate: Gate) -> bool:
    """Whether the gate only repeats its one input."""
    return gate.monotone and gate.low == len(gate.inputs) == 1 and not isinstance(gate, Standby)


def _section(node: Node, inputs: Sequence[_Section]) -> _Section:
    if isinstance(node, str):
        return _block(component(node))
    if isinstance(node, Network):
        return _framed(with_notes(graph_sketch(node), graph_key(node)))
    if isinstance(node, Submodel):
        return _copies(node, inputs[0])
    if not isinstance(node, Gate):
        return _block(labelled(node.name, "other"))
    if not inputs:
        return _block(labelled("always works" if node.low == 0 else "always failed", "other"))
    if _passes_on(node):
        return inputs[0]
    if node.monotone and node.low in (1, len(inputs)):
        return _group("parallel" if node.low == 1 else "series", inputs)
    if (node.low, node.high, len(inputs)) == (0, 0, 1):
        return _framed(with_notes(inputs[0].sketch, ["not"]))
    return _vote(inputs, f"{_votes_needed(node)} of {len(inputs)}")


def _group(kind: str, inputs: Sequence[_Section]) -> _Section:
    members = [member for part in inputs for member in (part.members if part.kind == kind else [part])]
    return replace(_series(members) if kind == "series" else _parallel(members), kind=kind, members=members)


def _votes_needed(gate: Gate) -> str:
    if gate.monotone:
        return str(gate.low) if gate.low else "0 or more"
    return f"exactly {gate.low}" if gate.low == gate.high else f"{gate.low} to {gate.high}"


def _copies(model: Submodel, part: _Section) -> _Section:
    """The first copy and the last. A part that is a structure is drawn in full once."""
    count = str(model.n) if model.n.is_Atom else f"({model.n})"
    if isinstance(model.part, str):
        first, last = (_block(labelled(f"{model.part}_{number}", "component")) for number in ("1", count))
    else:
        first, last = _framed(part.sketch), _block(labelled(f"copy {count}", "other"))
    units = [first, _block(labelled("…", "other")), last]
    if model.k == model.n:
        return _series(units)
    return _parallel(units) if model.k == 1 else _vote(units, f"{model.k} of {model.n}")


def _block(box: Box) -> _Section:
    return _Section(Sketch((box.at(box.width / 2, 0),)), box.width)


def _framed(inside: Sketch) -> _Section:
    """One block that holds a drawing of its own."""
    left, top, right, bottom = inside.bounds()
    frame = _block(Box("frame", (), right - left + 2 * _ROW_GAP, bottom - top + 2 * _ROW_GAP))
    return _Section(frame.sketch + inside.moved(_ROW_GAP - left, -(top + bottom) / 2), frame.width)


def _row(parts: Sequence[_Section]) -> _Section:
    sketch, x, y = parts[0].sketch, parts[0].width, parts[0].exit
    for part in parts[1:]:
        sketch += wires([(x, y), (x + _GAP, y)]) + part.sketch.moved(x + _GAP, y)
        x, y = x + _GAP + part.width, y + part.exit
    return _Section(sketch, x, y)


def _series(parts: Sequence[_Section]) -> _Section:
    """A long chain goes on in the next row, as text does."""
    rows: list[list[_Section]] = [[]]
    for part in parts:
        if rows[-1] and sum(other.width + _GAP for other in rows[-1]) + part.width > _WIDEST_ROW:
            rows.append([])
        rows[-1].append(part)
    return _row(parts) if len(rows) == 1 else _folded([_row(row) for row in rows])


def _folded(rows: Sequence[_Section]) -> _Section:
    """From the end of each row, the wire runs back along a lane below it to the start of the next."""
    first, *others = rows
    sketch = wires([(0, 0), (_GAP, 0)]) + first.sketch.moved(_GAP, 0)
    x, y = _GAP + first.width, first.exit
    for row in others:
        (_, _, _, bottom), (_, top, _, _) = sketch.bounds(), row.sketch.bounds()
        lane = bottom + _ROW_GAP
        level = lane + _ROW_GAP - top
        turn = x + _GAP / 2
        back = [(x, y), (turn, y), (turn, lane), (_GAP / 2, lane), (_GAP / 2, level), (_GAP, level)]
        sketch += wires(back) + row.sketch.moved(_GAP, level)
        x, y = _GAP + row.width, level + row.exit
    width = max(row.width for row in rows) + 2 * _GAP
    return _Section(sketch + wires([(x, y), (width, y)]), width, y)


def _branches(parts: Sequence[_Section]) -> tuple[_Section, list[float]]:
    """The parts one above another, joined on the left; and the heights at which they end on the right."""
    levels, bottom = [], 0.0
    for part in parts:
        _, top, _, own_bottom = part.sketch.bounds()
        levels.append(bottom - top)
        bottom += own_bottom - top + _ROW_GAP
    middle, width = (levels[0] + levels[-1]) / 2, max(part.width for part in parts) + 2 * _GAP
    sketch, ends = wires([(0, levels[0] - middle), (0, levels[-1] - middle)]), []
    for part, level in zip(parts, levels, strict=True):
        x, y = (width - part.width) / 2, level - middle
        ends.append(y + part.exit)
        sketch += part.sketch.moved(x, y)
        sketch += wires([(0, y), (x, y)], [(x + part.width, ends[-1]), (width, ends[-1])])
    return _Section(sketch, width), ends


def _parallel(parts: Sequence[_Section]) -> _Section:
    fork, ends = _branches(parts)
    rail = wires([(fork.width, ends[0]), (fork.width, ends[-1])])
    return _Section(fork.sketch + rail, fork.width, (ends[0] + ends[-1]) / 2)


def _switched(parts: Sequence[_Section], caption: Sequence[str]) -> _Section:
    """Each branch ends in a contact, and a switch stands on the first. The others are visibly open."""
    fork, ends = _branches(parts)
    x, y = fork.width + min(2 * _GAP + (ends[-1] - ends[0]) / 8, _WIDEST_FAN), (ends[0] + ends[-1]) / 2
    contacts = (*(_CONTACT.at(fork.width, end) for end in ends), _CONTACT.at(x, y))
    switch = Sketch(contacts, (Wire(((x, y), (fork.width, ends[0])), arrow=True),))
    drawing = with_notes(fork.sketch + switch, caption)
    # The caption may be wider than the branches, and the next block must not run into it.
    width = max(x + _GAP / 2, drawing.bounds()[2])
    return _Section(drawing + wires([(x, y), (width, y)]), width, y)


def _standby_caption(group: Standby, decimal: bool) -> list[str]:
    dormancy, switch = (value_in_unicode(x, decimal) for x in (group.dormancy, group.switch))
    kind = {0: "cold standby", 1: "hot standby"}.get(group.dormancy, f"standby, dormancy {dormancy}")
    return [kind] if group.switch == 1 else [kind, f"switch {switch}"]


def _vote(parts: Sequence[_Section], text: str) -> _Section:
    """Each branch has its own wire to the vote, since a shared rail would read as a parallel."""
    fork, ends = _branches(parts)
    vote = labelled(text, "vote")
    x, y = fork.width + min(_GAP + (ends[-1] - ends[0]) / 8, _WIDEST_FAN), (ends[0] + ends[-1]) / 2
    fan = wires(*([(fork.width, end), (x, y)] for end in ends))
    return _Section(fork.sketch + fan + Sketch((vote.at(x + vote.width / 2, y),)), x + vote.width, y)
