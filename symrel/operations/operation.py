"""The base of all operations. Each works on the written forms of its operands."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import ONE, POSITIVE, Condition, Point
from symrel.algebra.names import parameter_order
from symrel.algebra.notation import Notation
from symrel.algebra.program import Program, Step
from symrel.algebra.special import IfPositive
from symrel.calculus.definitions import Definitions
from symrel.calculus.float_forms import for_floats
from symrel.calculus.signs import Signs, margins_of
from symrel.calculus.tidying import short_fractions
from symrel.derivation import Derivation
from symrel.errors import ModelError, unknown
from symrel.export.latex.layout import single_line, to_rows
from symrel.export.text import expression_text
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.kernel.written import ProgramTranslator
from symrel.model.query import Query
from symrel.operations.query import Operand, OperationQuery, names_in
from symrel.quantity import Quantity
from symrel.time_limit import within
from symrel.verify.problem import Delivered
from symrel.verify.verdict import Verdict

if TYPE_CHECKING:
    from symrel.verify.operations.definition import OperationProblem


@dataclass(frozen=True)
class Outcome:
    """What an operation found, before its variables get their places.

    Attributes:
        result: It may use the operation's definitions.
        conditions: Where it is defined.
        form_conditions: What the written form assumes besides. Elsewhere it is derived afresh.
        notes: Assumptions that are no inequality.
    """

    result: Expr
    conditions: Sequence[Condition]
    form_conditions: Sequence[Condition] = ()
    notes: Sequence[str] = ()


class Operation(Quantity):
    """The work is done when it is asked for, so that an error shows where its cause is.

    Attributes:
        task: The work in words, for messages: "finding the limit".
        inputs: The written result of each operand, where that is finite.
        given: The conditions of the operands, and that they are finite.
    """

    query: OperationQuery
    task: str
    may_have_gaps = True
    rests_on_cancelled_parameters = True

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.definitions = Definitions(self.query.inner_names | self.query.names)
        self.operands = [operand.derivation for operand in self.query.operands]
        self.given = [condition for operand in self.operands for condition in operand.conditions]
        self.inputs = [self._where_finite(operand) for operand in self.operands]
        self.outcome = within(self.query.seconds, self.task, self.work)
        self._require_value_at_places()

    @classmethod
    def on(cls, operand: Derivation, notation: Notation | None = None, **fields: Any) -> Self:
        """The operation on one formula. The fields are those of OperationQuery."""
        notation = notation or operand.query.notation
        return cls(
            OperationQuery(cls.name, None, notation=notation, operands=(Operand.of(operand),), **fields)
        )

    @abstractmethod
    def work(self) -> Outcome: ...

    @abstractmethod
    def own_steps(self) -> Iterable[Step]:
        """What follows once the operands have been derived."""

    def _where_finite(self, operand: Derivation) -> Expr:
        """A moment that is infinite for a heavy tail gets the condition that the tail is not."""
        expr = self.definitions.add(operand.program)
        while isinstance(expr, IfPositive) and expr.args[2].is_infinite:
            if (test := self.definitions.written_out(expr.args[0])) is None:
                break
            self.given.append(Condition(test, POSITIVE, f"for a finite {operand.quantity.label}, a margin"))
            expr = expr.args[1]
        if expr.is_infinite:
            raise ModelError(f"{self.task} needs a finite formula, and {operand.quantity.label} is infinite")
        return expr

    @property
    def given_forms(self) -> list[Condition]:
        """What the written forms of the operands assume besides."""
        return [condition for operand in self.operands for condition in operand.form_conditions]

    @property
    def _places(self) -> dict[Expr, Expr]:
        pairs = zip(self.query.variables, self.query.places, strict=False)
        return {variable: place for variable, place in pairs if variable != place}

    def _placed(self, conditions: Iterable[Condition]) -> list[Condition]:
        return [replace(c, expr=safe.substitute(c.expr, self._places)) for c in conditions]

    def _require_value_at_places(self) -> None:
        """The operand's written form may be 0/0 at the very place that is asked about."""
        broken = (x for x in self.form_conditions() if not x.expr.free_symbols and not x.holds({}))
        if self._places and any(broken) and self._program.has(sympy.nan, sympy.zoo):
            values = ", ".join(f"{x} = {self.text(place)}" for x, place in self._places.items())
            raise ModelError(
                f"the written form of {self.label} has a gap at {values}; limit() gives its value there"
            )

    def conditions(self) -> Iterable[Condition]:
        return self._placed(self.outcome.conditions)

    def form_conditions(self) -> Iterable[Condition]:
        return self._placed(self.outcome.form_conditions)

    def notes(self) -> Iterator[str]:
        yield from self._notes_of_operands()
        yield from self.outcome.notes

    def _notes_of_operands(self) -> Iterator[str]:
        """What is said of an operation's result, such as the order of its error, holds for that alone."""
        for quantity in (operand.quantity for operand in self.operands):
            if not isinstance(quantity, Operation):
                yield from quantity.notes()
                continue
            yield from quantity._notes_of_operands()
            for note in quantity.outcome.notes:
                yield f"Of {quantity.label}, which it comes from: {note}"

    def written(self, expr: Expr) -> Program:
        """An expression in the operation's definitions, with the variables at their places."""
        return self.definitions.program(self.definitions.substituted(expr, self._places))

    @cached_property
    def _program(self) -> Program:
        return replace(self.written(self.outcome.result), is_approximate=self.is_approximate)

    def program(self) -> Program:
        return self._program

    def names(self) -> frozenset[str]:
        return self._program.names

    @cached_property
    def _for_floats(self) -> Program:
        program = self._program
        if program.definitions:
            return program
        signs = Signs(short_fractions(), list(self.conditions()), self.definitions)
        return Program((), for_floats(program.result, signs))

    def value(self, translate: Translator) -> KernelValue:
        """The written form, which is NaN where that does not hold."""
        builder, written = translate.builder, ProgramTranslator.beside(translate, self.query.names)
        if self._program.has(sympy.nan, sympy.zoo):
            return builder.number(math.nan) if not self.names() else self._with_gaps(written)
        value = written.of_program(self._for_floats)
        for condition in self.form_conditions():
            margins = [(abs(condition.expr), True)] if condition.range.nonzero else margins_of(condition)
            for margin, strict in margins:
                if strict:
                    value = builder.choose(0, written(margin), value, math.nan)
                elif condition.range != ONE:
                    value = builder.choose(written(margin), 0, math.nan, value)
        return value

    def _with_gaps(self, written: ProgramTranslator) -> KernelValue:
        gap, program = sympy.Dummy(), self._program
        values = {sympy.nan: gap, sympy.zoo: gap}
        definitions = tuple((symbol, value.xreplace(values)) for symbol, value in program.definitions)
        with_gap = written.where(gap, written.builder.number(math.nan))
        return with_gap.of_program(Program(definitions, program.result.xreplace(values)))

    def steps(self) -> Iterator[Step]:
        yield from self.steps_of(
            self.operands[0], self.operands[0].quantity.label, self.operands[0].quantity.lhs
        )
        yield from self.own_steps()
        if self._places:
            values = (f"{expression_text(x)} = {self.text(place)}" for x, place in self._places.items())
            yield Step(f"Then put {', '.join(values)}.")

    def steps_of(self, operand: Derivation, label: str, lhs: str) -> Iterator[Step]:
        yield from operand.quantity.steps()
        yield Step(f"{operand.quantity.title}.", label, lhs, operand.program)

    def title_after(self, heading: str) -> str:
        """The heading, and then the title of the operand."""
        title = self.operands[0].quantity.title
        return f"{heading}: {title[0].lower()}{title[1:]}"

    def text(self, expr: Expr) -> str:
        return expression_text(expr, self.query.notation.decimal)

    def latex(self, expr: Expr) -> str:
        return single_line(to_rows(Program((), expr), self.query.notation.decimal, None, math.inf)[0], None)

    def problem(self) -> OperationProblem:
        """What the verifier is told."""
        from symrel.verify.operations.definition import OperationProblem

        query = self.query
        origin = self.operands[0]
        while isinstance(origin.quantity, Operation):
            origin = origin.quantity.operands[0]
        return OperationProblem(
            self.name,
            tuple(self.operands),
            origin,
            query.variables,
            query.places,
            query.values,
            query.count,
            query.side,
        )

    def verify(self, delivered: Delivered) -> Verdict:
        from symrel.verify.operations.verifier import verify_at_sizes, verify_operation

        if self.query.varying_names:
            return verify_at_sizes(delivered, self.query.number_of_parts, self._at_size)
        verdicts = (operand.quantity.verify(operand) for operand in self.operands)
        return verify_operation(delivered, self.problem(), verdicts)

    def _at_size(self, sizes: Point) -> tuple[Delivered, Verdict]:
        derivation = Derivation(self).with_values(sizes)
        return derivation, derivation.quantity.verify(derivation)


