"""A system: a structure, and what is known about each of its components."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import COUNT, NON_NEGATIVE, PROBABILITY, Condition
from symrel.algebra.names import t
from symrel.algebra.notation import Notation, shown
from symrel.errors import ModelError, unknown
from symrel.laws.formulas import Survival
from symrel.laws.law import Law
from symrel.laws.mixture import Mixture
from symrel.laws.registry import as_law
from symrel.model.describe import describe
from symrel.model.structure import Identical, Node, at_least, bottom_up, flatten, unflatten
from symrel.syntax.values import ValueReader

T = TypeVar("T")
LARGEST_LISTED_FAMILY = 200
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
    lots: tuple[tuple[str, ...], ...] = ()  # the components of each lot come from one of its groups
    load: Expr | None = None  # the correlation of the safety margins
    notes: tuple[str, ...] = ()  # assumptions in words; they reach Formula.conditions
    notation: Notation = field(default_factory=Notation)
    # What was computed from the structure alone; shared by every system made from this one.
    memo: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.laws, MappingProxyType):
            object.__setattr__(self, "laws", MappingProxyType(self.laws))

    def remember(self, key: str, compute: Callable[[], Any]) -> Any:
        if key not in self.memo:
            self.memo[key] = compute()
        return self.memo[key]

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
        found: tuple[str, ...] = self.remember(
            "components", lambda: tuple(node for node in bottom_up(self.structure) if isinstance(node, str))
        )
        return found

    def component(self, name: object) -> str:
        """The name itself, once it is known to be a component's."""
        if not isinstance(name, str) or name not in self.remember(
            "names", lambda: frozenset(self.components)
        ):
            raise ModelError(unknown("component", name, self.components))
        return name

    @cached_property
    def all_laws(self) -> Mapping[str, Law]:
        """Each component's law; one that was given none has the reliability p_<name>."""
        return {name: self.laws.get(name) or Survival(sympy.Symbol(f"p_{name}")) for name in self.components}

    @cached_property
    def timed(self) -> bool:
        return any(law.timed for law in self.laws.values())

    @property
    def dependent(self) -> bool:
        return (
            self.load not in (None, 0)
            or any(len(lot) > 1 for lot in self.lots)
            or bool(self.lots and self.family)
        )

    @property
    def family(self) -> Identical | None:
        return self.structure if isinstance(self.structure, Identical) else None

    def given(self, what: object) -> System:
        """The system with one law for all components, or with a mapping of names to laws.

        A bare number or formula is a reliability. Components stay independent, even with the same law.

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
        lots = _regrouped(self.lots, new, laws) if self.lots else ()
        notes = tuple(dict.fromkeys([*self.notes, *getattr(what, "notes", ())]))
        return replace(self, laws=laws, lots=lots, notes=notes, notation=notation)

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
        lots = _regrouped(
            (), {name: self.laws[name] for name in self.components if name in self.laws}, self.laws
        )
        if not lots:
            raise ModelError(
                "selective assembly needs components with a Mixture; call given(Mixture(...)) first"
            )
        return replace(self, lots=lots)

    def common_load(self, correlation: object) -> System:
        """All components bear one normal load, so their safety margins have this correlation.

        >>> round(float(sr.reliability(sr.series("a", "b").given(0.87).common_load(0.95))), 6)
        0.843343
        """
        reader = ValueReader(self.notation)
        value = reader.read(correlation, "the correlation")
        if t in value.free_symbols:
            raise ModelError("the correlation cannot depend on t, which is time")
        return replace(self, load=value, notation=reader.notation).checked()

    def own_conditions(self) -> list[Condition]:
        """What the system assumes apart from its laws."""
        found = [] if self.load is None else [Condition(self.load, PROBABILITY, "the correlation")]
        if family := self.family:
            found += [Condition(family.n, COUNT, "n"), Condition(family.k, COUNT, "k")]
            found += [Condition(family.n - family.k, NON_NEGATIVE, "n - k")]
        return found

    def checked(self) -> System:
        for condition in self.own_conditions():
            condition.check()
        return self

    @cached_property
    def names(self) -> frozenset[str]:
        """The names of all its parameters, without t."""
        own = (s.name for condition in self.own_conditions() for s in condition.expr.free_symbols)
        return frozenset(own).union(*(law.names for law in self.all_laws.values())) - {"t"}

    def substituted(self, values: Mapping[Expr, Expr]) -> System:
        """The system with values for its parameters. Lots stay apart even if their laws become equal."""
        values = {symbol: value for symbol, value in values.items() if symbol.name in self.names}
        if not values:
            return self
        new = {law: law.substituted(values) for law in dict.fromkeys(self.all_laws.values())}
        laws = {name: new[law] for name, law in self.all_laws.items() if name in self.laws or new[law] != law}
        load = None if self.load is None else safe.substitute(self.load, values)
        system = replace(self, laws=laws, load=load)
        if family := self.family:
            n, k = (safe.substitute(size, values) for size in (family.n, family.k))
            return replace(system, structure=Identical(n, k), memo={}).checked().listed(LARGEST_LISTED_FAMILY)
        return system.checked()

    def listed(self, most: int) -> System:
        """A family of known size, at most `most`, with each unit named; any other system as it is."""
        family = self.family
        if not (family and family.n.is_Integer and family.k.is_Integer and family.n <= most):
            return self
        names = tuple(f"unit_{i}" for i in range(1, family.n + 1))
        laws = dict.fromkeys(names, self.laws["unit"]) if self.laws else {}
        lots = (names,) if self.lots else ()
        return replace(self, structure=at_least(int(family.k), names), laws=laws, lots=lots, memo={})

    def _key(self) -> tuple[object, ...]:
        flat = self.remember("flat", lambda: flatten(self.structure))
        return flat, frozenset(self.laws.items()), self.lots, self.load

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, System) and self._key() == other._key())

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        state = (dict(self.laws), self.lots, self.load, self.notes, self.notation)
        return _restore, (flatten(self.structure), *state)

    def __repr__(self) -> str:
        lines = [f"System: {describe(self.structure)}"]
        users: dict[Law, list[str]] = {}
        for name, law in self.laws.items():
            users.setdefault(law, []).append(name)
        for law, names in list(users.items())[:8]:
            who = (
                "each"
                if len(names) == len(self.components)
                else ", ".join(names[:4]) + ", ..." * (len(names) > 4)
            )
            lines.append(f"  {who}: {law.summary()}")
        lines += [f"  and {len(users) - 8} more laws"] * (len(users) > 8)
        lines += ["  assembled selectively"] * bool(self.lots)
        lines += [] if self.load is None else [f"  common load with correlation {shown(self.load)}"]
        return "\n".join(lines)

    def _repr_svg_(self) -> str | None:
        # Looked up by name: the model must not depend on the optional pictures.
        from importlib import import_module

        picture: str | None = import_module("symrel.plot").inline_svg(self)
        return picture


def _restore(rows: tuple[Any, ...], *state: Any) -> System:
    return System(unflatten(rows), *state)


def _law_of(name: str, value: object) -> Law:
    try:
        return as_law(value)
    except ModelError as error:
        raise ModelError(f"component {name!r}: {error}") from None


def _regrouped(
    lots: tuple[tuple[str, ...], ...], new: Mapping[str, Law], laws: Mapping[str, Law]
) -> tuple[tuple[str, ...], ...]:
    """The lots once some components have new laws: each joins a lot of its mixture, its own if it can."""
    pieces = [[name for name in lot if name not in new] for lot in lots]
    home = {name: index for index, lot in enumerate(lots) for name in lot}
    places: dict[tuple[int | None, Law], list[str]] = {}
    for index, piece in enumerate(pieces):
        if piece:
            places[index, laws[piece[0]]] = piece
            places.setdefault((None, laws[piece[0]]), piece)
    for name, law in new.items():
        if isinstance(law, Mixture):
            key = home.get(name), law
            if key not in places:
                places[key] = []
                pieces.append(places[key])
                places.setdefault((None, law), places[key])
            places[key].append(name)
    return tuple(tuple(piece) for piece in pieces if piece)


def as_system(value: object) -> System:
    if not isinstance(value, System):
        hint = "; use sr.parse(text) or sr.load(path)" if isinstance(value, str) else ""
        raise ModelError(f"expected a System, not {type(value).__name__}{hint}")
    return value
