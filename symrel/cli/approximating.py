"""What --series and --leading make of a result."""

from collections.abc import Sequence
from typing import Any

from symrel.cli.options import Approximation
from symrel.cli.quantities import at_values
from symrel.cli.reading import blaming
from symrel.errors import ModelError
from symrel.export.display import Table
from symrel.formula import Formula

_ORDER = 4


def approximated(result: Any, wanted: Approximation, values: Sequence[str] | None) -> Any:
    """A formula, or each formula of a table, approximated and with the values of --at.

    The other parameters get their values first, since a series may need a number for a shape.
    """
    if wanted == Approximation():
        return at_values(result, values)
    names = _small_parameters(wanted)
    if isinstance(result, Table) and all(isinstance(x, Formula) for x in result.values()):
        return Table({key: approximated(x, wanted, values) for key, x in result.items()}, result.heading)
    if not isinstance(result, Formula):
        raise ModelError("--series and --leading need a quantity that is a formula")
    own = [item for item in values or () if item.partition("=")[0].strip() in names]
    formula, point = at_values(result, [item for item in values or () if item not in own]), wanted.about or 0
    with blaming("--series" if wanted.series else "--leading"):
        if wanted.series:
            formula = formula.series(names[0], _ORDER if wanted.below is None else wanted.below, point)
        else:
            formula = formula.leading(*names, at=point)
    return at_values(formula, own)


def _small_parameters(wanted: Approximation) -> list[str]:
    if wanted.series and wanted.leading:
        raise ModelError("choose one of --series and --leading")
    if wanted.series:
        return [wanted.series.strip()]
    if wanted.below is not None:
        raise ModelError("--below needs --series")
    if not wanted.leading:
        raise ModelError("--about needs --series or --leading")
    return [name.strip() for item in wanted.leading for name in item.split(",")]
