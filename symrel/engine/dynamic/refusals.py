"""What has no meaning, or no formula, in the dynamic part of a tree."""

from collections.abc import Sequence

from symrel.errors import ModelError, listing
from symrel.laws.law import Law
from symrel.model.dynamic_checks import called
from symrel.model.structure import DynamicGate, Gate, Node, Standby, bottom_up
from symrel.model.system import System


def require_no_other_ties(system: System, roots: Sequence[Node], gates: Sequence[DynamicGate] = ()) -> None:
    """Nothing under these nodes may be restored, or tied in another way.

    `gates` are those that make them dynamic. Without any, each root is such a gate itself.
    """
    with_cause = {name for group in system.cause_groups for name in group.members}
    for root in roots:
        for node in bottom_up(root):
            if fault := _fault_of(node, system, with_cause):
                place = f"is tied to {_listed(gates)}" if gates else f"lies under {called(root)}"
                raise ModelError(f"{called(node)} {place}, {fault}")


def _fault_of(node: Node, system: System, with_cause: set[str]) -> str:
    if isinstance(node, Standby):
        return "and a standby has rules of its own; write it as spare(...)"
    if isinstance(node, str) and node in system.in_standby:
        return "and is in a standby too, which has rules of its own; write that as spare(...)"
    if isinstance(node, Gate) and not node.monotone:
        return "and a gate that can work again has no single moment of failure"
    if not isinstance(node, str) or node not in system.laws:
        return ""
    if node in with_cause:
        return "where a common cause cannot reach; let an event of its own fail the members with an fdep"
    law = system.laws[node]
    if law.has_states or not all(leaf.has_life for leaf in law.leaves()):
        return (
            f"and has {law.summary()}. Repair has no agreed meaning under a dynamic gate: give it the law of "
            "one life, or use standby() or markov(), which take repair"
        )
    return ""


def no_chain(name: str, law: Law, gates: Sequence[DynamicGate]) -> ModelError:
    return ModelError(
        f"{name!r} has {law.summary()}, and is tied to {_listed(gates)}. That makes a Markov chain, which "
        "needs exponential or Erlang laws or fixed probabilities. Other laws suit static gates, and priority "
        "gates and cold or hot spares whose inputs share nothing with one another or with the rest"
    )


def _listed(gates: Sequence[DynamicGate]) -> str:
    return listing(map(called, gates), 3)
