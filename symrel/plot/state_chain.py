"""The Markov chain that a state diagram shows: the user's own, or that of a whole system."""

from collections.abc import Callable
from functools import partial

from symrel.algebra.chain import Chain
from symrel.engine.behaviour import Behaviour
from symrel.engine.dynamic.parts import chain_of_tree
from symrel.engine.reduction import View, without_idle_repair
from symrel.engine.state_checks import require_chain_laws, require_consistent
from symrel.engine.state_space import chain_of
from symrel.errors import ModelError, TooLargeError
from symrel.laws.markov import Markov
from symrel.model.common_causes import CommonCauses
from symrel.model.crews import SharedRepair
from symrel.model.structure import Gate, Standby
from symrel.model.system import System
from symrel.quantities.requirements import with_named_units
from symrel.settings import current_limits, limits

MOST_STATES = 24
_MOST_SEARCHED = 200  # Merging may bring this many down to a drawing, and each of them still has a name.


def own_chain(system: System) -> Markov | None:
    """The chain that the system consists of, if it is no more than that."""
    node = system.structure
    while (
        isinstance(node, Gate)
        and node.low == node.high == len(node.inputs) == 1
        and not isinstance(node, Standby)
    ):
        node = node.inputs[0]
    law = system.laws.get(node) if isinstance(node, str) and not system.dependences else None
    return law if isinstance(law, Markov) else None


def chain_to_draw(system: System, to_first_failure: bool) -> Chain:
    """The chain, unless it has too many states. A user's own keeps all its states, and their names."""
    if own := own_chain(system):
        chain = own.chain().until_failure() if to_first_failure else own.chain()
    else:
        chain = _generated(with_named_units(system, "a state diagram"), to_first_failure)
    if len(chain) > MOST_STATES:
        raise _too_many(f"{len(chain):,}")
    return chain


def _too_many(count: str) -> TooLargeError:
    return TooLargeError(
        f"a state diagram is limited to {MOST_STATES} states, and this chain has {count}; draw a part of the "
        "system, or only the states up to its first failure"
    )


def _generated(system: System, to_first_failure: bool) -> Chain:
    if not system.timed:
        raise ModelError("a state diagram needs rates; give a law such as Exponential(rate=...)")
    if hidden := system.without(SharedRepair).without(CommonCauses).dependences:
        raise ModelError(f"a state diagram cannot show {hidden[0].cause}")
    require_consistent(system)
    if system.dynamic_gates:
        # Nothing in it is repaired, so all that follows its failure is one state.
        return _within_a_drawing(partial(chain_of_tree, system))
    system = without_idle_repair(system, View.OVER_TIME)
    for name, law in system.all_laws.items():
        if law.chain() is None:
            raise ModelError(
                f"a state diagram needs exponential or Erlang laws, and {name!r} has {law.summary()}"
            )
    require_chain_laws(system, system.components)
    behaviour = Behaviour(system.structure, system.all_laws, system.pools, system.cause_groups)
    return _within_a_drawing(partial(chain_of, behaviour, to_first_failure))


def _within_a_drawing(search: Callable[[str], Chain]) -> Chain:
    if current_limits().states < _MOST_SEARCHED:
        return search("the chain of this system")
    try:
        with limits(states=_MOST_SEARCHED):
            return search("the chain of this system")
    except TooLargeError:
        raise _too_many(f"more than {_MOST_SEARCHED}") from None
