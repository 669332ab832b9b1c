"""What can be known of one component: a probability, or the law of its life."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, ClassVar, Self

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import (
    NON_NEGATIVE,
    ONE,
    POSITIVE,
    PROBABILITY,
    REAL,
    SLACK,
    Condition,
    Range,
    require,
)
from symrel.algebra.names import t
from symrel.algebra.notation import Notation, shown
from symrel.errors import ModelError
from symrel.syntax.values import ValueReader


class Law:
    """The base of all laws: an immutable value, validated where it is built."""

    # Each parameter's attribute, with its range and what a message calls it.
    FIELDS: ClassVar[Mapping[str, tuple[Range, str]]] = {}
    MAY_VARY: ClassVar[bool] = False  # whether a parameter may be a function of time
    parts: tuple[Law, ...] = ()
    notation: Notation

    def _read(self, positional: tuple[object, ...], given: Mapping[str, object]) -> None:
        if positional or given.keys() != self.FIELDS.keys() or any(v is None for v in given.values()):
            keywords = ", ".join(f"{name}=..." for name in self.FIELDS)
            extra = "".join(f", not {name!r}" for name in given if name not in self.FIELDS)
            name = type(self).__name__
            raise ModelError(f"{name} takes its parameters as keywords: write {name}({keywords}){extra}")
        reader = ValueReader()
        self.__dict__.update(
            {name: reader.read(given[name], role) for name, (_, role) in self.FIELDS.items()}
        )
        self.__dict__["notation"] = reader.notation
        self._validate()

    def _validate(self) -> None:
        for condition in self._own_conditions():
            if not self.MAY_VARY and t in condition.expr.free_symbols:
                raise ModelError(
                    f"{condition.role} cannot depend on t, which is time; use Survival for such a law"
                )
            condition.check()

    def _own_conditions(self) -> Iterator[Condition]:
        for name, (bounds, role) in self.FIELDS.items():
            yield Condition(getattr(self, name), bounds, role)

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        return require([*self._own_conditions(), *(c for part in self.parts for c in part.conditions)])

    @cached_property
    def names(self) -> frozenset[str]:
        """The names of its parameters, t among them if a value is written in t."""
        return frozenset(s.name for condition in self.conditions for s in condition.expr.free_symbols)

    @property
    def timed(self) -> bool:
        return "t" in self.names if self.MAY_VARY else True

    def substituted(self, values: Mapping[Expr, Expr]) -> Self:
        if not any(sympy.Symbol(name) in values for name in self.names):
            return self
        law = copy.copy(self)
        for cached in ("conditions", "names", "_hash"):
            law.__dict__.pop(cached, None)
        law.__dict__.update(self._substituted_fields(values))
        law._validate()
        return law

    def _substituted_fields(self, values: Mapping[Expr, Expr]) -> dict[str, Any]:
        fields = {name: safe.substitute(getattr(self, name), values) for name in self.FIELDS}
        return fields | {"parts": tuple(part.substituted(values) for part in self.parts)}

    def _key(self) -> tuple[object, ...]:
        return type(self).__name__, *(getattr(self, name) for name in self.FIELDS), self.parts

    @cached_property
    def _hash(self) -> int:
        return hash(self._key())

    def __hash__(self) -> int:
        return self._hash

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_hash"}  # differs by process

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Law) and self._key() == other._key())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed; make a new one")

    def __repr__(self) -> str:
        named = len(self.FIELDS) > 1 or not self.MAY_VARY
        fields = (f"{name}=" * named + shown(getattr(self, name)) for name in self.FIELDS)
        return f"{type(self).__name__}({', '.join(fields)})"


class Survival(Law):
    """Any law, given by its reliability as a formula in `t`. Without `t` it is a fixed probability.

    >>> sr.reliability(sr.series("a", "b").given(sr.Survival("1/(1 + t^2)")))
    1/(1 + t^2)^2
    """

    FIELDS: ClassVar = {"reliability": (PROBABILITY, "a reliability")}
    MAY_VARY = True
    reliability: Expr

    def __init__(self, reliability: object) -> None:
        self._read((), {"reliability": reliability})


class FailsWith(Law):
    """A component that has failed with this probability.

    >>> sr.unreliability(sr.parallel("a", "b").given(sr.FailsWith("q")))
    q^2
    """

    FIELDS: ClassVar = {"probability": (PROBABILITY, "a probability of failure")}
    MAY_VARY = True
    probability: Expr

    def __init__(self, probability: object) -> None:
        self._read((), {"probability": probability})

    @property
    def reliability(self) -> Expr:
        return 1 - self.probability


class Exponential(Law):
    """A life with a constant failure rate: R(t) = exp(-rate*t).

    >>> sr.mttf(sr.parallel("a", "b").given(sr.Exponential(rate="lambda")))
    3/(2*lambda)
    """

    FIELDS: ClassVar = {"rate": (POSITIVE, "the rate of an exponential law")}
    rate: Expr

    def __init__(self, *positional: object, rate: object = None, **others: object) -> None:
        if len(positional) == 1 and rate is None:
            raise ModelError(
                "Exponential takes a keyword, since a rate and a mean are easily confused: rate=..."
            )
        self._read(positional, {"rate": rate, **others})


class Weibull(Law):
    """A Weibull life: R(t) = exp(-(t/scale)^shape).

    >>> sr.mttf(sr.series("a").given(sr.Weibull(scale="a", shape="b")))
    a*gamma(1 + 1/b)
    """

    FIELDS: ClassVar = {
        "scale": (POSITIVE, "the scale of a Weibull law"),
        "shape": (POSITIVE, "the shape of a Weibull law"),
    }
    scale: Expr
    shape: Expr

    def __init__(
        self, *positional: object, scale: object = None, shape: object = None, **others: object
    ) -> None:
        self._read(positional, {"scale": scale, "shape": shape, **others})


class Gamma(Law):
    """A gamma life with the mean shape*scale.

    >>> sr.mttf(sr.series("a", "b").given(sr.Gamma(shape=2, scale="theta")))
    5*theta/4
    """

    FIELDS: ClassVar = {
        "shape": (POSITIVE, "the shape of a gamma law"),
        "scale": (POSITIVE, "the scale of a gamma law"),
    }
    shape: Expr
    scale: Expr

    def __init__(
        self, *positional: object, shape: object = None, scale: object = None, **others: object
    ) -> None:
        self._read(positional, {"shape": shape, "scale": scale, **others})


class Lognormal(Law):
    """A life whose logarithm is normal, with mean `mu` and standard deviation `sigma`.

    >>> sr.reliability(sr.series("a").given(sr.Lognormal(mu="mu", sigma="sigma")))
    Phi((mu - log(t))/sigma)
    """

    FIELDS: ClassVar = {
        "mu": (REAL, "mu of a lognormal law"),
        "sigma": (POSITIVE, "sigma of a lognormal law"),
    }
    mu: Expr
    sigma: Expr

    def __init__(
        self, *positional: object, mu: object = None, sigma: object = None, **others: object
    ) -> None:
        self._read(positional, {"mu": mu, "sigma": sigma, **others})


class Repairable(Law):
    """Open-PSA's GLM: the availability of a part that is repaired. It has no single life."""

    FIELDS: ClassVar = {
        "on_demand": (PROBABILITY, "the probability of failure on demand"),
        "rate": (NON_NEGATIVE, "a failure rate"),
        "repair_rate": (POSITIVE, "a repair rate"),
    }
    on_demand: Expr
    rate: Expr
    repair_rate: Expr

    def __init__(self, *, on_demand: object, rate: object, repair_rate: object) -> None:
        self._read((), {"on_demand": on_demand, "rate": rate, "repair_rate": repair_rate})


