"""Solving an equation in closed form, by undoing one operation after another."""

import math
from typing import NamedTuple

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import LEVEL, NON_NEGATIVE, POSITIVE, Condition, Range
from symrel.algebra.special import Phi, Probit
from symrel.calculus.rational import Poly, Ratio, factors_of
from symrel.calculus.signs import Signs
from symrel.calculus.tidying import shortest

_ROLE = "for the target to be met, a value on the way"


class Candidate(NamedTuple):
    """A solution, wherever its conditions hold."""

    value: Expr
    conditions: tuple[Condition, ...] = ()


class Isolator:
    """Finds every real solution of an equation in one variable, or else gives None."""

    def __init__(self, variable: Expr, signs: Signs) -> None:
        self.variable, self.signs, self.field = variable, signs, signs.field

    def solutions(self, expr: Expr, target: Expr) -> list[Candidate] | None:
        if expr == self.variable:
            return [Candidate(target)]
        constant, varying = expr.as_independent(self.variable, as_Add=expr.is_Add)
        if expr.is_Add and not varying.is_Add:
            return self.solutions(varying, target - constant)
        if expr.is_Mul and not varying.is_Mul:
            return self.solutions(varying, target / constant)
        if all(isinstance(factor, sympy.exp) for factor in sympy.Mul.make_args(varying)):
            exponent = sympy.Add(*(factor.exp for factor in sympy.Mul.make_args(varying)))
            level = target / constant
            return self._given(level, POSITIVE, exponent, sympy.log(level))
        if expr.is_Pow and not expr.exp.has(self.variable):
            return self._of_power(expr.base, expr.exp, target)
        if expr.is_Pow and not expr.base.has(self.variable):
            return self._given(target, POSITIVE, expr.exp, sympy.log(target) / sympy.log(expr.base))
        if isinstance(expr, sympy.log):
            return self.solutions(expr.args[0], safe.apply(sympy.exp, [target]))
        if isinstance(expr, Phi):
            return self._given(target, LEVEL, expr.args[0], Probit(target))
        return self._of_polynomial(expr, target) if expr.is_Add or expr.is_Mul else None

    def _given(self, value: Expr, bounds: Range, expr: Expr, target: Expr) -> list[Candidate] | None:
        """The solutions of expr = target, which stands for the equation only if `value` is within bounds."""
        condition = Condition(value, bounds, _ROLE)
        if not value.free_symbols and not condition.holds({}):
            return []
        found = self.solutions(expr, target)
        return None if found is None else [Candidate(x, (condition, *others)) for x, others in found]

    def _of_power(self, base: Expr, exponent: Expr, target: Expr) -> list[Candidate] | None:
        if target == 0:
            return [] if safe.plain(exponent).is_negative else self.solutions(base, target)
        if exponent == -1:
            return self.solutions(base, 1 / target)
        branches = []
        for sign in (1, -1) if exponent.is_Integer else (1,):
            size = target if sign == 1 or exponent.is_even else -target
            if self.signs.of_expression(base) != -sign:
                root = sign * safe.power(size if exponent == 2 else safe.hold(size), 1 / exponent)
                branches.append(self._given(size, NON_NEGATIVE, base, root))
        return _joined(branches)

    def _of_polynomial(self, expr: Expr, target: Expr) -> list[Candidate] | None:
        """Where the variable is in one atom alone, as in 2 exp(-r t) - exp(-2 r t)."""
        self.field.share_units([expr])
        ratio = self.field.of(expr) - self.field.of(target)
        atoms = [atom for atom in self.field.atoms_in(ratio) if atom.has(self.variable)]
        if len(atoms) != 1 or not ratio:
            return None
        position = self.field.atoms.index(atoms[0])
        factors = (x for x, _ in factors_of(ratio.top)[1] if x.degrees()[position])
        return _joined([self._of_factor(factor, position) for factor in factors])

    def _of_factor(self, factor: Poly, position: int) -> list[Candidate] | None:
        """It closes if it is a (u^k - s)^n + c in the atom u. That takes in every quadratic."""
        field, atom = self.field, self.field.atoms[position]
        step = math.gcd(*(int(degrees[position]) for degrees in factor.monoms()))
        coefficients = self._coefficients(factor, position)[::step]
        degree, inner = len(coefficients) - 1, safe.power(atom, sympy.Integer(step))
        centre = -coefficients[-2] / (coefficients[-1] * field.number(degree))
        if degree == 1:
            return self.solutions(inner, shortest(centre))
        rest = (field.of(atom) ** step - centre) ** degree - field.polynomial(factor) / coefficients[-1]
        if atom not in field.atoms_in(rest):
            return self._of_power(inner - shortest(centre), sympy.Integer(degree), shortest(rest))
        keeps_its_sign = self.signs.of(field.polynomial(factor)) is not None
        return [] if keeps_its_sign else None

    def _coefficients(self, x: Poly, position: int) -> list[Ratio]:
        x, found = self.field.current(x), []
        while not x.is_zero():
            x, rest = divmod(x, x.context().gen(position))
            found.append(self.field.polynomial(rest))
        return found


def _joined(branches: list[list[Candidate] | None]) -> list[Candidate] | None:
    if any(branch is None for branch in branches):
        return None
    return [candidate for branch in branches for candidate in branch or ()]
