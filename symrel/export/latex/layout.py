"""Fitting a formula to a column: line breaks, and "where" definitions for what cannot break."""

import re
from collections.abc import Sequence
from dataclasses import replace

import sympy
from sympy import Expr

from symrel.algebra.names import fresh_letter, natural_key
from symrel.algebra.program import Program
from symrel.algebra.special import IfPositive
from symrel.errors import ModelError
from symrel.export.arrange import (
    Product,
    is_increment,
    is_negative,
    is_product,
    ordered_terms,
    reciprocal,
    split_product,
    unsigned,
)
from symrel.export.latex import parts
from symrel.export.latex.boxes import Typesetter
from symrel.export.latex.lines import (
    INDENT,
    TIMES,
    Piece,
    enclosed,
    in_brackets,
    indented,
    lines_of,
    preceded,
)
from symrel.export.latex.metrics import MINUS, NOTHING, OPERATOR, Box, joint, measured, raised
from symrel.export.latex.names import name_latex, spellings
from symrel.export.latex.repeated_sums import with_repeated_sums_stated
from symrel.export.latex.root_sums import with_polynomials_stated
from symrel.export.text import integer_text, rounded_fraction

COLUMN = 345.0  # This is the text width of LaTeX's article class. All widths are in points.
_NARROWEST = 150.0
_SLACK = 10.0
_POINTS = {"pt": 1.0, "mm": 2.845, "cm": 28.45, "in": 72.27, "em": 10.0}
_WHERE = Box(r"\text{where}\quad ", 36)
_BRACKETS = 15.0
_WORTH_A_NAME = 32.0
_TIGHTEST = 95.0  # With less room than this, a name is better than one more open bracket.
_WORTH_SHARING, _LEAST_SAVING = 42.0, 110.0  # A repeated part is named if it is so wide and saves so much.
_MOST_NAMED_ROOTS = 10
_MOST_PASSES = 5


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
        return single_line(rows[0], lhs)
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def single_line(row: str, lhs: str | None) -> str:
    """The row without its alignment point. An & in the left-hand side stays."""
    start = len(lhs or "")
    return row[:start] + row[start:].replace("&", "", 1)


def to_rows(program: Program, decimal: bool, lhs: str | None, width: float) -> list[str]:
    """The rows of an alignment, each with one `&`."""
    if digits := rounded_fraction(program.result, decimal):
        number = Typesetter({}, decimal).number(digits).tex
        return [rf"{lhs} &\approx {number}" if lhs else f"&{number}"]
    program = with_polynomials_stated(with_repeated_sums_stated(program, decimal))
    left, digits_in_names = measured(lhs or "").width, 1
    # The column left of the alignment point is as wide as its widest entry, which is known only afterwards.
    for _ in range(_MOST_PASSES):
        layout = _Layout(program, decimal, lhs or "", width - _SLACK - left - OPERATOR - 2, digits_in_names)
        rows = layout.rows()
        if layout.left <= left and len(str(len(layout.numbered))) <= digits_in_names:
            break
        left, digits_in_names = max(left, layout.left), len(str(len(layout.numbered)))
    return rows


