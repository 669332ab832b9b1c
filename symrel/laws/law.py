"""The base of all laws. A law must give `survival`; it overrides the rest where it knows better."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.chain import Chain
from symrel.algebra.conditions import Condition
from symrel.algebra.names import t
from symrel.algebra.pair import Pair
from symrel.algebra.program import Define, Step
from symrel.algebra.rewriting import least, slope_in_time
from symrel.algebra.special import IfPositive
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Ageing, Scaled, Tail, log_works
from symrel.kernel.translator import HUGE, Translator, split_exponential
from symrel.laws.parameters import Parameterised
from symrel.laws.power_tail import index_of_power_tail
from symrel.laws.schedule import Clock
from symrel.laws.terms import Decay, SurvivalTerm, over_scale

WITH_CORNERS = (sympy.Min, sympy.Max, sympy.Abs, sympy.Heaviside, sympy.sign, sympy.ceiling)
MOST_STAGES = 60  # A longer sum of stages is not written out term by term.
_NEAR_UNDERFLOW = 1e-290
_UNDERFLOW_DEPTH = 750
_ROUNDING = 1e-14


class Law(Parameterised, ABC):
    """What is known of one component: a probability, or the distribution of its life.

    Methods that take an expression give a formula to print. Those that take `translate`, which turns a
    parameter into kernel code, give numbers, and must keep their digits in both tails.

    Attributes:
        name: Its name in law text, in tables and for the verifier.
        tabular: Whether a row of a table can give it, with a column for each parameter.
        implied_by_columns: Whether those columns mean this law even where the table does not name it.
        has_life: Whether `survival` is that of one life. Otherwise it is a probability that may rise again.
        has_states: Whether the component is repaired, tested or a chain of states. A quantity never sees such
            a law, but its `first_life`, `over_time` or `long_run`.
        needs_crew: Whether the transitions out of the down states of its `chain` wait for a shared crew.
        parts: The laws that it is made of.
    """

    tabular: ClassVar[bool] = True
    implied_by_columns: ClassVar[bool] = False
    has_life: ClassVar[bool] = True
    has_states: ClassVar[bool] = False
    needs_crew: ClassVar[bool] = False
    parts: tuple[Law, ...] = ()

    @abstractmethod
    def survival(self, time: Expr) -> Expr:
        """The probability that the component works at a time."""

    def density(self, time: Expr) -> Expr:
        if self.decay:
            return self.decay.hazard(time) * self.decay.at(time)
        return safe.substitute(slope_in_time(-self.survival(t)), {t: time})

    def written_pair(self, time: Expr, define: Define) -> Pair:
        """`survival` and its complement, for a law whose formulas need definitions or differ in form."""
        return Pair.from_works(self.survival(time))

    def written_density(self, time: Expr, define: Define) -> Expr:
        return self.density(time)

    def steps(self) -> Iterable[Step]:
        """How its formulas come about, where that takes more than writing them down."""
        return ()

    def hazard_at(self, time: Expr) -> Expr | None:
        """The hazard, if it has a shorter form than the density over the survival function."""
        return None

    def moment(self, order: Expr) -> Expr | None:
        """The mean of life^order, if it has a closed form. It need hold only below the `tail_index`."""
        return self.decay.moment(order) if self.decay else None

    def quantile(self, level: Expr) -> Expr | None:
        """The time at which the survival function is down to `level`, if it has a closed form."""
        if self.decay:
            return self.decay.scale * safe.power(-sympy.log(level), 1 / self.decay.exponent)
        return None

    def moment_in_series(self, members: Mapping[Law, Expr], order: Expr) -> Expr | None:
        """The moment of independent components in series, if this law, which is among them, can close it.

        Args:
            members: Each law with the number of components that have it.
            order: The order of the moment.
        """
        return self.moment(order) if members == {self: 1} else None

    def moment_of_vote(self, n: Expr, k: Expr, order: Expr) -> Expr | None:
        """The moment of n like components of which k must work, if it closes for any n and k."""
        return None

    def competing_risks(self) -> tuple[Law, ...]:
        """Simpler laws that, in series, make up this one. A simple law is its own only risk."""
        return (self,)

    def terms(self) -> list[SurvivalTerm] | None:
        """The survival function as a sum of terms, if it is one. A system's moments then close."""
        if self.decay:
            return [SurvivalTerm((), 0, self.decay)]
        works = self.survival(t)
        return None if works.has(t) else [SurvivalTerm((works,))]

    def survival_at_infinity(self) -> Expr:
        """The share of components that never fail. It is 0 where that cannot be told."""
        if self.decay:
            return sympy.S.Zero
        works = self.survival(t)
        if not works.has(t):
            return works
        limit = works.xreplace({t: sympy.oo})
        unknown = limit.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan, sympy.AccumBounds)
        return sympy.S.Zero if unknown else limit

    def written_survival_at_infinity(self) -> Expr:
        """The same under the `form_conditions`, by which a symbolic rate is positive."""
        if self.decay:
            return sympy.S.Zero
        return self.survival_at_infinity().replace(
            IfPositive, lambda test, if_positive, otherwise: if_positive
        )

    @property
    def surely_may_last(self) -> bool:
        """Whether a share of the components never fails, whatever the values of the parameters."""
        return False

    def tail_index(self) -> Expr:
        """The a for which the survival function falls as t^-a. It is infinite for any lighter tail.

        The default can see a power only in a formula whose parameters are all numbers.
        """
        if self.parts:
            return least(part.tail_index() for part in self.parts)
        return sympy.oo if self.decay else index_of_power_tail(self.survival(t))

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        """The probabilities of working and of having failed."""
        if self.decay:
            return self.decay.pair(time, translate)
        works, at_time = self.survival(t), translate.where(t, time)
        return Pair(at_time(works), at_time.complement(works))

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        """The survival function and the density, scaled so that neither underflows."""
        if self.decay:
            return self.decay.tail(time, translate)
        return _tail_of_formula(self.survival(t), translate.where(t, time))

    def added_hazard(
        self, age: KernelValue, further: KernelValue, translate: Translator
    ) -> KernelValue | None:
        """The integral of the hazard from an age over a further time, where no subtraction is needed."""
        if not self.decay:
            return None
        shape = translate(self.decay.shape)
        if self.decay.shape == 1:
            return over_scale(further, self.decay.scale, translate)
        # It is the share 1 - (age/end)^shape of the cumulative hazard at the end.
        share = translate.builder.choose(0, age, -(-shape * (further / age).apply("log1p")).apply("expm1"), 1)
        return share * self.decay.tail(age + further, translate).survival.depth

    def ageing(self, age: KernelValue, further: KernelValue, translate: Translator) -> Ageing:
        """The survival function at an age, and a further time on."""
        builder, now = translate.builder, self.tail(age, translate).survival
        depth = builder.choose(0, now.mantissa, now.depth - now.mantissa.apply("log"), HUGE)
        if (added := self.added_hazard(age, further, translate)) is not None:
            return Ageing.of(depth, added)
        later = self.tail(age + further, translate).survival
        ratio = _ratio(later, now)
        if self.timed and (self.smooth or self.integral_depth):  # Here 0 is an underflow, and no end of life.
            ratio = builder.choose(_NEAR_UNDERFLOW, now.mantissa, ratio, math.nan)
        else:
            ratio = builder.choose(0, now.mantissa, ratio, 0)
        return Ageing(Scaled(builder.number(1), depth), Scaled(ratio, depth))

    def quantile_in_floats(self, level: Pair, translate: Translator) -> KernelValue | None:
        """`quantile` in numbers, for a level and its complement. Without it the time is found as a root."""
        if self.decay:
            return translate(self.decay.scale) * (-log_works(level)) ** (1 / translate(self.decay.shape))
        return None

    def sharpness(self, translate: Translator) -> KernelValue:
        """About how many of the law's spreads fit in one unit of log t. It sets the panels of an integral."""
        if self.decay:
            return translate(self.decay.shape)
        if self.parts:
            return translate.builder.total(part.sharpness(translate) for part in self.parts)
        return translate.builder.number(20 if self.timed else 0)

    @property
    def decay(self) -> Decay | None:
        """The survival function as exp(-(t/scale)^shape), if it is that. All the defaults then use it."""
        return None

    def shape_and_scale_as_gamma(self) -> tuple[Expr, Expr] | None:
        """The same law as a gamma law, if it is one. Such lives add up in closed form in a standby."""
        if self.decay and self.decay.shape == 1:
            return sympy.S.One, self.decay.scale
        return None

    def stage_rates(self) -> tuple[Expr, ...] | None:
        """The rates of the exponential stages that the life is the sum of, if it is such a sum."""
        shape, scale = self.shape_and_scale_as_gamma() or (sympy.nan, sympy.nan)
        return (1 / scale,) * int(shape) if shape.is_Integer and shape <= MOST_STAGES else None

    def chain(self) -> Chain | None:
        """The component as a Markov chain, if it is one. It can then be a part of a larger chain."""
        if not self.timed:
            return Chain.of(("working", "failed"), (), enumerate(Pair.from_works(self.survival(t))), [0])
        if (rates := self.stage_rates()) is None:
            return None
        stages = ((stage, stage + 1, rate) for stage, rate in enumerate(rates))
        names = [*stage_names("working", len(rates)), "failed"]
        return Chain.of(names, stages, [(0, sympy.S.One)], range(len(rates)))

    @property
    def restored(self) -> bool:
        """Whether repair or a test can put the component back to work."""
        return False

    def first_life(self) -> Law:
        """The law of the time to the component's own first failure."""
        return self

    def over_time(self) -> Law:
        """The law whose `survival` is the component's availability."""
        return self

    def long_run(self) -> Law | None:
        """What the availability settles to: a `LongRun`, or a timed law if it settles to a cycle of tests.

        None leaves it to `survival_at_infinity`.
        """
        return None

    def clocks(self) -> tuple[Clock, ...]:
        """For a `long_run` that is timed: the times since a test through which alone it depends on t."""
        return ()

    def between_tests(self, ages: Mapping[Clock, Expr]) -> Law:
        """For the same: its law from a moment at which the `clocks` show these ages, until the next test."""
        return self

    def constant_rate(self) -> Expr | None:
        """For such a law: the rate at which it fails while it works, if that is all that can happen."""
        return None if self.timed else sympy.S.Zero

    def share_of_hazard(self, share: Expr, struck: Sequence[Law]) -> Law | None:
        """The law of a common-cause event that takes this share of the hazard; None if there is none.

        Args:
            share: From 0 to 1.
            struck: The laws of the components that the event strikes, of which this law is the first.
        """
        return None

    @property
    def delay(self) -> Expr:
        """The time before which no component fails."""
        return sympy.S.Zero

    def without_delay(self) -> Law:
        """The law of the life that follows the `delay`."""
        return self

    def corners(self) -> tuple[Expr, ...]:
        """The times above 0 at which the survival function is known to bend. Integrals are cut there."""
        return tuple(dict.fromkeys(corner for part in self.parts for corner in part.corners()))

    @property
    def groups(self) -> tuple[tuple[Expr, Law], ...]:
        """The share and the law of each group, if the components come from a mixed lot."""
        return ()

    @property
    def timed(self) -> bool:
        """Whether it is a function of time, and no fixed probability."""
        return any(part.timed for part in self.parts) if self.parts else True

    @property
    def smooth(self) -> bool:
        """Whether the survival function has no corner, and so is constant or never reaches its limit."""
        if self.parts:
            return all(part.smooth for part in self.parts)
        return not self.survival(t).has(*WITH_CORNERS)

    @property
    def surely_fails(self) -> bool:
        """Whether the survival function is known to fall to 0."""
        return bool(self.decay or self.survival_at_infinity() == 0)

    @property
    def integral_depth(self) -> int:
        """How many integrals lie inside one another in the survival function."""
        return max((part.integral_depth for part in self.parts), default=0)

    def form_conditions(self) -> Iterable[Condition]:
        """What its written formulas assume beyond its `conditions`. Numbers hold outside these too."""
        return [condition for part in self.parts for condition in part.form_conditions()]

    def conditions_of_connection(self, names: Collection[str]) -> Iterable[Condition]:
        """For a chain, the form conditions on these parameters: at 0 a dormancy, say, may cut states off."""
        return ()

    def assumptions(self) -> Iterable[str]:
        """What every formula with this law assumes and no inequality can say, in words."""
        return [note for part in self.parts for note in part.assumptions()]

    def require_falling(self) -> None:
        """Refuse a survival function that is no law of a life. Only a user's own formula can be that."""
        for part in self.parts:
            part.require_falling()

    def assumptions_as_a_life(self) -> Iterable[str]:
        """What `require_falling` could not check, in words."""
        return [note for part in self.parts for note in part.assumptions_as_a_life()]

    def leaves(self) -> Iterator[Law]:
        """The simple laws that it is made of; a simple law is its own leaf."""
        if not self.parts:
            yield self
        for part in self.parts:
            yield from part.leaves()

    def summary(self) -> str:
        """The law as a system lists it."""
        return repr(self)


