"""The laws by name. Law text, the columns of tables and the command line all take their list from here."""

from collections.abc import Iterable, Mapping

from symrel.algebra.notation import Notation
from symrel.algebra.special import FUNCTIONS
from symrel.discovery import classes_by
from symrel.errors import ModelError, ParseError, unknown
from symrel.laws.formulas import Survival
from symrel.laws.from_scipy import is_from_scipy, law_from_scipy
from symrel.laws.law import Law
from symrel.syntax.law_text import law_call
from symrel.syntax.plain_text import read_plain
from symrel.syntax.values import ParsedValue


def known_laws() -> Mapping[str, type[Law]]:
    """Every law that a file of this folder defines with a name."""
    return classes_by("name", "symrel.laws", Law)


def as_law(value: object) -> Law:
    """A law, one of SciPy's, law text such as `gamma(shape=k, scale=s)`, or a bare reliability."""
    if isinstance(value, Law):
        return value
    if is_from_scipy(value):
        return law_from_scipy(value)
    if isinstance(value, str):
        value = ParsedValue(read_plain(value), value)
    if not isinstance(value, ParsedValue) or (call := law_call(value)) is None:
        return Survival(value)
    # gamma(x) is the gamma function, and gamma(shape=k, scale=s) the gamma law.
    is_function = call.name in FUNCTIONS
    if is_function and len(call.positional) == 1 and not call.keywords:
        return Survival(value)
    for name, kind in known_laws().items():
        if name.replace("_", "") == call.name.lower().replace("_", ""):
            law: Law = kind.from_text(call)
            return law
    if not is_function:
        raise ParseError.at(unknown("law", call.name, sorted(known_laws())), value.source, value.tree.at)
    return Survival(value)


def read_parts(laws: object, kind: str) -> tuple[tuple[Law, ...], Notation]:
    """The laws in a user's list, and the notation that they are written in."""
    if isinstance(laws, str) or not isinstance(laws, Iterable) or not (parts := tuple(map(as_law, laws))):
        raise ModelError(f"{kind} needs a list of at least one law")
    if stateful := [part for part in parts if part.has_states]:
        raise ModelError(f"{kind} takes plain lives and probabilities, and not {stateful[0]!r:.80}")
    notation = Notation()
    for part in parts:
        notation |= part.notation
    return parts, notation
