"""Estimates by simulation, for systems too large to enumerate."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from mpmath import mp
from numpy.typing import NDArray

from symrel.laws.cold_standby import ColdStandby
from symrel.laws.exponential import Exponential
from symrel.laws.gamma import Gamma
from symrel.laws.law import Law
from symrel.laws.lognormal import Lognormal
from symrel.laws.mixture import Mixture
from symrel.laws.weibull import Weibull
from symrel.model.query import Query
from symrel.model.structure import bottom_up
from symrel.verify import numerics, reference
from symrel.verify.oracle import OVER_TIME, OutOfReach
from symrel.verify.states import working

Array = NDArray[Any]
States = Mapping[str, int]
_BATCHES = 32
_DEVIATIONS = 7  # with 32 batches, a right value lies further out less than once in ten million times
_WORK = 12_000_000  # components times draws


@dataclass(frozen=True)
class Estimate:
    value: float
    margin: float
    draws: int
    telling: bool  # whether the margin is small enough to show a wrong value


def _packed(flags: Array) -> int:
    return int.from_bytes(np.packbits(flags).tobytes(), "big")


def _number(expr: Any) -> float:
    return float(numerics.real(expr))


class Simulation:
    """Draws a life for every component, many times over, and reads the quantity off the outcomes."""

    def __init__(self, query: Query, seed: int = 0) -> None:
        self.query, self.system = query, query.system.listed(20_000)
        if self.system.family:
            raise OutOfReach("this system has too many components to simulate")
        self.nodes = bottom_up(self.system.structure)
        self.size = (
            8 * _BATCHES * max(8, min(512, _WORK // (8 * _BATCHES * len(self.system.components) or 1)))
        )
        self.every = (1 << self.size) - 1
        self.random = np.random.default_rng(seed)
        self.time = 0.0 if query.time is None else _number(query.time)
        self.load = self.random.standard_normal(self.size)
        self.groups: dict[str, Array] = {}
        for lot in self.system.lots:
            self.groups |= dict.fromkeys(lot, self._group(self.system.laws[lot[0]]))
        self._curves: dict[Law, tuple[Array, Array]] = {}

    def _group(self, law: Law) -> Array:
        assert isinstance(law, Mixture)
        return self.random.choice(len(law.parts), self.size, p=list(map(_number, law.weights)))

    def _independent(self, law: Law) -> Array:
        """Lives; -1 is dead from the start."""
        draw = self.random
        if isinstance(law, Exponential):
            return draw.exponential(1 / _number(law.rate), self.size)
        if isinstance(law, Weibull):
            return _number(law.scale) * draw.weibull(_number(law.shape), self.size)
        if isinstance(law, Gamma):
            return draw.gamma(_number(law.shape), _number(law.scale), self.size)
        if isinstance(law, Lognormal):
            return draw.lognormal(_number(law.mu), _number(law.sigma), self.size)
        if isinstance(law, Mixture):
            return np.stack(list(map(self._independent, law.parts)))[self._group(law), np.arange(self.size)]
        if isinstance(law, ColdStandby):
            return np.asarray(sum(np.maximum(self._independent(part), 0) for part in law.parts))
        chance = draw.random(self.size)
        if not law.timed or (
            self.query.time is not None and self.query.quantity not in ("density", "hazard")
        ):
            return np.where(chance < float(reference.survival(law, mp.mpf(self.time))), np.inf, -1.0)
        if law not in self._curves:
            times = np.exp(np.arange(-40, 40, 0.01))
            self._curves[law] = times, np.array([-float(reference.survival(law, mp.mpf(x))) for x in times])
        times, rising = self._curves[law]
        return np.interp(-chance, rising, times, left=-1, right=np.inf)

    def _life(self, name: str) -> Array:
        law, r = self.system.all_laws[name], _number(self.system.load) if self.system.load else 0
        options = list(map(self._independent, law.parts if name in self.groups else [law]))
        if r:  # the larger a component's margin under the load, the longer the life that it is dealt
            margin = math.sqrt(1 - r) * self.random.standard_normal(self.size) - math.sqrt(r) * self.load
            rank = np.argsort(np.argsort(margin))
            batch = np.arange(self.size) // (self.size // _BATCHES)
            options = [self._dealt(lives, rank, batch) for lives in options]
        return (
            np.stack(options)[self.groups[name], np.arange(self.size)] if name in self.groups else options[0]
        )

    @staticmethod
    def _dealt(lives: Array, rank: Array, batch: Array) -> Array:
        """Each batch's own lives in the order of the ranks, so that batches stay independent."""
        dealt = np.empty_like(lives)
        dealt[np.lexsort((rank, batch))] = lives[np.lexsort((lives, batch))]
        return dealt

    def lives(self) -> dict[str, Array]:
        return {name: self._life(name) for name in self.system.components}

    def states(self, lives: Mapping[str, Array], time: float | Array) -> dict[str, int]:
        return {name: _packed(life > time) for name, life in lives.items()}

    def works(self, states: States) -> Array:
        bits = working(self.nodes, states, self.every).to_bytes(self.size // 8, "big")
        return np.unpackbits(np.frombuffer(bits, np.uint8)).astype(float)

    def derivative(self, states: States, names: Sequence[str]) -> Array:
        if not names:
            return self.works(states)
        high, low = (self.derivative({**states, names[0]: value}, names[1:]) for value in (self.every, 0))
        return high - low

    def system_life(self, lives: Mapping[str, Array]) -> Array:
        """The last of the components' lives just before which the system still works."""
        times = np.sort(np.stack([np.full(self.size, -1.0), *lives.values()]), axis=0)
        low, high, draws = np.zeros(self.size, int), np.full(self.size, len(times)), np.arange(self.size)
        for _ in range(len(times).bit_length()):
            middle = (low + high) // 2
            alive = (
                self.works({name: _packed(life >= times[middle, draws]) for name, life in lives.items()}) > 0
            )
            low, high = np.where(alive, middle, low), np.where(alive, high, middle)
        life: Array = np.maximum(times[low, draws], 0)
        return life

    def estimate(self) -> Estimate:
        with np.errstate(all="ignore"):
            batches, bias = self._batches()
            value, spread = float(batches.mean()), float(batches.std(ddof=1))
        margin = _DEVIATIONS * spread / math.sqrt(_BATCHES) + bias
        if self.query.quantity in ("reliability", "unreliability"):
            margin += 16 / self.size  # an event that was never seen may still be this likely
            return Estimate(value, margin, self.size, margin < min(value, 1 - value) / 2)
        if value == math.inf and self.query.quantity in ("mttf", "moment"):
            return Estimate(value, 0, self.size, True)
        telling = spread > 0 and margin < abs(value) / 2 and len(set(batches.tolist())) > 4
        return Estimate(value, margin if telling else math.inf, self.size, telling)

    def _batches(self) -> tuple[Array, float]:
        """An estimate from each batch, and a bound on their common bias."""
        query, lives = self.query, self.lives()
        if query.time is None and query.quantity in (*OVER_TIME, "life"):
            return self._of_the_life(lives)
        states = self.states(lives, self.time)
        if query.quantity in ("density", "hazard"):
            narrow, wide = (
                _means(
                    self.works(self.states(lives, self.time * (1 - w)))
                    - self.works(self.states(lives, self.time * (1 + w)))
                )
                / (2 * w * self.time)
                for w in (0.03, 0.06)
            )
            share = _means(self.works(states)) if query.quantity == "hazard" else 1
            return narrow / share, abs(float(np.mean((narrow - wide) / share)))
        if query.quantity in ("reliability", "unreliability"):
            return _means(
                self.works(states) if query.quantity == "reliability" else 1 - self.works(states)
            ), 0
        if query.quantity in ("derivative", "birnbaum", "structural") and len(query.components) <= 8:
            return _means(self.derivative(states, query.components)), 0
        if query.quantity == "derivative":
            raise OutOfReach("a derivative of this order has too many terms to check")
        return (
            (_means(self._gain(states)), 0) if query.quantity.endswith("_gain") else self._importance(states)
        )

    def _gain(self, states: States) -> Array:
        query, before = self.query, self.works(states)
        if query.quantity == "redundancy_gain" and query.count is None:
            spares = self.states({name: self._life(name) for name in query.components}, self.time)
            return self.works({name: bits | spares.get(name, 0) for name, bits in states.items()}) - before
        p = {
            name: float(reference.survival(law, mp.mpf(self.time)))
            for name, law in self.system.all_laws.items()
        }
        changes = dict(zip(query.components, map(_number, query.values), strict=False)) or {
            name: p[name] * (1 - p[name]) for name in query.components
        }
        if query.count is None:
            chances = {name: self.random.random(self.size) for name in p}
            outcomes = [
                self.works(
                    {name: _packed(chances[name] < p[name] + share * changes.get(name, 0)) for name in p}
                )
                for share in (1, 0)
            ]
            difference: Array = outcomes[0] - outcomes[1]
            return difference
        if math.comb(len(changes), query.count) * 2**query.count * len(self.nodes) > 3_000_000:
            raise OutOfReach("the gain of this order has too many terms to check")
        sets = itertools.combinations(changes, query.count)
        return sum(
            (self.derivative(states, names) * math.prod(changes[name] for name in names) for names in sets),
            np.zeros(self.size),
        )

    def _importance(self, states: States) -> tuple[Array, float]:
        (name,), quantity = self.query.components, self.query.quantity
        q = 1 - float(reference.survival(self.system.all_laws[name], mp.mpf(self.time)))
        if_working, if_failed = (_means(1 - self.works({**states, name: bits})) for bits in (self.every, 0))
        risk = q * if_failed + (1 - q) * if_working
        critical, diagnosis = q * (if_failed - if_working) / risk, q * if_failed / risk
        if quantity == "fussell_vesely":  # it lies between these two, and that is all that sampling can tell
            return (critical + diagnosis) / 2, float((diagnosis - critical).mean()) / 2
        found = {"improvement": risk - if_working, "criticality": critical, "diagnosis": diagnosis}
        return (found | {"raw": if_failed / risk, "rrw": risk / if_working})[quantity], 0

    def _of_the_life(self, lives: Mapping[str, Array]) -> tuple[Array, float]:
        query, life = self.query, self.system_life(lives)
        rows = life.reshape(_BATCHES, -1)
        match query.quantity:
            case "variance":
                return rows.var(axis=1, ddof=1), 0
            case "life":
                quantiles = np.quantile(rows, 1 - _number(query.values[0]), axis=1, method="inverted_cdf")
                return quantiles, float(quantiles.std()) / 3
            case "barlow_proschan":
                return _means((life == lives[query.components[0]]) & np.isfinite(life)), 0
            case "selection_gain":
                other = Simulation(replace(query, subject=replace(self.system, lots=())), seed=1)
                return _means(life) / _means(other.system_life(other.lives())), 0
        return _means(life ** (_number(query.values[0]) if query.values else 1)), 0


def _means(values: Array) -> Array:
    means: Array = values.reshape(_BATCHES, -1).mean(axis=1)
    return means
