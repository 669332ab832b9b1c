"""A system from structure text, such as `valve & (pump_a | pump_b)`."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import lark

from symrel.errors import ModelError, ParseError, TooLargeError, unknown
from symrel.model import builders, dynamic_builders
from symrel.model.system import System
from symrel.syntax.structure_text import GRAMMAR, LONGEST_STRUCTURE
from symrel.syntax.tree import check_length, parse_with


class _Call(NamedTuple):
    """A structure that takes parts, and then keywords. The `needed` one of those cannot be left out."""

    build: Callable[..., System]
    keywords: tuple[str, ...] = ()
    needed: str = ""


_WITH_KEYWORDS = {
    "standby": _Call(builders.standby, ("dormancy", "switch")),
    "spare": _Call(dynamic_builders.spare, ("dormancy",)),
    "pand": _Call(dynamic_builders.pand, ("exclusive",)),
    "por": _Call(dynamic_builders.por, ("exclusive",)),
    "fdep": _Call(dynamic_builders.fdep),
    "pdep": _Call(dynamic_builders.pdep, ("probability",), "probability"),
    "seq": _Call(dynamic_builders.seq),
    "mutex": _Call(dynamic_builders.mutex),
    "dormant": _Call(dynamic_builders.dormant, ("dormancy",), "dormancy"),
    "order": _Call(dynamic_builders.order),
    "aside": _Call(dynamic_builders.aside),
}
_CALLS = ("series", "parallel", "k_of_n", "identical", "indexed", *_WITH_KEYWORDS)
_TRUTHS = {"true": True, "false": False}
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
        if function in _WITH_KEYWORDS:
            return _with_keywords(function, parts, keywords)
        if keywords:
            raise _Misplaced(f"{function} takes no keywords", function)
        if function != "k_of_n":
            return (builders.series if function == "series" else builders.parallel)(*parts)
        if not (isinstance(parts[0], str) and _is_count(parts[0])):
            raise _Misplaced("k_of_n takes a whole number first, as in k_of_n(2, a, b, c)", function)
        return builders.k_of_n(int(parts[0]), *parts[1:])


def _is_count(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 16


def _with_keywords(function: lark.Token, parts: list[Any], keywords: list[list[Any]]) -> System:
    call, values = _WITH_KEYWORDS[function], dict[str, object]()
    for key, value in keywords:
        if not call.keywords:
            raise _Misplaced(f"{function} takes no keywords", function)
        if key not in call.keywords:
            raise _Misplaced(unknown("keyword", str(key), call.keywords), key)
        if key in values:
            raise _Misplaced(f"{key} is given twice", key)
        values[str(key)] = _keyword_value(key, value)
    for part in parts:
        # A dormancy without its keyword would otherwise pass as one more spare.
        if isinstance(part, str) and not isinstance(part, _Quoted) and _DECIMAL.fullmatch(part):
            forms = " or ".join(f"{key}={part}" for key in call.keywords if key != "exclusive")
            if not forms:
                raise _Misplaced(
                    f"{function} takes no number; put {part} in quotes if it is a name", function
                )
            advice = f"write {forms}, or put it in quotes if it is a name"
            raise _Misplaced(f"{part} needs a keyword: {advice}", function)
    if call.needed and call.needed not in values:
        raise _Misplaced(f"{function} needs {call.needed}=...", function)
    if not parts:
        raise _Misplaced(f"{function} needs at least one part", function)
    return call.build(*parts, **values)


def _keyword_value(key: lark.Token, value: object) -> object:
    if key == "exclusive":
        if not isinstance(value, str) or value.lower() not in _TRUTHS:
            raise _Misplaced("exclusive takes true or false", key)
        return _TRUTHS[value.lower()]
    if not isinstance(value, str):
        raise _Misplaced(f'{key} takes a number, a name, or a formula in quotes such as "1 - q"', key)
    return str(value)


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
            `identical(n, k, of=...)` or `indexed(n, k)`; or the dynamic gates, from `pand(...)` to
            `mutex(...)`. Put a formula, or a name with spaces, in quotes.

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
