"""Parameter names: their order, and their spelling as identifiers."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Container, Iterable

import sympy

t = sympy.Symbol("t")

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
GREEK = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _GREEK_NAMES.split(), strict=True))
GREEK |= {letter.upper(): name.capitalize() for letter, name in GREEK.items()}
GREEK |= {"∆": "Delta", "µ": "mu", "ϕ": "phi", "ϵ": "epsilon"}

_LATIN = "a b v g g d e e ye zh z i i yi y k l m n o p r s t u f kh ts ch sh shch _ y _ e yu ya"
_CYRILLIC = {
    letter: latin.strip("_")
    for letter, latin in zip("абвгґдеёєжзиіїйклмнопрстуфхцчшщъыьэюя", _LATIN.split(), strict=True)
}
_CYRILLIC |= {letter.upper(): latin.capitalize() for letter, latin in _CYRILLIC.items()}
_LONGEST_IDENTIFIER = 56  # MATLAB reads 63 characters; the rest is room for a suffix


class Unknown(sympy.Symbol):  # type: ignore[misc]
    """What an equation is solved for. It follows its coefficient, in falling powers unless it is numbered."""


def natural_key(name: str) -> tuple[tuple[str | int, ...], str]:
    """Sorts a_2 before a_10."""
    parts = re.split(r"([0-9]{1,18})", name)
    return tuple(int(part) if index % 2 else part for index, part in enumerate(parts)), name


def parameter_order(names: Iterable[str]) -> tuple[str, ...]:
    """t first, then natural order."""
    return tuple(sorted(set(names), key=lambda name: (name != "t", natural_key(name))))


def fresh_letter(choices: Iterable[str], taken: Iterable[str]) -> str:
    """The first choice that is no name in `taken`, with or without a subscript."""
    stems = {name.split("_")[0].rstrip("0123456789") for name in taken}
    for choice in choices:
        if choice not in stems:
            return choice
    while choice in stems:
        choice += choice[-1]
    return choice


def _ascii(name: str) -> str:
    spelled = "".join(GREEK.get(c) or _CYRILLIC.get(c, c) for c in name)
    plain = "".join(c for c in unicodedata.normalize("NFKD", spelled) if not unicodedata.combining(c))
    word = re.sub(r"[^A-Za-z0-9_]", "_", plain)
    return (word if word[:1].isalpha() else "x" + word)[:_LONGEST_IDENTIFIER]


def identifiers(
    names: Iterable[str], reserved: Container[str], fold: Callable[[str], str] = str
) -> dict[str, str]:
    """One distinct ASCII identifier for each name, by the rule in docs/exports.md.

    `fold` maps identifiers that the language cannot tell apart to one string.
    """
    ordered = list(names)
    wanted = {name: word + "_" if (word := _ascii(name)) in reserved else word for name in ordered}
    chosen: dict[str, str] = {}
    used: set[str] = set()
    # A name that is an identifier already keeps it, whatever else is spelled alike.
    for name in sorted(ordered, key=lambda name: (wanted[name] != name, natural_key(name))):
        word, number = wanted[name], 1
        while fold(word) in used:
            number += 1
            word = f"{wanted[name]}_{number}"
        used.add(fold(word))
        chosen[name] = word
    return {name: chosen[name] for name in ordered}
