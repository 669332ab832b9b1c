"""What several laws need in order to close the moments of their components in series."""

from collections.abc import Mapping
from typing import TypeVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.laws.law import Law

Kind = TypeVar("Kind", bound=Law)


def sort_members(members: Mapping[Law, Expr], kind: type[Kind]) -> tuple[dict[Kind, Expr], Expr] | None:
    """The members of one kind, and the total rate of the exponential ones. None if there is any other."""
    alike, rate = {}, sympy.S.Zero
    for law, count in members.items():
        if isinstance(law, kind):
            alike[law] = count
        elif law.decay and law.decay.shape == 1:
            rate += count / law.decay.scale
        else:
            return None
    return alike, rate


def exponential_integral(index: Expr, x: Expr) -> Expr:
    """exp(x) E_index(x), which is the integral of exp(-x u)/(1 + u)^index over u > 0.

    See the NIST Digital Library of Mathematical Functions, 8.19.3.
    """
    # SymPy would write out an index such as 101/2 as a long sum that cancels.
    held = index if index.is_Integer else safe.hold(index)
    return safe.apply(sympy.exp, [x]) * sympy.expint(held, x)
