"""Finding the laws, or the definitions, that the files of a folder hold, so that no list need be kept."""

import importlib
import pkgutil
from collections.abc import Iterator
from functools import cache
from typing import TypeVar

T = TypeVar("T")


@cache
def _import_all(package: str) -> None:
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        importlib.import_module(f"{package}.{module.name}")


def subclasses_in(package: str, base: type[T]) -> Iterator[type[T]]:
    """Every class that derives from `base`, once all the files of `package` have been imported."""
    _import_all(package)
    for subclass in base.__subclasses__():
        yield subclass
        yield from subclasses_in(package, subclass)
