"""Parameters that vary with the part, such as lambda_i, and the sums and products over the parts."""

import itertools
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.exponentials import joined_product
from symrel.errors import ModelError

INDEX = sympy.Symbol("i")
_SUFFIX = "_i"


class OfPart(sympy.Function):  # type: ignore[misc]
    """OfPart(lambda_i, i) is the lambda of part i. SymPy would take a bare symbol for a constant."""

    nargs = 2

    def written(self) -> Expr:
        """The name that it is printed as: lambda_i, or lambda_j under the index j."""
        parameter, index = self.args
        return sympy.Symbol(name_for_part(parameter.name, index))

    def plain(self) -> Expr:
        parameter, index = self.args
        return sympy.IndexedBase(parameter.name.removesuffix(_SUFFIX))[index]


def varies(name: str) -> bool:
    """Whether a parameter of this name has a value of its own for each part of `indexed`."""
    return name.endswith(_SUFFIX)


def name_for_part(name: str, number: int | Expr) -> str:
    """lambda_i is lambda_3 for the third part."""
    return f"{name.removesuffix(_SUFFIX)}_{number}"


def is_name_for_a_part(name: str, varying: Iterable[str]) -> bool:
    """Whether it is like lambda_3, where lambda_i is among the `varying`."""
    stem, _, number = name.rpartition("_")
    return number.isdigit() and stem + _SUFFIX in varying


def is_list(value: object) -> bool:
    """Whether it is a list, a tuple or an array, and no single value."""
    return (isinstance(value, Sequence) and not isinstance(value, str)) or getattr(value, "ndim", 0) > 0


def with_lists_spread(given: Iterable[tuple[Any, Any]], names: Container[str]) -> Iterator[tuple[Any, Any]]:
    """Where the parameters are already lambda_1 to lambda_n, a list for lambda_i is a value for each."""
    for name, value in given:
        numbered = isinstance(name, str) and varies(name) and name not in names
        if not (numbered and is_list(value) and name_for_part(name, 1) in names):
            yield name, value
            continue
        size = next(number for number in itertools.count(1) if name_for_part(name, number + 1) not in names)
        if len(value) != size:
            raise ModelError(f"{name} needs one value for each of the {size} parts, not {len(value)}")
        yield from ((name_for_part(name, number), item) for number, item in enumerate(value, 1))


def symbols_for_part(names: Iterable[str], number: int) -> dict[Expr, Expr]:
    """What each of the names that vary becomes for one part."""
    return {sympy.Symbol(x): sympy.Symbol(name_for_part(x, number)) for x in names if varies(x)}


def _of_part(expr: Expr, index: Expr = INDEX) -> Expr:
    return safe.substitute(expr, {x: OfPart(x, index) for x in expr.free_symbols if varies(x.name)})


def sum_over_parts(term: Expr, count: Expr) -> Expr:
    """The sum for i from 1 to `count`, with the factors that all parts share in front."""
    shared, own = _of_part(joined_product(term)).as_independent(INDEX, as_Add=False)
    return shared * (count if own == 1 else sympy.Sum(own, (INDEX, 1, count)))


def product_over_parts(factor: Expr, count: Expr) -> Expr:
    """The product for i from 1 to `count`. That of exponentials is the exponential of a sum."""
    if factor in (0, 1):
        return factor
    if isinstance(factor, sympy.exp):
        return sympy.exp(-sum_over_parts(-factor.args[0], count))
    return sympy.Product(_of_part(factor), (INDEX, 1, count))


def slope_of_product(factor: Expr, rate: Expr, count: Expr, other: Expr) -> Expr:
    """The derivative of the product over the parts, where that of each factor is `rate`.

    The short form divides by each factor. Where one may be 0, the products skip it, under the index `other`.
    """
    if factor == 0:
        return sum_over_parts(rate, count) * factor ** (count - 1)
    if _divisors(relative := joined_product(rate / factor)) <= _divisors(rate):
        return product_over_parts(factor, count) * sum_over_parts(relative, count)
    sides = (other, 1, INDEX - 1), (other, INDEX + 1, count)
    shared, own = _of_part(rate).as_independent(INDEX, as_Add=False)
    others = (sympy.Product(_of_part(factor, other), side) for side in sides)
    return shared * sympy.Sum(sympy.Mul(own, *others), (INDEX, 1, count))


def _divisors(product: Expr) -> set[Expr]:
    powers = (factor for factor in sympy.Mul.make_args(product) if factor.is_Pow)
    return {power.base for power in powers if not power.exp.is_positive}
