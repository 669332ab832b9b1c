"""A chain that never returns to a state, solved one state at a time from the last.

What is earned from a state on is a sum of terms c t^k exp(-r t), where each r is the total rate of a later
state. See Marie, Reibman and Trivedi, "Transient Analysis of Acyclic Markov Chains", Performance Evaluation
7(3), 1987.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import Any

import sympy
from flint import fmpq
from sympy import Expr

from symrel.algebra.chain import OUT, Stay
from symrel.algebra.fingerprint import fingerprint
from symrel.calculus.chain_modes import Exponent, Modes, divisors_of
from symrel.calculus.rational import Ratio, RationalFunctions, as_flint, as_sympy
from symrel.calculus.tidying import compact
from symrel.errors import TooLargeError
from symrel.settings import current_limits

Value = Any  # This is a fraction of numbers, or else of polynomials.
Terms = dict[tuple[int, int], Value]  # For the fingerprint of r and the power k, the coefficient.
_MOST_BITS = 400_000
# The limit on terms is divided by these: for the terms of a result, and of one coefficient with symbols.
_SHARE_FOR_A_RESULT, _SHARE_FOR_A_COEFFICIENT = 40, 40
_WORK_IN_NUMBERS, _WORK_IN_SYMBOLS = 10, 6  # The limit on terms is multiplied by these.


def _from_the_last(stay: Stay) -> list[int] | None:
    """Each state after those that it leads to; None if there is a cycle."""
    targets: dict[int, list[int]] = {state: [] for state in range(stay.size)}
    for source, target, _ in stay.transitions:
        targets[source] += [] if target == OUT else [target]
    with suppress(CycleError):
        return list(TopologicalSorter(targets).static_order())
    return None


def _values_of(stay: Stay) -> list[Expr]:
    return [*(x.rate for x in stay.transitions), *(value for _, value in (*stay.start, *stay.rewards))]


def _leaving(stay: Stay) -> list[list[tuple[int, Expr]]]:
    found: list[list[tuple[int, Expr]]] = [[] for _ in range(stay.size)]
    for source, target, rate in stay.transitions:
        found[source].append((target, rate))
    return found


def exact_total(stay: Stay, order: int) -> Expr | None:
    """`Elimination.total` as a fraction, for numbers and no cycle; None otherwise, or if it is too long."""
    if not all(value.is_Rational for value in _values_of(stay)) or (states := _from_the_last(stay)) is None:
        return None
    leaving, earned = _leaving(stay), {state: as_flint(reward) for state, reward in stay.rewards}
    for _ in range(order):
        totals = {OUT: fmpq(0)}
        for state in states:
            rates = [(target, as_flint(rate)) for target, rate in leaving[state]]
            onward = sum((rate * totals[target] for target, rate in rates), earned.get(state, fmpq(0)))
            totals[state] = onward / sum(rate for _, rate in rates)
            if totals[state].height_bits() > _MOST_BITS:
                return None
        earned = totals
    return as_sympy(sum((as_flint(chance) * earned[state] for state, chance in stay.start), fmpq(0)))


def acyclic_modes(stay: Stay) -> Modes | None:
    """The reward at the time t; None if the chain has a cycle, or the terms are too long to write."""
    if (states := _from_the_last(stay)) is None:
        return None
    limit = current_limits().terms
    with suppress(TooLargeError):
        if all(value.is_Rational for value in _values_of(stay)):
            return _Solver(stay, as_flint, _WORK_IN_NUMBERS * limit).modes(states, as_sympy)
        field = RationalFunctions(max(1, limit // _SHARE_FOR_A_COEFFICIENT), _WORK_IN_SYMBOLS * limit)
        return _Solver(stay, field.of, limit).modes(states, compact)
    return None


class _Solver:
    """`value` turns a formula into the kind of fraction that is worked in. `work` bounds the terms made."""

    def __init__(self, stay: Stay, value: Callable[[Expr], Value], work: int) -> None:
        self._stay, self._value, self._work = stay, value, work
        self._leaving = _leaving(stay)
        totals = [sympy.Add(*(rate for _, rate in moves)) for moves in self._leaving]
        self._roots = list(map(fingerprint, totals))
        self._rates = dict(zip(self._roots, totals, strict=True))
        if len(self._rates) > current_limits().terms // _SHARE_FOR_A_RESULT:
            raise TooLargeError("the chain has too many roots")

    def modes(self, states: list[int], written: Callable[[Value], Expr]) -> Modes:
        rewards, terms = dict(self._stay.rewards), dict[int, Terms]()
        for state in states:
            terms[state] = self._from_state(state, rewards.get(state, sympy.S.Zero), terms)
        whole = self._weighted(((terms[state], chance) for state, chance in self._stay.start))
        with_symbols = (value for value in whole.values() if isinstance(value, Ratio))
        divisors = dict.fromkeys(x for value in with_symbols for x in divisors_of(value))
        limit = whole.pop((0, 0), self._value(sympy.S.Zero))
        passing = [
            Exponent(written(c), k, written(self._value(self._rates[r]))) for (r, k), c in whole.items()
        ]
        rest = self._value(sympy.S.One) - limit
        return Modes(written(limit), written(rest), tuple(passing), None, tuple(divisors))

    def _weighted(self, parts: Iterator[tuple[Terms, Expr]]) -> Terms:
        total: Terms = {}
        for terms, weight in parts:
            factor = self._value(weight)
            for key, coefficient in terms.items():
                self._add(total, key, factor * coefficient)
        return {key: coefficient for key, coefficient in total.items() if coefficient}

    def _add(self, terms: Terms, key: tuple[int, int], coefficient: Value) -> None:
        self._work -= 1
        if self._work < 0:
            raise TooLargeError("the chain has too many terms")
        terms[key] = terms[key] + coefficient if key in terms else coefficient

    def _from_state(self, state: int, reward: Expr, known: dict[int, Terms]) -> Terms:
        """The solution of V' + q V = the sum over the moves of rate * V(target), with V(0) = reward."""
        own, found = self._roots[state], Terms()
        self._add(found, (own, 0), self._value(reward))
        onward = self._weighted((known[x], rate) for x, rate in self._leaving[state] if x != OUT)
        for (root, power), coefficient in onward.items():
            if root == own:
                self._add(found, (own, power + 1), coefficient / self._value(sympy.Integer(power + 1)))
                continue
            gap = self._value(self._rates[own]) - self._value(self._rates[root])
            for lower in range(power, -1, -1):
                coefficient = coefficient / gap
                multiple = (-1) ** (power - lower) * math.perm(power, power - lower)
                term = coefficient * self._value(sympy.Integer(multiple))
                self._add(found, (root, lower), term)
            self._add(found, (own, 0), -term)
        return found
