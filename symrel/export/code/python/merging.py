"""Several exported Python modules as one."""

import ast
from collections.abc import Iterable


def merged_python(sources: Iterable[str]) -> str:
    """The imports, then the functions, then the helpers; what several modules share stands once."""
    imports, functions, helpers = [], [], []
    for source in sources:
        lines = source.split("\n")
        for node in ast.parse(source).body:
            text = "\n".join(lines[node.lineno - 1 : node.end_lineno])
            if isinstance(node, ast.Import | ast.ImportFrom):
                imports.append(text)
            elif text.startswith("def _"):
                helpers.append(text)
            else:
                functions.append(text)
    return "\n\n\n".join(["\n".join(dict.fromkeys(imports)), *dict.fromkeys(functions + helpers)]) + "\n"
