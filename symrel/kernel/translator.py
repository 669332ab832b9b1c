"""A user's expression as kernel code, rearranged where floating point would lose its digits."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Self

import sympy
from sympy import Expr

from symrel.algebra.chain_values import ChainValue
from symrel.algebra.evaluate import number
from symrel.algebra.polygamma import Polygamma
from symrel.algebra.root_sum import Residues
from symrel.algebra.special import BY_SYMPY, Held, IfPositive, Phi
from symrel.errors import ModelError
from symrel.kernel.builder import Builder, KernelValue
from symrel.kernel.integral_functions import BY_INTEGRAL
from symrel.kernel.polygamma import polygamma

HUGE = 1e300  # An exponent is cut off here, so that the difference of two is never infinity less infinity.
_LARGE_POWER = 1000
_AT_A_JUMP, _LARGEST_COUNT = 1e-14, 1e11
_LARGEST_LOG = 690  # exp of this is near the largest double.
_LATEST_LOG_TIME = 230  # An integral over time ends at t = 1e100.
_NEVER_NEGATIVE = tuple(function for function, row in BY_SYMPY.items() if row.never_negative)


def normal_below(x: KernelValue) -> KernelValue:
    """Phi(x), with its digits in the lower tail."""
    return (-x / math.sqrt(2)).apply("erfc") / 2


def ceiling(x: KernelValue, size: KernelValue) -> KernelValue:
    """The ceiling of a sum of terms of this total size. Their rounding does not carry it past a jump."""
    builder = x.builder
    if isinstance(x.constant, Fraction):
        return builder.number(math.ceil(x.constant))
    return builder.choose(size, _LARGEST_COUNT, -(size * _AT_A_JUMP - x).apply("floor"), math.nan)


def integral_between(
    builder: Builder,
    f: Callable[[KernelValue, KernelValue], KernelValue],
    length: KernelValue,
    panels: KernelValue | int,
) -> KernelValue:
    """The integral of f(x, length - x) from 0 to `length`. Both arguments keep their digits near the ends.

    The change of variable is the tanh-sinh one of H. Takahasi and M. Mori, "Double exponential formulas for
    numerical integration", 1974. At -6 and 6 it comes within 1e-175 of the ends, as a share of the length.
    """

    def mapped(x: KernelValue) -> KernelValue:
        s = 2 * x.apply("sinh")
        near, far = 1 / (1 + (-s).apply("exp")), 1 / (1 + s.apply("exp"))
        return f(length * near, length * far) * (length * near * far * 2 * x.apply("cosh"))

    return builder.loop("integrate", mapped, -6, 6, panels)


def integral_over_time(
    builder: Builder,
    f: Callable[[KernelValue], KernelValue],
    power: KernelValue,
    panels: KernelValue | int = 16,
) -> KernelValue:
    """The integral of f(t) t^(power - 1) over t > 0, taken in log t so that every scale is seen.

    The change of variable is t = exp(8 sinh x), of the same kind as in `integral_between`. It starts at
    t = 1e-285, and ends before t^power overflows.
    """

    def mapped(x: KernelValue) -> KernelValue:
        s = 8 * x.apply("sinh")
        return f(s.apply("exp")) * ((power * s).apply("exp") * 8 * x.apply("cosh"))

    reach = builder.call("min", _LARGEST_LOG / builder.call("max", power, 1), _LATEST_LOG_TIME) / 8
    end = (reach + (reach * reach + 1).apply("sqrt")).apply("log")  # This is asinh(reach).
    return builder.loop("integrate", mapped, -5.1, end, panels)


class Translator:
    """Turns expressions into values, given a value for each parameter."""

    def __init__(self, builder: Builder, values: Mapping[Expr, KernelValue]) -> None:
        self.builder, self._given = builder, values
        self._known = dict(values)

    def where(self, symbol: Expr, value: KernelValue) -> Self:
        """A translator for which one more symbol has a value."""
        return type(self)(self.builder, {**self._given, symbol: value})

    def __call__(self, expr: Expr) -> KernelValue:
        if expr.is_Rational:
            return self.builder.number(Fraction(expr.p, expr.q))
        if expr not in self._known:
            self._known[expr] = self._translate(expr)
        value: KernelValue = self._known[expr]
        return value

    def complement(self, expr: Expr) -> KernelValue:
        """1 - expr, for a probability."""
        if expr.is_Rational:
            return self.builder.number(Fraction(expr.q - expr.p, expr.q))
        return 1 - self(expr) if expr.is_Symbol else self(1 - expr)

    def _translate(self, expr: Expr) -> KernelValue:
        builder = self.builder
        if isinstance(expr, Held):
            return self(expr.args[0])
        if expr in (sympy.oo, -sympy.oo):
            return builder.number(float(expr))
        if isinstance(expr, IfPositive):
            return self._if_positive(*expr.args)
        if isinstance(expr, ChainValue):
            return builder.chain(expr.op, expr.wiring, list(map(self, expr.args[1:])))
        if not (expr.free_symbols or expr.has(ChainValue)):
            return builder.number(float(number(expr)))
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul:
            return self._product(expr.args)
        if expr.is_Pow:
            return 1 / self(expr.base) if expr.exp == -1 else self._power(expr.base, expr.exp)
        if isinstance(expr, sympy.log):
            return self.logarithm(expr.args[0])
        if isinstance(expr, sympy.ceiling):
            terms = list(map(self, sympy.Add.make_args(sympy.expand_mul(expr.args[0]))))
            return ceiling(builder.total(terms), builder.total(map(abs, terms)))
        if isinstance(expr, sympy.Sum | sympy.Integral):
            return self._sum_or_integral(expr)
        return self._function(expr, [self(arg) for arg in expr.args if isinstance(arg, Expr)])

    def _product(self, factors: Sequence[Expr]) -> KernelValue:
        divisors = [x for x in factors if x.is_Pow and x.exp.is_Rational and x.exp < 0]
        value = math.prod((self(x) for x in factors if x not in divisors), start=self.builder.number(1))
        for divisor in divisors:
            value /= self._power(divisor.base, -divisor.exp)
        return value

    def _if_positive(self, test: Expr, if_positive: Expr, otherwise: Expr) -> KernelValue:
        """One of two cases, or NaN where the test has no value or rounding may have changed its sign."""
        builder = self.builder
        sign = self._with_same_sign(test)
        first = self(if_positive)
        if not self._sign(test):  # A sum in doubt is nudged upwards, so its negative must be tried as well.
            first = builder.choose(0, self._with_same_sign(-test), math.nan, first)
        return builder.choose(0, sign, first, builder.choose(sign, 1, self(otherwise), math.nan))

    def _with_same_sign(self, expr: Expr) -> KernelValue:
        """A number with the sign of `expr` that stays away from zero where a product would underflow."""
        builder = self.builder
        if isinstance(expr, sympy.exp):
            return builder.number(1)
        if expr.is_Mul:
            return math.prod(map(self._with_same_sign, expr.args), start=builder.number(1))
        if expr.is_Pow and expr.exp.is_Rational:
            return self._with_same_sign(expr.base) ** self(expr.exp)
        if expr.is_Add and self._one_signed(expr.args):
            return builder.total(map(self._with_same_sign, expr.args))
        value = self(expr)
        return builder.choose(0, value, 1, builder.choose(value, 0, -1, value))

    def _power(self, base: Expr, exponent: Expr) -> KernelValue:
        if exponent is sympy.S.Half:
            return self(base).apply("sqrt")
        direct = self(base) ** self(exponent)
        if not _is_one_plus(base) or (exponent.is_Rational and abs(exponent) < _LARGE_POWER):
            return direct
        # A large power of a number near 1 magnifies its rounding, so there it is taken by its logarithm.
        by_logarithm = (self(exponent) * self.logarithm(base)).apply("exp")
        return self.builder.choose(abs(self(base - 1)), 1 / _LARGE_POWER, by_logarithm, direct)

    def logarithm(self, expr: Expr) -> KernelValue:
        """log(expr), which keeps its digits where expr is 1 plus something small."""
        if isinstance(expr, sympy.exp):
            return self(expr.args[0])
        if _is_one_plus(expr):
            small = self(expr - 1)
            return self.builder.choose(small, -0.5, self(expr).apply("log"), small.apply("log1p"))
        return self(expr).apply("log")

    def _function(self, expr: Expr, args: list[KernelValue]) -> KernelValue:
        builder = self.builder
        if isinstance(expr, sympy.gamma | sympy.factorial):  # In a divisor, its overflow would pass for 0.
            argument = args[0] + 1 if isinstance(expr, sympy.factorial) else args[0]
            return builder.finite(argument.apply("gamma"))
        if isinstance(expr, sympy.uppergamma | sympy.lowergamma):
            regularised = "gammaincc" if isinstance(expr, sympy.uppergamma) else "gammainc"
            return builder.call(regularised, *args) * builder.finite(args[0].apply("gamma"))
        if isinstance(expr, sympy.Heaviside | sympy.sign):
            low = 0 if isinstance(expr, sympy.Heaviside) else -1
            return builder.choose(args[0], 0, low, builder.choose(0, args[0], 1, (low + 1) / 2))
        if isinstance(expr, sympy.binomial):
            top, bottom, rest = ((x + 1).apply("lgamma") for x in (args[0], args[1], args[0] - args[1]))
            return (top - bottom - rest).apply("exp")
        if isinstance(expr, Phi):
            return normal_below(args[0])
        if isinstance(expr, sympy.erfinv):
            value = ((1 + args[0]) / 2).apply("ndtri") / math.sqrt(2)
            return builder.may_cancel(value, (value * value).apply("exp"))
        if isinstance(expr, Polygamma):
            return polygamma(*args)
        if isinstance(expr, Residues) and not builder.for_export:  # Only high precision can evaluate it.
            return builder.choose(0, 1, math.nan, math.nan)
        if expr.func not in BY_SYMPY:
            raise ModelError(f"symrel cannot turn {type(expr).__name__} into numeric code")
        row = BY_SYMPY[expr.func]
        if row.op in BY_INTEGRAL:
            return BY_INTEGRAL[row.op](*args)
        return builder.call(row.op, *args) if row.arguments else builder.extreme(row.op, args)

    def _sum_or_integral(self, expr: Expr) -> KernelValue:
        *inner, (variable, low, high) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        builder = self.builder

        def at(x: KernelValue) -> KernelValue:
            return self.where(variable, x)(body)

        if isinstance(expr, sympy.Sum):
            total = builder.loop("series", at, self(low), self(high))
            size = builder.loop("series", lambda j: abs(at(j)), self(low), self(high))
            return builder.may_cancel(total, size)
        if low == -sympy.oo:  # This is a mean over a normal variable, and sinh(5) is 74 deviations.
            return builder.loop("integrate", lambda x: at(x.apply("sinh")) * x.apply("cosh"), -5, 5, 64)
        if high == sympy.oo:
            return integral_over_time(builder, lambda x: at(self(low) + x), builder.number(1))
        return integral_between(builder, lambda x, _: at(self(low) + x), self(high - low), 16)

    def _sum(self, expr: Expr) -> KernelValue:
        builder = self.builder
        for sign in (1, -1):  # These are the sums 1 - x and x - 1.
            is_difference = len(expr.args) == 2 and sign in expr.args
            if is_difference and (value := self._one_minus(1 - sign * expr)) is not None:
                return sign * value
        terms = sorted(expr.args, key=_is_subtracted)
        if self._one_signed(terms) or all(map(_is_whole, terms)):
            return builder.total(map(self, terms))
        plain = all(term.is_Rational or term.is_Symbol or (-term).is_Symbol for term in terms)
        if plain and (len(terms) == 2 or not builder.for_spreadsheet):
            return self._compensated(terms)
        if any(split_exponential(term)[1] != 0 for term in terms):
            return self.exponential_sum(terms, builder.number(0))
        values = list(map(self, terms))
        return builder.may_cancel(builder.total(values), builder.total(map(abs, values)))

    def _sign(self, expr: Expr) -> int:
        """1 if it is never negative, -1 if never positive, and otherwise 0."""
        if expr.is_Rational or isinstance(expr, Held):
            return 1 if number(expr) >= 0 else -1
        if expr.is_Mul:
            return math.prod(map(self._sign, expr.args))
        if expr in self.builder.never_negative or isinstance(expr, _NEVER_NEGATIVE):
            return 1
        if expr.is_Add:
            first, *others = set(map(self._sign, expr.args))
            return 0 if others else first
        if expr.is_Pow and expr.exp.is_odd:
            return self._sign(expr.base)
        if expr.is_Pow and (expr.exp.is_even or self._sign(expr.base) == 1):
            return 1
        return 0

    def _one_signed(self, terms: Sequence[Expr]) -> bool:
        return set(map(self._sign, terms)) in ({1}, {-1})

    def exponential_sum(self, terms: Sequence[Expr], depth: KernelValue) -> KernelValue:
        """exp(depth) times a sum of terms c * exp(-d)."""
        builder = self.builder
        split = [split_exponential(term) for term in terms]
        fronts = [self(c) for c, _ in split]
        depths = [builder.call("min", self(d), HUGE) if d != 0 else self(d) for _, d in split]
        values = [c * (depth - d).apply("exp") for c, d in zip(fronts, depths, strict=True)]
        total = builder.total(values)
        if len(terms) == 1 or self._one_signed(terms):
            return total
        size = builder.total(abs(x) * _error_weight(d, depth) for x, d in zip(values, depths, strict=True))
        if sympy.expand_mul(sympy.Add(*(c for c, _ in split))) == 0:
            # The terms cancel at t = 0. Early on, the sum of c * (exp(-d) - 1) is the same and cancels less.
            growth = depth.apply("exp")
            values = [c * (-d).apply("expm1") * growth for c, d in zip(fronts, depths, strict=True)]
            early = builder.total(map(abs, values))
            total = builder.choose(early, size, builder.total(values), total)
            size = builder.choose(early, size, early, size)
        return builder.may_cancel(total, size)

    def _one_minus(self, expr: Expr) -> KernelValue | None:
        """1 - expr without a subtraction, where its form allows that."""
        if expr.is_Rational or expr.is_Symbol or _is_subtracted(expr):
            return None
        if isinstance(expr, sympy.Min | sympy.Max):
            op = "max" if isinstance(expr, sympy.Min) else "min"
            return self.builder.extreme(op, map(self.complement, expr.args))
        if isinstance(expr, IfPositive):
            return self._if_positive(expr.args[0], 1 - expr.args[1], 1 - expr.args[2])
        if isinstance(expr, Phi):
            return normal_below(-self(expr.args[0]))
        if isinstance(expr, sympy.erf | sympy.erfc):
            return self(expr.args[0]).apply("erfc" if isinstance(expr, sympy.erf) else "erf")
        above, below = sympy.fraction(expr, exact=True)
        if below.is_Add and set(sympy.Add.make_args(above)) <= set(below.args):
            return self(below - above) / self(below)  # An availability, mu/(lambda + mu), is of this kind.
        factors = [factor.as_base_exp() for factor in sympy.Mul.make_args(expr)]
        if len(factors) == 1 and factors[0][0] is sympy.E:
            return -self(factors[0][1]).apply("expm1")
        if not all(b is sympy.E or b.is_Symbol or b.is_positive or _is_one_plus(b) for b, _ in factors):
            return None
        builder = self.builder
        logs = [self(power) * (1 if base is sympy.E else self.logarithm(base)) for base, power in factors]
        # A negative factor has no logarithm; then the difference is taken as written.
        by_logs = builder.total(logs)
        if len(logs) > 1:
            by_logs = builder.may_cancel(by_logs, builder.total(map(abs, logs)))
        return builder.choose(abs(by_logs), 0.5, -by_logs.apply("expm1"), 1 - self(expr))

    def _compensated(self, terms: list[Expr]) -> KernelValue:
        """A sum of parameters and a constant, with the rounding of each step added back.

        This is Sum2 of T. Ogita, S. M. Rump and S. Oishi, "Accurate sum and dot product", 2005. A constant
        that is no double enters as two.
        """
        builder = self.builder
        pieces: list[KernelValue] = []
        for term in terms:
            exact = self(term).constant
            lost = exact - Fraction(float(exact)) if isinstance(exact, Fraction) and abs(exact) < HUGE else 0
            pieces += [self(term) - lost, builder.number(lost)] if lost else [self(term)]
        if len(pieces) == 2:
            return pieces[0] + pieces[1]
        total, error = pieces[0], builder.number(0)
        for piece in pieces[1:-1]:
            new = total + piece
            taken = new - total
            total, error = new, error + ((total - (new - taken)) + (piece - taken))
        return total + pieces[-1] + error


def split_exponential(term: Expr) -> tuple[Expr, Expr]:
    """(c, d) for a term c * exp(-d)."""
    factors = sympy.Mul.make_args(term)
    front = sympy.Mul(*(factor for factor in factors if not isinstance(factor, sympy.exp)))
    return front, -sympy.Add(*(factor.args[0] for factor in factors if isinstance(factor, sympy.exp)))


def _error_weight(exponent: KernelValue, depth: KernelValue) -> KernelValue | int:
    """How much exp(depth - exponent) magnifies rounding: more for a large exponent, unless the two cancel."""
    if exponent is depth:
        return 1
    return 1 + depth.builder.choose(0, abs(depth - exponent), abs(exponent) / 8, 0)


def _is_one_plus(expr: Expr) -> bool:
    return bool(expr.is_Add and 1 in expr.args)


def _is_whole(term: Expr) -> bool:
    return bool(term.is_Integer) or any(isinstance(x, sympy.ceiling) for x in (term, -term))


def _is_subtracted(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)
