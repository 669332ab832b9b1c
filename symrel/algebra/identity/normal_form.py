"""Expressions as polynomials in atoms, written so that equal values tend to look alike.

An argument or an exponent is written as a sum, and a base or a denominator as a product of irreducible
factors. Powers and logarithms are split only over factors that cannot be negative, where that is valid. The
identities of the special functions are from the NIST Digital Library of Mathematical Functions (DLMF).
"""

import math
from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy
from flint import fmpz
from sympy import Expr

from symrel.algebra.conditions import Condition
from symrel.algebra.identity.ring import PYTHON_STEP, Poly, Ring
from symrel.algebra.identity.terms import Atom, GiveUpError, Term, Terms, constant, raised, scaled, times
from symrel.algebra.special import Held, Phi

_EFFORT, _EFFORT_PER_FACTOR, _DEEPEST = 20_000_000, 200 * PYTHON_STEP, 40
_FACTORED_TERMS, _FACTORED_DEGREE, _FACTORED_BITS = 400, 64, 80
_BY_ERF = {sympy.erf: (0, 1), sympy.erfc: (1, -1), Phi: (0.5, 0.5)}
"""Each of these functions is a + b erf(x). For Phi, x is its argument over the square root of 2."""


def _is_small(x: Poly) -> bool:
    """Whether it can be factored or divided in little time."""
    return len(x) <= 1 or (len(x) <= _FACTORED_TERMS and max(x.degrees()) <= _FACTORED_DEGREE)


def _is_real(powers: Sequence[tuple[Atom, Fraction]]) -> bool:
    return all(atom.nonnegative or (atom.real and exponent % 1 == 0) for atom, exponent in powers)


def _content(terms: Terms) -> Fraction:
    """The positive number that leaves whole coefficients without a common divisor."""
    tops, bottoms = zip(*(coefficient.as_integer_ratio() for _, coefficient in terms), strict=True)
    return Fraction(math.gcd(*tops), math.lcm(*bottoms))


