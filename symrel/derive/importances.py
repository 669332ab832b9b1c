"""How much each component matters, by nine measures."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra.names import t
from symrel.algebra.pair import Pair
from symrel.algebra.program import Program, Step
from symrel.derive import by_rule
from symrel.derive.base import (
    SystemDerivation,
    ask,
    listed,
    require_coherent,
    require_independent,
    require_lifetimes,
)
from symrel.derive.domain import Parts
from symrel.derive.gains import Derivative
from symrel.derive.numeric import Numeric
from symrel.derive.snapshot import snapshot
from symrel.derive.written import Written, like_polynomial
from symrel.engine.fold import Fold
from symrel.engine.minimal_sets import rest_of_a_cut
from symrel.engine.modules import Module
from symrel.engine.polynomials import monomials
from symrel.errors import ModelError, TooLargeError, unknown
from symrel.export.display import Table
from symrel.export.latex.names import literal
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator, integral_over_time
from symrel.laws.exponential import Exponential
from symrel.laws.gamma import Gamma
from symrel.laws.lognormal import Lognormal
from symrel.model.query import Query
from symrel.model.system import System
from symrel.settings import current_limits

_SMALL_SYSTEM = 10  # components
# Each measure's name in words, its superscript, and its definition in plain text and in LaTeX.
MEASURES = {
    "birnbaum": ("Birnbaum importance", "B", "dh/dp_i", r"\frac{\partial h}{\partial p_i}"),
    "structural": (
        "Structural importance",
        "S",
        "dh/dp_i at p = 1/2",
        r"\frac{\partial h}{\partial p_i}\Bigr|_{p = 1/2}",
    ),
    "improvement": ("Improvement potential", "IP", "h(1_i) - h", r"h(1_i) - h"),
    "criticality": (
        "Criticality importance",
        "C",
        "q_i * dh/dp_i / Q",
        r"\frac{q_i}{Q}\,\frac{\partial h}{\partial p_i}",
    ),
    "diagnosis": ("Diagnostic importance", "D", "q_i * Q(0_i) / Q", r"\frac{q_i\,Q(0_i)}{Q}"),
    "fussell_vesely": (
        "Fussell-Vesely importance",
        "FV",
        "P(a minimal cut that holds i has failed) / Q",
        r"\frac{\Pr(\text{a minimal cut with } i \text{ fails})}{Q}",
    ),
    "raw": ("Risk achievement worth", "RAW", "Q(0_i) / Q", r"\frac{Q(0_i)}{Q}"),
    "rrw": ("Risk reduction worth", "RRW", "Q / Q(1_i)", r"\frac{Q}{Q(1_i)}"),
    "barlow_proschan": (
        "Barlow-Proschan importance",
        "BP",
        "integral of f_i(t) * dh/dp_i over t > 0",
        r"\int_0^\infty f_i(t)\,\frac{\partial h}{\partial p_i}\,\mathrm{d}t",
    ),
}


def _quotient(above: Expr, below: Expr) -> Expr:
    """SymPy multiplies a number into a sum, which can hide that the sum cancels."""
    factors = [sympy.Mul.make_args(side) for side in (above, below)]
    upper, translate = ({factor.primitive()[1] for factor in side if factor.is_Add} for side in factors)
    shared, quotient = upper & translate, []
    for sign, side in zip((1, -1), factors, strict=True):
        for factor in side:
            content, rest = factor.primitive()
            quotient.append((content if rest in shared else factor) ** sign)
    return sympy.Mul(*quotient)


class Importance(Derivative):
    def __init__(self, query: Query) -> None:
        self.measure, (self.name,) = query.quantity, query.components
        self.title = MEASURES[self.measure][0]
        super().__init__(query)

    def symbols(self) -> tuple[str, str]:
        mark = MEASURES[self.measure][1]
        return f"I_{mark}({self.name})", rf"I^{{\mathrm{{{mark}}}}}_{{{literal(self.name)}}}"

    def names(self) -> frozenset[str]:
        return super().names() if self.measure == "birnbaum" else SystemDerivation.names(self)

    def fraction(self, domain: Written | Numeric, time: Any) -> tuple[Any, Any]:
        """The measure as a numerator and a denominator, which is None where there is none."""
        if self.measure in ("birnbaum", "structural"):
            return self.derivative(domain, time), None
        parts, one, zero = Parts(domain, self.system.all_laws, time), domain.number(1), domain.number(0)
        own = parts.pair(self.name).fails

        def risk(pair: Pair | None = None) -> Any:
            return domain.system(
                self.tree, lambda name: pair if pair and name == self.name else parts.pair(name), False
            )

        match self.measure:
            case "improvement":
                return own * self.derivative(domain, time), None
            case "criticality":
                return own * self.derivative(domain, time), risk()
            case "diagnosis":
                return own * risk(Pair(zero, one)), risk()
            case "raw":
                return risk(Pair(zero, one)), risk()
            case "rrw":
                return risk(), risk(Pair(one, zero))
        if self.name not in self.tree.places:
            return zero, None
        fold = Fold(domain, self.tree, parts.pair)
        return domain.product(
            [own, *(self._rest_of_a_cut(fold, *place) for place in self.tree.path(self.name))]
        ), risk()

    def _rest_of_a_cut(self, fold: Fold, module: Module, level: int) -> Any:
        inputs, rising = fold.inputs(module), (self.tree.polarity or {}).get(module) == 1
        if module.kind == "general":
            return fold.algebra.expected(rest_of_a_cut(self.tree, module, level), inputs)
        others = [pair[rising] for index, pair in enumerate(inputs) if index != level]
        return fold.algebra.product(others if (module.kind == "parallel") == rising else ())

    def program(self) -> Program:
        written = self.written()
        above, below = self.fraction(written, self.query.time)
        if below == 0:
            return Program((), self._over_zero(above == 0))
        return written.program(above if below is None else _quotient(above, below))

    def _over_zero(self, undefined: bool) -> Expr:
        if undefined or self.measure != "rrw":
            raise ModelError(f"{self.title} divides by the system's unreliability, which is 0")
        return sympy.oo

    def _shared_value(self) -> float | None:
        """In a large system of plain numbers, one backward pass serves every component."""
        time = self.query.time
        if self.query.names or len(self.system.components) <= _SMALL_SYSTEM or not self.tree.coherent:
            return None
        found = self.system.recall(("snapshot", time), lambda: snapshot(self.system, time))
        return found.measure(self.measure, self.name) if found else None

    def value(self, translate: Translator) -> KernelValue:
        if (shared := self._shared_value()) is not None:
            return translate.builder.number(shared)
        above, below = self.fraction(Numeric(translate), self.time(translate))
        if below is not None and below.is_exactly(0):
            self._over_zero(above.is_exactly(0))
            return translate.builder.number(math.inf)
        value: KernelValue = above if below is None else translate.builder.ratio(above, below)
        return value

    def steps(self) -> Iterator[Step]:
        yield from SystemDerivation.steps(self)
        _, _, text, tex = MEASURES[self.measure]
        words = (
            "Q is 1 - h and q is 1 - p; 1 or 0 in place of the component means that it works or has failed."
        )
        yield Step(
            f"{self.title} of i = {self.name}. {words}", f"{self.label} = {text}", f"{self.lhs} = {tex}"
        )


class BarlowProschan(Importance):
    """The probability that the component's failure is the one that fails the system."""

    integrals = 1

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        require_lifetimes(self.system, self.title)

    def names(self) -> frozenset[str]:
        return frozenset() if self.structural is not None else super().names()

    @cached_property
    def structural(self) -> Expr | None:
        """With one law for all, the integral over time is one over that law's reliability, from 0 to 1."""
        law, *others = self.laws
        if others or not (law.decay or isinstance(law, Gamma | Lognormal)):
            return None
        slope = like_polynomial(self.tree, lambda fold, _: fold.derivative([self.name]))
        return (
            None
            if slope is None
            else sum((sympy.Rational(int(c), n + 1) for (n, _), c in monomials(slope)), sympy.S.Zero)
        )

    def _closed(self) -> Expr | None:
        own = self.system.all_laws[self.name].decay
        try:
            slope = own and by_rule.expand(
                self.system, current_limits().terms // 10, lambda fold: fold.derivative([self.name])
            )
        except TooLargeError:
            return None
        if not own or not slope or not slope.shapes <= {own.shape} or any(m.power for m in slope.monomials):
            return None
        shares = (
            sympy.Mul(*m.front(), own.intensity, 1 / by_rule.intensity([(own, 1), *m.decays]))
            for m in slope.monomials
        )
        return sympy.Add(*shares)

    def program(self) -> Program:
        if (closed := self._closed() if self.structural is None else self.structural) is not None:
            return Program((), closed)
        written = self.written()
        integrand = written.density(self.system.all_laws[self.name], t) * self.derivative(written, t)
        return written.program(sympy.Integral(integrand, (t, 0, sympy.oo)) if integrand != 0 else integrand)

    def value(self, translate: Translator) -> KernelValue:
        if self.structural is not None:
            return translate(self.structural)
        k, domain, law = translate.builder, Numeric(translate), self.system.all_laws[self.name]
        sharpest = k.extreme("max", (other.sharpness(translate) for other in self.laws))
        panels = 32 + 2 * sharpest * math.sqrt(len(self.relevant))
        return integral_over_time(
            k, lambda time: domain.density(law, time) * self.derivative(domain, time), k.number(1), panels
        )


