"""The layout of a reliability block diagram."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from symrel.model.identical import Identical
from symrel.model.structure import Gate, Network, Node, bottom_up, key_of
from symrel.plot.graphs import graph_key, graph_sketch
from symrel.plot.sketch import Box, Sketch, component, labelled, wires, with_notes

_GAP = 14.0  # along a wire
_ROW_GAP = 8.0
_WIDEST_ROW = 680.0
_MANY = 10**9  # shared subtrees can double the count at every level


@dataclass(frozen=True)
class _Part:
    """A sketch whose wire enters at (0, 0) and leaves at (width, exit)."""

    sketch: Sketch
    width: float
    exit: float = 0


def count_blocks(root: Node) -> int:
    """How many blocks the diagram would have, up to a billion. A shared part is drawn wherever it is used."""
    counts: dict[str | int, int] = {}
    for node in bottom_up(root):
        if isinstance(node, Gate):
            own = len(node.inputs) < 2 and not _passes_on(node)
            count = own + sum(counts[key_of(part)] for part in node.inputs)
        else:
            count = len(node.labels) + len(node.links) if isinstance(node, Network) else 1
        counts[key_of(node)] = min(count, _MANY)
    return counts[key_of(root)]


def structure_sketch(root: Node) -> tuple[Sketch, list[str]]:
    """The drawing of a structure that is small enough, and the sentences that explain it."""
    root = _merged(root)
    if isinstance(root, Network):
        return graph_sketch(root, {}), graph_key(root)
    tints = _repeats(root)
    parts: dict[str | int, _Part] = {}
    for node in bottom_up(root):
        inputs = [parts[key_of(part)] for part in node.inputs] if isinstance(node, Gate) else []
        parts[key_of(node)] = _part(node, inputs, tints)
    whole = parts[key_of(root)]
    leads = wires([(-_GAP, 0), (0, 0)], [(whole.width, whole.exit), (whole.width + _GAP, whole.exit)])
    return whole.sketch + leads, ["Coloured blocks repeat: one name is one component."] * bool(tints)


def _passes_on(gate: Gate) -> bool:
    return gate.monotone and gate.low == len(gate.inputs) == 1


def _kind(node: Node) -> str | None:
    if not isinstance(node, Gate) or not node.monotone or len(node.inputs) < 2:
        return None
    return "series" if node.low == len(node.inputs) else "parallel" if node.low == 1 else None


def _merged(root: Node) -> Node:
    """The structure without gates of one input, series within series, or parallels within parallels."""
    new: dict[str | int, Node] = {}
    for node in bottom_up(root):
        new[key_of(node)] = node
        if isinstance(node, Gate):
            new[key_of(node)] = _merged_gate(node, [new[key_of(part)] for part in node.inputs])
    return new[key_of(root)]


def _merged_gate(gate: Gate, inputs: Sequence[Node]) -> Node:
    if _passes_on(gate):
        return inputs[0]
    if not (kind := _kind(gate)):
        return Gate(gate.low, gate.high, tuple(inputs))
    flat: list[Node] = []
    for node in inputs:
        flat += node.inputs if isinstance(node, Gate) and _kind(node) == kind else [node]
    return Gate(len(flat) if kind == "series" else 1, len(flat), tuple(flat))


def _repeats(root: Node) -> dict[str, int]:
    """A number for each component that is drawn more than once."""
    uses: Counter[str] = Counter()
    stack = [root]
    while stack:
        node = stack.pop()
        if isinstance(node, str):
            uses[node] += 1
        else:
            stack.extend(reversed(node.inputs))
    return {name: number for number, name in enumerate(name for name in uses if uses[name] > 1)}


def _part(node: Node, inputs: Sequence[_Part], tints: Mapping[str, int]) -> _Part:
    if isinstance(node, str):
        return _block(component(node, tints))
    if isinstance(node, Network):
        return _framed(with_notes(graph_sketch(node, tints), graph_key(node)))
    if isinstance(node, Identical):
        return _family(node)
    if not isinstance(node, Gate):
        return _block(labelled(node.name, "other"))
    if not inputs:
        return _block(labelled("always works" if node.low == 0 else "always failed", "other"))
    if kind := _kind(node):
        return _series(inputs) if kind == "series" else _parallel(inputs)
    if (node.low, node.high, len(inputs)) == (0, 0, 1):
        return _framed(with_notes(inputs[0].sketch, ["not"]))
    return _vote(inputs, _vote_text(node))


def _vote_text(gate: Gate) -> str:
    size = len(gate.inputs)
    if gate.monotone:
        return f"{gate.low} of {size}" if gate.low else f"0 or more of {size}"
    return (
        f"exactly {gate.low} of {size}" if gate.low == gate.high else f"{gate.low} to {gate.high} of {size}"
    )


def _family(family: Identical) -> _Part:
    last = f"unit_{family.n}" if family.n.is_Atom else f"unit_({family.n})"
    units = [_block(box) for box in (component("unit_1", {}), labelled("…", "other"), component(last, {}))]
    if family.k == family.n:
        return _series(units)
    return _parallel(units) if family.k == 1 else _vote(units, f"{family.k} of {family.n}")


def _block(box: Box) -> _Part:
    return _Part(Sketch((box.at(box.width / 2, 0),)), box.width)


def _framed(inside: Sketch) -> _Part:
    """One block that holds a drawing of its own."""
    left, top, right, bottom = inside.bounds()
    frame = _block(Box("frame", (), right - left + 2 * _ROW_GAP, bottom - top + 2 * _ROW_GAP))
    return _Part(frame.sketch + inside.moved(_ROW_GAP - left, -(top + bottom) / 2), frame.width)


def _row(parts: Sequence[_Part]) -> _Part:
    sketch, x, y = parts[0].sketch, parts[0].width, parts[0].exit
    for part in parts[1:]:
        sketch += wires([(x, y), (x + _GAP, y)]) + part.sketch.moved(x + _GAP, y)
        x, y = x + _GAP + part.width, y + part.exit
    return _Part(sketch, x, y)


def _series(parts: Sequence[_Part]) -> _Part:
    """A long chain goes on in the next row, as text does."""
    rows: list[list[_Part]] = [[]]
    for part in parts:
        if rows[-1] and sum(other.width + _GAP for other in rows[-1]) + part.width > _WIDEST_ROW:
            rows.append([])
        rows[-1].append(part)
    return _row(parts) if len(rows) == 1 else _folded([_row(row) for row in rows])


def _folded(rows: Sequence[_Part]) -> _Part:
    first, *others = rows
    sketch = wires([(0, 0), (_GAP, 0)]) + first.sketch.moved(_GAP, 0)
    x, y = _GAP + first.width, first.exit
    for row in others:
        lane = sketch.bounds()[3] + _ROW_GAP
        level = lane + _ROW_GAP - row.sketch.bounds()[1]
        turn = x + _GAP / 2
        back = [(x, y), (turn, y), (turn, lane), (_GAP / 2, lane), (_GAP / 2, level), (_GAP, level)]
        sketch += wires(back) + row.sketch.moved(_GAP, level)
        x, y = _GAP + row.width, level + row.exit
    width = max(row.width for row in rows) + 2 * _GAP
    return _Part(sketch + wires([(x, y), (width, y)]), width, y)


def _branches(parts: Sequence[_Part]) -> tuple[_Part, list[float]]:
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
    return _Part(sketch, width), ends


def _parallel(parts: Sequence[_Part]) -> _Part:
    fork, ends = _branches(parts)
    rail = wires([(fork.width, ends[0]), (fork.width, ends[-1])])
    return _Part(fork.sketch + rail, fork.width, (ends[0] + ends[-1]) / 2)


def _vote(parts: Sequence[_Part], text: str) -> _Part:
    """Each branch has its own wire to the vote, since a shared rail would read as a parallel."""
    fork, ends = _branches(parts)
    vote = labelled(text, "vote")
    x, y = fork.width + min(_GAP + (ends[-1] - ends[0]) / 8, 60), (ends[0] + ends[-1]) / 2
    fan = wires(*([(fork.width, end), (x, y)] for end in ends))
    return _Part(fork.sketch + fan + Sketch((vote.at(x + vote.width / 2, y),)), x + vote.width, y)
