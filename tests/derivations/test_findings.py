"""Everything that the report has to say, so that no change of its layout loses a finding."""

import re
from pathlib import Path

import pytest

GENERATED = Path(__file__).parents[2] / "derivations" / "generated"
# The words and numbers of each finding. They stand in this order in one paragraph, table or caption.
FINDINGS = {
    "the source may be at fault": ["a fault may belong to the text we have"],
    "Ivanov (3), a slip": ["$R_3^2(t)$", "$R_e^2(t)$"],
    "Ivanov (4)": ["lacks its exponent $1/b$"],
    "Ivanov (4), counterexample": ["0.6", "0.907399", "0.806606", "hold when $b = 1$"],
    "Ivanov (6), short form": ["proves the paper's short form", "T_e / 2^{1/b}"],
    "Ivanov (7), shares": [r"\Delta = 0.8", "0.3 or 0.4", r"\Delta = 2", "0.2"],
    "Ivanov (7), first example, b = 1": ["1.18", "1.075414", "1.183717 at 0.3", "1.184789 at 0.4"],
    "Ivanov (7), first example, b = 2": ["1.25", "1.099690", "1.250994 at 0.3", "1.252542 at 0.4"],
    "Ivanov (7), second example": ["1.31", "no value", "1.310680", "1.4", "1.402131", "1.45", "1.449152"],
    "Ivanov (12)": [r"$\Delta$ for $\Delta_2$", "should multiply", "exponent $-1$"],
    "Ivanov (12), counterexample": ["gives 1.6, and the right value is 1."],
    "Ivanov (12), example": ["1.684990", "1.757448", "1.69 and 1.75", "last digit", "1.68 and 1.76"],
    "Ivanov (12), shared mean life": ["second example of (7)", "0.319042", "0.319042"],
    "any n": ["At $n = 2$ this is proved equal to (7)", "selection does harm"],
    "other structures": ["1.402131", "1.566815", "1.616614", "1.276148", "1.312668", "0.864412"],
    "the inverse at r = 1": ["$0/0$ at $r = 1$", "gives $R_c$"],
    "the rule": ["in words", "applied $k$ times"],
    "independent elements": ["$R_e = R_c^{1/n}$ is right"],
    "the rule's example": ["0.867388", "0.87 is right", "1024", "0.999777"],
    "the chart, r = 0.2": ["0.882782", "0.962070", "0.988119", "0.996316", "0.999367"],
    "the chart, r = 0.5": ["0.860147", "0.934344", "0.970083", "0.986554", "0.995991"],
    "the chart, r = 0.8": ["0.828427", "0.875276", "0.910496", "0.936378", "0.962334"],
    "the chart, r = 0.95": ["0.807764", "0.822590", "0.836495", "0.849501", "0.867388"],
    "the caveat's cause": ["events of survival", "safety margins, which is larger", "at each doubling"],
    "the caveat": ["no typo", "unsafe side", "0.659370", "0.939159"],
    "the rule and the exact": ["0.864345", "0.843343", "0.839607", "0.750679", "0.803650", "0.659370"],
    "Aulin (2) and (5), sizes": ["corrected (5)", "(2) are proved for each $m$ from 1 to 8"],
    "Aulin (5)": ["the exponent has 1 for $i$"],
    "Aulin (5), counterexample": ["0.08275", "0.091"],
    "Aulin (5) and (6) at 0.9": ["0.436", "0.604", "0.56", "0.24"],
    "Aulin (6)": ["last term lacks its coefficient", "lack their orders"],
    "Aulin (6), systems": [
        "$1$",
        "$-1$",
        "0.11",
        "0.09",
        "$-2$",
        "0.151",
        "0.148",
        "$2$",
        "0.19502",
        "0.19504",
    ],
    "Aulin (7)": ["no typo", "all derivatives of one order are equal", "sum over all sets"],
    "Aulin (7), counterexamples": ["0.123", "0.293", "0.023", "0.15952", "0.23252"],
    "Aulin (7), in general": [r"\frac{1}{j!} \frac{\mathrm{d}^j P_c}{\mathrm{d}P^j}"],
    "Aulin's figure": ["highest at $P_i = 0.5$, where it is 0.25"],
    "Aulin (8) and (9)": ["(8) and (9)", "the wrong way round"],
    "Aulin (10)": ["last term lacks the same derivative"],
    "Aulin (10), systems": ["0.3125", "0.1875", "0.390625", "0.34375", "0.360352", "0.361328"],
    "the split": ["exact if the redundancy gain is taken at the improved reliabilities"],
    "quality gain by order": ["0.0896", "-0.0216", "-0.0012", "0.0003", "0.00002", "0.06712"],
    "redundancy gain by order": [
        "0.14336",
        "-0.055296",
        "-0.0049152",
        "0.00196608",
        "0.0002097152",
        "0.0853245952",
    ],
}
WRONG = {
    *("ivanov_4", "ivanov_12", "aulin_5", "aulin_7_bridge"),
    *(f"aulin_{number}_{system}" for number in (6, 10) for system in ("parallel", "2_of_3", "bridge")),
}
NOT_IN_PRINT = {"ivanov_7_any_n", "ivanov_doubling_1024", "ivanov_independent", "ivanov_common_load"}
RIGHT = {
    *(f"ivanov_{number}" for number in (1, 2, 3, 5, 6, 7, 8, 9, 10, 11)),
    *("ivanov_1_by_groups", "ivanov_5_by_groups", "ivanov_8_mean_life", "ivanov_11_reliability"),
    *("ivanov_pair", "ivanov_pair_inverse", "ivanov_correlation"),
    *("aulin_1_bridge", "aulin_2", "aulin_3", "aulin_4", "aulin_8", "aulin_9_bridge"),
    *("aulin_6_series", "aulin_7_series", "aulin_7_parallel", "aulin_7_2_of_3", "aulin_10_series"),
}