class NormalForm:
    """Rewrites expressions in one set of atoms, within one allowance of effort.

    Args:
        definitions: The expression that each defined symbol stands for.
        conditions: They tell which parameters and polynomials cannot be negative.
    """

    def __init__(self, definitions: dict[Expr, Expr], conditions: Sequence[Condition]) -> None:
        self.definitions, self.effort_left, self.depth = definitions, _EFFORT, 0
        self.atoms: dict[Hashable, Atom] = {}
        self.leaves: dict[Expr, Terms] = {}
        self.products: dict[Expr, Term] = {}
        self.nonnegative: set[Terms] = set()
        for number in (sympy.E, sympy.pi):
            self._atom(number, nonnegative=True)
        for condition in sorted(conditions, key=lambda condition: not condition.expr.is_Symbol):
            self._assume(condition.expr, condition.range.low, condition.range.high)

    def _spend(self, effort: int) -> None:
        self.effort_left -= effort
        if self.effort_left < 0:
            raise GiveUpError

    def _atom(self, key: Hashable, **facts: Any) -> Atom:
        """The one atom that has this key."""
        if key not in self.atoms:
            self.atoms[key] = Atom(len(self.atoms), **facts)
        return self.atoms[key]

    def _assume(self, x: Expr, low: int | None, high: int | None) -> None:
        """Note what cannot be negative if x lies between the bounds."""
        if x.is_Symbol and x not in self.definitions and low is not None and low >= 0:
            self._atom(x).nonnegative = True
        for margin in ([] if low is None else [x - low]) + ([] if high is None else [high - x]):
            if not margin.is_Symbol and margin.is_polynomial():
                ring, top, bottom = self._quotient(margin)
                if bottom.is_one() and len(top) > 1:
                    terms = ring.to_terms(top)
                    self.nonnegative.add(scaled(terms, 1 / _content(terms)))

    def _operands(self, expr: Expr) -> Sequence[Expr]:
        """What the expression is a polynomial of. A leaf has none."""
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return [expr.base]
        if expr.is_Add or expr.is_Mul or isinstance(expr, Held):
            return list(expr.args)
        return [self.definitions[expr]] if expr in self.definitions else []

    def expanded(self, expr: Expr) -> tuple[Ring, Poly, Poly]:
        """A ring, and the expression in it as a polynomial over a monomial.

        The parts are put in order without recursion, since a chain of definitions may be long.
        """
        order: dict[Expr, Sequence[Expr]] = {}
        stack = [expr]
        while stack:
            self._spend(PYTHON_STEP)
            operands = self._operands(stack[-1])
            if waiting := [operand for operand in operands if operand not in order]:
                stack.extend(waiting)
            else:
                order[stack.pop()] = operands
        ring = Ring([self._leaf(part) for part, operands in order.items() if not operands], self._spend)
        values: dict[Expr, tuple[Poly, Poly]] = {}
        for part, operands in order.items():
            known = [values[operand] for operand in operands]
            if not operands:
                values[part] = ring.from_terms(self._leaf(part))
            elif part.is_Add:
                values[part] = ring.add(known)
            elif part.is_Pow:
                values[part] = ring.power(known[0][0], int(part.exp)), known[0][1] ** int(part.exp)
            else:
                values[part] = reduce(lambda x, y: (ring.times(x[0], y[0]), x[1] * y[1]), known)
        return ring, *values[expr]

    def _quotient(self, expr: Expr) -> tuple[Ring, Poly, Poly]:
        """Like `expanded`, but one polynomial over another, in lowest terms if they are small."""
        ring, top, bottom = self.expanded(expr)
        top, bottom = ring.rationalized(top, bottom)
        if bottom.is_zero():
            raise GiveUpError
        shared = top.gcd(bottom) if _is_small(top) and _is_small(bottom) else ring.one
        shared *= bottom.leading_coefficient()
        return ring, top / shared, bottom / shared

    def _summands(self, expr: Expr) -> Terms:
        """A canonical sum, for an exponent or an argument: (b + 1)/b is 1 + 1/b."""
        ring, top, bottom = self._quotient(expr)
        whole, rest = divmod(top, bottom) if _is_small(top) and _is_small(bottom) else (top * 0, top)
        below = raised(self._factors(ring, bottom), -1)
        return tuple(sorted([*ring.to_terms(whole), *(times(term, below) for term in ring.to_terms(rest))]))

    def factored(self, expr: Expr) -> Term:
        """A canonical product, for a base or a denominator."""
        if expr not in self.products:
            if expr.is_Mul:
                self.products[expr] = times(*map(self.factored, expr.args))
            elif expr.is_Pow and expr.exp.is_Integer:
                self.products[expr] = raised(self.factored(expr.base), int(expr.exp))
            else:
                ring, top, bottom = self._quotient(expr)
                self.products[expr] = times(self._factors(ring, top), raised(self._factors(ring, bottom), -1))
        return self.products[expr]

    def _factors(self, ring: Ring, x: Poly) -> Term:
        """A polynomial as one term, with an atom for each of its irreducible factors."""
        if len(x) <= 1:
            return ring.to_terms(x)[0] if len(x) else constant(0)
        monomial = x.term_content()
        scale, factors = (x / monomial).factor() if _is_small(x / monomial) else (1, [(x / monomial, 1)])
        powers = (raised(self._factor(ring.to_terms(factor)), int(n)) for factor, n in factors)
        return times(*ring.to_terms(monomial * scale), *powers)

    def _factor(self, terms: Terms) -> Term:
        """A number times an atom. The sign is chosen so that the atom is not negative, if that is known."""
        scale = _content(terms)
        same, opposite = scaled(terms, 1 / scale), scaled(terms, -1 / scale)
        if not self._is_nonnegative(same) and (self._is_nonnegative(opposite) or same[0][1] < 0):
            return times(constant(-scale), self._standing_for(*opposite).term())
        return times(constant(scale), self._standing_for(*same).term())

    def _standing_for(self, *terms: Term) -> Atom:
        """The atom for a sum."""
        polynomial = terms if all(exponent > 0 for monomial, _ in terms for _, exponent in monomial) else None
        real = all(_is_real(monomial) for monomial, _ in terms)
        return self._atom(terms, nonnegative=self._is_nonnegative(terms), real=real, polynomial=polynomial)

    def _is_nonnegative(self, terms: Terms) -> bool:
        """Whether the conditions say so, or else no term can be negative."""
        powers = (pair for monomial, _ in terms for pair in monomial)
        return terms in self.nonnegative or (
            all(coefficient > 0 for _, coefficient in terms)
            and all(atom.nonnegative or (atom.real and exponent % 2 == 0) for atom, exponent in powers)
        )

    def _leaf(self, expr: Expr) -> Terms:
        if expr not in self.leaves:
            self.depth += 1
            if self.depth > _DEEPEST:
                raise GiveUpError
            self.leaves[expr] = self._in_atoms(expr)
            self.depth -= 1
        return self.leaves[expr]

    def _in_atoms(self, expr: Expr) -> Terms:
        """A leaf in atoms. The index of a sum may have any name, unless a definition may use that name."""
        if expr.is_Rational:
            return (constant(Fraction(expr.p, expr.q)),)
        if expr.is_Symbol or expr in (sympy.E, sympy.pi):
            return (self._atom(expr).term(),)
        if isinstance(expr, sympy.Sum | sympy.Product):
            key = expr.as_dummy() if expr.free_symbols.isdisjoint(self.definitions) else expr
            return (self._atom(key).term(),)
        if expr.is_Pow or isinstance(expr, sympy.exp):
            return (self._power(self.factored(expr.base), self._summands(expr.exp)),)
        if not isinstance(expr, sympy.Function | sympy.Min | sympy.Max):
            raise GiveUpError
        return self._call(expr.func, *expr.args)

    def _call(self, function: type, x: Expr, *rest: Expr) -> Terms:
        """A function without a rule here is one atom for each list of arguments.

        So is a formula in cases, which therefore equals another only if the test and both cases do.
        """
        if function in (sympy.gamma, sympy.factorial):
            return (self._gamma(x if function is sympy.gamma else x + 1),)
        if function is sympy.binomial:
            below = times(self._gamma(rest[0] + 1), self._gamma(x - rest[0] + 1))
            return (times(self._gamma(x + 1), raised(below, -1)),)
        if function is sympy.log:
            powers = self._powers(self.factored(x))
            return tuple(times(self._atom((function, base)).term(), exponent) for base, exponent in powers)
        if function in _BY_ERF:  # erf is odd (DLMF 7.4.1), so the sign of its argument is taken out.
            inside = self._summands(x / sympy.sqrt(2) if function is Phi else x)
            sign = -1 if inside and inside[0][1] < 0 else 1
            (a, b), erf = _BY_ERF[function], self._atom((sympy.erf, scaled(inside, sign)))
            return constant(a), times(constant(b * sign), erf.term())
        arguments = (arg if arg is sympy.oo else self._summands(arg) for arg in (x, *rest))
        return (self._atom((function, *arguments)).term(),)

    def _gamma(self, x: Expr) -> Term:
        """Γ(x + 1) = x Γ(x) (DLMF 5.5.1) brings the constant in the argument into (0, 1]."""
        shift = math.ceil(dict(self._summands(x)).get((), 0)) - 1
        self._spend(_EFFORT_PER_FACTOR * abs(shift))
        steps = times(*(self.factored(x - shift + k) for k in range(min(shift, 0), max(shift, 0))))
        inside, half = self._summands(x - shift), Fraction(1, 2)
        root_of_pi = self.atoms[sympy.pi].term(half)
        known: dict[Terms, Term] = {(constant(1),): constant(1), (constant(half),): root_of_pi}
        atom = self._atom((sympy.gamma, inside), nonnegative=self._is_nonnegative(inside))
        return times(known.get(inside, atom.term()), raised(steps, -1 if shift < 0 else 1))

    def _powers(self, product: Term) -> list[tuple[Atom, Term]]:
        """A product as bases with exponents: primes, other factors that cannot be negative, and the rest."""
        monomial, number = product
        if not number:
            raise GiveUpError
        bases = [(atom, exponent) for atom, exponent in monomial if atom.nonnegative]
        for whole, side in ((abs(number.numerator), 1), (number.denominator, -1)):
            primes = fmpz(whole).factor() if whole < 2**_FACTORED_BITS else [(whole, 1)]
            bases += [(self._standing_for(constant(int(prime))), Fraction(side * n)) for prime, n in primes]
        rest = tuple((atom, exponent) for atom, exponent in monomial if not atom.nonnegative)
        if number > 0 and len(rest) == 1 and rest[0][1] == 1 and not rest[0][0].power:
            bases.append(rest[0])
        elif rest or number < 0:
            bases.append((self._standing_for((rest, number / abs(number))), Fraction(1)))
        return [(a.power[0], (a.power[1], n)) if a.power else (a, constant(n)) for a, n in bases]

    def _power(self, product: Term, exponent: Terms) -> Term:
        """One factor for each base and each term of the exponent: (2a)^(b + 1/2) is 2^b a^b √2 √a."""
        match exponent:
            case [((), number)] if number.denominator == 1:
                return raised(product, int(number))
        factors = []
        for base, own_exponent in self._powers(product):
            for monomial, number in (times(term, own_exponent) for term in exponent):
                positive, power = base.nonnegative and _is_real(monomial), (base, monomial)
                atom = self._atom(power, nonnegative=positive, real=positive, power=power)
                factors.append(atom.term(number) if monomial else base.term(number))
        return times(*factors)
