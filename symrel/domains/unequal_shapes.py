"""The integral of k t^(k - 1) times a term in which Weibull decays of unequal shapes meet.

Take the variable u = B t^b of one shape, the *base*. What is left is an integral of
u^(nu - 1) exp(-u - x u^rho), where rho is the ratio of the shapes. That is Wright's function, and the ratio
decides whether it has a simpler name. The cases of the ratio 1/2 are in Gradshteyn and Ryzhik, "Table of
Integrals, Series, and Products", 3.322.2 and 3.462.1.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.evaluate import number
from symrel.algebra.names import natural_key
from symrel.algebra.rewriting import common_factors, quotient
from symrel.algebra.wright import MeijerG, ScaledCylinder, Wright
from symrel.domains.sums_of_terms import Decays, ExpandedTerm, intensity
from symrel.laws.terms import as_exponent

_HIGHEST_WITH_ERFC = 11  # The polynomials beside erfc grow with the power of t.
# Past this x, SymPy loses digits in exp(x^2/4) erfc(x/2). It loses none in the cylinder function's product.
_LARGEST_WITH_ERFC = 1000
_SHORT_BITS = 40
_LARGEST_DENOMINATOR = 5  # Meijer's G lists as many parameters as the two sides of the ratio add up to.


@dataclass(frozen=True)
class MixedTerm:
    """The integrand k t^(k + power - 1) times the decays, which are grouped by shape.

    Attributes:
        order: The k of the moment.
        power: That of t in the term of R(t).
        base: The decays of the largest shape, or of the last one where that cannot be told.
        others: The decays of each other shape.
    """

    order: Expr
    power: int
    base: Decays
    others: tuple[Decays, ...]

    @classmethod
    def of(cls, term: ExpandedTerm, order: Expr) -> Self:
        shapes = sorted(term.shapes, key=_rank)
        *others, base = (tuple((x, n) for x, n in term.decays if x.shape == shape) for shape in shapes)
        return cls(order, term.power, base, tuple(others))

    @property
    def degree(self) -> Expr:
        """One more than the power of t in the integrand."""
        return self.order + self.power

    @property
    def ratio(self) -> Expr:
        """The first shape over that of the base."""
        return quotient(_shape(self.others[0]), _shape(self.base))

    def scale_factor(self, multiple: int = 1) -> Expr:
        """(multiple B)^(-degree/b), for the base exp(-B t^b)."""
        (decay, count), *more = self.base
        root = -self.degree / decay.exponent
        if more:
            return safe.power(sympy.Integer(multiple), root) * safe.power(intensity(self.base), root)
        return safe.power(decay.scale, self.degree) * safe.power(sympy.Integer(multiple * count), root)

    def argument(self, decays: Decays, power: int = 1) -> Expr:
        """x^power, for the x that makes these decays exp(-x u^rho). Scales appear as ratios if they can."""
        (base, count), *more = self.base
        shape, rho = _shape(decays), self.rho(decays)
        if more:
            return intensity(decays) ** power * safe.power(intensity(self.base), -rho * power)
        if len(decays) == 1:
            ((decay, n),) = decays
            total = n**power * _power_of_ratio(base.scale, decay.scale, shape * power)
        else:
            total = sympy.Add(*(n * _power_of_ratio(base.scale, x.scale, shape) for x, n in decays)) ** power
        return total * safe.power(sympy.Integer(count), -rho * power)

    def rho(self, decays: Decays) -> Expr:
        """Their shape over that of the base: a small fraction, or else the two shapes as they were typed."""
        ratio = quotient(_shape(decays), _shape(self.base))
        return ratio if _is_small_fraction(ratio) else decays[0][0].exponent / self.base[0][0].exponent


def _shape(decays: Decays) -> Expr:
    return decays[0][0].shape


def _rank(shape: Expr) -> tuple[object, ...]:
    """Numbers come by size, and then symbols by name, with b before 2*b."""
    if shape.is_number:
        return 0, float(shape), str(shape)
    multiple, rest = shape.primitive()
    return 1, natural_key(str(rest)), multiple


def _is_small_fraction(ratio: Expr) -> bool:
    return bool(ratio.is_Rational and ratio.q <= _LARGEST_DENOMINATOR)


def _power_of_ratio(above: Expr, below: Expr, shape: Expr) -> Expr:
    """(above/below)^shape. Numbers are multiplied out only where the result is short."""
    ratio = above / below
    if ratio.is_Rational:
        length = max(ratio.p, ratio.q).bit_length()
        if shape.is_Integer and shape * length <= _SHORT_BITS:
            return ratio**shape
        as_typed = safe.hold(ratio) if 2 * length <= _SHORT_BITS else safe.hold(above) / safe.hold(below)
        return safe.power(as_typed, safe.hold(shape))
    exponent = shape if shape is sympy.S.Half else as_exponent(shape)
    if sympy.numer(ratio) == 1:  # A rate stands in place of a scale.
        return safe.power(1 / ratio, -exponent)
    return safe.power(ratio, exponent)


def by_error_function(term: MixedTerm) -> Expr:
    """For shapes b and 2b, where m = degree/b is whole."""
    beside, alone = _erfc_polynomials(term)
    front = term.order / _shape(term.others[0]) * term.scale_factor()
    return _with_erfc(term, beside, alone, front)


def erlang_by_error_function(terms: Sequence[tuple[Expr, MixedTerm]]) -> Expr:
    """The sum over terms, each with its factor, that differ only in the power of t. It has erfc once."""
    sums: tuple[list[Expr], list[Expr]] = [], []
    for factor, term in terms:
        front = factor * term.order / _shape(term.others[0]) * term.scale_factor()
        for parts, polynomial in zip(sums, _erfc_polynomials(term), strict=True):
            parts += [front * monomial for monomial in sympy.Add.make_args(polynomial)]
    beside, alone = (common_factors(sympy.Add(*parts)) for parts in sums)
    return _with_erfc(terms[0][1], beside, alone, sympy.S.One)


def _erfc_polynomials(term: MixedTerm) -> tuple[Expr, Expr]:
    """P and Q, where the integral of v^(m - 1) exp(-x v - v^2) is P sqrt(pi) exp(x^2/4) erfc(x/2) + Q.

    Completing the square gives it for m = 1, and each further m follows by parts.
    """
    (decays,) = term.others
    m, x = int(term.degree / _shape(decays)), sympy.Dummy()
    rows = [(sympy.S.Half, sympy.S.Zero), (-x / 4, sympy.S.Half)]
    for n in range(1, m - 1):
        pairs = zip(rows[n - 1], rows[n], strict=True)
        rows.append(tuple(sympy.expand((n * before - x * last) / 2) for before, last in pairs))
    powers = {x**n: term.argument(decays, n) for n in range(1, m)}
    beside, alone = rows[m - 1]
    return beside.xreplace(powers), alone.xreplace(powers)


def _with_erfc(term: MixedTerm, beside: Expr, alone: Expr, front: Expr) -> Expr:
    """front (beside sqrt(pi) exp(x^2/4) erfc(x/2) + alone), with no fractions left inside its brackets."""
    x, square = (term.argument(term.others[0], power) for power in (1, 2))
    tail = sympy.sqrt(sympy.pi) * sympy.exp(square / 4) * sympy.erfc(x / 2)
    content, rest = (sympy.Mul(tail, *beside.primitive()) + alone).primitive()
    return sympy.Mul(content * front, rest)


def by_parabolic_cylinder(term: MixedTerm) -> Expr:
    """For shapes b and 2b."""
    (decays,) = term.others
    m = term.degree / decays[0][0].exponent
    function = ScaledCylinder(-m, term.argument(decays) / sympy.sqrt(2))
    front = term.order / term.degree * safe.apply(sympy.gamma, [1 + m]) * term.scale_factor(2)
    return front * function


def by_meijer_g(term: MixedTerm) -> Expr:
    """For shapes in the ratio p/q."""
    (decays,), shape = term.others, _shape(term.base)
    (p, q), nu = term.ratio.as_numer_denom(), term.degree / shape
    function = MeijerG(nu, p, q, term.argument(decays, int(q)) * p**p / q**q)
    root = sympy.sqrt(q / p) * (2 * sympy.pi) ** (1 - (p + q) / 2)
    multiple = safe.power(p, term.degree / term.base[0][0].exponent)
    return term.order / shape * root * multiple * term.scale_factor() * function


def by_wright(term: MixedTerm) -> Expr:
    """For any two shapes, whichever is the larger."""
    return by_multiple_wright(term)


def by_multiple_wright(term: MixedTerm) -> Expr:
    """For any number of shapes."""
    shape = term.base[0][0].exponent
    zs = (-term.argument(decays) for decays in term.others)
    function = Wright(term.degree / shape, *map(term.rho, term.others), *zs)
    return term.order / shape * term.scale_factor() * function


def simplest_rule(term: MixedTerm) -> Callable[[MixedTerm], Expr]:
    if len(term.others) > 1:
        return by_multiple_wright
    if not _is_small_fraction(term.ratio) or term.ratio >= 1:
        return by_wright
    if term.ratio != sympy.S.Half:
        return by_meijer_g
    return by_error_function if _suits_erfc(term) else by_parabolic_cylinder


def _suits_erfc(term: MixedTerm) -> bool:
    (decays,) = term.others
    m = term.degree / _shape(decays)
    if not (m.is_Integer and m <= _HIGHEST_WITH_ERFC):
        return False
    if not all(x.scale.is_number and x.shape.is_number for x, _ in (*decays, *term.base)):
        return True
    return bool(number(term.argument(decays), 3) <= _LARGEST_WITH_ERFC)
