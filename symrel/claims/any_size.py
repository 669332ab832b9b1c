"""A claim about any number of unlike parts, which is checked for a few numbers of them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import Point, Sampler, conditions_on
from symrel.algebra.indexing import name_for_part, symbols_for_part, varies
from symrel.errors import ModelError, counted
from symrel.formula import Formula
from symrel.model.part_values import in_turn, names_single_parts
from symrel.verify.verdict import Verdict

# This is `check`, given the claim, the formula, the claim's own symbols and a time limit.
Check = Callable[[object, Formula, Mapping[str, Expr], float], Verdict]
_VALUES = (3, 1, 2, 5, 4, *range(6, 100))  # Three parts come first, as they show a slip best.
_SIZES = 4


def check_at_several_sizes(
    check: Check, claim: object, formula: Formula, where: Mapping[str, Expr], time_limit: float
) -> Verdict:
    """The first refutation, if there is one. Agreement for a few sizes is no proof for all."""
    count, points = formula._query.number_of_parts, _points(formula)

    def verdict_at(point: Point, claim: object, seconds: float) -> Verdict:
        size = int(safe.substitute(count, _by_symbol(point)))
        return check(_claim_at(claim, point), formula.subs(point), _where_at(where, point, size), seconds)

    for point in points:
        if verdict := verdict_at(point, claim, time_limit):
            continue
        # An edit may mend the claim for this size alone, as a 3 in place of n would.
        repairs = tuple(x for x in verdict.repairs if all(verdict_at(other, x.text, 0) for other in points))
        if example := verdict.counterexample:
            verdict = replace(verdict, counterexample=replace(example, point=point | example.point))
        detail = f"for {_in_words(point)}, {verdict.detail}"
        if example and (stray := formula._query.varying_names & example.others.keys()):
            detail = f"{min(stray)} varies with the part, and so can stand only in a sum or a product over i"
        return replace(verdict, detail=detail, repairs=repairs, special_cases=())
    sizes = "; ".join(sorted(map(_in_words, points)))
    detail = f"it agrees with the formula for {counted(len(points), 'concrete size')} ({sizes})"
    return replace(verdict, method="numeric", detail=detail)


def at_one_size(formula: Formula, values: Mapping[Any, object]) -> tuple[Formula, Mapping[Any, object]]:
    """The formula for as many parts as the values are for, and those values with each list spread out."""
    query, given = formula._query, [(getattr(key, "name", key), value) for key, value in values.items()]
    if not names_single_parts(given, query.varying_names):
        return formula, values
    shared, of_parts = in_turn(given, query.varying_names, query.number_of_parts)
    sizes = {symbol.name: shared.pop(symbol.name) for symbol in query.number_of_parts.free_symbols}
    return formula.subs(sizes), shared | of_parts


def _points(formula: Formula) -> list[Point]:
    """Small values for the symbols in the number of parts."""
    count = formula._query.number_of_parts
    names = sorted(symbol.name for symbol in count.free_symbols)
    sampler = Sampler(names, conditions_on(names, formula._written_conditions))
    # Several symbols get unequal values, so that a claim cannot mix them up unseen.
    tried = ({name: sympy.Integer(value + place) for place, name in enumerate(names)} for value in _VALUES)
    if not (points := list(islice(filter(sampler.allows, tried), _SIZES))):
        raise ModelError(f"no small size was found for n = {count}; give it a number with subs()")
    return points


def _by_symbol(point: Point) -> dict[Expr, Expr]:
    return {sympy.Symbol(name): value for name, value in point.items()}


def _in_words(point: Point) -> str:
    return ", ".join(f"{name} = {value}" for name, value in point.items())


def _where_at(where: Mapping[str, Expr], point: Point, size: int) -> dict[str, Expr]:
    """The claim's own symbols at one size, where q_i = 1 - p_i gives q_1 = 1 - p_1 and so on."""
    found = dict(point)
    for name, general in where.items():
        meaning = safe.substitute(general, _by_symbol(point))
        if not varies(name):
            found[name] = meaning
            continue
        for number in range(1, size + 1):
            own = symbols_for_part((symbol.name for symbol in meaning.free_symbols), number)
            found[name_for_part(name, number)] = safe.substitute(meaning, own)
    return found


def _claim_at(claim: object, point: Point) -> object:
    """Text is written out as it is read. A formula or an expression is written out here."""
    if isinstance(claim, Formula):
        return claim.subs({name: value for name, value in point.items() if name in claim._query.names})
    if not isinstance(claim, sympy.Basic):
        return claim
    sized = claim.xreplace({x: point[x.name] for x in claim.atoms(sympy.Symbol) if x.name in point})
    listed = _spelled_out(sized)
    return listed.xreplace({x: sympy.Symbol(f"{x.base}_{x.indices[0]}") for x in listed.atoms(sympy.Indexed)})


def _spelled_out(expr: Expr) -> Expr:
    return expr.replace(lambda x: isinstance(x, sympy.Sum | sympy.Product), _term_by_term)


def _term_by_term(total: Expr) -> Expr:
    """A short sum or product over indexed parameters, such as lambda[i]."""
    (index, low, high), *outer = total.limits
    if (
        outer
        or not (total.has(sympy.Indexed) and low.is_Integer and high.is_Integer)
        or high - low > max(_VALUES)
    ):
        return total
    terms = (_spelled_out(total.function.xreplace({index: sympy.Integer(i)})) for i in range(low, high + 1))
    return sympy.Add(*terms) if isinstance(total, sympy.Sum) else sympy.Mul(*terms)
