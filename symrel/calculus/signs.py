"""What the conditions on the parameters prove about the sign of an expression."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import sympy
from flint import fmpq
from sympy import Expr

from symrel.algebra.conditions import NON_ZERO, POSITIVE, Condition, Point, Sampler
from symrel.algebra.evaluate import evaluate
from symrel.algebra.indexing import OfPart
from symrel.algebra.special import BY_SYMPY, WITH_CASES, Held, Phi
from symrel.calculus.bernstein import Bounds, sign_on_box
from symrel.calculus.definitions import Definitions
from symrel.calculus.rational import Poly, Ratio, RationalFunctions, as_flint, factors_of
from symrel.errors import SymrelError

_ZERO, _ONE = fmpq(0), fmpq(1)
_DIGITS = 30
_POINTS_FOR_ZERO = 3
_MOST_TERMS_AGAINST_CONDITIONS = 200


def margins_of(condition: Condition) -> Iterator[tuple[Expr, bool]]:
    """What the condition keeps from being negative, and whether it keeps that from being 0 too."""
    bounds = condition.range
    if bounds.low is not None:
        yield condition.expr - bounds.low, bounds.open_low
    if bounds.high is not None:
        yield bounds.high - condition.expr, bounds.open_high


class Signs:
    """Atoms are taken as independent of one another, each within its bounds. That can only lose a proof.

    Args:
        field: The rational functions whose signs are asked for.
        conditions: What is known of the parameters.
        definitions: Those that an atom may use.
    """

    def __init__(self, field: RationalFunctions, conditions: Sequence[Condition], definitions: Definitions):
        self.field, self.conditions, self.definitions = field, conditions, definitions
        self._stated: dict[Expr, Bounds] = {}
        self._bounds: dict[Expr, Bounds] = {}
        self._margins: list[Ratio] = []
        self._never_zero = [field.of(c.expr) for c in conditions if c.range.nonzero]
        for margin, strict in (pair for condition in conditions for pair in margins_of(condition)):
            self._assume(field.of(margin))
            if strict:
                self._never_zero.append(field.of(margin))
            self._never_zero.append(field.polynomial(field.of(margin).bottom))

    def _assume(self, margin: Ratio) -> None:
        """A margin that is linear in one atom bounds that atom."""
        if margin and margin.top.is_constant():  # The scale 1/r is positive where r is.
            margin = margin**-1
        top, atoms = margin.top, self.field.atoms_in(margin)
        if len(atoms) != 1 or not margin.bottom.is_one() or top.total_degree() > 1:
            self._margins.append(margin)
            return
        slope, constant = top.coefficient(0), top.coefficient(1) if len(top) > 1 else _ZERO
        (low, high), end = self._stated.get(atoms[0], Bounds()), -constant / slope
        if slope > 0:
            self._stated[atoms[0]] = Bounds(end if low is None else max(low, end), high)
        else:
            self._stated[atoms[0]] = Bounds(low, end if high is None else min(high, end))

    def of_expression(self, expr: Expr) -> int | None:
        return self.of(self.field.of(expr))

    def of(self, ratio: Ratio, most_halvings: int = 0) -> int | None:
        """1 if it is nowhere negative, -1 if nowhere positive, 0 if it is 0, and None if that is unknown."""
        if not ratio:
            return 0
        sign, doubtful = self.split(ratio, most_halvings)
        if not doubtful:
            return sign
        # A margin with the same factors in doubt settles them: 1/(a c) has the sign of a c.
        for margin in filter(None, self._margins):
            of_margin, others = self.split(margin) if self._share_an_atom(ratio, margin) else (0, [])
            if sorted(map(str, others)) == sorted(map(str, doubtful)):
                return sign * of_margin
        return None

    def _share_an_atom(self, x: Ratio, y: Ratio) -> bool:
        return not set(self.field.atoms_in(x)).isdisjoint(self.field.atoms_in(y))

    def split(self, ratio: Ratio, most_halvings: int = 0) -> tuple[int, list[Poly]]:
        """The sign of the factors that keep theirs, and the other factors of odd power."""
        sign, doubtful = 1, []
        for side in (ratio.top, ratio.bottom):
            number, factors = factors_of(side)
            sign *= 1 if number > 0 else -1
            for factor in (factor for factor, power in factors if power % 2):
                if own := self._of_polynomial(factor, most_halvings):
                    sign *= own
                else:
                    doubtful.append(factor)
        return sign, [self.field.current(factor) for factor in doubtful]

    def _of_polynomial(self, x: Poly, most_halvings: int) -> int | None:
        atoms = [self.field.atoms[position] for position in self.field.positions_in(x)]
        if not any(map(self.definitions.symbols_in, atoms)):
            value = self._value(sympy.Add(*self.field.terms(x)), {})
            return int(sympy.sign(value)) if value else None
        if sign := self._on_box(x, most_halvings):
            return sign
        if sign := self._with_square_root(x):
            return sign
        if len(x) > _MOST_TERMS_AGAINST_CONDITIONS:
            return None
        for sign in (1, -1):
            if any(self._exceeds(self.field.polynomial(sign * x), margin) for margin in self._margins):
                return sign
        return None

    def _with_square_root(self, x: Poly) -> int | None:
        """a + b sqrt(d) has the sign of whichever term has the larger square."""
        if len(x) > _MOST_TERMS_AGAINST_CONDITIONS or not (split := self.field.about_square_root(x)):
            return None
        a, b, root = split
        lead = self.of(a * a - b * b * self.field.of(root.base))
        return self.of(a if lead > 0 else b) if lead else None

    def _on_box(self, x: Poly, most_halvings: int = 0) -> int | None:
        box = {position: self.bounds(self.field.atoms[position]) for position in self.field.positions_in(x)}
        return sign_on_box(self.field.current(x), box, most_halvings)

    def _exceeds(self, x: Ratio, margin: Ratio) -> bool:
        """Whether x is a positive multiple of the margin, plus something that is never negative."""
        if not margin.bottom.is_one():
            return False
        own = x.top.to_dict()
        for multiple in {own[key] / number for key, number in margin.top.terms() if key in own}:
            rest = x.top - multiple * margin.top
            if multiple > 0 and (rest.is_zero() or self._on_box(rest) == 1):
                return True
        return False

    def bounds(self, atom: Expr) -> Bounds:
        if atom not in self._bounds:
            stated = self._bounds[atom] = self._stated.get(atom, Bounds())
            low, high = self._own_bounds(atom)
            lows, highs = (
                [x for x in ends if x is not None] for ends in zip(stated, (low, high), strict=True)
            )
            self._bounds[atom] = Bounds(max(lows, default=None), min(highs, default=None))
        return self._bounds[atom]

    def _own_bounds(self, atom: Expr) -> Bounds:
        if not self.definitions.symbols_in(atom):
            return self._around_number(atom)
        if atom.is_Dummy and atom.is_positive:
            return Bounds(_ZERO)
        if isinstance(atom, OfPart):
            return self.bounds(atom.args[0])
        if isinstance(atom, sympy.Sum | sympy.Product) and self.of_expression(atom.function) == 1:
            return Bounds(_ZERO)
        if isinstance(atom, sympy.exp):
            return _of_positive_power(self.of_expression(atom.exp))
        if atom.is_Pow and self.of_expression(atom.base) == 1:
            of_base, of_exponent = self.of_expression(atom.base - 1), self.of_expression(atom.exp)
            return _of_positive_power(of_base * of_exponent if of_base and of_exponent else None)
        if isinstance(atom, sympy.log):
            return {1: Bounds(_ZERO), -1: Bounds(None, _ZERO)}.get(
                self.of_expression(atom.args[0] - 1) or 0, Bounds()
            )
        if isinstance(atom, Phi):
            return Bounds(_ZERO, _ONE)
        if atom.func in BY_SYMPY and BY_SYMPY[atom.func].never_negative:
            return Bounds(_ZERO)
        if isinstance(atom, sympy.gamma | sympy.uppergamma | sympy.lowergamma | sympy.Min | sympy.Max):
            return Bounds(_ZERO) if all(self.of_expression(x) in (0, 1) for x in atom.args) else Bounds()
        return Bounds()

    def _around_number(self, atom: Expr) -> Bounds:
        value = self._value(atom, {})
        if value is None or not sympy.Float("1e-300") < abs(value) < 1e300:
            return Bounds(_ZERO) if value and value > 0 else Bounds()
        middle = as_flint(sympy.Rational(value))
        margin = abs(middle) / 10 ** (_DIGITS - 2)
        return Bounds(middle - margin, middle + margin)

    def _value(self, expr: Expr, point: Point) -> Expr | None:
        with suppress(SymrelError):
            return evaluate(self.definitions.as_it_stands(expr), point, _DIGITS)
        return None

    def is_zero(self, ratio: Ratio) -> bool:
        """Whether it is 0, also where that rests on a relation between atoms, such as Γ(x + 1) = x Γ(x).

        An analytic function that vanishes to 450 digits at some random points is taken to be 0.
        """
        atoms = [self.field.atoms[position] for position in self.field.positions_in(ratio.top)]
        if all(atom.is_Symbol and atom not in self.definitions.values for atom in atoms):
            return not ratio
        expr = sympy.Add(*self.field.terms(ratio.top))
        program = self.definitions.as_it_stands(expr)
        if program.has(*WITH_CASES) or not program.names <= self._points[0].keys():
            return False
        return all(self._value(expr, point) == 0 for point in self._points)

    @cached_property
    def _points(self) -> list[Point]:
        ranges = [condition for condition in self.conditions if condition.expr.is_Symbol]
        sampler = Sampler(self.definitions.parameters, ranges)
        return [sampler.point() for _ in range(_POINTS_FOR_ZERO)]

    def unless_zero(self, ratio: Ratio) -> Iterator[Condition]:
        """The further conditions under which it is not 0."""
        for factor, _ in factors_of(ratio.top)[1]:
            if not self._is_never_zero(factor):
                expr, sign = sympy.Add(*self.field.terms(factor)), self._of_polynomial(factor, 0)
                role = "a coefficient that the result relies on"
                yield Condition(sign * expr, POSITIVE, role) if sign else Condition(expr, NON_ZERO, role)

    def _is_never_zero(self, factor: Poly) -> bool:
        ratio = self.field.polynomial(factor)
        atoms = self.field.atoms_in(ratio)
        if not any(map(self.definitions.symbols_in, atoms)):
            return True
        if any(known and (known.top % ratio.top).is_zero() for known in self._never_zero):
            return True
        if len(factor) == 1:
            return all(map(self._atom_is_never_zero, atoms))
        if len(factor) <= _MOST_TERMS_AGAINST_CONDITIONS and (split := self.field.about_square_root(factor)):
            a, b, root = split
            if (product := a * a - b * b * self.field.of(root.base)) and not list(self.unless_zero(product)):
                return True  # Its product with a - b sqrt(d) is never 0.
        # A sum of terms of one sign is not 0 if one of the terms never is.
        same_signs = len({number > 0 for number in factor.coeffs()}) == 1
        if not same_signs or any(self.of_expression(atom) != 1 for atom in atoms):
            return False
        return any(not list(self.unless_zero(self.field.of(term))) for term in self.field.terms(factor))

    def _atom_is_never_zero(self, atom: Expr) -> bool:
        if atom.is_Dummy and atom.is_positive:
            return True
        if atom.is_Pow or isinstance(atom, OfPart | sympy.Product):
            return not list(self.unless_zero(self.field.of(atom.args[0])))
        low, high = self.bounds(atom)
        away_from_zero = (low is not None and low > 0) or (high is not None and high < 0)
        return away_from_zero or isinstance(atom, sympy.exp | sympy.gamma | sympy.erfc | Phi | Held)


def _of_positive_power(sign_of_logarithm: int | None) -> Bounds:
    if sign_of_logarithm == -1:
        return Bounds(_ZERO, _ONE)
    return Bounds(_ONE) if sign_of_logarithm == 1 else Bounds(_ZERO)
