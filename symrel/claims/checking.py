"""Checking someone's formula, or a printed number, against a derived formula."""

import numbers
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.program import Program
from symrel.claims.any_size import at_one_size, check_at_several_sizes
from symrel.claims.claim import ClaimContext
from symrel.claims.judging import Judge
from symrel.claims.printed import PrintedNumber, ValueJudge, ValueVerdict
from symrel.claims.printing import as_latex, as_text
from symrel.claims.reading import ClaimReader, read_claim
from symrel.claims.reference import Reference
from symrel.claims.repairing import MOST_EDITS, RepairSearch
from symrel.claims.unshared_terms import unshared_terms
from symrel.claims.vocabulary import Vocabulary, likeliest, unmarked
from symrel.errors import ModelError, ParseError, listing, unknown
from symrel.formula import Formula
from symrel.syntax.tree import Syntax
from symrel.syntax.values import ValueReader
from symrel.verify.verdict import Verdict


def check(
    claim: object, formula: Formula, *, where: Mapping[Any, object] | None = None, time_limit: float = 20
) -> Verdict:
    r"""Whether a claim equals the formula; if not, a counterexample and the fewest edits that repair it.

    Args:
        claim: LaTeX, plain text, a SymPy expression or another Formula.
        formula: The right formula, as derived by symrel.
        where: The claim's own symbols, each in terms of the formula's parameters.
        time_limit: How many seconds the search for repairs may take; 0 skips it.

    >>> f = sr.reliability(sr.k_of_n(2, "a", "b", "c").given("p"))
    >>> sr.check(r"R = p^3 + 3p^2 q", f, where={"q": "1 - p"})
    holds (proof): the difference reduces to zero
    >>> sr.check(r"p^{3} + 3p^{2}(1 + p)", f)
    refuted (numeric): the claim differs from the formula
      counterexample: at p = 0.5 the claim gives 1.25, and the right value is 0.5
      repair: change the sign before p to - in 1 + p
    """
    _require_formula(formula, "check(claim, formula)")
    if isinstance(time_limit, bool) or not isinstance(time_limit, numbers.Real) or not time_limit >= 0:
        raise ModelError(f"time_limit must be a number of seconds, 0 or more, not {time_limit!r}")
    checker = _Checker(formula, _mapping(where, "where="), float(time_limit))
    if formula._query.varying_names:
        return check_at_several_sizes(_check_one_size, claim, formula, checker.where, float(time_limit))
    if isinstance(claim, str):
        return checker.of_text(claim)
    if isinstance(claim, Formula):
        return checker.of_program(claim._program)
    if isinstance(claim, sympy.Eq):
        claim = claim.rhs
    result = claim if claim is sympy.oo else ValueReader().read(claim, "the claim")
    return checker.of_program(Program((), result))


def _check_one_size(claim: object, formula: Formula, where: Mapping[str, Expr], time_limit: float) -> Verdict:
    return check(claim, formula, where=where, time_limit=time_limit)


def check_value(
    printed: object, formula: Formula, values: Mapping[Any, object] | None = None
) -> ValueVerdict:
    """Whether a printed number is right to its digits; if wrong, the slips in one input that would give it.

    Args:
        printed: The number. Give it as text, so that its trailing zeros count.
        formula: The formula that should give it.
        values: A number for each parameter.

    >>> f = sr.reliability(sr.k_of_n(2, "a", "b", "c").given("p"))
    >>> sr.check_value("0.97", f, {"p": 0.9})
    right: printed 0.97, computed 0.972
    >>> sr.check_value("0.216", f, {"p": 0.8})
    wrong: printed 0.216, computed 0.896
      repair: p = 0.3 for 0.8 (one digit) gives 0.216
    """
    _require_formula(formula, "check_value(printed, formula, values)")
    return ValueJudge(PrintedNumber(printed), *at_one_size(formula, _mapping(values, "values"))).verdict()


def _require_formula(formula: object, usage: str) -> None:
    if not isinstance(formula, Formula):
        raise ModelError(
            f"in {usage}, formula must be a derived Formula such as sr.reliability(system), "
            f"not {type(formula).__name__}"
        )


def _mapping(given: Any, role: str) -> Mapping[object, object]:
    if given is not None and not hasattr(given, "items"):
        raise ModelError(f"{role} must be a mapping of names to values, not {type(given).__name__}")
    return {} if given is None else dict(given.items())


