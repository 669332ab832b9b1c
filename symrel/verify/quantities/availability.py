"""Availability and unavailability, as they are defined: the chance of working, or of being down, now."""

from dataclasses import replace

from symrel.verify.laws.markov import with_one_up_state
from symrel.verify.problem import Problem
from symrel.verify.quantities import reliability


class Availability(reliability.Reliability):
    kind = "availability"
    to_first_failure = False


class Unavailability(reliability.Unreliability):
    kind = "unavailability"
    to_first_failure = False


class StateProbability(Availability):
    """The chance that a user's chain is in the state whose number is the problem's count."""

    kind = "state_probability"

    def restated(self, problem: Problem) -> Problem:
        ((name, chain),) = problem.laws.items()
        return replace(problem, structure=name, laws={name: with_one_up_state(chain, problem.count or 0)})
