"""The time at which reliability has fallen to a given level."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import LEVEL, Condition
from symrel.algebra.names import t
from symrel.algebra.pair import Pair
from symrel.algebra.program import Program, Step
from symrel.algebra.special import Probit
from symrel.algebra.time_at import TimeAt
from symrel.derive.base import SystemDerivation, ask, require_lifetimes
from symrel.derive.domain import probability
from symrel.derive.numeric import Numeric
from symrel.engine.modules import ModuleInput
from symrel.errors import ModelError
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.lognormal import Lognormal
from symrel.laws.terms import Decay
from symrel.model.query import Query
from symrel.model.system import System
from symrel.syntax.values import ValueReader

# The roots to take, from the top down, as (whether in series, how many); then the laws in series below.
_Inverse = tuple[tuple[tuple[bool, Expr], ...], tuple[tuple[Law, int], ...]]


class Life(SystemDerivation):
    title, label, lhs, allows_lockstep = "The life at a given reliability", "t_R", "t_R", True

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.level = query.values[0]
        require_lifetimes(self.system, self.title.lower())

    def conditions(self) -> Iterator[Condition]:
        yield from super().conditions()
        yield Condition(self.level, LEVEL, "the level of reliability")

    @cached_property
    def inverse(self) -> _Inverse | None:
        """How to undo R(t), if it is built from like parts in series and parallel over one invertible law."""
        laws, family = self.system.all_laws, self.system.family
        if self.system.dependent:
            return None
        found: _Inverse | None
        if family:
            found = (
                (((family.k == family.n, family.n),), ((laws["unit"], 1),))
                if family.k in (1, family.n)
                else None
            )
        else:
            known: dict[ModuleInput, _Inverse | None] = {
                name: ((), ((laws[name], 1),)) for name in self.tree.components
            }
            for module in self.tree.modules:
                first, *others = [known[part] for part in module.parts] or [None]
                known[module] = None
                if (
                    module.kind == "series"
                    and all(isinstance(part, str) for part in module.parts)
                    and len({first, *others}) > 1
                ):
                    known[module] = (), tuple(Counter(laws[str(part)] for part in module.parts).items())
                elif first and module.kind != "general" and all(other == first for other in others):
                    known[module] = (
                        ((module.kind == "series", sympy.S(len(module.parts))), *first[0]),
                        first[1],
                    )
            found = known[self.tree.top]
        if not found:
            return None
        shapes = {decay.shape if (decay := law.decay) else None for law, _ in found[1]}
        lognormal = len(found[1]) == 1 and isinstance(found[1][0][0], Lognormal)
        return found if lognormal or (len(shapes) == 1 and None not in shapes) else None

    def _decays(self) -> list[tuple[Decay, int]]:
        return [(decay, count) for law, count in (self.inverse or ((), ()))[1] if (decay := law.decay)]

    def program(self) -> Program:
        if not self.inverse:
            written = self.written()
            return written.program(
                TimeAt(sympy.Lambda(t, probability(written, self.system, t, True)), self.level)
            )
        (roots, ((law, _), *_)), decays, level = self.inverse, self._decays(), safe.hold(self.level)
        share = sympy.S.One
        while decays and roots and roots[-1][0]:  # a last root in series divides the logarithm
            share, roots = share * roots[-1][1], roots[:-1]
        for in_series, count in roots:
            level = safe.power(level, 1 / count) if in_series else 1 - safe.power(1 - level, 1 / count)
        if isinstance(law, Lognormal):
            return Program((), sympy.exp(law.mu - law.sigma * Probit(level)))
        depth, root = -sympy.log(level) / share, 1 / decays[0][0].exponent
        if len(decays) == 1:
            return Program((), decays[0][0].scale * safe.power(depth, root))
        return Program((), safe.power(depth / sympy.Add(*(n * decay.intensity for decay, n in decays)), root))

    def value(self, translate: Translator) -> KernelValue:
        k, domain = translate.builder, Numeric(translate)
        level = Pair(translate(self.level), translate.complement(self.level))
        if self.inverse:
            return self._inverted(level, domain)

        def excess(log_time: KernelValue) -> KernelValue:
            works, fails = (
                probability(domain, self.system, log_time.apply("exp"), side) for side in (True, False)
            )
            return k.choose(level.works, 0.5, works - level.works, level.fails - fails)

        return k.loop("root", excess, -690, 230).apply("exp")

    def _inverted(self, level: Pair, domain: Numeric) -> KernelValue:
        assert self.inverse
        (roots, ((law, _), *_)), decays, translate, k = (
            self.inverse,
            self._decays(),
            domain.translate,
            domain.k,
        )
        for in_series, count in roots:
            logarithm = domain.logarithm(level if in_series else level.swapped()) / translate(count)
            level = Pair(logarithm.apply("exp"), -logarithm.apply("expm1"))
            level = level if in_series else level.swapped()
        if isinstance(law, Lognormal):
            margin = k.choose(level.works, 0.5, level.works.apply("ndtri"), -level.fails.apply("ndtri"))
            return (translate(law.mu) - translate(law.sigma) * margin).apply("exp")
        shape, least = (
            translate(decays[0][0].shape),
            k.extreme("min", (translate(d.scale) for d, _ in decays)),
        )
        total = (
            k.total(n * (least / translate(d.scale)) ** shape for d, n in decays) if len(decays) > 1 else 1
        )
        return least * (-domain.logarithm(level) / total) ** (1 / shape)

    def steps(self) -> Iterator[Step]:
        yield from super().steps()
        yield self.reliability_step()
        how = (
            "It can be solved for t in closed form."
            if self.inverse
            else "It has no closed form, and is found as a root."
        )
        yield Step(f"The life is the first time at which R(t) is down to the level. {how}")


def life(system: System, reliability: object = 0.9) -> Formula:
    """The time at which the reliability has fallen to a level; 0.9 gives the B10 life.

    >>> sr.life(sr.series("x").given(sr.Weibull(scale="a", shape="b")), reliability="R")
    a*(-log(R))^(1/b)
    """
    reader = ValueReader()
    level = reader.read(reliability, "the level of reliability")
    if t in level.free_symbols:
        raise ModelError("the level of reliability cannot depend on t, which is time")
    return Formula(Life(ask("life", system, over_time=False, reader=reader, values=(level,))))
