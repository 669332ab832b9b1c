"""What a system must be like for its repair, spares and common causes to have a meaning."""

from collections.abc import Sequence

from symrel.engine.cause_events import require_like_members
from symrel.errors import ModelError, listing
from symrel.laws.law import Law
from symrel.model.common_causes import CommonCauses
from symrel.model.crews import SharedRepair
from symrel.model.system import System


def require_consistent(system: System) -> None:
    if others := system.without(SharedRepair).without(CommonCauses).dependences:
        ties = "dynamic gates" if system.dynamic_gates else "repair, tests, spares or common causes"
        raise ModelError(f"{others[0].cause} cannot be combined with {ties}")
    for group in system.cause_groups:
        require_like_members(group, system.all_laws)
    for pool in system.pools:
        if not any(system.all_laws[name].needs_crew for name in pool.members):
            raise ModelError(
                f"the crews have nothing to repair: none of {listing(pool.members)} is Repairable"
            )


def require_chain_laws(system: System, region: Sequence[str]) -> None:
    """These components are to form one Markov chain."""
    for name in region:
        _require_chain_law(name, system.all_laws[name], system, region)


def _require_chain_law(name: str, law: Law, system: System, region: Sequence[str]) -> None:
    stages = law.first_life().stage_rates()
    if law.restored and not law.needs_crew and law.chain() is None:
        raise ModelError(
            f"{name!r} is tested at fixed times, so it can be neither in a standby nor among components "
            "whose repairs are shared, and the time to the first failure has no formula unless it is in "
            "series; pfd() and unavailability() take it"
        )
    if law.chain() is None:
        raise ModelError(
            f"the order of events among {listing(region, 4)} matters here, so they form a Markov chain, "
            f"which needs exponential or Erlang laws; {name!r} has {law.summary()}"
        )
    if name in system.in_standby and stages is None:
        raise ModelError(
            f"a component in a standby needs the law of a life, and {name!r} has {law.summary()}"
        )
    for group in system.cause_groups:
        if name in group.members and (group.splits_probability or stages is None or len(stages) > 1):
            raise ModelError(
                "in the Markov chain of repairs or spares, a common cause must split a constant rate, and "
                f"{name!r} has {'its probability split' if group.splits_probability else law.summary()}"
            )
