"""Between OxiDD's managers and diagrams as arrays."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from symrel.engine.diagram import Diagram

_NO_ROWS = np.zeros((0, 4), np.int32)


def new_manager(kind: Any, variables: int, nodes: int) -> Any:
    """A manager of OxiDD's with room for this many nodes.

    Its cache grows with it, since with one far smaller than the diagram an operation takes exponential time.
    """
    manager = kind(nodes, max(nodes // 16, min(nodes // 2, 2**18)), threads=1)
    manager.add_vars(variables)
    return manager


def to_arrays(function: Any) -> Diagram:
    """Read a BDD or a ZDD out through a DDDMP file, which is far quicker than node by node.

    After its header, the file has a line "number variable high low" for each node, numbered from 1. The one
    or two leaves come first, with a letter for their variable: T and B are the 1 of a BDD and of a ZDD.
    """
    with tempfile.TemporaryDirectory(prefix="symrel") as folder:
        path = Path(folder, "diagram")
        function.manager.export_dddmp(path, [function], ascii=True)
        with path.open("rb") as file:
            header = {}
            while (fields := file.readline().split())[0] != b".nodes":
                header[fields[0]] = fields[1:]
            count = int(header[b".nnodes"][0])
            first_lines = [file.readline().split() for _ in range(min(count, 2))]
            leaves = [int(fields[1] in (b"T", b"B")) for fields in first_lines if not fields[1].isdigit()]
        inner, skipped = count - len(leaves), len(header) + 1 + len(leaves)
        rows = np.loadtxt(path, np.int32, skiprows=skipped, max_rows=inner, ndmin=2) if inner else _NO_ROWS
    ids, variable, high, low = rows.T
    level = np.array(header.get(b".ids", []), np.int32)[variable]
    order = np.argsort(-level, kind="stable")
    number = np.empty(count + 1, np.int32)
    number[1 : len(leaves) + 1] = leaves
    number[ids[order]] = np.arange(2, inner + 2)
    root = int(number[int(header[b".rootids"][0])])
    return Diagram((0, 1), level[order], number[high[order]], number[low[order]], root)


def from_arrays(diagram: Diagram, manager: Any, variables: list[Any]) -> Any:
    """A Boolean diagram as a function in a manager, with a function in place of each variable."""
    nodes = [manager.false(), manager.true()]
    for level, high, low in diagram.rows():
        nodes.append(variables[level].ite(nodes[high], nodes[low]))
    return nodes[diagram.root]