class _Composite(Law):
    def _take(self, laws: object, reader: ValueReader) -> None:
        if isinstance(laws, str | Law) or not isinstance(laws, Iterable) or not (items := list(laws)):
            raise ModelError(f"{type(self).__name__} needs a list of at least one law")
        self.__dict__["parts"] = parts = tuple(map(as_law, items))
        for part in parts:
            reader.notation |= part.notation
        self.__dict__["notation"] = reader.notation

    @property
    def timed(self) -> bool:
        return any(part.timed for part in self.parts)


class Mixture(_Composite):
    """A lot of several groups, each with its law and its share. With one weight fewer, the last is the rest.

    >>> lot = sr.Mixture([sr.Exponential(rate="a"), sr.Exponential(rate="b")], weights=["w"])
    >>> sr.mttf(sr.series("x").given(lot))
    w/a + (1 - w)/b
    """

    weights: tuple[Expr, ...]

    def __init__(self, laws: Iterable[object], weights: Iterable[object] = ()) -> None:
        if isinstance(weights, str) or not isinstance(weights, Iterable):
            raise ModelError(f"the weights of a mixture must be a list, such as weights=[{weights!r}]")
        reader = ValueReader()
        shares = [reader.read(weight, "a weight of a mixture") for weight in weights]
        self._take(laws, reader)
        if len(shares) not in (len(self.parts), len(self.parts) - 1):
            raise ModelError(
                f"a mixture of {len(self.parts)} laws needs as many weights, or one fewer, not {len(shares)}"
            )
        for share in shares:
            Condition(share, PROBABILITY, "a weight of a mixture").check()
        self.__dict__["weights"] = _completed(shares, len(self.parts))
        self._validate()

    def _own_conditions(self) -> Iterator[Condition]:
        total = _total(self.weights)
        # Of two weights that sum to 1, the second would only repeat the bounds of the first.
        for weight in self.weights[:1] if len(self.weights) == 2 and total == 1 else self.weights:
            yield Condition(weight, PROBABILITY, "a weight of a mixture")
        yield Condition(total, ONE, "the sum of the weights of a mixture")

    def _substituted_fields(self, values: Mapping[Expr, Expr]) -> dict[str, Any]:
        weights = [safe.substitute(weight, values) for weight in self.weights]
        return super()._substituted_fields(values) | {"weights": _completed(weights, len(weights))}

    def _key(self) -> tuple[object, ...]:
        return *super()._key(), self.weights

    def __repr__(self) -> str:
        return f"Mixture({list(self.parts)}, weights=[{', '.join(map(shown, self.weights))}])"


