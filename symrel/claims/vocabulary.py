"""The names that a claim may use, and the ways in which people spell them."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable
from functools import cached_property

from symrel.algebra.names import GREEK, parameter_order
from symrel.export.latex.names import literal, name_latex

FONTS = "mathrm|mathit|mathbf|mathsf|mathtt|mathcal|boldsymbol|bm|textrm|textit|textbf|text|mbox|operatorname"
_MARKUP = re.compile(rf"\\(?:{FONTS}|rm|it)(?![A-Za-z])|\\var(?=[a-z])|\\[,;:! ]|[\\{{}}\s$]")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_LONGEST_WORD = 60


def unmarked(spelling: str) -> str:
    r"""`\Delta_{\mathrm{a}}` and `Δ_a` are Delta_a."""
    return "".join(GREEK.get(c, c) for c in _MARKUP.sub("", spelling)).translate(_SUBSCRIPTS)


def _key(spelling: str) -> str:
    return re.sub("[_,]", "", unmarked(spelling))


class Vocabulary:
    def __init__(self, names: Iterable[str]) -> None:
        self.names = parameter_order(names)
        self.known = frozenset(self.names)
        self._spelled: dict[str, list[str]] = {}
        self._stems: dict[str, str] = {}
        for name in self.names:
            stem = name.partition("_")[0]
            for alias in self._aliases(name):
                self._spelled.setdefault(_key(alias), []).append(name)
            if stem != name:
                self._stems |= {_key(alias): stem for alias in self._aliases(stem)}

    def _aliases(self, name: str) -> list[str]:
        """dP is also ΔP, unless that is a product of two parameters."""
        product = name[1:] in self.known and not self.known.isdisjoint(("Delta", "Δ"))
        return [name, "Delta" + name[1:]] if re.match(r"d[A-Za-z](_|$)", name) and not product else [name]

    def matches(self, spelling: str) -> list[str]:
        """The names that a spelling may mean; more than one is an ambiguity."""
        if spelling in self.known:
            return [spelling]
        found = self._spelled.get(_key(spelling), [])
        close = [name for name in found if unmarked(name) == unmarked(spelling).replace(",", "_")]
        return close or found

    def stem(self, spelling: str) -> str | None:
        """The part before the subscript of some name, if that is what is spelled."""
        return self._stems.get(_key(spelling))

    @cached_property
    def typeset(self) -> dict[str, str]:
        """Names by their LaTeX, for those that only symrel's own printer would spell that way."""
        odd = [name for name in self.names if not re.fullmatch(r"[A-Za-z]+(_[A-Za-z0-9]+)?", name)]
        spelled = {name_latex(name): name for name in odd if "{" in name_latex(name)}
        twins = [name for names in self._spelled.values() if len(names) > 1 for name in names]
        spelled = {tex: name for tex, name in spelled.items() if name not in twins or not name.isalnum()}
        return spelled | {f"{{{literal(name)}}}": name for name in (*odd, *twins)}

    def splits(self, word: str) -> list[list[str]]:
        """Up to two ways to read a word as names side by side, such as `pq` or `λt`."""
        ways: dict[int, list[list[str]]] = {0: [[]]}
        for end in range(1, len(word) + 1 if len(word) <= _LONGEST_WORD else 0):
            if word[end - 1] == "_" or word[end : end + 1] == "_" or word[end : end + 1].isdigit():
                continue
            for start in [start for start in ways if start < end]:
                piece = word[start:end]
                names = self.matches(piece) or [piece] * (piece in ("e", "π") and end == len(word))
                if names:
                    ways[end] = (ways.get(end, []) + [[*way, n] for way in ways[start] for n in names])[:2]
        return ways.get(len(word), [])


def likeliest(unknown: str, names: Iterable[str], absent: Iterable[str] = ()) -> list[str]:
    """The names for which `unknown` may be a slip, likeliest first; `absent` ones lead among equals."""
    missing = set(absent)

    def likeness(name: str) -> tuple[float, bool]:
        ours, theirs = _key(name)[:_LONGEST_WORD], _key(unknown)[:_LONGEST_WORD]
        ratio = difflib.SequenceMatcher(None, ours.casefold(), theirs.casefold()).ratio()
        return -ratio - (name.partition("_")[0] == unknown.partition("_")[0]), name not in missing

    return sorted(names, key=likeness)
