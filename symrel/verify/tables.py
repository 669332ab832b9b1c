"""One verdict for a whole table of formulas."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from symrel.errors import TooLargeError
from symrel.progress import track
from symrel.verify.verdict import Verdict

_WEAKEST_FIRST = ("sampled", "numeric", "proof")
_SMALL_SYSTEM = 20
_ENTRIES_IF_SMALL, _ENTRIES_IF_LARGE = 64, 3


def verify_table(checks: Mapping[str, Callable[[], Verdict]], components: int) -> Verdict:
    """The weakest verdict of the entries. Of a long table only some are checked, and the verdict says so.

    Args:
        checks: For the name of each entry, the call that verifies it.
        components: How many the system has, which decides what each check costs.
    """
    most = _ENTRIES_IF_SMALL if components <= _SMALL_SYSTEM else _ENTRIES_IF_LARGE
    methods = []
    for name in track(list(checks)[:: max(1, math.ceil(len(checks) / most))], "Verifying"):
        try:
            verdict = checks[name]()
        except TooLargeError:
            continue
        if not verdict:
            return replace(verdict, detail=f"{name}: {verdict.detail}")
        methods.append(verdict.method)
    if not methods:
        raise TooLargeError("no entry of the table can be verified")
    if len(methods) < len(checks):
        return Verdict(True, "sampled", f"{len(methods)} of the {len(checks):,} entries were checked")
    return Verdict(True, min(methods, key=_WEAKEST_FIRST.index), "every entry agrees with the definition")
