"""The special functions in which lives of unequal Weibull shape have their moments.

All are cases of one integral, that of u^(nu - 1) exp(-u + z u^rho) over u > 0. See E. M. Wright, "The
asymptotic expansion of the generalized hypergeometric function", 1935. It is Faxén's integral in the NIST
Digital Library of Mathematical Functions (DLMF), 9.13(ii).
"""

from __future__ import annotations

import math
import sys
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, ClassVar

import numpy as np
import sympy
from flint import arb, ctx
from sympy import Expr

from symrel.algebra import wright_balls
from symrel.algebra.held import with_exponents_folded
from symrel.algebra.names import fresh_letter
from symrel.algebra.survey import SPARE_BITS
from symrel.errors import SymrelError

_GUARD_BITS = 12
_MOST_EXTRA_BITS = 3_000
_FLOAT_BITS = 53


class SpecialFunction(sympy.Function):  # type: ignore[misc]
    """A function that SymPy lacks, or cannot evaluate everywhere. Its numbers come from `on_balls`."""

    word: ClassVar[str]
    on_balls: ClassVar[Callable[..., arb]]

    def text(self, write: Callable[[Expr], str]) -> str:
        """The call in plain text, given a way to write its arguments."""
        return f"{self.word}({', '.join(map(write, self.args))})"

    def _sympystr(self, printer: Any) -> str:
        return self.text(printer._print)

    @classmethod
    def _to_bits(cls, arguments: Callable[[], Sequence[arb]], wanted: int) -> arb | None:
        """The value with so many right bits, if it has one. `arguments` works at the current precision."""
        extra = SPARE_BITS + _GUARD_BITS
        while extra < _MOST_EXTRA_BITS:
            with ctx.workprec(wanted + extra):
                value = cls.on_balls(*arguments())
            if value.is_finite() and value.rel_accuracy_bits() >= wanted:
                return value
            extra *= 4
        return None

    def _eval_evalf(self, prec: int) -> Expr | None:
        if not self.is_number:
            return None
        if (value := self._to_bits(lambda: [_as_ball(arg) for arg in self.args], prec)) is None:
            return None
        mantissa, exponent = (int(part) for part in value.mid().man_exp())
        parts = int(mantissa < 0), abs(mantissa), exponent, abs(mantissa).bit_length()
        return sympy.Float(parts, precision=prec)

    @classmethod
    def _on_one_point(cls, *arguments: float) -> float:
        """An underflow gives NaN and not 0, since a huge factor usually stands beside the function."""
        try:
            value = cls._to_bits(lambda: [arb(float(x)) for x in arguments], _FLOAT_BITS)
        except SymrelError:
            return math.nan
        return math.nan if value is None or 0 < abs(value) < sys.float_info.min else float(value)

    @classmethod
    def on_floats(cls, *arguments: Any) -> Any:
        """The function on floats and arrays of them."""
        return np.vectorize(cls._on_one_point, otypes=[float])(*arguments)[()]

    _imp_ = on_floats  # This is where `sympy.lambdify` looks for it.


def _as_ball(number: Expr) -> arb:
    value = number.evalf(ctx.dps + 2)
    if not (value.is_Number and value.is_finite):
        return arb.nan()
    negative, mantissa, exponent, _ = sympy.Float(value, ctx.dps + 2)._mpf_
    return arb((int(-mantissa if negative else mantissa), int(exponent))) * arb(1, (1, -ctx.prec))


