"""An expression as one line of LaTeX, with an estimate of its width at 10 pt."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, get_args

import sympy
from sympy import Expr

from symrel.algebra.exponentials import as_one_exponential, is_power_of_exponential
from symrel.algebra.indexing import OfPart
from symrel.algebra.names import t
from symrel.algebra.notation import decimal_text
from symrel.algebra.special import Held, IfPositive, Phi, Probit, Unwritten
from symrel.algebra.time_at import TimeAt
from symrel.export.arrange import (
    Product,
    is_name,
    is_negative,
    is_product,
    ordered_terms,
    split_product,
    unsigned,
)
from symrel.export.latex.metrics import (
    MINUS,
    OPERATOR,
    SCRIPT,
    Box,
    beside,
    bracketed,
    joined,
    measured,
    raised,
)
from symrel.export.latex.names import name_latex
from symrel.export.latex.root_sums import Spelled
from symrel.export.latex.special_functions import NOTATIONS
from symrel.export.text import integer_text

# "slash" writes a simple fraction as a/b; "nested" is inside a fraction; "script" is an exponent.
Style = Literal["display", "nested", "slash", "script"]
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
_WIDEST_EXPONENT = 130.0
_WIDE_NUMERATOR, _WIDE_FACTOR, _WIDE_DENOMINATOR = 150.0, 35.0, 50.0
_CASES_MARGINS = 22.0  # The brace, and the space between the two columns.
_INDEXED = r"\\?[A-Za-z]+_\{.*\}"


class Typesetter:
    """Sets expressions as boxes. `spellings` has the LaTeX of names, and `decimal` shows 9/10 as 0.9."""

    def __init__(self, spellings: Mapping[str, str], decimal: bool) -> None:
        self.spellings, self.decimal = spellings, decimal
        self._boxes: dict[tuple[Expr, Style], Box] = {}

    def box(self, expr: Expr, style: Style = "display") -> Box:
        if (expr, style) not in self._boxes:
            self._boxes[expr, style] = self._set(expr, style)
        return self._boxes[expr, style]

    def spell(self, symbol: Expr, box: Box) -> None:
        """From now on, set the symbol as this box."""
        for style in get_args(Style):
            self._boxes[symbol, style] = box

    def _set(self, expr: Expr, style: Style) -> Box:
        if isinstance(expr, Held):
            return self.box(expr.args[0], style)
        if isinstance(expr, OfPart):
            return self.box(expr.written(), style)
        if is_power_of_exponential(expr):
            return self.box(as_one_exponential(expr), style)
        if isinstance(expr, Spelled):
            return measured(expr.name)
        if expr.is_Symbol:
            return measured(self.spellings.get(expr.name) or name_latex(expr.name))
        if expr.is_Float:
            return self.number(str(expr))
        if expr.is_Add:
            return self._sum(expr, style)
        if expr.is_Rational or is_product(expr):
            return self._product(split_product(expr), style)
        if expr.is_Pow:
            return self._power(expr, style)
        if isinstance(expr, sympy.exp) or expr is sympy.E:
            return self._exponential(expr.args[0] if expr.args else sympy.S.One, style)
        if isinstance(expr, sympy.Integral | sympy.Sum | sympy.Product | TimeAt):
            return self._operator(expr, style)
        if isinstance(expr, IfPositive):
            return self._cases(expr)
        if expr.func in NOTATIONS:
            return NOTATIONS[expr.func](expr, self.box)
        if expr.args:
            return self._function(expr, style)
        return measured({sympy.pi: r"\pi", sympy.oo: r"\infty", -sympy.oo: r"-\infty"}.get(expr, str(expr)))

    def _sum(self, total: Expr, style: Style) -> Box:
        boxes: list[Box] = []
        for term in ordered_terms(total):
            if boxes:
                width = MINUS.width if style == "script" else OPERATOR
                boxes.append(Box(" - " if is_negative(term) else " + ", width))
            elif is_negative(term):
                boxes.append(MINUS)
            body = unsigned(term)
            boxes.append(bracketed(self.box(body, style)) if body.is_Add else self.box(body, style))
        return joined(boxes)

    def number(self, text: str) -> Box:
        digits, _, exponent = text.partition("e")
        if not exponent:
            return Box(text, 5 * len(text))
        power = Box("10", 10) + raised(measured(str(int(exponent))))
        return power if digits == "1" else Box(rf"{digits}\cdot ", 5 * len(digits) + 7.3) + power

    def _sides(self, product: Product, style: Style) -> tuple[list[Box], list[Box]]:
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
            return boxes if digits == "1" else [self.number(digits), *boxes]

        return side(top, product.above) or [self.number("1")], side(bottom, product.below)

    def factor(self, expr: Expr, style: Style, last: bool) -> Box:
        box = self.box(expr, style)
        open_ended = isinstance(expr, sympy.Sum | sympy.Product) and not last
        needed = expr.is_Add or open_ended or box.tex.startswith("-")
        return bracketed(box, style == "script") if needed else box

    def detached(self, product: Product) -> tuple[Product, tuple[Expr, ...]]:
        """A fraction, and the factors that stand after it rather than on its line, as in (b/a) exp(-t)."""
        written_as_decimal = self.decimal and decimal_text(product.coefficient)
        if not product.below and (product.coefficient.q == 1 or written_as_decimal):
            return replace(product, above=()), product.above
        if not any(factor.as_base_exp()[0].is_Add for factor in product.below):
            after = tuple(factor for factor in product.above if self._stands_apart(factor, product))
        elif sum(self.box(factor).width for factor in product.below) < _WIDE_DENOMINATOR:
            after = tuple(f for f in product.above if isinstance(f, sympy.Integral | sympy.Sum))
        else:
            after = ()
        return replace(product, above=tuple(f for f in product.above if f not in after)), after

    def _stands_apart(self, factor: Expr, product: Product) -> bool:
        if isinstance(factor, sympy.Integral | sympy.Sum) or self.box(factor).tall:
            return True
        if len(product.above) == 1 or all(other.is_Add for other in product.above):
            return bool(self.box(factor).width > _WIDE_NUMERATOR)
        if isinstance(factor, sympy.uppergamma):  # It stays above the gamma function that divides it.
            return False
        return isinstance(factor, sympy.exp) or self.box(factor).width > _WIDE_FACTOR

    def _merged(self, factors: tuple[Expr, ...]) -> tuple[Expr, ...]:
        """One exponential for several, if its exponent is short enough."""
        own = [factor for factor in factors if isinstance(factor, sympy.exp)]
        if len(own) < 2:
            return factors
        exponent = sympy.Add(*(factor.args[0] for factor in own))
        rates = [-term / t for term in sympy.Add.make_args(exponent)]
        if len(rates) > 1 and not any(rate.has(t) for rate in rates):
            exponent = sympy.Mul(-1, t, sympy.Add(*rates), evaluate=False)
        if self.box(exponent, "script").width > _WIDEST_EXPONENT:
            return factors
        merged = sympy.exp(exponent, evaluate=False)
        return tuple(merged if f is own[0] else f for f in factors if f not in own[1:])

    def _product(self, product: Product, style: Style) -> Box:
        product = replace(product, above=self._merged(product.above))
        front, after = self.detached(product) if style == "display" else (product, ())
        boxes = [self.factor(factor, style, factor is after[-1]) for factor in after]
        if not after or front.above or front.below or front.coefficient != 1:
            boxes.insert(0, self._fraction(front, style))
        return MINUS + beside(boxes) if product.negative else beside(boxes)

    def _fraction(self, product: Product, style: Style) -> Box:
        """The product without its sign."""
        above, below = self._sides(product, style)
        top = beside(above)
        if not below:
            return top
        atoms = all(x.is_Atom or isinstance(x, Held | OfPart) for x in product.above + product.below)
        simple, bottom = len(above) == len(below) == 1 and atoms, beside(below)
        if style == "script" or (style == "slash" and simple):
            whole = len(below) == 1 and not re.search(r"/|\\cdot", bottom.tex)
            return top + Box("/", 5) + (bottom if whole else bracketed(bottom, style == "script"))
        command = r"\dfrac" if style in ("nested", "slash") and not simple else r"\frac"
        return Box(f"{command}{{{top.tex}}}{{{bottom.tex}}}", max(top.width, bottom.width) + 2.4, tall=True)

    def _power(self, expr: Expr, style: Style) -> Box:
        if expr.exp is sympy.S.Half:
            inner = self.box(expr.base, style)
            return Box(rf"\sqrt{{{inner.tex}}}", inner.width + 10.5, inner.tall)
        simple = is_product(expr.base) and expr.base.count_ops() < 3
        base = self.box(expr.base, "slash" if style != "script" and simple else style)
        name = is_name(expr.base) and not base.tex.startswith(r"\Delta ")
        if not (name or expr.base is sympy.pi or re.fullmatch(r"[0-9.]+", base.tex)):
            base = bracketed(base, style == "script")
        exponent = raised(self.box(expr.exp, "script"))
        if name and re.fullmatch(_INDEXED, base.tex):  # The exponent stands over the subscript.
            subscript = measured(base.tex[base.tex.index("_") :])
            exponent = replace(exponent, width=max(0, exponent.width - subscript.width))
        return base + exponent

    def _exponential(self, argument: Expr, style: Style) -> Box:
        exponent = self.box(argument, "script")
        if exponent.width > _WIDEST_EXPONENT or exponent.tall or "e" in self.spellings:
            return Box(r"\exp", 19) + bracketed(self.box(argument, style), style == "script")
        return Box("e", 4.7) if argument == 1 else Box("e", 4.7) + raised(exponent)

    def _cases(self, expr: IfPositive) -> Box:
        tested = self.box(expr.args[0], "slash")
        conditions = [Box(r"\text{if } ", 10) + tested + Box(" > 0", 18.4), Box(r"\text{otherwise}", 42)]
        values = [self.box(value) for value in expr.args[1:]]
        # The rows of `cases` are in text style, which would shrink fractions and integrals.
        first, second = (rf"\displaystyle {value.tex}" if value.tall else value.tex for value in values)
        rows = rf"{first} & {conditions[0].tex} \\ {second} & {conditions[1].tex}"
        width = _CASES_MARGINS + max(box.width for box in values) + max(box.width for box in conditions)
        return Box(rf"\begin{{cases}} {rows} \end{{cases}}", width, tall=True)

    def _function(self, expr: Expr, style: Style) -> Box:
        if isinstance(expr, Unwritten):
            words = expr.description
            return Box(rf"\langle\text{{{words}}}\rangle", 5 * len(words) + 8)
        inner: Style = "slash" if style != "script" else style
        written = expr.args[:1] if isinstance(expr, sympy.Heaviside) else expr.args
        args = [self.box(arg, inner) for arg in written]
        if isinstance(expr, sympy.binomial):
            return Box(
                rf"\binom{{{args[0].tex}}}{{{args[1].tex}}}", max(a.width for a in args) + 15, tall=True
            )
        if isinstance(expr, sympy.factorial):
            return (args[0] if expr.args[0].is_Symbol else bracketed(args[0])) + Box("!", 3)
        if isinstance(expr, sympy.Abs):
            return Box(r"\left|", 5) + args[0] + Box(r"\right|", 5)
        if isinstance(expr, sympy.ceiling):
            return Box(r"\left\lceil ", 6) + args[0] + Box(r" \right\rceil", 6)
        head = _HEADS.get(expr.func, rf"\operatorname{{{expr.func.__name__}}}")
        return measured(head) + bracketed(joined(args, ", ", 4.5), style == "script")

    def _operator(self, expr: Expr, style: Style) -> Box:
        if isinstance(expr, TimeAt):
            (variable,), body = expr.args[0].args
            times = Box(r"\min\left\{", 27) + self.box(variable) + Box(r" \ge 0 : ", 27)
            condition = self.box(body) + Box(r" \le ", 14) + self.box(expr.args[1])
            return times + condition + Box(r"\right\}", 8, tall=True)
        box = self.box(expr.function, style)
        box = bracketed(box) if expr.function.is_Add or box.tex.startswith("-") else box
        before, after = self.operator_ends(expr)
        return before + box + after

    def operator_ends(self, expr: Expr) -> tuple[Box, Box]:
        """What stands before and after the body of an integral, a sum or a product."""
        before = after = Box("", 0)
        for variable, *ends in expr.limits:
            name = self.box(variable)
            low, high = (self.box(end, "script") for end in ends)
            if isinstance(expr, sympy.Integral):
                width = 14 + SCRIPT * max(low.width, high.width)
                before = Box(rf"\int_{{{low.tex}}}^{{{high.tex}}} ", width, tall=True) + before
                after += Box(r"\,\mathrm{d}", 7.3) + name
            else:
                command = r"\sum" if isinstance(expr, sympy.Sum) else r"\prod"
                width = max(15, SCRIPT * max(name.width + 8 + low.width, high.width)) + 3.4
                before = Box(f"{command}_{{{name.tex}={low.tex}}}^{{{high.tex}}} ", width, tall=True) + before
        return before, after
