"""Sums, products, ratios and powers of formulas."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.names import fresh_letter
from symrel.algebra.notation import Notation
from symrel.algebra.program import Program, Step
from symrel.calculus.rational import RationalFunctions
from symrel.calculus.signs import Signs
from symrel.calculus.tidying import tidied
from symrel.derivation import Derivation
from symrel.errors import ModelError, SymrelError
from symrel.kernel.builder import Builder, KernelValue
from symrel.kernel.translator import Translator
from symrel.kernel.written import ProgramTranslator, rounded
from symrel.operations.operation import Operation, Outcome
from symrel.operations.query import Operand, OperationQuery, names_in

# The error of an operand, in units of a sum's rounding. A probability is a sum of positive terms.
_ERROR_OF_A_PROBABILITY, _ERROR_OF_ANY_OTHER = 6, 60
_LONGEST_LABEL = 24
_MOST_TERMS_FOR_A_SIGN = 100
_LARGEST_HARMLESS_POWER = 8


@cache
def slot(position: int) -> Expr:
    """The symbol that stands for an operand. Its index is fixed, so that a pickle holds the same symbol."""
    return sympy.Dummy(f"operand_{position}", dummy_index=position + 1)


class Arithmetic(Operation):
    """Its one value is an expression in the slots of its operands. None of those is itself arithmetic."""

    name = "arithmetic"
    task = "combining formulas"

    @classmethod
    def of(
        cls, operator: Callable[..., Expr], sides: list[Derivation | Expr], notation: Notation
    ) -> Arithmetic:
        slots: dict[Operand, Expr] = {}

        def slot_of(operand: Operand) -> Expr:
            return slots.setdefault(operand, slot(len(slots)))

        def expression(side: Derivation | Expr) -> Expr:
            if not isinstance(side, Derivation):
                return side
            if not isinstance(inner := side.quantity, Arithmetic):
                return slot_of(Operand.of(side))
            moved = {slot(position): slot_of(x) for position, x in enumerate(inner.query.operands)}
            return safe.substitute(inner.expression, moved)

        values = (operator(*map(expression, sides)),)
        return cls(OperationQuery(cls.name, None, values=values, notation=notation, operands=tuple(slots)))

    @property
    def expression(self) -> Expr:
        return self.query.values[0]

    def work(self) -> Outcome:
        self._name_it()
        self._require_like_parts()
        parts = {slot(position): expr for position, expr in enumerate(self.inputs)}
        result = safe.substitute(self.expression, parts)
        if (whole := self.definitions.written_out(result)) is not None:
            result = tidied(whole)
        if result.has(sympy.zoo, sympy.nan) and not any(part.has(sympy.nan) for part in self.inputs):
            raise ModelError("the formula divides by zero")
        if result.has(sympy.I):
            raise ModelError("the result is not real")
        return Outcome(result, self.given, self.given_forms, list(self._assumptions(parts)))

    def _require_like_parts(self) -> None:
        """A name such as lambda_i must mean the same in all operands."""
        queries = [operand.query for operand in self.operands]
        if len({query.number_of_parts for query in queries if query.varying_names}) > 1:
            raise ModelError(
                "formulas of indexed() can be combined only if they have the same number of parts"
            )
        shared = names_in([self.expression]).union(*(query.names - query.varying_names for query in queries))
        if clash := shared & self.query.varying_names:
            raise ModelError(f"{min(clash)} varies with the part in one formula, and not in the other")

    def _assumptions(self, parts: Mapping[Expr, Expr]) -> Iterator[str]:
        """What the powers and divisions need, beyond what the conditions prove."""
        for power in sympy.ordered(self.expression.atoms(sympy.Pow)):
            value = safe.substitute(power.base, parts)
            is_root, exponent = not power.exp.is_Integer, safe.plain(power.exp)
            may_divide = not exponent.is_positive and not exponent.free_symbols
            if value.is_number or not (is_root or may_divide) or self._is_plainly_positive(value):
                continue
            base = self.text(power.base.xreplace(self._letters))
            if is_root:
                yield f"{base} must not be negative."
            if may_divide:
                yield f"{base} must not be 0."

    def _is_plainly_positive(self, expr: Expr) -> bool:
        if (whole := self.definitions.written_out(expr)) is None:
            return False
        with suppress(SymrelError):
            signs = Signs(RationalFunctions(most_terms=_MOST_TERMS_FOR_A_SIGN), self.given, self.definitions)
            ratio = signs.field.of(whole)
            return signs.of(ratio) == 1 and not list(signs.unless_zero(ratio))
        return False

    @cached_property
    def _letters(self) -> dict[Expr, Expr]:
        """What each operand is called: the letter of its quantity, with a number if another has that too."""
        taken = self.query.names | {"t"}
        found = [re.match(r"[A-Za-z]+(?![\w^])|[A-Z]", x.quantity.label) for x in self.operands]
        plain = [isinstance(x.quantity, Operation) and not x.quantity.is_approximate for x in self.operands]
        stems = ["f" if not match or own else match[0] for match, own in zip(found, plain, strict=True)]
        stems = [fresh_letter([stem, *"fgF"], taken) for stem in stems]
        counts, seen, letters = Counter(stems), Counter[str](), {}
        for position, stem in enumerate(stems):
            seen[stem] += 1
            letters[slot(position)] = sympy.Symbol(f"{stem}_{seen[stem]}" if counts[stem] > 1 else stem)
        return letters

    def _name_it(self) -> None:
        self.title = "A combination of formulas"
        self.is_approximate = any(operand.quantity.is_approximate for operand in self.operands)
        lettered = self.expression.xreplace(self._letters)
        if (
            len(self.operands) > _LONGEST_LABEL
            or len(self.text(lettered)) > _LONGEST_LABEL
            or lettered.is_number
        ):
            lettered = sympy.Symbol(fresh_letter("FGH", self.query.names | names_in(self._letters.values())))
        self.label, self.lhs = self.text(lettered), self.latex(lettered)

    @property
    def lhs_as_factor(self) -> str:
        return rf"\left({self.lhs}\right)" if len(self.label) > 1 else self.lhs

    def steps(self) -> Iterator[Step]:
        for operand, letter in zip(self.operands, self._letters.values(), strict=True):
            yield from self.steps_of(operand, self.text(letter), self.latex(letter))
        yield from self.own_steps()

    def own_steps(self) -> Iterator[Step]:
        lettered = self.expression.xreplace(self._letters)
        if self.text(lettered) == self.label:
            yield Step(
                f"Put {'these' if len(self.operands) > 1 else 'this'} into {self.label}, and simplify."
            )
        else:
            yield Step(
                "Combine them, and simplify.", self.label, self.lhs, self.definitions.program(lettered)
            )

    def value(self, translate: Translator) -> KernelValue:
        """From the operands' own numbers, unless the written form is plainly the better."""
        program = self.program()
        has_cancelled = any(set(operand.parameters) - program.names for operand in self.operands)
        # A cell has no room for each operand's pair, since it cannot name a value that it uses twice.
        prefers_written = (has_cancelled or translate.builder.for_spreadsheet) and not program.definitions
        if prefers_written or _is_short_fraction(program) or program.result.is_Rational:
            return super().value(translate)
        values = {symbol: translate(symbol) for symbol in map(sympy.Symbol, sorted(self.query.names))}
        complements: dict[Expr, Expr] = {}
        for position, operand in enumerate(self.operands):
            value, complement = operand.quantity.value(translate), operand.quantity.complement(translate)
            if self._only_multiplies:
                values[slot(position)] = value
            elif complement is None:
                values[slot(position)] = rounded(value, _ERROR_OF_ANY_OTHER)
            else:
                other = complements[slot(position)] = slot(position + len(self.operands))
                values[slot(position)] = rounded(value, _ERROR_OF_A_PROBABILITY)
                values[other] = rounded(complement, _ERROR_OF_A_PROBABILITY)
        return _AmongProbabilities(translate.builder, values, complements)(self.expression)

    @property
    def _only_multiplies(self) -> bool:
        """Whether the errors of the operands stay as small as they are."""
        for factor in sympy.Mul.make_args(self.expression):
            base, exponent = factor.as_base_exp()
            harmless = base.is_Symbol and exponent.is_Rational and abs(exponent) <= _LARGEST_HARMLESS_POWER
            if not harmless and any(symbol.is_Dummy for symbol in factor.free_symbols):
                return False
        return True


