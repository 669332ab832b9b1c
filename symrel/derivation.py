"""Working a quantity out: its written form, its kernels and its exact values, each when first needed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from sympy import Expr

from symrel.algebra.conditions import POSITIVE, Condition, Point, Sampler, conditions_on, require
from symrel.algebra.constant import Constant
from symrel.algebra.evaluate import UndefinedError, evaluate, rounded
from symrel.algebra.names import parameter_order, t
from symrel.algebra.program import Program
from symrel.algebra.special import IfPositive
from symrel.errors import ModelError
from symrel.export.text import expression_text
from symrel.kernel.builder import Builder
from symrel.kernel.function import first_arguments
from symrel.kernel.graph import schedule
from symrel.kernel.guards import GuardWatcher
from symrel.kernel.instructions import Kernel
from symrel.kernel.routine import Check, Routine
from symrel.kernel.translator import Translator
from symrel.laws.formulas import FailsWith
from symrel.model.query import Query
from symrel.quantity import Quantity
from symrel.settings import current_limits, limits
from symrel.verify.problem import Problem

_SMALL_SYSTEM = 8  # Up to this many components, the parameters are read off the formula itself.
_FLOAT_DIGITS = 17


class Derivation:
    """The inside of a Formula. It is also what the verifier knows as `Delivered`.

    Attributes:
        conditions: The values of the parameters for which the quantity is defined.
        limits: Those that held when the quantity was asked for.
    """

    def __init__(self, quantity: Quantity) -> None:
        self.quantity, self.query, self.names = quantity, quantity.query, quantity.query.names
        self.conditions, self.limits = require(quantity.conditions()), current_limits()
        self._programs: dict[str, Program] = {}

    def under_its_limits(self) -> AbstractContextManager[Any]:
        """Work is put off until it is needed, but runs under the limits that held when it was asked for."""
        return limits(**vars(current_limits(self.limits)))

    def asked_of(self, query: Query) -> Derivation:
        with self.under_its_limits():
            return Derivation(type(self.quantity)(query))

    @property
    def program(self) -> Program:
        key = repr(current_limits(self.limits))
        if key not in self._programs:
            with self.under_its_limits():
                self._programs[key] = self.quantity.program()
        return self._programs[key]

    @cached_property
    def form_conditions(self) -> tuple[Condition, ...]:
        return require(self.quantity.form_conditions()) if self.names else ()

    @cached_property
    def written_conditions(self) -> tuple[Condition, ...]:
        """What the written formula assumes. Where it needs x > 0, that takes the place of x >= 0."""
        positive = {c.expr: c for c in self.form_conditions if c.range == POSITIVE}
        narrowed = (positive.get(c.expr, c) if c.range.is_non_negative else c for c in self.conditions)
        return tuple(dict.fromkeys([*narrowed, *self.form_conditions]))

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        query, names = self.query, self.quantity.names()
        small = not query.subject or len(query.system.components) <= _SMALL_SYSTEM
        if names and small and not query.varying_names:
            names = self.program.names
        time = () if query.time is None else query.time.free_symbols
        if query.subject and query.subject.dynamic_gates and not query.subject.timed:
            time = ()
        return parameter_order([*names, *(symbol.name for symbol in time)])

    def _stand_ins(self, arguments: Iterable[str]) -> Point:
        """Values for the parameters that cancel out of the result; any within the conditions will do."""
        idle = self.names - set(arguments)
        return Sampler(idle, conditions_on(idle, self.written_conditions)).point() if idle else {}

    def _kernel(self, builder: Builder, arguments: Sequence[str]) -> Kernel:
        signed = (c for c in self.conditions if c.range.low is not None and c.range.low >= 0)
        rests = (1 - c.expr for c in self.conditions if c.range.high == 1 and c.expr.is_Symbol)
        builder.never_negative = frozenset([t, *(condition.expr for condition in signed), *rests])
        known = {sympy.Symbol(name): builder.input(index) for index, name in enumerate(arguments)}
        constant = Translator(builder, {})
        known |= {sympy.Symbol(name): constant(value) for name, value in self._stand_ins(arguments).items()}
        with self.under_its_limits():
            return builder.kernel(lambda _: self.quantity.value(Translator(builder, known)))

    def routine(self, order: Sequence[Any], builder: Builder) -> Routine:
        """The kernel with the checks on its arguments, which are those in `order` and then the others."""
        first = first_arguments(order, self.names, self.parameters)
        arguments = tuple(dict.fromkeys([*first, *self.parameters]))
        position = {name: index for index, name in enumerate(arguments)}
        checks = tuple(_check(condition, position) for condition in conditions_on(arguments, self.conditions))
        kernel = self._kernel(builder, arguments)
        return Routine(self.quantity.title, arguments, kernel, checks, tuple(self.quantity.notes()))

    def to_digits(self, digits: int) -> Expr:
        return rounded(self.program, self._stand_ins(()), digits)

    def to_float(self) -> float:
        with np.errstate(all="ignore"):
            value = float(self._kernel(Builder(), ()).run())
        return value if math.isfinite(value) else float(self.to_digits(_FLOAT_DIGITS))

    def exact(self, arguments: Mapping[str, float]) -> float:
        """The value at a point where the kernel has lost its digits; NaN if there is none."""
        # Between two cases the last bit decides, so there 0.3 must be the 3/10 that it is everywhere else.
        as_typed = self.program.has(IfPositive, sympy.ceiling)
        point = {name: sympy.Rational(repr(x) if as_typed else x) for name, x in arguments.items()}
        point |= self._stand_ins(point)
        values = {sympy.Symbol(name): value for name, value in point.items()}
        try:
            if all(condition.holds(values) for condition in self.form_conditions):
                with suppress(*([UndefinedError] if self.quantity.may_have_gaps else [])):
                    return float(evaluate(self.program, point, _FLOAT_DIGITS))
            # The formula does not hold here, as at equal rates in a standby. A new one gives the limit.
            return self.asked_of(self.query.substituted(values)).to_float()
        except (UndefinedError, ModelError):
            return math.nan

    @cached_property
    def problem(self) -> Problem:
        query, system = self.query, self.query.subject
        arguments = query.components, query.values, query.count, query.time, query.every_unit, query.steady
        if system is None:
            return Problem(query.quantity, None, {}, (), *arguments)
        structure = system.submodel.record if system.submodel else system.structure
        laws = {name: law.record for name, law in system.all_laws.items()}
        return Problem(
            query.quantity, structure, laws, tuple(x.record for x in system.dependences), *arguments
        )

    @cached_property
    def _watched_kernel(self) -> tuple[Kernel, GuardWatcher]:
        watcher = GuardWatcher()
        return self._kernel(watcher, parameter_order(self.names)), watcher

    def number(self, point: Point) -> float | None:
        """The kernel's value at a point, or None if one of its guards leaves the point to the formula."""
        if not self.names:
            return self.to_float()
        kernel, watcher = self._watched_kernel
        arguments = [np.float64(point[name]) for name in parameter_order(self.names)]
        with np.errstate(all="ignore"):
            value = float(kernel.run(*arguments))
            return None if math.isnan(value) and watcher.may_decline(arguments) else value

    def with_values(self, point: Point) -> Derivation:
        return self.asked_of(self.query.substituted({sympy.Symbol(name): x for name, x in point.items()}))

    def with_risks(self, point: Point, risks: Mapping[str, Expr], increment: Expr) -> Derivation:
        query = self.query.substituted({sympy.Symbol(name): value for name, value in point.items()})
        # A sub-model that was written out has units that the verifier has not heard of.
        laws = {name: FailsWith(risks.get(name, increment)) for name in query.system.components}
        increments = (increment,) * len(query.values)
        return self.asked_of(replace(query, subject=query.system.given(laws), time=None, values=increments))


def _check(condition: Condition, position: Mapping[str, int]) -> Check:
    builder, expr = Builder(), condition.expr
    inputs = {symbol: builder.input(position[symbol.name]) for symbol in expr.free_symbols}
    if expr.has(Constant):  # Written out, it would fill pages.
        subject = condition.role
    else:
        subject = expr.name if expr.is_Symbol else expression_text(expr, decimal=True)
    return Check(subject, condition.range, schedule(Translator(builder, inputs)(expr)))
