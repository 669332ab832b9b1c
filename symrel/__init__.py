"""Derive system-reliability formulas symbolically, verify them, and export them as LaTeX and code.

>>> import symrel as sr
>>> sr.reliability(sr.parse("valve & (pump_a | pump_b)"))
p_valve*(1 - (1 - p_pump_a)*(1 - p_pump_b))
"""

import sys
from importlib import import_module

from symrel import hooks, public_names, released_names

__version__ = "0.1.0"
__all__ = sorted(public_names.HOME_OF)

sys.meta_path.append(released_names.MovedModules())
hooks.inline_picture = lambda system: import_module("symrel.plot").inline_svg(system)


def __getattr__(name: str) -> object:
    """Names load on first use, so that `symrel --help` does not wait for SymPy."""
    if name not in public_names.HOME_OF:
        raise AttributeError(f"module 'symrel' has no attribute {name!r}")
    if name == "plot":
        return import_module("symrel.plot")
    globals()[name] = getattr(import_module(public_names.HOME_OF[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
