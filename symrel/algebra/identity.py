"""Exact proofs that two formulas are equal, in bounded effort.

Each side becomes a polynomial in *atoms*, which may carry negative and fractional exponents. An atom is a
parameter, a function call, a power such as a**b or exp(x), or a polynomial that occurs as a denominator or
under a root. Every rewriting is a true identity, and relations between atoms that go unnoticed can only
lose a proof.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly_ctx, fmpz
from sympy import Expr

from symrel.algebra.conditions import ONE, Condition
from symrel.algebra.program import Program
from symrel.algebra.special import Held, Phi, Sweep
from symrel.algebra.time_at import TimeAt

Monomial = tuple[tuple[int, Fraction], ...]  # (atom, exponent), sorted
Term = tuple[Monomial, Fraction]
Terms = tuple[Term, ...]
Poly = Any

_EFFORT = 20_000_000  # in products of two terms
_PYTHON_STEP = 100  # what one step outside FLINT costs, in the same unit
_MOST_TERMS = 2_000_000
_FACTORED_TERMS, _FACTORED_DEGREE, _DEEPEST = 400, 64, 40
_UNIT = Fraction(1)


class _GiveUpError(Exception):
    """The effort is spent, or the formula is of a kind that is not handled."""


@dataclass
class _Atom:
    nonnegative: bool = False
    real: bool = True
    equals: Terms | None = None  # the polynomial that it stands for
    power: tuple[int, Monomial] | None = None  # the base and the exponent that it stands for


def _times(*factors: Term) -> Term:
    exponents: dict[int, Fraction] = {}
    for atom, exponent in (pair for monomial, _ in factors for pair in monomial):
        exponents[atom] = exponents.get(atom, 0) + exponent
    monomial = tuple(sorted(pair for pair in exponents.items() if pair[1]))
    return monomial, math.prod((c for _, c in factors), start=_UNIT)


def _raised(term: Term, n: int) -> Term:
    monomial, c = term
    if (n < 0 and not c) or abs(n) * (max(abs(c.numerator), c.denominator).bit_length() - 1) > 10**5:
        raise _GiveUpError
    return tuple((atom, exponent * n) for atom, exponent in monomial if n), c**n


def _single(atom: int, exponent: Fraction = _UNIT) -> Term:
    return ((atom, exponent),), _UNIT


class _Ring:
    """FLINT polynomials in the atoms of some terms. A value is a polynomial over a monomial."""

    def __init__(self, prover: _Prover, leaves: Iterable[Terms]) -> None:
        self.prover = prover
        self.grain: dict[int, int] = {}  # the generator of an atom is this root of it
        pending = list(leaves)
        while pending:
            for atom, exponent in (pair for monomial, _ in pending.pop() for pair in monomial):
                if atom not in self.grain and (equals := prover.atoms[atom].equals):
                    pending.append(equals)
                self.grain[atom] = math.lcm(self.grain.get(atom, 1), exponent.denominator)
        self.order = sorted(self.grain, reverse=True)
        self.context = fmpq_mpoly_ctx.get(("x", max(1, len(self.order))), "lex")
        self.generator = dict(zip(self.order, self.context.gens(), strict=False))
        self.one = self.context.constant(1)
        self.width = 1 + len(self.order) // 16

    def times(self, x: Poly, y: Poly) -> Poly:
        if len(x) and len(y):
            sample = (p.coefficient(i) for p in (x, y) for i in (0, len(p) // 2, len(p) - 1))
            words = 1 + max(int(c.height_bits()) for c in sample) // 128
            self.prover.spend(_PYTHON_STEP + len(x) * len(y) * (self.width + words - 1))
            if len(x) * len(y) * self.width > _MOST_TERMS or words > 10_000:
                raise _GiveUpError
        return x * y

    def add(self, values: Sequence[tuple[Poly, Poly]]) -> tuple[Poly, Poly]:
        if len(values) == 1:
            return values[0]
        (x, below_x), (y, below_y) = self.add(values[::2]), self.add(values[1::2])
        self.prover.spend((len(x) + len(y)) * self.width)
        shared = (below_x + below_y).term_content()
        return x * (below_y / shared) + y * (below_x / shared), below_x * (below_y / shared)

    def power(self, x: Poly, n: int) -> Poly:
        result = self.one
        for bit in bin(n)[2:]:
            result = self.times(result, result)
            result = self.times(result, x) if bit == "1" else result
        return result

    def value(self, terms: Terms) -> tuple[Poly, Poly]:
        values = []
        for monomial, c in terms or (((), Fraction(0)),):
            self.prover.spend(_PYTHON_STEP)
            sides = [self.one * fmpq(c.numerator, c.denominator), self.one]
            for atom, exponent in monomial:
                sides[exponent < 0] *= self.generator[atom] ** int(abs(exponent) * self.grain[atom])
            values.append((sides[0], sides[1]))
        return self.add(values)

    def terms(self, x: Poly) -> Terms:
        self.prover.spend(_PYTHON_STEP * len(x) * self.width)
        found = []
        for exponents, c in x.terms():
            pairs = [(a, Fraction(int(e), self.grain[a])) for a, e in zip(self.order, exponents) if e]  # noqa: B905
            found.append((tuple(reversed(pairs)), Fraction(int(c.p), int(c.q))))
        return tuple(sorted(found))

    def written_out(self, top: Poly, bottom: Poly | None) -> tuple[Poly, Poly]:
        """With polynomials in place of the atoms that stand for them. No `bottom`: only zero matters."""
        for index, atom in enumerate(self.order):
            equals, root, grain = self.prover.atoms[atom].equals, self.generator[atom], self.grain[atom]
            if equals is None or top.is_zero():
                continue
            meaning = self.value(equals)[0]
            if bottom is None:
                top = top / top.term_content()
            else:  # roots go above the line, so that equal values look alike
                lift = root ** (-int(bottom.term_content().degrees()[index]) % grain)
                top, bottom = top * lift, self._replaced(bottom * lift, root**grain, meaning)
            top = self._replaced(top, root**grain, meaning)
        return top, bottom

    def _replaced(self, x: Poly, old: Poly, new: Poly) -> Poly:
        coefficients = []
        while not x.is_zero():
            self.prover.spend(10 * _PYTHON_STEP + len(x) * self.width)
            x, rest = divmod(x, old)
            coefficients.append(rest)
        for coefficient in reversed(coefficients):
            x = self.times(x, new) + coefficient
        return x


class _Prover:
    def __init__(self, definitions: dict[Expr, Expr], conditions: Sequence[Condition]) -> None:
        self.definitions, self.effort, self.depth = definitions, _EFFORT, 0
        self.atoms: list[_Atom] = []
        self.numbers: dict[Hashable, int] = {}
        self.leaves: dict[Expr, Terms] = {}
        self.products: dict[Expr, Term] = {}
        self.nonnegative: set[Terms] = set()
        self.e, self.pi = self.atom("e", _Atom(True)), self.atom("pi", _Atom(True))
        for condition in sorted(conditions, key=lambda c: not c.expr.is_Symbol):
            self._assume(condition)

    def spend(self, effort: int) -> None:
        self.effort -= effort
        if self.effort < 0:
            raise _GiveUpError

    def atom(self, key: Hashable, new: _Atom) -> int:
        if key not in self.numbers:
            self.numbers[key] = len(self.atoms)
            self.atoms.append(new)
        return self.numbers[key]

    def _assume(self, condition: Condition) -> None:
        x, low, high = condition.expr, condition.range.low, condition.range.high
        if x.is_Symbol and x not in self.definitions and low is not None and low >= 0:
            self.atoms[self.atom(x, _Atom())].nonnegative = True
        for margin in ([] if low is None else [x - low]) + ([] if high is None else [high - x]):
            if not margin.is_Symbol and margin.is_polynomial():
                ring, top, bottom = self.quotient(margin)
                if bottom.is_one() and len(top) > 1:
                    self.nonnegative.add(self._primitive(ring.terms(top))[0])

    def _parts(self, expr: Expr) -> Sequence[Expr]:
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return [expr.base]
        if expr.is_Add or expr.is_Mul or isinstance(expr, Held):
            return list(expr.args)
        return [self.definitions[expr]] if expr in self.definitions else []

    def expanded(self, expr: Expr) -> tuple[_Ring, Poly, Poly]:
        order: dict[Expr, Sequence[Expr]] = {}
        stack = [expr]
        while stack:  # no recursion: a chain of definitions may be long
            self.spend(_PYTHON_STEP)
            parts = self._parts(stack[-1])
            if waiting := [part for part in parts if part not in order]:
                stack.extend(waiting)
            else:
                order[stack.pop()] = parts
        ring = _Ring(self, [self.leaf(node) for node, parts in order.items() if not parts])
        values: dict[Expr, tuple[Poly, Poly]] = {}
        for node, parts in order.items():
            operands = [values[part] for part in parts] or [ring.value(self.leaf(node))]
            top, bottom = ring.add(operands) if node.is_Add else operands[0]
            for x, below in operands[1:] if node.is_Mul else ():
                top, bottom = ring.times(top, x), bottom * below
            if node.is_Pow and parts:
                top, bottom = ring.power(top, int(node.exp)), bottom ** int(node.exp)
            values[node] = top, bottom
        return ring, *values[expr]

    def quotient(self, expr: Expr) -> tuple[_Ring, Poly, Poly]:
        ring, top, bottom = self.expanded(expr)
        top, bottom = ring.written_out(top, bottom)
        if bottom.is_zero():
            raise _GiveUpError
        shared = top.gcd(bottom) if _small(top) and _small(bottom) else ring.one
        scale = shared * bottom.leading_coefficient()
        return ring, top / scale, bottom / scale

    def summands(self, expr: Expr) -> Terms:
        """A canonical sum, for an exponent or an argument."""
        ring, top, bottom = self.quotient(expr)
        whole, rest = divmod(top, bottom) if _small(top) and _small(bottom) else (top * 0, top)
        below = _raised(self._factors(ring, bottom), -1)
        return tuple(sorted([*ring.terms(whole), *(_times(term, below) for term in ring.terms(rest))]))

    def factored(self, expr: Expr) -> Term:
        """A canonical product, for a base or a denominator."""
        if expr not in self.products:
            if expr.is_Mul:
                found = _times(*map(self.factored, expr.args))
            elif expr.is_Pow and expr.exp.is_Integer:
                found = _raised(self.factored(expr.base), int(expr.exp))
            else:
                ring, top, bottom = self.quotient(expr)
                found = _times(self._factors(ring, top), _raised(self._factors(ring, bottom), -1))
            self.products[expr] = found
        return self.products[expr]

    def _factors(self, ring: _Ring, x: Poly) -> Term:
        if len(x) <= 1:
            return (ring.terms(x) or (((), Fraction(0)),))[0]
        content = x.term_content()
        x = x / content
        scale, factors = x.factor() if _small(x) else (1, [(x, 1)])
        found = (_raised(self._polynomial(ring.terms(factor)), int(n)) for factor, n in factors)
        return _times(ring.terms(content * scale)[0], *found)

    @staticmethod
    def _primitive(terms: Terms) -> tuple[Terms, Fraction]:
        tops, bottoms = zip(*(c.as_integer_ratio() for _, c in terms), strict=True)
        scale = Fraction(math.gcd(*tops), math.lcm(*bottoms))
        return tuple((monomial, c / scale) for monomial, c in terms), scale

    def _polynomial(self, terms: Terms) -> Term:
        terms, scale = self._primitive(terms)
        opposite = tuple((monomial, -c) for monomial, c in terms)
        if not self._is_nonnegative(terms) and (self._is_nonnegative(opposite) or terms[0][1] < 0):
            terms, scale = opposite, -scale
        return _times(_single(self._standing_for(terms)), ((), scale))

    def _standing_for(self, terms: Terms) -> int:
        polynomial = all(exponent > 0 for monomial, _ in terms for _, exponent in monomial)
        real = all(self._is_real(monomial) for monomial, _ in terms)
        return self.atom(terms, _Atom(self._is_nonnegative(terms), real, terms if polynomial else None))

    def _is_nonnegative(self, terms: Terms) -> bool:
        return terms in self.nonnegative or all(
            c > 0 and all(self.atoms[a].nonnegative or (self.atoms[a].real and e % 2 == 0) for a, e in m)
            for m, c in terms
        )

    def _is_real(self, monomial: Monomial) -> bool:
        return all(self.atoms[a].nonnegative or (self.atoms[a].real and e % 1 == 0) for a, e in monomial)

    def leaf(self, expr: Expr) -> Terms:
        if expr not in self.leaves:
            self.depth += 1
            if self.depth > _DEEPEST:
                raise _GiveUpError
            self.leaves[expr] = self._leaf(expr)
            self.depth -= 1
        return self.leaves[expr]

    def _leaf(self, expr: Expr) -> Terms:
        if expr.is_Rational:
            return (((), Fraction(expr.p, expr.q)),)
        if expr.is_Symbol or isinstance(expr, sympy.Sum | sympy.Product):
            own = expr.is_Symbol or not expr.free_symbols.isdisjoint(self.definitions)
            return (_single(self.atom(expr if own else expr.as_dummy(), _Atom())),)
        if expr in (sympy.E, sympy.pi):
            return (_single(self.e if expr == sympy.E else self.pi),)
        if expr.is_Pow:
            return (self._power(self.factored(expr.base), self.summands(expr.exp)),)
        if not isinstance(expr, sympy.Function | sympy.Min | sympy.Max):
            raise _GiveUpError
        return self._call(expr, expr.args[0])

    def _call(self, expr: Expr, x: Expr) -> Terms:
        if isinstance(expr, sympy.exp):
            return (self._power(_single(self.e), self.summands(x)),)
        if isinstance(expr, sympy.gamma | sympy.factorial):
            return (self._gamma(x + int(isinstance(expr, sympy.factorial))),)
        if isinstance(expr, sympy.binomial):
            below = _times(self._gamma(expr.args[1] + 1), self._gamma(x - expr.args[1] + 1))
            return (_times(self._gamma(x + 1), _raised(below, -1)),)
        if isinstance(expr, sympy.log):
            powers = self._bases(self.factored(x))
            return tuple(_times(_single(self.atom(("log", base), _Atom())), n) for base, n in powers)
        if isinstance(expr, sympy.erf | sympy.erfc | Phi):
            start, slope = {sympy.erf: (0, 2), sympy.erfc: (2, -2), Phi: (1, 1)}[expr.func]  # in halves
            inside = self.summands(x / sympy.sqrt(2) if isinstance(expr, Phi) else x)
            sign = -1 if inside and inside[0][1] < 0 else 1
            erf = self.atom(("erf", tuple((m, c * sign) for m, c in inside)), _Atom())
            return ((), Fraction(start, 2)), (_single(erf)[0], Fraction(slope * sign, 2))
        arguments = (arg if arg is sympy.oo else self.summands(arg) for arg in expr.args)
        return (_single(self.atom((expr.func, *arguments), _Atom())),)

    def _gamma(self, x: Expr) -> Term:
        """Γ(x + 1) = x Γ(x) brings the constant in the argument into (0, 1]."""
        shift = math.ceil(dict(self.summands(x)).get((), 0)) - 1
        self.spend(200 * _PYTHON_STEP * abs(shift))
        steps = _times(*(self.factored(x - shift + k) for k in range(min(shift, 0), max(shift, 0))))
        inside = self.summands(x - shift)
        known: dict[Terms, Term] = {
            (((), c),): _raised(_single(self.pi, c), c < 1) for c in (_UNIT, _UNIT / 2)
        }
        core = known.get(inside) or _single(self.atom(("gamma", inside), _Atom(self._is_nonnegative(inside))))
        return _times(core, _raised(steps, -1 if shift < 0 else 1))

    def _bases(self, product: Term) -> list[tuple[int, Term]]:
        """A product as (base, exponent): primes, other factors that cannot be negative, and one remainder."""
        monomial, c = product
        if not c:
            raise _GiveUpError
        bases = [(a, e) for a, e in monomial if self.atoms[a].nonnegative]
        for whole, side in ((abs(c.numerator), _UNIT), (c.denominator, -_UNIT)):
            primes = fmpz(whole).factor() if whole < 2**80 else [(whole, 1)]
            bases += [(self._standing_for((((), _UNIT * int(p)),)), side * n) for p, n in primes]
        rest = tuple(pair for pair in monomial if not self.atoms[pair[0]].nonnegative)
        if c > 0 and len(rest) == 1 and rest[0][1] == 1 and not self.atoms[rest[0][0]].power:
            bases.append(rest[0])
        elif rest or c < 0:
            bases.append((self._standing_for(((rest, c / abs(c)),)), _UNIT))
        return [(root, (inner, n)) for a, n in bases for root, inner in [self.atoms[a].power or (a, ())]]

    def _power(self, base: Term, exponent: Terms) -> Term:
        if len(exponent) == 1 and not exponent[0][0] and exponent[0][1].denominator == 1:
            return _raised(base, int(exponent[0][1]))
        factors = []
        for root, inner in self._bases(base):
            for monomial, c in (_times(term, inner) for term in exponent):
                positive = self.atoms[root].nonnegative and self._is_real(monomial)
                new = _Atom(positive, positive, power=(root, monomial))
                factors.append(_single(self.atom(("power", root, monomial), new) if monomial else root, c))
        return _times(*factors)


def _small(x: Poly) -> bool:
    return len(x) <= 1 or (len(x) <= _FACTORED_TERMS and max(x.degrees()) <= _FACTORED_DEGREE)


def _joined(sides: Iterable[Program], conditions: Sequence[Condition]) -> tuple[dict[Expr, Expr], list[Expr]]:
    """One table of definitions for both sides, and their two results."""
    definitions: dict[Expr, Expr] = {}
    results = []
    for program in sides:
        own = {symbol: sympy.Dummy() for symbol, _ in program.definitions}
        definitions |= {own[symbol]: value.xreplace(own) for symbol, value in program.definitions}
        results.append(program.result.xreplace(own))
    tied: set[Expr] = set()
    for shares in (c.expr for c in conditions if c.range == ONE):  # one share is 1 minus the others
        for symbol in sorted(shares.free_symbols - tied, key=str):
            if symbol not in (shares - symbol).free_symbols:
                definitions[symbol] = 1 - (shares - symbol)
                tied |= shares.free_symbols
                break
    return definitions, results


def prove_equal(left: Program, right: Program, conditions: Sequence[Condition]) -> bool:
    """True if the two are equal wherever the conditions hold and both have a value. False: not proved."""
    if any(side.has(Sweep, TimeAt, sympy.Integral, sympy.nan, sympy.zoo) for side in (left, right)):
        return False
    if left == right:
        return True
    definitions, (x, y) = _joined((left, right), conditions)
    with suppress(_GiveUpError):
        ring, top, _ = _Prover(definitions, conditions).expanded(sympy.Add(x, -y, evaluate=False))
        return bool(ring.written_out(top, None)[0].is_zero())
    with suppress(_GiveUpError):  # a long product may still agree factor by factor
        prover = _Prover(definitions, conditions)
        return bool(x.is_Mul and y.is_Mul) and prover.factored(x) == prover.factored(y)
    return False
