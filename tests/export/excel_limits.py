"""What Excel may refuse. Whatever is not named here must be exported, and must give the right value."""

import re
from collections import Counter

import symrel as sr

# A cell has no loops and no upper incomplete gamma function. With each refusal is the call that shows, in the
# NumPy export of the same formula, that the formula does need it.
LACKING = {
    "a numerical integral": "_integrate(",
    "a search for a root": "_root(",
    "needs a loop": "_series(",
    "the upper incomplete gamma function": "special.gammaincc(",
}
# A cell cannot name a value that is used twice, so a formula of more steps than this may outgrow it.
STEPS_THAT_ALWAYS_FIT = 60
# The formulas whose cell may show an error at some points, and at how many.
ERRORS_IN_THE_CELL = {
    # A step overflows or underflows, or the last digits of a number near 1 are rounded away.
    "diagnosis, seed 42": 1,
    "reliability, seed 86": 1,
    "1: The gain from selective assembly": 3,
    "2: The hazard": 1,
    "15: The life at a given reliability": 6,
    "16: The life at a given reliability": 4,
    "19: The correlation of safety margins under a common load": 1,
    # These take the logarithm of 0 at p = 0, and the next four have terms that cancel at t = 0.
    "20: Unreliability": 3,
    "29: Unreliability": 2,
    "30: The density of the time to failure": 2,
    "35: Unreliability": 2,
    "36: The density of the time to failure": 2,
}


def _is_beyond_a_cell(formula, message):
    source = formula.code("numpy", "f")
    if "8,192 characters" in message:
        arithmetic = source[source.index("np.errstate") : source.index("def _arrays")]
        steps = re.findall(r" [-+*/] |\(-|\w\(", re.sub(r"_require.*", "", arithmetic))
        return "_sweep(" in source or len(steps) > STEPS_THAT_ALWAYS_FIT
    if "is infinite" in message:
        return "return _checked(np.inf" in source
    return any(words in message and call in source for words, call in LACKING.items())


def assert_only_named_refusals(cases, refused):
    """`refused` has the title of a case once for each of its points that gave no value."""
    counts = Counter(refused)
    for case in cases:
        try:
            case.formula.code("excel")
        except sr.SymrelError as error:
            assert _is_beyond_a_cell(case.formula, str(error)), (case.title, error)
        else:
            assert counts[case.title] <= ERRORS_IN_THE_CELL.get(case.title, 0), case.title
