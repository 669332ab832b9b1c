"""A component that is repaired when it fails, and is then as good as new."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.chain import Chain
from symrel.algebra.pair import Pair
from symrel.algebra.program import Define, Step, inline
from symrel.errors import ModelError
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.chain_life import law_over_time
from symrel.laws.law import Law, stage_names
from symrel.laws.registry import read_parts
from symrel.laws.renewal import Renewal


class Repairable(Law):
    """A component that works at t = 0, is repaired when it fails, and is then as good as new.

    It has a crew of its own unless `System.crews` says otherwise, and runs on while the system is down.

    Args:
        life: The law of the time to each failure.
        repair: The law of the time that each repair takes.

    >>> unit = sr.Repairable(sr.Exponential(rate="lambda"), repair=sr.Exponential(rate="mu"))
    >>> sr.availability(sr.series("pump").given(unit), steady=True)
    mu/(lambda + mu)
    """

    name = "repairable"
    tabular = False
    has_states = True
    needs_crew = True

    def __init__(self, life: object = None, *others: object, repair: object = None, **unknown: Any) -> None:
        if life is None or repair is None or others or unknown:
            raise ModelError("write Repairable(life, repair=law), as in repair=Exponential(rate=...)")
        parts, notation = read_parts([life, repair], "Repairable")
        for part, role in zip(parts, ("life", "repair"), strict=True):
            if not all(leaf.timed and leaf.has_life for leaf in part.leaves()):
                raise ModelError(
                    f"the {role} of a Repairable needs the law of a time, such as Exponential(rate=...) or "
                    f"Exponential(mean=...), and not {part.summary()}"
                )
        self._set(parts=parts, notation=notation)

    @property
    def life(self) -> Law:
        return self.parts[0]

    @property
    def repair(self) -> Law:
        return self.parts[1]

    @property
    def restored(self) -> bool:
        """With a rate of 0, it never fails or its repair never ends."""
        return all(part.survival_at_infinity() != 1 for part in self.parts)

    def survival(self, time: Expr) -> Expr:
        return self.life.survival(time)

    def chain(self) -> Chain | None:
        ageing, mending = self.life.stage_rates(), self.repair.stage_rates()
        if ageing is None or mending is None:
            return None
        names = [*stage_names("working", len(ageing)), *stage_names("under repair", len(mending))]
        ring = ((state, (state + 1) % len(names), rate) for state, rate in enumerate((*ageing, *mending)))
        return Chain.of(names, ring, [(0, sympy.S.One)], range(len(ageing)))

    def first_life(self) -> Law:
        return self.life

    def over_time(self) -> Law:
        if (chain := self.chain()) is None:
            raise ModelError(
                f"a function of t needs exponential or Erlang laws, which {self!r} has not; its long-run "
                "values take any laws with a mean, with steady=True"
            )
        return TwoStates(self.life, self.repair) if len(chain) == 2 else law_over_time(chain)

    def long_run(self) -> Renewal:
        return Renewal(self.life, self.repair)

    def assumptions(self) -> Iterable[str]:
        return [*super().assumptions(), *self.assumptions_as_a_life()]

    def __repr__(self) -> str:
        return f"Repairable({self.life!r}, repair={self.repair!r})"


class TwoStates(Law):
    """The availability of a component with constant rates. It moves from 1 to its long-run value."""

    has_life = False
    settled: Renewal
    pace: Expr

    def __init__(self, life: Law, repair: Law) -> None:
        pace = sympy.Add(*(life.stage_rates() or ()), *(repair.stage_rates() or ()))
        settled = Renewal(life, repair)
        self._set(parts=(settled,), settled=settled, pace=pace)

    @property
    def timed(self) -> bool:
        return True

    def survival(self, time: Expr) -> Expr:
        return self.written_pair(time, inline).works

    def written_pair(self, time: Expr, define: Define) -> Pair:
        works, fails = self.settled.written_pair(time, define)
        left = safe.apply(sympy.exp, [-(self.pace * time)])
        return Pair(works + fails * left, fails * (1 - left))

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        (works, fails), exponent = self.settled.pair(time, translate), -translate(self.pace) * time
        return Pair(works + fails * exponent.apply("exp"), -fails * exponent.apply("expm1"))

    def steps(self) -> Iterator[Step]:
        yield Step(
            "A component that fails at the rate lambda and is repaired at the rate mu works at t = 0. Its "
            "availability p then solves this equation.",
            "dp/dt = -lambda*p + mu*(1 - p)",
            r"\frac{\mathrm{d}p}{\mathrm{d}t} = -\lambda p + \mu (1 - p)",
        )
