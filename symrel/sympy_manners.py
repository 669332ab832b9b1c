"""How the result of an operator behaves where one side was a SymPy expression.

Programs written for earlier releases take `formula - x` for a SymPy expression. So it is a Formula that also
has SymPy's attributes, and that passes a call on to SymPy if that is made in SymPy's manner.
"""

from typing import Any

import sympy
from sympy import Expr

from symrel.formula_algebra import FormulaAlgebra


class SympyManners:
    """It comes before Formula among the bases of a class."""

    expr: Expr
    _query: Any

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "expr":
            raise AttributeError(name)
        return getattr(self.expr, name)

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other) if isinstance(other, FormulaAlgebra) else bool(self.expr == other)

    def __hash__(self) -> int:
        return hash(self.expr)

    def __abs__(self) -> Expr:
        return abs(self.expr)

    def __int__(self) -> int:
        return int(self.expr)

    def __lt__(self, other: object) -> Any:
        return self.expr < other

    def __le__(self, other: object) -> Any:
        return self.expr <= other

    def __gt__(self, other: object) -> Any:
        return self.expr > other

    def __ge__(self, other: object) -> Any:
        return self.expr >= other

    def _is_ours(self, key: object) -> bool:
        return not isinstance(key, sympy.Basic) or getattr(key, "name", None) in self._query.names

    def _method(self, name: str, is_ours: bool) -> Any:
        return getattr(super() if is_ours else self.expr, name)

    def subs(self, *args: Any, **keywords: Any) -> Any:
        is_ours = all(hasattr(values, "items") and all(map(self._is_ours, values)) for values in args)
        return self._method("subs", is_ours and "simultaneous" not in keywords)(*args, **keywords)

    def evalf(self, *args: Any, **keywords: Any) -> Any:
        is_ours = "digits" in keywords or not (keywords or self.expr.free_symbols)
        return self._method("evalf", is_ours)(*args, **keywords)

    def diff(self, *args: Any, **keywords: Any) -> Any:
        is_ours = (
            len(args) <= 2 and all(map(self._is_ours, args)) and all(isinstance(x, int) for x in args[1:])
        )
        return self._method("diff", is_ours and bool(args or keywords))(*args, **keywords)

    def limit(self, *args: Any, **keywords: Any) -> Any:
        is_ours = len(args) <= 2 and "dir" not in keywords and all(map(self._is_ours, args[:1]))
        return self._method("limit", is_ours)(*args, **keywords)

    def series(self, *args: Any, **keywords: Any) -> Any:
        """SymPy takes the point second and the order third, and its first argument is a symbol."""
        by_symbol = not args or isinstance(args[0], sympy.Symbol)
        has_order = "order" in keywords or (len(args) == 2 and isinstance(args[1], int) and args[1] > 0)
        is_ours = not by_symbol or (has_order and keywords.keys().isdisjoint({"n", "x0", "dir"}))
        return self._method("series", is_ours)(*args, **keywords)
