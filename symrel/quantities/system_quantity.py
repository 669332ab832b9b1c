"""The base of all quantities of a system. One `definition` gives both the formula and the numbers."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, ClassVar, Self

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import NON_NEGATIVE, Condition, require
from symrel.algebra.exponentials import joined_product
from symrel.algebra.names import t
from symrel.algebra.program import Program, Step
from symrel.calculus.tidying import tidied_fraction
from symrel.domains.domain import Domain, Time, V
from symrel.domains.floats import FloatDomain
from symrel.domains.scaled import ScaledDomain
from symrel.domains.symbols import SymbolicDomain
from symrel.engine.modules import ModuleTree, tree_of
from symrel.engine.reduction import View, reduced
from symrel.errors import ModelError, TooLargeError
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.model.query import Query
from symrel.model.spare_modules import DynamicTree
from symrel.model.system import System
from symrel.quantities.explanation import opening_steps, steps_of_states
from symrel.quantities.requirements import Requirement, require_coherent, require_first_failure
from symrel.quantity import Quantity

_MOST_NESTED_INTEGRALS = 2


class SystemQuantity(Quantity):
    """A subclass gives its `definition`. It overrides `printed_form` or `stable_form` where it knows better.

    Attributes:
        requires: The checks that the system must pass.
        varies_with_time: Whether it is a function of t where the system has lifetimes.
        integrals: How many integrals its definition takes.
        defined_in_lockstep: Whether it has a value under a correlation of exactly 1.
        needs_far_tail: Whether it must keep its digits where R(t) underflows, as a ratio to R(t) must.
        view: What it asks of components that are repaired or tested, unless the query is of the long run.
        averages_tests: Whether its long run is a mean over the cycle of the tests.
        model: The system as the user gave it.
    """

    requires: ClassVar[tuple[Requirement, ...]] = ()
    varies_with_time: ClassVar[bool] = True
    integrals: ClassVar[int] = 0
    defined_in_lockstep: ClassVar[bool] = False
    needs_far_tail: ClassVar[bool] = False
    view: ClassVar[View] = View.FIRST_FAILURE
    averages_tests: ClassVar[bool] = False

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.model = query.system
        # A chain's formula can be 0/0 where two of its roots meet, or a share is 0.
        self.may_have_gaps |= self.model.has_states
        # A rate may cancel from a long-run value, which is then still another where that rate is 0.
        self.rests_on_cancelled_parameters |= query.steady
        if self.model.in_lockstep and self.defined_in_lockstep:
            require_coherent(self.model, "a correlation of 1")
        for requirement in self.requires:
            requirement(self.model, self.in_words)
        if self.view_asked.to_first_failure:
            require_first_failure(self.model, self.in_words)
        # A structure that is too large is refused now, and not when the formula is first used.
        tree_of(self.system.core)
        if query.steady:
            self._require_long_run()
        if self.nested_integrals() > _MOST_NESTED_INTEGRALS:
            raise TooLargeError(
                f"{self.in_words} would need more than two integrals inside one another; cold standby adds "
                "one for each unit after the first unless they are exponential, and a common load adds one"
            )

    @property
    def view_asked(self) -> View:
        return View.LONG_RUN if self.query.steady else self.view

    @cached_property
    def system(self) -> System:
        """The model as independent components, with no repair, spares or common causes left to think of."""
        return reduced(self.model, self.view_asked)

    def _require_long_run(self) -> None:
        if tested := [
            name for name, law in self.system.laws.items() if law.timed and not self.averages_tests
        ]:
            raise ModelError(
                f"{self.in_words} has no long-run value here, since {tested[0]!r} is tested at fixed times "
                "and never settles; pfd() gives the mean unavailability over the cycle of the tests"
            )
        if hidden := self.system.dependences:
            raise ModelError(f"symrel has no long-run values under {hidden[0].cause}")

    @classmethod
    def of(cls, system: object, **arguments: Any) -> Self:
        """The quantity of a user's system. The arguments are those of `Query.about`."""
        return cls(Query.about(cls.name, system, over_time=cls.varies_with_time, **arguments))

    @abstractmethod
    def definition(self, domain: Domain[V], time: Time) -> V:
        """The quantity in the operations of any domain."""

    def printed_form(self, symbols: SymbolicDomain, time: Expr) -> Expr:
        return self.definition(symbols, time)

    def stable_form(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        if self.needs_far_tail and ScaledDomain.suits(self.system):
            return self.definition(ScaledDomain(floats.translate), time).plain()
        return self.definition(floats, time)

    def program(self) -> Program:
        symbols = self.symbols()
        result = self.printed_form(symbols, self.time)
        if self.query.steady and not self.averages_tests:
            # What would cancel may lie in an abbreviation.
            written = symbols.program(result)
            result = tidied_fraction(result if written.definitions else written.result)
        # SymPy does not join powers whose exponents hold a symbolic n.
        return symbols.program(joined_product(result) if self.system.submodel else result)

    def value(self, translate: Translator) -> KernelValue:
        self.query.require_one_size("numeric code")
        return self.stable_form(FloatDomain(translate), translate(self.time))

    def symbols(self) -> SymbolicDomain:
        return SymbolicDomain(self.query.names, self.query.varying_names)

    @property
    def time(self) -> Expr:
        """The time that is asked about. Where nothing varies, any will do."""
        return sympy.S.Zero if self.query.time is None else self.query.time

    @property
    def tree(self) -> ModuleTree:
        """That of the system's core. `Domain.nesting` leads from there through any sub-models."""
        return tree_of(self.system.core)

    @property
    def relevant(self) -> tuple[str, ...]:
        """The components that the system depends on."""
        return self.tree.components

    @property
    def in_words(self) -> str:
        """The title, as it stands inside a sentence."""
        return self.title.lower()

    def nested_integrals(self) -> int:
        return self.integrals + self.system.integral_depth

    def names(self) -> frozenset[str]:
        return self.names_of(self.relevant)

    def names_of(self, components: Iterable[str]) -> frozenset[str]:
        """The parameters of these components, of the system as a whole, and of the quantity itself."""
        own = [*(condition.expr for condition in self.model.own_conditions()), *self.query.values]
        names = frozenset(symbol.name for expr in own for symbol in expr.free_symbols)
        return names.union(*(self.system.all_laws[name].names for name in components)) - {"t"}

    def conditions(self) -> Iterator[Condition]:
        # The laws are checked once for all the formulas of a table.
        key = "conditions", self.query.time, self.query.steady
        yield from self.model.recall(key, lambda: require(self._of_laws()))
        yield from self.model.conditions_of_gates()
        if self.model.submodel:
            yield from self.model.submodel.conditions()
        for dependence in self.model.dependences:
            if not (dependence.in_lockstep and self.defined_in_lockstep):
                yield from dependence.conditions_of_mean(self.in_words)

    def _of_laws(self) -> Iterator[Condition]:
        time = self.query.time
        if time is not None:
            yield Condition(time, NON_NEGATIVE, "the time")
        # The long run adds conditions of its own: that the means are finite.
        for law in (*self.model.distinct_laws, *(self.system.distinct_laws if self.query.steady else ())):
            for condition in law.conditions:
                if t not in condition.expr.free_symbols:
                    yield condition
                elif time is not None:
                    yield Condition(
                        safe.substitute(condition.expr, {t: time}), condition.range, condition.role
                    )

    @property
    def _laws_used(self) -> Iterable[Law]:
        """Those of the model, and those that stand for them in the formula."""
        return dict.fromkeys([*self.model.distinct_laws, *self.system.distinct_laws])

    def form_conditions(self) -> Iterator[Condition]:
        for law in self._laws_used:
            yield from law.form_conditions()
        yield from self.conditions_of_connection(self.system.distinct_laws)

    def conditions_of_connection(self, laws: Iterable[Law]) -> Iterator[Condition]:
        """Rates have form conditions of their own, but the factors of spares and common causes have none."""
        if names := {symbol.name for x in self.model.own_conditions() for symbol in x.expr.free_symbols}:
            yield from (condition for law in laws for condition in law.conditions_of_connection(names))

    def notes(self) -> Iterator[str]:
        yield from self.model.notes
        if self.model.dynamic_gates:
            yield from DynamicTree.of(self.model.core.structure).notes()
        yield from self.notes_of_laws()

    def notes_of_laws(self) -> Iterable[str]:
        return dict.fromkeys(note for law in self._laws_used for note in law.assumptions())

    def steps(self) -> Iterator[Step]:
        yield from self.opening_steps()
        yield from self.own_steps()

    def opening_steps(self) -> Iterator[Step]:
        yield from steps_of_states(self.model, self.view_asked)
        yield from opening_steps(
            self.system,
            self.relevant,
            self.query.names,
            self.view_asked if self.model.has_states else View.FIRST_FAILURE,
        )

    def own_steps(self) -> Iterable[Step]:
        """What follows once the structure, the laws and the dependences have been explained."""
        return ()

    def reliability_step(self) -> Step:
        symbols = self.symbols()
        works = symbols.program(symbols.probability(self.system, t))
        return Step("Together these give the reliability of the system.", "R(t)", "R(t)", works)
