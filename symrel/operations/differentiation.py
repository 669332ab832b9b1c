"""The derivative of a formula in a parameter."""

from collections.abc import Iterator

import sympy

from symrel.algebra.program import Step
from symrel.calculus.differentiating import Differentiator
from symrel.calculus.tidying import tidied
from symrel.derivation import Derivation
from symrel.errors import ModelError
from symrel.operations.operation import Operation, Outcome, is_count, variable_of

HIGHEST_ORDER = 20
_CORNER = "At a corner, where the formula changes its case, this is the derivative on one side only."


class Differentiation(Operation):
    name = "diff"
    task = "taking the derivative"

    @classmethod
    def of(cls, operand: Derivation, parameter: object, order: object, seconds: float) -> "Differentiation":
        variable = variable_of(operand, parameter)
        if isinstance(order, bool) or order not in range(1, HIGHEST_ORDER + 1):
            raise ModelError(
                f"the order of a derivative must be a whole number from 1 to {HIGHEST_ORDER}, not {order!r}"
            )
        if is_count(variable, operand.conditions):
            raise ModelError(
                f"{variable} is a whole number, so there is no derivative in it; for the gain from one more, "
                f'take f.subs({variable}="{variable} + 1") - f'
            )
        count = range(HIGHEST_ORDER + 1).index(order)  # type: ignore[arg-type]
        return cls.on(operand, variables=(variable,), places=(variable,), count=count, seconds=seconds)

    def work(self) -> Outcome:
        (variable,), (result,), order = self.query.variables, self.inputs, self.query.count or 1
        self._name_it(variable, order)
        slope_of = Differentiator(self.definitions, variable)
        for _ in range(order):
            result = slope_of(result)
            whole = self.definitions.written_out(result)
            result = result if whole is None else tidied(whole)
        return Outcome(result, self.given, self.given_forms, [_CORNER] if slope_of.met_corner else [])

    def _name_it(self, variable: sympy.Expr, order: int) -> None:
        operand = self.operands[0].quantity
        power, raised = (f"^{order}", f"^{{{order}}}") if order > 1 else ("", "")
        self.is_approximate = operand.is_approximate
        self.title = self.title_after(f"A derivative in {variable}")
        self.label = f"d{power}({operand.label})/d{self.text(variable)}{power}"
        below = rf"\partial {{{self.latex(variable)}}}{raised}"
        self.lhs = rf"\frac{{\partial{raised}}}{{{below}}} {operand.lhs_as_factor}"

    def own_steps(self) -> Iterator[Step]:
        times = {1: "", 2: " twice"}.get(self.query.count or 1, f" {self.query.count} times")
        yield Step(
            f"Differentiate{times} in {self.query.variables[0]}, with the other parameters held fixed."
        )
