"""Parameters that vary with the part, such as lambda_i, and the sums and products over the parts."""

from collections.abc import Iterable

import sympy
from sympy import Expr

from symrel.algebra import safe

INDEX = sympy.Symbol("i")
_SUFFIX = "_i"


class OfPart(sympy.Function):  # type: ignore[misc]
    """OfPart(lambda_i, i) is the lambda of part i. SymPy would take a bare symbol for a constant."""

    nargs = 2

    def plain(self) -> Expr:
        parameter, index = self.args
        return sympy.IndexedBase(parameter.name.removesuffix(_SUFFIX))[index]


def varies(name: str) -> bool:
    """Whether a parameter of this name has a value of its own for each part of `indexed`."""
    return name.endswith(_SUFFIX)


def name_for_part(name: str, number: int) -> str:
    """lambda_i is lambda_3 for the third part."""
    return f"{name.removesuffix(_SUFFIX)}_{number}"


def is_name_for_a_part(name: str, varying: Iterable[str]) -> bool:
    """Whether it is like lambda_3, where lambda_i is among the `varying`."""
    stem, _, number = name.rpartition("_")
    return number.isdigit() and stem + _SUFFIX in varying


def symbols_for_part(names: Iterable[str], number: int) -> dict[Expr, Expr]:
    """What each of the names that vary becomes for one part."""
    return {sympy.Symbol(x): sympy.Symbol(name_for_part(x, number)) for x in names if varies(x)}


def _of_part(expr: Expr) -> Expr:
    return safe.substitute(expr, {x: OfPart(x, INDEX) for x in expr.free_symbols if varies(x.name)})


def sum_over_parts(term: Expr, count: Expr) -> Expr:
    """The sum for i from 1 to `count`, with the factors that all parts share in front."""
    shared, own = _of_part(term).as_independent(INDEX, as_Add=False)
    return shared * (count if own == 1 else sympy.Sum(own, (INDEX, 1, count)))


def product_over_parts(factor: Expr, count: Expr) -> Expr:
    """The product for i from 1 to `count`. That of exponentials is the exponential of a sum."""
    if factor in (0, 1):
        return factor
    if isinstance(factor, sympy.exp):
        return sympy.exp(sum_over_parts(factor.args[0], count))
    return sympy.Product(_of_part(factor), (INDEX, 1, count))
