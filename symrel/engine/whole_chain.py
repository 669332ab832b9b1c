"""One Markov chain for a whole system: for its mean life, and for a diagram of its states."""

from contextlib import suppress

from symrel.engine.behaviour import Behaviour
from symrel.engine.state_space import chain_of
from symrel.errors import TooLargeError
from symrel.laws.chain_life import ChainLife, LifeWithMoments
from symrel.model.structure import Gate, bottom_up
from symrel.model.system import System
from symrel.settings import current_limits, limits

_MOST_JOINT_STATES = 2_000  # Past this, the integral of R(t) is quicker than one chain for all the parts.
_MOST_BESIDE_TERMS = 30  # Past this, a sum of terms is the shorter formula.


def life_with_moments(reduced: System) -> LifeWithMoments | None:
    """The life of a reduced system that holds a chain, as one law; None if it is better integrated."""
    laws = reduced.distinct_laws
    if reduced.submodel or not any(isinstance(law, LifeWithMoments) for law in laws):
        return None
    if isinstance(laws[0], LifeWithMoments) and _is_one_component(reduced):
        return laws[0]
    chains = [chain for law in laws if (chain := law.chain())]
    if len(chains) < len(laws):
        return None
    most = max(_MOST_JOINT_STATES, 2 * max(map(len, chains)))
    if all(law.terms() is not None for law in laws):
        most = _MOST_BESIDE_TERMS
    with suppress(TooLargeError), limits(states=min(most, current_limits().states)):
        return ChainLife(chain_of(Behaviour(reduced.structure, reduced.all_laws), True, "the joint chain"))
    return None


def _is_one_component(system: System) -> bool:
    _, *gates = bottom_up(system.structure)
    return all(isinstance(x, Gate) and x.low == x.high == len(x.inputs) == 1 for x in gates)
