"""The definitions of several programs in one list, from which a new program is made."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.names import fresh_letter
from symrel.algebra.plan import Implicit
from symrel.algebra.program import Program
from symrel.algebra.special import Unwritten

_WRITTEN_WHOLE = 400  # A result of no more atoms than this has no definitions.


class Definitions:
    """Ordered definitions under nameless symbols, so that those of two programs cannot clash.

    Args:
        parameters: The names that no definition and no variable of an integral may have.

    Attributes:
        values: What each defined symbol stands for, in order.
    """

    def __init__(self, parameters: Iterable[str]) -> None:
        self.values: dict[Expr, Expr] = {}
        self.parameters = frozenset(parameters)
        self._taken = set(self.parameters)
        self._reach: dict[Expr, frozenset[Expr]] = {}

    def add(self, program: Program) -> Expr:
        """Take in a program's definitions, and give its result."""
        self._taken |= {symbol.name for symbol in program.bound_symbols}
        clashing = (x for x in program.bound_symbols if x.name in self.parameters - program.names)
        renamed = {symbol: self.variable("xuvw") for symbol in sorted(clashing, key=str)}
        for symbol, value in program.definitions:
            renamed[symbol] = self.define(value.xreplace(renamed), symbol.name)
        return program.result.xreplace(renamed)

    def variable(self, letters: str) -> Expr:
        """A new variable of integration: the first of the letters that is still free."""
        name = fresh_letter(letters, self._taken)
        self._taken.add(name)
        return sympy.Symbol(name)

    def define(self, value: Expr, name: str = "") -> Expr:
        """A symbol that stands for a value. It keeps `name` in the end, unless another has that."""
        if value.is_Atom:
            return value
        symbol = sympy.Dummy(name or "_")
        self.values[symbol], self._reach[symbol] = value, self.symbols_in(value)
        return symbol

    def symbols_in(self, expr: Expr) -> frozenset[Expr]:
        """The parameters and variables that an expression holds, through its definitions too."""
        return frozenset().union(*(self._reach.get(symbol, {symbol}) for symbol in expr.free_symbols))

    def needed_by(self, expr: Expr) -> tuple[tuple[Expr, Expr], ...]:
        return Program.pruned(self.values.items(), expr).definitions

    def substituted(self, expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
        """The expression with values for some symbols. The definitions that hold those are copied."""
        new = dict(values)
        for symbol, value in self.needed_by(expr):
            if not self._reach[symbol].isdisjoint(values):
                new[symbol] = self.define(safe.substitute(value, new), symbol.name)
        return safe.substitute(expr, new)

    def as_it_stands(self, result: Expr) -> Program:
        """A program to evaluate, and not to show."""
        return Program(self.needed_by(result), result)

    def written_out(self, expr: Expr, most_atoms: int = _WRITTEN_WHOLE) -> Expr | None:
        """The expression without definitions, if that is short."""
        program = self.as_it_stands(expr)
        if not program.definitions:
            return expr
        if program.has(Unwritten) or not program.fits(most_atoms):
            return None
        return program.inline(most_atoms)

    def program(self, result: Expr) -> Program:
        """The result as one expression if that is short, and otherwise with names for its definitions."""
        if (whole := self.written_out(result)) is not None:
            return self._with_repeats_named(whole)
        result = self.values.get(result, result)
        needed = self.needed_by(result)
        names = self._names([symbol for symbol, _ in needed])
        return Program(
            tuple((names[x], value.xreplace(names)) for x, value in needed), result.xreplace(names)
        )

    def _with_repeats_named(self, whole: Expr) -> Program:
        """A root or an integral that stands in several places is written once."""
        counts = Counter(_outermost(whole))
        repeated = [part for part in sympy.ordered(counts) if counts[part] > 1]
        letter = fresh_letter("hgy", self._taken)
        numbered = (f"{letter}_{i + 1}" if len(repeated) > 1 else letter for i in range(len(repeated)))
        names = dict(zip(repeated, map(sympy.Symbol, numbered), strict=True))
        return Program(tuple((name, part) for part, name in names.items()), whole.xreplace(names))

    def _names(self, symbols: list[Expr]) -> dict[Expr, Expr]:
        """Each keeps its own name if all can. Otherwise they are numbered afresh."""
        own = [symbol.name for symbol in symbols]
        if len(set(own)) < len(own) or not self._taken.isdisjoint(own) or "_" in own:
            letter = fresh_letter("hgy", self._taken)
            own = [f"{letter}_{number}" for number in range(1, len(symbols) + 1)]
        return dict(zip(symbols, map(sympy.Symbol, own), strict=True))


def _outermost(expr: Expr) -> Iterator[Expr]:
    """The roots and integrals that lie within no other, and within no sum or product."""
    if isinstance(expr, Implicit | sympy.Integral):
        yield expr
    elif not isinstance(expr, sympy.Sum | sympy.Product):
        for arg in expr.args:
            yield from _outermost(arg)
