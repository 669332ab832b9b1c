"""A formula as a sum of scales."""

from collections.abc import Mapping
from functools import reduce

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.plan import Implicit
from symrel.algebra.special import IfPositive, Sweep, Unwritten
from symrel.algebra.wright import MeijerG, WrightCase
from symrel.calculus.asymptotics.functions import of_function
from symrel.calculus.asymptotics.sums import ScaleSum, ScaleSums
from symrel.calculus.asymptotics.termwise import closed_sum, is_entire, mean_of_powers
from symrel.errors import ModelError

_UNLIKE_ORDERS = "the factors of a product of symbolic length differ in their order"
_LONGEST_WRITTEN_SUM = 2_000
_LONGEST_WRITTEN_CONSTANT = 3_000  # A constant of more atoms is not multiplied out, and stays as it is named.


class Expander:
    """Expands expressions, given the expansion of each variable that moves."""

    def __init__(self, sums: ScaleSums, variables: Mapping[Expr, ScaleSum]) -> None:
        self.sums, self.definitions = sums, sums.scales.signs.definitions
        self._variables = frozenset(variables)
        self._known: dict[Expr, ScaleSum] = dict(variables)

    def __call__(self, expr: Expr) -> ScaleSum:
        for symbol, value in self.definitions.needed_by(expr):  # In order, so that no recursion is deep.
            if symbol not in self._known and self._moves(symbol):
                self._known[symbol] = self._expanded(value)
        return self._expanded(expr)

    def _moves(self, expr: Expr) -> bool:
        return not self._variables.isdisjoint(self.definitions.symbols_in(expr))

    def _expanded(self, expr: Expr) -> ScaleSum:
        if expr not in self._known:
            self._known[expr] = self._by_rule(expr) if self._moves(expr) else self._constant(expr)
        return self._known[expr]

    def _constant(self, expr: Expr) -> ScaleSum:
        if expr.is_infinite or expr is sympy.nan:
            raise ModelError("the formula is not finite there")
        written = self.definitions.written_out(expr, _LONGEST_WRITTEN_CONSTANT)
        return self.sums.constant(expr if written is None else written)

    def _by_rule(self, expr: Expr) -> ScaleSum:
        sums, expanded = self.sums, self._expanded
        if expr.is_Add:
            return sums.total(map(expanded, expr.args))
        if expr.is_Mul:
            return reduce(sums.product, map(expanded, expr.args))
        if expr.is_Pow and self._moves(expr.exp):
            return sums.exp(sums.product(expanded(expr.exp), sums.log(expanded(expr.base))))
        if expr.is_Pow:
            return sums.power(expanded(expr.base), safe.plain(expr.exp))
        if isinstance(expr, IfPositive):
            return expanded(expr.args[1] if sums.sign(expanded(expr.args[0])) > 0 else expr.args[2])
        if isinstance(expr, Sweep):
            weights = list(map(expanded, expr.args[1:]))
            found: ScaleSum = expr.args[0].circuit.fold(weights, sums.constant, self._cell)
            return found
        if isinstance(expr, Unwritten):
            raise expr.too_large_for("an expansion")
        if isinstance(expr, sympy.Sum | sympy.Product):
            return self._of_sum_or_product(expr)
        if isinstance(expr, sympy.Integral) and (termwise := self._of_integral(expr)) is not None:
            return termwise
        if isinstance(expr, sympy.Integral | Implicit):
            kind = "an integral" if isinstance(expr, sympy.Integral) else "a root"
            raise ModelError(f"the formula holds {kind} with no closed form, which cannot be expanded")
        if isinstance(expr, WrightCase) and self._is_case_of_wright(expr):
            return expanded(expr.as_wright())
        if isinstance(expr, sympy.expint):  # This is DLMF 8.19.1.
            index, x = expr.args
            return expanded(safe.power(x, index - 1) * sympy.uppergamma(1 - index, x, evaluate=False))
        if isinstance(expr, sympy.binomial):
            n, k = expr.args
            return expanded(sympy.gamma(n + 1) / (sympy.gamma(k + 1) * sympy.gamma(n - k + 1)))
        return of_function(sums, expr, list(map(expanded, expr.args)))

    def _is_case_of_wright(self, call: WrightCase) -> bool:
        """A cylinder function is one only for a negative order."""
        return isinstance(call, MeijerG) or self.sums.scales.signs.of_expression(call.args[0]) == -1

    def _cell(self, a: ScaleSum, x: ScaleSum, b: ScaleSum, y: ScaleSum) -> ScaleSum:
        return self.sums.total([self.sums.product(a, x), self.sums.product(b, y)])

    def _of_integral(self, integral: Expr) -> ScaleSum | None:
        """Term by term over a finite range, where the expansion is uniform and each term a sum of powers."""
        (variable, low, high), *others = integral.limits
        written = self.definitions.as_it_stands(integral.function)
        if others or low.is_infinite or high.is_infinite or not is_entire(written, variable):
            return None
        # The range is mapped to that from 0 to 1, since its ends may move too.
        sums, share, terms = self.sums, sympy.Dummy(positive=True), {}
        integrand = self(
            self.definitions.substituted(integral.function, {variable: low + (high - low) * share})
        )
        if any(scale.holds(share) for scale in (*integrand.terms, *integrand.rest)):
            return None
        for scale, coefficient in integrand.terms.items():
            if (mean := mean_of_powers(coefficient, share, sums.scales.signs)) is None:
                return None
            terms[scale] = mean
        nonzero = {scale: mean for scale, mean in terms.items() if mean}
        return sums.product(self._expanded(high - low), ScaleSum(nonzero, integrand.rest))

    def _of_sum_or_product(self, expr: Expr) -> ScaleSum:
        *inner, (index, low, high) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        if self._moves(low) or self._moves(high):
            raise ModelError("the number of terms of a sum or a product changes with the variable")
        if not (high - low).is_Integer or high - low > _LONGEST_WRITTEN_SUM:
            if isinstance(expr, sympy.Product):
                return self._of_long_product(body, index, low, high)
            return self._of_long_sum(body, index, low, high)
        parts = (self(self.definitions.substituted(body, {index: low + j})) for j in range(high - low + 1))
        if isinstance(expr, sympy.Sum):
            return self.sums.total(parts)
        return reduce(self.sums.product, parts, self.sums.constant(1))

    def _of_long_product(self, body: Expr, index: Expr, low: Expr, high: Expr) -> ScaleSum:
        """Each factor is c s (1 + u). The product of the 1 + u is taken through their logarithms."""
        sums, count = self.sums, high - low + 1
        coefficient, scale, small = sums.factored(self(body))
        if scale.holds(index):
            raise ModelError(_UNLIKE_ORDERS)
        shared, own = sums.field.factored(coefficient).as_independent(index, as_Add=False)
        front = safe.power(shared, count) * (1 if own == 1 else sympy.Product(own, (index, low, high)))
        logarithm = self._termwise(sums.log(sums.total([sums.constant(1), small])), index, low, high)
        return sums.scaled(sums.exp(logarithm), sums.field.of(front), sums.scales.raised(scale, count))

    def _of_long_sum(self, body: Expr, index: Expr, low: Expr, high: Expr) -> ScaleSum:
        """Where the order of the terms rises steadily with the index, the one at the end is the largest."""
        summand, scales = self(body), self.sums.scales
        if not any(scale.holds(index) for scale in (*summand.terms, *summand.rest)):
            return self._termwise(summand, index, low, high)
        own, following = (
            self.sums.factored(self(self.definitions.substituted(body, {index: index + step})))[1]
            for step in (0, 1)
        )
        ratio = scales.quotient(following, own)
        if ratio.holds(index) or scales.trend(ratio) == 0:
            raise ModelError("no one term of a sum of symbolic length is the largest")
        end, fall = (low, ratio) if scales.trend(ratio) < 0 else (high, scales.raised(ratio, -1))
        largest = self(self.definitions.substituted(body, {index: end}))
        others = tuple(scales.product(bound, fall) for bound in self.sums.size(largest))
        return self.sums.total([largest, ScaleSum({}, others)])

    def _termwise(self, summand: ScaleSum, index: Expr, low: Expr, high: Expr) -> ScaleSum:
        field, terms = self.sums.field, {}
        if any(scale.holds(index) for scale in (*summand.terms, *summand.rest)):
            raise ModelError(_UNLIKE_ORDERS)
        for scale, coefficient in summand.terms.items():
            constant, varying = field.factored(coefficient).as_independent(index, as_Add=False)
            if total := field.of(constant * closed_sum(varying, index, low, high)):
                terms[scale] = total
        return ScaleSum(terms, summand.rest)
