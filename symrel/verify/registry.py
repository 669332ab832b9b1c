"""Finding the independent definition of a law, a quantity, a dependence or a sub-model by its kind."""

from functools import cache
from typing import Any

from symrel.discovery import subclasses_in
from symrel.errors import SymrelError


@cache
def definitions(package: str, base: Any) -> dict[str, Any]:
    """Each class below `base` that names a `kind`, once the files of a package have been imported."""
    return {vars(x)["kind"]: x for x in subclasses_in(package, base) if "kind" in vars(x)}


def definition_of(kind: str, package: str, base: Any) -> Any:
    """The class that defines a kind. One that has none cannot be verified, and is never passed."""
    if kind not in definitions(package, base):
        raise SymrelError(f"{kind!r} has no independent definition in {package}, so it cannot be verified")
    return definitions(package, base)[kind]
