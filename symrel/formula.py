"""Formula: a derived result with its conditions, its steps and its means of verification."""

from __future__ import annotations

import importlib.util
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import Condition, conditions_on
from symrel.algebra.indexing import with_lists_spread
from symrel.algebra.names import identifiers, parameter_order
from symrel.algebra.notation import Notation
from symrel.algebra.program import Program, Step
from symrel.algebra.special import Unwritten
from symrel.derivation import Derivation
from symrel.errors import ModelError, SymrelError, TooLargeError, listing, unknown
from symrel.export.code import printer_for
from symrel.export.display import Steps, abridged_latex, abridged_text, is_plain_number, with_value
from symrel.export.latex.layout import to_latex
from symrel.export.text import expression_text, program_text
from symrel.formula_algebra import FormulaAlgebra
from symrel.kernel.builder import Builder
from symrel.kernel.function import PYTHON_WORDS, NumericFunction
from symrel.kernel.graph import schedule
from symrel.model.function_of_lists import FunctionOfLists
from symrel.model.part_values import in_turn, names_single_parts
from symrel.model.query import Query
from symrel.quantity import Quantity
from symrel.settings import current_limits, limits
from symrel.sympy_manners import SympyManners
from symrel.syntax.values import ValueReader
from symrel.time_limit import within
from symrel.verify.verdict import Verdict

_MOST_DIGITS = 10_000
_SECONDS_FOR_A_SHOWN_VALUE = 10.0
_LARGEST_SHOWN_AS_A_FORMULA = 100  # A system of more components, all numbers, shows just its value.
_LARGEST_TRIED_FOR_T = 500  # Up to this many components, a formula is written out to see whether t cancels.
# Each backend, with the largest decision diagram that it gets as written-out arithmetic. A larger one becomes
# a loop over an array of nodes, which Numba runs quickly and NumPy does not.
_BACKENDS = {"numpy": 150, "numba": 4}


