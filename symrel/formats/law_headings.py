"""The words that head the columns of a law. Those of its parameters come from the registry of laws."""

from collections.abc import Mapping
from functools import cache

from symrel.formats.sheet import heading
from symrel.laws.law import Law
from symrel.laws.registry import known_laws

_WITHOUT_PARAMETERS = {
    "reliability": "reliability, link reliability, success probability, probability of success, availability",
    "unreliability": "unreliability, failure probability, probability of failure, unavailability",
    "mttf": "mttf, mtbf, mean life, mean time to failure, mean time between failures",
    "law": "law, distribution",
}
LETTERS = {"r": "reliability", "p": "reliability", "q": "unreliability"}
# What a column means if it gives a law all by itself.
WHOLE_LAW = {word: key for key, words in _WITHOUT_PARAMETERS.items() for word in words.split(", ")} | LETTERS


# The laws that a row can give by their parameters, and those of them that it need not name.
TABLE_LAWS = {name: law for name, law in known_laws().items() if law.tabular}
IMPLIED_LAWS = [law for law in TABLE_LAWS.values() if law.implied_by_columns]


def _parameter_headings(law: type[Law]) -> dict[str, str]:
    return {heading(word): key for key, x in law.parameters.items() for word in (key, *x.headings)}


LAW_HEADINGS = frozenset(WHOLE_LAW).union(*map(_parameter_headings, TABLE_LAWS.values()))


@cache
def meanings(named: type[Law] | None) -> Mapping[str, str]:
    """What each heading means in a row that names this law, or none.

    One word can be different parameters of different laws. So a named law adds to its own words only the
    usual symbols of the implied laws, such as eta for a scale.
    """
    found = {word: key for law in IMPLIED_LAWS for word, key in _parameter_headings(law).items()}
    if named:
        symbols = {word: key for word, key in found.items() if " " not in word and key in named.parameters}
        found = symbols | _parameter_headings(named)
    return WHOLE_LAW | found