class _Checker:
    """The whole check of a claim: read it, judge it, and explain what is wrong with it."""

    def __init__(self, formula: Formula, where: Mapping[object, object], time_limit: float) -> None:
        self.reference, self.time_limit = Reference(formula), time_limit
        self.names, self.decimal = self.reference.names, formula._notation.decimal
        self.vocabulary = Vocabulary(self.names)
        self.where = {self._symbol(key): self._meaning(key, value) for key, value in where.items()}
        if len(self.where) < len(where):
            raise ModelError("where= gives one symbol twice, in different spellings")

    def _symbol(self, key: object) -> str:
        spelling = getattr(key, "name", key)
        if not isinstance(spelling, str) or not unmarked(spelling):
            raise ModelError(f"the keys of where= must be symbols of the claim, not {key!r}")
        return spelling if spelling in self.names else unmarked(spelling)

    def _meaning(self, key: object, value: object) -> Expr:
        role = f"where= for {key}"
        if isinstance(value, str):
            context = ClaimContext(value, self.names)
            try:
                tree = ClaimReader(context).expression(0, len(value))
                meaning = context.program(Syntax("list", (tree,))).result
            except ParseError as error:
                raise ParseError(f"in {role}: {error.message}", *error.args[1:]) from None
        else:
            meaning = self._respelled(ValueReader().read(value, role), {})
        if strange := Program((), meaning).names - self.names:
            raise ModelError(f"in {role}: {unknown('parameter', min(strange), self.vocabulary.names)}")
        return meaning

    def _respelled(self, expr: Expr, meanings: Mapping[str, Expr]) -> Expr:
        """With Symbol("Δ") as the parameter Delta, and the symbols of `meanings` replaced."""
        vocabulary, new = Vocabulary([*self.names, *meanings]), {}
        for symbol in expr.free_symbols:
            if not symbol.is_Dummy and len(names := vocabulary.matches(symbol.name)) == 1:
                new[symbol] = meanings.get(names[0], sympy.Symbol(names[0]))
        return safe.substitute(expr, {old: value for old, value in new.items() if old != value})

    def of_text(self, text: str) -> Verdict:
        """The verdict on the first side that is wrong, or else the weakest verdict on any side."""
        context, verdicts = ClaimContext(text, self.names, self.where), []
        sides, notes = read_claim(context)
        for tree in sides:
            verdicts.append(self._verdict(context.program(tree), context, tree))
            if not verdicts[-1]:
                break
        weakest = min(reversed(verdicts), key=lambda verdict: (verdict.holds, verdict.method == "proof"))
        return replace(weakest, detail="; ".join([weakest.detail, *notes]))

    def of_program(self, claim: Program) -> Verdict:
        """A claim that was never text is written out if it can be, to have a tree to repair."""
        own = {symbol: sympy.Dummy(symbol.name) for symbol, _ in claim.definitions}
        *values, result = (self._respelled(expr.xreplace(own), self.where) for expr in claim.expressions())
        claim = Program(tuple(zip(own.values(), values, strict=True)), result)
        context = ClaimContext("", self.names)
        return self._verdict(claim, context, context.tree_of(claim, self.decimal))

    def _verdict(self, claim: Program, context: ClaimContext, tree: Syntax | None) -> Verdict:
        """One missing term is a likelier story than several edits that happen to do, so it replaces them."""
        judge = Judge(claim, self.reference)
        verdict = replace(judge.verdict(), latex=as_latex(tree) if tree else "")
        if verdict:
            return verdict
        verdict = replace(verdict, special_cases=judge.special_cases())
        search = None
        if tree and self.time_limit:
            search = RepairSearch(self.reference, context, tree, self.time_limit)
        repairs = search.run() if search else ()
        details = self._unknown_symbols(claim, search.meant if search else {}) or [verdict.detail]
        if not repairs or len(repairs[0].edits) > 1:
            unshared = unshared_terms(claim, self.reference)
            if not unshared.claim and len(unshared.formula) == 1:
                details, repairs = [*details, "a term is missing"], ()
            elif search and not repairs:
                late = f"no repair was found in {self.time_limit:g} s; time_limit= allows more"
                details.append(
                    late if search.timed_out else f"no repair of up to {MOST_EDITS} edits was found"
                )
            if not repairs:
                verdict = replace(verdict, differences=unshared.sentences(self.decimal))
        return replace(verdict, detail="; ".join(details), repairs=repairs)

    def _unknown_symbols(self, claim: Program, meant: Mapping[str, Syntax]) -> list[str]:
        """Sentences about the symbols that the formula does not have. `meant` is how a repair reads them.

        Without a repair they are guessed by their spelling, unless two would get the same guess.
        """
        names = sorted(claim.names - self.names)
        ours = [name for name in self.vocabulary.names if name in self.reference.formula.names]
        guesses = {name: as_text(piece) for name, piece in meant.items()}
        if not meant and ours and len(names) <= MOST_EDITS:
            guesses = {name: likeliest(name, ours, set(ours) - claim.names)[0] for name in names}
        sentences = [f"the formula has no {name} (did you mean {guess}?)" for name, guess in guesses.items()]
        if meant or not names:
            return sentences
        if len(set(guesses.values())) == len(names):
            return [*sentences, "where= maps other notation"]
        has = f"its parameters are {listing(ours)}" if ours else "it has no parameters"
        return [f"the formula has no {listing(names)} ({has}; where= maps other notation)"]
