"""Fitting a formula to a column: line breaks, and "where" definitions for what cannot break."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator

import sympy
from sympy import Expr

from symrel.algebra.names import fresh_letter
from symrel.algebra.program import Program
from symrel.algebra.special import Held, Sweep
from symrel.errors import ModelError
from symrel.export.arrange import is_product, ordered_terms, split_product, unsigned
from symrel.export.latex.boxes import OPERATOR, Box, Typesetter, beside, measured
from symrel.export.latex.names import spellings
from symrel.export.text import integer_text, rounded

COLUMN = 345.0  # the text width of LaTeX's article class, in points
_NARROWEST = 150.0
_EQUATION_NUMBER = 8.0
_POINTS = {"pt": 1.0, "mm": 2.845, "cm": 28.45, "in": 72.27, "em": 10.0}
_INDENT = 14.0
_WHERE = Box(r"\text{where}\quad ", 36)
_WORTH_A_NAME = 32.0


def column_width(width: float | str | None) -> float:
    """Points, from a number of points or a length such as "8.5cm"."""
    if width is None:
        return COLUMN
    match = re.fullmatch(r"([0-9]*\.?[0-9]+) *(pt|mm|cm|in|em)?", str(width).strip())
    if not match or not float(match[1]):
        raise ModelError(f"width must be a number of points or a length such as '8.5cm', not {width!r}")
    return max(_NARROWEST, float(match[1]) * _POINTS[match[2] or "pt"])


def to_latex(
    program: Program, decimal: bool, lhs: str | None = None, width: float | str | None = None
) -> str:
    """Math-mode text: one line, or an `aligned` block."""
    rows = to_rows(program, decimal, lhs, column_width(width))
    if len(rows) == 1:
        return rows[0].replace("&", "", 1) if not lhs else lhs + rows[0][len(lhs) :].replace("&", "", 1)
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def to_rows(program: Program, decimal: bool, lhs: str | None, width: float) -> list[str]:
    """The rows of an alignment, each with one `&`."""
    if digits := rounded(program.result, decimal):
        number = Typesetter({}, decimal).number(digits).tex
        return [rf"{lhs} &\approx {number}" if lhs else f"&{number}"]
    width -= _EQUATION_NUMBER
    left = measured(lhs or "").width
    # The column left of the alignment point is as wide as its widest entry, which is known only afterwards.
    for _ in range(4):
        layout = _Layout(program, decimal, width - left - OPERATOR - 2)
        rows = layout.rows(lhs)
        if layout.left <= left:
            break
        left = layout.left
    return rows


class _Layout:
    def __init__(self, program: Program, decimal: bool, room: float) -> None:
        self.program, self.room, self.left = program, room, 0.0
        self.taken = {
            s.name for expr in program.expressions() for s in expr.free_symbols | program.bound_symbols
        }
        self.setter = Typesetter(spellings(self.taken), decimal)
        self.letter = fresh_letter("uvwy", self.taken)
        self.count = 0
        self.names: dict[Expr, Expr] = {}
        self.queue = list(reversed(program.definitions))

    def rows(self, lhs: str | None) -> list[str]:
        result = self.program.result
        if self._width(result) > 2 * self.room or (self._width(result) > self.room and _is_fraction(result)):
            result = self._shared(result)
        blocks = [(Box(lhs or "", 0), self._lines(result))]
        for symbol, value in self.queue:  # the queue grows as definitions need names of their own
            blocks.append((self.setter.box(symbol), self._lines(value)))
        blocks[1:] = (
            sorted(blocks[1:], key=lambda block: _number_in(block[0].tex))
            if not self.program.definitions
            else blocks[1:]
        )
        rows = []
        for index, (name, lines) in enumerate(blocks):
            name = _WHERE + name if index == 1 else name
            self.left = max(self.left, name.width)
            rows.append(f"{name.tex} &= {lines[0]}" if name.tex else f"&{lines[0]}")
            rows += [rf"&\quad {{}}{line.lstrip()}" for line in lines[1:]]
            rows[-1] += "," * (index < len(blocks) - 1)
        return rows

    def _width(self, expr: Expr) -> float:
        return self.setter.box(expr).width

    def _name(self, expr: Expr) -> Expr:
        if expr not in self.names:
            name = _last_share(expr)
            if name is None or name in self.taken:
                self.count += 1
                name = f"{self.letter}_{self.count}"
            self.taken.add(name)
            self.names[expr] = sympy.Symbol(name)
            self.queue.append((self.names[expr], expr))
        return self.names[expr]

    def _shared(self, expr: Expr) -> Expr:
        """Name the wide parts that are written again and again."""
        uses: Counter[Expr] = Counter()
        stack = [expr]
        while stack:
            part = stack.pop()
            uses[part] += 1
            stack.extend(reversed(_children(part)) if uses[part] == 1 else ())
        repeated = {
            part
            for part, count in uses.items()
            if count > 1
            and _nameable(part)
            and self._width(part) > 42
            and (count - 1) * self._width(part) > 110
        }
        return _rebuilt(expr, lambda part: self._name(part) if part in repeated else None)

    def _lines(self, expr: Expr) -> list[str]:
        if self._width(expr) <= self.room - 3:
            return [self.setter.box(expr).tex]
        if expr.is_Integer:
            return self._packed(self._long_integer(int(expr)))
        if expr.is_Add:
            return self._packed(self._terms(expr, self.room - _INDENT))
        if is_product(expr) and not _is_fraction(expr):
            return self._product_lines(expr)
        return [self.setter.box(self._shrunk(expr, self.room - 3, whole=False)).tex]

    def _terms(self, total: Expr, room: float) -> list[Box]:
        boxes = []
        for index, term in enumerate(ordered_terms(total)):
            body = unsigned(term)
            short = self._shrunk(body, room - OPERATOR - (19 if body.is_Add else 0))
            signed = term if short is body else short if body is term else _times(sympy.S.NegativeOne, short)
            boxes.append(self.setter.term(signed, index == 0))
        return boxes

    def _product_lines(self, expr: Expr) -> list[str]:
        product = split_product(expr)
        room = self.room - _INDENT - OPERATOR
        sign = [Box("-", 7.8)] * product.negative
        wide = [factor for factor in product.above if self._width(factor) + 19 > room]
        if len(wide) == 1 and wide[0].is_Add:
            others = _times(
                product.coefficient, *(factor for factor in product.above if factor is not wide[0])
            )
            if (
                self._width(others) < room / 2
            ):  # a short factor, then one bracket that runs over several lines
                terms = self._terms(wide[0], room)
                size = "bigg" if any(box.tall for box in terms) else "Big"
                front = self.setter.term(others, True) if others != 1 else Box("", 0)
                if others.is_Add:
                    front = Box(r"\left(", 10) + self.setter.box(others) + Box(r"\right)", 10)
                opening = (sign[0] + front if sign else front) + Box(rf" \{size}l[", 6)
                terms[-1] += Box(rf"\{size}r]", 6)
                if opening.width + terms[0].width <= self.room - 3:
                    return self._packed([opening + terms[0], *terms[1:]])
                return [
                    opening.tex.rpartition(" ")[0],
                    *self._packed([Box(rf"\times \{size}l[", _INDENT + 18) + terms[0], *terms[1:]]),
                ]
        factors = [self._shrunk(factor, room - 19) for factor in (product.coefficient, *product.above)]
        boxes = [self.setter.factor(factor, "display", False) for factor in factors if factor != 1]
        lines: list[list[Box]] = [[]]
        for box in boxes:
            if lines[-1] and beside([*lines[-1], box]).width > room:
                lines.append([])
            lines[-1].append(box)
        texts = [beside(line).tex for line in lines]
        return ["-" * product.negative + texts[0], *(rf"\times {text}" for text in texts[1:])]

    def _long_integer(self, number: int) -> list[Box]:
        digits, size = integer_text(abs(number)), max(5, int(self.room - 70) // 5)
        boxes = []
        for start in range(0, len(digits), size):
            chunk, rest = digits[start : start + size].lstrip("0"), len(digits) - start - size
            sign = " - " if number < 0 else " + " if boxes else ""
            if chunk:
                boxes.append(
                    Box(sign, OPERATOR) + self.setter.number(f"{chunk}e{rest}" if rest > 0 else chunk)
                )
        return boxes

    def _packed(self, boxes: list[Box]) -> list[str]:
        lines = [boxes[0]]
        for box in boxes[1:]:
            if lines[-1].width + box.width > self.room - (_INDENT if len(lines) > 1 else 3):
                lines.append(box)
            else:
                lines[-1] += box
        return [line.tex for line in lines]

    def _shrunk(self, expr: Expr, room: float, whole: bool = True) -> Expr:
        """`expr` with names for its widest parts, until it fits. `whole` allows a name for all of it."""
        while self._width(expr) > room:
            parts = [part for part in _outermost(expr) if self._width(part) > _WORTH_A_NAME]
            many = len(expr.args) > 6 and (expr.is_Add or expr.is_Mul)
            if whole and (many or not parts or expr.is_Add):
                return self._name(expr) if not expr.is_Symbol else expr
            if many or not parts:
                return self._halves(expr)
            widest = max(parts, key=self._width)
            expr = _rebuilt(expr, lambda part: self._name(part) if part == widest else None)  # noqa: B023
        return expr

    def _halves(self, expr: Expr) -> Expr:
        """A fraction of many small factors, with one name above the line and one below."""
        if not _is_fraction(expr):
            return expr
        product = split_product(expr)
        number = product.coefficient
        top = _times(sympy.Integer(number.p * (-1 if product.negative else 1)), *product.above)
        bottom = _times(sympy.Integer(number.q), *product.below)
        top, bottom = (self._shrunk(side, self.room - 14) for side in (top, bottom))
        return _times(top, sympy.Pow(bottom, -1, evaluate=False))


def _times(*factors: Expr) -> Expr:
    flat = [part for factor in factors for part in sympy.Mul.make_args(factor) if part != 1]
    numbers = [part for part in flat if part.is_Rational]
    rest = [sympy.Mul(*numbers)] * bool(numbers) + [part for part in flat if not part.is_Rational]
    return sympy.Mul(*rest, evaluate=False)


def _is_fraction(expr: Expr) -> bool:
    if not (expr.is_Rational or is_product(expr)):
        return False
    product = split_product(expr)
    return bool(product.below) or product.coefficient.q > 1


def _children(expr: Expr) -> tuple[Expr, ...]:
    if isinstance(expr, sympy.Integral | sympy.Sum | sympy.Product | sympy.Lambda):
        return (expr.expr if isinstance(expr, sympy.Lambda) else expr.function,)
    return () if isinstance(expr, Held | Sweep) else tuple(expr.args)


def _nameable(expr: Expr) -> bool:
    """A reciprocal or a negative term is not written as such, so it cannot take a name."""
    reciprocal = expr.is_Pow and is_product(expr)
    return bool(expr.args) and not (
        reciprocal or isinstance(expr, sympy.Lambda) or unsigned(expr) is not expr
    )


def _outermost(expr: Expr) -> Iterator[Expr]:
    for child in _children(expr):
        if _nameable(child):
            yield child
        else:
            yield from _outermost(child)


def _rebuilt(expr: Expr, replace: Callable[[Expr], Expr | None]) -> Expr:
    """`expr` with some of its parts replaced, and nothing multiplied out."""
    children = _children(expr)
    new = [_rebuilt(child, replace) if (other := replace(child)) is None else other for child in children]
    if all(a is b for a, b in zip(children, new, strict=True)):
        return expr
    if isinstance(expr, sympy.Lambda):
        return sympy.Lambda(expr.variables, new[0])
    if len(children) != len(expr.args):
        return expr.func(new[0], *expr.args[1:])
    return expr.func(*new, evaluate=False)


def _last_share(expr: Expr) -> str | None:
    """1 - Delta_1 - Delta_2 is what a paper calls Delta_3."""
    shares = expr.free_symbols
    stem = next(iter(shares)).name.rpartition("_")[0] if expr.is_Add and shares else ""
    numbered = [sympy.Symbol(f"{stem}_{index + 1}") for index in range(len(shares))]
    return f"{stem}_{len(shares) + 1}" if stem and expr == 1 - sympy.Add(*numbered) else None


def _number_in(tex: str) -> tuple[bool, int]:
    return tex.startswith("\\"), int("".join(filter(str.isdigit, tex)) or 0)
