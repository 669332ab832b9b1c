"""The parts of an expression that can take a name in a "where" list."""

from collections import Counter
from collections.abc import Callable, Iterator

import sympy
from sympy import Expr

from symrel.algebra.indexing import OfPart
from symrel.algebra.names import natural_key
from symrel.algebra.special import Held, Unwritten
from symrel.export.arrange import is_negative, is_reciprocal

_LONGEST_SUBSCRIPT = 5


def _children(expr: Expr) -> tuple[Expr, ...]:
    if isinstance(expr, sympy.Integral | sympy.Sum | sympy.Product | sympy.Lambda):
        return (expr.expr if isinstance(expr, sympy.Lambda) else expr.function,)
    return () if isinstance(expr, Held | Unwritten | OfPart) else tuple(expr.args)


def _nameable(expr: Expr) -> bool:
    """A reciprocal or a negative term is not written as such, so it cannot take a name."""
    has_parts = bool(expr.args) and not isinstance(expr, sympy.Lambda | OfPart)
    return has_parts and not is_reciprocal(expr) and not is_negative(expr)


def outermost(expr: Expr, wanted: Callable[[Expr], bool] = lambda _: True) -> Iterator[Expr]:
    """The parts that are `wanted` and can take a name, and lie in no other such part."""
    for child in _children(expr):
        if _nameable(child) and wanted(child):
            yield child
        else:
            yield from outermost(child, wanted)


def uses(expr: Expr) -> Counter[Expr]:
    """How often each part would be written if every repeated part had a name."""
    found: Counter[Expr] = Counter()
    stack = [expr]
    while stack:
        part = stack.pop()
        found[part] += 1
        if found[part] == 1:
            stack.extend(reversed(_children(part)))
    return found


def rebuilt(expr: Expr, replace: Callable[[Expr], Expr | None]) -> Expr:
    """`expr` with some of its parts replaced, and nothing multiplied out."""
    children = _children(expr)
    new = [rebuilt(child, replace) if (other := replace(child)) is None else other for child in children]
    if all(a is b for a, b in zip(children, new, strict=True)):
        return expr
    if isinstance(expr, sympy.Lambda):
        return sympy.Lambda(expr.variables, new[0])
    if len(children) != len(expr.args):
        return expr.func(new[0], *expr.args[1:])
    return expr.func(*new, evaluate=False)


def last_share(expr: Expr) -> str | None:
    """1 - Delta_1 - Delta_2 is what a paper calls Delta_3."""
    if not expr.is_Add or len(shares := expr.free_symbols) < 2:
        return None
    stem = next(iter(shares)).name.rpartition("_")[0]
    numbered = [sympy.Symbol(f"{stem}_{index + 1}") for index in range(len(shares))]
    is_share = stem and stem not in ("p", "q") and expr == 1 - sympy.Add(*numbered)
    return f"{stem}_{len(shares) + 1}" if is_share else None


def subscript_for(expr: Expr) -> str | None:
    """The subscript that suits a part: 12 for one that is built from a_1 and a_2."""
    subscripts = {symbol.name.partition("_")[2] for symbol in expr.free_symbols} - {""}
    ordered = sorted(subscripts, key=natural_key)
    if len(subscripts) == 1 and ordered[0].isascii() and ordered[0].isalnum():
        return str(ordered[0])
    are_digits = subscripts <= set("123456789")
    return "".join(ordered) if are_digits and 1 < len(subscripts) <= _LONGEST_SUBSCRIPT else None
