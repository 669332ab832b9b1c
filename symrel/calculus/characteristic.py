"""A chain's Laplace transform with its coefficients as ordered definitions, where they are long.

The denominator is the characteristic polynomial of the matrix of rates, by the method without division of
Berkowitz, "On Computing the Determinant in Small Parallel Time Using a Small Number of Processors", 1984.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import islice

import sympy
from sympy import Expr

from symrel.algebra.chain import OUT, Stay
from symrel.algebra.program import Define, when_long
from symrel.algebra.root_sum import Residues

Matrix = list[dict[int, Expr]]  # Each row has only the entries that are not 0.
Keep = Callable[[Expr], Expr]


def multiplications(stay: Stay) -> int:
    """About how many the definitions hold."""
    return stay.size**2 * (stay.size + len(stay.transitions)) // 3


def as_residues(stay: Stay, time: Expr, define: Define) -> Expr:
    """The mean reward at a time."""
    keep, size = when_long(define, "wvy"), stay.size
    matrix: Matrix = [{state: sympy.S.Zero} for state in range(size)]
    for source, target, rate in stay.transitions:
        matrix[source][source] -= rate
        matrix[source] |= {} if target == OUT else {target: rate}
    matrix = [
        {column: -keep(-x) if row == column else x for column, x in own.items()}
        for row, own in enumerate(matrix)
    ]
    denominator = _characteristic(matrix, keep)
    # The slopes at t = 0 are the coefficients of the transform in powers of 1/s.
    slopes = list(islice(_sandwiches(dict(stay.start), matrix, dict(stay.rewards), keep), size))
    numerator = _product(denominator, slopes, size, keep)
    return Residues(*numerator[::-1], *denominator[:0:-1], time)


def _characteristic(matrix: Matrix, keep: Keep) -> list[Expr]:
    """The coefficients from the highest power down. Each step adds one row and one column."""
    coefficients = [sympy.S.One]
    for size, own in enumerate(matrix):
        corner = [{column: x for column, x in row.items() if column < size} for row in matrix[:size]]
        column = {state: row[size] for state, row in enumerate(matrix[:size]) if size in row}
        returns = islice(_sandwiches(own, corner, column, keep), size)
        coefficients = _product(
            [sympy.S.One, -own[size], *(-x for x in returns)], coefficients, size + 2, keep
        )
    return coefficients


def _sandwiches(
    row: Mapping[int, Expr], matrix: Matrix, column: Mapping[int, Expr], keep: Keep
) -> Iterator[Expr]:
    """The row, times each power of the matrix in turn, times the column."""
    while True:
        yield keep(_dot(row, column))
        column = {state: keep(_dot(own, column)) for state, own in enumerate(matrix)}


def _dot(row: Mapping[int, Expr], column: Mapping[int, Expr]) -> Expr:
    return sympy.Add(*(x * column[state] for state, x in row.items() if state in column))


def _product(x: list[Expr], y: list[Expr], count: int, keep: Keep) -> list[Expr]:
    """The first coefficients of the product of two series."""
    return [keep(sympy.Add(*(x[k - j] * y[j] for j in range(min(k + 1, len(y)))))) for k in range(count)]
