"""One verdict for whatever `derive` is about to print."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import islice

from symrel.cli.quantities import Answer
from symrel.errors import TooLargeError
from symrel.export.display import key_text
from symrel.formula import Formula
from symrel.progress import track
from symrel.verify.counting import verify_minimal_sets, verify_survival_signature
from symrel.verify.verdict import Verdict

_STRENGTH = ("sampled", "numeric", "proof")
_SMALL_SYSTEM = 20  # components
_ENTRIES_IF_SMALL, _ENTRIES_IF_LARGE = 64, 3


def verdict_on(answer: Answer) -> Verdict:
    """TooLargeError where nothing can be checked."""
    result, system = answer.result, answer.system
    if answer.formula is not None:
        return answer.formula.verify()
    assert system is not None
    if answer.quantity in ("min-paths", "min-cuts"):
        sets = list(islice(result, answer.first))
        return verify_minimal_sets(system, sets, result.count(), answer.quantity == "min-cuts")
    if answer.quantity == "signature":
        return verify_survival_signature(system, answer.types, _survival(list(result.values())))
    if answer.quantity == "survival-signature":
        return verify_survival_signature(system, answer.types, result)
    small = len(system.components) <= _SMALL_SYSTEM
    return _of_table(list(result.items()), _ENTRIES_IF_SMALL if small else _ENTRIES_IF_LARGE)


def _survival(signature: Sequence[Fraction]) -> dict[tuple[int, ...], Fraction]:
    """With `up` components left the system works, unless an earlier failure was the fatal one."""
    size = len(signature)
    return {(up,): 1 - sum(signature[: size - up], Fraction()) for up in range(size + 1)}


def _of_table(entries: Sequence[tuple[object, Formula]], most: int) -> Verdict:
    methods = []
    for key, formula in track(entries[:: -(-len(entries) // most) or 1], "Verifying"):
        try:
            verdict = formula.verify()
        except TooLargeError:
            continue
        if not verdict:
            return Verdict(
                False, verdict.method, f"{key_text(key)}: {verdict.detail}", verdict.counterexample
            )
        methods.append(verdict.method)
    if not methods:
        raise TooLargeError("no entry of the table can be verified")
    if len(methods) < len(entries):
        return Verdict(True, "sampled", f"{len(methods)} of the {len(entries):,} entries were checked")
    return Verdict(True, min(methods, key=_STRENGTH.index), "every entry agrees with the definition")
