"""Availability and unavailability, as they are defined: the chance of working, or of being down, now."""

from symrel.verify.quantities.reliability import Reliability, Unreliability


class Availability(Reliability):
    kind = "availability"
    to_first_failure = False


class Unavailability(Unreliability):
    kind = "unavailability"
    to_first_failure = False
