"""A tree as plain text or LaTeX, in the writer's order and brackets."""

from __future__ import annotations

import re
from collections.abc import Container

import sympy

from symrel.export.latex.names import name_latex
from symrel.export.text import expression_text
from symrel.syntax.tree import Syntax

Place = tuple[str, int, str]
_LEVELS = {"sum": 0, "neg": 1, "big": 1, "product": 2, "fraction": 3, "power": 4}
_ATOM = 5
_ROW = 380.0  # points
_BRACKETS = {"(": ("(", ")"), "[": ("[", "]"), "{": (r"\{", r"\}")}
_HEADS = {
    **dict.fromkeys(("gamma", "Gamma", "Γ", "uppergamma"), r"\Gamma"),
    **dict.fromkeys(("Phi", "Φ"), r"\Phi"),
    "probit": r"\Phi^{-1}",
    **{name: "\\" + name for name in ("exp", "ln", "log", "min", "max", "sin", "cos", "tan")},
}
_OPERATORS = {"sum": "Sum", "prod": "Product", "int": "Integral"}


def as_text(piece: Syntax) -> str:
    def inner(part: Syntax, level: int) -> str:
        loose = part.kind != "big" and _LEVELS.get(part.kind, _ATOM) < level
        return f"({as_text(part)})" if loose else as_text(part)

    parts = piece.parts
    match piece.kind:
        case "number":
            return piece.text
        case "name":
            return "oo" if piece.text == "∞" else expression_text(sympy.Symbol(piece.text))
        case "sum":
            rest = (
                f" - {inner(p.parts[0], 2)}" if p.kind == "neg" else f" + {inner(p, 1)}" for p in parts[1:]
            )
            return inner(parts[0], 1) + "".join(rest)
        case "neg":
            return "-" + inner(parts[0], 2)
        case "product":
            return "*".join(inner(part, 2) for part in parts)
        case "fraction":
            return f"{inner(parts[0], 2)}/{inner(parts[1], 4)}"
        case "power":
            return f"{inner(parts[0], _ATOM)}^{inner(parts[1], _ATOM)}"
        case "group":
            return f"[{as_text(parts[0])}]" if piece.text == "[" else f"({as_text(parts[0])})"
        case "call":
            return f"{piece.text}({', '.join(map(as_text, parts))})"
        case "keyword":
            return f"{as_text(Syntax('name', text=piece.text))} = {as_text(parts[0])}"
        case "list":
            return as_text(parts[0]) + " where " * (len(parts) > 1) + ", ".join(map(as_text, parts[1:]))
    variable, first, last, body = map(as_text, parts)
    if piece.text == "time":
        return f"TimeAt(Lambda({variable}, {body}), {last})"
    return f"{_OPERATORS[piece.text]}({body}, ({variable}, {first}, {last}))"


def brief(piece: Syntax, most: int = 56) -> str:
    text = as_text(piece)
    return text if len(text) <= most else f"{text[: most // 2]} ... {text[-(most // 2 - 5) :]}"


def place(piece: Syntax) -> Place:
    """What tells a piece from its like elsewhere in the text."""
    return piece.kind, piece.at, piece.text


def as_latex(piece: Syntax, marked: Container[Place] = ()) -> str:
    """`marked` holds the place of each piece to put in a box. A long claim is broken into rows."""
    setter = _Setter(marked)
    if _width(piece) <= _ROW:
        return setter.set(piece)
    rows, room = [""], _ROW
    for tex, width in setter.chunks(piece, 0):
        if width > room and rows[-1]:
            rows, room = [*rows, r"\quad {}"], _ROW - 15
        rows[-1], room = f"{rows[-1]} {tex}", room - width
    return r"\begin{aligned} &" + r" \\ & ".join(rows) + r" \end{aligned}" if rows[1:] else rows[0].strip()


def _width(piece: Syntax) -> float:
    """Roughly, in points."""
    widths = list(map(_width, piece.parts))
    match piece.kind:
        case "name" | "number":
            return 6 * len(re.sub(r"\\(mathrm)?|(?<=\\[A-Za-z])[a-z]+|[_{}]", "", name_latex(piece.text)))
        case "fraction":
            return max(widths) + 8
        case "power":
            return widths[0] + 0.7 * widths[1]
    signs = {"sum": 12 * len(widths) - 12, "product": 2 * len(widths), "neg": 0}
    return sum(widths) + signs.get(piece.kind, 14)