def _total(weights: Iterable[Expr]) -> Expr:
    total = sympy.Add(*weights)
    small = total.count_ops() < 60 and all(
        abs(p.exp) < 9 for p in total.atoms(sympy.Pow) if p.exp.is_Rational
    )
    return sympy.cancel(total) if small and not total.is_Rational and total.is_rational_function() else total


def _completed(weights: list[Expr], count: int) -> tuple[Expr, ...]:
    total = sympy.Add(*weights)
    if len(weights) < count:
        if total.is_Rational and total > 1 + SLACK:
            raise ModelError(f"the weights of a mixture must sum to 1, but those given sum to {shown(total)}")
        return _completed([*weights, 1 - total], count)
    if all(weight.is_Rational for weight in weights):  # forgive the rounding of floats such as 1/3
        weights = [sympy.S.Zero if -SLACK < weight < 0 else weight for weight in weights]
        if abs((total := sympy.Add(*weights)) - 1) < SLACK:
            return tuple(weight / total for weight in weights)
    return tuple(weights)


class ColdStandby(_Composite):
    """Units used one after another: the life is the sum of theirs."""

    def __init__(self, laws: Iterable[object]) -> None:
        self._take(laws, ValueReader())
        flat = (
            inner
            for part in self.parts
            for inner in (part.parts if isinstance(part, ColdStandby) else [part])
        )
        self.__dict__["parts"] = tuple(flat)
        for part in leaves(self):
            if not part.timed or isinstance(part, Repairable):
                raise ModelError(f"each unit in cold standby needs a lifetime law, which {part!r} is not")

    def __repr__(self) -> str:
        return f"cold_standby({', '.join(map(repr, self.parts))})"


def cold_standby(*laws: object) -> Law:
    """The law of units that are used one after another, with a perfect switch and no ageing in store.

    >>> spare = sr.cold_standby(sr.Exponential(rate="a"), sr.Exponential(rate="a"))
    >>> sr.mttf(sr.series("pump").given(spare))
    2/a
    """
    law = ColdStandby(laws)
    return law if len(law.parts) > 1 else law.parts[0]


def leaves(law: Law) -> Iterator[Law]:
    """The simple laws that a law is made of."""
    if law.parts:
        for part in law.parts:
            yield from leaves(part)
    else:
        yield law


def as_law(value: object) -> Law:
    """A law, law text such as `weibull(scale=a, shape=b)`, or a bare value, which is a reliability."""
    if isinstance(value, Law):
        return value
    if isinstance(value, str):
        from symrel.model.law_text import read_law

        return read_law(value)
    return Survival(value)
