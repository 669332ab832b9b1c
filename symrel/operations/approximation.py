"""A formula near a point: its series, its leading term and its limit."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Self

import sympy
from sympy import Expr

from symrel.algebra.conditions import NON_NEGATIVE, Condition
from symrel.algebra.program import Step
from symrel.calculus.asymptotics.approach import Approach, Finding, read_from_each_side
from symrel.calculus.asymptotics.scales import Scale, Undecided
from symrel.calculus.asymptotics.sums import ScaleSum, ScaleSums, TooFewTerms
from symrel.calculus.rational import Ratio
from symrel.calculus.tidying import as_a_coefficient, shortest, with_powers_joined
from symrel.derivation import Derivation
from symrel.errors import ModelError, TooLargeError, listing, unknown
from symrel.operations.operation import Operation, Outcome, is_count, require_free_of, variable_of
from symrel.syntax.values import ValueReader

if TYPE_CHECKING:
    from symrel.verify.operations.definition import OperationProblem

HIGHEST_ORDER = 60
_SIDES = {None: None, "above": 1, "below": -1, "+": 1, "-": -1}
_INFINITIES = {"oo": sympy.oo, "inf": sympy.oo, "∞": sympy.oo, "-oo": -sympy.oo, "-inf": -sympy.oo}


def _read_point(reader: ValueReader, point: object) -> Expr:
    if isinstance(point, str | float | Expr) and str(point).strip() in _INFINITIES:
        return _INFINITIES[str(point).strip()]
    return reader.read(point, "the point")


class NearAPoint(Operation):
    """A subclass reads its result off the expansion of the operand.

    Attributes:
        keeps_variables: Whether the result still holds the variables.
        approach: The side that the result was found on.
        finding: What was read off there.
    """

    keeps_variables = True

    @classmethod
    def of(
        cls,
        operand: Derivation,
        parameters: Sequence[object],
        point: object,
        side: object,
        seconds: float,
        count: int | None = None,
    ) -> Self:
        variables = tuple(dict.fromkeys(variable_of(operand, parameter) for parameter in parameters))
        reader = ValueReader(operand.query.notation)
        at = _read_point(reader, point)
        require_free_of(variables, at, "the point")
        if not variables:
            raise ModelError('name the parameters that become small, as in leading("lambda")')
        if len(variables) > 1 and (at != 0 or side is not None):
            raise ModelError("several parameters can only become small together, at 0")
        if not isinstance(side, str | None) or side not in _SIDES:
            raise ModelError(unknown("side", side, ("above", "below")))
        for variable in variables:
            if at is not sympy.oo and is_count(variable, operand.conditions):
                raise ModelError(f"{variable} is a whole number, so it can tend only to infinity")
        places = variables if cls.keeps_variables else ()
        fields = {"variables": variables, "places": places, "values": (at,), "side": _SIDES[side]}
        return cls.on(operand, reader.notation, count=count, seconds=seconds, **fields)

    @abstractmethod
    def reading(self, sums: ScaleSums, expansion: ScaleSum, x: Expr) -> Finding: ...

    @property
    def point(self) -> Expr:
        return self.query.values[0]

    @property
    def tending(self) -> str:
        """What moves, in words."""
        names = listing(map(self.text, self.query.variables))
        if len(self.query.variables) > 1:
            return f"as {names} become small together"
        side = {None: "", 1: " from above", -1: " from below"}[self.query.side]
        return f"as {names} tends to {self.text(self.point).replace('oo', 'infinity')}{side}"

    def _approaches(self) -> list[Approach]:
        sides = [1, -1] if len(self.query.variables) == 1 else [1]
        if self.point.is_infinite:
            sides = [-1 if self.point > 0 else 1]
        chosen = (side for side in sides if self.query.side in (None, side))
        return [Approach(self.query.variables, self.point, side) for side in chosen]

    def find(self) -> None:
        known = [*self.given, *self.given_forms]
        try:
            found = read_from_each_side(
                self._approaches(), self.inputs[0], self.definitions, known, self.reading
            )
        except (ModelError, TooLargeError) as error:
            raise type(error)(f"{self.task} {self.tending} failed: {error}") from None
        if found is None:
            raise ModelError(f"the formula has no value {self.tending}: that lies outside its conditions")
        self.approach, self.finding = found

    def outcome_of(self, notes: Iterable[str]) -> Outcome:
        def kept(conditions: Iterable[Condition]) -> list[Condition]:
            return [c for c in conditions if self.keeps_variables or not c.expr.has(*self.query.variables)]

        # A condition that uses a definition or the index of a sum cannot be stated, and so is put in words.
        parameters = set(map(sympy.Symbol, self.query.inner_names))
        assumed = [
            c for c in self.finding.assumed if c.expr.free_symbols <= parameters and not c.expr.has(sympy.Sum)
        ]
        notes = list(notes)
        if len(assumed) < len(self.finding.assumed):
            notes.append("The coefficient of each leading term is taken not to be 0.")
        needed = [c for c in assumed if c.range == NON_NEGATIVE]
        forms = [*self.given_forms, *(c for c in assumed if c not in needed)]
        return Outcome(self.finding.result, kept([*self.given, *needed]), kept(forms), notes)

    def problem(self) -> OperationProblem:
        rest = None if self.finding.rest is None else self.definitions.program(self.finding.rest)
        unplaced = self.definitions.program(self.finding.result)
        return replace(super().problem(), side=self.approach.side, rest=rest, before_places=unplaced)


def _sum_of(sums: ScaleSums, terms: Mapping[Scale, Ratio], x: Expr) -> Expr:
    """Each scale with its coefficient. SymPy would multiply 2*(1 - p) out, and so hide the order."""
    written = []
    for scale, coefficient in terms.items():
        if x == 1 and scale.has_logarithm:
            raise ModelError("the terms hold logarithms, which have no order in several parameters at once")
        if not sums.scales.signs.is_zero(coefficient):
            front, factor = as_a_coefficient(coefficient), scale.written(x)
            is_bracket = front.is_Rational and front != 1 and factor.is_Add
            written.append(
                sympy.Mul(front, factor, evaluate=False) if is_bracket else with_powers_joined(front * factor)
            )
    return sympy.Add(*written)


def _order_of(scales: Iterable[Scale], x: Expr) -> Expr:
    return sympy.Add(*(scale.written(x) for scale in scales))


class Series(NearAPoint):
    name = "series"
    task = "finding the series"

    def work(self) -> Outcome:
        self.find()
        operand = self.operands[0].quantity
        self.title = self.title_after(f"A series {self.tending}")
        self.label, self.lhs = operand.label, operand.lhs
        self.is_approximate = True
        rest = self.finding.rest
        if rest == 0:
            return self.outcome_of([f"It is a series {self.tending}, which ends here and so is exact."])
        order = self.approach.distance ** (self.query.count or 0) if rest is None else rest
        return self.outcome_of(
            [f"It is an approximation {self.tending}, with an error of order {self.text(order)}."]
        )

    def reading(self, sums: ScaleSums, expansion: ScaleSum, x: Expr) -> Finding:
        scales, order = sums.scales, self.query.count or 0

        def is_wanted(scale: Scale) -> bool:
            """A logarithm does not change the order: t^4 log(t) is no term below t^4."""
            plain = scales.scale(scale.power - order, growth=scale.growth)
            try:
                return scales.trend(plain) > 0
            except Undecided as undecided:
                raise ModelError(
                    f"which terms come first depends on {listing(map(str, undecided.expr.free_symbols))}; "
                    "give that a number with subs, or take the leading term"
                ) from None

        wanted = {scale: c for scale, c in expansion.terms.items() if is_wanted(scale)}
        if any(map(is_wanted, expansion.rest)):
            raise TooFewTerms
        others = [*(scale for scale in expansion.terms if scale not in wanted), *expansion.rest]
        bounds = scales.largest([*others, scales.raised(scales.x, order)]) if others else []
        return Finding(_sum_of(sums, wanted, x), _order_of(bounds, x))

    def own_steps(self) -> Iterator[Step]:
        power = self.text(self.approach.distance ** (self.query.count or 0))
        yield Step(
            f"Expand each factor {self.tending}, multiply out, and keep the terms larger than {power}."
        )


class LeadingTerm(NearAPoint):
    name = "leading"
    task = "finding the leading term"

    def work(self) -> Outcome:
        self.find()
        operand = self.operands[0].quantity
        self.title = self.title_after(f"The leading term {self.tending}")
        self.label, self.lhs = operand.label, operand.lhs
        self.is_approximate = True
        rest = self.finding.rest
        error = f", with an error of order {self.text(rest)} at most" if rest else ""
        if len(self.query.variables) > 1:
            error = ", with an error of a higher order in them"
        return self.outcome_of([f"It is the leading term {self.tending}{error}."])

    def reading(self, sums: ScaleSums, expansion: ScaleSum, x: Expr) -> Finding:
        leading = sums.leading(expansion)
        return Finding(_sum_of(sums, leading.terms, x), None if x == 1 else _order_of(leading.rest, x))

    def own_steps(self) -> Iterator[Step]:
        yield Step(f"Expand each factor {self.tending}, and keep the largest terms that do not cancel.")


class Limit(NearAPoint):
    name = "limit"
    task = "finding the limit"
    keeps_variables = False

    def work(self) -> Outcome:
        self.find()
        operand, (variable,) = self.operands[0].quantity, self.query.variables
        self.title = self.title_after(f"The limit {self.tending}")
        self.is_approximate = operand.is_approximate
        self.label = f"limit({operand.label}, {self.text(variable)} -> {self.text(self.point)})"
        self.lhs = rf"\lim_{{{self.latex(variable)} \to {self.latex(self.point)}}} {operand.lhs_as_factor}"
        return self.outcome_of([])

    def reading(self, sums: ScaleSums, expansion: ScaleSum, x: Expr) -> Finding:
        scales = sums.scales
        if all(scales.is_below(scale, scales.one) for scale in sums.size(expansion)):
            return Finding(sympy.S.Zero)
        terms = sums.leading(expansion).terms
        trends = {scale: scales.trend(scale) for scale in terms}
        for scale, coefficient in terms.items():
            if trends[scale] > 0:
                return Finding(scales.sign(coefficient) * sympy.oo)
        return Finding(sympy.Add(*(shortest(c) for scale, c in terms.items() if trends[scale] == 0)))

    def own_steps(self) -> Iterator[Step]:
        yield Step(
            f"Expand each factor {self.tending}. The largest term that does not cancel gives the limit."
        )
