"""An expression as one line of LaTeX, with an estimate of its width at 10 pt."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import sympy
from sympy import Expr

from symrel.algebra.special import Held, Phi, Probit, Sweep, TimeAt
from symrel.algebra.values import decimal_text
from symrel.export.arrange import Product, is_negative, is_product, ordered_terms, split_product, unsigned
from symrel.export.latex.names import name_latex
from symrel.export.text import integer_text

# "slash" writes a simple fraction as a/b; "nested" is inside a fraction; "script" is an exponent.
Style = Literal["display", "nested", "slash", "script"]
OPERATOR = 12.3
_SCRIPT = 0.83  # Computer Modern at 7 pt is wider than seven tenths of 10 pt
_HEADS = {
    sympy.gamma: r"\Gamma",
    sympy.uppergamma: r"\Gamma",
    sympy.lowergamma: r"\operatorname{lowergamma}",
    sympy.log: r"\ln",
    sympy.Min: r"\min",
    sympy.Max: r"\max",
    Phi: r"\Phi",
    Probit: r"\Phi^{-1}",
    **{getattr(sympy, name): "\\" + name for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
}
_INVISIBLE = {"mathrm", "text", "operatorname", "left", "right", "mathit"}
_SPELLED = {"ln", "min", "max", "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh"}


@dataclass(frozen=True)
class Box:
    tex: str
    width: float
    tall: bool = False
    brackets: int = 0  # how deep its brackets nest

    def __add__(self, other: Box) -> Box:
        return joined([self, other])


def joined(boxes: Iterable[Box], between: str = "", space: float = 0) -> Box:
    items = list(boxes)
    width = sum(box.width for box in items) + space * (len(items) - 1)
    tex = between.join(box.tex for box in items)
    return Box(tex, width, any(box.tall for box in items), max(box.brackets for box in items))


def measured(tex: str) -> Box:
    """A box for a short piece of LaTeX, such as a name. The width errs on the wide side."""
    width, scales, pending = 0.0, [1.0], 1.0
    for token in re.findall(r"\\[A-Za-z]+|\\.|.", tex):
        if token in "_^":
            pending, width = _SCRIPT, width + 0.5
        elif token == "{":
            scales.append(scales[-1] * pending)
            pending = 1.0
        elif token == "}":
            scales = scales[:-1] or scales
        else:
            width, pending = width + _glyph(token) * scales[-1] * pending, 1.0
    return Box(tex, width)


def _glyph(token: str) -> float:
    if token[1:] in _INVISIBLE or token == " ":
        return 0
    if token[1:] in _SPELLED:
        return 5.6 * len(token)
    if token in "+-=<>":
        return OPERATOR + 1
    if len(token) > 1:
        return 6.5 if token[1:].islower() else 8.4
    if not token.isascii():
        return 50 if ord(token) > 0x4FF else 9.5 if token.isupper() else 6.5
    return 10.8 if token in "MW" else 9 if token.isupper() or token in "mw" else 5 if token.isdigit() else 5.6


def bracketed(box: Box) -> Box:
    left, right = "[]" if box.brackets % 3 == 2 else "()"
    if box.tall:
        return Box(rf"\left{left}{box.tex}\right{right}", box.width + 19, True, box.brackets + 1)
    if box.brackets:
        return Box(rf"\bigl{left}{box.tex}\bigr{right}", box.width + 9.4, False, box.brackets + 1)
    return Box(f"({box.tex})", box.width + 8, False, 1)


def _raised(box: Box) -> Box:
    return Box(f"^{{{box.tex}}}", box.width * _SCRIPT + 0.5)


class Typesetter:
    def __init__(self, spellings: Mapping[str, str], decimal: bool) -> None:
        self.spellings, self.decimal = spellings, decimal
        self._boxes: dict[tuple[Expr, Style], Box] = {}

    def box(self, expr: Expr, style: Style = "display") -> Box:
        if (expr, style) not in self._boxes:
            self._boxes[expr, style] = self._set(expr, style)
        return self._boxes[expr, style]

    def _set(self, expr: Expr, style: Style) -> Box:
        if isinstance(expr, Held):
            return self.box(expr.args[0], style)
        if expr.is_Symbol:
            return measured(self.spellings.get(expr.name) or name_latex(expr.name))
        if expr.is_Float:
            return self.number(str(expr))
        if expr.is_Add:
            return joined(self.terms(expr, style))
        if expr.is_Rational or is_product(expr):
            return self._product(split_product(expr), style)
        if expr.is_Pow:
            return self._power(expr, style)
        if isinstance(expr, sympy.exp) or expr is sympy.E:
            return self._exponential(expr.args[0] if expr.args else sympy.S.One, style)
        if isinstance(expr, sympy.Integral | sympy.Sum | sympy.Product | TimeAt):
            return self._operator(expr, style)
        if expr.args:
            return self._function(expr, style)
        return measured({sympy.pi: r"\pi", sympy.oo: r"\infty", -sympy.oo: r"-\infty"}.get(expr, str(expr)))

    def terms(self, total: Expr, style: Style = "display") -> list[Box]:
        """The terms of a sum, each after the first with its sign."""
        return [self.term(term, index == 0, style) for index, term in enumerate(ordered_terms(total))]

    def term(self, term: Expr, first: bool, style: Style = "display") -> Box:
        body = unsigned(term)
        box = bracketed(self.box(body, style)) if body.is_Add else self.box(body, style)
        if first:
            return Box("-", 7.8) + box if is_negative(term) else box
        return Box(" - " if is_negative(term) else " + ", 7.8 if style == "script" else OPERATOR) + box

    def number(self, text: str) -> Box:
        digits, _, exponent = text.partition("e")
        if not exponent:
            return Box(text, 5 * len(text))
        power = Box("10", 10) + _raised(measured(str(int(exponent))))
        return power if digits == "1" else Box(rf"{digits}\cdot ", 5 * len(digits) + 7.3) + power

    def sides(self, product: Product, style: Style) -> tuple[list[Box], list[Box]]:
        """The factors above and below the line."""
        number = product.coefficient
        text = self.decimal and number.q > 1 and decimal_text(number)
        top, bottom = (text, "1") if text else (integer_text(number.p), integer_text(number.q))
        fraction = bottom != "1" or bool(product.below)
        inner: Style = "nested" if fraction and style == "display" else style

        def side(digits: str, factors: tuple[Expr, ...]) -> list[Box]:
            alone = fraction and len(factors) == 1 and digits == "1" and style != "script"
            boxes = [
                self.box(f, inner) if alone else self.factor(f, inner, f is factors[-1]) for f in factors
            ]
            return [self.number(digits)] * (digits != "1") + boxes

        return side(top, product.above) or [self.number("1")], side(bottom, product.below)

    def factor(self, expr: Expr, style: Style, last: bool) -> Box:
        box = self.box(expr, style)
        open_ended = isinstance(expr, sympy.Sum | sympy.Product) and not last
        return bracketed(box) if expr.is_Add or open_ended or box.tex.startswith("-") else box

    def _product(self, product: Product, style: Style) -> Box:
        above, below = self.sides(product, style)
        box = beside(above)
        if below:
            simple = len(above) == len(below) == 1 and all(
                x.is_Atom or isinstance(x, Held) for x in product.above + product.below
            )
            bottom = beside(below)
            if style == "script" or (style == "slash" and simple):
                whole = len(below) == 1 and not re.search(r"/|\\cdot", bottom.tex)
                box = box + Box("/", 5) + (bottom if whole else bracketed(bottom))
            else:
                command = r"\dfrac" if style == "nested" and not simple else r"\frac"
                box = Box(f"{command}{{{box.tex}}}{{{bottom.tex}}}", max(box.width, bottom.width) + 2.4, True)
        return Box("-", 7.8) + box if product.negative else box

    def _power(self, expr: Expr, style: Style) -> Box:
        if expr.exp is sympy.S.Half:
            inner = self.box(expr.base, style)
            return Box(rf"\sqrt{{{inner.tex}}}", inner.width + 10.5, inner.tall)
        simple = is_product(expr.base) and expr.base.count_ops() < 3
        base = self.box(expr.base, "slash" if style != "script" and simple else style)
        name = expr.base.is_Symbol and not base.tex.startswith(r"\Delta ")
        if not (name or expr.base is sympy.pi or re.fullmatch(r"[0-9.]+", base.tex)):
            base = bracketed(base)
        return base + _raised(self.box(expr.exp, "script"))

    def _exponential(self, argument: Expr, style: Style) -> Box:
        exponent = self.box(argument, "script")
        if exponent.width > 130 or exponent.tall or "e" in self.spellings:
            return Box(r"\exp", 17) + bracketed(self.box(argument, style))
        return Box("e", 4.7) if argument == 1 else Box("e", 4.7) + _raised(exponent)

    def _function(self, expr: Expr, style: Style) -> Box:
        if isinstance(expr, Sweep):
            words = f"decision diagram of {len(expr.args[0].circuit):,} nodes"
            return Box(rf"\langle\text{{{words}}}\rangle", 5 * len(words) + 8)
        inner: Style = "slash" if style != "script" else style
        args = [self.box(arg, inner) for arg in expr.args[: 1 if isinstance(expr, sympy.Heaviside) else None]]
        if isinstance(expr, sympy.binomial):
            return Box(rf"\binom{{{args[0].tex}}}{{{args[1].tex}}}", max(a.width for a in args) + 15, True)
        if isinstance(expr, sympy.factorial):
            return (args[0] if expr.args[0].is_Symbol else bracketed(args[0])) + Box("!", 3)
        if isinstance(expr, sympy.Abs):
            return Box(r"\left|", 5) + args[0] + Box(r"\right|", 5)
        head = _HEADS.get(expr.func, rf"\operatorname{{{expr.func.__name__}}}")
        return measured(head) + bracketed(joined(args, ", ", 4.5))

    def _operator(self, expr: Expr, style: Style) -> Box:
        if isinstance(expr, TimeAt):
            (variable,), body = expr.args[0].args
            parts = [
                self.box(variable),
                Box(r" \ge 0 : ", 27),
                self.box(body),
                Box(r" \le ", 14),
                self.box(expr.args[1]),
            ]
            return Box(r"\min\left\{", 27) + joined(parts) + Box(r"\right\}", 8, True)
        box = self.box(expr.function, style)
        box = bracketed(box) if expr.function.is_Add or box.tex.startswith("-") else box
        for variable, *ends in expr.limits:
            name = self.box(variable)
            low, high = (self.box(end, "script") for end in ends)
            if isinstance(expr, sympy.Integral):
                sign = Box(
                    rf"\int_{{{low.tex}}}^{{{high.tex}}} ", 13 + _SCRIPT * max(low.width, high.width), True
                )
                box = sign + box + Box(r"\,\mathrm{d}", 7.3) + name
            else:
                command = r"\sum" if isinstance(expr, sympy.Sum) else r"\prod"
                width = max(15, _SCRIPT * max(name.width + 8 + low.width, high.width)) + 3.4
                box = Box(f"{command}_{{{name.tex}={low.tex}}}^{{{high.tex}}} ", width, True) + box
        return box


def beside(factors: list[Box]) -> Box:
    """A product: a dot before a number, a thin space where two names would run together."""
    pieces = factors[:1]
    for before, factor in zip(factors, factors[1:], strict=False):  # noqa: RUF007
        if re.match(r"\{*[0-9]|\\d?frac", factor.tex):
            pieces.append(Box(r" \cdot ", 7.3))
        elif re.match(r"\{|\\(mathrm|text|Gamma|Phi|Delta )", factor.tex) or re.match(
            r"\{|\\(mathrm|text|int)", before.tex
        ):
            pieces.append(Box(r"\,", 1.7))
        else:
            pieces.append(Box(" ", 0))
        pieces.append(factor)
    return joined(pieces)
