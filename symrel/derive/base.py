"""What the derivations about a system share: their requirements, conditions and first steps."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import BELOW_ONE, NON_NEGATIVE, Condition, require
from symrel.algebra.evaluate import UndefinedError, number
from symrel.algebra.names import t
from symrel.algebra.notation import shown
from symrel.algebra.program import Program, Step
from symrel.derive.domain import probability
from symrel.derive.written import Written
from symrel.engine.modules import ModuleTree, tree_of
from symrel.errors import ModelError, TooLargeError, listing
from symrel.export.latex.names import name_latex
from symrel.formula import Derivation
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.formulas import FailsWith, Survival
from symrel.laws.glm import GLM
from symrel.laws.law import Law
from symrel.model.query import Query
from symrel.model.system import System, as_system
from symrel.syntax.values import ValueReader

_LARGEST_SHOWN = 200  # nodes
_MOST_LAWS_SHOWN = 8
MOST_LISTED_UNITS = 5_000


def ask(
    quantity: str, system: object, *, over_time: bool = True, reader: ValueReader | None = None, **parts: Any
) -> Query:
    """The query for a quantity of a system; it is a function of t if the system has lifetimes."""
    subject = as_system(system)
    notation = subject.notation | reader.notation if reader else subject.notation
    varies = subject.timed or any(t in value.free_symbols for value in parts.get("values", ()))
    return Query(quantity, subject, time=t if over_time and varies else None, notation=notation, **parts)


def listed(system: object, what: str) -> System:
    """The system with every component named."""
    subject = as_system(system).listed(MOST_LISTED_UNITS)
    if subject.family:
        raise ModelError(
            f"{what} needs numbers for the n and k of identical(), with n at most {MOST_LISTED_UNITS:,}"
        )
    return subject


def require_coherent(system: System, what: str) -> None:
    if not system.family and not tree_of(system).coherent:
        raise ModelError(
            f"{what} is defined only for coherent systems, and in this one a failure can restore service"
        )


def require_independent(system: System, what: str) -> None:
    if system.dependent:
        cause = "selective assembly" if system.load in (None, 0) else "a common load"
        raise ModelError(f"{what} assumes independent components, and has no single meaning under {cause}")


def require_lifetimes(system: System, what: str) -> None:
    if not system.timed:
        raise ModelError(
            f"{what} needs lifetimes, and no component has one; give a law such as Exponential(rate=...)"
        )
    for name, law in system.laws.items():
        if any(isinstance(part, GLM) for part in law.leaves()):
            raise ModelError(f"{what} is not defined with a repairable component such as {name!r}")
    for law in dict.fromkeys(part for whole in system.laws.values() for part in whole.leaves()):
        if isinstance(law, Survival | FailsWith) and law.names == {"t"}:
            _require_falling(law.reliability)
    require_coherent(system, what)


def _require_falling(works: Expr) -> None:
    before = sympy.S.One
    for time in (sympy.Rational(2) ** power for power in range(-40, 60)):
        try:
            value = number(safe.substitute(works, {t: safe.hold(time)}), 20)
        except UndefinedError:
            continue
        if not 0 <= value <= before * (1 + 1e-15):
            raise ModelError(
                f"{works} is no law of a life: it must fall from at most 1 and never below 0, but is "
                f"{sympy.Float(value, 4)} at t = {float(time):.4g}"
                + "; use max(0, ...) for a life that ends"
                * bool(value < 0)
            )
        before = value


class SystemDerivation(Derivation):
    """A quantity of a system."""

    integrals = 0  # that the quantity itself adds around the laws
    allows_lockstep = False  # whether it is derived for a correlation of exactly 1

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.system = query.system
        if not self.system.family:
            tree_of(self.system)
        if self.system.load == 1 and self.allows_lockstep:
            require_coherent(self.system, "a correlation of 1")
        nested = (law.integral_depth for law in self.laws if law.parts)
        depth = self.system.recall("integrals", lambda: max(nested, default=0))
        if depth + self.integrals + (self.system.load not in (None, 0, 1)) > 2:
            raise TooLargeError(
                f"{self.title.lower()} would need more than two integrals inside one another; cold standby "
                "adds one for each unit after the first unless they are exponential, "
                "and a common load adds one"
            )

    @property
    def tree(self) -> ModuleTree:
        return tree_of(self.system)

    @property
    def laws(self) -> list[Law]:
        return self.system.recall("laws", lambda: list(dict.fromkeys(self.system.all_laws.values())))

    @property
    def relevant(self) -> tuple[str, ...]:
        return self.system.components if self.system.family else self.tree.components

    def written(self) -> Written:
        return Written(self.query.names)

    def time(self, translate: Translator) -> KernelValue:
        return translate(sympy.S.Zero if self.query.time is None else self.query.time)

    def names(self) -> frozenset[str]:
        return self.names_of(self.relevant)

    def names_of(self, components: Iterable[str]) -> frozenset[str]:
        own = [*(condition.expr for condition in self.system.own_conditions()), *self.query.values]
        names = frozenset(symbol.name for expr in own for symbol in expr.free_symbols)
        return names.union(*(self.system.all_laws[name].names for name in components)) - {"t"}

    def _law_conditions(self) -> Iterator[Condition]:
        time = self.query.time
        if time is not None:
            yield Condition(time, NON_NEGATIVE, "the time")
        for law in self.laws:
            for condition in law.conditions:
                if t not in condition.expr.free_symbols:
                    yield condition
                elif time is not None:
                    yield Condition(
                        safe.substitute(condition.expr, {t: time}), condition.range, condition.role
                    )
            yield from law.form_conditions()

    def conditions(self) -> Iterator[Condition]:
        # Checked once for all the formulas of a table.
        yield from self.system.recall(
            ("conditions", self.query.time), lambda: require(self._law_conditions())
        )
        load = self.system.load
        yield from (
            condition
            for condition in self.system.own_conditions()
            if condition.expr is not load or condition.role != "the correlation"
        )
        if load is not None and not (load == 1 and self.allows_lockstep):
            yield Condition(load, BELOW_ONE, f"the correlation, for {self.title.lower()},")

    def notes(self) -> Iterator[str]:
        yield from self.system.notes

    def steps(self) -> Iterator[Step]:
        yield self._structure_step()
        yield from self._law_steps()
        if self.system.lots:
            lots = "; ".join(listing(lot, 6) for lot in self.system.lots)
            yield Step(
                f"Selective assembly takes the components of a lot ({lots}) from one group. "
                "Given the groups they "
                "are independent, so h is averaged over the groups, each weighted by its share."
            )
        if self.system.load is not None:
            yield Step(
                f"The safety margins are normal with correlation r = {shown(self.system.load)}. "
                "Given the standardised "
                "load z the components are independent, so h is averaged over z with these reliabilities.",
                "p_i(z) = Phi((probit(p_i) - sqrt(r)*z)/sqrt(1 - r))",
                r"p_i(z) = \Phi\left(\frac{\Phi^{-1}(p_i) - \sqrt{r}\,z}{\sqrt{1 - r}}\right)",
            )

    def _structure_step(self) -> Step:
        text = "The structure gives the system's reliability h from those of independent components."
        if not self.system.family and self.tree.size > _LARGEST_SHOWN:
            return Step(f"{text} It is held as decision diagrams of {self.tree.size:,} nodes in all.")
        bare = self.system.symbolic()
        written = Written(bare.names)
        return Step(text, "h", "h", written.program(probability(written, bare, None, True)))

    def _law_steps(self) -> Iterator[Step]:
        users: dict[Law, list[str]] = {}
        for name in self.relevant:
            if name in self.system.laws:
                users.setdefault(self.system.laws[name], []).append(name)
        for law, names in list(users.items())[:_MOST_LAWS_SHOWN]:
            label = f"p_{names[0]}" if len(names) == 1 else "p_i"
            works = self.written().life(law, t).works
            yield Step(
                f"The reliability of {listing(names, 6)}.", label, name_latex(label), Program((), works)
            )
        if len(users) > _MOST_LAWS_SHOWN:
            yield Step(f"Likewise for the other {len(users) - _MOST_LAWS_SHOWN} laws.")

    def reliability_step(self) -> Step:
        written = self.written()
        works = written.program(probability(written, self.system, t, True))
        return Step("Together these give the reliability of the system.", "R(t)", "R(t)", works)
