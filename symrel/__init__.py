"""Derive system-reliability formulas symbolically, verify them, and export them as LaTeX and code.

>>> import symrel as sr
>>> sr.reliability(sr.parse("valve & (pump_a | pump_b)"))
p_valve*(1 - (1 - p_pump_a)*(1 - p_pump_b))
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from symrel import plot
    from symrel.algebra.names import t
    from symrel.claims.checking import check, check_value
    from symrel.claims.printed import ValueVerdict
    from symrel.derive.combinatorics import min_cuts, min_paths, signature, survival_signature
    from symrel.derive.correlation import doubling_reliability, doubling_requirement, load_correlation
    from symrel.derive.gains import derivative, derivatives, quality_gain, redundancy_gain
    from symrel.derive.importances import importance
    from symrel.derive.lives import life
    from symrel.derive.moments import moment, mttf, selection_gain, variance
    from symrel.derive.probability import density, hazard, reliability, unreliability
    from symrel.errors import ModelError, ParseError, SymrelError, TooLargeError
    from symrel.formats.loading import load
    from symrel.formula import Formula
    from symrel.laws.cold_standby import cold_standby
    from symrel.laws.exponential import Exponential
    from symrel.laws.formulas import FailsWith, Survival
    from symrel.laws.gamma import Gamma
    from symrel.laws.lognormal import Lognormal
    from symrel.laws.mixture import Mixture
    from symrel.laws.weibull import Weibull
    from symrel.model.builders import from_cuts, from_paths, identical, k_of_n, parallel, series, units
    from symrel.model.networks import network
    from symrel.model.structure_text import parse
    from symrel.model.system import System
    from symrel.optimize.duplication import Duplication, best_duplication
    from symrel.settings import limits
    from symrel.verify.verdict import Verdict

__version__ = "0.1.0"

# Names load on first use, so that `symrel --help` does not wait for SymPy.
_HOMES = {
    "algebra.names": "t",
    "derive.correlation": "doubling_reliability doubling_requirement load_correlation",
    "optimize.duplication": "Duplication best_duplication",
    "derive.gains": "derivative derivatives quality_gain redundancy_gain",
    "derive.importances": "importance",
    "derive.lives": "life",
    "derive.moments": "moment mttf selection_gain variance",
    "derive.probability": "density hazard reliability unreliability",
    "derive.combinatorics": "min_cuts min_paths signature survival_signature",
    "claims.checking": "check check_value",
    "errors": "ModelError ParseError SymrelError TooLargeError",
    "formats.loading": "load",
    "formula": "Formula",
    "model.builders": "from_cuts from_paths identical k_of_n parallel series units",
    "laws.formulas": "Survival FailsWith",
    "laws.exponential": "Exponential",
    "laws.weibull": "Weibull",
    "laws.gamma": "Gamma",
    "laws.lognormal": "Lognormal",
    "laws.mixture": "Mixture",
    "laws.cold_standby": "cold_standby",
    "model.networks": "network",
    "model.structure_text": "parse",
    "model.system": "System",
    "settings": "limits",
    "verify.verdict": "Verdict",
    "claims.printed": "ValueVerdict",
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names.split()}
__all__ = [
    "Duplication",
    "Exponential",
    "FailsWith",
    "Formula",
    "Gamma",
    "Lognormal",
    "Mixture",
    "ModelError",
    "ParseError",
    "Survival",
    "SymrelError",
    "System",
    "TooLargeError",
    "ValueVerdict",
    "Verdict",
    "Weibull",
    "best_duplication",
    "check",
    "check_value",
    "cold_standby",
    "density",
    "derivative",
    "derivatives",
    "doubling_reliability",
    "doubling_requirement",
    "from_cuts",
    "from_paths",
    "hazard",
    "identical",
    "importance",
    "k_of_n",
    "life",
    "limits",
    "load",
    "load_correlation",
    "min_cuts",
    "min_paths",
    "moment",
    "mttf",
    "network",
    "parallel",
    "parse",
    "plot",
    "quality_gain",
    "redundancy_gain",
    "reliability",
    "selection_gain",
    "series",
    "signature",
    "survival_signature",
    "t",
    "units",
    "unreliability",
    "variance",
]


def __getattr__(name: str) -> object:
    if name == "plot":
        return import_module("symrel.plot")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'symrel' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"symrel.{_HOME_OF[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