def importance(system: System, measure: str = "birnbaum") -> Table[str, Formula]:
    """A formula for each component; docs/quantities.md defines the measures.

    They are birnbaum, structural, improvement, criticality, diagnosis, fussell_vesely, raw, rrw and
    barlow_proschan.

    >>> sr.importance(sr.parse("a & (b | c)"), "structural")
    component  structural
    a          3/4
    b          1/4
    c          1/4
    """
    key = measure.lower().replace("-", "_") if isinstance(measure, str) else measure
    if not isinstance(key, str) or key not in MEASURES:
        raise ModelError(unknown("importance measure", measure, MEASURES))
    subject = listed(system, "an importance measure")
    if key == "structural":
        subject = subject.symbolic().given(sympy.S.Half)
    if key == "barlow_proschan" and not subject.laws:
        note = "No laws were given, so all components are taken to have one continuous law."
        subject = replace(subject.given(Exponential(rate=1)), notes=(*subject.notes, note))
    require_independent(subject, MEASURES[key][0])
    if key == "fussell_vesely":
        require_coherent(subject, MEASURES[key][0])
    kind = BarlowProschan if key == "barlow_proschan" else Importance
    query = ask(key, subject, over_time=kind is Importance)
    return Table(
        {name: Formula(kind(replace(query, components=(name,)))) for name in subject.components},
        ("component", key),
    )
