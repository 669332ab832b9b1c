"""The whole check of a claim: read it, judge it, and explain what is wrong with it."""

from __future__ import annotations

import time
from collections.abc import Mapping
from dataclasses import replace

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.notation import Notation
from symrel.algebra.program import Program
from symrel.claims.claim import Context, tidy
from symrel.claims.differences import described, differences
from symrel.claims.judging import Judge
from symrel.claims.printing import as_latex, as_text
from symrel.claims.reading import Reader, read_claim
from symrel.claims.repairing import MOST_EDITS, Search
from symrel.claims.vocabulary import Vocabulary, likeliest, unmarked
from symrel.errors import ModelError, ParseError, TooLargeError, listing, unknown
from symrel.export.text import expression_text
from symrel.syntax.plain_text import read_plain
from symrel.syntax.tree import Syntax
from symrel.syntax.values import ValueReader
from symrel.verify.verdict import Verdict

_LARGEST_SHOWN = 3_000  # atoms of a claim that came as an expression


class Checker:
    def __init__(
        self, judge: Judge, notation: Notation, where: Mapping[object, object], time_limit: float
    ) -> None:
        self.judge, self.notation, self.time_limit = judge, notation, time_limit
        self.vocabulary = Vocabulary(judge.names)
        self.where = {self._key(key): self._meaning(key, value) for key, value in where.items()}
        if len(self.where) < len(where):
            raise ModelError("where= gives one symbol twice, in different spellings")

    def _key(self, key: object) -> str:
        spelling = getattr(key, "name", key)
        if not isinstance(spelling, str) or not unmarked(spelling):
            raise ModelError(f"the keys of where= must be symbols of the claim, not {key!r}")
        return spelling if spelling in self.judge.names else unmarked(spelling)

    def _meaning(self, key: object, value: object) -> Expr:
        if isinstance(value, str):
            context = Context(value, self.judge.names)
            try:
                meaning = context.program(Syntax("list", (Reader(context).expression(0, len(value)),))).result
            except ParseError as error:
                message = f"in where= for {key}: {error.message}"
                raise ParseError(message, None, error.line, error.column, error.excerpt) from None
        else:
            meaning = self._respelled(ValueReader().read(value, f"where= for {key}"), {})
        for name in sorted(Program((), meaning).names - self.judge.names):
            raise ModelError(f"in where= for {key}: {unknown('parameter', name, self.vocabulary.names)}")
        return meaning

    def _respelled(self, expr: Expr, where: Mapping[str, Expr]) -> Expr:
        """With Symbol("Δ") as the parameter Delta, and the symbols of `where` replaced."""
        vocabulary = Vocabulary([*self.judge.names, *where])
        found = {s: vocabulary.matches(s.name) for s in expr.free_symbols if not s.is_Dummy}
        new = {
            s: where.get(names[0], sympy.Symbol(names[0])) for s, names in found.items() if len(names) == 1
        }
        return safe.substitute(expr, {old: value for old, value in new.items() if old != value})

    def of_text(self, text: str) -> Verdict:
        context = Context(text, self.judge.names, self.where)
        reading = read_claim(context)
        verdicts = []
        for tree in reading.sides:
            verdicts.append(self._verdict(context.program(tree), context, tree))
            if not verdicts[-1]:
                break
        verdict = min(reversed(verdicts), key=lambda verdict: (verdict.holds, verdict.method == "proof"))
        return replace(verdict, detail="; ".join([verdict.detail, *reading.notes]))

    def of_program(self, claim: Program) -> Verdict:
        """A claim that was never text is written out, to have a tree to repair."""
        own = {symbol: sympy.Dummy(symbol.name) for symbol, _ in claim.definitions}
        claim = Program(
            tuple(
                (own[s], self._respelled(value.xreplace(own), self.where)) for s, value in claim.definitions
            ),
            self._respelled(claim.result.xreplace(own), self.where),
        )
        if claim.fits(_LARGEST_SHOWN):
            try:
                text = expression_text(claim.inline(_LARGEST_SHOWN), self.notation.decimal)
                tree = Syntax("list", (tidy(read_plain(text)),))
                context = Context(text, self.judge.names)
                context.program(tree)
            except (ParseError, TooLargeError):
                pass
            else:
                return self._verdict(claim, context, tree)
        return self._verdict(claim, Context("", self.judge.names), None)

    def _verdict(self, claim: Program, context: Context, tree: Syntax | None) -> Verdict:
        verdict = replace(self.judge.verdict(claim), latex=as_latex(tree) if tree else "")
        if verdict:
            return verdict
        verdict = replace(verdict, special_cases=self.judge.special_cases(claim))
        search = tree and Search(self.judge, context, tree, self.notation, time.monotonic() + self.time_limit)
        repairs = search.run() if search else ()
        details = self._strangers(claim, search.meant if search else {}) or [verdict.detail]
        if repairs and len(repairs[0].edits) == 1:
            return replace(verdict, detail="; ".join(details), repairs=repairs)
        unshared = differences(claim, self.judge.formula, self.judge.points.tame)
        terms = described(unshared, self.notation.decimal)
        if list(map(len, unshared)) == [0, 1]:  # a likelier story than several edits that happen to do
            return replace(verdict, detail="; ".join([*details, "a term is missing"]), differences=terms)
        if repairs:
            return replace(verdict, detail="; ".join(details), repairs=repairs)
        if search and self.time_limit:
            late = f"no repair was found in {self.time_limit:g} s; time_limit= allows more"
            details.append(late if search.late else f"no repair of up to {MOST_EDITS} edits was found")
        return replace(verdict, detail="; ".join(details), differences=terms)

    def _strangers(self, claim: Program, meant: Mapping[str, Syntax]) -> list[str]:
        """A sentence for each symbol that the formula does not have."""
        names = sorted(claim.names - self.judge.names)
        ours = [name for name in self.vocabulary.names if name in self.judge.formula.names]
        absent = set(ours) - claim.names
        guesses: dict[str, str] = {}
        if ours and len(names) <= MOST_EDITS:
            guesses = {n: as_text(meant[n]) if n in meant else likeliest(n, ours, absent)[0] for n in names}
        if not guesses or (not meant and len(set(guesses.values())) < len(names)):  # too vague to help
            has = f"its parameters are {listing(ours)}" if ours else "it has no parameters"
            return [f"the formula has no {listing(names)} ({has}; where= maps other notation)"] * bool(names)
        sentences = [f"the formula has no {name} (did you mean {guess}?)" for name, guess in guesses.items()]
        return sentences if meant else [*sentences, "where= maps other notation"]
