"""A formula for any n, taken at concrete sizes by the verifier's own code."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice, product

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import NON_NEGATIVE, Condition, Point, Sampler, conditions_on
from symrel.algebra.indexing import OfPart
from symrel.algebra.program import Program
from symrel.algebra.record import Record
from symrel.errors import ModelError
from symrel.model.structure import Node, SubmodelRecord
from symrel.verify.problem import Delivered, Problem
from symrel.verify.submodels import binding_units, levels_of, listed, submodel_of, unit_count

_SIZES, _SIZES_WITH_INTEGRALS = 4, 3
_LARGEST_TRIED = 100
_FEW_UNITS = 16  # The minimal cuts of so many can be listed.
_FEW_UNITS_IN_A_CHAIN = 5  # With one crew, they have 326 states.
_SIZES_OF_CHAINS, _MOST_CHOICES = 8, 1_000


@dataclass(frozen=True)
class _Restated:
    """A delivered result whose question or formula is put in other words. `source` gives its numbers."""

    problem: Problem
    names: frozenset[str]
    written_conditions: tuple[Condition, ...]
    program: Program
    source: Delivered
    sizes: Point = field(default_factory=dict)  # The source has these parameters besides.

    def number(self, point: Point) -> float | None:
        return self.source.number(point | self.sizes)

    def with_risks(self, point: Point, risks: Mapping[str, Expr], increment: Expr) -> Delivered:
        return self.source.with_risks(point | self.sizes, risks, increment)

    def with_values(self, point: Point) -> Delivered:
        return self.source.with_values(point | self.sizes)


def with_few_units(delivered: Delivered) -> Delivered:
    """The same with a bound on its sizes, where single units are asked about and so all must be listed."""
    problem = delivered.problem
    if not (isinstance(problem.structure, SubmodelRecord) and problem.components):
        return delivered
    bound = Condition(_FEW_UNITS - unit_count(problem.structure), NON_NEGATIVE, "the room for more units")
    conditions = (*delivered.written_conditions, bound)
    try:
        sampler = Sampler(delivered.names, conditions)
        for _ in range(_LARGEST_TRIED):
            sampler.point()
    except ModelError:
        return delivered
    return _Restated(problem, delivered.names, conditions, delivered.program, delivered)


def unlike_parts(problem: Problem) -> SubmodelRecord | None:
    """The record of `indexed`, if the problem has one."""
    return next((level for level in levels_of(problem.structure) if level.kind == "indexed"), None)


def at_several_sizes(delivered: Delivered, parts: SubmodelRecord) -> Iterator[tuple[Point, Delivered]]:
    """The least values for the symbols in the number of unlike parts, each with what is delivered there."""
    names = [symbol.name for symbol in parts["n"].free_symbols]
    conditions = conditions_on(names, delivered.written_conditions)
    points = (dict.fromkeys(names, sympy.Integer(value)) for value in range(1, _LARGEST_TRIED))
    wanted = _SIZES_WITH_INTEGRALS if delivered.program.has(sympy.Integral) else _SIZES
    for point in islice(filter(Sampler(names, conditions).allows, points), wanted):
        values = {sympy.Symbol(name): value for name, value in point.items()}
        count, at_size = int(safe.substitute(parts["n"], values)), delivered.problem.at(point)
        program = program_at(delivered.program, values)
        of_parts = (
            x for condition in delivered.written_conditions for x in _of_each(condition, values, count)
        )
        own = {_numbered(name, i) for name in delivered.names - set(names) for i in range(1, count + 1)}
        source = delivered.with_values(point)
        yield (
            point,
            _Restated(_listed(at_size), frozenset(own), tuple(dict.fromkeys(of_parts)), program, source),
        )


def names_in_sizes(problem: Problem) -> list[str]:
    values = (value for level in levels_of(problem.structure) for _, value in level.values)
    return sorted({symbol.name for value in values for symbol in value.free_symbols})


def at_small_sizes(delivered: Delivered, crews: int) -> Iterator[tuple[Point, Delivered]]:
    """Values for the symbols in the sizes of like parts, at which the units make a chain that can be listed.

    Args:
        delivered: The result for any size.
        crews: The most in any pool. Some sizes have more units, so that a queue forms.
    """
    choices = _sizes_by_units(delivered, max(_FEW_UNITS_IN_A_CHAIN, crews + 2))
    for point in choices[:: -max(1, math.ceil(len(choices) / _SIZES_OF_CHAINS))][::-1]:
        values = {sympy.Symbol(name): value for name, value in point.items()}
        conditions = (replace(x, expr=safe.substitute(x.expr, values)) for x in delivered.written_conditions)
        left = tuple(condition for condition in conditions if condition.expr.free_symbols)
        problem, program = listed(delivered.problem.at(point)), program_at(delivered.program, values)
        yield point, _Restated(problem, delivered.names - set(point), left, program, delivered, point)


def _sizes_by_units(delivered: Delivered, most: int) -> list[Point]:
    """Those with at most so many units, or else the three least numbers of units; the smallest first."""
    names, structure = names_in_sizes(delivered.problem), delivered.problem.structure
    assert isinstance(structure, SubmodelRecord)
    sampler = Sampler(names, conditions_on(names, delivered.written_conditions))
    reach = range(min(int(_MOST_CHOICES ** (1 / len(names))), _LARGEST_TRIED), 0, -1)
    points = (dict(zip(names, map(sympy.Integer, x), strict=True)) for x in product(reach, repeat=len(names)))
    counted = [(int(unit_count(structure).subs(point)), point) for point in filter(sampler.allows, points)]
    most = max([most, *sorted({units for units, _ in counted})[:3]])
    return [point for units, point in sorted(counted, key=lambda pair: pair[0]) if units <= most]


def _numbered(name: str, number: int) -> str:
    return f"{name[:-1]}{number}" if name.endswith("_i") else name


def _for_part(expr: Expr, number: int) -> Expr:
    return safe.substitute(expr, {x: sympy.Symbol(_numbered(x.name, number)) for x in expr.free_symbols})


def _of_each(condition: Condition, values: Mapping[Expr, Expr], count: int) -> Iterator[Condition]:
    expr = _spelled_out(safe.substitute(condition.expr, values))
    if expr.free_symbols:
        yield from (replace(condition, expr=_for_part(expr, number)) for number in range(1, count + 1))


def program_at(program: Program, values: Mapping[Expr, Expr]) -> Program:
    *defined, result = (_spelled_out(safe.substitute(expr, values)) for expr in program.expressions())
    return Program(tuple(zip(dict(program.definitions), defined, strict=True)), result)


def _spelled_out(expr: Expr) -> Expr:
    """The sums and products over the parts, term by term."""
    if not expr.has(OfPart):
        return expr
    if isinstance(expr, OfPart):
        parameter, index = expr.args
        return sympy.Symbol(_numbered(parameter.name, int(index))) if index.is_Integer else expr
    if isinstance(expr, sympy.Sum | sympy.Product):
        (index, low, high), *outer = expr.limits
        if any(part.args[1] == index for part in expr.function.atoms(OfPart)):
            terms = (safe.substitute(expr.function, {index: sympy.S(i)}) for i in range(low, high + 1))
            whole = (sympy.Add if isinstance(expr, sympy.Sum) else sympy.Mul)(*map(_spelled_out, terms))
            return expr.func(whole, *outer) if outer else whole
    return safe.apply(expr.func, [_spelled_out(arg) for arg in expr.args])


def _listed(problem: Problem) -> Problem:
    """The problem with each of its unlike parts named, and with parameters of its own."""
    *outer, parts = levels_of(problem.structure)
    gates, units = submodel_of(parts).units()
    structure: Node | SubmodelRecord = gates
    for level in reversed(outer):
        structure = replace(level, part=structure)
    (law,), laws = problem.laws.values(), {}
    for number, unit in enumerate(units, 1):
        laws[unit] = law.substituted({x: _for_part(x, number) for x in _symbols_in(law)})
    bound = {name: list(units) for name in problem.laws}
    problem = replace(problem, dependences=tuple(binding_units(x, bound) for x in problem.dependences))
    if not problem.components:
        return replace(problem, structure=structure, laws=laws)
    values = tuple(_for_part(value, i) for i in range(1, len(units) + 1) for value in problem.values)
    return replace(problem, structure=structure, laws=laws, components=tuple(units), values=values)


def _symbols_in(law: Record) -> set[Expr]:
    return set().union(*(value.free_symbols for _, value in law.values), *map(_symbols_in, law.parts))
