"""The callable that `lambdify` returns for any number of unlike parts."""

from collections.abc import Callable, Mapping, Sequence
from inspect import Parameter, Signature
from typing import Any

from symrel.algebra.conditions import COUNT, Condition
from symrel.algebra.indexing import name_for_part
from symrel.algebra.names import identifiers, parameter_order
from symrel.errors import TooLargeError, unknown
from symrel.kernel.function import PYTHON_WORDS, NumericFunction, first_arguments
from symrel.model.part_values import in_turn, number_of_parts
from symrel.model.query import Query
from symrel.model.system import MOST_UNLIKE_PARTS

_MOST_REMEMBERED = 16
# Given values for the symbols in n, and names that must be among its arguments, this makes a function.
AtSize = Callable[[Mapping[str, Any], Sequence[str]], NumericFunction]


class FunctionOfLists:
    """Takes a list for each parameter that varies with the part, or one number for all the parts.

    The entries of a list, and the other arguments, may be arrays that broadcast. The work is done by the
    function for that number of parts, which is derived when it is first needed.

    Args:
        query: The question, which has `varying_names`. If its n is one symbol, a call may leave that out.
        order: The names of its first arguments. The other parameters follow, and n comes last.
        at_size: Makes the function for one number of parts.
    """

    def __init__(self, query: Query, order: Sequence[Any], at_size: AtSize) -> None:
        self._varying, self._count, self._at_size = query.varying_names, query.number_of_parts, at_size
        self._sizes = sorted(symbol.name for symbol in self._count.free_symbols)
        first = first_arguments(order, query.names, parameter_order(query.names))
        parameters = dict.fromkeys([*first, *parameter_order(query.names - set(self._sizes)), *self._sizes])
        self._words = identifiers(parameters, PYTHON_WORDS)
        self._functions: dict[tuple[Any, ...], NumericFunction] = {}
        kind = Parameter.POSITIONAL_OR_KEYWORD
        self.__signature__ = Signature([Parameter(word, kind) for word in self._words.values()])
        self.__name__ = self.__qualname__ = query.quantity

    def __repr__(self) -> str:
        return f"<function {self.__name__}{self.__signature__}>"

    def __call__(self, /, *args: Any, **keywords: Any) -> Any:
        shared, of_parts = in_turn(self._bind(args, keywords).items(), self._varying, self._count)
        count = number_of_parts(self._count, shared)
        Condition(count, COUNT, "n").check()
        sizes = {name: shared.pop(name) for name in self._sizes}
        if count > MOST_UNLIKE_PARTS:
            raise TooLargeError(f"{int(count):,} unlike parts are past the limit of {MOST_UNLIKE_PARTS:,}")
        for name in [name for name in shared if name in self._varying]:
            of_parts |= dict.fromkeys((name_for_part(name, i) for i in range(1, count + 1)), shared.pop(name))
        values = dict(sorted((shared | of_parts).items()))
        if (key := (*map(str, sizes.values()), *values)) not in self._functions:
            if len(self._functions) >= _MOST_REMEMBERED:
                self._functions.clear()
            self._functions[key] = self._at_size(sizes, list(values))
        return self._functions[key](*values.values())

    def _bind(self, args: tuple[Any, ...], keywords: Mapping[str, Any]) -> dict[str, Any]:
        """The value of each parameter. A keyword may be its name, or its spelling as an identifier."""
        title, names = f"{self.__name__}{self.__signature__}", {word: x for x, word in self._words.items()}
        if len(args) > len(names):
            raise TypeError(f"{title} takes {len(names)} arguments, not {len(args)}")
        given = dict(zip(self._words, args, strict=False))
        for key, value in keywords.items():
            if (name := key if key in self._words else names.get(key)) is None:
                raise TypeError(unknown("argument", key, names))
            if name in given:
                raise TypeError(f"the argument {key!r} is given twice")
            given[name] = value
        if missing := [word for x, word in self._words.items() if x not in given and x not in self._sizes]:
            raise TypeError(f"{title} lacks a value for {', '.join(missing)}")
        return given
