"""The names that a claim may use, and the ways in which people spell names and numbers."""

import re
from collections.abc import Container, Iterable
from difflib import SequenceMatcher
from functools import cached_property

from symrel.algebra.names import GREEK, parameter_order
from symrel.errors import ParseError
from symrel.export.latex.names import literal, name_latex

FONTS = "mathrm|mathit|mathbf|mathsf|mathtt|mathcal|boldsymbol|bm|textrm|textit|textbf|text|mbox|operatorname"
TAKING_LISTS = (
    "min",
    "max",
    "binomial",
    "uppergamma",
    "lowergamma",
    "expint",
    "wright",
    "wright_slope",
    "pcfd",
    "scaled_pcfd",
    "meijerg",
)
"""In the brackets of these functions, 3,2 is two arguments and not a decimal."""
_MARKUP = re.compile(rf"\\(?:{FONTS}|rm|it)(?![A-Za-z])|\\var(?=[a-z])|\\[,;:! ]|[\\{{}}\s$]")
_SPELLED_OUT = str.maketrans(GREEK) | str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_LONGEST_WORD = 60


def with_decimal_point(digits: str, source: str, at: int) -> str:
    """0.8 for 0,8. A number such as 1,000 is refused, at the position `at` of the text `source`."""
    whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", digits):
        raise ParseError.at(f"{digits} may be {whole} or {decimal}; write one of those", source, at)
    return decimal


def unmarked(spelling: str) -> str:
    r"""`\Delta_{\mathrm{a}}` and `Δ_a` are Delta_a."""
    return _MARKUP.sub("", spelling).translate(_SPELLED_OUT)


def stem_of(name: str) -> str:
    """The name without its subscript."""
    return name.partition("_")[0]


def _key(spelling: str) -> str:
    """What all the spellings of a name have in common: a12 for a_{1,2}."""
    return re.sub("[_,]", "", unmarked(spelling))


class Vocabulary:
    """Finds which of some known names a spelling means."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = parameter_order(names)
        self.known = frozenset(self.names)
        self._by_key: dict[str, list[str]] = {}
        for name in self.names:
            for key in self._keys(name):
                self._by_key.setdefault(key, []).append(name)
        stems = [stem_of(name) for name in self.names if "_" in name]
        self._stems = {key: stem for stem in stems for key in self._keys(stem)}

    def _keys(self, name: str) -> list[str]:
        """dP is also ΔP, unless that is a product of two parameters."""
        is_product = name[1:] in self.known and not self.known.isdisjoint(("Delta", "Δ"))
        is_increment = re.match(r"d[A-Za-z](_|$)", name) and not is_product
        return [_key(name), _key("Delta" + name[1:])] if is_increment else [_key(name)]

    def matches(self, spelling: str) -> list[str]:
        """The names that a spelling may mean; more than one is an ambiguity."""
        if spelling in self.known:
            return [spelling]
        found = self._by_key.get(_key(spelling), [])
        return [name for name in found if unmarked(name) == unmarked(spelling).replace(",", "_")] or found

    def stem(self, spelling: str) -> str | None:
        """The part before the subscript of some name, if that is what is spelled."""
        return self._stems.get(_key(spelling))

    @cached_property
    def typeset(self) -> dict[str, str]:
        """Names by their LaTeX, for those that only symrel's own printer would spell that way.

        They are names with odd characters, such as "pump A", and twins that look alike, such as a1 and a_1.
        """
        odd = [name for name in self.names if not re.fullmatch(r"[A-Za-z]+(_[A-Za-z0-9]+)?", name)]
        twins = [name for names in self._by_key.values() if len(names) > 1 for name in names]
        usual = {name_latex(name): name for name in odd if "{" in name_latex(name)}
        usual = {tex: name for tex, name in usual.items() if name not in twins or not name.isalnum()}
        return usual | {f"{{{literal(name)}}}": name for name in (*odd, *twins)}

    def splits(self, word: str) -> list[list[str]]:
        """Up to two ways to read a word as names side by side, such as `pq` or `λt`.

        `ways[end]` holds the readings of `word[:end]`. No name ends at an underscore or before a digit.
        """
        if len(word) > _LONGEST_WORD:
            return []
        ways: dict[int, list[list[str]]] = {0: [[]]}
        for end in range(1, len(word) + 1):
            if "_" in word[end - 1 : end + 1] or word[end : end + 1].isdigit():
                continue
            for start in list(ways):
                names = self.matches(word[start:end])
                if not names and word[start:] in ("e", "π"):
                    names = [word[start:]]
                if names:
                    ways[end] = (ways.get(end, []) + [[*way, n] for way in ways[start] for n in names])[:2]
        return ways.get(len(word), [])


def likeliest(unknown: str, names: Iterable[str], absent: Container[str]) -> list[str]:
    """The names for which `unknown` may be a slip, likeliest first.

    A name with the same stem counts most, and then likeness of spelling. Among equals, those that are
    `absent` from the claim lead.
    """

    def likeness(name: str) -> tuple[float, bool]:
        ours, theirs = (_key(word)[:_LONGEST_WORD].casefold() for word in (name, unknown))
        bonus = 1 if stem_of(name) == stem_of(unknown) else 0
        return SequenceMatcher(None, ours, theirs).ratio() + bonus, name in absent

    return sorted(names, key=likeness, reverse=True)