def read(name):
    return (GENERATED / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["report.md", "report.tex"])
def test_every_finding_is_in_the_report(name):
    blocks = read(name).split("\n\n")
    patterns = {finding: ".*".join(map(re.escape, parts)) for finding, parts in FINDINGS.items()}
    lost = [x for x, pattern in patterns.items() if not any(re.search(pattern, b, re.DOTALL) for b in blocks)]
    assert lost == []


def test_every_formula_has_its_verdict_and_its_function():
    rows = re.findall(r"\| (right|wrong|derived)[^|]* \| \w+ \| `(\w+)` \|", read("report.md"))
    expected = dict.fromkeys(RIGHT, "right") | dict.fromkeys(WRONG, "wrong")
    expected |= dict.fromkeys(NOT_IN_PRINT, "derived")
    assert {function: verdict for verdict, function in rows} == expected
    assert set(expected) <= set(re.findall(r"^def (\w+)", read("formulas.py"), re.MULTILINE))


def test_each_wrong_formula_stands_above_its_correction_with_the_changes_marked():
    """Ivanov's (4) and (12), and Aulin's (5), (6), (7) and (10)."""
    pairs = re.findall(r"Printed & \$(.*)\n.*\n.*(?:Corrected|In general) & \$(.*)", read("report.tex"))
    marks = [(printed.count(r"\fault{"), corrected.count(r"\change{")) for printed, corrected in pairs]
    assert marks == [(count, count) for count in (1, 3, 1, 3, 1, 1)]
    assert read("report.md").count(r"\boxed{") == 20


def test_only_names_of_files_and_functions_are_monospaced():
    assert all(re.fullmatch(r"[\w.]+", text) for text in re.findall("`([^`]*)`", read("report.md")))


def test_nothing_is_derived_twice():
    displays = re.findall(r"\$\$\n(.*?)\n\$\$", read("report.md"), re.DOTALL)
    assert len(displays) > 40 and len(set(displays)) == len(displays)


def test_the_bridge_has_its_31_derivatives_in_natural_order():
    report = read("report.md")
    assert re.findall(r"^\\xi_(\w) = p", report, re.MULTILINE) == list("abcde")
    table = report.split("The higher derivatives of the bridge.")[1].split("\n\n")[1]
    left, right = zip(*re.findall(r"\| \$([a-e]+)\$ \|.*\| \$([a-e]+)\$ \|", table), strict=True)
    sets = [*left, *right]
    assert len(set(sets)) == 26
    assert sets == sorted(("".join(sorted(names)) for names in sets), key=lambda names: (len(names), names))
