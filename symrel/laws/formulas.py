"""Laws that the user writes out: a probability, or a formula in t, of working or of having failed."""

from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import PROBABILITY
from symrel.algebra.constant import Constant, with_constants_named
from symrel.algebra.evaluate import UndefinedError, number
from symrel.algebra.names import t
from symrel.algebra.notation import shown
from symrel.algebra.pair import Pair
from symrel.algebra.program import Define
from symrel.errors import ModelError
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.law import Law, has_endless_jumps
from symrel.laws.parameters import Parameter
from symrel.syntax.law_text import LawCall

_VANISHING = sympy.Float("1e-400")  # A value this small may come out as 0 at one time, and not at the next.


class _UsersFormula(Law):
    """Nothing is known of such a law but its formula, so it is checked where that is possible."""

    tabular = False
    reliability: Expr

    @classmethod
    def from_text(cls, call: LawCall) -> Law:
        if len(call.positional) != 1 or call.keywords:
            raise ModelError(f"{cls.name} takes one value, as in {cls.name}(q)")
        return cls(call.positional[0])

    @property
    def timed(self) -> bool:
        return "t" in self.names

    @property
    def surely_fails(self) -> bool:
        return False

    def survival(self, time: Expr) -> Expr:
        return safe.substitute(self.reliability, {t: time}) if self.timed else self.reliability

    def written_pair(self, time: Expr, define: Define) -> Pair:
        if not self.reliability.has(Constant):
            return super().written_pair(time, define)
        return Pair.from_works(safe.substitute(with_constants_named(self.reliability, define), {t: time}))

    def _given_and_rest(self, given: Expr, time: KernelValue, translate: Translator) -> Pair:
        at_time = translate.where(t, time) if self.timed else translate
        return Pair(at_time(given), at_time.complement(given))

    def long_run(self) -> None:
        if self.timed:
            raise ModelError(f"the long run of a formula in t, such as {self.summary()}, cannot be told")

    def require_falling(self) -> None:
        if has_endless_jumps(self.reliability):
            raise ModelError(
                "a formula with a ceiling of t, such as that of a periodic test, is a probability at each "
                "time and no law of a life"
            )
        if self.names != {"t"}:
            return
        before = sympy.S.One
        for time in (sympy.Rational(2) ** power for power in range(-40, 60)):
            try:
                value = number(self.survival(safe.hold(time)), 20)
            except UndefinedError:
                continue
            if not 0 <= value <= before * (1 + 1e-15) + _VANISHING:
                hint = "; use max(0, ...) for a life that ends" if value < 0 else ""
                raise ModelError(
                    f"{self.reliability} is no law of a life: it must fall from at most 1 and never below 0, "
                    f"but is {sympy.Float(value, 4)} at t = {float(time):.4g}{hint}"
                )
            before = value

    def assumptions_as_a_life(self) -> list[str]:
        if self.names > {"t"}:
            return ["A reliability given as a formula in t must fall, and lie between 0 and 1, at all times."]
        return []

    def __repr__(self) -> str:
        return f"{type(self).__name__}({shown(*self._values().values())})"


class Survival(_UsersFormula):
    """Any law, given by its reliability.

    Args:
        reliability: A formula in `t`. Without `t` it is a fixed probability of working.

    >>> sr.reliability(sr.series("a", "b").given(sr.Survival("1/(1 + t^2)")))
    1/(1 + t^2)^2
    """

    name = "survival"
    parameters: ClassVar = {"reliability": Parameter(PROBABILITY, "a reliability", may_vary=True)}

    def __init__(self, reliability: object) -> None:
        super().__init__(reliability=reliability)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        return self._given_and_rest(self.reliability, time, translate)

    def summary(self) -> str:
        return shown(self.reliability)


class FailsWith(_UsersFormula):
    """A component given by its unreliability, which keeps its digits however small it is.

    Args:
        probability: The probability that it has failed: a fixed one, or a formula in `t`.

    >>> sr.unreliability(sr.parallel("a", "b").given(sr.FailsWith("q")))
    q^2
    """

    name = "fails_with"
    parameters: ClassVar = {"probability": Parameter(PROBABILITY, "a probability of failure", may_vary=True)}
    probability: Expr

    def __init__(self, probability: object) -> None:
        super().__init__(probability=probability)

    @property
    def reliability(self) -> Expr:
        return 1 - self.probability

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        return self._given_and_rest(self.probability, time, translate).swapped()
