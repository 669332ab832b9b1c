"""The steps with which every derivation about a system opens: its structure, laws and dependences."""

from collections.abc import Iterable, Iterator

import sympy

from symrel.algebra.names import natural_key, t
from symrel.algebra.program import Program, Step
from symrel.domains.symbols import SymbolicDomain
from symrel.engine.modules import tree_of
from symrel.errors import listing
from symrel.export.latex.names import name_latex
from symrel.model.describe import MOST_LAWS_SHOWN, users_of_each_law
from symrel.model.system import System

MOST_NODES_SHOWN = 200


def opening_steps(system: System, components: Iterable[str], parameters: frozenset[str]) -> Iterator[Step]:
    yield _structure_step(system)
    users = users_of_each_law(system.laws, sorted(components, key=natural_key))
    for law, names in list(users.items())[:MOST_LAWS_SHOWN]:
        label = f"p_{names[0]}" if len(names) == 1 else "p_i"
        works = Program((), SymbolicDomain(parameters).pair_of(law, t).works)
        yield Step(f"The reliability of {listing(names, 6)}.", label, name_latex(label), works)
    if len(users) > MOST_LAWS_SHOWN:
        yield Step(f"Likewise for the other {len(users) - MOST_LAWS_SHOWN} laws.")
    for dependence in system.dependences:
        yield dependence.step()


def _structure_step(system: System) -> Step:
    text = "The structure gives the system's reliability h from those of independent components."
    if not system.submodel and (nodes := tree_of(system).size) > MOST_NODES_SHOWN:
        return Step(f"{text} It is held as decision diagrams of {nodes:,} nodes in all.")
    bare = system.symbolic()
    symbols = SymbolicDomain(bare.names)
    return Step(text, "h", "h", symbols.program(symbols.probability(bare, sympy.S.Zero)))
