"""What ties the components of a diagram together and has no shape in it: crews and common causes."""

from symrel.errors import counted
from symrel.model.common_causes import MODELS, CauseGroup
from symrel.model.crews import Pool
from symrel.model.system import System
from symrel.plot.labels import value_in_unicode


def captions(system: System) -> list[str]:
    """A sentence for each set of crews and each common-cause group, with all its members."""
    return [*(_crews(x, system) for x in system.pools), *(_causes(x, system) for x in system.cause_groups)]


def _crews(pool: Pool, system: System) -> str:
    whole = len(pool.members) == len(system.components)
    served = "the whole system" if whole else ", ".join(pool.members)
    return f"{counted(pool.crews, 'repair crew')} for {served}."


def _causes(group: CauseGroup, system: System) -> str:
    factors = ", ".join(value_in_unicode(x, system.notation.decimal) for x in group.factors)
    split = " They split the probability of failure." if group.splits_probability and system.timed else ""
    return f"Common causes of {', '.join(group.members)}, by {MODELS[group.model].title} ({factors}).{split}"