def _is_short_fraction(program: Program) -> bool:
    """Whether it is a ratio of polynomials in one parameter. One of a high degree would lose its digits."""
    result = program.result
    if len(program.names) != 1 or program.definitions or not result.is_rational_function():
        return False
    return all(abs(power.exp) <= _LARGEST_HARMLESS_POWER for power in result.atoms(sympy.Pow))


class _AmongProbabilities(ProgramTranslator):
    """Takes R_1 - R_2 as Q_2 - Q_1 where the reliabilities are near 1, since then the Q have the digits."""

    def __init__(
        self,
        builder: Builder,
        values: Mapping[Expr, KernelValue],
        complements: Mapping[Expr, Expr] | None = None,
    ) -> None:
        super().__init__(builder, values)
        self._complements = complements or {}

    def _sum(self, expr: Expr) -> KernelValue:
        own = {
            x: 1 - self._complements[x]
            for term in expr.args
            if (x := term.as_coeff_Mul()[1]) in self._complements
        }
        direct = super()._sum(expr)
        if not own:
            return direct
        other = sympy.Add(
            *(term.xreplace(own) if term.as_coeff_Mul()[1] in own else term for term in expr.args)
        )
        if not other.is_Add:
            return self(other)
        sizes = (self.builder.total(abs(self(term)) for term in total.args) for total in (other, expr))
        return self.builder.choose(*sizes, super()._sum(other), direct)  # type: ignore[call-arg]

    def _product(self, factors: list[Expr]) -> KernelValue:  # type: ignore[override]
        divisors = [x for x in factors if x.is_Pow and x.base.is_Dummy and x.exp.is_Rational and x.exp < 0]
        if not divisors:
            return super()._product(factors)
        above, below = [x for x in factors if x not in divisors], [1 / x for x in divisors]
        return self.builder.ratio(super()._product(above), self.builder.finite(super()._product(below)))
