"""What a quantity may require of a system. In each check, `what` names the quantity for the message."""

from collections.abc import Callable

from symrel.engine.modules import tree_of
from symrel.errors import ModelError
from symrel.model.common_causes import CommonCauses
from symrel.model.dynamic_checks import called
from symrel.model.structure import Gate, bottom_up
from symrel.model.system import MOST_NAMED_UNITS, System, as_system

Requirement = Callable[[System, str], None]


def with_units_if_possible(system: object) -> System:
    """The system with a name for each of its units, if the sizes of its sub-models are modest numbers."""
    return as_system(system).written_out(MOST_NAMED_UNITS)


def with_named_units(system: object, what: str) -> System:
    """The same, for what lists the units and so has no formula for any size."""
    named = with_units_if_possible(system)
    if named.submodel:
        raise ModelError(
            f"{what} needs numbers for the n and k of {named.submodel.name}(), with at most "
            f"{MOST_NAMED_UNITS:,} units in all: it goes through the units one by one, and is no formula in n"
        )
    return named


def require_like_units(system: System, what: str) -> None:
    """One unit must be able to stand for all its copies."""
    if system.unlike_parts:
        raise ModelError(
            f"{what} turns on which of the unlike parts are meant; give indexed() a number for n"
        )


def require_coherent(system: System, what: str) -> None:
    if not _is_coherent(system.core):
        raise ModelError(
            f"{what} is defined only for coherent systems, and in this one a failure can restore service"
        )


def _is_coherent(system: System) -> bool:
    if system.dynamic_gates:  # No decision diagram holds these, and none of them ever works again.
        return all(node.monotone for node in bottom_up(system.structure) if isinstance(node, Gate))
    return tree_of(system).coherent


def require_static(system: System, what: str) -> None:
    if system.dynamic_gates:
        raise ModelError(
            f"{what} has no meaning in a dynamic fault tree: it goes by which components have failed, and "
            f"{called(system.dynamic_gates[0])} also by when"
        )


def require_independent(system: System, what: str) -> None:
    if causes := system.causes_of_dependence:
        hint = (
            "; common_cause_events() gives the independent events" if causes == [CommonCauses.cause] else ""
        )
        raise ModelError(
            f"{what} assumes independent components, and has no single meaning under {causes[-1]}{hint}"
        )


def require_no_order_of_events(system: System, what: str) -> None:
    """Selective assembly or a load may tie the components, but nothing that makes a chain or adds events."""
    if system.standbys or system.dynamic_gates or system.cause_groups or system.pools:
        require_independent(system, what)


def require_first_failure(system: System, what: str) -> None:
    """With repair or spares, the reliability is the chance of never having been down."""
    if not (system.standbys or system.dynamic_gates or any(law.restored for law in system.distinct_laws)):
        return
    require_coherent(system, f"{what} with {'dynamic gates' if system.dynamic_gates else 'repair or spares'}")
    for name, law in system.laws.items():
        if not all(leaf.has_life for leaf in law.leaves()):
            raise ModelError(
                f"{what} is to the first failure here, and {name!r} has only a probability at each time; "
                "give it a Repairable law, or ask for the availability"
            )


def require_lifetimes(system: System, what: str) -> None:
    """The system must have a time to its first failure, and no failure may restore service."""
    # In a dynamic tree a fixed probability is a life too: it ends at the start, or never.
    if not (system.timed or (system.dynamic_gates and system.laws)):
        raise ModelError(
            f"{what} needs lifetimes, and no component has one; give a law such as Exponential(rate=...)"
        )
    for law in system.distinct_laws:
        if not all(leaf.has_life for leaf in law.leaves()):
            name = next(name for name, given in system.laws.items() if given == law)
            raise ModelError(f"{what} is not defined with a repairable component such as {name!r}")
        law.require_falling()
    require_coherent(system, what)
