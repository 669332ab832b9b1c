"""The functions that build systems from components and other systems."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy
from sympy import Expr

from symrel.algebra.notation import Notation
from symrel.errors import ModelError, TooLargeError
from symrel.laws.law import Law
from symrel.model.dependence import Dependence
from symrel.model.identical import Identical
from symrel.model.indexed import Indexed
from symrel.model.structure import UNIT, Node, Standby, at_least, with_equal_gates_joined
from symrel.model.system import LARGEST_WRITTEN_OUT, System
from symrel.syntax.values import ValueReader, whole_number

NameOrSystem = str | System
MOST_UNITS = 1_000_000
UNNAMED_CHAIN = "chain"
_DEEPEST_NESTING = 5


def series(*parts: NameOrSystem) -> System:
    """Works when all its parts work.

    Args:
        parts: Names of components, or other systems. A name that appears twice is one component.

    >>> sr.reliability(sr.series("a", "b"))
    p_a*p_b
    """
    return combined("series", len(parts), parts)


def parallel(*parts: NameOrSystem) -> System:
    """Works when at least one of its parts works.

    Args:
        parts: Names of components, or other systems. A name that appears twice is one component.

    >>> sr.reliability(sr.parallel("a", "b"))
    1 - (1 - p_a)*(1 - p_b)
    """
    return combined("parallel", 1, parts)


def k_of_n(k: int, *parts: NameOrSystem) -> System:
    """Works when at least `k` of its parts work.

    Args:
        k: How many must work.
        parts: Names of components, or other systems. A name that appears twice is one component.

    >>> sr.reliability(sr.k_of_n(2, "a", "b", "c").given("p"))
    3*p^2 - 2*p^3
    """
    needed = whole_number(k, "k in k_of_n", 0)
    system = combined("k_of_n", needed, parts)
    if needed > len(parts):
        raise ModelError(f"k_of_n needs {needed} working parts but has only {len(parts)}")
    return system


def standby(*parts: NameOrSystem, dormancy: object = 0, switch: object = 1) -> System:
    """The first part runs, and the others wait to take over, in their order.

    Args:
        parts: Names of components, or systems that wait and run as a whole.
        dormancy: The factor on the failure rate of a part that waits: 0 is cold, and 1 is hot.
        switch: The chance that each switch-over succeeds. If one does not, the standby has failed.

    >>> sr.mttf(sr.standby("main", "spare", switch="c").given(sr.Exponential(rate="lambda")))
    (1 + c)/lambda
    """
    system, reader = combined("standby", 1, parts), ValueReader()
    values = reader.read_constant(dormancy, "the dormancy"), reader.read_constant(switch, "the switch")
    group = Standby(1, len(parts), system.structure.inputs, *values)  # type: ignore[union-attr]
    return replace(system, structure=group, notation=system.notation | reader.notation, memo={}).checked()


def units(name: str, count: int) -> tuple[str, ...]:
    """The names name_1 to name_count.

    Args:
        name: The stem of the names.
        count: How many there are.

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

    Args:
        paths: Lists of names or systems.

    >>> sr.reliability(sr.from_paths([["a", "b"], ["a", "c"]]))
    p_a*(1 - (1 - p_b)*(1 - p_c))
    """
    return parallel(*(series(*path) for path in _sets(paths, "path")))


def from_cuts(cuts: Iterable[Iterable[NameOrSystem]]) -> System:
    """Fails when all the components of some cut have failed. The cuts need not be minimal.

    Args:
        cuts: Lists of names or systems.

    >>> sr.reliability(sr.from_cuts([["a"], ["b", "c"]]))
    p_a*(1 - (1 - p_b)*(1 - p_c))
    """
    return series(*(parallel(*cut) for cut in _sets(cuts, "cut")))


def identical(n: object, k: object = None, *, of: NameOrSystem | None = None) -> System:
    """Like parts, of which some must work.

    Args:
        n: How many there are: a number or a symbol.
        k: How many must work: a number or a symbol. Left out, all must.
        of: What each part is: a system, which is copied with its laws, or a name. Left out, it is `unit`.

    >>> sr.reliability(sr.identical("n", k=1).given("p"))
    1 - (1 - p)^n
    >>> sr.reliability(sr.identical("m", k=1, of=sr.identical("n")).given("p"))
    1 - (1 - p^n)^m
    """
    size, needed, notation = _read_sizes(n, k)
    part = of if isinstance(of, System) else System(UNIT if of is None else component_name(of))
    if part.dependences:
        raise ModelError(
            f"{part.dependences[0].cause} could bind each copy by itself or all of them together; "
            "leave it out of the part, and apply it to the whole system"
        )
    if len(part.submodels) >= _DEEPEST_NESTING:
        raise TooLargeError(f"identical() with symbolic sizes nests {_DEEPEST_NESTING} deep at most")
    structure = Identical(size, needed, part.structure)
    system = replace(part, structure=structure, notation=part.notation | notation, memo={}).checked()
    # Unlike parts get their names only once their law is known, since lambda_i is numbered with them.
    return system if system.unlike_parts else system.written_out(LARGEST_WRITTEN_OUT)


def indexed(n: object, k: object = None) -> System:
    """Unlike parts in series or in parallel. A parameter whose name ends in `_i` varies with the part.

    Args:
        n: How many there are: a number or a symbol.
        k: 1 for parts in parallel. Left out, they are in series.

    >>> sr.mttf(sr.indexed("n").given(sr.Exponential(rate="lambda_i")))
    1/Sum(lambda_i, (i, 1, n))
    """
    size, needed, notation = _read_sizes(n, k)
    if needed not in (size, 1):
        raise ModelError(
            f"indexed takes k = 1 (parallel) or k = n (series), not k = {needed}: a vote among unlike parts "
            "is a sum over subsets, and no product. Use identical(n, k) for like parts, or k_of_n with names"
        )
    return System(Indexed(size, needed), notation=notation).checked()


def _read_sizes(n: object, k: object) -> tuple[Expr, Expr, Notation]:
    reader = ValueReader()
    size = reader.read_constant(n, "n")
    needed = size if k is None else reader.read_constant(k, "k")
    return size, needed, Notation(reader.notation.symbols)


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


def combined(builder: str, k: int, parts: Sequence[NameOrSystem]) -> System:
    """At least k of the parts, with all that is known of them. `builder` is for messages."""
    if not parts:
        raise ModelError(f"{builder} needs at least one part")
    inputs: list[Node] = []
    laws: dict[str, Law] = {}
    dependences: dict[int, Dependence] = {}
    notes: dict[str, None] = {}
    notation, standbys = Notation(), list[Standby]()
    for part in parts:
        if not isinstance(part, System):
            inputs.append(component_name(part))
            continue
        part = _with_gates(part)
        for dependence in part.dependences:
            dependences[dependence.rank] = dependence.in_larger_system(dependences.get(dependence.rank))
        for name in laws.keys() & part.laws.keys():
            if laws[name] != part.laws[name]:
                raise ModelError(f"component {name!r} has two laws: {laws[name]} and {part.laws[name]}")
            if name == UNNAMED_CHAIN and laws[name] is not part.laws[name] and laws[name].name == "markov":
                raise ModelError(
                    f"two chains are both called {name!r}, and so would be one component; give each its "
                    "own name=, or use the same chain twice if one component is meant"
                )
        inputs.append(part.structure)
        laws.update(part.laws.copy())  # type: ignore[attr-defined]
        notes.update(dict.fromkeys(part.notes))
        notation |= part.notation
        standbys += part.standbys
    in_order = tuple(dependences[rank] for rank in sorted(dependences))
    if len(standbys) > 1 or any(isinstance(part, System) and part.dynamic_gates for part in parts):
        structure = with_equal_gates_joined(at_least(k, inputs))
        return System(structure, laws, in_order, tuple(notes), notation).checked()
    # Searching the whole structure for them at every level of a deep one would be slow.
    memo = {"standbys": tuple(standbys), "dynamic gates": ()}
    return System(at_least(k, inputs), laws, in_order, tuple(notes), notation, memo)


def _with_gates(part: System) -> System:
    """A system as it can stand among others, which a sub-model cannot."""
    if part.unlike_parts and not part.laws:
        raise ModelError("give indexed() its law before it becomes a part of another system")
    if part.unlike_parts:
        part = part.written_out(LARGEST_WRITTEN_OUT)
    if part.submodel:
        raise ModelError(
            f"{part.submodel.name}(n) with a symbolic or very large n cannot be a part of another system"
        )
    return part
