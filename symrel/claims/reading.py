"""From pasted text to trees: the label, the equation number, chains of equalities and helper symbols."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from symrel.claims.claim import Context, tidy
from symrel.claims.latex_tokens import LAYOUT, latex_tokens
from symrel.claims.plain_tokens import resolved_tokens
from symrel.claims.vocabulary import Vocabulary
from symrel.errors import ParseError, listing
from symrel.syntax.latex_text import read_latex
from symrel.syntax.plain_text import read_plain
from symrel.syntax.tree import Syntax, check_length

Span = tuple[int, int]
_LATEX = re.compile(r"[\\$&]|[_^]\{|\{,\}")
_WORD = r"\\(?:text|textrm|mathrm|mbox)\s*\{[\s,]*WORD[\s:]*\}|(?<![\w\\{`])WORD(?![\w`]):?"
_MARKS = re.compile(
    rf"(?P<where>{_WORD.replace('WORD', '(?:where|где|де)')})"
    r"|(?P<layout>\\\\(?:\[[^][]{0,20}\])?|\\q?quad|\n)"
    rf"|(?P<comma>[;]|,(?![0-9])|(?<![0-9]),|{_WORD.replace('WORD', 'and')})"
    r"|(?P<equals>:?=|[≈≡]|\\(?:approx|equiv)(?![A-Za-z]))"
    r"|`[^`]*`|\{[][()]\}|(?P<open>[(\[{]|\\\{)|(?P<close>[)\]}]|\\\})|\\."
)
_NUMBERED = r"(?:\\eqno\s*)?\((?:[A-Z]\.?)?[0-9]+(?:\.[0-9]+)*[a-z]?\)"
_TAIL = re.compile(rf"{LAYOUT}|(?P<number>{_NUMBERED})|\\[A-Za-z]+|\\.|.")
_SETS_APART = re.compile(r"[.,;]|\\q?quad|\\hspace|\$|\s\s|\t|\\eqno")
_MOST_SIDES = 8


@dataclass(frozen=True)
class Reading:
    """`sides` are the trees to check, of which R = A = B has two. `notes` says what was left out."""

    sides: tuple[Syntax, ...]
    notes: tuple[str, ...] = ()


def read_claim(context: Context) -> Reading:
    check_length(context.source)
    return _Reader(context).read()


def read_expression(context: Context) -> Syntax:
    """Text that is one expression and nothing else."""
    check_length(context.source)
    return _Reader(context).tree((0, len(context.source)))


class _Reader:
    def __init__(self, context: Context) -> None:
        self.context, self.text = context, context.source
        self.latex = bool(_LATEX.search(re.sub("`[^`]*`", "", self.text)))
        self.vocabulary = Vocabulary([*context.parameters, *context.where])

    def tree(self, span: Span) -> Syntax:
        if self.latex:
            return tidy(read_latex(self.text, latex_tokens(self.text, *span, self.vocabulary)))
        return tidy(read_plain(self.text, resolved_tokens(self.text, *span, self.vocabulary)))

    def read(self) -> Reading:
        marks = list(self._marks())
        split = next((i for i, mark in enumerate(marks) if mark.lastgroup == "where"), len(marks))
        end = marks[split].start() if marks[split:] else len(self.text)
        helpers = self._helpers(marks[split:])
        cuts = [0, *(i for mark in marks[:split] if mark.lastgroup == "equals" for i in mark.span()), end]
        spans = [self._trimmed(span) for span in zip(cuts[::2], cuts[1::2], strict=True)]
        spans = [span for span in spans[:-1] if span[0] < span[1]] + spans[-1:]
        if len(spans) > _MOST_SIDES:
            raise ParseError.at(
                f"a chain may have {_MOST_SIDES} sides at most", self.text, spans[_MOST_SIDES][0]
            )
        if len(spans) == 1:
            return Reading((Syntax("list", (self.tree(spans[0]), *helpers)),))
        return self._chain(spans, helpers)

    def _marks(self) -> Iterator[re.Match[str]]:
        """The separators outside all brackets."""
        depth = 0
        for mark in _MARKS.finditer(self.text):
            depth += (mark.lastgroup == "open") - (mark.lastgroup == "close")
            if depth <= 0 and mark.lastgroup in ("where", "layout", "comma", "equals"):
                yield mark

    def _trimmed(self, span: Span) -> Span:
        """Without the layout, the punctuation and the equation number at its end."""
        end = span[0]
        for match in _TAIL.finditer(self.text, *span):
            if match["number"]:
                gap = self.text[end : match.start()] + match[0][:5]
                operator = re.search(r"(?:[-+−*/^·×]|\\cdot|\\times)$", self.text[max(0, end - 6) : end])
                if end > span[0] and not operator and _SETS_APART.search(gap):
                    continue
            elif match[0] in ".,;" or re.fullmatch(LAYOUT, match[0]):
                continue
            end = match.end()
        return span[0], end

    def _helpers(self, marks: list[re.Match[str]]) -> list[Syntax]:
        rows: list[tuple[int, Span]] = []  # where each definition starts, and its equals sign
        for index, mark in enumerate(marks):
            if mark.lastgroup == "equals":
                starts = (before.end() for before in reversed(marks[:index]))
                start = next((s for s in starts if self._trimmed((s, mark.start()))[1] > s), mark.start())
                rows.append((start, mark.span()))
        if marks and (not rows or self._trimmed((marks[0].end(), rows[0][0]))[1] > marks[0].end()):
            raise ParseError.at("only definitions such as q = 1 - p may follow", self.text, marks[0].end())
        names = [self._defined((start, equals[0])) for start, equals in rows]
        if len(set(names)) < len(names):
            twice = next(index for index, name in enumerate(names) if name in names[:index])
            raise ParseError.at(f"{names[twice]} is defined twice", self.text, rows[twice][0])
        self.vocabulary = Vocabulary([*self.vocabulary.names, *names])
        ands = {mark.end(): mark.start() for mark in marks if mark.lastgroup == "comma"}
        ends = [ands.get(start, start) for start, _ in rows[1:]] + [len(self.text)] * bool(rows)
        return [
            Syntax("keyword", (self.tree(self._trimmed((equals[1], end))),), name, start)
            for name, (start, equals), end in zip(names, rows, ends, strict=True)
        ]

    def _defined(self, span: Span) -> str:
        name = self.tree(span)
        if name.kind != "name":
            raise ParseError.at("a definition must start with one symbol", self.text, name.at)
        return name.text

    def _chain(self, spans: list[Span], helpers: list[Syntax]) -> Reading:
        """The first side is a label, unless it is a formula in the parameters. So may be others."""
        good: list[Syntax] = []
        others: list[tuple[int, Syntax | ParseError, str]] = []
        for number, span in enumerate(spans):
            try:
                tree = Syntax("list", (self.tree(span), *helpers))
                unknown = self.context.unknown(self.context.program(tree))
            except ParseError as error:
                others.append((number, error, "cannot be read"))
                continue
            if unknown:
                others.append((number, tree, f"has {listing(unknown)}"))
            elif number or not _is_label(tree.parts[0]):
                good.append(tree)
        others = [other for other in others if other[0] or _computes(other[1])]
        last = others[-1][1] if others and others[-1][0] else None
        labelled = isinstance(last, Syntax) and _is_label(last.parts[0])
        if last and (not good or (len(spans) == 2 and not labelled)):
            if isinstance(last, ParseError):
                raise last
            good, others = [*good, last], others[:-1]
        notes = (f"side {number + 1} of the equation {why} and was not checked" for number, _, why in others)
        return Reading(tuple(good), tuple(notes))


def _computes(side: Syntax | ParseError) -> bool:
    """A left side such as 1 - R is more than a name for the quantity, so passing over it must be said."""
    if isinstance(side, ParseError):
        return False
    top = side.parts[0]
    return top.kind in ("sum", "neg", "fraction") or (top.kind == "product" and top.parts[0].kind == "number")


def _is_label(piece: Syntax) -> bool:
    """R or R(t)."""
    parts = piece.parts if piece.kind == "product" else (piece,)
    if parts[0].kind != "name" or len(parts) > 2:
        return False
    return len(parts) == 1 or (parts[1].kind == "group" and parts[1].parts[0].kind == "name")
