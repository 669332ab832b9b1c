"""What `derive` and `check` do. Each returns its exit status."""

import json
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import sympy

import symrel as sr
from symrel.algebra import safe
from symrel.cli.approximating import approximated
from symrel.cli.options import Approximation, ModelOptions, Question
from symrel.cli.quantities import answer, no_single_formula
from symrel.cli.reading import assignments
from symrel.cli.rendering import Style, render
from symrel.cli.running import REFUTED, standard_input
from symrel.cli.verifying import verdict_on
from symrel.errors import ModelError, ParseError, TooLargeError, unknown
from symrel.files import write_files
from symrel.formula import Formula
from symrel.syntax.values import ValueReader
from symrel.verify.verdict import Verdict


def derive(
    source: Sequence[str],
    question: Question,
    approximation: Approximation,
    model: ModelOptions,
    style: Style,
    output: Path | None,
    verify: bool,
) -> int:
    with model.limits():
        found = answer(source, question, model)
        found = replace(found, result=approximated(found.result, approximation, question.at))
        style.require_fit(found)
        verdict: Verdict | str = "not verified, as asked"
        try:
            verdict = verdict_on(found) if verify else verdict
        except TooLargeError as error:
            verdict = f"NOT VERIFIED: {error}"
        if isinstance(verdict, Verdict) and not verdict.holds:
            print(f"{verdict}\nsymrel: the result is withheld; please report this as a bug", file=sys.stderr)
            return REFUTED
        text, remarks = render(found, verdict, style)
    if output:
        write_files({output: text.rstrip("\n") + "\n"})
    print(verdict, *remarks, sep="\n", file=sys.stderr)
    if not output:
        print(text.rstrip("\n"))
    return 0


def _is_number(claim: str) -> bool:
    from symrel.claims.printed import PrintedNumber

    try:
        return bool(PrintedNumber(claim))
    except ParseError:
        return False


def _with_values(where: dict[str, str], values: dict[str, str]) -> dict[str, object]:
    """The values of --at hold for the claim and for --where too, which may still name those parameters."""
    if not values:
        return dict(where)
    reader = ValueReader()
    known = {sympy.Symbol(name): reader.read(text, name) for name, text in values.items()}
    return values | {name: safe.substitute(reader.read(text, name), known) for name, text in where.items()}


def check(
    source: Sequence[str],
    claim: str,
    question: Question,
    approximation: Approximation,
    model: ModelOptions,
    where: Sequence[str],
    time_limit: float,
    to: str,
) -> int:
    if to not in ("text", "json"):
        raise ModelError(unknown("format", to, ("text", "json")))
    claim = (standard_input() if claim == "-" else claim).strip()
    if not source and not question.quantity.startswith(("doubling", "load")):
        raise ModelError("check needs a MODEL and a CLAIM, as in: symrel check 'a | b' '2p - p^2' --each p")
    with model.limits():
        formula = answer(source, question, model).result
        if not isinstance(formula, Formula):
            raise no_single_formula(question)
        values = assignments(question.at, "--at", formula._query.names)
        if _is_number(claim) and values.keys() >= set(formula.parameters):
            verdict: Verdict | sr.ValueVerdict = sr.check_value(
                claim, approximated(formula, approximation, None), values
            )
        else:
            meanings = _with_values(assignments(where, "--where"), values)
            verdict = sr.check(
                claim,
                approximated(formula, approximation, question.at),
                where=meanings or None,
                time_limit=time_limit,
            )
    if to == "json":
        print(json.dumps(verdict.as_dict(), indent=2, ensure_ascii=False))
    else:
        print(verdict)
        if isinstance(verdict, Verdict) and verdict.repairs:
            print(f"  repaired: {verdict.repairs[0].text}")
    return 0 if verdict.holds else REFUTED
