"""From pasted text to trees: the label, the equation number, chains of equalities and helper symbols."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from symrel.claims.claim import ClaimContext, tidy
from symrel.claims.latex_tokens import LAYOUT, LatexLexer
from symrel.claims.plain_tokens import resolved_tokens
from symrel.claims.vocabulary import Vocabulary
from symrel.errors import ParseError, listing
from symrel.syntax.latex_text import read_latex
from symrel.syntax.plain_text import read_plain
from symrel.syntax.tree import Syntax, check_length

_SIGNS_OF_LATEX = re.compile(r"[\\$&]|[_^]\{|\{,\}")
_WORD = r"\\(?:text|textrm|mathrm|mbox)\s*\{[\s,]*WORD[\s:]*\}|(?<![\w\\{`])WORD(?![\w`]):?"
"""A pattern for WORD in running text, bare or as `\\text{WORD}`."""
_SEPARATORS_AND_BRACKETS = re.compile(
    rf"(?P<where>{_WORD.replace('WORD', '(?:where|где|де)')})"
    r"|(?P<layout>\\\\(?:\[[^][]{0,20}\])?|\\q?quad|\n)"
    rf"|(?P<comma>[;]|,(?![0-9])|(?<![0-9]),|{_WORD.replace('WORD', 'and')})"
    r"|(?P<equals>:?=|[≈≡]|\\(?:approx|equiv)(?![A-Za-z]))"
    r"|`[^`]*`|\{[][()]\}|(?P<open>[(\[{]|\\\{)|(?P<close>[)\]}]|\\\})|\\."
)
_EQUATION_NUMBER = r"(?:\\eqno\s*)?\((?:[A-Z]\.?)?[0-9]+(?:\.[0-9]+)*[a-z]?\)"
_PIECES = re.compile(rf"{LAYOUT}|(?P<number>{_EQUATION_NUMBER})|\\[A-Za-z]+|\\.|.")
_SETS_APART = re.compile(r"[.,;]|\\q?quad|\\hspace|\$|\s\s|\t|\\eqno")
_ENDS_IN_OPERATOR = re.compile(r"(?:[-+−*/^·×]|\\cdot|\\times)$")
_MOST_SIDES = 8


class Reading(NamedTuple):
    """`sides` are the trees to check, of which R = A = B has two. `notes` says what was left out."""

    sides: list[Syntax]
    notes: list[str]


def read_claim(context: ClaimContext) -> Reading:
    return ClaimReader(context).claim()


class ClaimReader:
    """Reads the text of a context. A stretch of it is given by its start and its end."""

    def __init__(self, context: ClaimContext) -> None:
        check_length(context.source)
        self.context, self.text = context, context.source
        self.is_latex = bool(_SIGNS_OF_LATEX.search(re.sub("`[^`]*`", "", self.text)))
        self.vocabulary = Vocabulary([*context.parameters, *context.where])

    def expression(self, start: int, end: int) -> Syntax:
        """A stretch that is one expression and nothing else."""
        if self.is_latex:
            return tidy(read_latex(self.text, LatexLexer(self.text, start, end, self.vocabulary).run()))
        return tidy(read_plain(self.text, resolved_tokens(self.text, start, end, self.vocabulary)))

    def claim(self) -> Reading:
        """The whole text: sides parted by equals signs, and after the word "where" their helper symbols."""
        marks = list(self._separators())
        where = next((mark.start() for mark in marks if mark.lastgroup == "where"), len(self.text))
        helpers = self._helpers([mark for mark in marks if mark.start() >= where])
        equals = [mark for mark in marks if mark.lastgroup == "equals" and mark.start() < where]
        starts, ends = [0, *(sign.end() for sign in equals)], [*(sign.start() for sign in equals), where]
        *front, last = zip(starts, map(self._trimmed_end, starts, ends), strict=True)
        spans = [*((start, end) for start, end in front if start < end), last]
        if len(spans) > _MOST_SIDES:
            message = f"a chain may have {_MOST_SIDES} sides at most"
            raise ParseError.at(message, self.text, spans[_MOST_SIDES][0])
        if len(spans) == 1:
            return Reading([Syntax("list", (self.expression(*last), *helpers))], [])
        return self._chain(spans, helpers)

    def _separators(self) -> Iterator[re.Match[str]]:
        """The separators outside all brackets. The `lastgroup` of each tells its kind."""
        depth = 0
        for mark in _SEPARATORS_AND_BRACKETS.finditer(self.text):
            if mark.lastgroup in ("open", "close"):
                depth += 1 if mark.lastgroup == "open" else -1
            elif mark.lastgroup and depth <= 0:
                yield mark

    def _trimmed_end(self, start: int, end: int) -> int:
        """Where a stretch ends without the layout, the punctuation and the equation number after it.

        A (3) is an equation number if a wide space or punctuation sets it apart, and otherwise a factor.
        """
        trimmed = start
        for match in _PIECES.finditer(self.text, start, end):
            if match["number"]:
                gap = self.text[trimmed : match.start()] + match[0][: len(r"\eqno")]
                after_operator = _ENDS_IN_OPERATOR.search(self.text, trimmed - len(r"\times"), trimmed)
                if trimmed == start or after_operator or not _SETS_APART.search(gap):
                    trimmed = match.end()
            elif match[0] not in ".,;" and not re.fullmatch(LAYOUT, match[0]):
                trimmed = match.end()
        return trimmed

    def _is_blank(self, start: int, end: int) -> bool:
        return self._trimmed_end(start, end) == start

    def _helpers(self, marks: list[re.Match[str]]) -> list[Syntax]:
        """The definitions that follow "where", which is the first of the separators `marks`.

        A definition starts at the last separator before its equals sign that leaves something between them.
        """
        if not marks:
            return []
        starts, signs = [], []
        for index, mark in enumerate(marks):
            if mark.lastgroup == "equals":
                earlier = (before.end() for before in reversed(marks[:index]))
                starts.append(next((s for s in earlier if not self._is_blank(s, mark.start())), mark.start()))
                signs.append(mark)
        if not starts or not self._is_blank(marks[0].end(), starts[0]):
            raise ParseError.at("only definitions such as q = 1 - p may follow", self.text, marks[0].end())
        names = [self._defined_name(start, sign.start()) for start, sign in zip(starts, signs, strict=True)]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise ParseError.at(f"{name} is defined twice", self.text, starts[index])
        self.vocabulary = Vocabulary([*self.vocabulary.names, *names])
        before_comma = {mark.end(): mark.start() for mark in marks if mark.lastgroup == "comma"}
        ends = [*(before_comma.get(start, start) for start in starts[1:]), len(self.text)]
        return [
            Syntax("keyword", (self.expression(sign.end(), self._trimmed_end(sign.end(), end)),), name, start)
            for name, start, sign, end in zip(names, starts, signs, ends, strict=True)
        ]

    def _defined_name(self, start: int, end: int) -> str:
        name = self.expression(start, end)
        if name.kind != "name":
            raise ParseError.at("a definition must start with one symbol", self.text, name.at)
        return name.text

    def _chain(self, spans: list[tuple[int, int]], helpers: list[Syntax]) -> Reading:
        """The sides of A = B = C that are formulas in the parameters, and a note for each of the others.

        The first side is usually a label, which needs no note. A last side that is no such formula is taken
        all the same, to be refuted or refused, if nothing else can be or if it is the B of A = B.
        """
        sides: list[Syntax] = []
        skipped: list[tuple[Syntax | ParseError, int, str]] = []
        for number, span in enumerate(spans, 1):
            try:
                tree = Syntax("list", (self.expression(*span), *helpers))
                unknown = self.context.unknown(tree)
            except ParseError as error:
                if number > 1:
                    skipped.append((error, number, "cannot be read"))
                continue
            if unknown and (number > 1 or _computes(tree.parts[0])):
                skipped.append((tree, number, f"has {listing(unknown)}"))
            elif not unknown and (number > 1 or not _is_label(tree.parts[0])):
                sides.append(tree)
        if skipped and skipped[-1][1] > 1:
            last = skipped[-1][0]
            is_label = isinstance(last, Syntax) and _is_label(last.parts[0])
            if not sides or (len(spans) == 2 and not is_label):
                if isinstance(last, ParseError):
                    raise last
                sides, skipped = [*sides, last], skipped[:-1]
        notes = [f"side {number} of the equation {why} and was not checked" for _, number, why in skipped]
        return Reading(sides, notes)


def _computes(side: Syntax) -> bool:
    """A left side such as 1 - R is more than a name for the quantity, so passing over it must be said."""
    has_coefficient = side.kind == "product" and side.parts[0].kind == "number"
    return has_coefficient or side.kind in ("sum", "neg", "fraction")


def _is_label(side: Syntax) -> bool:
    """Whether it is like R or R(t)."""
    factors = side.operands("product")
    kinds = [factor.kind for factor in factors]
    return kinds == ["name"] or (kinds == ["name", "group"] and factors[1].parts[0].kind == "name")