class Formula(FormulaAlgebra):
    """A derived result. It never changes, is typeset in Jupyter, and is accepted by `sympy.sympify`.

    >>> f = sr.reliability(sr.k_of_n(2, "a", "b", "c").given("p"))
    >>> f
    3*p^2 - 2*p^3
    >>> float(f.subs(p=0.9))
    0.972
    """

    _quantity: Quantity
    _derivation: Derivation

    def __init__(self, quantity: Quantity) -> None:
        # This goes round __setattr__, which refuses every change.
        self.__dict__.update(_quantity=quantity, _derivation=Derivation(quantity))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Formula cannot be changed; subs returns a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        return _derive_again, (type(self._quantity), self._query, self._derivation.limits)

    def __eq__(self, other: object) -> bool:
        return self._query == other._query if isinstance(other, Formula) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._query)

    def _made_of(self, make: Callable[[], Quantity], other_side: object = None) -> Any:
        with_sympy = any(isinstance(side, sympy.Basic | SympyManners) for side in (self, other_side))
        with self._derivation.under_its_limits():
            return _FormulaWithSympy(make()) if with_sympy else Formula(make())

    @property
    def _query(self) -> Query:
        return self._quantity.query

    @property
    def _notation(self) -> Notation:
        return self._query.notation

    @property
    def _program(self) -> Program:
        return self._derivation.program

    @property
    def _written_conditions(self) -> tuple[Condition, ...]:
        return self._derivation.written_conditions

    @cached_property
    def expr(self) -> Expr:
        """The formula as a plain SymPy expression; TooLargeError if it is too large to write out.

        >>> sr.mttf(sr.parallel("a", "b").given(sr.Exponential(rate="r"))).expr
        3/(2*r)
        """
        with self._derivation.under_its_limits():
            self._quantity.require_written_form()
            written = self._program.inline(current_limits().terms)
        return self._notation.restore(safe.plain(written))

    def _sympy_(self) -> Expr:
        return self.expr

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The names that the value depends on: t first, then in natural order.

        >>> sr.reliability(sr.series("x").given(sr.Weibull(scale="a", shape="b"))).parameters
        ('t', 'a', 'b')
        """
        return self._derivation.parameters

    @cached_property
    def conditions(self) -> tuple[Expr | str, ...]:
        """What the formula assumes: SymPy relations, and sentences for what is no relation.

        >>> sr.mttf(sr.series("x").given(sr.Weibull(scale="a", shape="b"))).conditions
        (a > 0, b > 0)
        """
        names = self._query.names if self._quantity.rests_on_cancelled_parameters else self.parameters
        relations = (r for c in conditions_on(names, self._written_conditions) for r in c.relations())
        own = (r.func(self._notation.restore(r.args[0]), r.args[1], evaluate=False) for r in relations)
        return *dict.fromkeys(own), *dict.fromkeys(self._quantity.notes())

    @cached_property
    def steps(self) -> Steps:
        """The derivation, step by step; `steps.latex()` typesets it as an appendix.

        >>> print(sr.reliability(sr.series("a", "b").given("p")).steps[-1].text)
        The result.
        """
        result = Step("The result.", self._quantity.label, self._quantity.lhs, self._program)
        with self._derivation.under_its_limits():
            return Steps((*self._quantity.steps(), result), self._notation.decimal)

    def subs(self, values: Mapping[Any, object] | None = None, /, **by_name: object) -> Formula:
        """The formula with numbers or formulas for some parameters, all replaced at once.

        Args:
            values: A mapping from names or symbols to values, for names such as lambda that are no keyword.
            by_name: More values, as keywords. A parameter such as lambda_i of `indexed` takes a list.

        >>> f = sr.reliability(sr.series("a").given(sr.Exponential(rate="lambda")))
        >>> f.subs({"lambda": 1e-3}, t="2*T")
        exp(-0.002*T)
        """
        if values is not None and not hasattr(values, "items"):
            raise ModelError("subs takes a mapping of names to values, or keywords")
        items = [*(values.items() if values is not None else ()), *by_name.items()]
        given = [(getattr(key, "name", key), value) for key, value in items]
        if names_single_parts(given, varying := self._query.varying_names):
            first, of_parts = in_turn(given, varying, self._query.number_of_parts)
            return self.subs(first).subs(of_parts)
        reader, new = ValueReader(self._notation), {}
        for name, value in with_lists_spread(given, self._query.names):
            if name not in self._query.names:
                raise ModelError(unknown("parameter", name, parameter_order(self._query.names)))
            if sympy.Symbol(name) in new:
                raise ModelError(f"the parameter {name!r} is given twice")
            new[sympy.Symbol(name)] = reader.read(value, f"the value of {name}")
        try:
            changed: Formula = self._made_of(
                lambda: type(self._quantity)(self._query.substituted(new, reader.notation))
            )
            return changed
        except ModelError as error:
            raise ModelError(f"{self._blame(new)}{error}") from None

    def _blame(self, values: Mapping[Expr, Expr]) -> str:
        """The start of a message, which names the expression whose condition these values break."""
        for condition in self._derivation.conditions:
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
        """The parameters that need a value. t needs none where it cancels, as in a constant hazard."""
        subject = self._query.subject
        if self.parameters == ("t",) and subject and len(subject.components) < _LARGEST_TRIED_FOR_T:
            return self.parameters if self._program.names else ()
        return self.parameters

    def evalf(self, digits: int = 15) -> Expr:
        """The value as a SymPy Float whose digits are all right.

        Args:
            digits: How many significant digits it has.

        >>> sr.mttf(sr.series("x").given(sr.Weibull(scale=1, shape=2))).evalf(30)
        0.886226925452758013649083741671
        """
        if not isinstance(digits, int) or not 1 <= digits <= _MOST_DIGITS:
            raise ModelError(f"digits must be a whole number from 1 to {_MOST_DIGITS:,}, not {digits!r}")
        self._require_values()
        return self._derivation.to_digits(digits)

    def __float__(self) -> float:
        self._require_values()
        return self._derivation.to_float()

    def _exact(self, point: Mapping[str, float]) -> float:
        """What a function of `lambdify` falls back on. Its pickle holds this method by name."""
        return self._derivation.exact(point)

    def lambdify(self, *order: Any, backend: str = "numpy") -> NumericFunction | FunctionOfLists:
        """A function on numbers and arrays.

        Args:
            order: The names of its first arguments. The other parameters follow.
            backend: "numpy", or "numba" for large arrays.

        >>> f = sr.unreliability(sr.parallel("a", "b", "c").given(sr.Exponential(rate=1))).lambdify()
        >>> print(f"{f(t=1e-9):.9e}")
        9.999999985e-28
        """
        if backend not in _BACKENDS:
            raise ModelError(unknown("backend", backend, _BACKENDS))
        if backend == "numba" and importlib.util.find_spec("numba") is None:
            raise ModelError("the numba backend needs Numba: install symrel with the extra [fast]")
        names = order[0] if len(order) == 1 and isinstance(order[0], list | tuple) else order
        if self._query.varying_names:
            return FunctionOfLists(self._query, names, partial(self._function_at_size, backend))
        routine = self._derivation.routine(names, Builder(unrolled=_BACKENDS[backend]))
        return NumericFunction(routine, self._query.quantity, self._exact, backend)

    def __call__(self, /, *values: Any, **by_name: Any) -> Any:
        """The value at numbers or arrays, as from `lambdify()`. It also takes a parameter that cancelled.

        >>> sr.reliability(sr.parallel("a", "b").given("p"))(p=[0.5, 0.9])
        array([0.75, 0.99])
        """
        words = identifiers(self._query.names, PYTHON_WORDS)
        given = (name for name, word in words.items() if name in by_name or word in by_name)
        idle = parameter_order(name for name in given if name not in self.parameters)
        if idle not in self._functions:
            self._functions[idle] = self.lambdify(*self.parameters, *idle) if idle else self.lambdify()
        return self._functions[idle](*values, **by_name)

    @cached_property
    def _functions(self) -> dict[tuple[str, ...], Callable[..., Any]]:
        return {}

    def _function_at_size(self, backend: str, sizes: Mapping[str, Any], order: Sequence[str]) -> Any:
        return self.subs(sizes).lambdify(*order, backend=backend)

    def code(self, language: str = "numpy", name: str | None = None, *, order: Sequence[Any] = ()) -> str:
        """Source text that needs no symrel.

        Args:
            language: "numpy", "c", "octave" or "excel".
            name: The name of the function; that of the quantity if left out.
            order: The names of its first arguments. The other parameters follow.

        >>> print(sr.reliability(sr.series("a", "b")).code("c").splitlines()[-2])
            return p_a * p_b;
        """
        printer = printer_for(language)
        self._query.require_one_size(f"{language} code")
        routine = self._derivation.routine(
            order, Builder(for_export=True, for_spreadsheet=printer.SPREADSHEET)
        )
        if not routine.parameters:
            routine = replace(routine, kernel=schedule(Builder().number(float(self))))
        return printer(routine, self._query.quantity if name is None else name).source()

    def latex(self, lhs: str | None = None, width: float | str | None = None) -> str:
        r"""Math-mode text for an amsmath display.

        Args:
            lhs: LaTeX for the left-hand side, if there is to be one.
            width: The column that the lines are broken to fit: points, or a length such as "8.5cm".

        >>> print(sr.reliability(sr.parallel("a", "b").given("p")).latex(lhs="R"))
        R = 2 p - p^{2}
        """
        if self._program.has(
            Unwritten
        ):  # It stands for a decision diagram or a chain that was too large to write out.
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
        return self._quantity.verify(self._derivation)

    def __str__(self) -> str:
        return program_text(self._program, self._notation.decimal)

    def __repr__(self) -> str:
        return with_value(abridged_text(self._shown(), self._notation.decimal), self._value_shown())

    def _repr_latex_(self) -> str:
        return abridged_latex(self._shown(), self._notation.decimal, self._quantity.lhs, self._value_shown())

    def _value_shown(self) -> Expr | None:
        """The value of a formula that has no parameters left; None if it has some, or is a plain number."""
        program = self._shown()
        if program.names or is_plain_number(program, self._notation.decimal):
            return None
        try:
            value = within(_SECONDS_FOR_A_SHOWN_VALUE, "the value", self.__float__)
            return sympy.Float(value) if 1e-300 < abs(value) < 1e300 else self.evalf()
        except SymrelError:  # The formula can still be shown. `float` gives the reason.
            return None

    def _shown(self) -> Program:
        """The formula; or just its value where that is all there is to see."""
        subject = self._query.subject
        if subject and len(subject.components) > _LARGEST_SHOWN_AS_A_FORMULA and not self._query.names:
            return Program((), sympy.Float(float(self), 12))
        return self._program


class _FormulaWithSympy(SympyManners, Formula):
    """The result of an operator with a SymPy expression on one side, and whatever is made of that."""


def _derive_again(kind: type[Quantity], query: Query, bounds: Any) -> Formula:
    with limits(**vars(bounds)):
        return Formula(kind(query))
