"""The outcome of verifying a formula or checking a claim."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from sympy import Expr

Method = Literal["proof", "numeric", "sampled"]


@dataclass(frozen=True)
class Counterexample:
    point: dict[str, Expr]
    claimed: Expr
    correct: Expr


@dataclass(frozen=True)
class Verdict:
    holds: bool
    method: Method
    detail: str
    counterexample: Counterexample | None = None
