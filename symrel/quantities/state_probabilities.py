"""The probability of each state of a user's own Markov chain."""

from dataclasses import replace
from functools import cached_property

from symrel.engine.reduction import reduced
from symrel.errors import ModelError, TooLargeError
from symrel.export.display import Table
from symrel.export.latex.names import literal
from symrel.formula import Formula
from symrel.laws.markov import Markov
from symrel.model.query import Query
from symrel.model.system import System, as_system
from symrel.quantities.availability import Availability

_LONGEST_TABLE = 500


class StateProbability(Availability):
    """It is the availability of the chain in which this state alone is up. The query has its number."""

    name = "state_probability"
    title = "The probability of a state"

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        state, of_time = _markov_of(self.model).states[query.count or 0], "" if query.steady else "(t)"
        self.label, self.lhs = f"P_{state}{of_time}", f"P_{{{literal(state)}}}{of_time}"

    @cached_property
    def system(self) -> System:
        (name,), law = self.model.components, _markov_of(self.model).with_one_up_state(self.query.count or 0)
        return reduced(replace(self.model, structure=name, laws={name: law}, memo={}), self.view_asked)

    def notes_of_laws(self) -> list[str]:
        """What the chain with one up state assumes would speak of failures that are none."""
        return list(_markov_of(self.model).assumptions())


def _markov_of(system: object) -> Markov:
    subject = as_system(system)
    law = subject.distinct_laws[0] if len(subject.components) == 1 and not subject.submodel else None
    if not isinstance(law, Markov):
        raise ModelError("state probabilities are those of one chain, as markov() gives it")
    return law


def state_probability(system: System, state: object, *, steady: bool = False) -> Formula:
    """The probability that a Markov chain is in a state at the time `t`.

    Args:
        system: What `markov` gave.
        state: The name of the state.
        steady: Whether to give the limit for a long time.

    >>> pump = sr.markov({("up", "down"): "a", ("down", "up"): "b"}, start="up", down=["down"])
    >>> sr.state_probability(pump, "down", steady=True)
    a/(a + b)
    """
    return Formula(StateProbability.of(system, count=_markov_of(system).number_of(state), steady=steady))


def state_probabilities(system: System, *, steady: bool = False) -> Table[str, Formula]:
    """The probability of each state of a Markov chain at the time `t`.

    Args:
        system: What `markov` gave.
        steady: Whether to give the limits for a long time.

    >>> pump = sr.markov({("up", "down"): "a", ("down", "up"): "b"}, start="up", down=["down"])
    >>> sr.state_probabilities(pump, steady=True)
    state  probability
    up     b/(a + b)
    down   a/(a + b)
    """
    if len(states := _markov_of(system).states) > _LONGEST_TABLE:
        raise TooLargeError(f"a table has {_LONGEST_TABLE} states at most; state_probability gives any one")
    return Table({x: state_probability(system, x, steady=steady) for x in states}, ("state", "probability"))
