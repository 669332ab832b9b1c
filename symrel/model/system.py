"""A system: a structure, and what is known about each of its components."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeVar

import sympy
from sympy import Expr

from symrel import hooks
from symrel.algebra.conditions import Condition
from symrel.algebra.indexing import symbols_for_part, varies
from symrel.algebra.notation import Notation
from symrel.errors import ModelError, TooLargeError, unknown
from symrel.laws.formulas import Survival
from symrel.laws.law import Law
from symrel.laws.registry import as_law
from symrel.model import copies, standby
from symrel.model.common_causes import CauseGroup, CommonCauses, chosen_model
from symrel.model.common_load import CommonLoad
from symrel.model.crews import Pool, SharedRepair
from symrel.model.dependence import Dependence, Scenario
from symrel.model.describe import describe, describe_laws
from symrel.model.dynamic_checks import require_well_formed
from symrel.model.dynamic_gates import Order, dynamic_gates_in
from symrel.model.identical import Identical
from symrel.model.selective_assembly import SelectiveAssembly
from symrel.model.structure import (
    UNIT,
    DynamicGate,
    Family,
    Node,
    Standby,
    all_of,
    components_of,
    flatten,
    unflatten,
    with_values,
)
from symrel.model.submodel import Submodel
from symrel.syntax.values import ValueReader, whole_number

T = TypeVar("T")
LARGEST_WRITTEN_OUT = 200  # A sub-model of up to this many units is replaced by gates over named units.
MOST_NAMED_UNITS = 5_000  # It is so up to this many, for what cannot be had in any other way.
MOST_UNLIKE_PARTS = 20_000
_MOST_RECALLED = 16


@dataclass(frozen=True, eq=False, repr=False)
class System:
    """A structure with what is known of its components. Build one with `series`, `parse`, `load`, etc.

    A system never changes: each method returns a new one.

    >>> pumps = sr.parse("valve & (pump_a | pump_b)")
    >>> pumps.components
    ('valve', 'pump_a', 'pump_b')
    """

    structure: Node
    laws: Mapping[str, Law] = field(default_factory=dict)
    dependences: tuple[Dependence, ...] = ()
    notes: tuple[str, ...] = ()  # These are assumptions in words, which reach Formula.conditions.
    notation: Notation = field(default_factory=Notation)
    # This holds what was computed from the structure alone, and is shared by every system made from this one.
    memo: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.laws, MappingProxyType):
            object.__setattr__(self, "laws", MappingProxyType(self.laws))

    def remember(self, key: str, compute: Callable[[], T]) -> T:
        """The result of `compute`, which depends on the structure alone and so is computed once."""
        if key not in self.memo:
            self.memo[key] = compute()
        found: T = self.memo[key]
        return found

    def recall(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Like `remember`, for what depends on the laws too, and so is shared with no other system."""
        found: dict[Hashable, T] = self.__dict__.setdefault("_recalled", {})
        if key not in found:
            if len(found) >= _MOST_RECALLED:
                found.clear()
            found[key] = compute()
        return found[key]

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the components, in the order of their first appearance.

        >>> sr.parse("b & (a | b)").components
        ('b', 'a')
        """
        return self.remember("components", lambda: components_of(self.structure))

    def component(self, name: object) -> str:
        """The name itself, once it is known to be a component's."""
        known = self.remember("names", lambda: frozenset(self.components))
        if not isinstance(name, str) or name not in known:
            raise ModelError(unknown("component", name, self.components))
        return name

    @cached_property
    def all_laws(self) -> Mapping[str, Law]:
        """Each component's law; one that was given none has the reliability p_<name>, or p_i in `indexed`."""
        if self.unlike_parts:
            return {UNIT: self.laws.get(UNIT) or Survival(sympy.Symbol("p_i"))}
        return {name: self.laws.get(name) or Survival(sympy.Symbol(f"p_{name}")) for name in self.components}

    @cached_property
    def distinct_laws(self) -> tuple[Law, ...]:
        return tuple(dict.fromkeys(self.all_laws.values()))

    @cached_property
    def integral_depth(self) -> int:
        """How many integrals lie inside one another in its reliability."""
        of_laws = max((law.integral_depth for law in self.distinct_laws), default=0)
        return of_laws + sum(dependence.integrals for dependence in self.dependences)

    @cached_property
    def timed(self) -> bool:
        return any(law.timed for law in self.laws.values())

    @property
    def standbys(self) -> tuple[Standby, ...]:
        return self.remember("standbys", lambda: standby.standbys_in(self.structure))

    @property
    def dynamic_gates(self) -> tuple[DynamicGate, ...]:
        """The gates and rules that make it a dynamic fault tree."""
        return self.remember("dynamic gates", lambda: dynamic_gates_in(self.structure))

    @cached_property
    def in_standby(self) -> frozenset[str]:
        """The components that may have to wait as spares. Hot ones with a perfect switch never do."""
        return frozenset(name for x in self.standbys if not x.is_parallel for name in components_of(x))

    @property
    def pools(self) -> tuple[Pool, ...]:
        """The sets of components that share their crews."""
        return next((x.pools for x in self.dependences if isinstance(x, SharedRepair)), ())

    @property
    def cause_groups(self) -> tuple[CauseGroup, ...]:
        return next((x.groups for x in self.dependences if isinstance(x, CommonCauses)), ())

    @cached_property
    def has_states(self) -> bool:
        """Whether it has repair, tests, spares, common causes or dynamic gates, for `engine.reduction`."""
        tied = self.standbys or self.dynamic_gates or self.pools or self.cause_groups
        return bool(tied) or any(law.has_states for law in self.laws.values())

    @property
    def submodel(self) -> Submodel | None:
        """The sub-model that the system consists of. One cannot yet be a part of a larger structure."""
        return self.structure if isinstance(self.structure, Submodel) else None

    @cached_property
    def submodels(self) -> tuple[Submodel, ...]:
        """That sub-model and those inside it, from the inside out."""
        found, node = [], self.structure
        while isinstance(node, Submodel):
            found.append(node)
            node = node.part
        return tuple(reversed(found))

    @property
    def core(self) -> System:
        """One copy of the ordinary system inside the sub-models. An ordinary system is its own core."""
        return self._core_of_submodels if self.submodels else self

    @cached_property
    def _core_of_submodels(self) -> System:
        memo: dict[str, Any] = self.remember("core", dict)
        return replace(self, structure=self.submodels[0].part, laws=self.all_laws, memo=memo)

    @property
    def unlike_parts(self) -> Submodel | None:
        """The sub-model of `indexed`, if there is one. It is always the innermost."""
        return self.submodels[0] if self.submodels and not self.submodels[0].copies_are_alike else None

    @property
    def varying_names(self) -> frozenset[str]:
        """The parameters of its laws that have a value for each of those parts."""
        return frozenset(filter(varies, self.all_laws[UNIT].names) if self.unlike_parts else ())

    @property
    def causes_of_dependence(self) -> list[str]:
        """What ties its components together, in words; nothing if they are independent."""
        causes = [x.cause for x in self.dependences if x.binds(each_name_is_one_unit=not self.submodel)]
        causes += ["standby"] if self.standbys else []
        return [*causes, "dynamic gates"] if self.dynamic_gates else causes

    @property
    def in_lockstep(self) -> bool:
        return any(dependence.in_lockstep for dependence in self.dependences)

    @property
    def independent_in_each_scenario(self) -> bool:
        return not (self.in_lockstep or any(dependence.integrals for dependence in self.dependences))

    def scenarios(self) -> list[Scenario]:
        """Every combination of the hidden variables that change the laws; just one if there are none."""
        found = [Scenario((), self.all_laws)]
        for dependence in self.dependences:
            found = [
                Scenario(outer.shares + inner.shares, inner.laws)
                for outer in found
                for inner in dependence.scenarios(outer.laws)
            ]
        return found

    def given(self, what: object) -> System:
        """The system with laws for its components. They stay independent, even with the same law.

        Args:
            what: One law for all components, or a mapping of names to laws. A law may be law text, and a
                bare number or formula is a reliability.

        >>> sr.reliability(sr.series("a", "b").given("p").given({"b": 0.5}))
        0.5*p
        """
        if hasattr(what, "items"):
            new = {self.component(name): _law_of(name, value) for name, value in what.items()}
        else:
            new = dict.fromkeys(self.components, as_law(what))
        notation = self.notation
        for law in new.values():
            notation |= law.notation
        laws = {**self.laws, **new}
        dependences = tuple(left for x in self.dependences if (left := x.with_laws(new, laws)))
        # A table that was read from a file says what its reader passed over.
        read = getattr(what, "notes", ()) if isinstance(what, dict) else ()
        notes = tuple(dict.fromkeys([*self.notes, *read]))
        system = replace(self, laws=laws, dependences=dependences, notes=notes, notation=notation)
        return system.checked() if self.unlike_parts else system

    def symbolic(self) -> System:
        """The structure again, with nothing given.

        >>> sr.reliability(sr.series("a", "b").given(0.9).symbolic())
        p_a*p_b
        """
        return System(self.structure, memo=self.memo)

    def selective(self) -> System:
        """Selective assembly: components that were given the same mixture all come from one of its groups.

        >>> lot = sr.Mixture(["p_1", "p_2"], weights=["Delta"])
        >>> sr.reliability(sr.series("x", "y").given(lot).selective())
        Delta*p_1^2 + (1 - Delta)*p_2^2
        """
        in_order = {name: self.laws[name] for name in self.components if name in self.laws}
        lots = SelectiveAssembly(()).with_laws(in_order, self.laws)
        if lots is None:
            raise ModelError(
                "selective assembly needs components with a Mixture; call given(Mixture(...)) first"
            )
        return self.with_dependence(lots)

    def common_load(self, correlation: object) -> System:
        """All components bear one normal load. Each alone keeps its reliability.

        Args:
            correlation: That of any two components' safety margins, from 0 to 1.

        >>> round(float(sr.reliability(sr.series("a", "b").given(0.87).common_load(0.95))), 6)
        0.843343
        """
        reader = ValueReader(self.notation)
        load = CommonLoad(reader.read_constant(correlation, "the correlation"))
        return replace(self, notation=reader.notation).with_dependence(load)

    def crews(self, count: int) -> System:
        """All its repairable components share so many crews, first come first served.

        This replaces the crews of its parts. A system that is made a part of another keeps its crews.

        Args:
            count: How many repairs can go on at once.

        >>> unit = sr.Repairable(sr.Exponential(rate="lambda"), repair=sr.Exponential(rate="mu"))
        >>> sr.mttf(sr.parallel("a", "b", "c").given(unit).crews(1))
        (11*lambda^2 + 4*lambda*mu + mu^2)/(6*lambda^3)
        """
        pool = Pool(whole_number(count, "the number of crews", 1), self.components)
        return self.with_dependence(SharedRepair((pool,)))

    def common_cause(
        self,
        names: Iterable[str],
        *,
        beta: object = None,
        mgl: Iterable[object] | None = None,
        alpha: Iterable[object] | None = None,
        phi: Iterable[object] | None = None,
        staggered: bool = False,
        split: str = "rate",
    ) -> System:
        """Some like components may fail together. Each keeps its total rate, or probability, of failure.

        Args:
            names: The n members of the group.
            beta: The share of a member's failures that strike all.
            mgl: The n - 1 Greek letters: the chance that a failure of k members is one of more, from k = 1.
            alpha: The n alpha factors: the share of all events that strike 1, 2, ... members.
            phi: The n phi factors: the share of a member's failures that strike 1, 2, ... members.
            staggered: Whether the alpha factors are for staggered tests.
            split: "probability" splits the probability of failure of a life, as Open-PSA does, not its rate.

        >>> pair = sr.parallel("a", "b").given(sr.Exponential(rate="lambda"))
        >>> sr.mttf(pair.common_cause(["a", "b"], beta="beta"))
        (3 - 2*beta)/(lambda*(2 - beta))
        """
        if isinstance(names, str) or not isinstance(names, Iterable):
            raise ModelError(f"the members of a common cause must be a list of names, not {names!r}")
        if split not in ("rate", "probability"):
            raise ModelError(unknown("split", split, ("rate", "probability")))
        system, reader = self.written_out(MOST_NAMED_UNITS), ValueReader(self.notation)
        if system.submodel:
            raise ModelError(f"a common cause names its members, so {system.submodel.name}() needs numbers")
        model, given = chosen_model({"beta": beta, "mgl": mgl, "alpha": alpha, "phi": phi}, staggered)
        factors = tuple(reader.read_constant(factor, "a common-cause factor") for factor in given)
        members = tuple(map(system.component, sorted(names) if isinstance(names, set) else names))
        group = CauseGroup(members, model, factors, splits_probability=split == "probability")
        causes = CommonCauses((*system.cause_groups, group))
        return replace(system, notation=reader.notation).with_dependence(causes)

    def order(self, *names: str) -> System:
        """In a dynamic fault tree, those of these components that are due at once fail in this order.

        Args:
            names: Components that dependencies fail, or that may have failed from the start.

        >>> tree = sr.parse("pand(a, b) & fdep(power, a, b)").given(0.9)
        >>> sr.unreliability(tree.order("a", "b", "power")), sr.unreliability(tree.order("power", "b", "a"))
        (0.1, 0)
        """
        system = self.written_out(MOST_NAMED_UNITS)
        if not system.dynamic_gates:
            raise ModelError("an order of failures needs a dynamic fault tree, and this system is static")
        if system.submodel:
            raise ModelError(
                f"give the order to the part inside {system.submodel.name}(), before it is copied"
            )
        rule = Order(tuple(map(system.component, names)))
        return replace(system, structure=all_of([system.structure, rule]), memo={}).checked()

    def with_dependence(self, dependence: Dependence) -> System:
        """The system with this dependence, in place of any of its kind."""
        kept = self.without(type(dependence)).dependences
        return replace(self, dependences=tuple(sorted([*kept, dependence], key=lambda x: x.rank))).checked()

    def without(self, kind: type) -> System:
        """The system with no dependence of this kind."""
        return replace(self, dependences=tuple(x for x in self.dependences if not isinstance(x, kind)))

    def own_conditions(self) -> list[Condition]:
        """What the system assumes apart from its laws."""
        found = [condition for dependence in self.dependences for condition in dependence.conditions()]
        found += self.conditions_of_gates()
        return found + self.submodel.conditions() if self.submodel else found

    def conditions_of_gates(self) -> list[Condition]:
        of_dynamic = dict.fromkeys(
            condition for gate in self.dynamic_gates for condition in gate.conditions()
        )
        return [*standby.conditions_of(self.standbys), *of_dynamic]

    def checked(self) -> System:
        for condition in self.own_conditions():
            condition.check()
        standby.require_separate_units(self.standbys)
        if self.dynamic_gates:
            require_well_formed(self.core.structure)
        if self.varying_names and self.without(SelectiveAssembly).dependences != self.dependences:
            raise ModelError(
                "selective assembly takes all the parts from one lot, so their law cannot vary with the part"
            )
        return self

    @cached_property
    def names(self) -> frozenset[str]:
        """The names of all its parameters, without t."""
        own = (s.name for condition in self.own_conditions() for s in condition.expr.free_symbols)
        return frozenset(own).union(*(law.names for law in self.distinct_laws)) - {"t"}

    def substituted(self, values: Mapping[Expr, Expr]) -> System:
        """The system with values for its parameters. Lots stay apart even if their laws become equal.

        A sub-model stays one, though its size may now be a number.
        """
        values = {symbol: value for symbol, value in values.items() if symbol.name in self.names}
        if not values:
            return self
        new = {law: law.substituted(values) for law in self.distinct_laws}
        # Once the units of a sub-model have names, they must still share the reliability p_unit.
        given = self.all_laws if self.submodel else self.laws
        laws = {name: new[law] for name, law in self.all_laws.items() if name in given or new[law] != law}
        system = replace(self, laws=laws, dependences=tuple(x.substituted(values) for x in self.dependences))
        if self.submodel:
            system = replace(system, structure=self.submodel.substituted(values), memo={})
        if self.standbys or self.dynamic_gates:
            system = replace(system, structure=with_values(system.structure, values), memo={})
        return system.checked()

    def written_out(self, most: int) -> System:
        """The system with gates in place of its sub-models, where that takes at most `most` named units."""
        if self.unlike_parts:
            return self.with_numbered_parts().written_out(most) if self.unlike_parts.n.is_Integer else self
        if not (self.submodel and copies.has_numbers(self.submodel) and self.submodel.size <= most):
            return self
        structure, units = copies.written_out(self.submodel)
        laws = {unit: law for name, law in self.laws.items() for unit in units[name]}
        dependences = tuple(dependence.renamed(units) for dependence in self.dependences)
        return replace(self, structure=structure, laws=laws, dependences=dependences, memo={})

    def with_numbered_parts(self) -> System:
        """The unlike parts, whose n is a number, as unit_1 to unit_n with lambda_1 to lambda_n."""
        if (count := self.submodels[0].n) > MOST_UNLIKE_PARTS:
            raise TooLargeError(f"{int(count):,} unlike parts are past the limit of {MOST_UNLIKE_PARTS:,}")
        structure, units = copies.written_out(self.submodels[0])
        law = self.all_laws[UNIT]
        laws = {x: law.substituted(symbols_for_part(law.names, i)) for i, x in enumerate(units[UNIT], 1)}
        dependences = tuple(dependence.renamed(units) for dependence in self.dependences)
        return replace(self.with_innermost(structure), laws=laws, dependences=dependences)

    def with_innermost(self, structure: Node) -> System:
        """The system with this in place of its innermost sub-model."""
        for submodel in self.submodels[1:]:
            structure = submodel.around(structure)
        return replace(self, structure=structure, memo={})

    def _key(self) -> tuple[object, ...]:
        flat = self.remember("flat", lambda: flatten(self.structure))
        return flat, frozenset(self.laws.items()), self.dependences

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, System) and self._key() == other._key())

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        state = (dict(self.laws), self.dependences, self.notes, self.notation)
        return _unpickle, (flatten(self.structure), *state)

    def __repr__(self) -> str:
        given = [*describe_laws(self.laws, len(self.components)), *(x.summary() for x in self.dependences)]
        return "\n  ".join([f"System: {describe(self.structure)}", *given])

    def _repr_svg_(self) -> str | None:
        return hooks.inline_picture(self)


def _unpickle(rows: tuple[Any, ...], *state: Any) -> System:
    return System(unflatten(rows), *state)


def _restore(rows: tuple[Any, ...], laws: Any, lots: Any, load: Any, *state: Any) -> System:
    """Pickles of the first release call this, with the lots and the load as fields of their own."""
    rows = tuple(Identical(row.n, row.k) if isinstance(row, Family) else row for row in rows)
    dependences: list[Dependence] = [SelectiveAssembly(lots)] if lots else []
    if load is not None:
        dependences.append(CommonLoad(load))
    return _unpickle(rows, laws, tuple(dependences), *state)


def _law_of(name: str, value: object) -> Law:
    try:
        return as_law(value)
    except ModelError as error:
        raise ModelError(f"component {name!r}: {error}") from None


def as_system(value: object) -> System:
    if not isinstance(value, System):
        hint = "; use sr.parse(text) or sr.load(path)" if isinstance(value, str) else ""
        raise ModelError(f"expected a System, not {type(value).__name__}{hint}")
    return value