def variable_of(operand: Derivation, parameter: object) -> Expr:
    """The symbol for a parameter that the user names."""
    name = getattr(parameter, "name", parameter)
    if not isinstance(name, str) or name not in operand.names:
        raise ModelError(unknown("parameter", name, parameter_order(operand.names)))
    if name in operand.query.varying_names or (
        operand.query.varying_names and operand.query.number_of_parts.has(sympy.Symbol(name))
    ):
        raise ModelError(
            f"{name} belongs to the unlike parts of indexed(); give their number with subs first, which "
            "gives each part a parameter of its own"
        )
    variable = sympy.Symbol(name)
    for condition in operand.conditions:
        if condition.range == ONE and condition.expr.has(variable):
            raise ModelError(
                f"{name} cannot change by itself, since {expression_text(condition.expr)} must be 1; write "
                "one of the weights as 1 minus the others"
            )
    return variable


def is_count(variable: Expr, conditions: Iterable[Condition]) -> bool:
    """Whether the variable is, or is part of, something that must be a whole number."""
    return any(condition.range.whole and condition.expr.has(variable) for condition in conditions)


def require_free_of(variables: Sequence[Expr], value: Expr, role: str) -> None:
    if clash := names_in([value]) & names_in(variables):
        raise ModelError(f"{role} cannot depend on {min(clash)}")
