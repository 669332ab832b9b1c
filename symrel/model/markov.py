"""A system from the user's own Markov chain."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from symrel.laws.markov import Markov
from symrel.model.builders import UNNAMED_CHAIN, component_name, series
from symrel.model.system import System


def markov(
    rates: Mapping[tuple[Any, Any], object],
    *,
    start: Hashable,
    down: Iterable[Hashable],
    name: str = UNNAMED_CHAIN,
) -> System:
    """One component that moves between states at constant rates. It can be a part of any structure.

    Args:
        rates: The rate from one state to another, for each pair of states. A state is named by text or by a
            whole number.
        start: The state at t = 0.
        down: The states in which the component has failed.
        name: The name of the component.

    >>> rates = {("ok", "worn"): "a", ("worn", "ok"): "mu", ("worn", "failed"): "b"}
    >>> sr.mttf(sr.markov(rates, start="ok", down=["failed"], name="pump"))
    (a + b + mu)/(a*b)
    """
    return series(component_name(name)).given(Markov(rates, start, down))
