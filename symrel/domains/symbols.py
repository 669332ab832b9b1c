"""The domain of symbols: formulas in the form that a person would give them."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import sympy
from flint import fmpq
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.circuit import Circuit
from symrel.algebra.names import fresh_letter, t
from symrel.algebra.pair import Pair
from symrel.algebra.program import Program
from symrel.algebra.rewriting import quotient
from symrel.algebra.special import CircuitAtom, Sweep, Unwritten
from symrel.algebra.time_at import TimeAt
from symrel.domains import polynomial_forms as forms
from symrel.domains.domain import Domain
from symrel.engine.diagram import Diagram
from symrel.engine.modules import Module, ModuleTree
from symrel.engine.polynomials import monomials
from symrel.laws.law import Law
from symrel.laws.long_run import LongRun
from symrel.model.dependence import Dependence, Shift
from symrel.model.submodel import Response, Submodel
from symrel.model.system import System

# These three sizes count atoms: symbols and numbers.
_NAMED_IN_A_MODULE = 150
_NAMED_IN_A_DIAGRAM = 24
_WRITTEN_WHOLE = 700
_LARGEST_WRITTEN_CIRCUIT = 3_000
_MOST_EXACT_WORK = 600_000_000  # An exact fraction costs the circuit's nodes times its levels.
LONGEST_EXPANDED_POWER = 12  # More like components than this, in series or in parallel, stay a power.


class SymbolicDomain(Domain[Expr]):
    """Values are SymPy expressions. Large ones get names, so that nothing grows faster than the diagram.

    Args:
        parameters: The names that a variable or a definition may not take.
        varying: Those that differ from part to part in `indexed`, and so can stand in no definition.
    """

    def __init__(self, parameters: Iterable[str], varying: frozenset[str] = frozenset()) -> None:
        self._parameters, self._varying = frozenset(parameters), varying
        self._taken = self._parameters | {"t"}
        self._letter = fresh_letter("hgy", self._taken)
        self._abbreviations: dict[Expr, Expr] = {}
        self._always_named: dict[Expr, Expr] = {}
        self._defined: dict[Expr, Expr] = {}
        self._counts: Counter[str] = Counter()  # of the definitions with each letter
        self._variables: set[str] = set()
        self._sizes: dict[Expr, int] = {}
        self._inner_integrals = itertools.count(1)

    def program(self, result: Expr) -> Program:
        """The result with the definitions that it needs; as one expression if that is short."""
        result = sympy.S(result)
        program = Program.pruned([(symbol, value) for value, symbol in self._abbreviations.items()], result)
        if program.definitions and program.fits(_WRITTEN_WHOLE) and not program.has(Unwritten):
            program = Program((), program.inline(_WRITTEN_WHOLE))
        program = Program.pruned([*self._always_named.items(), *program.definitions], program.result)
        if program.definitions and program.definitions[-1][0] == program.result:
            return Program(program.definitions[:-1], program.definitions[-1][1])
        return program

    def named(self, name: str, expr: Expr) -> Expr:
        """A name that the formula keeps however short it is; or else `expr`, if that name will not do."""
        stem, symbol = name.partition("_")[0], sympy.Symbol(name)
        usable = fresh_letter([stem], self._taken) == stem and re.fullmatch(r"\w+", name, re.ASCII)
        if not usable or expr.is_Atom or not {x.name for x in expr.free_symbols} <= self._taken:
            return expr
        return symbol if self._always_named.setdefault(symbol, expr) == expr else expr

    def variable(self, letters: str) -> Expr:
        """A variable of integration or summation: the first of the letters that is no parameter."""
        letter = fresh_letter(letters, {*self._taken, self._letter, *self._counts})
        self._variables.add(letter)
        return sympy.Symbol(letter)

    def define(self, letters: str, expr: Expr) -> Expr:
        """A name that the formula keeps, such as s_1: the first of the letters that is free, and a number."""
        if any(symbol.name in self._varying for symbol in expr.free_symbols):
            return expr
        letter = fresh_letter(letters, {*self._taken, self._letter, *self._variables})
        if expr not in self._defined:
            self._counts[letter] += 1
            self._defined[expr] = sympy.Symbol(f"{letter}_{self._counts[letter]}")
            self._always_named[self._defined[expr]] = self._with_variables_named(expr)
        return self._defined[expr]

    def _with_variables_named(self, expr: Expr) -> Expr:
        """A law writes its own integrals over nameless variables. They become s, s_2, s_3 and so on."""
        names = {}
        for dummy in sorted(expr.atoms(sympy.Dummy), key=lambda dummy: dummy.dummy_index):
            stem, number = self.variable("sx").name, next(self._inner_integrals)
            names[dummy] = sympy.Symbol(stem if number == 1 else f"{stem}_{number}")
        return expr.xreplace(names)

    def _abbreviated(self, expr: Expr, largest: int) -> Expr:
        if self._size(expr) <= largest:
            return expr
        symbol = sympy.Symbol(f"{self._letter}_{len(self._abbreviations) + 1}")
        return self._abbreviations.setdefault(expr, symbol)

    def _size(self, expr: Expr) -> int:
        if expr not in self._sizes:
            self._sizes[expr] = sum(map(self._size, expr.args)) or 1
        return self._sizes[expr]

    def number(self, value: int) -> Expr:
        return sympy.Integer(value)

    def value(self, expr: Expr) -> Expr:
        return expr

    def product(self, values: Iterable[Expr]) -> Expr:
        return sympy.Mul(*values)

    def total(self, values: Iterable[Expr]) -> Expr:
        return sympy.Add(*values)

    def ratio(self, above: Expr, below: Expr) -> Expr:
        return quotient(above, below)

    def either(self, printed: Pair, stable: Pair) -> Pair:
        return printed

    def prefers_polynomial(self, cancels: bool) -> bool:
        return True

    def extreme(self, values: Sequence[Expr], largest: bool) -> Expr:
        """Among probabilities, 1 decides a maximum and 0 drops out of it; a minimum is the reverse."""
        pick, function, deciding, idle = (max, sympy.Max, 1, 0) if largest else (min, sympy.Min, 0, 1)
        best = pick((value for value in values if value.is_Rational), default=sympy.Integer(idle))
        others = dict.fromkeys(value for value in values if not value.is_Rational)
        if best == deciding or not others:
            return best
        candidates = [*others] if best == idle else [best, *others]
        if len(candidates) == 1:
            return candidates[0]
        return self._abbreviated(function(*candidates, evaluate=False), _NAMED_IN_A_DIAGRAM)

    def integral(self, f: Callable[[Expr], Expr], power: Expr = sympy.S.One) -> Expr:
        x = self.variable("xuv") if "t" in self._parameters else t
        integrand = x ** (power - 1) * f(x)
        return integrand if integrand == 0 else sympy.Integral(integrand, (x, 0, sympy.oo))

    def root(self, system: System, level: Expr) -> Expr:
        return TimeAt(sympy.Lambda(t, self.probability(system, t)), level)

    def pair_of(self, law: Law, time: Expr) -> Pair:
        if time is sympy.oo:
            return Pair.from_works(law.written_survival_at_infinity())
        pair = law.written_pair(time, self.define)
        if pair.works.has(sympy.Dummy):
            return Pair.from_works(self._with_variables_named(pair.works))
        return pair

    def density_of(self, law: Law, time: Expr) -> Expr:
        return self._with_variables_named(law.written_density(time, self.define))

    def frequency_of(self, law: LongRun) -> Expr:
        return law.written_frequency(self.define)

    def response_of(self, submodel: Submodel) -> Response[Expr]:
        return submodel.formulas(self.variable)

    def shortened(self, pair: Pair) -> Pair:
        return Pair(*(self._abbreviated(chance, _NAMED_IN_A_MODULE) for chance in pair))

    def mean_over(self, dependence: Dependence, units: Expr, compute: Callable[[Shift | None], Expr]) -> Expr:
        return dependence.mean(compute, self.variable)

    def not_all(self, module: Module, inputs: Sequence[Pair]) -> Expr:
        return 1 - self.outcome(module, inputs, module.kind == "series")

    def pair(self, module: Module, inputs: Sequence[Pair]) -> Pair:
        """The side that is a plain product gets the name, and the other is 1 minus it."""
        works = module.kind != "parallel"
        pair = Pair.from_works(self._abbreviated(self.outcome(module, inputs, works), _NAMED_IN_A_MODULE))
        return pair if works else pair.swapped()

    def outcome_of(self, tree: ModuleTree, component: Callable[[str], Pair], works: bool) -> Expr:
        one_gate = len(tree.modules) == 1 and tree.top.kind != "general"
        if not (one_gate and len(tree.components) > LONGEST_EXPANDED_POWER):
            polynomial = self.of_like_components(
                tree, component, lambda fold, _: fold.outcome(works), of_failure=not works
            )
            if polynomial is not None:
                return polynomial
        return super().outcome_of(tree, component, works)

    def of_like_components(
        self,
        tree: ModuleTree,
        component: Callable[[str], Pair],
        compute: forms.OfFold,
        increment: Expr = 0,
        of_failure: bool = False,
    ) -> Expr | None:
        """A polynomial in the one probability, ordered by the powers of an increment.

        A quantity `of_failure` is in the probability of failure where the law gives that a form of its own.
        """
        pairs = set(map(component, tree.components))
        if len(pairs) != 1 or (pair := pairs.pop()).works.is_Rational:
            return None
        in_failure = forms.given_by_failure(pair) or (of_failure and pair.fails != 1 - pair.works)
        polynomial = forms.like_polynomial(tree, compute, in_failure)
        if polynomial is None:
            return None
        by_order: dict[int, list[Expr]] = {}
        for (power, order), coefficient in monomials(polynomial):
            term = forms.as_rational(coefficient) * safe.power(pair.chance(not in_failure), sympy.S(power))
            by_order.setdefault(order, []).append(term)
        return sympy.Add(*(sympy.Add(*terms) * increment**order for order, terms in by_order.items()))

    def expected(self, diagram: Diagram, inputs: Sequence[Pair], complement: bool = False) -> Expr:
        found = None
        if not all(pair.works.is_Rational for pair in inputs) and len(diagram) <= _LARGEST_WRITTEN_CIRCUIT:
            found = forms.as_polynomial(diagram, inputs, complement, merged=False)
            if found is None and len(set(inputs)) < len(inputs):
                found = forms.as_polynomial(diagram, inputs, complement, merged=True)
        return super().expected(diagram, inputs, complement) if found is None else found

    def sweep(self, circuit: Circuit, weights: Sequence[Expr], signed: bool = False) -> Expr:
        if all(x.is_Rational for x in weights) and len(circuit) * len(circuit.layers) <= _MOST_EXACT_WORK:
            exact = [fmpq(weight.p, weight.q) for weight in weights]
            return forms.as_rational(circuit.fold(exact, fmpq, lambda a, x, b, y: a * x + b * y))
        if len(circuit) > _LARGEST_WRITTEN_CIRCUIT:
            return Sweep(CircuitAtom(circuit), *weights)
        short = [self._abbreviated(weight, _NAMED_IN_A_DIAGRAM) for weight in weights]
        return circuit.fold(
            short, self.number, lambda a, x, b, y: self._abbreviated(a * x + b * y, _NAMED_IN_A_DIAGRAM)
        )
