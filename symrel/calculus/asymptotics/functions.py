"""The expansion of each function, from those of its arguments.

Equation numbers are those of the NIST Digital Library of Mathematical Functions (DLMF).
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.polygamma import Polygamma
from symrel.algebra.root_sum import Residues
from symrel.algebra.special import Phi, Probit
from symrel.algebra.wright import Wright
from symrel.calculus.asymptotics.root_sums import of_residues
from symrel.calculus.asymptotics.sums import ScaleSum, ScaleSums
from symrel.calculus.differentiating import Differentiator
from symrel.calculus.rational import Ratio
from symrel.errors import ModelError

Rule = Callable[..., ScaleSum]
_ENTIRE = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh, sympy.tanh, sympy.atan, sympy.erf, sympy.erfc)
# Each of these is analytic where the expressions of its last argument x are not 0.
_SINGULARITIES: dict[type, Callable[[Expr], Expr]] = {
    sympy.tan: sympy.cos,
    Probit: lambda x: x * (1 - x),
    **dict.fromkeys([sympy.asin, sympy.acos, sympy.erfinv], lambda x: 1 - x**2),
}


def of_function(sums: ScaleSums, call: Expr, args: Sequence[ScaleSum]) -> ScaleSum:
    if isinstance(call, Residues):
        return of_residues(sums, *args)
    if call.func in _RULES:
        return _RULES[call.func](sums, *args)
    return _by_taylor(sums, call.func, *args)


def _constant_of(sums: ScaleSums, x: ScaleSum, function: type) -> Expr:
    if x.rest or set(x.terms) - {sums.scales.one}:
        raise ModelError(f"{function.__name__} can be expanded in its last argument only")
    return sums.field.expanded(x.terms.get(sums.scales.one, sums.field.number(0)))


def _by_taylor(sums: ScaleSums, function: type, *args: ScaleSum) -> ScaleSum:
    """Taylor's series in the last argument, about a point at which the function is analytic."""
    fixed = [_constant_of(sums, arg, function) for arg in args[:-1]]
    large, constant, small = sums.parts(args[-1])
    if large:
        raise ModelError(f"there is no rule for {function.__name__} at infinity")
    centre, slot = sums.field.expanded(constant), sympy.Dummy()
    if function not in _ENTIRE:
        distance = sums.field.of(_SINGULARITIES.get(function, lambda x: x)(centre))
        if sums.scales.signs.is_zero(distance):
            raise ModelError(f"there is no rule for {function.__name__} at {centre}")
        sums.scales.rely_on(distance)
    derivative, slope_of = (
        function(*fixed, slot, evaluate=False),
        Differentiator(sums.scales.signs.definitions, slot),
    )

    def coefficient(k: int) -> Ratio:
        nonlocal derivative
        derivative = sympy.expand_mul(slope_of(derivative)) if k else derivative
        value = safe.substitute(derivative, {slot: centre}) / math.factorial(k)
        if value.has(sympy.zoo, sympy.nan):
            raise ModelError(f"there is no rule for {function.__name__} at {centre}")
        return sums.field.of(value)

    return sums.taylor(small, coefficient)


def _is_large(sums: ScaleSums, x: ScaleSum) -> bool:
    scales = sums.scales
    if all(scale is scales.one or scales.is_below(scale, scales.one) for scale in sums.size(x)):
        return False
    return any(scales.trend(scale) > 0 for scale in sums.leading(x).terms)


def _times(sums: ScaleSums, x: ScaleSum, factor: Expr | int) -> ScaleSum:
    return sums.product(x, sums.constant(factor))


def _series(sums: ScaleSums, small: ScaleSum, coefficient: Callable[[int], Expr]) -> ScaleSum:
    return sums.taylor(small, lambda k: sums.field.of(coefficient(k)))


def _erfc(sums: ScaleSums, x: ScaleSum) -> ScaleSum:
    """At infinity it is DLMF 7.12.1."""
    if not _is_large(sums, x):
        return _by_taylor(sums, sympy.erfc, x)
    if sums.sign(x) < 0:
        return sums.difference(sums.constant(2), _erfc(sums, _times(sums, x, -1)))
    inverse, square = sums.power(x, sympy.S.NegativeOne), sums.product(x, x)
    series = _series(sums, sums.product(inverse, inverse), lambda k: (-1) ** k * sympy.rf(sympy.S.Half, k))
    front = sums.product(sums.exp(_times(sums, square, -1)), _times(sums, inverse, 1 / sympy.sqrt(sympy.pi)))
    return sums.product(front, series)


def _erf(sums: ScaleSums, x: ScaleSum) -> ScaleSum:
    if _is_large(sums, x):
        return sums.difference(sums.constant(1), _erfc(sums, x))
    return _by_taylor(sums, sympy.erf, x)


def _phi(sums: ScaleSums, x: ScaleSum) -> ScaleSum:
    if _is_large(sums, x):
        return _times(sums, _erfc(sums, _times(sums, x, -1 / sympy.sqrt(2))), sympy.S.Half)
    return _by_taylor(sums, Phi, x)