def has_endless_jumps(expr: Expr) -> bool:
    """Whether it jumps at regular times. No integral or root over time is cut at all of those."""
    return any(jump.has(t) for jump in expr.atoms(sympy.ceiling))


def stage_names(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name}, stage {stage}" for stage in range(1, count + 1)]


def _ratio(later: Scaled, now: Scaled) -> KernelValue:
    """Of a survival function at two times. It is NaN where the rounding of the two depths matters."""
    builder, quotient = now.depth.builder, later.mantissa / now.mantissa
    if now.depth.is_exactly(0):
        return Scaled(quotient, later.depth).plain()
    # Each depth is guarded, and not their difference: two that are rounded alike would give an exact 0.
    size = abs(now.depth)
    deeper = builder.may_cancel(later.depth, size / 2) + builder.may_cancel(-now.depth, size / 2)
    # A ratio of 0 passes that guard, so the difference must also be seen to be more than the rounding.
    margin = builder.call("max", deeper - _UNDERFLOW_DEPTH, 1)
    return builder.choose(margin, size * _ROUNDING, math.nan, Scaled(quotient, deeper).plain())


def _tail_of_formula(works: Expr, translate: Translator) -> Tail:
    """A sum of terms c * exp(-d) is scaled to the term that lasts longest. Any other form is left whole."""
    builder, terms = translate.builder, sympy.Add.make_args(works)
    split = [split_exponential(term) for term in terms]
    if any(d == 0 for _, d in split):
        return Tail(Scaled.of(translate(works)), Scaled.of(translate(slope_in_time(-works))))
    depth = builder.extreme("min", (builder.call("min", translate(d), HUGE) for _, d in split))
    slopes = []
    for c, d in split:
        front = sympy.expand_mul(c * slope_in_time(d) - slope_in_time(c), deep=False)
        slopes += [term * sympy.exp(-d) for term in sympy.Add.make_args(front)]
    survival, density = translate.exponential_sum(terms, depth), translate.exponential_sum(slopes, depth)
    return Tail(Scaled(survival, depth), Scaled(density, depth))
