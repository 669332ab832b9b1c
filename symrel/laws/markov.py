"""A component that is the user's own Markov chain."""

from __future__ import annotations

import copy
import numbers
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.chain import Chain, Transition
from symrel.algebra.conditions import NON_NEGATIVE, POSITIVE, Condition
from symrel.algebra.record import Record
from symrel.errors import ModelError, counted, listing, unknown
from symrel.laws.chain_life import ChainLife, law_over_time
from symrel.laws.chain_long_run import ChainLongRun
from symrel.laws.law import Law
from symrel.settings import current_limits, too_many_states
from symrel.syntax.law_text import LawCall
from symrel.syntax.values import ValueReader


class Markov(Law):
    """The chain as the user gave it. `sr.markov` describes the arguments.

    Attributes:
        states: Their names, in the order of their first appearance.
        transitions: As they were given, even those with the rate 0.
        start: The number of the state at t = 0.
        down: The numbers of the states in which it has failed.
    """

    name = "markov"
    tabular = False
    has_states = True
    states: tuple[str, ...]
    transitions: tuple[Transition, ...]
    start: int
    down: frozenset[int]

    def __init__(self, rates: object, start: object, down: object) -> None:
        reader = ValueReader()
        states, transitions = _read_transitions(rates, reader)
        if isinstance(down, str) or not isinstance(down, Iterable):
            raise ModelError(f"down must be a list of states, such as down=[{down!r}]")
        self._set(
            states=tuple(states),
            transitions=transitions,
            start=_number_of(start, states),
            down=frozenset(_number_of(state, states) for state in down),
            notation=reader.notation,
        )

    @classmethod
    def from_text(cls, call: LawCall) -> Law:
        raise ModelError("a Markov chain has no law text; use sr.markov, or a [chains] table in a TOML file")

    def number_of(self, state: object) -> int:
        return _number_of(state, {name: number for number, name in enumerate(self.states)})

    def with_one_up_state(self, state: int) -> Markov:
        changed = copy.copy(self)
        changed._set(down=frozenset(range(len(self.states))) - {state})
        return changed

    def _own_conditions(self) -> Iterator[Condition]:
        for rate, (source, target, _) in {x.rate: x for x in reversed(self.transitions)}.items():
            role = f"the rate from {self.states[source]!r} to {self.states[target]!r}"
            yield Condition(rate, NON_NEGATIVE, role)

    def _values(self) -> dict[str, Expr]:
        return {f"{source} {target}": rate for source, target, rate in self.transitions}

    def _substituted_values(self, values: Mapping[Expr, Expr]) -> dict[str, Any]:
        new = cache(lambda rate: safe.substitute(rate, values))
        return {"transitions": tuple(x._replace(rate=new(x.rate)) for x in self.transitions)}

    @cached_property
    def record(self) -> Record:
        """A rate is named by the numbers of its two states, which are listed as the `components`."""
        marks = [
            (f"start {self.start}", sympy.S.One),
            *((f"down {x}", sympy.S.One) for x in sorted(self.down)),
        ]
        return Record(self.name, (*self._values().items(), *marks), components=self.states)

    @cached_property
    def _chain(self) -> Chain:
        up = set(range(len(self.states))) - self.down
        return Chain.of(self.states, self.transitions, [(self.start, sympy.S.One)], up)

    def chain(self) -> Chain:
        return self._chain

    @property
    def restored(self) -> bool:
        return self._chain.recovers

    def survival(self, time: Expr) -> Expr:
        return self.first_life().survival(time)

    def first_life(self) -> ChainLife:
        return ChainLife(self._chain.until_failure())

    def over_time(self) -> Law:
        return law_over_time(self._chain)

    def long_run(self) -> Law:
        return ChainLongRun(self._chain)

    @property
    def smooth(self) -> bool:
        return True

    def form_conditions(self) -> Iterable[Condition]:
        """A rate of 0 may cut some states off, which changes the equations."""
        return [Condition(x.expr, POSITIVE, x.role) for x in self.conditions]

    def assumptions(self) -> Iterator[str]:
        if unreached := sorted(set(range(len(self.states))) - set(self._chain.reachable)):
            names = listing(repr(self.states[state]) for state in unreached)
            yield f"The chain never comes from {self.states[self.start]!r} to {names}."

    def __repr__(self) -> str:
        down = listing((self.states[state] for state in sorted(self.down)), 4)
        return f"markov({counted(len(self.states), 'state')}, start={self.states[self.start]}, down=[{down}])"


def _read_transitions(rates: object, reader: ValueReader) -> tuple[dict[str, int], tuple[Transition, ...]]:
    """The number of each state, and the transitions."""
    if not isinstance(rates, Mapping) or not rates:
        raise ModelError(
            "a chain needs a mapping from pairs of states to rates, such as {('up', 'down'): 'a'}"
        )
    states: dict[str, int] = {}
    transitions: dict[tuple[int, int], Transition] = {}
    for pair, rate in rates.items():
        if not (isinstance(pair, tuple) and len(pair) == 2):
            raise ModelError(f"each key of the rates must be a pair of states (from, to), not {pair!r:.60}")
        source, target = (states.setdefault(_state_name(state), len(states)) for state in pair)
        if len(states) > current_limits().states:
            raise too_many_states("this chain")
        role = f"the rate from {pair[0]!r} to {pair[1]!r}"
        if source == target:
            raise ModelError(f"{role} leads nowhere; leave it out, since the diagonal follows from the rest")
        if (source, target) in transitions:
            raise ModelError(f"{role} is given twice")
        transitions[source, target] = Transition(source, target, reader.read_constant(rate, role))
    return states, tuple(transitions.values())


def _state_name(state: object) -> str:
    if isinstance(state, tuple):
        return f"({', '.join(map(_state_name, state))})"
    if isinstance(state, bool) or not isinstance(state, str | numbers.Integral) or not str(state).strip():
        raise ModelError(f"a state is named by text or by a whole number, not by {state!r:.60}")
    return str(state)


def _number_of(state: object, states: Mapping[str, int]) -> int:
    if (name := _state_name(state)) not in states:
        raise ModelError(unknown("state", name, states))
    return states[name]
