"""The written domain: formulas in the form that a person would give them."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import sympy
from flint import fmpq
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.circuit import Circuit
from symrel.algebra.names import fresh_letter, t
from symrel.algebra.pair import Pair
from symrel.algebra.program import Program
from symrel.algebra.special import CircuitAtom, Held, Phi, Probit, Sweep
from symrel.derive.domain import Domain, Shift
from symrel.engine.diagram import Diagram
from symrel.engine.fold import Fold
from symrel.engine.modules import Module, ModuleTree
from symrel.engine.polynomials import Polynomial, Polynomials, monomials
from symrel.errors import TooLargeError
from symrel.laws.law import Law
from symrel.model.structure import Identical

# Sizes are in atoms.
_NAMED_IN_A_MODULE = 150
_NAMED_IN_A_DIAGRAM = 24
_WRITTEN_WHOLE = 700
_LARGEST_WRITTEN_CIRCUIT = 3_000
_EXACT_WORK = 600_000_000  # nodes times levels, for an exact fraction
_LONGEST_POLYNOMIAL = 64
_HIGHEST_DEGREE = 400
LIKE_PRODUCT = 12  # beyond this many, like components in series or parallel stay a power


class Written(Domain):
    """Large parts get names as they arise, so that nothing grows faster than the diagram."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.taken = {*taken, "t"}
        self.letter = fresh_letter("hgy", self.taken)
        self.definitions: dict[Expr, Expr] = {}
        self._shown: dict[Expr, Expr] = {}
        self._sizes: dict[Expr, int] = {}
        self._variables: dict[str, Expr] = {}
        self._inner = itertools.count(1)

    def program(self, result: Expr) -> Program:
        result = sympy.S(result)
        definitions = [(symbol, value) for value, symbol in self.definitions.items()]
        program = Program.pruned(definitions, result)
        if program.definitions and program.fits(_WRITTEN_WHOLE) and not program.has(Sweep):
            program = Program((), program.inline(_WRITTEN_WHOLE))
        elif program.definitions and program.definitions[-1][0] == result:
            program = Program(program.definitions[:-1], program.definitions[-1][1])
        return Program.pruned([*self._shown.items(), *program.definitions], program.result)

    def shown_as(self, name: str, expr: Expr) -> Expr:
        """A name that the formula keeps however short it is. `expr` may use parameters only."""
        stem = name.partition("_")[0]
        unusable = fresh_letter([stem], self.taken) != stem or not re.fullmatch(r"\w+", name, re.ASCII)
        if unusable or expr.is_Atom or not {symbol.name for symbol in expr.free_symbols} <= self.taken:
            return expr
        return sympy.Symbol(name) if self._shown.setdefault(sympy.Symbol(name), expr) == expr else expr

    def variable(self, choices: str) -> Expr:
        """A variable of integration or summation that is no parameter."""
        if choices not in self._variables:
            self._variables[choices] = sympy.Symbol(fresh_letter(choices, {*self.taken, self.letter}))
        return self._variables[choices]

    def fresh(self) -> Expr:
        stem, number = self.variable("sx").name, next(self._inner)
        return sympy.Symbol(stem if number == 1 else f"{stem}_{number}")

    def _named(self, expr: Expr) -> Expr:
        dummies = sorted(expr.atoms(sympy.Dummy), key=lambda dummy: dummy.dummy_index)
        return expr.xreplace({dummy: self.fresh() for dummy in dummies})

    def kept(self, expr: Expr, largest: int = _NAMED_IN_A_MODULE) -> Expr:
        if self._size(expr) <= largest:
            return expr
        if expr not in self.definitions:
            self.definitions[expr] = sympy.Symbol(f"{self.letter}_{len(self.definitions) + 1}")
        return self.definitions[expr]

    def _size(self, expr: Expr) -> int:
        if expr not in self._sizes:
            self._sizes[expr] = sum(map(self._size, expr.args)) or 1
        return self._sizes[expr]

    def number(self, value: int) -> Expr:
        return sympy.Integer(value)

    def value(self, expr: Expr, time: Any = None) -> Expr:
        return expr if time is None else safe.substitute(expr, {t: time})

    def product(self, values: Iterable[Expr]) -> Expr:
        return sympy.Mul(*values)

    def total(self, values: Iterable[Expr]) -> Expr:
        return sympy.Add(*values)

    def extreme(self, values: Sequence[Expr], largest: bool) -> Expr:
        numbers = [value for value in values if value.is_Rational]
        best = [(max if largest else min)(numbers)] if numbers else []
        if best == [int(largest)]:
            return best[0]
        kept = [
            x
            for x in dict.fromkeys([*best, *(v for v in values if not v.is_Rational)])
            if x != int(not largest)
        ]
        if len(kept) < 2:
            return kept[0] if kept else best[0]
        return self.kept((sympy.Max if largest else sympy.Min)(*kept, evaluate=False), _NAMED_IN_A_DIAGRAM)

    def life(self, law: Law, time: Any) -> Pair:
        return complete(self._named(law.survival(time)))

    def density(self, law: Law, time: Any) -> Expr:
        return self._named(law.density(time))

    def under_load(self, correlation: Expr, size: Expr, compute: Callable[[Shift], Expr]) -> Expr:
        z = self.variable("zZ")
        common, own = (sympy.sqrt(safe.hold(share)) for share in (correlation, 1 - correlation))

        def shift(pair: Pair) -> tuple[Pair, Expr]:
            if pair.works in (0, 1):
                return pair, sympy.S.One
            margin = Probit(pair.works)
            left = (margin - common * z) / own
            return complete(Phi(left)), sympy.exp((margin**2 - left**2) / Held(2)) / own

        inner = compute(shift)
        if inner.is_Rational:
            return inner
        return sympy.Integral(inner * sympy.exp(-(z**2) / Held(2)), (z, -sympy.oo, sympy.oo)) / sympy.sqrt(
            Held(2 * sympy.pi)
        )

    def family(self, family: Identical, unit: Pair, works: bool) -> Expr:
        n, k = family.n, family.k
        if k in (n, 1):
            power = safe.power(unit.works if k == n else unit.fails, n)
            return power if works == (k == n) else 1 - power
        j = self.variable("jlm")
        term = (
            safe.apply(sympy.binomial, [n, j]) * safe.hold(unit.works) ** j * safe.hold(unit.fails) ** (n - j)
        )
        return sympy.Sum(term, (j, k, n) if works else (j, 0, k - 1))

    def not_all(self, module: Module, inputs: Sequence[Pair]) -> Expr:
        return 1 - self.outcome(module, inputs, module.kind == "series")

    def pair(self, module: Module, inputs: Sequence[Pair]) -> Pair:
        if module.kind == "parallel":
            return complete(self.kept(self.outcome(module, inputs, False))).swapped()
        return complete(self.kept(self.outcome(module, inputs, True)))

    def system(self, tree: ModuleTree, component: Callable[[str], Pair], works: bool) -> Expr:
        plain_power = (
            len(tree.modules) == 1 and tree.top.kind != "general" and len(tree.components) > LIKE_PRODUCT
        )
        like = None if plain_power else self.like(tree, component, lambda fold, _: fold.outcome(works))
        return super().system(tree, component, works) if like is None else like

    def like(
        self, tree: ModuleTree, component: Callable[[str], Pair], compute: Compute, increment: Expr = 0
    ) -> Expr | None:
        """A quantity as a polynomial, if all components are alike."""
        pairs = set(map(component, tree.components))
        if len(pairs) != 1 or (pair := pairs.pop()).works.is_Rational:
            return None
        in_failure = _by_failure(pair)
        polynomial = like_polynomial(tree, compute, in_failure)
        if polynomial is None:
            return None
        by_order: dict[int, list[Expr]] = {}
        for (power, order), coefficient in monomials(polynomial):
            by_order.setdefault(order, []).append(
                _rational(coefficient) * safe.power(pair[in_failure], sympy.S(power))
            )
        return sympy.Add(*(sympy.Add(*terms) * increment**order for order, terms in by_order.items()))

    def expected(self, diagram: Diagram, inputs: Sequence[Pair], complement: bool = False) -> Expr:
        if not all(pair.works.is_Rational for pair in inputs) and len(diagram) <= _LARGEST_WRITTEN_CIRCUIT:
            for variables in dict.fromkeys([tuple(inputs), tuple(dict.fromkeys(inputs))]):
                if (found := _as_polynomial(diagram, inputs, variables, complement)) is not None:
                    return found
        return super().expected(diagram, inputs, complement)

    def sweep(self, circuit: Circuit, weights: Sequence[Expr], signed: bool = False) -> Expr:
        if (
            all(weight.is_Rational for weight in weights)
            and len(circuit) * len(circuit.layers) <= _EXACT_WORK
        ):
            exact = [fmpq(weight.p, weight.q) for weight in weights]
            return _rational(circuit.fold(exact, fmpq, lambda a, x, b, y: a * x + b * y))
        if len(circuit) > _LARGEST_WRITTEN_CIRCUIT:
            return Sweep(CircuitAtom(circuit), *weights)
        short = [self.kept(weight, _NAMED_IN_A_DIAGRAM) for weight in weights]
        return circuit.fold(
            short, self.number, lambda a, x, b, y: self.kept(a * x + b * y, _NAMED_IN_A_DIAGRAM)
        )


