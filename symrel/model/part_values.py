"""Values for the single parts of `indexed`: a list for lambda_i, or lambda_1 beside a number for n."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.indexing import is_list, is_name_for_a_part, name_for_part
from symrel.errors import ModelError
from symrel.syntax.values import ValueReader

Given = Collection[tuple[Any, Any]]  # The names of parameters, each with its value.


class InTurn(NamedTuple):
    """The values to put in first, which fix the number of parts, and those of the single parts."""

    first: dict[str, Any]
    of_parts: dict[str, Any]


def names_single_parts(given: Given, varying: Collection[str]) -> bool:
    """Whether there is a list for lambda_i, or a value for a name such as lambda_1."""
    names = ((name, value) for name, value in given if isinstance(name, str))
    return any(is_list(x) if name in varying else is_name_for_a_part(name, varying) for name, x in names)


def in_turn(given: Given, varying: Collection[str], count: Expr) -> InTurn:
    """Each list as values for lambda_1, lambda_2 and so on. Its length gives n, if nothing else does."""
    values: dict[str, Any] = {}
    for name, value in given:
        if name in values:
            raise ModelError(f"the parameter {name!r} is given twice")
        values[str(name)] = value
    lists = {name: list(value) for name, value in values.items() if name in varying and is_list(value)}
    of_parts = {name: value for name, value in values.items() if is_name_for_a_part(name, varying)}
    first = {name: value for name, value in values.items() if name not in lists and name not in of_parts}
    if len(lengths := {len(items) for items in lists.values()}) > 1:
        found = ", ".join(f"{len(items)} for {name}" for name, items in lists.items())
        raise ModelError(f"the lists must have one value for each part, but have {found}")
    if lengths and count.is_Symbol:
        first.setdefault(count.name, *lengths)
    for name, items in lists.items():
        for number, item in enumerate(items, 1):
            if (own := name_for_part(name, number)) in of_parts:
                raise ModelError(f"the parameter {own!r} is given twice")
            of_parts[own] = item
    if of_parts or lengths:
        _check_count(count, first, lengths)
    return InTurn(first, of_parts)


def _check_count(count: Expr, values: Mapping[str, Any], lengths: Collection[int]) -> None:
    size = number_of_parts(count, values)
    for length in lengths:
        if size != length:
            raise ModelError(f"a list needs one value for each of the {count} = {size} parts, not {length}")


def number_of_parts(count: Expr, values: Mapping[str, Any]) -> Expr:
    """`count` at the values, which must hold one number for each of its symbols."""
    reader, point = ValueReader(), {}
    for symbol in count.free_symbols:
        value = values.get(symbol.name)
        if value is None or is_list(value) or (found := reader.read(value, symbol.name)).free_symbols:
            raise ModelError(f"the values of single parts need one number for {symbol.name}")
        point[symbol] = found
    return safe.substitute(count, point)
