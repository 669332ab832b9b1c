"""Holding minimal sets and signatures against the structure as it was defined."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction

from symrel.errors import TooLargeError
from symrel.model.structure import Node, bottom_up
from symrel.verify.states import MOST_ENUMERATED, TruthTable, working
from symrel.verify.verdict import Verdict

_MOST_COUNTED = 16
_DRAWS, _ROWS = 4_000, 12


def verify_minimal_sets(structure: Node, sets: Sequence[frozenset[str]], count: int, cuts: bool) -> Verdict:
    """`sets` are some or all of the `count` minimal cuts, or paths."""
    nodes = bottom_up(structure)
    components = [node for node in nodes if isinstance(node, str)]
    for names in sets:
        # State 0 has the whole set, and state i has it without its i-th member. For a cut all is reversed.
        every = (2 << len(names)) - 1
        reverse = every if cuts else 0
        member = {name: every ^ (2 << index) for index, name in enumerate(names)}
        states = {name: member.get(name, 0) ^ reverse for name in components}
        if working(nodes, states, every) ^ reverse != 1:
            return Verdict(False, "proof", f"{{{', '.join(sorted(names))}}} is no minimal set")
    if len(set(sets)) < len(sets):
        return Verdict(False, "proof", "a set is listed twice")
    if len(components) > MOST_ENUMERATED:
        if not sets:
            raise TooLargeError("the system is too large to count its sets again")
        return Verdict(True, "sampled", "each listed set is minimal by definition; the count is not checked")
    true = TruthTable.of(structure).minimal(cuts).bit_count()
    if true != count:
        return Verdict(False, "proof", f"there are {true:,} minimal sets, not {count:,}")
    states_text = f"all {2 ** len(components):,} states"
    return Verdict(True, "proof", f"each listed set is minimal, and {states_text} give the same count")


def verify_signature(structure: Node, components: Sequence[str], signature: Sequence[Fraction]) -> Verdict:
    """With some components left the system works, unless an earlier failure was the fatal one."""
    size = len(signature)
    table = {(left,): 1 - sum(signature[: size - left], Fraction()) for left in range(size + 1)}
    return verify_survival_signature(structure, [components], dict(table.items()))


def verify_survival_signature(
    structure: Node, types: Sequence[Sequence[str]], table: Mapping[tuple[int, ...], Fraction]
) -> Verdict:
    if sum(map(len, types)) > _MOST_COUNTED:
        return _simulated(structure, types, table)
    truth = TruthTable.of(structure)
    masks = [sum(1 << truth.names.index(name) for name in names) for names in types]
    works = (state for state, bit in enumerate(reversed(f"{truth.bits:b}")) if bit == "1")
    counts = Counter(tuple((state & mask).bit_count() for mask in masks) for state in works)
    for row, share in table.items():
        if share * math.prod(map(math.comb, map(len, types), row)) != counts[row]:
            return Verdict(False, "proof", f"the entry for {row} working disagrees with the definition")
    return Verdict(True, "proof", f"it equals the count over all {2 ** len(truth.names):,} states")


def _simulated(
    structure: Node, types: Sequence[Sequence[str]], table: Mapping[tuple[int, ...], Fraction]
) -> Verdict:
    draw, nodes = random.Random(0), bottom_up(structure)
    rows = sorted(table, key=lambda row: abs(table[row] - Fraction(1, 2)))[:_ROWS]
    for row in rows:
        states = {name: 0 for names in types for name in names}
        for index in range(_DRAWS):
            for names, count in zip(types, row, strict=True):
                for name in draw.sample(names, count):
                    states[name] |= 1 << index
        seen, share = working(nodes, states, (1 << _DRAWS) - 1).bit_count(), float(table[row])
        # Six standard deviations are allowed, and a few more where the count is too small to be normal.
        allowed = 6 * math.sqrt(_DRAWS * share * (1 - share)) + 5 if 0 < share < 1 else 0
        if abs(seen - share * _DRAWS) > allowed:
            return Verdict(False, "sampled", f"the entry for {row} working disagrees with a simulation")
    return Verdict(True, "sampled", f"{len(rows)} entries agree with {_DRAWS:,} random states each")
