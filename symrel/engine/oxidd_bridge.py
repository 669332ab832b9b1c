"""Between OxiDD's managers and diagrams as arrays."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from symrel.engine.diagram import Diagram


def new_manager(kind: Any, variables: int, nodes: int) -> Any:
    # With a cache far smaller than the diagram, one operation can take exponential time.
    manager = kind(nodes, max(nodes // 16, min(nodes // 2, 1 << 18)), 1)
    manager.add_vars(variables)
    return manager


def to_arrays(function: Any) -> Diagram:
    """Read a BDD or a ZDD out through a DDDMP file, which is far quicker than node by node."""
    with tempfile.TemporaryDirectory(prefix="symrel") as folder:
        path = Path(folder, "diagram")
        function.manager.export_dddmp(path, [function], ascii=True)
        with path.open("rb") as file:
            header = {}
            while (fields := file.readline().split())[0] != b".nodes":
                header[fields[0]] = fields[1:]
            count = int(header[b".nnodes"][0])
            # The leaves come first. False and the empty family are 0; true and {{}} are 1.
            leaves = [int(file.readline().split()[1] in (b"T", b"B")) for _ in range(min(count, 1))]
            mark = file.tell()
            fields = file.readline().split()
            if len(fields) == 4 and not fields[1].isdigit():
                leaves.append(1 - leaves[0])
            else:
                file.seek(mark)
            inner = count - len(leaves)
            rows = (
                np.loadtxt(file, np.int32, max_rows=inner, ndmin=2) if inner else np.zeros((0, 4), np.int32)
            )
    level = np.array(header.get(b".ids", []), np.int32)[rows[:, 1]]
    order = np.argsort(-level, kind="stable")
    number = np.empty(count + 1, np.int32)
    number[1 : len(leaves) + 1] = leaves
    number[rows[order, 0]] = np.arange(2, inner + 2)
    root = int(number[int(header[b".rootids"][0])])
    return Diagram((0, 1), level[order], number[rows[order, 2]], number[rows[order, 3]], root)


def from_arrays(diagram: Diagram, manager: Any, variables: list[Any]) -> Any:
    """A Boolean diagram as a function in a manager, with a function in place of each variable."""
    nodes = [manager.false(), manager.true()]
    for level, high, low in zip(
        diagram.level.tolist(), diagram.high.tolist(), diagram.low.tolist(), strict=True
    ):
        nodes.append(variables[level].ite(nodes[high], nodes[low]))
    return nodes[diagram.root]
