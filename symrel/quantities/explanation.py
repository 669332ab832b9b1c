"""The steps with which every derivation about a system opens: its structure, laws and dependences."""

from collections.abc import Iterable, Iterator

import sympy

from symrel.algebra.names import natural_key, t
from symrel.algebra.program import Step
from symrel.domains.symbols import SymbolicDomain
from symrel.engine.modules import tree_of
from symrel.engine.reduction import View
from symrel.errors import listing
from symrel.export.latex.names import name_latex
from symrel.model.describe import MOST_LAWS_SHOWN, users_of_each_law
from symrel.model.system import System

MOST_NODES_SHOWN = 200


def steps_of_states(model: System, view: View) -> Iterator[Step]:
    """What is assumed of repair, spares and common causes, before they are worked off."""
    if not model.has_states:
        return
    yield from (dependence.step() for dependence in model.dependences)
    if model.standbys:
        yield Step(
            "In a standby one part runs. The others fail at their rates times the dormancy, and the first "
            "that works takes over if the switch-over succeeds."
        )
    if model.dynamic_gates:
        yield Step(
            "The tree is split into parts that share nothing. Each part in which the order of failures "
            "counts is solved by itself, and is then one component of a static structure."
        )
    if view.to_first_failure and any(law.restored for law in model.distinct_laws):
        yield Step(
            "Repair goes on until the system first fails. A component in series is thus never repaired."
        )


def opening_steps(
    system: System, components: Iterable[str], parameters: frozenset[str], view: View
) -> Iterator[Step]:
    word = "reliability" if view.to_first_failure else "availability"
    own_steps = {law: list(law.steps()) for law in system.distinct_laws[:MOST_LAWS_SHOWN]}
    if isinstance(system.structure, str) and any(own_steps.values()):
        yield from own_steps.popitem()[1]
        return
    yield _structure_step(system, word)
    users, told = users_of_each_law(system.laws, sorted(components, key=natural_key)), set()
    for law, names in list(users.items())[:MOST_LAWS_SHOWN]:
        if (steps := tuple(own_steps[law] if law in own_steps else law.steps())) not in told:
            told.add(steps)
            yield from steps
        label, symbols = f"p_{names[0]}" if len(names) == 1 else "p_i", SymbolicDomain(parameters)
        works = symbols.program(symbols.pair_of(law, t).works)
        yield Step(f"The {word} of {listing(names, 6)}.", label, name_latex(label), works)
    if len(users) > MOST_LAWS_SHOWN:
        yield Step(f"Likewise for the other {len(users) - MOST_LAWS_SHOWN} laws.")
    for dependence in system.dependences:
        yield dependence.step()


def _structure_step(system: System, word: str) -> Step:
    text = f"The structure gives the system's {word} h from those of independent components."
    if not system.submodel and (nodes := tree_of(system).size) > MOST_NODES_SHOWN:
        return Step(f"{text} It is held as decision diagrams of {nodes:,} nodes in all.")
    bare = system.symbolic()
    symbols = SymbolicDomain(bare.names)
    return Step(text, "h", "h", symbols.program(symbols.probability(bare, sympy.S.Zero)))
