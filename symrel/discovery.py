"""Finding the laws, or the definitions, that the files of a folder hold, so that no list need be kept."""

import importlib
import pkgutil
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, TypeVar

from symrel.errors import SymrelError

T = TypeVar("T")


@cache  # The folder is listed only once.
def _import_all(package: str) -> None:
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        importlib.import_module(f"{package}.{module.name}")


def subclasses_in(package: str, base: type[T]) -> Iterator[type[T]]:
    """Every class that the files of `package` derive from `base`."""
    _import_all(package)
    for subclass in base.__subclasses__():
        if subclass.__module__.startswith(f"{package}."):
            yield subclass
        yield from subclasses_in(package, subclass)


@cache
def classes_by(attribute: str, package: str, base: type[object]) -> Mapping[str, Any]:
    """Those classes by their value of an attribute, such as `name`. One that only inherits it is left out."""
    found: dict[str, type] = {}
    for subclass in subclasses_in(package, base):
        key = vars(subclass).get(attribute)
        if key and found.setdefault(key, subclass) is not subclass:
            raise SymrelError(f"{found[key].__name__} and {subclass.__name__} have one {attribute}, {key!r}")
    return found
