"""A system with repair, tests, spares, common causes or dynamic gates, as one of independent components.

State stays local. Only the components whose order of events matters become a Markov chain, which the
decision diagram then sees as one component. What a component's law means there depends on the question.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import Enum, auto

import sympy

from symrel.algebra.chain import Chain
from symrel.engine.behaviour import Behaviour
from symrel.engine.cause_events import needs_chain, unused, with_cause_events
from symrel.engine.dynamic.parts import without_dynamic_gates
from symrel.engine.regions import regions_around, with_regions_replaced
from symrel.engine.state_checks import require_chain_laws, require_consistent
from symrel.engine.state_space import chain_of
from symrel.errors import ModelError, listing
from symrel.laws.birth_death import BirthDeath, BirthDeathLife, BirthDeathLongRun
from symrel.laws.chain_life import ChainLife, law_over_time
from symrel.laws.chain_long_run import ChainLongRun
from symrel.laws.cold_standby import cold_standby
from symrel.laws.law import Law
from symrel.laws.long_run import Settled
from symrel.laws.mixture import Mixture
from symrel.model.common_causes import CommonCauses
from symrel.model.crews import Pool, SharedRepair
from symrel.model.structure import Node, Standby, at_least, components_of, is_series, key_of, rewritten
from symrel.model.system import MOST_NAMED_UNITS, System
from symrel.settings import current_limits


class View(Enum):
    """What a quantity asks of the components."""

    FIRST_FAILURE = auto()  # The reliabilities are to the system's first failure.
    MEAN_LIFE = auto()  # The same, where the mean alone is wanted. That has a formula for any n.
    OVER_TIME = auto()  # They are the availabilities at t.
    LONG_RUN = auto()  # They are the limits of those, and each law is a `LongRun` or a cycle of tests.

    @property
    def to_first_failure(self) -> bool:
        return self in (View.FIRST_FAILURE, View.MEAN_LIFE)


def reduced(system: System, view: View) -> System:
    """A system that has no states of its own, and the same answers. One that has none is returned itself."""
    if not system.has_states and view is not View.LONG_RUN:
        return system
    return system.recall(("reduced", view, current_limits()), lambda: _reduced(system, view))


def _reduced(system: System, view: View) -> System:
    if system.has_states:
        require_consistent(system)
    if system.dynamic_gates and not system.submodel:
        whole = system
        system = whole.recall(("static", current_limits()), lambda: without_dynamic_gates(whole))
    system = without_idle_repair(system, view)
    if system.submodel:
        return _with_submodels(system, view)
    system = _without_hot_standbys(system)
    in_events = [x for x in system.cause_groups if not needs_chain(x, system)]
    system = with_cause_events(system, in_events) if in_events else system
    return _with_chains(system, view)


def _in_series(root: Node) -> list[Node]:
    """The parts whose failure is at once that of the whole."""
    found, waiting = {}, [root]
    while waiting:
        if key_of(node := waiting.pop()) not in found:
            found[key_of(node)] = node
            waiting += reversed(node.inputs) if is_series(node) else ()  # type: ignore[union-attr]
    return [node for node in found.values() if not is_series(node)]


def without_idle_repair(system: System, view: View) -> System:
    """Repair is idle where it never happens, and to the first failure where it comes too late."""
    fatal: set[Node] = set()
    if view.to_first_failure and all(x.k == x.n for x in system.submodels):
        fatal = {node for node in _in_series(system.core.structure) if isinstance(node, str)}
    idle = {
        law: not law.restored and (law.needs_crew or view.to_first_failure) for law in system.distinct_laws
    }
    laws = {
        name: law.first_life() if idle[law] or name in fatal else law for name, law in system.laws.items()
    }
    pools = [
        Pool(x.crews, tuple(name for name in x.members if name in laws and laws[name].needs_crew))
        for x in system.pools
    ]
    binding = tuple(x for x in pools if len(x.members) > (0 if system.submodel else x.crews))
    dependences = system.without(SharedRepair).dependences + ((SharedRepair(binding),) if binding else ())
    return replace(system, laws=laws, dependences=dependences)


def _without_hot_standbys(system: System) -> System:
    """Hot spares with a perfect switch are in parallel, whatever their laws."""

    def change(_: Node, node: Node) -> Node:
        return at_least(1, node.inputs) if isinstance(node, Standby) and node.is_parallel else node

    return (
        replace(system, structure=rewritten(system.structure, change), memo={}) if system.standbys else system
    )


def _with_submodels(system: System, view: View) -> System:
    """Copies that are independent stay copies. Otherwise they are counted, or else written out."""
    restored = any(law.restored for law in system.distinct_laws)
    in_series = all(x.k == x.n for x in system.submodels)
    if not system.pools and not (view.to_first_failure and restored and not in_series):
        core = _reduced(system.core, view)
        whole = system.with_innermost(system.submodels[0].around(core.structure))
        return replace(whole, laws=core.laws, dependences=system.dependences)
    if process := _birth_death(system):
        name = f"{process.k} of {process.n}"
        return System(name, {name: _law_of_birth_death(process, view)}, (), system.notes, system.notation)
    if (named := system.written_out(MOST_NAMED_UNITS)).submodel:
        raise ModelError(
            f"this needs numbers for the n and k of {named.submodel.name}(), with at most "
            f"{MOST_NAMED_UNITS:,} units in all. With shared crews or to the first failure, only single like "
            "units with constant rates have a formula for any n"
        )
    return _reduced(named, view)


def _birth_death(system: System) -> BirthDeath | None:
    (submodel, *outer), (law, *_) = system.submodels, system.distinct_laws
    if outer or system.unlike_parts or not isinstance(submodel.part, str) or not law.needs_crew:
        return None
    if (chain := law.chain()) is None or len(chain) > 2:
        return None
    failure, repair = chain.transitions
    crews = system.pools[0].crews if system.pools else None
    return BirthDeath(submodel.n, submodel.k, failure.rate, repair.rate, crews)


def _law_of_birth_death(process: BirthDeath, view: View) -> Law:
    if process.n.is_Integer and process.k.is_Integer:
        return _law_of_chain(process.chain(view.to_first_failure), view)
    if view is View.MEAN_LIFE:
        return BirthDeathLife(process)
    if view is View.LONG_RUN:
        return BirthDeathLongRun(process)
    raise ModelError(
        "this needs numbers for the n and k of identical(), since its chain has a root for each state. The "
        "MTTF and the long-run values of repaired units have formulas for any n"
    )


def _law_of_chain(chain: Chain, view: View) -> Law:
    if view.to_first_failure:
        return ChainLife(chain.until_failure())
    return ChainLongRun(chain) if view is View.LONG_RUN else law_over_time(chain)


def _ties(system: System, view: View) -> Iterator[Sequence[Node]]:
    """The sets of nodes whose order of events matters."""
    yield from ([standby] for standby in system.standbys)
    yield from (pool.members for pool in system.pools)
    yield from (group.members for group in system.cause_groups)
    for node in _in_series(system.structure) if view.to_first_failure else ():
        if any(system.all_laws[name].restored for name in components_of(node)):
            yield [node]


def _with_chains(system: System, view: View) -> System:
    taken, regions, laws = set(system.components), {}, {}
    for region in regions_around(system.structure, list(_ties(system, view))):
        name = unused(f"{{{listing(components_of(region.structure), 4)}}}", taken)
        regions[name], laws[name] = region, _law_of_region(system, region.structure, view)
    structure = with_regions_replaced(system.structure, regions) if regions else system.structure
    in_view: dict[Law, Law] = {}
    for name in components_of(structure):
        if name not in laws:
            law = system.all_laws[name]
            if law not in in_view:
                in_view[law] = _in_view(law, view)
            laws[name] = in_view[law]
    hidden = system.without(SharedRepair).without(CommonCauses).dependences
    return replace(
        system, structure=structure, laws=laws, dependences=hidden, memo={} if regions else system.memo
    )


def _in_view(law: Law, view: View) -> Law:
    if view is not View.LONG_RUN:
        return law.first_life() if view.to_first_failure else law.over_time()
    if (own := law.long_run()) is not None:
        return own
    if any(leaf.long_run() is not None or not leaf.has_life for leaf in law.leaves()):
        raise ModelError(f"{law.summary()} has no long-run value that symrel can tell")
    return Settled(law)


def _law_of_region(system: System, structure: Node, view: View) -> Law:
    names, laws = components_of(structure), system.all_laws
    inside = set(names)
    pools = [pool for pool in system.pools if pool.members[0] in inside]
    groups = [group for group in system.cause_groups if group.members[0] in inside]
    without_chain = {law for law in {laws[name] for name in names} if law.chain() is None}
    if without_chain and not groups and (life := _life_of_cold_spares(structure, laws)):
        return _in_view(life, view)
    require_chain_laws(system, names)
    behaviour = Behaviour(structure, laws, pools, groups)
    chain = chain_of(behaviour, view.to_first_failure, f"the Markov chain of {listing(names, 4)}")
    return _law_of_chain(chain, view)


def _life_of_cold_spares(structure: Node, laws: Mapping[str, Law]) -> Law | None:
    """Single cold spares with no repair need no chain: the life is the sum over the units that ran."""
    if not isinstance(structure, Standby) or structure.dormancy != 0:
        return None
    lives = [laws[part] for part in structure.inputs if isinstance(part, str) and not laws[part].has_states]
    if len(lives) < len(structure.inputs):
        return None
    switch, last = structure.switch, len(lives) - 1
    shares = {used: switch**used * (1 - switch if used < last else sympy.S.One) for used in range(last + 1)}
    sums = {used: cold_standby(*lives[: used + 1]) for used, share in shares.items() if share != 0}
    return (
        Mixture(sums.values(), [shares[used] for used in sums][:-1]) if len(sums) > 1 else sums.popitem()[1]
    )
