"""A tree as plain text or LaTeX, in the writer's order and brackets.

The printers in export/ cannot serve here. They print SymPy expressions, which have lost that order, have
merged like terms, and have no place for a box around a typo.
"""

import re
from collections.abc import Iterable

import sympy

from symrel.export.latex.names import name_latex
from symrel.export.text import expression_text
from symrel.syntax.plain_text import BIG_OPERATORS
from symrel.syntax.tree import Syntax

_SUM, _TERM, _PRODUCT, _FRACTION, _POWER, _ATOM = range(6)
"""How tightly a piece holds together. It gets brackets where a higher level than its own is asked for."""
_LEVELS = {"sum": _SUM, "neg": _TERM, "product": _PRODUCT, "fraction": _FRACTION, "power": _POWER}
_LINE, _INDENT, _LETTER, _SIGN, _WHERE, _BRACKET_PAIR, _FRACTION_MARGIN = 380.0, 15, 6, 12, 40, 14, 8
"""Rough widths in points."""
_SCRIPT_SCALE, _MOST_OF_A_LINE = 0.7, 0.75 * _LINE
_BRACKETS = {"(": ("(", ")"), "[": ("[", "]"), "{": (r"\{", r"\}")}
_HEADS = {name: "\\" + name for name in ("exp", "ln", "log", "min", "max", "sin", "cos", "tan")}
_HEADS |= dict.fromkeys(("gamma", "Gamma", "Γ", "uppergamma"), r"\Gamma")
_HEADS |= {"Phi": r"\Phi", "Φ": r"\Phi", "probit": r"\Phi^{-1}", "wright": r"{}_1\Psi_0"}
_OPERATORS = {text: name for name, text in BIG_OPERATORS.items()}
_Chunks = list[tuple[str, float]]
"""The LaTeX and the width of each stretch between two places where a line may end."""


def as_text(piece: Syntax, level: int = _SUM) -> str:
    if _LEVELS.get(piece.kind, _ATOM) < level:
        return f"({as_text(piece)})"
    match piece.kind, piece.parts:
        case "number", _:
            return piece.text
        case "name", _:
            return "oo" if piece.text == "∞" else expression_text(sympy.Symbol(piece.text))
        case "sum", (first, *rest):
            signed = (" - " + as_text(x)[1:] if x.kind == "neg" else " + " + as_text(x, _TERM) for x in rest)
            return as_text(first, _TERM) + "".join(signed)
        case "neg", (value,):
            return "-" + as_text(value, _PRODUCT)
        case "product", factors:
            return "*".join(as_text(factor, _PRODUCT) for factor in factors)
        case "fraction", (top, bottom):
            return f"{as_text(top, _PRODUCT)}/{as_text(bottom, _POWER)}"
        case "power", (base, exponent):
            return f"{as_text(base, _ATOM)}^{as_text(exponent, _ATOM)}"
        case "group", (inside,):
            return f"[{as_text(inside)}]" if piece.text == "[" else f"({as_text(inside)})"
        case "call", arguments if piece.text == "meijerg" and (rows := _rows(list(map(as_text, arguments)))):
            return f"meijerg([{rows[0]}], [], [{rows[1]}], [], {as_text(arguments[0])})"
        case "call", arguments:
            return f"{piece.text}({', '.join(map(as_text, arguments))})"
        case "keyword", (value,):
            return f"{as_text(Syntax.name(piece.text))} = {as_text(value)}"
        case "list", (result, *helpers):
            return as_text(result) + (f" where {', '.join(map(as_text, helpers))}" if helpers else "")
    variable, low, high, body = map(as_text, piece.parts)
    if piece.text == "time":
        return f"TimeAt(Lambda({variable}, {body}), {high})"
    return f"{_OPERATORS[piece.text]}({body}, ({variable}, {low}, {high}))"


def brief(piece: Syntax, most: int = 56) -> str:
    """The text of a piece for a message, without its middle if it has more than `most` characters."""
    text = as_text(piece)
    return text if len(text) <= most else f"{text[: most // 2]} ... {text[-(most // 2 - 5) :]}"


