"""Whether a structure works in one state of its components."""

from collections.abc import Sequence

from symrel.engine.diagram import Diagram
from symrel.engine.frontier import network_diagram
from symrel.model.structure import Gate, Network, Node, Standby, bottom_up, key_of


class Outcomes:
    """The components come in the order of their first appearance, and the standbys in the order given."""

    def __init__(self, root: Node, standbys: Sequence[Standby]) -> None:
        nodes = bottom_up(root)
        self._inner = [node for node in nodes if not isinstance(node, str)]
        ordered = [*(node for node in nodes if isinstance(node, str)), *self._inner]
        place = {key_of(node): number for number, node in enumerate(ordered)}
        self._root = place[key_of(root)]
        self._standbys = {id(standby): number for number, standby in enumerate(standbys)}
        self._diagrams: dict[int, Diagram] = {}
        self._inputs: dict[int, list[int]] = {}
        for node in self._inner:
            inputs: Sequence[Node] = node.inputs
            if isinstance(node, Network):
                inputs, self._diagrams[id(node)] = network_diagram(node)
            self._inputs[id(node)] = [place[key_of(part)] for part in inputs]

    def _values(self, working: Sequence[bool], running: Sequence[bool]) -> list[bool]:
        values = list(working)
        for node in self._inner:
            inputs = [values[place] for place in self._inputs[id(node)]]
            if id(node) in self._standbys:
                values.append(running[self._standbys[id(node)]])
            elif isinstance(node, Gate):
                values.append(node.low <= sum(inputs) <= node.high)
            else:
                values.append(_follow(self._diagrams[id(node)], inputs))
        return values

    def of_whole(self, working: Sequence[bool], running: Sequence[bool]) -> bool:
        """`running` says, for each standby, whether one of its parts runs."""
        return self._values(working, running)[self._root]

    def of_parts(self, working: Sequence[bool]) -> list[list[bool]]:
        """For each standby, which of its parts work. No standby lies in such a part."""
        values = self._values(working, [False] * len(self._standbys)) if self._standbys else []
        return [[values[place] for place in self._inputs[standby]] for standby in self._standbys]


def _follow(diagram: Diagram, inputs: Sequence[bool]) -> bool:
    node = diagram.root
    while (row := node - len(diagram.leaves)) >= 0:
        node = int(diagram.high[row] if inputs[diagram.level[row]] else diagram.low[row])
    return bool(diagram.leaves[node])
