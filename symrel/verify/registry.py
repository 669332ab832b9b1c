"""Finding the independent definition of a law, a quantity, a dependence or a sub-model by its kind."""

from typing import Any

from symrel.discovery import classes_by
from symrel.errors import SymrelError


def definition_of(kind: str, package: str, base: type) -> Any:
    """The subclass of `base` that defines a kind. What has no definition never counts as verified."""
    definitions = classes_by("kind", package, base)
    if kind not in definitions:
        raise SymrelError(
            f"{kind!r} has no independent definition, so it cannot be verified: {package} needs a subclass "
            f"of {base.__name__} with kind = {kind!r}"
        )
    return definitions[kind]