class _Setter:
    def __init__(self, marked: Container[Place]) -> None:
        self.marked = marked

    def _boxed(self, piece: Syntax, tex: str) -> str:
        return rf"\boxed{{{tex}}}" if place(piece) in self.marked else tex

    def set(self, piece: Syntax, level: int = 0) -> str:
        if level < _ATOM and piece.kind == "group" and _is_bracketed_power(piece.parts[0]):
            return self._boxed(piece, self.set(piece.parts[0]))
        tex = self._bare(piece)
        closed = piece.kind == "big" and piece.text in ("int", "time")
        loose = (4 if closed else _LEVELS.get(piece.kind, _ATOM)) < level
        increment = piece.kind == "name" and level == _ATOM and tex.startswith(r"\Delta ")
        return self._boxed(piece, _bracketed(tex) if loose or increment else tex)

    def chunks(self, piece: Syntax, level: int) -> list[tuple[str, float]]:
        """The LaTeX and the width of each part between the places where a row may end."""
        parts = piece.parts
        if piece.kind == "list":
            leads = [r"\quad \text{where}\quad ", *[r",\quad "] * len(parts)]
            meanings = (
                (lead + self.set(x), _width(x) + 40) for lead, x in zip(leads, parts[1:], strict=False)
            )
            return [*self.chunks(parts[0], 0), *meanings]
        if _width(piece) <= 0.75 * _ROW or piece.kind not in ("sum", "product", "power", "group"):
            return [(self.set(piece, level), _width(piece))]
        if piece.kind == "group":
            return self._fenced(piece, self.chunks(parts[0], 0), piece.text)
        if piece.kind == "power":
            *rest, (last, width) = self.chunks(parts[0], _ATOM)
            found = [*rest, (f"{last}^{{{self._unbracketed(parts[1])}}}", width + _width(parts[1]))]
        else:
            found = []
            for part in parts:
                minus = piece.kind == "sum" and part.kind == "neg"
                sign = "-" if minus else "" if not found else "+" if piece.kind == "sum" else r"\cdot"
                inner = part.parts[0] if minus else part
                (first, width), *rest = self.chunks(inner, 1 if piece.kind == "sum" and not minus else 2)
                found += [(f"{self._boxed(part, sign) if minus else sign} {first}", width + 12), *rest]
        enclosed = _LEVELS[piece.kind] < level or place(piece) in self.marked
        return self._fenced(piece, found, "(") if enclosed else found

    def _fenced(
        self, piece: Syntax, chunks: list[tuple[str, float]], opening: str
    ) -> list[tuple[str, float]]:
        """Brackets of a fixed size can stand in different rows. A box cannot, so it marks the brackets."""
        left, right = _BRACKETS.get(opening, _BRACKETS["("])
        texts = [tex for tex, _ in chunks]
        texts[0] = self._boxed(piece, rf"\Biggl{left}") + " " + texts[0]
        texts[-1] += " " + self._boxed(piece, rf"\Biggr{right}")
        return [(tex, width + 4) for tex, (_, width) in zip(texts, chunks, strict=True)]

    def _bare(self, piece: Syntax) -> str:
        parts = piece.parts
        match piece.kind:
            case "number":
                digits, _, exponent = piece.text.lower().replace("%", r"\%").partition("e")
                return rf"\left({digits}\cdot 10^{{{exponent}}}\right)" if exponent else digits
            case "name":
                return r"\infty" if piece.text == "∞" else name_latex(piece.text)
            case "sum":
                return " ".join(self._term(part, index == 0) for index, part in enumerate(parts))
            case "neg":
                return "-" + self.set(parts[0], 1 if parts[0].kind == "big" else 2)
            case "product":
                return self._product(parts)
            case "fraction":
                return rf"\frac{{{self._unbracketed(parts[0])}}}{{{self._unbracketed(parts[1])}}}"
            case "power":
                return f"{self.set(parts[0], _ATOM)}^{{{self._unbracketed(parts[1])}}}"
            case "group":
                return _bracketed(self.set(parts[0]), piece.text)
            case "call":
                return self._call(piece.text, [self.set(part) for part in parts])
            case "keyword":
                return f"{name_latex(piece.text)} = {self.set(parts[0])}"
            case "list":
                where = r",\quad \text{where}\quad " * (len(parts) > 1)
                return self.set(parts[0]) + where + r",\quad ".join(map(self.set, parts[1:]))
        return self._big(piece)

    def _unbracketed(self, piece: Syntax) -> str:
        """Plain text needs brackets around an exponent or a denominator; print does not."""
        return self._boxed(piece, self.set(piece.parts[0])) if piece.kind == "group" else self.set(piece)

    def _term(self, piece: Syntax, first: bool) -> str:
        return self.set(piece, 1) if first or piece.kind == "neg" else "+ " + self.set(piece, 1)

    def _product(self, factors: tuple[Syntax, ...]) -> str:
        texts = [self.set(factor, 2) for factor in factors]
        # A dot keeps a number or a fraction from running into what comes before it.
        dotted = (re.match(r"(\\boxed\{)*([0-9.]|\\frac)", tex) for tex in texts[1:])
        return texts[0] + "".join(
            (r" \cdot " if dot else r"\,") + tex for dot, tex in zip(dotted, texts[1:], strict=True)
        )

    def _call(self, name: str, arguments: list[str]) -> str:
        if name == "sqrt":
            return rf"\sqrt{{{arguments[0]}}}"
        if name == "binomial":
            return r"\binom" + "".join(f"{{{argument}}}" for argument in arguments)
        if name == "factorial":
            return _bracketed(arguments[0]) + "!"
        if name in ("abs", "Abs"):
            return rf"\left|{arguments[0]}\right|"
        return _HEADS.get(name, rf"\operatorname{{{name}}}") + _bracketed(", ".join(arguments))

    def _big(self, piece: Syntax) -> str:
        variable, first, last = map(self.set, piece.parts[:3])
        if piece.text == "time":
            return rf"\min\left\{{{variable} \ge 0 : {self.set(piece.parts[3])} \le {last}\right\}}"
        body = self.set(piece.parts[3], 3 if piece.text == "prod" else 2)
        if piece.text == "int":
            return rf"\int_{{{first}}}^{{{last}}} {body}\,\mathrm{{d}}{variable}"
        return rf"\{piece.text}_{{{variable}={first}}}^{{{last}}} {body}"


def _is_bracketed_power(piece: Syntax) -> bool:
    """A repair that raises all that is inside a bracket to a power brings a bracket of its own."""
    return piece.kind == "power" and piece.parts[0].kind in ("sum", "product", "fraction")


def _bracketed(tex: str, opening: str = "(") -> str:
    left, right = _BRACKETS.get(opening, _BRACKETS["("])
    return rf"\left{left}{tex}\right{right}"