Compute = Callable[[Fold, Polynomial], Polynomial]  # from a fold, and the variable of an increment


def like_polynomial(tree: ModuleTree, compute: Compute, in_failure: bool = False) -> Polynomial | None:
    """A quantity of a system of like components, in their reliability (or unreliability) and an increment."""
    if len(tree.components) > _HIGHEST_DEGREE:
        return None
    algebra = Polynomials(2, 20_000)
    pair = algebra.complete(algebra.variables[0])
    try:
        return compute(
            Fold(algebra, tree, lambda _: pair.swapped() if in_failure else pair), algebra.variables[1]
        )
    except TooLargeError:
        return None


def complete(works: Expr) -> Pair:
    return Pair(works, 1 - works)


def _rational(number: Any) -> Expr:
    return sympy.Rational.from_coprime_ints(int(number.p), int(number.q))


def _by_failure(pair: Pair) -> bool:
    """Whether the user gave the probability of failure, which is then the natural variable."""
    return bool(
        pair.works.is_Add and 1 in pair.works.args and not pair.fails.is_Add and not pair.fails.has(sympy.Add)
    )


def _as_polynomial(
    diagram: Diagram, inputs: Sequence[Pair], variables: Sequence[Pair], complement: bool
) -> Expr | None:
    """A diagram's value as nested products where it factors, and a short polynomial where it does not."""
    if len(variables) > 64:
        return None
    algebra = Polynomials(len(variables), 1_500)
    pairs = [
        algebra.complete(x).swapped() if _by_failure(p) else algebra.complete(x)
        for x, p in zip(algebra.variables, variables, strict=False)
    ]
    if len(variables) < len(inputs):
        pairs = [pairs[variables.index(pair)] for pair in inputs]
    try:
        polynomial = algebra.expected(diagram, pairs, complement)
    except TooLargeError:
        return None
    values = [pair[_by_failure(pair)] for pair in variables]
    return _nested(polynomial, values) if len(variables) == len(inputs) else _expanded(polynomial, values)


def _nested(polynomial: Polynomial, values: Sequence[Expr]) -> Expr | None:
    """Independent parts in series are factors of R, and parts in parallel are factors of 1 - R."""
    for complement in (False, True) if len(polynomial) > 2 else ():
        content, factors = (1 - polynomial if complement else polynomial).factor()
        if len(factors) > 1:
            middle = [fmpq(1, 2)] * len(values)
            signs = [-1 if factor(*middle) < 0 else 1 for factor, _ in factors]
            parts = [_nested(sign * factor, values) for sign, (factor, _) in zip(signs, factors, strict=True)]
            if any(part is None for part in parts):
                return None
            product = sympy.Mul(_rational(content) * sympy.Mul(*signs), *parts)
            return 1 - product if complement else product
    return _expanded(polynomial, values)


def _expanded(polynomial: Polynomial, values: Sequence[Expr]) -> Expr | None:
    if len(polynomial) > _LONGEST_POLYNOMIAL * (3 if len(values) == 1 else 1):
        return None
    terms = monomials(polynomial)
    return sympy.Add(
        *(
            sympy.Mul(_rational(c), *(x**n for x, n in zip(values, powers, strict=True) if n))
            for powers, c in terms
        )
    )