def as_latex(claim: Syntax, marked: Iterable[Syntax] = ()) -> str:
    """The claim, with the `marked` pieces in boxes. A long claim is broken into lines."""
    printer = _LatexPrinter(marked)
    if _width(claim) <= _LINE:
        return printer.print(claim)
    chunks = printer.chunks(claim.parts[0])
    for index, helper in enumerate(claim.parts[1:]):
        lead = r",\quad " if index else r"\quad \text{where}\quad "
        chunks.append((lead + printer.print(helper), _width(helper) + _WHERE))
    lines, room = [""], _LINE
    for tex, width in chunks:
        if width > room and lines[-1]:
            lines, room = [*lines, r"\quad {}"], _LINE - _INDENT
        lines[-1], room = f"{lines[-1]} {tex}", room - width
    if len(lines) == 1:
        return lines[0].strip()
    return r"\begin{aligned} &" + r" \\ & ".join(lines) + r" \end{aligned}"


def _width(piece: Syntax) -> float:
    """Roughly, in points."""
    widths = list(map(_width, piece.parts))
    if piece.kind in ("name", "number"):
        return _LETTER * len(re.sub(r"\\(mathrm)?|(?<=\\[A-Za-z])[a-z]+|[_{}]", "", name_latex(piece.text)))
    if piece.kind == "fraction":
        return max(widths) + _FRACTION_MARGIN
    if piece.kind == "power":
        return widths[0] + _SCRIPT_SCALE * widths[1]
    between = {"sum": _SIGN * (len(widths) - 1), "product": 2 * len(widths), "neg": 0}
    return sum(widths) + between.get(piece.kind, _BRACKET_PAIR)


class _LatexPrinter:
    """A marked piece is known by its place in the text, since its like elsewhere may be right."""

    def __init__(self, marked: Iterable[Syntax]) -> None:
        self.places = {(piece.kind, piece.text, piece.at) for piece in marked}

    def _is_marked(self, piece: Syntax) -> bool:
        return (piece.kind, piece.text, piece.at) in self.places

    def _boxed(self, piece: Syntax, tex: str) -> str:
        return rf"\boxed{{{tex}}}" if self._is_marked(piece) else tex

    def print(self, piece: Syntax, level: int = _SUM) -> str:
        r"""A piece on one line. As the base of a power, the increment `\Delta P` needs brackets."""
        if level < _ATOM and piece.kind == "group" and _brings_brackets(piece.parts[0]):
            return self._unbracketed(piece)
        tex, own_level = self._bare(piece), _LEVELS.get(piece.kind, _ATOM)
        if piece.kind == "big":
            own_level = _TERM if piece.text in ("sum", "prod") else _POWER
        elif piece.kind == "name" and tex.startswith(r"\Delta "):
            own_level = _POWER
        return self._boxed(piece, _bracketed(tex) if own_level < level else tex)

    def _unbracketed(self, piece: Syntax) -> str:
        """Plain text needs brackets around an exponent or a denominator; print does not."""
        return self._boxed(piece, self.print(piece.parts[0])) if piece.kind == "group" else self.print(piece)

    def _bare(self, piece: Syntax) -> str:
        match piece.kind, piece.parts:
            case "number", _:
                digits, _, power = piece.text.lower().replace("%", r"\%").partition("e")
                return rf"\left({digits}\cdot 10^{{{power}}}\right)" if power else digits
            case "name", _:
                return r"\infty" if piece.text == "∞" else name_latex(piece.text)
            case "sum", (first, *rest):
                signed = ((" " if term.kind == "neg" else " + ") + self.print(term, _TERM) for term in rest)
                return self.print(first, _TERM) + "".join(signed)
            case "neg", (value,):
                return "-" + self.print(value, _TERM if value.kind == "big" else _PRODUCT)
            case "product", factors:
                return _side_by_side(*(self.print(factor, _PRODUCT) for factor in factors))
            case "fraction", (top, bottom):
                return rf"\frac{{{self._unbracketed(top)}}}{{{self._unbracketed(bottom)}}}"
            case "power", (base, exponent):
                return f"{self.print(base, _ATOM)}^{{{self._unbracketed(exponent)}}}"
            case "group", (inside,):
                return _bracketed(self.print(inside), piece.text)
            case "call", arguments:
                return _call(piece.text, [self.print(argument) for argument in arguments])
            case "keyword", (value,):
                return f"{name_latex(piece.text)} = {self.print(value)}"
            case "list", (result, *helpers):
                where = r",\quad \text{where}\quad " if helpers else ""
                return self.print(result) + where + r",\quad ".join(map(self.print, helpers))
        variable, low, high, body = map(self.print, piece.parts)
        if piece.text == "time":
            return rf"\min\left\{{{variable} \ge 0 : {body} \le {high}\right\}}"
        body = self.print(piece.parts[-1], _FRACTION if piece.text == "prod" else _PRODUCT)
        if piece.text == "int":
            return rf"\int_{{{low}}}^{{{high}}} {body}\,\mathrm{{d}}{variable}"
        return rf"\{piece.text}_{{{variable}={low}}}^{{{high}}} {body}"

    def chunks(self, piece: Syntax, level: int = _SUM) -> _Chunks:
        """A piece that fills most of a line is opened, so that a line may end between its operands."""
        if _width(piece) <= _MOST_OF_A_LINE or piece.kind not in ("sum", "product", "power", "group"):
            return [(self.print(piece, level), _width(piece))]
        if piece.kind == "group":
            return self._in_brackets(piece, self.chunks(piece.parts[0]), piece.text)
        found: _Chunks = []
        if piece.kind == "power":
            *found, (last, width) = self.chunks(piece.parts[0], _ATOM)
            found.append((f"{last}^{{{self._unbracketed(piece.parts[1])}}}", width + _width(piece.parts[1])))
        else:
            operator, inner_level = ("+", _TERM) if piece.kind == "sum" else (r"\cdot", _PRODUCT)
            for part in piece.parts:
                if piece.kind == "sum" and part.kind == "neg":
                    sign, chunks = self._boxed(part, "-"), self.chunks(part.without("neg"), _PRODUCT)
                else:
                    sign, chunks = operator if found else "", self.chunks(part, inner_level)
                found += [(f"{sign} {chunks[0][0]}", chunks[0][1] + _SIGN), *chunks[1:]]
        enclosed = _LEVELS[piece.kind] < level or self._is_marked(piece)
        return self._in_brackets(piece, found, "(") if enclosed else found

    def _in_brackets(self, piece: Syntax, chunks: _Chunks, opening: str) -> _Chunks:
        """Brackets of a fixed size can stand in different lines. A box cannot, so it marks the brackets."""
        left, right = _BRACKETS[opening]
        texts = [tex for tex, _ in chunks]
        texts[0] = self._boxed(piece, rf"\Biggl{left}") + " " + texts[0]
        texts[-1] += " " + self._boxed(piece, rf"\Biggr{right}")
        return [(tex, width + 4) for tex, (_, width) in zip(texts, chunks, strict=True)]


