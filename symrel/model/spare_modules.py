"""Which parts of a dynamic fault tree wait as spares, and at what dormancy.

A spare module is an input of a spare gate with all that other gates join to it, upwards too. It waits until a
gate that is awake uses it. This is the meaning of the model checker Storm: Volk, Junges and Katoen, "Fast
Dynamic Fault Tree Analysis by Model Checking Techniques", IEEE Transactions on Industrial Informatics 14(1),
2018.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from sympy import Expr, S

from symrel.errors import ModelError, listing
from symrel.model.dynamic_checks import called, ill_formed, require_output
from symrel.model.dynamic_gates import Aside, Dormant, Order, Rule, Spare, taken_apart
from symrel.model.structure import Node, all_of, bottom_up, components_of, key_of

Key = str | int


@dataclass(frozen=True, eq=False)
class DynamicTree:
    """A structure with its rules set beside it."""

    top: Node
    rules: tuple[Rule, ...]

    @classmethod
    def of(cls, root: Node) -> DynamicTree:
        require_output(root)
        return cls(*taken_apart(root))

    @cached_property
    def nodes(self) -> list[Node]:
        """Each after its inputs."""
        return bottom_up(all_of([self.top, *self.rules]))[:-1]

    @cached_property
    def spare_gates(self) -> list[Spare]:
        return [node for node in self.nodes if isinstance(node, Spare)]

    @cached_property
    def _modules(self) -> Mapping[Key, Key]:
        """For each node, one that stands for all that is joined to it by other gates than spare gates."""
        joining = (x for x in self.nodes if not isinstance(x, str | Spare | Rule))
        return joined([[key_of(x)] for x in self.nodes] + [[id(x), *map(key_of, x.inputs)] for x in joining])

    @cached_property
    def homes(self) -> Mapping[Key, Node]:
        """For each node that waits at first, the input of a spare gate with which it is woken."""
        units: dict[Key, Node] = {}
        for gate in self.spare_gates:
            for unit in gate.inputs:
                if (module := self._modules[key_of(unit)]) == self._modules[key_of(self.top)]:
                    continue
                if key_of(units.setdefault(module, unit)) != key_of(unit):
                    raise ill_formed(
                        gate,
                        f"has an input that another gate joins to a second input of a spare gate, so that "
                        f"neither {called(unit)} nor {called(units[module])} can be woken by itself; let "
                        "each trigger an event of its own with an fdep, and join those",
                    )
        return {key: units[module] for key, module in self._modules.items() if module in units}

    @cached_property
    def awake_at_first(self) -> frozenset[Key]:
        """The inputs of spare gates that run from the start."""
        return self._woken(primaries_only=True)

    def _woken(self, primaries_only: bool) -> frozenset[Key]:
        gates_in: dict[Key | None, list[Spare]] = {}
        for gate in self.spare_gates:
            gates_in.setdefault(key_of(self.homes[id(gate)]) if id(gate) in self.homes else None, []).append(
                gate
            )
        found: set[Key] = set()
        for gate in (awake := list(gates_in.get(None, ()))):
            for unit in gate.inputs[:1] if primaries_only else gate.inputs:
                if key_of(unit) not in found:
                    found.add(key_of(unit))
                    awake += gates_in.get(key_of(unit), ())
        return frozenset(found)

    @cached_property
    def waiting(self) -> tuple[str, ...]:
        """The components that are dormant at the start."""
        names = (node for node in self.nodes if isinstance(node, str) and node in self.homes)
        return tuple(name for name in names if key_of(self.homes[name]) not in self.awake_at_first)

    def offered_dormancies(self, name: str) -> set[Expr]:
        """Those of the nearest spare gates that hold a waiting component as a spare."""
        seen, home = set[Key](), self.homes.get(name)
        while home is not None and key_of(home) not in seen:
            seen.add(key_of(home))
            gates = self.users[key_of(home)]
            primary_of = [gate for gate in gates if key_of(gate.inputs[0]) == key_of(home)]
            if not primary_of:
                return {gate.value for gate in gates}
            home = self.homes.get(id(primary_of[0]))
        return {S.Zero}

    @cached_property
    def users(self) -> Mapping[Key, list[Spare]]:
        """For each input of a spare gate, the gates that have it."""
        found: dict[Key, list[Spare]] = {}
        for gate in self.spare_gates:
            for unit in gate.inputs:
                found.setdefault(key_of(unit), []).append(gate)
        return found

    @cached_property
    def dormancies(self) -> Mapping[str, Expr]:
        """That of each component that waits."""
        stated: dict[str, set[Expr]] = {}
        for rule in self.rules:
            for name in components_of(rule) if isinstance(rule, Dormant) else ():
                stated.setdefault(name, set()).add(rule.value)
        found = {}
        for name in self.waiting:
            found[name], *others = stated.get(name) or self.offered_dormancies(name)
            if others:
                values = listing(sorted(map(str, [found[name], *others])))
                raise ModelError(f"{name!r} waits with several dormancies ({values}); it can have only one")
        return found

    def notes(self) -> Iterator[str]:
        """Where the tree may not mean what its author took it to."""
        spares = (unit for gate in self.spare_gates for unit in gate.inputs[1:])
        shared = {key_of(x): x for x in spares if key_of(x) not in self.homes}
        if names := [
            name for unit in shared.values() for name in components_of(unit) if name not in self.homes
        ]:
            yield f"These spares run from the start, since a gate outside uses them too: {listing(names)}."
        woken = self._woken(primaries_only=False)
        if names := [name for name in self.waiting if key_of(self.homes[name]) not in woken]:
            yield (
                "These events are dormant for ever, since their spare module holds the gate that would wake "
                f"it: {listing(names)}."
            )
        if names := self._without_effect():
            yield f"These events have no effect, since nothing ties them to the top event: {listing(names)}."

    def _without_effect(self) -> list[str]:
        acting = (x for x in self.nodes if not isinstance(x, str | Dormant | Order | Aside))
        parts = joined([[key_of(x)] for x in self.nodes] + [[id(x), *map(key_of, x.inputs)] for x in acting])
        return [x for x in self.nodes if isinstance(x, str) and parts[x] != parts[key_of(self.top)]]


def joined(sets: Sequence[Sequence[Key]]) -> dict[Key, Key]:
    """For each member of these sets, one that stands for the union of all the sets that overlap with its."""
    from networkx.utils import UnionFind  # It is slow to import, and most systems are static.

    unions = UnionFind()
    for members in sets:
        unions.union(*members)
    return {key: unions[key] for key in list(unions)}
