"""A repaired component with a crew of its own, as it is defined: lives and repairs take turns.

See Rausand and Høyland, "System Reliability Theory", on alternating renewal processes.
"""

from functools import cached_property

import sympy
from mpmath import mp
from sympy import Expr

from symrel.algebra import safe
from symrel.verify.chains.chain import Chain
from symrel.verify.laws.definition import LawDefinition, LongRun
from symrel.verify.laws.markov import ChainLaw
from symrel.verify.numerics import Real, is_zero
from symrel.verify.problem import OutOfReach


class Repairable(LawDefinition):
    kind = "repairable"

    @property
    def life(self) -> LawDefinition:
        return self.parts[0]

    @property
    def repair(self) -> LawDefinition:
        return self.parts[1]

    @property
    def restored(self) -> bool:
        return not any(is_zero(rate) for part in self.parts for rate in part.stages() or ())

    def first_life(self) -> LawDefinition:
        return self.life

    def survival(self, time: Real) -> Real:
        return self._over_time.survival(time)

    def chain(self) -> Chain | None:
        life, repair = self.life.stages(), self.repair.stages()
        return Chain.of_stages(life, repair) if life and repair else None

    @cached_property
    def _over_time(self) -> LawDefinition:
        if not self.restored:
            return self.life
        if (chain := self.chain()) is None:
            raise OutOfReach("its availability at a time needs exponential or Erlang laws")
        return ChainLaw(chain)

    def formula(self, time: Expr) -> Expr:
        """With constant rates, this solves dp/dt = -lambda p + mu (1 - p) from p = 1."""
        if not self.restored:
            return self.life.formula(time)
        match self.life.stages(), self.repair.stages():
            case [failure], [repair]:
                left = safe.apply(sympy.exp, [-(failure + repair) * time])
                return (repair + failure * left) / (failure + repair)
        raise OutOfReach("this law is checked in numbers")

    def long_run(self) -> LongRun:
        if not self.restored:
            return self.life.long_run()
        up, down = self.life.mean(), self.repair.mean()
        if mp.isinf(up + down):
            raise OutOfReach("a life or a repair has no finite mean")
        return LongRun(up / (up + down), 1 / (up + down))

    def long_run_formula(self) -> LongRun:
        if not self.restored:
            return self.life.long_run_formula()
        up, down = self.life.mean_formula(), self.repair.mean_formula()
        return LongRun(up / (up + down), 1 / (up + down))
