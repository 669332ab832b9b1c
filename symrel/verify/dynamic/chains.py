"""The Markov chain of some nodes of a dynamic tree, with every state listed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from sympy import Expr, S

from symrel.model.dynamic_gates import Dependency
from symrel.model.structure import Node, all_of, bottom_up, key_of
from symrel.verify.chains.chain import Chain, Outcome, explored
from symrel.verify.dynamic.rules import Coin, Facts, Rules
from symrel.verify.dynamic.tree import Tree
from symrel.verify.laws.definition import LawDefinition
from symrel.verify.numerics import is_zero
from symrel.verify.problem import OutOfReach

Toss = Callable[[str | int, Expr], int]  # It is given what is tossed for, and its chance.
_MOST_OUTCOMES = 4_096


class State(NamedTuple):
    """The value of each fact, and the phases that each event has been through."""

    facts: tuple[int, ...]
    phases: tuple[int, ...]


class _NotYetTossed(Exception):
    """Its arguments are those of a `Toss`."""


def suits_a_chain(law: LawDefinition) -> bool:
    return not law.timed or bool(law.stages())


def chain_of(
    tree: Tree,
    watched: Mapping[str, Node],
    beside: Sequence[Node],
    laws: Mapping[str, LawDefinition],
    most: int,
) -> Chain:
    """Its outcomes tell which watched nodes are down. Once all are, nothing more is followed."""
    nodes = bottom_up(all_of([*watched.values(), *beside]))[:-1]
    if not all(suits_a_chain(laws[node]) for node in nodes if isinstance(node, str)):
        raise OutOfReach("its Markov chain needs exponential or Erlang laws")
    walk = _Walk(tree, Rules(tree, nodes, 1), watched, laws)
    return explored(walk.start(), walk.moves, walk.outcome, most)


class _Walk:
    """The state None stands for all in which every watched node is down."""

    def __init__(
        self, tree: Tree, rules: Rules, watched: Mapping[str, Node], laws: Mapping[str, LawDefinition]
    ) -> None:
        self._tree, self._rules, self._watched, self._laws = tree, rules, watched, laws
        self._names = list(rules.start({}, lambda _: 0))

    def _facts(self, state: State) -> Facts:
        return dict(zip(self._names, state.facts, strict=True))

    def _state(self, facts: Facts, phases: tuple[int, ...]) -> State | None:
        if all(facts[key_of(node)] for node in self._watched.values()):
            return None
        kept = (0 if facts[name] else phase for name, phase in zip(self._rules.events, phases, strict=True))
        return State(tuple(facts[name] for name in self._names), tuple(kept))

    def outcome(self, state: State | None) -> Outcome:
        facts = self._facts(state) if state else None
        return frozenset(name for name, node in self._watched.items() if facts is None or facts[key_of(node)])

    def start(self) -> Iterator[tuple[State | None, Expr]]:
        fixed = {x: 1 - self._laws[x].formula(S.Zero) for x in self._rules.events if not self._laws[x].timed}

        def begin(toss: Toss) -> Facts:
            return self._rules.start(
                {name: toss(name, chance) for name, chance in fixed.items()}, _coin(toss)
            )

        for facts, chance in _every_outcome(begin):
            yield self._state(facts, (0,) * len(self._rules.events)), chance

    def moves(self, state: State | None) -> Iterator[tuple[State | None, Expr]]:
        if state is None:
            return
        facts = self._facts(state)
        for place, (name, phase) in enumerate(zip(self._rules.events, state.phases, strict=True)):
            if facts[name] or not (stages := self._laws[name].stages()):
                continue
            rate = (
                stages[phase] if self._rules.awake(facts, name) else stages[phase] * self._tree.dormancy(name)
            )
            if phase + 1 < len(stages):
                yield (
                    state._replace(phases=(*state.phases[:place], phase + 1, *state.phases[place + 1 :])),
                    rate,
                )
            elif not is_zero(rate):
                for later, chance in _every_outcome(partial(self._after, facts, name)):
                    if later is not facts:
                        yield self._state(later, state.phases), rate * chance

    def _after(self, facts: Facts, name: str, toss: Toss) -> Facts:
        """The facts themselves, if the event may not fail."""
        later, forbidden = self._rules.failing(facts, {name: 1}, _coin(toss))
        return facts if forbidden else self._rules.settled(later, _coin(toss))


def _coin(toss: Toss) -> Coin:
    def coin(rule: Dependency) -> int:
        return toss(id(rule), rule.value)

    return coin


def _every_outcome(run: Callable[[Toss], Facts]) -> Iterator[tuple[Facts, Expr]]:
    """Where the run asks for a toss that has not been made, it is run again with each result."""
    cases: list[tuple[dict[str | int, int], Expr]] = [({}, S.One)]
    for tossed, chance in cases:
        if len(cases) > 2 * _MOST_OUTCOMES:
            raise OutOfReach("too many chances are taken at one moment")
        try:
            yield run(partial(_looked_up, tossed)), chance
        except _NotYetTossed as missing:
            key, heads = missing.args
            cases += [(tossed | {key: 1}, chance * heads), (tossed | {key: 0}, chance * (1 - heads))]


def _looked_up(tossed: Mapping[str | int, int], key: str | int, chance: Expr) -> int:
    if chance in (0, 1):
        return int(chance)
    if key not in tossed:
        raise _NotYetTossed(key, chance)
    return tossed[key]