def _gamma(sums: ScaleSums, x: ScaleSum) -> ScaleSum:
    """At infinity it is Stirling's series, DLMF 5.11.1."""
    if not _is_large(sums, x):
        if sums.parts(x)[1]:
            return _by_taylor(sums, sympy.gamma, x)
        shifted = _by_taylor(sums, sympy.gamma, sums.total([x, sums.constant(1)]))
        return sums.product(shifted, sums.power(x, sympy.S.NegativeOne))
    main = sums.difference(sums.product(sums.total([x, sums.constant(-sympy.S.Half)]), sums.log(x)), x)
    inverse = sums.power(x, sympy.S.NegativeOne)
    series = _series(sums, inverse, lambda k: sympy.bernoulli(k + 1) / (k * (k + 1)) if k else sympy.S.Zero)
    return _times(sums, sums.exp(sums.total([main, series])), sympy.sqrt(2 * sympy.pi))


def _lower_gamma(sums: ScaleSums, shape: ScaleSum, x: ScaleSum) -> ScaleSum:
    """Near 0 it is DLMF 8.7.1."""
    s = _constant_of(sums, shape, sympy.lowergamma)
    if _is_large(sums, x) or sums.parts(x)[1]:
        return sums.difference(sums.constant(safe.apply(sympy.gamma, [s])), _upper_gamma(sums, shape, x))
    series = _series(sums, x, lambda k: (-1) ** k / ((s + k) * math.factorial(k)))
    return sums.product(sums.power(x, s), series)


def _upper_gamma(sums: ScaleSums, shape: ScaleSum, x: ScaleSum) -> ScaleSum:
    """At infinity it is DLMF 8.11.2. For the shape 0, which is the exponential integral, it is 6.6.2."""
    s = _constant_of(sums, shape, sympy.uppergamma)
    if _is_large(sums, x):
        inverse = sums.power(x, sympy.S.NegativeOne)
        series = _series(sums, inverse, lambda k: sympy.Mul(*(s - j for j in range(1, k + 1))))
        return sums.product(sums.product(sums.power(x, s - 1), sums.exp(_times(sums, x, -1))), series)
    if sums.parts(x)[1]:
        return _by_taylor(sums, sympy.uppergamma, shape, x)
    if s.is_Integer and s < 0:  # This is the recurrence DLMF 8.8.2.
        step = sums.product(sums.power(x, s), sums.exp(_times(sums, x, -1)))
        return _times(sums, sums.difference(_upper_gamma(sums, sums.constant(s + 1), x), step), 1 / s)
    if s != 0:
        if sums.scales.signs.of_expression(s) != 1 and s.free_symbols:
            raise ModelError(f"the expansion of uppergamma turns on whether {s} is a whole number below 1")
        return sums.difference(sums.constant(safe.apply(sympy.gamma, [s])), _lower_gamma(sums, shape, x))
    minus_euler = Polygamma(0, 1)
    series = _series(
        sums, x, lambda k: sympy.Rational((-1) ** (k + 1), k * math.factorial(k)) if k else minus_euler
    )
    return sums.difference(series, sums.log(x))


def _wright(sums: ScaleSums, *args: ScaleSum) -> ScaleSum:
    """Near 0 it is the defining series. Far out, putting v = -z u^rho gives the function near 0 again."""
    if len(args) > 3:
        raise ModelError("there is no rule for Wright's function of several variables")
    nu, rho, z = _constant_of(sums, args[0], Wright), _constant_of(sums, args[1], Wright), args[2]
    if not _is_large(sums, z) and sums.parts(z)[1]:
        return _by_taylor(sums, Wright, *args)
    if sums.sign(z) > 0:
        raise ModelError("there is no rule for Wright's function at a positive argument")
    if not _is_large(sums, z):
        return _series(sums, z, lambda j: safe.apply(sympy.gamma, [nu + rho * j]) / math.factorial(j))
    size = _times(sums, z, -1)
    inverse = _times(sums, sums.power(size, -1 / rho), -1)
    swapped = _wright(sums, sums.constant(nu / rho), sums.constant(1 / rho), inverse)
    return sums.product(_times(sums, sums.power(size, -nu / rho), 1 / rho), swapped)


def _extreme(sign: int) -> Rule:
    def pick(sums: ScaleSums, *args: ScaleSum) -> ScaleSum:
        return reduce(lambda a, b: a if sign * sums.sign(sums.difference(a, b)) >= 0 else b, args)

    return pick


def _ceiling(sums: ScaleSums, x: ScaleSum) -> ScaleSum:
    large, constant, small = sums.parts(x)
    centre = sums.field.expanded(constant)
    if large or not centre.is_Rational:
        raise ModelError("a ceiling can be expanded only where its argument tends to a known number")
    is_past_a_jump = centre.is_Integer and not small.is_zero and sums.sign(small) > 0
    return sums.constant(centre + 1 if is_past_a_jump else sympy.ceiling(centre))


_RULES: dict[type, Rule] = {
    sympy.exp: ScaleSums.exp,
    sympy.log: ScaleSums.log,
    sympy.erf: _erf,
    sympy.erfc: _erfc,
    Phi: _phi,
    Wright: _wright,
    sympy.gamma: _gamma,
    sympy.factorial: lambda sums, x: _gamma(sums, sums.total([x, sums.constant(1)])),
    sympy.lowergamma: _lower_gamma,
    sympy.uppergamma: _upper_gamma,
    sympy.Min: _extreme(-1),
    sympy.Max: _extreme(1),
    sympy.Abs: lambda sums, x: _times(sums, x, sums.sign(x)),
    sympy.sign: lambda sums, x: sums.constant(sums.sign(x)),
    sympy.ceiling: _ceiling,
    sympy.Heaviside: lambda sums, x, at_zero: sums.constant(sympy.Rational(1 + sums.sign(x), 2)),
}
