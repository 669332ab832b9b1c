"""Reading a power-law tail from a survival function that is known only as a formula."""

from functools import lru_cache

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.evaluate import number
from symrel.algebra.names import t
from symrel.errors import SymrelError

_STEP = sympy.Integer(10) ** 500  # The times are its powers, far past any scale that a float can hold.


@lru_cache(maxsize=256)
def index_of_power_tail(survival: Expr) -> Expr:
    """The a for which a formula in t alone falls as t^-a; infinity if it is not seen to fall as a power."""
    if survival.free_symbols != {t}:
        return sympy.oo
    try:
        values = [number(safe.substitute(survival, {t: safe.hold(_STEP**n)})) for n in (1, 2, 3)]
    except SymrelError:
        return sympy.oo
    if not all(value.is_finite and value > 0 for value in values):
        return sympy.oo
    first, second = (
        sympy.log(values[n] / values[n + 1]).evalf(30) / sympy.log(_STEP).evalf(30) for n in (0, 1)
    )
    if abs(first - second) > 1e-20:
        return sympy.oo
    return sympy.Rational(second).limit_denominator(10**12)
