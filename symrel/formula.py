"""Formula: a derived result with its conditions, its steps and its means of verification."""

from __future__ import annotations

import importlib.util
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import Condition, Sampler, require
from symrel.algebra.evaluate import UndefinedError, evaluate, rounded
from symrel.algebra.names import parameter_order, t
from symrel.algebra.notation import Notation
from symrel.algebra.program import Program, Step
from symrel.algebra.special import Sweep
from symrel.errors import ModelError, TooLargeError, listing, unknown
from symrel.export.code import printer_for
from symrel.export.display import Steps, abridged_latex, abridged_text
from symrel.export.latex.layout import to_latex
from symrel.export.text import expression_text, program_text
from symrel.kernel.builder import Builder, KernelValue, schedule
from symrel.kernel.function import NumericFunction
from symrel.kernel.instructions import Kernel
from symrel.kernel.routine import Check, Routine
from symrel.kernel.translator import Translator
from symrel.model.query import Query
from symrel.settings import current_limits, limits
from symrel.syntax.values import ValueReader
from symrel.verify.verdict import Verdict

T = TypeVar("T")
_SMALL_SYSTEM = 8  # components; up to here the parameters are read off the formula itself


class Derivation(ABC):
    """How one quantity is derived. The constructor refuses a query for which it is not defined."""

    title: str  # the quantity in words
    label: str  # its symbol in plain text
    lhs: str  # and in LaTeX

    def __init__(self, query: Query) -> None:
        self.query = query

    @abstractmethod
    def conditions(self) -> Iterable[Condition]: ...

    @abstractmethod
    def program(self) -> Program:
        """The formula as a paper would print it."""

    @abstractmethod
    def value(self, translate: Translator) -> KernelValue:
        """The same quantity, arranged to keep its digits in floating point."""

    @abstractmethod
    def steps(self) -> Iterable[Step]:
        """What leads up to the result."""

    def notes(self) -> Iterable[str]:
        """Assumptions that are no inequality."""
        return ()

    def names(self) -> frozenset[str]:
        """The parameters that the result may depend on."""
        return self.query.names

    def require_written_form(self) -> None:  # noqa: B027
        """Raise TooLargeError if `program` only stands in for a closed form that is past the limit."""


