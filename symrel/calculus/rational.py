"""Exact rational functions, in FLINT, of the parameters and of whatever else a formula holds.

Each parameter, function call and root is an *atom*. Powers of one exponential share an atom, so that
3 exp(-2x) - 2 exp(-3x) is a polynomial. Other relations between atoms, such as sqrt(2)^2 = 2, go unseen here.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly_ctx
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.special import Held
from symrel.errors import ModelError, TooLargeError

Poly = Any
HIGHEST_DEGREE = 2_000  # A higher power is an atom of its own.
# These bound one call into FLINT, which no time limit can interrupt.
_PRODUCTS_PER_TERM, _MOST_TERMS, _MOST_BITS = 30, 100_000, 200_000
_MOST_FACTORED_TERMS, _HIGHEST_FACTORED_DEGREE = 3_000, 400
_FIRST_CAPACITY = 8


def as_sympy(number: fmpq) -> Expr:
    return sympy.Rational(int(number.p), int(number.q))


def as_flint(number: Expr) -> fmpq:
    return fmpq(number.p, number.q)


def factors_of(x: Poly) -> tuple[fmpq, list[tuple[Poly, int]]]:
    """A number and the factors with their powers. They are irreducible unless the polynomial is large."""
    if len(x) <= _MOST_FACTORED_TERMS and max(x.degrees()) <= _HIGHEST_FACTORED_DEGREE:
        number, factors = x.factor()
        return number, [(factor, int(power)) for factor, power in factors]
    monomial = x.term_content()
    number, factors = monomial.factor()
    return number, [*((factor, int(power)) for factor, power in factors), (x / monomial, 1)]


class Ratio:
    """A quotient of polynomials in lowest terms, whose denominator has the leading coefficient 1."""

    __slots__ = ("_bottom", "_top", "field")

    def __init__(self, field: RationalFunctions, top: Poly, bottom: Poly) -> None:
        if not bottom.is_one():
            if bottom.is_zero():
                raise ModelError("the formula divides by zero")
            shared = top.gcd(bottom)
            shared *= (bottom / shared).leading_coefficient()
            top, bottom = top / shared, bottom / shared
        self.field, self._top, self._bottom = field, top, bottom

    @property
    def top(self) -> Poly:
        self._top = self.field.current(self._top)
        return self._top

    @property
    def bottom(self) -> Poly:
        self._bottom = self.field.current(self._bottom)
        return self._bottom

    def __bool__(self) -> bool:
        return not self._top.is_zero()

    def __neg__(self) -> Ratio:
        return Ratio(self.field, -self.top, self.bottom)

    def __add__(self, other: Ratio) -> Ratio:
        if self.bottom == other.bottom:
            return Ratio(self.field, self.top + other.top, self.bottom)
        product = self.field.product
        top = product(self.top, other.bottom) + product(other.top, self.bottom)
        return Ratio(self.field, top, product(self.bottom, other.bottom))

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio) -> Ratio:
        product = self.field.product
        return Ratio(self.field, product(self.top, other.top), product(self.bottom, other.bottom))

    def __truediv__(self, other: Ratio) -> Ratio:
        return self * other**-1

    def __pow__(self, exponent: int) -> Ratio:
        if exponent < 0:
            return Ratio(self.field, self.bottom, self.top) ** -exponent
        result = self.field.number(1)
        for bit in f"{exponent:b}":
            result = result * result
            if bit == "1":
                result = result * self
        return result


class RationalFunctions:
    """Turns expressions into ratios, and back. It takes in new atoms as it meets them.

    Args:
        most_terms: A longer polynomial raises TooLargeError.
        most_in_all: So do more terms than this in all the products together.

    Attributes:
        atoms: The expression that each variable of the polynomials stands for.
    """

    def __init__(self, most_terms: int = _MOST_TERMS, most_in_all: float = math.inf) -> None:
        self._most_terms, self._terms_left = most_terms, most_in_all
        self.atoms: list[Expr] = []
        self._context = fmpq_mpoly_ctx.get(("x", _FIRST_CAPACITY), "lex")
        self._known: dict[Expr, Ratio] = {}
        self._positions: dict[Expr, int] = {}
        self._units: dict[tuple[Expr, Expr], Expr] = {}
        self._lowest_multiples: dict[tuple[Expr, Expr, Expr], Expr] = {}

    def current(self, x: Poly) -> Poly:
        """The polynomial among all the atoms that there are by now."""
        return x if x.context() is self._context else x.project_to_context(self._context)

    def product(self, x: Poly, y: Poly) -> Poly:
        """x times y, unless that is too much work."""
        if len(x) * len(y) > _PRODUCTS_PER_TERM * self._most_terms or len(result := x * y) > self._most_terms:
            raise TooLargeError("a polynomial grows too long; give some parameters numbers with subs")
        self._terms_left -= len(result)
        if self._terms_left < 0:
            raise TooLargeError("the polynomials take too much work; give some parameters numbers with subs")
        if result and result.leading_coefficient().height_bits() > _MOST_BITS:
            raise TooLargeError("an exact number grows too long")
        return result

    def number(self, value: int | fmpq) -> Ratio:
        return self.polynomial(self._context.constant(value))

    def polynomial(self, x: Poly) -> Ratio:
        return Ratio(self, self.current(x), self._context.constant(1))

    def define(self, symbol: Expr, value: Ratio) -> None:
        self._known[symbol] = value

    def share_units(self, expressions: Iterable[Expr]) -> None:
        """Make exp(-0.002 t) and exp(-0.003 t) powers of one atom. Call it before `of`."""
        multiples: dict[tuple[Expr, Expr], list[Expr]] = {}
        for expr in expressions:
            for part in sympy.ordered(expr.atoms(sympy.exp)):
                for multiple, rest in self._summands(part.exp):
                    multiples.setdefault((sympy.E, rest), []).append(multiple)
            for power in expr.atoms(sympy.Pow):
                offset, multiple, rest = _as_line(power.exp)
                if offset and multiple > 0:
                    lowest = self._lowest_multiples.get((power.base, offset, rest), multiple)
                    self._lowest_multiples[power.base, offset, rest] = min(lowest, multiple)
        for key, numbers in multiples.items():
            unit = sympy.Rational(math.gcd(*(x.p for x in numbers)), math.lcm(*(x.q for x in numbers)))
            self._units[key] = -unit

    def of(self, expr: Expr) -> Ratio:
        if expr not in self._known:
            self._known[expr] = self._converted(expr)
        return self._known[expr]

    def _converted(self, expr: Expr) -> Ratio:
        if expr.is_Rational:
            return self.number(as_flint(expr))
        if isinstance(expr, Held):
            return self.of(expr.args[0])
        if expr.is_Add:
            return sum(map(self.of, expr.args), self.number(0))
        if expr.is_Mul:
            return math.prod(map(self.of, expr.args), start=self.number(1))
        if expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= HIGHEST_DEGREE:
            return self.of(expr.base) ** int(expr.exp)
        if isinstance(expr, sympy.exp):
            powers = (self._power(sympy.E, multiple, rest) for multiple, rest in self._summands(expr.exp))
            return math.prod(powers, start=self.number(1))
        if expr.is_Pow and not expr.exp.is_Integer:
            return self._of_real_power(expr.base, expr.exp)
        return self._atom(expr)

    def _of_real_power(self, base: Expr, exponent: Expr) -> Ratio:
        """Beside x^(b - 1), x^(2b - 1) is that times x^b. Taking out 1/x would lose the value at x = 0."""
        offset, multiple, rest = _as_line(exponent)
        lowest = self._lowest_multiples.get((base, offset, rest), multiple)
        if lowest >= multiple:
            return self._power(base, *exponent.as_coeff_Mul(rational=True))
        return self._of_real_power(base, offset + lowest * rest) * self._power(base, multiple - lowest, rest)

    def _summands(self, exponent: Expr) -> Iterator[tuple[Expr, Expr]]:
        """An exponent as a sum of multiples of things."""
        ratio = self.of(exponent)
        whole = self.expanded(ratio) if len(ratio.bottom) == 1 else exponent
        if whole != 0:
            yield from (term.as_coeff_Mul(rational=True) for term in sympy.Add.make_args(whole))

    def _power(self, base: Expr, multiple: Expr, rest: Expr) -> Ratio:
        """base^(multiple * rest), as a whole power of an atom. That of an exponential is a decay."""
        sign = -1 if base is sympy.E else 1
        unit = self._units.setdefault((base, rest), sympy.Rational(sign, multiple.q))
        if not (multiple / unit).is_Integer or abs(multiple / unit) > HIGHEST_DEGREE:
            unit = sign * abs(multiple)
        atom = safe.apply(sympy.exp, [unit * rest]) if base is sympy.E else safe.power(base, unit * rest)
        return self._atom(atom) ** int(multiple / unit)

    def _atom(self, expr: Expr) -> Ratio:
        if expr not in self._positions:
            self._positions[expr] = len(self.atoms)
            self.atoms.append(expr)
            if len(self.atoms) > self._context.nvars():
                self._context = fmpq_mpoly_ctx.get(("x", 2 * self._context.nvars()), "lex")
        return self.polynomial(self._context.gen(self._positions[expr]))

    def positions_in(self, x: Poly) -> list[int]:
        """The places in `atoms` of those that a polynomial holds."""
        return [position for position, degree in enumerate(x.degrees()) if degree > 0]

    def in_powers(self, x: Poly, position: int) -> list[Ratio]:
        """The coefficients of a polynomial in the powers of one atom, from the constant up."""
        groups: list[dict[tuple[int, ...], object]] = [{} for _ in range(x.degrees()[position] + 1)]
        for degrees, coefficient in x.terms():
            groups[degrees[position]][(*degrees[:position], 0, *degrees[position + 1 :])] = coefficient
        return [self.polynomial(x.context().from_dict(group)) for group in groups]

    def about_square_root(self, x: Poly) -> tuple[Ratio, Ratio, Expr] | None:
        """(a, b, r) with x = a + b r, for the first square root r that a polynomial holds."""
        roots = [
            i for i in self.positions_in(x) if self.atoms[i].is_Pow and self.atoms[i].exp is sympy.S.Half
        ]
        if not roots:
            return None
        square, coefficients = self.of(self.atoms[roots[0]].base), self.in_powers(self.current(x), roots[0])
        a, b = (
            sum((c * square**k for k, c in enumerate(coefficients[odd::2])), self.number(0)) for odd in (0, 1)
        )
        return a, b, self.atoms[roots[0]]

    def atoms_in(self, ratio: Ratio) -> list[Expr]:
        positions = {*self.positions_in(ratio.top), *self.positions_in(ratio.bottom)}
        return [self.atoms[position] for position in sorted(positions)]

    def terms(self, x: Poly) -> list[Expr]:
        found = []
        for degrees, coefficient in x.terms():
            powers = (safe.power(a, sympy.Integer(n)) for a, n in zip(self.atoms, degrees, strict=False) if n)
            found.append(sympy.Mul(as_sympy(coefficient), *powers))
        return found

    def expanded(self, ratio: Ratio) -> Expr:
        """A sum of terms, or one such over another."""
        top, bottom = self.terms(ratio.top), sympy.Add(*self.terms(ratio.bottom))
        if len(ratio.bottom) == 1:
            return sympy.Add(*(term / bottom for term in top))
        return sympy.Add(*top) / bottom

    def factors(self, ratio: Ratio) -> list[Expr]:
        """A number, and the powers of the factors. A factor with a constant term is like 1 - p."""
        if not ratio:
            return [sympy.S.Zero]
        number, powers = fmpq(1), []
        for side, polynomial in ((1, ratio.top), (-1, ratio.bottom)):
            scale, factors = factors_of(polynomial)
            number *= scale**side
            for factor, power in factors:
                sign = -1 if factor.coefficient(len(factor) - 1) < 0 and _has_constant(factor) else 1
                number *= sign**power
                powers.append(safe.power(sympy.Add(*self.terms(sign * factor)), sympy.Integer(side * power)))
        return [as_sympy(number), *powers]

    def factored(self, ratio: Ratio) -> Expr:
        return sympy.Mul(*self.factors(ratio))


def _as_line(exponent: Expr) -> tuple[Expr, Expr, Expr]:
    """2b - 1 as (-1, 2, b)."""
    offset, varying = exponent.as_coeff_Add(rational=True)
    multiple, rest = varying.as_coeff_Mul(rational=True)
    return offset, multiple, rest


def _has_constant(x: Poly) -> bool:
    return not any(x.monomial(len(x) - 1))
