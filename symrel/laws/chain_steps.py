"""The derivation of a chain's formulas as a paper gives it: the states, the equations and their solution."""

from collections.abc import Iterator, Sequence
from functools import partial

import sympy
from sympy import Expr

from symrel.algebra.chain import Chain, each_one
from symrel.algebra.chain_questions import long_run_mean
from symrel.algebra.names import Unknown, fresh_letter
from symrel.algebra.program import Program, Step
from symrel.calculus.chain_modes import Modes, S
from symrel.calculus.chain_totals import one_fraction
from symrel.errors import listing

MOST_STATES_SHOWN = 16
_BY_ELIMINATION = "They are solved by taking the states out one by one (Grassmann, Taksar and Heyman)."


def _states(chain: Chain) -> Step:
    if len(chain) > MOST_STATES_SHOWN:
        return Step(
            f"The Markov chain has {len(chain):,} states, and {len(chain.transitions):,} transitions."
        )
    names = "; ".join(f"{number}, {name}" for number, name in enumerate(chain.names))
    up = listing(map(str, sorted(chain.up)), MOST_STATES_SHOWN) or "none"
    start = " or ".join(str(state) for state, _ in chain.start)
    return Step(f"The states of the Markov chain are: {names}. It starts in {start}, and works in {up}.")


def _unknowns(letters: str, chain: Chain, parameters: frozenset[str]) -> tuple[str, list[Expr]]:
    letter = fresh_letter(letters, parameters)
    return letter, [Unknown(f"{letter}_{state}") for state in range(len(chain))]


def _total_rate(chain: Chain, state: int) -> Expr:
    return sympy.Add(*(x.rate for x in chain.leaving[state]))


def _net_flow(chain: Chain, state: int, chances: Sequence[Expr]) -> Program:
    inflow = (x.rate * chances[x.source] for x in chain.transitions if x.target == state)
    return Program((), sympy.Add(*inflow, -(_total_rate(chain, state) * chances[state])))


def over_time(chain: Chain, modes: Modes | None, parameters: frozenset[str]) -> Iterator[Step]:
    yield _states(chain)
    letter, chances = _unknowns("Pxy", chain, parameters)
    text = f"The probability {letter} of each state changes by what flows in less what flows out."
    if len(chain) > MOST_STATES_SHOWN:
        yield Step(text)
    for state in chain.reachable if len(chain) <= MOST_STATES_SHOWN else ():
        lhs = rf"\frac{{\mathrm{{d}}{letter}_{{{state}}}}}{{\mathrm{{d}}t}}"
        yield Step(text, f"d{letter}_{state}/dt", lhs, _net_flow(chain, state, chances))
        text = "Likewise."
    if modes is None:
        yield Step("The solution is the exponential of their matrix: a term for each root of its polynomial.")
        return
    if modes.transform is None:
        yield Step(
            "No state is come to twice, so they are solved one by one. Each total rate is an exponent."
        )
        return
    s = Unknown(fresh_letter("szu", parameters))
    yield Step(
        "The Laplace transform makes them linear equations. This is the transform of the probability of "
        "working.",
        f"p*({s})",
        rf"\tilde{{p}}({s})",
        Program((), modes.transform.xreplace({S: s})),
    )
    yield Step("By partial fractions, each root of its denominator gives an exponential in t.")


def mean_life(chain: Chain, order: int, parameters: frozenset[str]) -> Iterator[Step]:
    yield _states(chain)
    letter, lives = _unknowns("TUV", chain, parameters)
    text = (
        f"The mean time to failure {letter} from a working state is the mean time in it, and then that from "
        "the next state."
    )
    shown = chain.passing if len(chain) <= MOST_STATES_SHOWN else []
    if not shown:
        yield Step(text)
    for state in shown:
        onward = (x.rate * lives[x.target] for x in chain.leaving[state] if x.target in chain.up)
        equation = Program((), sympy.Add(1, *onward) / _total_rate(chain, state))
        yield Step(text, f"{letter}_{state}", f"{letter}_{{{state}}}", equation)
        text = "Likewise."
    yield Step(_BY_ELIMINATION)
    for state in shown if len(shown) > 1 else ():
        stay = chain.stay(shown, each_one(shown))._replace(start=((shown.index(state), sympy.S.One),))
        if (life := one_fraction(lambda solver, x=stay: solver.total(x), len(chain))) is not None:  # type: ignore[misc]
            yield Step(
                f"From state {state}.", f"{letter}_{state}", f"{letter}_{{{state}}}", Program((), life)
            )
    if order > 1:
        yield Step(
            "The moment of order k solves the same equations, with k times that of order k - 1 for the 1."
        )


def long_run(chain: Chain, parameters: frozenset[str]) -> Iterator[Step]:
    yield _states(chain)
    letter, chances = _unknowns("Pxy", chain, parameters)
    text = f"The long-run probabilities {letter} add up to 1, and as much flows into a state as out of it."
    settled = [state for states in chain.closed_classes for state in states]
    shown = sorted(settled) if len(chain) <= MOST_STATES_SHOWN else []
    chances = [chance if state in shown else sympy.S.Zero for state, chance in enumerate(chances)]
    balanced = [state for state in shown if chain.leaving[state]]
    if not balanced:
        yield Step(text)
    for state in balanced:
        yield Step(text, "0", "0", _net_flow(chain, state, chances))
        text = "Likewise."
    if len(chain.closed_classes) > 1:
        yield Step(
            "Each class of states that is never left gets the probability that the chain ends up in it."
        )
    yield Step(_BY_ELIMINATION)
    for state in shown:
        chance = one_fraction(partial(long_run_mean, chain, each_one([state])), len(chain))
        if chance is not None:
            yield Step(f"State {state}.", f"{letter}_{state}", f"{letter}_{{{state}}}", Program((), chance))
