"""Exact proofs that two formulas are equal, in bounded effort.

Each side becomes a polynomial in *atoms*, which may carry negative and fractional exponents. An atom is a
parameter, a function call, a power such as a**b or exp(x), or a polynomial that occurs as a denominator or
under a root. If the difference of the two polynomials is zero, the sides are equal. Every rewriting is a true
identity, and relations between atoms that go unnoticed can only lose a proof.

normal_form.py turns expressions into atoms, and terms.py and ring.py do the arithmetic on them.
"""

from collections.abc import Sequence
from contextlib import suppress

import sympy
from sympy import Expr

from symrel.algebra.conditions import ONE, Condition
from symrel.algebra.identity.normal_form import NormalForm
from symrel.algebra.identity.terms import GiveUpError
from symrel.algebra.plan import Implicit
from symrel.algebra.program import Program
from symrel.algebra.special import Unwritten


def prove_equal(left: Program, right: Program, conditions: Sequence[Condition]) -> bool:
    """True if the two are equal wherever the conditions hold and both have a value. False: not proved.

    Two products that are too long to multiply out may still be proved equal factor by factor.
    """
    if any(side.has(Unwritten, Implicit, sympy.Integral, sympy.nan, sympy.zoo) for side in (left, right)):
        return False
    if left == right:
        return True
    definitions = _last_shares(conditions)
    x, y = _added_to(definitions, left), _added_to(definitions, right)
    with suppress(GiveUpError):
        ring, top, _ = NormalForm(definitions, conditions).expanded(sympy.Add(x, -y, evaluate=False))
        return ring.is_zero(top)
    with suppress(GiveUpError):
        form = NormalForm(definitions, conditions)
        return bool(x.is_Mul and y.is_Mul) and form.factored(x) == form.factored(y)
    return False


def _added_to(definitions: dict[Expr, Expr], side: Program) -> Expr:
    """The result of a side. Its definitions are added under new names, since both sides may use the same."""
    own = {symbol: sympy.Dummy() for symbol, _ in side.definitions}
    definitions |= {own[symbol]: value.xreplace(own) for symbol, value in side.definitions}
    return side.result.xreplace(own)


def _last_shares(conditions: Sequence[Condition]) -> dict[Expr, Expr]:
    """Where shares must sum to 1, a definition of one of them as 1 minus the others."""
    definitions = {}
    used: set[Expr] = set()
    for total in (condition.expr for condition in conditions if condition.range == ONE):
        if shares := [share for share in total.free_symbols - used if not (total - share).has(share)]:
            share = min(shares, key=str)
            definitions[share] = 1 - (total - share)
            used |= total.free_symbols
    return definitions
