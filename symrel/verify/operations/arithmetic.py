"""Arithmetic on formulas, as it is defined: on their values."""

import sympy
from mpmath import mp

from symrel.algebra import safe
from symrel.algebra.conditions import Point
from symrel.algebra.identity import prove_equal
from symrel.algebra.program import Program
from symrel.verify.comparison import Refuted
from symrel.verify.operations.definition import OperationDefinition, agree, as_fraction, value_of
from symrel.verify.problem import Delivered, OutOfReach
from symrel.verify.states import Number

_DIGITS = 20
_PRECISIONS = (30, 60, 240, 960)


class Arithmetic(OperationDefinition):
    """Its expression has the symbol operand_0 for the first operand, and so on."""

    kind = "arithmetic"

    def check(self, point: Point, claimed: Number) -> str:
        expression, correct = Program((), self.problem.values[0]), mp.nan
        for digits in _PRECISIONS:
            values = [value_of(operand.program, point, digits) for operand in self.problem.operands]
            if not all(map(mp.isfinite, values)):
                raise OutOfReach("an operand is infinite at this point")
            operands = {f"operand_{position}": as_fraction(x) for position, x in enumerate(values)}
            before, correct = correct, value_of(expression, point | operands, 2 * _DIGITS)
            # What is left of an exact 0 is the rounding of the operands, and falls with it.
            only_rounding = claimed == 0 and abs(correct) <= abs(before) / 10**_DIGITS
            if only_rounding or (correct and agree(claimed, correct, _DIGITS)):
                return f"the arithmetic on their values agrees to {_DIGITS} digits"
            if correct and agree(before, correct, _DIGITS + 2):
                raise Refuted("formula", point, claimed, correct)
        if correct == 0 and abs(claimed) > min(map(abs, values)) * mp.mpf(10) ** (100 - _PRECISIONS[-1]):
            raise Refuted("formula", point, claimed, correct)
        raise OutOfReach("the operands cancel to more digits than can be had")

    def proof(self, delivered: Delivered) -> str | None:
        definitions, results = [], {}
        for position, operand in enumerate(self.problem.operands):
            own = {symbol: sympy.Dummy() for symbol, _ in operand.program.definitions}
            definitions += [
                (own[symbol], value.xreplace(own)) for symbol, value in operand.program.definitions
            ]
            results[f"operand_{position}"] = operand.program.result.xreplace(own)
        expression = self.problem.values[0]
        combined = safe.substitute(
            expression, {x: results[x.name] for x in expression.free_symbols if x.is_Dummy}
        )
        if prove_equal(
            delivered.program, Program(tuple(definitions), combined), delivered.written_conditions
        ):
            return "the arithmetic is an exact identity"
        return None
