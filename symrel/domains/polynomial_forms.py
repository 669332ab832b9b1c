"""The reliability of a structure as an exact polynomial, and that polynomial as a person would write it."""

from collections.abc import Callable, Sequence
from typing import Any

import sympy
from flint import fmpq
from sympy import Expr

from symrel.algebra.pair import Pair
from symrel.engine.diagram import Diagram
from symrel.engine.fold import Fold
from symrel.engine.modules import ModuleTree
from symrel.engine.polynomials import Polynomial, Polynomials, monomials
from symrel.errors import TooLargeError

# This gives a quantity from a fold over polynomials, and from the variable that stands for an increment.
OfFold = Callable[[Fold[Polynomial], Polynomial], Polynomial]
_MOST_TERMS = 64
_MOST_VARIABLES = 64
_HIGHEST_DEGREE = 400


def like_polynomial(tree: ModuleTree, compute: OfFold, in_failure: bool = False) -> Polynomial | None:
    """A quantity of a system of like components, in their reliability (or unreliability) and an increment."""
    if len(tree.components) > _HIGHEST_DEGREE:
        return None
    algebra = Polynomials(2, 20_000)
    chance, increment = algebra.variables
    pair = Pair.from_fails(chance) if in_failure else Pair.from_works(chance)
    try:
        return compute(Fold(algebra, tree, lambda _: pair), increment)
    except TooLargeError:
        return None


def as_rational(number: Any) -> Expr:
    """FLINT's fraction as SymPy's."""
    return sympy.Rational.from_coprime_ints(int(number.p), int(number.q))


def given_by_failure(pair: Pair) -> bool:
    """Whether the user gave the probability of failure, which is then the natural variable."""
    return bool(pair.works.is_Add and 1 in pair.works.args and not pair.fails.has(sympy.Add))


def natural_variable(pair: Pair) -> Expr:
    return pair.fails if given_by_failure(pair) else pair.works


def as_polynomial(diagram: Diagram, inputs: Sequence[Pair], complement: bool, merged: bool) -> Expr | None:
    """A diagram's value as nested products where it factors, and a short polynomial where it does not.

    With `merged`, equal inputs are one variable. None if the polynomial is too long.
    """
    variables = list(dict.fromkeys(inputs) if merged else inputs)
    if len(variables) > _MOST_VARIABLES:
        return None
    algebra = Polynomials(len(variables), 1_500)
    pairs = [
        Pair.from_fails(x) if given_by_failure(pair) else Pair.from_works(x)
        for x, pair in zip(algebra.variables, variables, strict=False)
    ]
    if merged:
        pairs = [pairs[variables.index(pair)] for pair in inputs]
    try:
        polynomial = algebra.expected(diagram, pairs, complement)
    except TooLargeError:
        return None
    values = list(map(natural_variable, variables))
    return _expanded(polynomial, values) if merged else _nested(polynomial, values)


def _nested(polynomial: Polynomial, values: Sequence[Expr]) -> Expr | None:
    """Independent parts in series are factors of R, and parts in parallel are factors of 1 - R."""
    for complement in (False, True) if len(polynomial) > 2 else ():
        content, factors = (1 - polynomial if complement else polynomial).factor()
        if len(factors) > 1:
            middle = [fmpq(1, 2)] * len(values)
            signs = [-1 if factor(*middle) < 0 else 1 for factor, _ in factors]
            parts = [_nested(sign * factor, values) for sign, (factor, _) in zip(signs, factors, strict=True)]
            if any(part is None for part in parts):
                return None
            product = sympy.Mul(as_rational(content) * sympy.Mul(*signs), *parts)
            return 1 - product if complement else product
    return _expanded(polynomial, values)


def _expanded(polynomial: Polynomial, values: Sequence[Expr]) -> Expr | None:
    # The terms of a polynomial in one variable are short, so more of them are readable.
    if len(polynomial) > (3 * _MOST_TERMS if len(values) == 1 else _MOST_TERMS):
        return None
    terms = (
        sympy.Mul(as_rational(c), *(x**n for x, n in zip(values, powers, strict=True) if n))
        for powers, c in monomials(polynomial)
    )
    return sympy.Add(*terms)
