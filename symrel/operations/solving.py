"""The value of a parameter at which a formula meets a target."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import NON_NEGATIVE, Condition, Point, Sampler, conditions_on
from symrel.algebra.evaluate import evaluate
from symrel.algebra.notation import Notation
from symrel.algebra.program import Step
from symrel.algebra.root import Root
from symrel.algebra.special import WITH_JUMPS
from symrel.calculus.differentiating import Differentiator
from symrel.calculus.isolating import Candidate, Isolator
from symrel.calculus.rational import RationalFunctions
from symrel.calculus.signs import Signs, margins_of
from symrel.derivation import Derivation
from symrel.errors import ModelError, SymrelError, TooLargeError, listing
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.kernel.written import falling_root
from symrel.operations.arithmetic import Arithmetic
from symrel.operations.operation import Operation, Outcome, is_count, variable_of
from symrel.operations.scanning import Interval, Scan, Scanner, interval_of
from symrel.syntax.values import ValueReader

_POINTS_FOR_CANDIDATES, _SCANS = 24, 6
_DIGITS_OF_A_JUMP, _BESIDE = 20, sympy.Rational(1, 10**8)
_CHOOSE = "choose one with between=(low, high)"


class Solution(Operation):
    """Its values are the target, and the two ends of the range that the user allows."""

    name = "solve"
    task = "solving for the parameter"

    @classmethod
    def of(
        cls,
        operand: Derivation,
        parameter: object,
        target: Expr,
        between: Any,
        notation: Notation,
        seconds: float,
    ) -> Solution:
        variable, reader = variable_of(operand, parameter), ValueReader(notation)
        if target.has(variable):
            difference = Arithmetic.of(operator.sub, [operand, target], notation)
            operand, target = Derivation(difference), sympy.S.Zero
        if between is not None and not (isinstance(between, tuple | list) and len(between) == 2):
            raise ModelError(f"between must be a pair (low, high), not {between!r}")
        ends = [
            sign * sympy.oo
            if end is None or end == sign * sympy.oo or end == sign * float("inf")
            else reader.read(end, "an end of between")
            for sign, end in zip((-1, 1), between or (None, None), strict=True)
        ]
        if any(end.free_symbols for end in ends) or not ends[0] < ends[1]:
            raise ModelError("between must be two numbers, the smaller first")
        return cls.on(
            operand, reader.notation, variables=(variable,), values=(target, *ends), seconds=seconds
        )

    @property
    def variable(self) -> Expr:
        return self.query.variables[0]

    @property
    def target(self) -> Expr:
        return self.query.values[0]

    @property
    def equation(self) -> str:
        return f"{self.operands[0].quantity.label} = {self.text(self.target)}"

    @cached_property
    def _known(self) -> list[Condition]:
        """The conditions, with the user's range among them. A count may come out as a fraction."""
        (_, low, high), role = self.query.values, f"the distance of {self.variable} from an end of its range"
        margins = [x for x in (self.variable - low, high - self.variable) if not x.has(sympy.oo, -sympy.oo)]
        return [*map(self._not_whole, self.given), *(Condition(x, NON_NEGATIVE, role) for x in margins)]

    def _not_whole(self, condition: Condition) -> Condition:
        if not (condition.range.whole and condition.expr.has(self.variable)):
            return condition
        return replace(condition, range=replace(condition.range, whole=False, phrase="be 1 or more"))

    @cached_property
    def _interval(self) -> Interval:
        return interval_of(self.variable, self._known)

    @cached_property
    def _signs(self) -> Signs:
        return Signs(RationalFunctions(), self._known, self.definitions)

    def _others(self, count: int) -> list[Point]:
        """Values of the other parameters."""
        names = self.query.names
        sampler = Sampler(names, conditions_on(names, [*self._known, *self.given_forms]))
        return [sampler.point(spread=(3, 30)[index % 2]) for index in range(count if names else 1)]

    def work(self) -> Outcome:
        self.title = f"The {self.variable} at which {self.equation}"
        self.label, self.lhs = self.text(self.variable), self.latex(self.variable)
        self.is_approximate = self.operands[0].quantity.is_approximate
        if self.variable not in self.definitions.symbols_in(self.inputs[0]):
            raise ModelError(f"{self.operands[0].quantity.label} does not depend on {self.variable}")
        self.closed_form = self._closed_form()
        return self._as_root() if self.closed_form is None else self._in_closed_form(self.closed_form)

    def _closed_form(self) -> Candidate | None:
        whole, candidates = self.definitions.written_out(self.inputs[0]), None
        if whole is not None:
            with suppress(TooLargeError):
                candidates = Isolator(self.variable, self._signs).solutions(whole, self.target)
        if candidates is None:
            return None
        candidates = list(
            {x.value: x for x in candidates if not x.value.has(sympy.zoo, sympy.nan, sympy.I)}.values()
        )
        # An end of the range, such as t = 0 for a difference of two reliabilities, is seldom what is meant.
        inner = [x for x in candidates if x.value not in self._interval] or candidates
        if len(inner) == 1 and self.query.names:
            return inner[0]
        met = [[x for x in inner if self._holds(x, point)] for point in self._others(_POINTS_FOR_CANDIDATES)]
        if several := next((found for found in met if len(found) > 1), None):
            values = listing(self.text(x.value) for x in several)
            raise ModelError(
                f"{self.equation} has several solutions for {self.variable}: {values}; {_CHOOSE}"
            )
        if len(chosen := {x for found in met for x in found}) == 1:
            return chosen.pop()
        if not inner or not self.query.names:
            at_an_end = [x for x in candidates if not self.query.names and self._holds(x, {})]
            if len(at_an_end) != 1:
                raise self._no_solution()
            return at_an_end[0]
        return None

    def _no_solution(self) -> ModelError:
        low, high = map(self.text, self._interval)
        return ModelError(f"no {self.variable} between {low} and {high} gives {self.equation}")

    def _at(self, candidate: Candidate, conditions: Iterable[Condition]) -> list[Condition]:
        values = {self.variable: candidate.value}
        return [
            replace(c, expr=safe.substitute(c.expr, values), role=f"at the solution, {c.role}")
            if c.expr.has(self.variable)
            else c
            for c in conditions
        ]

    def _holds(self, candidate: Candidate, point: Point) -> bool:
        values = {sympy.Symbol(name): value for name, value in point.items()}
        return all(c.holds(values) for c in (*candidate.conditions, *self._at(candidate, self._known)))

    def _is_implied(self, condition: Condition) -> bool:
        """Whether the conditions on the other parameters see to it."""
        field = RationalFunctions()
        signs = Signs(field, [c for c in self._known if not c.expr.has(self.variable)], self.definitions)
        return (
            condition not in self.given
            and not condition.range.nonzero
            and all(
                signs.of(ratio := field.of(margin)) == 1 and not (strict and list(signs.unless_zero(ratio)))
                for margin, strict in margins_of(condition)
            )
        )

    def _in_closed_form(self, candidate: Candidate) -> Outcome:
        conditions = [*self._at(candidate, self._known), *candidate.conditions]
        notes = []
        if is_count(self.variable, self.given):
            notes.append(
                f"{self.variable} is a whole number, so round this to the side that meets the target."
            )
        needed = _each_once(condition for condition in conditions if not self._is_implied(condition))
        forms = [condition for condition in self.given_forms if not condition.expr.has(self.variable)]
        divisors = (x.base for x in sympy.Mul.make_args(candidate.value) if x.is_Pow and x.exp.is_negative)
        for divisor in (x for x in divisors if x.is_Symbol):
            forms += self._signs.unless_zero(self._signs.field.of(divisor))
        return Outcome(candidate.value, needed, forms, notes)

    @cached_property
    def _excess(self) -> Derivation:
        return Derivation(Arithmetic.of(operator.sub, [self.operands[0], self.target], self.query.notation))

    def _as_root(self) -> Outcome:
        if is_count(self.variable, self.given):
            raise ModelError(
                f"{self.variable} is a whole number, and {self.equation} has no closed form in it; call the "
                f"formula with a list of values for {self.variable} to find the first that meets the target"
            )
        scanner = Scanner(self._excess, sorted(self._excess.names))
        scans = [scanner.along(self.variable, self._interval, point) for point in self._others(_SCANS)]
        self._sign, notes = self._sign_before_the_root(scans)
        for condition in (c for c in self._known if c.expr.has(self.variable)):
            if all(end.is_infinite for end in interval_of(self.variable, [condition])):
                subject = self.text(condition.expr)
                notes.append(f"It counts only if, at the solution, {subject} can {condition.range.phrase}.")
        root = Root(sympy.Lambda(self.variable, self.inputs[0]), self.target, *self._interval)
        notes += self._notes_on_jumps(root)
        conditions, forms = (
            [c for c in own if not c.expr.has(self.variable)] for own in (self.given, self.given_forms)
        )
        return Outcome(root, conditions, forms, notes)

    def _notes_on_jumps(self, root: Expr) -> list[str]:
        """A search closes in on a jump past the target just as it does on a solution."""
        program = self.definitions.as_it_stands(self.inputs[0])
        jumps = (jump for expr in program.expressions() for jump in expr.atoms(*WITH_JUMPS))
        if not any(self.variable in self.definitions.symbols_in(jump.args[0]) for jump in jumps):
            return []
        if self.query.names:
            return [f"Where the formula jumps past the target, this is the {self.variable} of that jump."]
        place = sympy.Rational(evaluate(self.definitions.as_it_stands(root), {}, _DIGITS_OF_A_JUMP))

        def rise(share: Expr) -> Expr:
            points = ({self.variable.name: place + side * share * (abs(place) or 1)} for side in (-1, 1))
            below, above = (evaluate(program, point, 2 * _DIGITS_OF_A_JUMP) for point in points)
            return abs(above - below)

        # Across a jump, the rise does not shrink with the step.
        if 0 < rise(_BESIDE) < 2 * rise(_BESIDE**2):
            raise ModelError(
                f"{self._no_solution()}: it jumps past that at {self.variable} = {float(place):g}"
            )
        return []

    def _sign_before_the_root(self, scans: list[Scan]) -> tuple[int, list[str]]:
        """The sign of the excess below the solution, which must be the only one; and how that is known."""
        counts = [len(scan.brackets()) for scan in scans]
        if not self.query.names and not len(scans[0].values):
            raise TooLargeError(
                f"{self.equation} cannot be solved: its two sides differ by no more than rounding"
            )
        if not self.query.names and counts == [0]:
            raise ModelError(f"{self._no_solution()}, as far as {len(scans[0].values):,} sampled values show")
        if trend := self._proved_trend():
            return -trend, []
        sampled = [
            f"That there is only one solution was found by sampling {self.variable}, and is not proved."
        ]
        if len(trends := {scan.trend() for scan in scans if len(scan.values)}) == 1 and (
            trend := trends.pop()
        ):
            return -trend, sampled
        if set(counts) == {1} and not self.target.free_symbols:
            return (1 if scans[0].values[0] > 0 else -1), sampled
        if not self.query.names:
            places = listing(f"{(a + b) / 2:.2g}" for a, b in scans[0].brackets())
            raise ModelError(f"{self.equation} has solutions for {self.variable} near {places}; {_CHOOSE}")
        raise ModelError(
            f"{self.equation} may have several solutions for {self.variable}, since it both rises and falls; "
            f"give the other parameters numbers with subs, or {_CHOOSE}"
        )

    def _proved_trend(self) -> int | None:
        if (whole := self.definitions.written_out(self.inputs[0])) is None:
            return None
        with suppress(SymrelError):
            slope_of, field = (
                Differentiator(self.definitions, self.variable),
                RationalFunctions(most_terms=2_000),
            )
            slope = slope_of(whole)
            field.share_units([slope])
            sign = Signs(field, self._known, self.definitions).of(field.of(slope))
            return None if slope_of.met_corner else sign
        return None

    def value(self, translate: Translator) -> KernelValue:
        if self.closed_form is not None:
            return super().value(translate)
        low, high = (None if end.is_infinite else translate(end) for end in self._interval)

        def excess(x: KernelValue) -> KernelValue:
            return self._sign * self._excess.quantity.value(translate.where(self.variable, x))

        return falling_root(translate.builder, excess, low, high)

    def own_steps(self) -> Iterator[Step]:
        how = (
            "It has no closed form, and is found as a root"
            if self.closed_form is None
            else "Undo each operation in turn"
        )
        yield Step(f"Set {self.equation}, and solve for {self.variable}. {how}.")


def _each_once(conditions: Iterable[Condition]) -> list[Condition]:
    """n >= 1 and n - 1 >= 0 are one condition."""
    found: dict[object, Condition] = {}
    for condition in conditions:
        bounds = condition.range
        found.setdefault((frozenset(margins_of(condition)) or condition, bounds.whole), condition)
    return list(found.values())
