"""Where each public name lives. `__init__.pyi` says so, for type checkers and for the package alike."""

import re
from pathlib import Path


def _homes() -> dict[str, str]:
    """Each import in the stub names one thing. Importing `ast` to read them would slow every start."""
    stub = Path(__file__).with_name("__init__.pyi").read_text(encoding="utf-8")
    imports = re.findall(r"\nfrom (\S+) import \(?\s*(\w+)", stub)
    return {name: home for home, name in imports}


HOME_OF = _homes()
# These are the names that `symrel derive -q` takes.
QUANTITIES = tuple(
    sorted(
        name.replace("_", "-")
        for name, home in HOME_OF.items()
        if home.startswith(("symrel.quantities.", "symrel.optimize.")) and name.islower()
    )
)
