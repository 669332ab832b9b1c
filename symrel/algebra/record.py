"""Plain data about a law, a dependence or a sub-model: all that the verifier is told of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sympy import Expr

from symrel.algebra import safe


@dataclass(frozen=True)
class Record:
    """A kind, such as "weibull", with its named values, the laws inside it, and the components it binds."""

    kind: str
    values: tuple[tuple[str, Expr], ...] = ()
    parts: tuple[Record, ...] = ()
    components: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> Expr:
        if name not in (values := dict(self.values)):
            raise KeyError(f"{self.kind} has no value {name!r}, only {list(values)}")
        return values[name]

    def substituted(self, point: Mapping[Expr, Expr]) -> Record:
        values = tuple((name, safe.substitute(value, point)) for name, value in self.values)
        return replace(self, values=values, parts=tuple(part.substituted(point) for part in self.parts))
