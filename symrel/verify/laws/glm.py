"""The GLM event of Open-PSA, as it is defined."""

from dataclasses import replace

from sympy import Expr

from symrel.verify.chains.chain import Chain
from symrel.verify.laws.definition import LawDefinition, LongRun
from symrel.verify.numerics import Real, exp, real


class GLM(LawDefinition):
    kind = "glm"

    def survival(self, time: Real) -> Real:
        """The availability relaxes from its first value to the steady one."""
        total = self.value("rate") + self.value("repair_rate")
        steady = self.value("repair_rate") / total
        return steady + (1 - self.value("on_demand") - steady) * exp(-total * time)

    def chain(self) -> Chain:
        start = {0: 1 - self.record["on_demand"], 1: self.record["on_demand"]}
        return replace(Chain.of_stages([self.record["rate"]], [self.record["repair_rate"]]), start=start)

    def long_run(self) -> LongRun:
        return LongRun(*map(real, self.long_run_formula()))

    def long_run_formula(self) -> LongRun:
        rate: Expr = self.record["rate"]
        availability = self.record["repair_rate"] / (rate + self.record["repair_rate"])
        return LongRun(availability, rate * availability)