class _Layout:
    """One attempt to fit a formula into `room`, with numbered names of so many `digits`.

    Attributes:
        left: The width of the widest left-hand side, once `rows` has run.
        names: The symbol for each part that was given a name.
        numbered: Those of the symbols that are numbered. Each is set as a placeholder between NUL characters.
        queue: The definitions to write under "where".
    """

    def __init__(self, program: Program, decimal: bool, lhs: str, room: float, digits: int) -> None:
        self.program, self.lhs, self.room, self.left = program, lhs, room, 0.0
        symbols = program.bound_symbols.union(*(expr.free_symbols for expr in program.expressions()))
        self.taken = {symbol.name for symbol in symbols}
        self.setter = Typesetter(spellings(self.taken), decimal)
        self.letter = fresh_letter("uvwy", self.taken)
        self.indexed_letter = fresh_letter("cgsz", {*self.taken, *(n.partition("_")[2] for n in self.taken)})
        # Until they are counted in the order of reading, numbered names are as wide as the widest.
        self.numbered: list[Expr] = []
        self.numbered_width = measured(f"{self.letter}_{{{'0' * digits}}}").width
        self.names: dict[Expr, Expr] = {}
        self.queue = list(reversed(program.definitions))

    def rows(self) -> list[str]:
        blocks = [(Box(self.lhs, 0), self._lines(self._shortened(self.program.result)))]
        for symbol, value in self.queue:  # The queue grows as definitions need names of their own.
            blocks.append((self.setter.box(symbol), self._lines(value)))
        if not self.program.definitions:
            blocks = _in_reading_order(blocks)
        elif all(not value.free_symbols & dict(self.queue).keys() for _, value in self.queue):
            blocks[1:] = sorted(blocks[1:], key=lambda block: natural_key(block[0].tex))
        rows = []
        for index, (name, lines) in enumerate(blocks):
            name = _WHERE + name if index == 1 else name
            self.left = max(self.left, name.width)
            relation = r"\approx" if self.program.is_approximate and index == 0 else "="
            rows.append(f"{name.tex} &{relation} {lines[0]}" if name.tex else f"&{lines[0]}")
            rows += [f"&{line}" for line in lines[1:]]
            if index < len(blocks) - 1:
                rows[-1] += ","
        return self._counted(rows)

    def _counted(self, rows: list[str]) -> list[str]:
        """The numbered names, counted in the order in which they are read."""
        order: dict[str, int] = {}

        def spelled(match: re.Match[str]) -> str:
            number = order.setdefault(match[0], len(order) + 1)
            letter = self.letter if len(self.letter) == 1 else rf"\mathrm{{{self.letter}}}"
            return letter if len(self.numbered) == 1 else f"{letter}_{{{number}}}"

        return [re.sub("\0[0-9]+\0", spelled, row) for row in rows] if self.numbered else rows

    def _width(self, expr: Expr) -> float:
        return self.setter.box(expr).width

    def _name(self, expr: Expr, wanted: str | None = None) -> Expr:
        if expr not in self.names:
            name = parts.last_share(expr) or wanted
            if name is None or name in self.taken or self._looks_taken(name):
                symbol = sympy.Symbol(f"{self.letter}_{len(self.numbered) + 1}")
                self.numbered.append(symbol)
                self.setter.spell(symbol, Box(f"\0{len(self.numbered)}\0", self.numbered_width))
            else:
                symbol = sympy.Symbol(name)
            self.taken.add(symbol.name)
            self.names[expr] = symbol
            self.queue.append((symbol, expr))
        return self.names[expr]

    def _looks_taken(self, name: str) -> bool:
        return name_latex(name) in self.setter.spellings.values() or name == self.lhs

    def _with_names(self, expr: Expr, chosen: Sequence[Expr]) -> Expr:
        """`expr` with names for some parts. Parts of one kind are told apart by their own subscripts."""
        indices = {part: parts.subscript_for(part) for part in chosen if not parts.last_share(part)}
        distinct = None not in indices.values() and len(set(indices.values())) == len(indices) > 1
        wanted = {part: f"{self.indexed_letter}_{index}" for part, index in indices.items() if distinct}
        names = {part: self._name(part, wanted.get(part)) for part in chosen}
        return parts.rebuilt(expr, names.get)

    def _shortened(self, expr: Expr) -> Expr:
        """The result, with names for the parts that repeat, and for tall roots, which hide its shape."""
        if self._width(expr) <= self.room:
            return expr
        uses = parts.uses(expr)
        expr = self._with_names(expr, [part for part in uses if uses[part] > 1 and parts.last_share(part)])
        fraction = self._is_fraction(expr)
        if self._width(expr) > (1 if fraction else 2) * self.room:
            repeated = parts.outermost(expr, lambda part: self._worth_sharing(part, uses[part]))
            expr = self._with_names(expr, list(dict.fromkeys(repeated)))
        roots = list(dict.fromkeys(parts.outermost(expr, self._is_tall_root)))
        if (
            self._width(expr) > self.room
            and 0 < len(roots) <= _MOST_NAMED_ROOTS
            and (fraction or len(roots) > 1)
        ):
            expr = self._with_names(expr, roots)
        return self._fitted_fraction(expr, self.room, ("N", "D")) if self._is_fraction(expr) else expr

    def _worth_sharing(self, part: Expr, count: int) -> bool:
        return self._width(part) > _WORTH_SHARING and (count - 1) * self._width(part) > _LEAST_SAVING

    def _is_tall_root(self, part: Expr) -> bool:
        return bool(part.is_Pow and not part.exp.is_Integer and self.setter.box(part).tall)

    def _is_fraction(self, expr: Expr) -> bool:
        if not (expr.is_Rational or is_product(expr)):
            return False
        front, after = self.setter.detached(split_product(expr))
        return not after and (bool(front.below) or front.coefficient.q > 1)

    def _lines(self, expr: Expr) -> list[str]:
        if self._width(expr) <= self.room:
            return [self.setter.box(expr).tex]
        if self._is_fraction(expr):
            return [self.setter.box(self._fitted_fraction(expr, self.room)).tex]
        return lines_of(self._pieces(expr, self.room - OPERATOR, whole=False), self.room)

    def _pieces(self, expr: Expr, room: float, whole: bool = True) -> list[Piece]:
        """`expr` in pieces no wider than `room`. `whole` allows a name for all of it."""
        if self._width(expr) <= room or expr.is_Symbol:
            return [Piece(self.setter.box(expr))]
        if whole and room < _TIGHTEST:
            return [Piece(self.setter.box(self._name(expr)))]
        if expr.is_Integer:
            return self._long_integer(int(expr))
        if expr.is_Add:
            return self._terms(expr, room)
        if self._is_fraction(expr):
            return [Piece(self.setter.box(self._fitted_fraction(expr, room)))]
        if is_product(expr):
            return self._factors(split_product(expr), room)
        if expr.is_Pow and expr.base.is_Add and expr.exp.is_Integer:
            power = raised(self.setter.box(expr.exp, "script"))
            return enclosed(NOTHING, self._terms_in_brackets(expr.base, room - power.width), power)
        if isinstance(expr, sympy.Integral | sympy.Sum | sympy.Product):
            before, after = self.setter.operator_ends(expr)
            return enclosed(before, self._factor(expr.function, room - before.width - after.width), after)
        return [Piece(self.setter.box(self._fitted_function(expr, room)))]

    def _terms(self, total: Expr, room: float) -> list[Piece]:
        found: list[Piece] = []
        after_long = False
        for term in ordered_terms(total):
            negative = is_negative(term)
            body = unsigned(term)
            fits = self.setter.factor(body, "display", True).width + (0 if found else MINUS.width) <= room
            own = indented(self._factor(body, room if fits else room - INDENT))
            if found:
                sign = Box(" - " if negative else " + ", OPERATOR)
                orphan = len(found) == 1 and found[0].box.width < _WORTH_A_NAME
                found += preceded(own, sign, sign, new_line=after_long or (len(own) > 1 and not orphan))
            else:
                found = enclosed(_sign(negative), own, NOTHING)
            after_long = len(own) > 1
        return found

    def _factor(self, expr: Expr, room: float, last: bool = True) -> list[Piece]:
        """Like `_pieces`, in the brackets that a factor needs."""
        if (box := self.setter.factor(expr, "display", last)).width <= room:
            return [Piece(box)]
        open_ended = isinstance(expr, sympy.Sum | sympy.Product) and not last
        if not (expr.is_Add or expr.is_Integer or open_ended or is_negative(expr)):
            return self._pieces(expr, room)
        if room - _BRACKETS - INDENT < _TIGHTEST:
            return [Piece(self.setter.box(self._name(expr)))]
        return in_brackets(self._pieces(expr, room - _BRACKETS - INDENT))

    def _terms_in_brackets(self, total: Expr, room: float) -> list[Piece]:
        return in_brackets(self._terms(total, room - _BRACKETS - INDENT))

    def _factors(self, product: Product, room: float) -> list[Piece]:
        front, after = self.setter.detached(product)
        room -= _sign(product.negative).width
        number = _expression(replace(front, negative=False))
        factors = list(after) if number == 1 else [number, *after]
        sums = [factor for factor in factors if factor.is_Add]
        if (
            len(sums) == 1
            and not any(is_increment(factor.as_base_exp()[0]) for factor in factors)
            and self._width(sums[0]) > room / 2
            and sum(map(self._width, factors)) - self._width(sums[0]) < room / 2
        ):  # The short factors go in front, and then one bracket runs over several lines.
            factors = [*(factor for factor in factors if factor is not sums[0]), sums[0]]
            chains = [self._factor(factor, room, False) for factor in factors[:-1]]
            chains.append(self._terms_in_brackets(sums[0], room))
        else:
            chains = [self._factor(factor, room, factor is factors[-1]) for factor in factors]
        found = chains[0]
        for chain in chains[1:]:
            glue = joint(found[-1].box, chain[0].box)
            both = found[-1].box + glue + chain[0].box
            # A bracket over several lines stays with the factors that multiply it.
            if (len(chain) > 1 or found[-1].inside) and both.width <= room:
                found += [replace(found.pop(), box=both), *chain[1:]]
            else:
                found += preceded(chain, glue, TIMES)
        return enclosed(_sign(product.negative), found, NOTHING)

    def _long_integer(self, number: int) -> list[Piece]:
        """A sum of its groups of digits, each times a power of ten. A digit is 5 points wide."""
        digits, size = integer_text(abs(number)), max(5, int(self.room - 100) // 5)
        sign = Box(" - " if number < 0 else " + ", OPERATOR)
        pieces = []
        for start in range(0, len(digits), size):
            chunk, rest = digits[start : start + size].lstrip("0"), len(digits) - start - size
            if chunk:
                pieces.append(Piece(self.setter.number(f"{chunk}e{rest}" if rest > 0 else chunk), sign, sign))
        return enclosed(_sign(number < 0), preceded(pieces, NOTHING, NOTHING), NOTHING)

    def _fitted_function(self, expr: Expr, room: float) -> Expr:
        """A power, a function or a pair of cases with names for its widest parts, until it fits."""
        while self._width(expr) > room:
            inner = expr.args if isinstance(expr, IfPositive) else parts.outermost(expr)
            wide = [part for part in inner if not part.is_Symbol and self._width(part) > _WORTH_A_NAME]
            if not wide:
                break
            expr = self._with_names(expr, [max(wide, key=self._width)])
        return expr

    def _fitted_fraction(
        self, expr: Expr, room: float, letters: tuple[str | None, ...] = (None, None)
    ) -> Expr:
        """A fraction with a name for each side that is too wide."""
        if self._width(expr) <= room:
            return expr
        product, sides = split_product(expr), []
        room -= 4 + _sign(product.negative).width
        for number, factors, letter in zip(
            product.coefficient.as_numer_denom(), (product.above, product.below), letters, strict=True
        ):
            side = _expression(Product(False, number, factors, ()))
            fits = self.setter.box(side, "nested").width <= room or side.is_Symbol
            sides.append(side if fits else self._name(side, letter))
        below = [factor for factor in sympy.Mul.make_args(sides[1]) if factor != 1]
        return _expression(Product(product.negative, sympy.S.One, (sides[0],), tuple(below)))


def _expression(product: Product) -> Expr:
    """The product as an expression, with nothing multiplied out."""
    below = [factor**-1 if factor.is_Rational else reciprocal(factor) for factor in product.below]
    flat = [part for factor in (*product.above, *below) for part in sympy.Mul.make_args(factor)]
    coefficient = -product.coefficient if product.negative else product.coefficient
    number = sympy.Mul(coefficient, *(x for x in flat if x.is_Rational))
    others = [x for x in flat if not x.is_Rational]
    return sympy.Mul(*(others if number == 1 else [number, *others]), evaluate=False)


def _sign(negative: bool) -> Box:
    """What stands before the first term."""
    return MINUS if negative else NOTHING


def _in_reading_order(blocks: list[tuple[Box, list[str]]]) -> list[tuple[Box, list[str]]]:
    """Each definition in the order of its name's first use, but a remaining share after the others."""
    ordered, waiting = blocks[:1], blocks[1:]
    for _, lines in ordered:  # The list grows as it is read.
        text = "".join(lines)
        used = [block for block in waiting if block[0].tex in text]
        ordered += sorted(used, key=lambda b: (b[0].tex.startswith("\\"), text.index(b[0].tex)))
        waiting = [block for block in waiting if block[0].tex not in text]
    return ordered + waiting