class Formula:
    """A derived result. It never changes, is typeset in Jupyter, and is accepted by `sympy.sympify`.

    >>> f = sr.reliability(sr.k_of_n(2, "a", "b", "c").given("p"))
    >>> f
    3*p^2 - 2*p^3
    >>> float(f.subs(p=0.9))
    0.972
    """

    _derivation: Derivation
    _conditions: tuple[Condition, ...]

    def __init__(self, derivation: Derivation) -> None:
        conditions = require(derivation.conditions())
        self.__dict__.update(_derivation=derivation, _conditions=conditions, _limits=current_limits())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Formula cannot be changed; subs returns a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        return _derive_again, (type(self._derivation), self._query, self.__dict__["_limits"])

    def __eq__(self, other: object) -> bool:
        return self._query == other._query if isinstance(other, Formula) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._query)

    @property
    def _query(self) -> Query:
        return self._derivation.query

    @property
    def _notation(self) -> Notation:
        return self._query.notation

    def _limited(self, work: Callable[[], T]) -> T:
        """Work is put off until it is needed, but runs under the limits that held when it was asked for."""
        with limits(**vars(current_limits(self.__dict__["_limits"]))):
            return work()

    @property
    def _program(self) -> Program:
        key = f"_program for {current_limits(self.__dict__['_limits'])}"
        if key not in self.__dict__:
            self.__dict__[key] = self._limited(self._derivation.program)
        program: Program = self.__dict__[key]
        return program

    @cached_property
    def expr(self) -> Expr:
        """The formula as a plain SymPy expression; TooLargeError if it is too large to write out.

        >>> sr.mttf(sr.parallel("a", "b").given(sr.Exponential(rate="r"))).expr
        3/(2*r)
        """
        self._limited(self._derivation.require_written_form)
        written = self._limited(lambda: self._program.inline(current_limits().terms))
        return self._notation.restore(safe.plain(written))

    def _sympy_(self) -> Expr:
        return self.expr

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The names that the value depends on: t first, then in natural order.

        >>> sr.reliability(sr.series("x").given(sr.Weibull(scale="a", shape="b"))).parameters
        ('t', 'a', 'b')
        """
        query, names = self._query, self._derivation.names()
        if names and (not query.subject or len(query.system.components) <= _SMALL_SYSTEM):
            names = self._program.names
        time = () if query.time is None else query.time.free_symbols
        return parameter_order([*names, *(symbol.name for symbol in time)])

    def _conditions_on(self, names: Iterable[str]) -> list[Condition]:
        present = set(names)
        return [c for c in self._conditions if all(symbol.name in present for symbol in c.expr.free_symbols)]

    @cached_property
    def conditions(self) -> tuple[Expr | str, ...]:
        """What the formula assumes: SymPy relations, and sentences for what is no relation.

        >>> sr.mttf(sr.series("x").given(sr.Weibull(scale="a", shape="b"))).conditions
        (a > 0, b > 0)
        """
        relations = (r for condition in self._conditions_on(self.parameters) for r in condition.relations())
        own = (r.func(self._notation.restore(r.args[0]), r.args[1], evaluate=False) for r in relations)
        return *dict.fromkeys(own), *dict.fromkeys(self._derivation.notes())

    @cached_property
    def steps(self) -> Steps:
        """The derivation, step by step; `steps.latex()` typesets it as an appendix.

        >>> print(sr.reliability(sr.series("a", "b").given("p")).steps[-1].text)
        The result.
        """
        derivation = self._derivation
        result = Step("The result.", derivation.label, derivation.lhs, self._program)
        return Steps((*self._limited(lambda: list(derivation.steps())), result), self._notation.decimal)

    def subs(self, values: Mapping[Any, object] | None = None, /, **by_name: object) -> Formula:
        """The formula with numbers or formulas for some parameters, all replaced at once.

        >>> f = sr.reliability(sr.series("a").given(sr.Exponential(rate="lambda")))
        >>> f.subs({"lambda": 1e-3}, t="2*T")
        exp(-0.002*T)
        """
        if values is not None and not hasattr(values, "items"):
            raise ModelError("subs takes a mapping of names to values, or keywords")
        reader, new = ValueReader(self._notation), {}
        for key, value in [*(values.items() if values is not None else ()), *by_name.items()]:
            name = getattr(key, "name", key)
            if name not in self._query.names:
                raise ModelError(unknown("parameter", name, parameter_order(self._query.names)))
            if sympy.Symbol(name) in new:
                raise ModelError(f"the parameter {name!r} is given twice")
            new[sympy.Symbol(name)] = reader.read(value, f"the value of {name}")
        try:
            return self._limited(
                lambda: Formula(type(self._derivation)(self._query.substituted(new, reader.notation)))
            )
        except ModelError as error:
            raise ModelError(f"{self._blame(new)}{error}") from None

    def _blame(self, values: Mapping[Expr, Expr]) -> str:
        for condition in self._conditions:
            value = safe.substitute(condition.expr, values)
            if not value.free_symbols and not condition.holds(values):
                return f"{expression_text(condition.expr)}: "
        return ""

    def _require_values(self) -> None:
        if self._query.names and (needed := self._needed_names()):
            raise ModelError(
                f"the formula still has the parameters {listing(needed)}; give them values with subs()"
            )

    def _needed_names(self) -> tuple[str, ...]:
        """The parameters, without a t that is only formal, as in a constant hazard."""
        formal = (
            self.parameters == ("t",) and len(self._query.system.components) < 500 and not self._program.names
        )
        return () if formal else self.parameters

    def evalf(self, digits: int = 15) -> Expr:
        """The value as a SymPy Float with this many right digits.

        >>> sr.mttf(sr.series("x").given(sr.Weibull(scale=1, shape=2))).evalf(30)
        0.886226925452758013649083741671
        """
        if not isinstance(digits, int) or not 1 <= digits <= 10_000:
            raise ModelError(f"digits must be a whole number from 1 to 10,000, not {digits!r}")
        self._require_values()
        return rounded(self._program, self._stand_ins(()), digits)

    def __float__(self) -> float:
        self._require_values()
        with np.errstate(all="ignore"):
            value = float(self._kernel((), Builder()).run())
        return value if math.isfinite(value) else float(self.evalf(17))

    def _stand_ins(self, arguments: Iterable[str]) -> dict[str, Expr]:
        """Values for the parameters that cancel out of the result; any within the conditions will do."""
        idle = self._query.names - set(arguments)
        return Sampler(idle, self._conditions_on(idle)).point() if idle else {}

    def _kernel(self, arguments: Sequence[str], builder: Builder) -> Kernel:
        known = {sympy.Symbol(name): builder.input(index) for index, name in enumerate(arguments)}
        signed = (c for c in self._conditions if c.range.low is not None and c.range.low >= 0)
        builder.never_negative = frozenset([t, *(condition.expr for condition in signed)])
        constants = Translator(builder, {})
        known |= {sympy.Symbol(name): constants(x) for name, x in self._stand_ins(arguments).items()}
        return self._limited(lambda: builder.kernel(lambda k: self._derivation.value(Translator(k, known))))

    def _routine(self, order: Sequence[Any], builder: Builder) -> Routine:
        first = [getattr(name, "name", name) for name in order]
        for name in first:
            if name not in self._query.names:
                raise ModelError(unknown("parameter", name, self.parameters))
            if first.count(name) > 1:
                raise ModelError(f"the parameter {name!r} is listed twice")
        arguments = tuple(dict.fromkeys([*first, *self.parameters]))
        position = {name: index for index, name in enumerate(arguments)}
        checks = tuple(_check(condition, position) for condition in self._conditions_on(arguments))
        derivation = self._derivation
        return Routine(
            derivation.title, arguments, self._kernel(arguments, builder), checks, tuple(derivation.notes())
        )

    def _exact(self, point: Mapping[str, float]) -> float:
        values = {name: sympy.Rational(*value.as_integer_ratio()) for name, value in point.items()}
        try:
            return float(evaluate(self._program, self._stand_ins(values) | values, 17))
        except UndefinedError:
            return math.nan

    def lambdify(self, *order: Any, backend: str = "numpy") -> NumericFunction:
        """A function on numbers and arrays. Its arguments are those in `order`, then the other parameters.

        >>> f = sr.unreliability(sr.parallel("a", "b", "c").given(sr.Exponential(rate=1))).lambdify()
        >>> print(f"{f(t=1e-9):.9e}")
        9.999999985e-28
        """
        if backend not in ("numpy", "numba"):
            raise ModelError(unknown("backend", backend, ("numpy", "numba")))
        if backend == "numba" and importlib.util.find_spec("numba") is None:
            raise ModelError("the numba backend needs Numba: install symrel with the extra [fast]")
        names = order[0] if len(order) == 1 and isinstance(order[0], list | tuple) else order
        routine = self._routine(names, Builder(unrolled=4 if backend == "numba" else 150))
        return NumericFunction(routine, self._query.quantity, self._exact, backend)

    def code(self, language: str = "numpy", name: str | None = None, *, order: Sequence[Any] = ()) -> str:
        """Source text that needs no symrel: "numpy", "c", "octave" or "excel". `order` is as in `lambdify`.

        >>> print(sr.reliability(sr.series("a", "b")).code("c").splitlines()[-2])
            return p_a * p_b;
        """
        printer = printer_for(language)
        routine = self._routine(order, Builder(alone=True, snapping=printer.SNAPPING))
        if not routine.parameters:
            routine = replace(routine, kernel=schedule(Builder().number(float(self))))
        return printer(routine, self._query.quantity if name is None else name).source()

    def latex(self, lhs: str | None = None, width: float | str | None = None) -> str:
        r"""Math-mode text for an amsmath display, broken to fit `width`: points, or a length such as "8.5cm".

        >>> print(sr.reliability(sr.parallel("a", "b").given("p")).latex(lhs="R"))
        R = 2 p - p^{2}
        """
        if self._program.has(Sweep):
            raise TooLargeError(
                "this formula is too large to typeset; subs, float, lambdify and code still work"
            )
        return to_latex(self._program, self._notation.decimal, lhs, width)

    def verify(self) -> Verdict:
        """Hold the formula against the definitions of the structure, the laws and the quantity.

        >>> verdict = sr.reliability(sr.parse("a & (b | c)")).verify()
        >>> verdict.holds, verdict.method
        (True, 'proof')
        """
        from symrel.verify.verifier import verify

        return verify(_Delivered(self))

    def __str__(self) -> str:
        return program_text(self._program, self._notation.decimal)

    def __repr__(self) -> str:
        return abridged_text(self._shown(), self._notation.decimal)

    def _repr_latex_(self) -> str:
        return abridged_latex(self._shown(), self._notation.decimal, self._derivation.lhs)

    def _shown(self) -> Program:
        """The formula; or just its value where that is all there is to see."""
        large = self._query.subject and len(self._query.system.components) > 100 and not self._query.names
        return Program((), sympy.Float(float(self), 12)) if large else self._program


class _Delivered:
    """What the verifier may see of a formula: the results, and nothing of how they came about."""

    def __init__(self, formula: Formula) -> None:
        self._formula, self.query, self.conditions = formula, formula._query, formula._conditions

    @property
    def program(self) -> Program:
        return self._formula._program

    @cached_property
    def _function(self) -> Kernel:
        return self._formula._kernel(parameter_order(self.query.names), Builder())

    def number(self, point: Mapping[str, Expr]) -> float:
        with np.errstate(all="ignore"):
            return float(self._function.run(*(np.float64(point[name]) for name in parameter_order(point))))

    def asked_of(self, query: Query) -> _Delivered:
        return _Delivered(self._formula._limited(lambda: Formula(type(self._formula._derivation)(query))))


def _check(condition: Condition, position: Mapping[str, int]) -> Check:
    builder = Builder()
    inputs = {symbol: builder.input(position[symbol.name]) for symbol in condition.expr.free_symbols}
    kernel = schedule(Translator(builder, inputs)(condition.expr))
    subject = (
        condition.expr.name if condition.expr.is_Symbol else expression_text(condition.expr, decimal=True)
    )
    return Check(subject, condition.range, kernel)


def _derive_again(kind: type[Derivation], query: Query, bounds: Any) -> Formula:
    with limits(**vars(bounds)):
        return Formula(kind(query))
