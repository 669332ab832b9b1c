"""Several exported Python modules as one."""

from __future__ import annotations

import ast
from collections.abc import Iterable


def merged_python(sources: Iterable[str]) -> str:
    """The imports, then the functions, then the helpers; what several modules share stands once."""
    imports: dict[str, None] = {}
    functions: dict[str, None] = {}
    helpers: dict[str, None] = {}
    for source in sources:
        lines = source.split("\n")
        for node in ast.parse(source).body:
            private = getattr(node, "name", "").startswith("_")
            home = (
                imports
                if isinstance(node, ast.Import | ast.ImportFrom)
                else helpers
                if private
                else functions
            )
            home["\n".join(lines[node.lineno - 1 : node.end_lineno])] = None
    return "\n\n\n".join(["\n".join(imports), *functions, *helpers]) + "\n"
