"""The functions that build systems from components and other systems."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Sequence

import sympy

from symrel.algebra.notation import Notation
from symrel.errors import ModelError, TooLargeError
from symrel.laws.law import Law
from symrel.model.structure import Identical, Node, at_least
from symrel.model.system import LARGEST_LISTED_FAMILY, System
from symrel.syntax.values import ValueReader

NameOrSystem = str | System
MOST_UNITS = 1_000_000


def series(*parts: NameOrSystem) -> System:
    """Works when all its parts work.

    >>> sr.reliability(sr.series("a", "b"))
    p_a*p_b
    """
    return _combine("series", len(parts), parts)


def parallel(*parts: NameOrSystem) -> System:
    """Works when at least one of its parts works.

    >>> sr.reliability(sr.parallel("a", "b"))
    1 - (1 - p_a)*(1 - p_b)
    """
    return _combine("parallel", 1, parts)


def k_of_n(k: int, *parts: NameOrSystem) -> System:
    """Works when at least `k` of its parts work.

    >>> sr.reliability(sr.k_of_n(2, "a", "b", "c").given("p"))
    3*p^2 - 2*p^3
    """
    needed = whole_number(k, "k in k_of_n", 0)
    system = _combine("k_of_n", needed, parts)
    if needed > len(parts):
        raise ModelError(f"k_of_n needs {needed} working parts but has only {len(parts)}")
    return system


def units(name: str, count: int) -> tuple[str, ...]:
    """The names name_1 to name_count.

    >>> sr.units("blade", 3)
    ('blade_1', 'blade_2', 'blade_3')
    """
    return numbered(component_name(name), 1, whole_number(count, "the number of units", 1))


def numbered(name: str, first: int, last: int) -> tuple[str, ...]:
    if last - first >= MOST_UNITS:
        raise TooLargeError(
            f"{last - first + 1:,} units are past the limit of {MOST_UNITS:,}; use identical(n)"
        )
    return tuple(f"{name}_{i}" for i in range(first, last + 1))


def from_paths(paths: Iterable[Iterable[NameOrSystem]]) -> System:
    """Works when all the components of some path work. The paths need not be minimal.

    >>> sr.reliability(sr.from_paths([["a", "b"], ["a", "c"]]))
    p_a*(1 - (1 - p_b)*(1 - p_c))
    """
    return parallel(*(series(*path) for path in _sets(paths, "path")))


def from_cuts(cuts: Iterable[Iterable[NameOrSystem]]) -> System:
    """Fails when all the components of some cut have failed. The cuts need not be minimal.

    >>> sr.reliability(sr.from_cuts([["a"], ["b", "c"]]))
    p_a*(1 - (1 - p_b)*(1 - p_c))
    """
    return series(*(parallel(*cut) for cut in _sets(cuts, "cut")))


def identical(n: object, k: object = None) -> System:
    """`n` like components, of which `k` must work (all, if left out). Both may be symbols.

    >>> sr.reliability(sr.identical("n", k=1).given("p"))
    1 - (1 - p)^n
    """
    reader = ValueReader()
    size = reader.read(n, "n")
    needed = size if k is None else reader.read(k, "k")
    if "t" in {symbol.name for symbol in size.free_symbols | needed.free_symbols}:
        raise ModelError("n and k cannot depend on t, which is time")
    notation = Notation(reader.notation.symbols)
    return System(Identical(size, needed), notation=notation).checked().listed(LARGEST_LISTED_FAMILY)


def whole_number(value: object, role: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value % 1 != 0 or value < least:
        raise ModelError(f"{role} must be a whole number, {least} or more, not {value!r}")
    return int(value)  # type: ignore[call-overload, no-any-return]


def component_name(name: object) -> str:
    if isinstance(name, sympy.Symbol):
        name = name.name
    if not isinstance(name, str):
        hint = "; unpack a list with *" if isinstance(name, Iterable) else ""
        raise ModelError(f"a component is named by text, not by {type(name).__name__} {name!r:.60}{hint}")
    if not name.strip():
        raise ModelError("a component's name cannot be empty")
    return str(name)


def _sets(sets: object, kind: str) -> list[list[NameOrSystem]]:
    if isinstance(sets, str) or not isinstance(sets, Iterable):
        raise ModelError(f"the {kind}s must be a list of lists of names")
    found = []
    for number, members in enumerate(sets, 1):
        if isinstance(members, str) or not isinstance(members, Iterable):
            raise ModelError(f"{kind} {number} must be a list of names, not {members!r}")
        found.append(sorted(members, key=str) if isinstance(members, set | frozenset) else list(members))
        if not found[-1]:
            raise ModelError(f"{kind} {number} is empty")
    if not found:
        raise ModelError(f"the list of {kind}s is empty")
    return found


def _combine(builder: str, k: int, parts: Sequence[NameOrSystem]) -> System:
    if not parts:
        raise ModelError(f"{builder} needs at least one part")
    inputs: list[Node] = []
    laws: dict[str, Law] = {}
    lots: list[tuple[str, ...]] = []
    notes: dict[str, None] = {}
    notation = Notation()
    for part in parts:
        if not isinstance(part, System):
            inputs.append(component_name(part))
            continue
        if part.load is not None:
            raise ModelError("a common load acts on the whole system: combine the parts first, then apply it")
        if part.family:
            raise ModelError(
                "identical(n) with a symbolic or very large n cannot be a part of another system"
            )
        for name in laws.keys() & part.laws.keys():
            if laws[name] != part.laws[name]:
                raise ModelError(f"component {name!r} has two laws: {laws[name]} and {part.laws[name]}")
        inputs.append(part.structure)
        laws.update(part.laws.copy())  # type: ignore[attr-defined]
        lots = _joined(lots, part.lots)
        notes.update(dict.fromkeys(part.notes))
        notation |= part.notation
    return System(at_least(k, inputs), laws, tuple(lots), None, tuple(notes), notation)


def _joined(lots: list[tuple[str, ...]], added: Iterable[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Two lots that share a component share its group too."""
    for lot in added:
        touching = [other for other in lots if not set(lot).isdisjoint(other)]
        merged = tuple(dict.fromkeys(name for members in (*touching, lot) for name in members))
        lots = [other for other in lots if other not in touching] + [merged]
    return lots
