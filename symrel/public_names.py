"""Where each public name lives. `__init__.pyi` says so, for type checkers and for the package alike."""

import ast
from pathlib import Path


def _homes() -> dict[str, str]:
    stub = ast.parse(Path(__file__).with_name("__init__.pyi").read_text(encoding="utf-8"))
    imports = (line for line in stub.body if isinstance(line, ast.ImportFrom))
    return {alias.name: line.module or "" for line in imports for alias in line.names}


HOME_OF = _homes()
# These are the names that `symrel derive -q` takes.
QUANTITIES = tuple(
    sorted(
        name.replace("_", "-")
        for name, home in HOME_OF.items()
        if home.startswith(("symrel.quantities.", "symrel.optimize.")) and name.islower()
    )
)
