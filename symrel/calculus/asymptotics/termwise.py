"""The sums and integrals of the coefficients of an expansion, where those are sums of powers."""

import sympy
from sympy import Expr

from symrel.algebra.program import Program
from symrel.calculus.rational import Ratio
from symrel.calculus.signs import Signs


def closed_sum(term: Expr, index: Expr, low: Expr, high: Expr) -> Expr:
    """The sum over an index. That of a polynomial closes by Faulhaber's formula."""
    if not term.is_polynomial(index):
        return sympy.Sum(term, (index, low, high))
    return sympy.Add(
        *(
            coefficient * (sympy.bernoulli(n + 1, high + 1) - sympy.bernoulli(n + 1, low)) / (n + 1)
            for (n,), coefficient in sympy.Poly(term, index, domain=sympy.EXRAW).terms()
        )
    )


def is_entire(program: Program, variable: Expr) -> bool:
    """Whether the variable stands only in sums, products, exponentials, and powers other than roots."""
    varying = {variable}
    for symbol, value in program.definitions:
        if not varying.isdisjoint(value.free_symbols):
            varying.add(symbol)

    def passes(expr: Expr) -> bool:
        if expr.is_Symbol or varying.isdisjoint(expr.free_symbols):
            return True
        if expr.is_Pow:
            is_count = expr.exp.is_Integer and expr.exp > 0 if expr.exp.is_number else True
            return bool(is_count) and varying.isdisjoint(expr.exp.free_symbols) and passes(expr.base)
        if isinstance(expr, sympy.Sum):
            return passes(expr.function)
        return isinstance(expr, sympy.Add | sympy.Mul | sympy.exp) and all(map(passes, expr.args))

    return all(map(passes, program.expressions()))


def mean_of_powers(ratio: Ratio, variable: Expr, signs: Signs) -> Ratio | None:
    """The integral from 0 to 1 of a sum of powers, none of them negative; None for anything else."""
    field = ratio.field
    total, divisor = field.number(0), sympy.Add(*field.terms(ratio.bottom))
    for term in field.terms(ratio.top):
        constant, varying = sympy.expand_power_base(term / divisor).as_independent(variable, as_Add=False)
        exponent = sympy.S.Zero
        for factor in sympy.Mul.make_args(varying) if varying != 1 else ():
            base, power = factor.as_base_exp()
            if base != variable or power.has(variable):
                return None
            exponent += power
        if signs.of_expression(exponent) not in (0, 1):
            return None
        total += field.of(constant / (exponent + 1))
    return total
