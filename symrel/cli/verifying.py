"""One verdict for whatever `derive` is about to print."""

from itertools import islice

from symrel.cli.quantities import Answer
from symrel.export.display import key_text
from symrel.quantities.minimal_sets import structure_of_events
from symrel.verify.counting import verify_minimal_sets, verify_signature, verify_survival_signature
from symrel.verify.tables import verify_table
from symrel.verify.verdict import Verdict


def verdict_on(answer: Answer) -> Verdict:
    """The verdict on a formula, a list of sets, a signature or a table of formulas.

    Raises:
        TooLargeError: Nothing can be checked.
    """
    if answer.formula is not None:
        return answer.formula.verify()
    result, system = answer.result, answer.system
    assert system is not None, "whatever is no single formula is about a system"
    if answer.quantity in ("min-paths", "min-cuts"):
        printed = list(islice(result, answer.most_sets))
        are_cuts = answer.quantity == "min-cuts"
        events = structure_of_events(system, answer.quantity)
        return verify_minimal_sets(events.structure, printed, result.count(), are_cuts)
    if answer.quantity == "signature":
        return verify_signature(system.structure, system.components, list(result.values()))
    if answer.quantity == "survival-signature":
        return verify_survival_signature(system.structure, answer.types, result)
    # All else is a table of formulas. The larger the system, the fewer of its entries are checked.
    checks = {key_text(key): formula.verify for key, formula in result.items()}
    return verify_table(checks, components=len(system.components))
