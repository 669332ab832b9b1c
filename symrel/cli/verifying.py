"""One verdict for whatever `derive` is about to print."""

from itertools import islice

from symrel.cli.quantities import Answer
from symrel.export.display import key_text
from symrel.verify.counting import verify_minimal_sets, verify_signature, verify_survival_signature
from symrel.verify.tables import verify_table
from symrel.verify.verdict import Verdict


def verdict_on(answer: Answer) -> Verdict:
    """TooLargeError where nothing can be checked."""
    result, system = answer.result, answer.system
    if answer.formula is not None:
        return answer.formula.verify()
    assert system is not None
    if answer.quantity in ("min-paths", "min-cuts"):
        sets = list(islice(result, answer.first))
        return verify_minimal_sets(system.structure, sets, result.count(), answer.quantity == "min-cuts")
    if answer.quantity == "signature":
        return verify_signature(system.structure, system.components, list(result.values()))
    if answer.quantity == "survival-signature":
        return verify_survival_signature(system.structure, answer.types, result)
    checks = {key_text(key): formula.verify for key, formula in result.items()}
    return verify_table(checks, len(system.components))
