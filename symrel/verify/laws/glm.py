"""The GLM event of Open-PSA, as it is defined."""

from symrel.verify.laws.definition import LawDefinition
from symrel.verify.numerics import Real, exp


class GLM(LawDefinition):
    kind = "glm"

    def survival(self, time: Real) -> Real:
        """The availability relaxes from its first value to the steady one."""
        total = self.value("rate") + self.value("repair_rate")
        steady = self.value("repair_rate") / total
        return steady + (1 - self.value("on_demand") - steady) * exp(-total * time)
