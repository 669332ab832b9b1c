"""Moments that the laws give themselves, without R(t) being multiplied out."""

import sympy
from sympy import Expr

from symrel.domains.symbols import SymbolicDomain
from symrel.model.system import System


def moment_by_laws(system: System, order: Expr, symbols: SymbolicDomain) -> Expr | None:
    """The closed form to print, if the laws know one."""
    return moment_of_sole_law(system, order)


def moment_of_sole_law(system: System, order: Expr) -> Expr | None:
    """The law's own moment, if the system is just one component. A Weibull law goes by the general rule."""
    if system.submodel or len(system.components) > 1 or system.distinct_laws[0].decay:
        return None
    works_when_it_does = SymbolicDomain(()).probability(system.symbolic(), sympy.S.Zero).is_Symbol
    return system.distinct_laws[0].moment(order) if works_when_it_does else None
