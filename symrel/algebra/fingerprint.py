"""A number that tells formulas apart without expanding them.

It is the formula's value modulo a large prime, at a point that is drawn from the names. Equal rational
functions have equal values, and two others of degree d have them with a chance of d in 10^38: Schwartz,
"Fast Probabilistic Algorithms for Verification of Polynomial Identities", Journal of the ACM 27(4), 1980.
"""

import hashlib
import math
from functools import lru_cache

import sympy
from sympy import Expr

_PRIME = 2**128 - 159


@lru_cache(maxsize=100_000)
def fingerprint(expr: Expr) -> int:
    """Anything but a sum, a product or a whole power counts as a name of its own."""
    if expr.is_Rational and expr.p % _PRIME and expr.q % _PRIME:
        return int(expr.p * pow(expr.q, -1, _PRIME) % _PRIME)
    if expr == 0:
        return 0
    if expr.is_Add:
        return sum(map(fingerprint, expr.args)) % _PRIME
    if expr.is_Mul:
        return math.prod(map(fingerprint, expr.args)) % _PRIME
    if expr.is_Pow and expr.exp.is_Integer and fingerprint(expr.base):
        return pow(fingerprint(expr.base), int(expr.exp), _PRIME)
    return int.from_bytes(hashlib.sha256(sympy.srepr(expr).encode()).digest()) % _PRIME
