"""Pieces of LaTeX with an estimate of their width in Computer Modern at 10 pt."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from symrel.export.latex.names import has_glyph

OPERATOR = 12.3  # This is the width of a sign such as +, with the space around it.
SCRIPT = 0.83  # Computer Modern at 7 pt is wider than seven tenths of 10 pt.
_INVISIBLE = {"mathrm", "text", "operatorname", "left", "right", "mathit", "tilde"}
_SPELLED = {"ln", "min", "max", "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh"}
_GLYPHS = {
    **dict.fromkeys("il,.", 3.5),
    **dict.fromkeys("t()", 3.9),
    **dict.fromkeys("cejrs", 4.8),
    **dict.fromkeys("0123456789o/", 5.0),
    **dict.fromkeys("agvyz", 5.3),
    **dict.fromkeys("fnhux", 6.0),
    **dict.fromkeys("MW@", 10.9),
    **dict.fromkeys("mw", 8.8),
    **dict.fromkeys("+-=<>", OPERATOR + 1),
    **dict.fromkeys([r"\Delta", r"\%", r"\#", r"\&", r"\sim", r"\times", r"\div"], 8.4),
    " ": 0.0,
    r"\,": 1.7,
}
_ITALIC = {"b": 4.3, "p": 5.1, "d": 5.3}  # Their upright forms are wider.
_WIDE_LETTERS = "жмфшщыюæ"
_BALANCED = r"(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*"
_BRACKETS = (("(", ")"), ("[", "]"), (r"\{", r"\}"))


@dataclass(frozen=True)
class Box:
    """LaTeX, its width in points, whether it is `tall` like a fraction, and how deep its brackets nest."""

    tex: str
    width: float
    tall: bool = False
    brackets: int = 0

    def __add__(self, other: "Box") -> "Box":
        return joined([self, other])


NOTHING = Box("", 0)
MINUS = Box("-", 7.8)


def joined(boxes: Iterable[Box], between: str = "", space: float = 0) -> Box:
    items = list(boxes)
    width = sum(box.width for box in items) + space * (len(items) - 1)
    tex = between.join(box.tex for box in items)
    return Box(tex, width, any(box.tall for box in items), max(box.brackets for box in items))


def measured(tex: str) -> Box:
    """A box for a short piece of LaTeX, such as a name. The width errs on the wide side."""
    if sides := re.fullmatch(rf"\\frac\{{({_BALANCED})\}}\{{({_BALANCED})\}}", tex):
        return Box(tex, max(measured(side).width for side in sides.groups()) + 2.4, True)
    width, scales, pending = 0.0, [1.0], 1.0
    own = {} if re.search(r"\\(mathrm|text|operatorname)", tex) else _ITALIC
    for token in re.findall(r"\\[A-Za-z]+|\\.|.", tex):
        if token in "_^":
            pending, width = SCRIPT, width + 0.5
        elif token == "{":
            scales.append(scales[-1] * pending)
            pending = 1.0
        elif token == "}":
            scales = scales[:-1] or scales
        else:
            width, pending = width + (own.get(token) or _glyph(token)) * scales[-1] * pending, 1.0
    return Box(tex, width)


def _glyph(token: str) -> float:
    if token in _GLYPHS:
        return _GLYPHS[token]
    if token[1:] in _INVISIBLE:
        return 0
    if token[1:] in _SPELLED:
        return 5.6 * len(token)
    if len(token) > 1:
        return 6.9 if token[1:].islower() else 8.4
    if token.isascii():
        return 9.2 if token.isupper() else 5.6
    if not has_glyph(token):
        return 50  # A document shows it by its code point.
    if token.lower() in _WIDE_LETTERS:
        return 11.5 if token.isupper() else 8.5
    return 8 if token.isupper() else 6


def bracket_pair(inside: int) -> tuple[str, str]:
    """Round, square and curly from the inside out."""
    return _BRACKETS[inside % 3]


def bracketed(box: Box, script: bool = False) -> Box:
    left, right = bracket_pair(box.brackets)
    if box.tall:
        return Box(rf"\left{left}{box.tex}\right{right}", box.width + 19.5, True, box.brackets + 1)
    if box.brackets and not script:
        extra = 11.7 if left == r"\{" else 9.2
        return Box(rf"\bigl{left}{box.tex}\bigr{right}", box.width + extra, False, box.brackets + 1)
    return Box(f"{left}{box.tex}{right}", box.width + (10 if left == r"\{" else 7.8), False, box.brackets + 1)


def raised(box: Box) -> Box:
    return Box(f"^{{{box.tex}}}", box.width * SCRIPT + 0.5)


def joint(before: Box, after: Box) -> Box:
    """Between two factors: a dot before a number, a thin space where they would run together."""
    if re.match(r"\{*[0-9]|\\d?frac", after.tex):
        return Box(r" \cdot ", 7.3)
    word_after = re.match(r"\{|\\(mathrm|text|Gamma|Phi|Delta )", after.tex)
    word_before = re.match(r"\{|\\(mathrm|text|int|sqrt|d?frac)", before.tex)
    # A share Delta before a letter must not read as that letter's increment.
    share = before.tex == r"\Delta" and not after.brackets
    return Box(r"\,", 1.7) if word_after or word_before or share else Box(" ", 0)


def beside(factors: list[Box]) -> Box:
    """The factors of a product, side by side."""
    pieces = factors[:1]
    for factor in factors[1:]:
        pieces += [joint(pieces[-1], factor), factor]
    return joined(pieces)
