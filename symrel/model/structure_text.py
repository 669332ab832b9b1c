"""A system from structure text, such as `valve & (pump_a | pump_b)`."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

import lark

from symrel.errors import ModelError, ParseError, TooLargeError, unknown
from symrel.model import builders
from symrel.model.system import System
from symrel.syntax.structure_text import GRAMMAR, LONGEST_STRUCTURE
from symrel.syntax.tree import check_length, parse_with

_CALLS = ("series", "parallel", "k_of_n", "standby", "identical", "indexed")
_STANDBY_KEYS = ("dormancy", "switch")
_DECIMAL = re.compile(r"[0-9]+(\.[0-9]+)?[eE]-[0-9]+|[0-9]+\.[0-9]+")
# The structures of any size, each with its builder and its arguments in their order.
_OF_ANY_SIZE: dict[str, tuple[Callable[..., System], tuple[str, ...]]] = {
    "identical": (builders.identical, ("n", "k", "of")),
    "indexed": (builders.indexed, ("n", "k")),
}


class _Misplaced(Exception):
    """A fault at a token; `parse` adds the text around it."""


class _Quoted(str):
    """A name that stood in quotes, and so is meant as a name whatever it looks like."""


@lark.v_args(inline=True)
class _Builder(lark.Transformer[lark.Token, Any]):
    """Runs as the parser reduces, so deep nesting costs no stack."""

    def name(self, token: lark.Token) -> str:
        if token.type == "QUOTED":
            return _Quoted(builders.component_name(token[1:-1]))
        return builders.component_name(token)

    def any(self, *parts: builders.NameOrSystem) -> System:
        return builders.parallel(*parts)

    def all(self, *parts: builders.NameOrSystem) -> System:
        return builders.series(*parts)

    def span(self, name: str, first: lark.Token, last: lark.Token) -> tuple[str, ...]:
        if not (_is_count(first) and _is_count(last) and int(first) <= int(last)):
            raise _Misplaced("a range runs between rising whole numbers, as in blade[1..80]", first)
        return builders.numbered(name, int(first), int(last))

    def keyword(self, key: lark.Token, value: builders.NameOrSystem) -> list[Any]:
        return [key, value]

    def call(self, function: lark.Token, *arguments: Any) -> System:
        if function not in _CALLS:
            raise _Misplaced(unknown("structure", str(function), _CALLS), function)
        if function in _OF_ANY_SIZE:
            return _of_any_size(function, arguments)
        keywords = [argument for argument in arguments if isinstance(argument, list)]
        positional = (argument for argument in arguments if not isinstance(argument, list))
        parts = [part for a in positional for part in (a if isinstance(a, tuple) else (a,))]
        if function == "standby":
            return _standby(function, parts, keywords)
        if keywords:
            raise _Misplaced(f"{function} takes no keywords", function)
        if function != "k_of_n":
            return (builders.series if function == "series" else builders.parallel)(*parts)
        if not (isinstance(parts[0], str) and _is_count(parts[0])):
            raise _Misplaced("k_of_n takes a whole number first, as in k_of_n(2, a, b, c)", function)
        return builders.k_of_n(int(parts[0]), *parts[1:])


def _is_count(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 16


def _standby(function: lark.Token, parts: list[Any], keywords: list[list[Any]]) -> System:
    values: dict[str, str] = {}
    for key, value in keywords:
        if key not in _STANDBY_KEYS:
            raise _Misplaced(unknown("keyword", str(key), _STANDBY_KEYS), key)
        if key in values:
            raise _Misplaced(f"{key} is given twice", key)
        if not isinstance(value, str):
            raise _Misplaced(f'{key} takes a number, a name, or a formula in quotes such as "1 - q"', key)
        values[str(key)] = str(value)
    for part in parts:
        # A dormancy without its keyword would otherwise pass as one more spare.
        if isinstance(part, str) and not isinstance(part, _Quoted) and _DECIMAL.fullmatch(part):
            advice = f"write dormancy={part} or switch={part}, or put it in quotes if it is a name"
            raise _Misplaced(f"{part} needs a keyword: {advice}", function)
    return builders.standby(*parts, **values)


def _of_any_size(function: lark.Token, arguments: tuple[Any, ...]) -> System:
    build, keys = _OF_ANY_SIZE[function]
    given: dict[str, Any] = {}
    for key, argument in zip(keys, arguments, strict=False):
        name, value = argument if isinstance(argument, list) else (key, argument)
        given[str(name)] = value
    well_formed = len(given) == len(arguments) and "n" in given and given.keys() <= set(keys)
    if not well_formed or not all(isinstance(given.get(key, ""), str) for key in "nk"):
        nested = ", with of=... for a part that is a structure" if "of" in keys else ""
        raise _Misplaced(f"write {function}(n) or {function}(n, k){nested}", function)
    return build(**given)


@cache
def _parser() -> lark.Lark:
    return lark.Lark(GRAMMAR, parser="lalr", transformer=_Builder())


def _check_ranges(text: str) -> None:
    spans = re.findall(r"\[\s*([0-9]{1,15})\s*\.\.\s*([0-9]{1,15})", text)
    if sum(max(0, int(last) - int(first) + 1) for first, last in spans) > builders.MOST_UNITS:
        raise TooLargeError(f"the ranges name more than {builders.MOST_UNITS:,} units; use identical(n)")


def parse(text: str) -> System:
    """A system from text: `&` is series and binds tighter than `|`, which is parallel.

    Args:
        text: Names joined by `&` and `|`, or by `series(...)`, `parallel(...)`, `k_of_n(k, ...)` and
            `standby(..., dormancy=0, switch=1)`, which take ranges such as `blade[1..80]`; or
            `identical(n, k, of=...)` or `indexed(n, k)`. Put a formula, or a name with spaces, in quotes.

    >>> sr.parse("k_of_n(2, pump[1..3]) & 'main valve'").components
    ('pump_1', 'pump_2', 'pump_3', 'main valve')
    """
    if not isinstance(text, str):
        raise ModelError(f"parse takes text, not {type(text).__name__}")
    check_length(text, LONGEST_STRUCTURE)
    _check_ranges(text)
    try:
        found = parse_with(_parser(), text)
    except _Misplaced as fault:
        raise ParseError.at(fault.args[0], text, fault.args[1].start_pos) from None
    return found if isinstance(found, System) else builders.series(found)