class Wright(SpecialFunction):
    """Wright(nu, rho, z): the integral of u^(nu - 1) exp(-u + z u^rho) over u > 0.

    For rho < 1 it is Wright's function 1Psi0, the sum of gamma(nu + rho j) z^j/j!. For z <= 0 the integral
    carries it on to every rho > 0. Wright(nu, rho_1, rho_2, z_1, z_2) has one more power of u in the
    exponent, and is a double sum; and so on.
    """

    word = "wright"
    on_balls = staticmethod(wright_balls.wright)

    @classmethod
    def eval(cls, *args: Expr) -> None:
        if len(args) < 3 or len(args) % 2 == 0:
            raise ValueError("wright takes nu, one rho or more, and then as many z")

    @property
    def rhos(self) -> tuple[Expr, ...]:
        return tuple(self.args[1 : 1 + len(self.args) // 2])

    @property
    def zs(self) -> tuple[Expr, ...]:
        return tuple(self.args[1 + len(self.args) // 2 :])

    def fdiff(self, argindex: int = 3) -> Expr:
        return WrightSlope(0, *self.args, evaluate=False).fdiff(argindex + 1)

    @property
    def latex_name(self) -> str:
        return r"{}_1\Psi_0" + (f"^{{({len(self.zs)})}}" if len(self.zs) > 1 else "")

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        lists = (", ".join(map(printer._print, args)) for args in ((self.args[0], *self.rhos), self.zs))
        return _raised(rf"{self.latex_name}\left({'; '.join(lists)}\right)", exp)


class WrightSlope(SpecialFunction):
    """WrightSlope(n, nu, rho, z): the derivative of order n of Wright's function in nu.

    It is the same integral with a factor log(u)^n, and is printed as that. It is no `sympy.Integral`, because
    SymPy takes minutes over the pole at u = 0.
    """

    word = "wright_slope"
    on_balls = staticmethod(wright_balls.wright_slope)

    @classmethod
    def eval(cls, n: Expr, *args: Expr) -> Expr | None:
        if not (n.is_Integer and n >= 0):
            raise ValueError("the order of a derivative must be a whole number")
        plain = Wright(*args)
        return plain if n == 0 else None

    def fdiff(self, argindex: int = 4) -> Expr:
        """A derivative in nu or a rho brings a factor log(u), and one in a rho or its z a factor u^rho."""
        n, nu, *others = self.args
        if argindex == 1:
            raise sympy.core.function.ArgumentIndexError(self, argindex)
        if argindex == 2:
            return WrightSlope(n + 1, nu, *others)
        count, place = len(others) // 2, argindex - 3
        if place < count:
            return others[count + place] * WrightSlope(n + 1, nu + others[place], *others)
        return WrightSlope(n, nu + others[place - count], *others)

    def as_integral(self) -> Expr:
        n, plain = self.args[0], Wright(*self.args[1:])
        u = sympy.Symbol(fresh_letter("xsz", (symbol.name for symbol in self.free_symbols)))
        exponent = sympy.Add(-u, *(z * u**rho for rho, z in zip(plain.rhos, plain.zs, strict=True)))
        integrand = u ** (plain.args[0] - 1) * sympy.log(u) ** n * sympy.exp(exponent)
        return sympy.Integral(integrand, (u, 0, sympy.oo))

    def text(self, write: Callable[[Expr], str]) -> str:
        return write(self.as_integral())

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _raised(rf"\left({printer._print(self.as_integral())}\right)", exp)


def _raised(tex: str, exponent: str | None) -> str:
    return tex if exponent is None else f"{tex}^{{{exponent}}}"


class WrightCase(SpecialFunction):
    """A special case of Wright's function that has a name of its own."""

    @abstractmethod
    def as_wright(self) -> Expr:
        """The same value, written with Wright's function."""

    def _slope_in_first_argument(self) -> Expr:
        first = sympy.Dummy()
        return self.func(first, *self.args[1:]).as_wright().diff(first).xreplace({first: self.args[0]})


class ParabolicCylinder(WrightCase):
    """ParabolicCylinder(order, z): Whittaker's parabolic cylinder function D (DLMF 12.2.5)."""

    nargs = 2
    word = "pcfd"
    on_balls = staticmethod(wright_balls.parabolic_cylinder)

    def as_wright(self) -> Expr:
        return sympy.exp(-(self.args[1] ** 2) / 4) * ScaledCylinder(*self.args).as_wright()

    def fdiff(self, argindex: int = 2) -> Expr:
        """The rule for z is DLMF 12.8.2."""
        order, z = self.args
        if argindex == 1:
            return self._slope_in_first_argument()
        return order * ParabolicCylinder(order - 1, z) - z * self / 2

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        order, z = map(printer._print, self.args)
        return _raised(rf"D_{{{order}}}\left({z}\right)", exp)


class ScaledCylinder(WrightCase):
    """ScaledCylinder(order, z): exp(z^2/4) D(z), which is printed as that product.

    At a large z one factor overflows and the other underflows, and their slopes cancel. As one function it
    merely falls as a power of z.
    """

    nargs = 2
    word = "scaled_pcfd"
    on_balls = staticmethod(wright_balls.scaled_cylinder)

    def as_product(self) -> Expr:
        return sympy.exp(with_exponents_folded(self.args[1] ** 2 / 4)) * ParabolicCylinder(*self.args)

    def as_wright(self) -> Expr:
        """It holds for a negative order (DLMF 12.5.1)."""
        m, z = -self.args[0], self.args[1]
        return 2 ** (m / 2 - 1) * Wright(m / 2, sympy.S.Half, -sympy.sqrt(2) * z) / sympy.gamma(m)

    def fdiff(self, argindex: int = 2) -> Expr:
        order, z = self.args
        return self._slope_in_first_argument() if argindex == 1 else order * ScaledCylinder(order - 1, z)

    def text(self, write: Callable[[Expr], str]) -> str:
        return f"({write(self.as_product())})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        product = printer._print(self.as_product())
        return str(product) if exp is None else _raised(rf"\left({product}\right)", exp)


def with_products(expr: Expr) -> Expr:
    """The expression as a paper has it, where the two factors of a scaled function are like any others."""
    scaled = expr.atoms(ScaledCylinder)
    return expr.xreplace({call: call.as_product() for call in scaled}) if scaled else expr


class MeijerG(WrightCase):
    """MeijerG(nu, p, q, z): Meijer's G^{q,p}_{p,q}(z) with the parameters `upper` and `lower`.

    SymPy's own `meijerg`, which `rewrite(sympy.meijerg)` gives, fails to converge at a large z.
    """

    nargs = 4
    word = "meijerg"
    on_balls = staticmethod(wright_balls.meijer_g)

    @classmethod
    def listed(cls, *args: Expr) -> Expr:
        """The function as text gives it: z, p, the p upper parameters, and then the lower ones."""
        if len(args) > 3 and args[1].is_Integer and 0 < args[1] < len(args) - 2:
            z, p, *rest = args
            upper, lower = rest[:p], rest[p:]
            for first in upper:
                function = cls(sympy.expand_mul(p * (1 - first)), p, len(lower), z)
                if _same_values(function.upper, upper) and _same_values(function.lower, lower):
                    return function
        raise ValueError(
            "the only Meijer function that can be read is meijerg([a, a - 1/p, ...], [], [0, 1/q, ...], [], "
            "z), with p and q parameters in the two lists"
        )

    @classmethod
    def listed_on_floats(cls, z: Any, p: Any = math.nan, *rest: Any) -> Any:
        """The same on floats, where the parameters are trusted to follow from the largest upper one."""
        if np.ndim(p) or p not in range(1, len(rest)):
            return math.nan
        return cls.on_floats(p * (1 - reduce(np.maximum, rest[: int(p)])), p, len(rest) - p, z)

    @property
    def upper(self) -> list[Expr]:
        nu, p, _, _ = self.args
        return [1 - (nu + j) / p for j in range(int(p))]

    @property
    def lower(self) -> list[Expr]:
        q = int(self.args[2])
        return [sympy.Rational(j, q) for j in range(q)]

    @staticmethod
    def multiplier(nu: Expr, p: Expr, q: Expr) -> Expr:
        """What G is multiplied by to give Wright's function. It comes of Gauss's multiplication formula."""
        return sympy.sqrt(q) * p ** (nu - sympy.S.Half) * (2 * sympy.pi) ** (1 - (p + q) / 2)

    def as_wright(self) -> Expr:
        nu, p, q, z = self.args
        return Wright(nu, p / q, -q * (z / p**p) ** (1 / q)) / self.multiplier(nu, p, q)

    def fdiff(self, argindex: int = 4) -> Expr:
        nu, p, q, z = self.args
        if argindex == 1:
            return self._slope_in_first_argument()
        if argindex != 4:
            raise sympy.core.function.ArgumentIndexError(self, argindex)
        return -(z ** (1 / q - 1)) * MeijerG(nu + p / q, p, q, z)

    def _eval_rewrite_as_meijerg(self, *args: Expr, **hints: Any) -> Expr:
        return sympy.meijerg(self.upper, [], self.lower, [], self.args[-1])

    def text(self, write: Callable[[Expr], str]) -> str:
        """The form that SymPy reads. The parameters stay fractions, even among decimals."""
        upper, lower = (
            ", ".join(str(x) if x.is_Rational else write(x) for x in row) for row in (self.upper, self.lower)
        )
        return f"{self.word}([{upper}], [], [{lower}], [], {write(self.args[-1])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _raised(printer._print(self._eval_rewrite_as_meijerg()), exp)


def _same_values(first: Sequence[Expr], second: Sequence[Expr]) -> bool:
    return set(map(sympy.expand_mul, first)) == set(map(sympy.expand_mul, second))
