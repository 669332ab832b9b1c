"""A common load: the safety margins of all components are normal, and any two have one correlation.

Given the load they are independent, which leaves one integral (Dunnett and Sobel, "Approximations to the
Probability Integral and Certain Percentage Points of a Multivariate Analogue of Student's t-Distribution").
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import BELOW_ONE, PROBABILITY, Condition
from symrel.algebra.notation import shown
from symrel.algebra.pair import Pair
from symrel.algebra.program import Step
from symrel.algebra.record import Record
from symrel.algebra.special import Held, Phi, Probit
from symrel.errors import ModelError
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import normal_quantile
from symrel.kernel.translator import Translator, normal_below
from symrel.model.dependence import Dependence, Shift

_FARTHEST = 39  # This many standard deviations out, the normal density underflows.


@dataclass(frozen=True)
class CommonLoad(Dependence):
    correlation: Expr
    cause = "a common load"
    rank = 1

    @property
    def record(self) -> Record:
        return Record("common_load", (("correlation", self.correlation),))

    @property
    def integrals(self) -> int:
        return 0 if self.correlation in (0, 1) else 1

    @property
    def in_lockstep(self) -> bool:
        return bool(self.correlation == 1)

    def binds(self, each_name_is_one_unit: bool) -> bool:
        return bool(self.correlation != 0)

    def conditions(self) -> list[Condition]:
        return [Condition(self.correlation, PROBABILITY, "the correlation")]

    def conditions_of_mean(self, what: str) -> list[Condition]:
        return [Condition(self.correlation, BELOW_ONE, f"the correlation, for {what},")]

    def substituted(self, values: Mapping[Expr, Expr]) -> CommonLoad:
        return CommonLoad(safe.substitute(self.correlation, values))

    def in_larger_system(self, other: CommonLoad | None) -> CommonLoad:
        raise ModelError("a common load acts on the whole system: combine the parts first, then apply it")

    def summary(self) -> str:
        return f"common load with correlation {shown(self.correlation)}"

    def step(self) -> Step:
        return Step(
            f"The safety margins are normal with correlation r = {shown(self.correlation)}. Given the "
            "standardised load z the components are independent, so h is averaged over z with these "
            "reliabilities.",
            "p_i(z) = Phi((probit(p_i) - sqrt(r)*z)/sqrt(1 - r))",
            r"p_i(z) = \Phi\left(\frac{\Phi^{-1}(p_i) - \sqrt{r}\,z}{\sqrt{1 - r}}\right)",
        )

    def mean(self, compute: Callable[[Shift | None], Expr], variable: Callable[[str], Expr]) -> Expr:
        if not self.integrals:
            return compute(None)
        z = variable("zZ")
        common, own = sympy.sqrt(safe.hold(self.correlation)), sympy.sqrt(safe.hold(1 - self.correlation))

        def shift(pair: Pair) -> tuple[Pair, Expr]:
            if pair.works in (0, 1):
                return pair, sympy.S.One
            margin = Probit(pair.works)
            left = (margin - common * z) / own
            return Pair.from_works(Phi(left)), sympy.exp((margin**2 - left**2) / Held(2)) / own

        given_load = compute(shift)
        if given_load.is_Rational:
            return given_load
        integral = sympy.Integral(given_load * sympy.exp(-(z**2) / Held(2)), (z, -sympy.oo, sympy.oo))
        return integral / sympy.sqrt(Held(2 * sympy.pi))

    def mean_in_floats(
        self, compute: Callable[[Shift | None], KernelValue], translate: Translator, units: Expr
    ) -> KernelValue:
        if not self.integrals:
            return compute(None)
        builder, common = translate.builder, translate(self.correlation).apply("sqrt")
        own = translate.complement(self.correlation).apply("sqrt")

        def integrand(z: KernelValue) -> KernelValue:
            def shift(pair: Pair) -> tuple[Pair, KernelValue]:
                margin = normal_quantile(pair)
                left = (margin - common * z) / own
                factor = ((margin * margin - left * left) / 2).apply("exp") / own
                shifted = Pair(normal_below(left), normal_below(-left))
                return shifted, builder.choose(abs(margin), _FARTHEST + 1, factor, 0)

            return compute(shift) * ((-z * z / 2).apply("exp") / math.sqrt(2 * math.pi))

        # The stronger the correlation, the narrower the features that the first panels must not miss.
        panels = 12 + common / own * translate(units).apply("sqrt") / 2
        return builder.loop("integrate", integrand, -_FARTHEST, _FARTHEST, panels)