def _side_by_side(first: str, *rest: str) -> str:
    """A product. A dot keeps a number or a fraction from running into what comes before it."""
    needs_dot = re.compile(r"(\\boxed\{)*([0-9.]|\\frac)").match
    return first + "".join((r" \cdot " if needs_dot(factor) else r"\,") + factor for factor in rest)


def _rows(arguments: list[str]) -> tuple[str, str] | None:
    """The two rows of Meijer's G. Its tree holds z, the length of the upper row, and then the parameters."""
    if len(arguments) < 2 or not arguments[1].isdigit():
        return None
    end = 2 + int(arguments[1])
    return ", ".join(arguments[2:end]), ", ".join(arguments[end:])


def _call(name: str, arguments: list[str]) -> str:
    if name in ("sqrt", "binomial"):
        return (r"\sqrt" if name == "sqrt" else r"\binom") + "".join(f"{{{tex}}}" for tex in arguments)
    if name == "factorial":
        return _bracketed(arguments[0]) + "!"
    if name in ("abs", "Abs"):
        return rf"\left|{arguments[0]}\right|"
    if name in ("ceiling", "ceil"):
        return rf"\left\lceil {arguments[0]} \right\rceil"
    if name == "pcfd":
        return f"D_{{{arguments[0]}}}" + _bracketed(", ".join(arguments[1:]))
    if name == "meijerg" and (rows := _rows(arguments)):
        p = int(arguments[1])
        q, matrix = len(arguments) - 2 - p, rf"\begin{{matrix}} {rows[0]} \\ {rows[1]} \end{{matrix}}"
        return f"G^{{{q},{p}}}_{{{p},{q}}}" + _bracketed(rf"{arguments[0]} \,\middle|\, {matrix}")
    return _HEADS.get(name, rf"\operatorname{{{name}}}") + _bracketed(", ".join(arguments))


def _brings_brackets(piece: Syntax) -> bool:
    """A repair that raises all that is inside a bracket to a power brings a bracket of its own."""
    return piece.kind == "power" and piece.parts[0].kind in ("sum", "product", "fraction")


def _bracketed(tex: str, opening: str = "(") -> str:
    left, right = _BRACKETS[opening]
    return rf"\left{left}{tex}\right{right}"
