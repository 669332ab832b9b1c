"""The functions that SymPy lacks, in the notation of the handbooks."""

from collections.abc import Callable, Iterable
from typing import Any

from sympy import Expr, oo

from symrel.algebra.polygamma import Polygamma
from symrel.algebra.root import Root
from symrel.algebra.wright import MeijerG, ParabolicCylinder, ScaledCylinder, Wright, WrightSlope
from symrel.export.latex.metrics import SCRIPT, Box, bracketed, joined, measured
from symrel.export.latex.root_sums import StatedResidues, StatedSum

Setter = Callable[[Expr, Any], Box]  # It sets an expression in a style.
_MATRIX_MARGINS = 33.0  # The two large brackets, the bar, and the space around it.


def _listed(args: Iterable[Expr], box: Setter, style: str) -> Box:
    return joined((box(arg, style) for arg in args), ", ", 4.5)


def _wright(call: Wright, box: Setter) -> Box:
    parameters = _listed((call.args[0], *call.rhos), box, "script")
    inside = joined([parameters, _listed(call.zs, box, "slash")], "; ", 4.5)
    return measured(call.latex_name) + bracketed(inside)


def _parabolic_cylinder(call: ParabolicCylinder, box: Setter) -> Box:
    order = box(call.args[0], "script")
    return Box(f"D_{{{order.tex}}}", 9 + SCRIPT * order.width) + bracketed(box(call.args[1], "slash"))


def _scaled_cylinder(call: ScaledCylinder, box: Setter) -> Box:
    return box(call.as_product(), "nested")


def _meijer_g(call: MeijerG, box: Setter) -> Box:
    _, p, q, z = call.args

    def parameter(value: Expr, style: str) -> Box:
        """A fraction stays one, even among decimals."""
        return measured(str(value)) if value.is_Rational else box(value, style)

    upper, lower = (_listed(row, parameter, "script") for row in (call.upper, call.lower))
    matrix, argument = rf"\begin{{matrix}} {upper.tex} \\ {lower.tex} \end{{matrix}}", box(z, "slash")
    width = argument.width + max(upper.width, lower.width) * 1.1 + _MATRIX_MARGINS
    inside = Box(rf"\left({argument.tex} \,\middle|\, {matrix}\right)", width, True, argument.brackets + 1)
    return Box(f"G^{{{q},{p}}}_{{{p},{q}}}", 19) + inside


def _polygamma(call: Polygamma, box: Setter) -> Box:
    order, x = call.args
    name = Box(r"\psi", 7) if order == 0 else Box(rf"\psi^{{({box(order, 'script').tex})}}", 17)
    return name + bracketed(box(x, "slash"))


def _root(call: Root, box: Setter) -> Box:
    """The range is written only where the user may have chosen among several roots: it has two ends."""
    function, level, low, high = call.args
    (variable,), curve = function.args
    name = box(variable, "display")
    if not (low.is_infinite or high.is_infinite) or low not in (0, -oo):
        name += Box(r" \in ", 13) + bracketed(_listed((low, high), box, "slash"))
    equation = box(curve, "display") + Box(" = ", 14) + box(level, "display")
    return Box(r"\left\{", 8) + name + Box(" : ", 9) + equation + Box(r"\right\}", 8, tall=True)


def _over_roots(call: StatedSum, box: Setter) -> Box:
    term, name = box(call.args[0], "display"), box(call.args[1], "script")
    if isinstance(call, StatedResidues):
        term = Box(r"\operatorname{Res} ", 18) + term
    sign = Box(rf"\sum_{{{name.tex} = 0}} ", 14 + SCRIPT * name.width, tall=True)
    return Box(r"\left[", 6) + sign + term + Box(r"\right]", 6, tall=True)


NOTATIONS: dict[type, Callable[[Any, Setter], Box]] = {
    Polygamma: _polygamma,
    Root: _root,
    StatedResidues: _over_roots,
    StatedSum: _over_roots,
    Wright: _wright,
    WrightSlope: lambda call, box: box(call.as_integral(), "slash"),
    ParabolicCylinder: _parabolic_cylinder,
    ScaledCylinder: _scaled_cylinder,
    MeijerG: _meijer_g,
}
