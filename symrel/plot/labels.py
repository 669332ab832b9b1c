"""Labels for Matplotlib. A Greek or subscripted parameter is set as mathematics, and all else stays text."""

from __future__ import annotations

import re
from collections.abc import Callable, Container

from sympy import Expr

from symrel.algebra.names import GREEK
from symrel.algebra.program import Program
from symrel.export.latex.names import name_latex
from symrel.export.text import program_text
from symrel.plot.canvas import literal_label

# Latin letters look like these, so a formula spells them out too.
_LOOKING_LATIN = "ΑΒΕΖΗΙΚΜΝΟΡΤΧο"
# Reversed, so that the usual form of a letter wins over its variants.
_LETTERS = {name: letter for letter, name in reversed(GREEK.items()) if letter not in _LOOKING_LATIN}
_SUBSCRIPT_DIGITS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_NAME = re.compile(r"(?P<stem>[^\W\d_]+)(?:_(?P<index>\w+)|(?P<number>[0-9]+))?")
_WORD = re.compile(r"(\w+)")
_DOLLAR = re.compile(r"(?<!\\)\$")


def is_symbol(name: str) -> bool:
    """Whether a paper would print it otherwise than it is typed: lambda, a_1 and dP, but not t or pump_a."""
    match = _NAME.fullmatch(name)
    if match is None:
        return False
    stem = match["stem"]
    if stem in _LETTERS or stem in GREEK or stem in ("dP", "dp"):
        return True
    return len(stem) == 1 and stem != name


def in_unicode(name: str) -> str:
    """A symbol where no mathematics can be set: lambda_1 is λ₁. Unicode has few letters as subscripts."""
    match = _NAME.fullmatch(name)
    if match is None or not is_symbol(name):
        return name
    stem = _LETTERS.get(match["stem"], match["stem"])
    index = match["index"] or match["number"] or ""
    if not index or index.isdecimal():
        return stem + index.translate(_SUBSCRIPT_DIGITS)
    return f"{stem}_{index}"


def parameter_label(name: str) -> str:
    if not is_symbol(name):
        return literal_label(name)
    return _as_math(name_latex(name)) or literal_label(in_unicode(name))


def quantity_label(label: str, lhs: str) -> str:
    """A quantity's symbol, given in plain text and in LaTeX. One such as R(t) or "gain" stays as it is."""
    if not any(map(is_symbol, _WORD.findall(label))):
        return literal_label(label)
    full_size = lhs.replace(r"\frac", r"\dfrac")
    return _as_math(full_size) or _with_symbols(label, is_symbol, literal_label)


def value_label(text: str) -> str:
    """A parameter's value, which may be an expression in other parameters."""
    return _with_symbols(text, is_symbol, literal_label)


def users_label(label: object, parameters: Container[str]) -> str:
    """A legend entry that the user wrote. Mathematics of their own is left to Matplotlib.

    "beta" is an English word too, so it is set only if it is a parameter, stands alone or is given a value.
    """
    text = str(label)
    if dollars := len(_DOLLAR.findall(text)):
        # A lone dollar sign is text, and must not pair with one that the family's entry brings.
        return _DOLLAR.sub(r"\\$", text) if dollars % 2 and _sets_math() else text
    given = {text, *re.findall(r"(\w+) *=", text)}
    return _with_symbols(text, lambda word: is_symbol(word) and (word in parameters or word in given), str)


def law_text_in_unicode(text: str, parameters: Container[str]) -> str:
    """What a system was given. A word before a bracket, = or : names a law, a keyword or a component."""
    return re.sub(
        r"\b\w+\b(?![(=:])", lambda word: in_unicode(word[0]) if word[0] in parameters else word[0], text
    )


def value_in_unicode(value: Expr, decimal: bool) -> str:
    """A rate or a factor in a diagram, such as 2λ or (1 - β)·λ. `decimal` shows 9/10 as 0.9."""
    text = program_text(Program((), value), decimal)
    text = law_text_in_unicode(text, {symbol.name for symbol in value.free_symbols})
    # A whole number needs no sign before a Greek letter. Before e or E it would read as an exponent.
    return re.sub(r"(?<![\w.^/-])([0-9]+)\*(?=[α-ω])", r"\1", text).replace("*", "·")


def _with_symbols(text: str, is_set: Callable[[str], bool], as_text: Callable[[str], str]) -> str:
    return "".join(parameter_label(part) if is_set(part) else as_text(part) for part in _WORD.split(text))


def _sets_math() -> bool:
    from matplotlib import rcParams

    return bool(rcParams["text.usetex"] or rcParams["text.parse_math"])


def _as_math(latex: str) -> str | None:
    """None where Matplotlib would not set it: it knows only a part of LaTeX, and can be told to set none."""
    from matplotlib.mathtext import MathTextParser

    if not _sets_math() or not latex.isascii() or "$" in latex or r"\text" in latex:
        return None
    try:
        MathTextParser("path").parse(f"${latex}$")
    except ValueError:
        return None
    return f"${latex}$"
