"""All that the verifier is told: the question as plain data, and the results that the user gets."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Protocol

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import Condition, Point
from symrel.algebra.program import Program
from symrel.algebra.record import Record
from symrel.errors import TooLargeError
from symrel.model.structure import Node, with_values


class OutOfReach(TooLargeError):
    """One way of checking cannot give the quantity. A weaker one may."""


@dataclass(frozen=True)
class Problem:
    """One quantity of one system.

    Attributes:
        quantity: The kind of its definition in `verify.quantities`.
        structure: The gates and networks as the user gave them, a sub-model's record, or None for a
            quantity that is about no system.
        laws: The law of each component.
        dependences: What ties the components together, in the order in which it is conditioned on.
        components: Those that the quantity is about.
        values: The quantity's own arguments, such as increments or a level.
        count: Its whole-number argument, such as the order of a gain.
        time: None for a quantity that is no function of time.
        every_unit: Whether a component of a sub-model stands for all its units, or at each mention for one.
        steady: Whether it asks for the long run, in place of a time.
    """

    quantity: str
    structure: Node | Record | None
    laws: Mapping[str, Record]
    dependences: tuple[Record, ...] = ()
    components: tuple[str, ...] = ()
    values: tuple[Expr, ...] = ()
    count: int | None = None
    time: Expr | None = None
    every_unit: bool = False
    steady: bool = False

    def at(self, point: Point) -> Problem:
        """The problem with numbers for its parameters."""
        numbers = {sympy.Symbol(name): value for name, value in point.items()}
        # A law that the user wrote as a formula in t stays one.
        constants = {symbol: value for symbol, value in numbers.items() if symbol.name != "t"}
        laws = {law: law.substituted(constants) for law in set(self.laws.values())}
        structure = self.structure
        if isinstance(structure, Record):
            structure = structure.substituted(constants)
        elif structure is not None:
            structure = with_values(structure, constants)
        return replace(
            self,
            structure=structure,
            laws={name: laws[law] for name, law in self.laws.items()},
            dependences=tuple(dependence.substituted(constants) for dependence in self.dependences),
            values=tuple(safe.substitute(value, numbers) for value in self.values),
            time=None if self.time is None else safe.substitute(self.time, numbers),
        )

    def without(self, kind: str) -> Problem:
        """The problem with no dependence of this kind."""
        return replace(self, dependences=tuple(x for x in self.dependences if x.kind != kind))


class Delivered(Protocol):
    """The written formula and the floating-point function beside it, and nothing of how they came about."""

    @property
    def problem(self) -> Problem: ...

    @property
    def names(self) -> frozenset[str]:
        """The parameters of the problem."""

    @property
    def written_conditions(self) -> tuple[Condition, ...]: ...

    @property
    def program(self) -> Program: ...

    def number(self, point: Point) -> float | None:
        """None where the function sees that it has lost its digits, and leaves the point to the formula."""

    def with_risks(self, point: Point, risks: Mapping[str, Expr], increment: Expr) -> Delivered:
        """The same derivation at a point, for components that fail with these fixed probabilities."""

    def with_values(self, point: Point) -> Delivered:
        """The same derivation with numbers for some parameters, as `subs` gives it."""
