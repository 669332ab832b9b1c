"""What users' programs depend on. Lines may be added to public_api.txt, and none removed."""

import inspect
from pathlib import Path

import typer
from symrel.derivations.main import app as papers

import symrel as sr
from symrel.cli.app import app

PAIR = sr.parse("a | b").given("p")
FORMULA = sr.reliability(PAIR)
REFUTED = sr.check("2p + p^2", FORMULA)
# The members that are promised, of each kind of object that users hold.
MEMBERS = {
    "System": (PAIR, "components notes given symbolic selective common_load crews common_cause order"),
    "Formula": (
        FORMULA,
        "expr parameters conditions steps subs evalf latex lambdify code verify "
        "diff series leading limit solve",
    ),
    "Comparison": (sr.compare(FORMULA, "p"), "relation method detail parameter crossings difference as_dict"),
    "steps": (FORMULA.steps, "latex markdown"),
    "Verdict": (
        REFUTED,
        "holds method detail counterexample repairs special_cases differences latex as_dict",
    ),
    "counterexample": (REFUTED.counterexample, "claimed correct"),
    "repair": (REFUTED.repairs[0], "description edits expr text latex marked"),
    "ValueVerdict": (
        sr.check_value("0.5", FORMULA, {"p": 0.5}),
        "holds status computed detail repairs as_dict",
    ),
    "Duplication": (sr.best_duplication(PAIR.given(0.5), 1), "components gain cost optimal formula"),
    "table": (sr.importance(PAIR), "subs"),
    "minimal sets": (sr.min_cuts(PAIR), "count count_by_size"),
    "ParseError": (sr.ParseError("message"), "file line column"),
    "plot": (sr.plot, "curve diagram importance picture states"),
}


def described(name, item):
    made_by_us = name in ("Formula", "System") or name.endswith(
        ("Verdict", "Duplication", "Comparison", "Error")
    )
    if made_by_us or not (inspect.isroutine(item) or inspect.isclass(item)):
        return name
    parameters = inspect.signature(item).parameters.values()
    return name + str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def flags(name, command):
    for parameter in command.params:
        yield from (
            f"{name} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts) if flag[0] == "-"
        )
    for word, inner in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {word}", inner)


def current():
    yield from (described(name, getattr(sr, name)) for name in sr.__all__)
    for owner, (item, names) in MEMBERS.items():
        yield from (described(f"{owner}.{name}", getattr(item, name)) for name in names.split())
    yield from flags("symrel", typer.main.get_command(app))
    yield from flags("symrel-papers", typer.main.get_command(papers))


def is_extended_by(earlier, line):
    """Whether a signature has only gained keywords since, so that every earlier call still works."""
    (name, _, before), (same, _, now) = earlier.partition("("), line.partition("(")
    old, new = before.removesuffix(")").split(", "), now.removesuffix(")").split(", ")
    keywords = new[next((i for i, x in enumerate(new) if x.startswith("*")), len(new)) :]
    return (
        name == same and [x for x in new if x in old or not (x in keywords and (x == "*" or "=" in x))] == old
    )


def test_the_api_is_as_recorded():
    lines, recorded = list(current()), Path(__file__).with_name("public_api.txt").read_text().splitlines()
    earlier = [old for old in recorded if old not in lines and any(is_extended_by(old, x) for x in lines)]
    assert lines == [line for line in recorded if line not in earlier]


def test_the_errors_have_one_base():
    assert all(issubclass(kind, sr.SymrelError) for kind in (sr.ModelError, sr.ParseError, sr.TooLargeError))
