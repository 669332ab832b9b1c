"""Where a system's reliability bends, and the delay that all its components share."""

from collections.abc import Callable
from dataclasses import replace

import sympy
from sympy import Expr

from symrel.algebra.indexing import varies
from symrel.domains.floats import FloatDomain
from symrel.kernel.builder import KernelValue
from symrel.kernel.pieces import integral_over_time_in_pieces
from symrel.laws.delay import common_delay
from symrel.model.system import System


def corners_in_floats(system: System, floats: FloatDomain) -> list[KernelValue]:
    """The times at which an integral over R(t) is to be cut."""
    if system.unlike_parts:  # Each of any number of parts has corners of its own.
        return []
    corners = dict.fromkeys(corner for law in system.distinct_laws for corner in law.corners())
    return list(map(floats.value, corners))


def integral_over_life(
    system: System,
    floats: FloatDomain,
    f: Callable[[KernelValue], KernelValue],
    power: Expr = sympy.S.One,
    start: KernelValue | int = 0,
) -> KernelValue:
    """The integral of f(x) x^(power - 1) over x > 0, where x is the time since `start`."""
    cuts = [corner - start for corner in corners_in_floats(system, floats)]
    return integral_over_time_in_pieces(f, floats.value(power), cuts)


def split_off_delay(system: System) -> tuple[Expr, System]:
    """The time in which no component can fail, and the system as it is from then on.

    The system's life is the sum of that time and the other system's life, under any dependence.
    """
    delay = common_delay(system.distinct_laws)
    if delay == 0 or (system.unlike_parts and any(varies(symbol.name) for symbol in delay.free_symbols)):
        return sympy.S.Zero, system
    without = {law: law.without_delay() for law in system.distinct_laws}
    return delay, replace(system, laws={name: without[law] for name, law in system.all_laws.items()})
