"""Names and sentences as literal text in LaTeX."""

import re
from collections import Counter
from collections.abc import Iterable

from symrel.algebra.names import GREEK

_MACROS = {name for name in GREEK.values() if name.islower() and name != "omicron"}
_MACROS |= {"Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Psi", "Omega", "Gamma", "Phi"}
_TAKEN_BY_FUNCTIONS = {"Gamma", "Phi"}
# In math mode, where MathJax, KaTeX and LaTeX agree on escapes; inside \text they do not.
_SIGNS = {
    **{sign: "\\" + sign for sign in "%&#$_{}"},
    **{sign: f"{{{sign}}}" for sign in "<>=+*/|,.:;!?()[]"},
    **{sign: rf"\text{{{sign}}}" for sign in "-@'`"},
    " ": r"\ ",
    '"': r"\text{''}",
    "\\": r"{\backslash}",
    "^": r"{\wedge}",
    "~": r"{\sim}",
    "×": r"{\times}",
    "÷": r"{\div}",
}
_IN_TEXT = {
    **{sign: "\\" + sign for sign in "%&#$_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    '"': "''",
    # At the start of a table's row, these two would be read as options of the line break before it.
    **{sign: f"{{{sign}}}" for sign in "[*"},
}


def is_cyrillic(character: str) -> bool:
    """Whether it is a Russian, Ukrainian or Belarusian letter, which pdflatex sets in its T2A fonts."""
    return "А" <= character <= "я" or character in "ЁёІіЇїЄєҐґЎў"


def has_glyph(character: str) -> bool:
    """Whether our documents can print it. They show any other character by its code point."""
    accented = "À" <= character <= "ÿ" and character not in "ÐÞðþ"
    return character.isascii() or accented or is_cyrillic(character)


def _greek(letter: str) -> str | None:
    name = GREEK.get(letter)
    return f"\\{name}" if name in _MACROS else None


def literal(text: str) -> str:
    """Upright text for math mode, whatever it holds."""
    pieces = []
    for run in re.findall(r"[A-Za-z0-9]+|[À-ÖØ-öø-\u017f\u0400-\u04ff]+|.", text, re.DOTALL):
        if run.isascii() and run.isalnum():
            pieces.append(run if run.isdigit() else rf"\mathrm{{{run}}}")
        elif run in _SIGNS or not run.isprintable():
            pieces.append(_SIGNS.get(run, r"\ "))
        else:
            pieces.append(f"{{{macro}}}" if (macro := _greek(run)) else rf"\text{{{run}}}")
    return "".join(pieces)


def _word(word: str) -> str:
    if word in _MACROS - _TAKEN_BY_FUNCTIONS:
        return "\\" + word
    if re.fullmatch(r"[A-Za-z]", word):
        return word
    return _greek(word) or literal(word)


def name_latex(name: str) -> str:
    r"""Delta_1 is \Delta_{1}, dP is \Delta P, and a name of several letters is upright."""
    match = re.fullmatch(r"([^\W\d_]+)_(.+)", name, re.DOTALL) or re.fullmatch(r"([^\W\d_]+)([0-9]+)", name)
    stem, index = match.groups() if match and ("_" in name or _is_letter(match[1])) else (name, "")
    head = rf"\Delta {stem[1]}" if stem in ("dP", "dp") else _word(stem)
    if not index:
        return f"{{{head}}}" if "{" in head and not re.fullmatch(r"\\\w+\{[^{}]*\}", head) else head
    subscript = index.replace("_", ",") if re.fullmatch(r"[0-9]+(_[0-9]+)*", index) else _word(index)
    return f"{head}_{{{subscript}}}"


def _is_letter(stem: str) -> bool:
    return len(stem) == 1 or stem in _MACROS


def spellings(names: Iterable[str]) -> dict[str, str]:
    """LaTeX for each name; names that would look alike are written out literally."""
    wanted = {name: name_latex(name) for name in names}
    uses = Counter(wanted.values())
    if "Delta" in wanted or "Δ" in wanted:  # The increment of P must not read as Delta times P.
        uses.update(tex for name, tex in wanted.items() if name[:1] == "d" and name[1:] in wanted)
    return {name: tex if uses[tex] == 1 else f"{{{literal(name)}}}" for name, tex in wanted.items()}


def sentence(text: str) -> str:
    """Running text, for outside math mode."""
    signs = (_IN_TEXT.get(c) or (f"${macro}$" if (macro := _greek(c)) else c) for c in text)
    return "".join(sign if sign.isprintable() else " " for sign in signs)
