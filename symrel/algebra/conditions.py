"""What a formula assumes of its parameters, and points that satisfy it."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.evaluate import UndefinedError, number
from symrel.algebra.names import parameter_order
from symrel.algebra.notation import shown
from symrel.errors import ModelError

Point = dict[str, Expr]
SLACK = 1e-12  # shares typed as floats, such as 1/3, need not sum to 1 more exactly than this


@dataclass(frozen=True)
class Range:
    """An interval; None is no bound."""

    phrase: str
    low: int | None = None
    high: int | None = None
    open_low: bool = False
    open_high: bool = False
    whole: bool = False
    nonzero: bool = False

    @property
    def is_non_negative(self) -> bool:
        """Whether it is x >= 0, however that is phrased."""
        return self == Range(self.phrase, 0)

    def contains(self, x: Expr) -> bool:
        top, bottom = (x.p, x.q) if x.is_Rational else (x, 1)
        if self.low is not None and not (
            top > self.low * bottom if self.open_low else top >= self.low * bottom
        ):
            return False
        if self.high is not None and not (
            top < self.high * bottom if self.open_high else top <= self.high * bottom
        ):
            return False
        return not (self.whole and not x.is_Integer) and not (self.nonzero and x == 0)


REAL = Range("be a real number")
POSITIVE = Range("be positive", 0, open_low=True)
NON_NEGATIVE = Range("not be negative", 0)
PROBABILITY = Range("lie between 0 and 1", 0, 1)
LEVEL = Range("lie strictly between 0 and 1", 0, 1, open_low=True, open_high=True)
BELOW_ONE = Range("be at least 0 and below 1", 0, 1, open_high=True)
ONE = Range("be 1", 1, 1)
COUNT = Range("be a whole number, 1 or more", 1, whole=True)
NON_ZERO = Range("not be zero", nonzero=True)


@dataclass(frozen=True)
class Condition:
    """`expr` lies in `range`. `role` says what it is, for messages."""

    expr: Expr
    range: Range
    role: str = field(compare=False)

    def check(self) -> None:
        """Refuse a number outside the range; a symbolic value passes."""
        if (self.expr.is_Rational or not self.expr.free_symbols) and not self.holds({}):
            raise ModelError(f"{self.role} must {self.range.phrase}, not {shown(self.expr)}")

    def holds(self, point: Mapping[Expr, Expr]) -> bool:
        try:
            value = number(safe.substitute(self.expr, point) if point else self.expr)
        except UndefinedError:
            return False
        return bool(value.is_Rational or value.is_finite) and self.range.contains(value)

    def relations(self) -> Iterator[Expr]:
        x, bounds = self.expr, self.range
        if bounds.nonzero:
            yield sympy.Ne(x, 0, evaluate=False)
        if bounds == ONE:
            yield sympy.Eq(x, 1, evaluate=False)
            return
        if bounds.whole:
            yield sympy.Contains(x, sympy.S.Integers, evaluate=False)
        if bounds.low is not None:
            yield (sympy.Gt if bounds.open_low else sympy.Ge)(x, bounds.low, evaluate=False)
        if bounds.high is not None:
            yield (sympy.Lt if bounds.open_high else sympy.Le)(x, bounds.high, evaluate=False)


def require(conditions: Iterable[Condition]) -> tuple[Condition, ...]:
    """Check the numeric conditions, and return the symbolic ones, each once."""
    kept = []
    for condition in dict.fromkeys(conditions):
        condition.check()
        if not condition.expr.is_Rational and condition.expr.free_symbols:
            kept.append(condition)
    return tuple(kept)


def conditions_on(names: Iterable[str], conditions: Iterable[Condition]) -> list[Condition]:
    """The conditions that hold no other parameters than these."""
    known = set(names)
    return [c for c in conditions if all(symbol.name in known for symbol in c.expr.free_symbols)]


class Sampler:
    """Seeded points inside the conditions."""

    def __init__(self, names: Iterable[str], conditions: Sequence[Condition], seed: int = 0) -> None:
        self.conditions = conditions
        self.random = random.Random(seed)
        self.bearing: dict[str, list[Condition]] = {name: [] for name in names}
        for condition in conditions:
            for symbol in condition.expr.free_symbols:
                self.bearing.setdefault(symbol.name, []).append(condition)
        self.names = parameter_order(self.bearing)

    def range_of(self, name: str) -> Range:
        """The narrowest range that is stated for the parameter alone."""
        ranges = [c.range for c in self.bearing[name] if c.expr.is_Symbol]
        return max(ranges, key=lambda r: (r.whole, r.high is not None, r.low is not None), default=REAL)

    def allows(self, point: Point) -> bool:
        values = {sympy.Symbol(name): value for name, value in point.items()}
        return all(condition.holds(values) for condition in self.conditions)

    def point(self, grain: int = 997, fixed: Mapping[str, Expr] | None = None, spread: int = 3) -> Point:
        """A point whose values are multiples of 1/grain where that is possible, up to `spread` in size."""
        fixed = fixed or {}
        values = {
            sympy.Symbol(n): fixed[n] if n in fixed else self._draw(n, grain, spread, 0) for n in self.names
        }
        pending = list(self.conditions)
        for attempt in range(400):
            broken = [condition for condition in pending if not condition.holds(values)]
            if not broken:
                return {symbol.name: value for symbol, value in values.items()}
            pending = []
            for condition in broken:
                free = [
                    n for n in parameter_order(s.name for s in condition.expr.free_symbols) if n not in fixed
                ]
                self._mend(condition, free, values, grain, spread, attempt)
                pending += [condition, *(other for name in free for other in self.bearing[name])]
            pending = list(dict.fromkeys(pending))
        raise ModelError(
            f"found no values for which {broken[0].role}, {broken[0].expr}, can {broken[0].range.phrase}"
        )

    def _mend(
        self,
        condition: Condition,
        free: list[str],
        values: dict[Expr, Expr],
        grain: int,
        spread: int,
        attempt: int,
    ) -> None:
        for name in free:
            values[sympy.Symbol(name)] = self._draw(name, grain, spread, attempt)
        if condition.range == ONE and free:
            last = sympy.Symbol(free[-1])
            at = [safe.substitute(condition.expr, values | {last: sympy.Integer(x)}) for x in (0, 1)]
            if at[0] != at[1]:
                values[last] = (1 - at[0]) / (at[1] - at[0])

    def _draw(self, name: str, grain: int, spread: int, attempt: int) -> Expr:
        bounds = self.range_of(name)
        if bounds.whole:
            return sympy.Integer(self.random.randint(1, 4 + spread + attempt // 4))
        value = sympy.Rational(self.random.randint(1 + grain // 10, grain - 1 - grain // 10), grain)
        if bounds.high is None and bounds.low is not None:
            value = sympy.Rational(self.random.randint(max(1, grain // 2), spread * grain), grain)
        # Smaller and smaller values meet sums that must stay below 1; the odd large one meets the rest.
        scale = sympy.Integer(10) ** self.random.randint(0, attempt // 12)
        if attempt > 30 and bounds.high is None and self.random.random() < 0.4:
            return value * scale * (self.random.choice((1, -1)) if bounds.low is None else 1)
        if attempt > 30 and bounds.high == 1 and self.random.random() < 0.4:
            return 1 - value / scale
        return value / scale
