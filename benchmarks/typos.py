"""Plant typos in derived formulas, and count how many `sr.check` catches and repairs.

    python benchmarks/typos.py [--formulas 200] [--seed 0] [--verbose]

Typos are planted in Python's own syntax tree or tokens, and judged by mpmath, so nothing here is shared with
the checker. The exit status is 1 if a wrong formula passes, a right one is refuted, or a repair is wrong.
"""

import argparse
import ast
import operator
import random
import re
import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import mpmath
import sympy

import symrel as sr

LONGEST = 420  # characters; about four lines of a paper
TOKEN = re.compile(r"[A-Za-z]\w*|[0-9.]+|\*\*|\S")
OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
FUNCTIONS: dict[str, Any] = {name: getattr(mpmath, name) for name in ("exp", "gamma", "sqrt", "log", "erfc")}


def structure(rng: random.Random, names: list[str]) -> sr.System:
    if len(names) == 5 and rng.random() < 0.3:
        a, b, c, d, e = names
        return sr.from_paths([[a, d], [b, e], [a, c, e], [b, c, d]])
    if len(names) > 2 and rng.random() < 0.25:
        return sr.k_of_n(rng.randint(2, len(names) - 1), *names)
    cut = rng.randint(1, len(names) - 1)
    parts = [half[0] if len(half) == 1 else structure(rng, half) for half in (names[:cut], names[cut:])]
    return rng.choice((sr.series, sr.parallel))(*parts)


def derived(rng: random.Random) -> tuple[str, sr.Formula]:
    """One formula, with the name of its kind."""
    small, large = (structure(rng, [str(i + 1) for i in range(rng.randint(2, most))]) for most in (3, 6))
    rates = small.given({c: sr.Exponential(rate=f"r_{c}") for c in small.components})
    scales = small.given({c: sr.Weibull(scale=f"a_{c}", shape="b") for c in small.components})
    alike = large.given(sr.Weibull(scale="a", shape="b"))
    lot = sr.Mixture([sr.Weibull(scale=f"a_{i}", shape="b") for i in (1, 2)], weights=["Delta"])
    kinds: dict[str, Callable[[], sr.Formula]] = {
        "reliability": lambda: sr.reliability(large),
        "like parts": lambda: sr.reliability(large.given("p")),
        "unreliability": lambda: sr.unreliability(
            large.given({c: sr.FailsWith(f"q_{c}") for c in large.components})
        ),
        "derivative": lambda: sr.derivative(large, "1"),
        "quality gain": lambda: sr.quality_gain(large.given("p"), "dP"),
        "redundancy gain": lambda: sr.redundancy_gain(large, ["1"]),
        "R(t)": lambda: sr.reliability(rng.choice((rates, scales, alike))),
        "density": lambda: sr.density(rng.choice((rates, alike))),
        "hazard": lambda: sr.hazard(rng.choice((rates, alike))),
        "mean life": lambda: sr.mttf(rng.choice((rates, scales, alike))),
        "variance": lambda: sr.variance(rng.choice((rates, alike))),
        "mixture": lambda: rng.choice((sr.reliability, sr.mttf))(small.given(lot)),
        "selection gain": lambda: sr.selection_gain(small.given(lot)),
    }
    kind = rng.choice(list(kinds))
    return kind, kinds[kind]()


def value(node: ast.expr, point: dict[str, Any]) -> Any:
    match node:
        case ast.Constant(value=number):
            return mpmath.mpf(str(number))
        case ast.Name(id=name):
            return point[name]
        case ast.UnaryOp(op=sign, operand=operand):
            return value(operand, point) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left=left, op=op, right=right):
            return OPERATORS[type(op)](value(left, point), value(right, point))
        case ast.Call(func=ast.Name(id=name), args=[argument]):
            return FUNCTIONS[name](value(argument, point))
    raise SyntaxError("not a formula")


def parsed(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def same(left: str, right: str) -> bool:
    for seed in range(3):
        names = set(re.findall(r"[A-Za-z]\w*", f"{left} {right}"))
        with mpmath.workdps(60):
            point = {n: mpmath.mpf(random.Random(f"{n}{seed}").uniform(0.3, 0.7)) for n in names}
            x, y = (value(parsed(text), point | {"pi": +mpmath.pi}) for text in (left, right))
            if abs(x - y) > abs(y) * mpmath.mpf(10) ** -40:
                return False
    return True


def latex(node: ast.expr, level: int = 0) -> str:
    """As an author would type it, with implicit products."""
    own = 4
    match node:
        case ast.Name(id=name):
            text = re.sub(r"_(\w+)", r"_{\1}", {"dP": r"{\Delta P}", "pi": r"\pi"}.get(name, name))
            text = re.sub("^Delta", r"\\Delta", text)
        case ast.UnaryOp(op=sign, operand=operand):
            own, text = 0, ("-" if isinstance(sign, ast.USub) else "") + latex(operand, 1)
        case ast.BinOp(left=left, op=ast.Add() | ast.Sub() as op, right=right):
            own, text = 0, f"{latex(left)} {'+' if isinstance(op, ast.Add) else '-'} {latex(right, 1)}"
        case ast.BinOp(left=left, op=ast.Mult(), right=right):
            tail = latex(right, 2)
            own, text = 1, latex(left, 1) + (r" \cdot " if tail[0].isdigit() else " ") + tail
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            own, text = 2, rf"\frac{{{latex(left)}}}{{{latex(right)}}}"
        case ast.BinOp(left=left, right=right):
            own, text = 3, f"{latex(left, 4)}^{{{latex(right)}}}"
        case ast.Call(func=ast.Name(id="exp" | "sqrt" as name), args=[x]):
            own, text = 3, ("e^{" if name == "exp" else r"\sqrt{") + latex(x) + "}"
        case ast.Call(func=ast.Name(id=name), args=[x]):
            text = {"gamma": r"\Gamma", "log": r"\ln"}.get(name, rf"\operatorname{{{name}}}") + latex(x, 5)
        case _:
            text = ast.unparse(node)
    return rf"\left({text}\right)" if own < level else text


def in_tokens(kind: str, text: str, rng: random.Random) -> str:
    tokens = TOKEN.findall(text)

    def pick(pattern: str) -> int:
        return rng.choice([i for i, token in enumerate(tokens) if re.fullmatch(pattern, token)])

    if kind in ("wrong subscript", "missing subscript"):
        i = pick(r"\w+_[0-9]")
        stem = tokens[i].split("_")[0]
        tokens[i] = stem if kind == "missing subscript" else f"{stem}_{rng.randint(1, 4)}"
    elif kind == "sign":
        i = pick("[-+]")
        tokens[i] = "+" if tokens[i] == "-" else "-"
    elif kind == "+ for ×":
        tokens[pick(r"\*")] = "+"
    elif kind == "wrong coefficient":
        i = rng.choice([i for i, token in enumerate(tokens) if token.isdigit() and tokens[i - 1] != "**"])
        tokens[i] = str(max(1, int(tokens[i]) + rng.choice((-3, -2, -1, 1, 2, 3))))
    else:  # a bracket slides past whole operands
        i = pick("[()]")
        if tokens[i] == "(" and i and tokens[i - 1] in FUNCTIONS:
            raise IndexError
        width = 3 if tokens[i : i + 2] == [")", "**"] else 1
        bracket, rest = tokens[i : i + width], tokens[:i] + tokens[i + width :]
        j = i + rng.choice((-6, -4, -2, 2, 4, 6))
        passed = rest[min(i, j) : max(i, j)]
        depths = [passed[: k + 1].count("(") - passed[: k + 1].count(")") for k in range(len(passed))]
        if not 0 <= j <= len(rest) or min(depths) < 0 or depths[-1]:
            raise IndexError
        tokens = rest[:j] + bracket + rest[j:]
    return " ".join(tokens)


def in_tree(kind: str, text: str, rng: random.Random) -> str:
    tree = ast.parse(text, mode="eval")
    wanted = {"inverted ratio": ast.Div, "missing factor": ast.Mult}.get(kind, ast.Pow)
    node = rng.choice([n for n in ast.walk(tree) if isinstance(n, ast.BinOp) and isinstance(n.op, wanted)])
    if kind == "inverted ratio":
        node.left, node.right = node.right, node.left
    elif kind == "wrong exponent":
        node.right = parsed(rng.choice(("2", "3", "4", "b", "1/b") if "b" in text else ("2", "3", "4")))
    else:
        first = kind == "missing factor" and not isinstance(node.left, ast.BinOp) and rng.random() < 0.5
        kept = node.right if first else node.left

        class Remove(ast.NodeTransformer):
            def visit(self, other: ast.AST) -> Any:
                return kept if other is node else self.generic_visit(other)

        tree = Remove().visit(tree)
    return ast.unparse(tree)


TYPOS = {
    **dict.fromkeys(("wrong subscript", "missing subscript", "sign", "+ for ×"), in_tokens),
    **dict.fromkeys(("wrong coefficient", "misplaced bracket"), in_tokens),
    **dict.fromkeys(("wrong exponent", "missing exponent", "missing factor", "inverted ratio"), in_tree),
}


def with_typo(text: str, right: str, rng: random.Random) -> tuple[str, str] | None:
    """The kind of typo and the text with it; it differs in value from the text before and from the truth."""
    for kind in rng.sample(list(TYPOS), len(TYPOS)):
        for _ in range(30):
            try:
                wrong = ast.unparse(parsed(TYPOS[kind](kind, text, rng)))
                if not same(wrong, text) and not same(wrong, right):
                    return kind, wrong
            except (LookupError, SyntaxError, ValueError, ArithmeticError, MemoryError):
                continue
    return None


def other_forms(expr: sympy.Expr) -> list[str]:
    rewritten = [expr, sympy.expand(expr), sympy.together(expr), sympy.factor_terms(expr)]
    rewritten.append(sympy.factor(expr) if expr.is_rational_function() else sympy.expand_func(expr))
    return list(dict.fromkeys(map(str, rewritten)))


def cases(count: int, seed: int) -> Iterator[tuple[str, sr.Formula, random.Random]]:
    rng = random.Random(seed)
    seen: set[str] = set()
    while len(seen) < count:
        kind, formula = derived(rng)
        text = str(formula.expr)
        if 8 <= len(text) <= LONGEST and text not in seen and not re.search("Integral|Sum", text):
            seen.add(text)
            yield kind, formula, random.Random(f"{seed} {text}")


@dataclass
class Tally:
    verbose: bool = False
    faults: list[str] = field(default_factory=list)
    tried: Counter[object] = field(default_factory=Counter)
    won: Counter[object] = field(default_factory=Counter)
    seconds: dict[object, list[float]] = field(default_factory=dict)

    def check(self, text: str, formula: sr.Formula, row: object, rng: random.Random) -> sr.Verdict:
        claim = latex(parsed(text)) + r"\," if rng.random() < 0.5 else text.replace("**", "^")
        start = time.perf_counter()
        verdict = sr.check(claim, formula)
        self.seconds.setdefault(row, []).append(time.perf_counter() - start)
        self.tried[row] += 1
        return verdict

    def right(self, text: str, formula: sr.Formula, rng: random.Random) -> None:
        verdict = self.check(text, formula, "right", rng)
        self.won["right"] += verdict.holds and verdict.method == "proof"
        if not verdict.holds:
            self.faults.append(f"refuted, but right: {text}")
        elif self.verbose and verdict.method != "proof":
            print(f"not proved: {text}")

    def wrong(self, text: str, kinds: list[str], formula: sr.Formula, rng: random.Random) -> None:
        verdict = self.check(text, formula, len(kinds), rng)
        if verdict.holds:
            self.faults.append(f"passed, but wrong: {text}")
        for repair in verdict.repairs:
            if not same(str(repair.expr), str(formula.expr)):
                self.faults.append(f"a wrong repair of {text}: {repair.text}")
        self.won[len(kinds)] += bool(verdict.repairs)
        if len(kinds) == 1:
            self.tried[kinds[0]] += 1
            self.won[kinds[0]] += bool(verdict.repairs)
        if self.verbose and not verdict.repairs:
            print(f"not repaired ({', '.join(kinds)}):\n  {text}\n  {formula.expr}")


def run(count: int, seed: int = 0, most_typos: int = 3, verbose: bool = False) -> Tally:
    tally = Tally(verbose)
    for _, formula, rng in cases(count, seed):
        forms = [text for text in other_forms(formula.expr) if len(text) <= 10 * LONGEST]
        for text in forms:
            tally.right(text, formula, rng)
        text = rng.choice([form for form in forms if len(form) <= LONGEST])
        kinds: list[str] = []
        while len(kinds) < most_typos and (planted := with_typo(text, forms[0], rng)):
            kinds, text = [*kinds, planted[0]], planted[1]
            tally.wrong(text, kinds, formula, rng)
    return tally


def report(tally: Tally) -> Iterator[str]:
    yield "| Claim | Checks | Proved or repaired | Median time | Longest |\n|---|---|---|---|---|"
    for row, times in tally.seconds.items():
        label = {"right": "right, in another form", 1: "1 typo"}.get(row, f"{row} typos")
        share = f"{tally.won[row]} ({tally.won[row] / tally.tried[row]:.1%})"
        yield f"| {label} | {len(times)} | {share} | {statistics.median(times):.2f} s | {max(times):.1f} s |"
    yield "\nSingle typos repaired: " + ", ".join(f"{k} {tally.won[k]}/{tally.tried[k]}" for k in TYPOS)
    yield f"Median of all checks: {statistics.median(t for row in tally.seconds.values() for t in row):.2f} s"
    yield f"False verdicts and wrong repairs: {len(tally.faults)}"
    yield from tally.faults


def main() -> int:
    parser = argparse.ArgumentParser(description="Plant typos in derived formulas and check them.")
    parser.add_argument("--formulas", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--verbose", action="store_true", help="print what was not proved or not repaired")
    options = parser.parse_args()
    tally = run(options.formulas, options.seed, verbose=options.verbose)
    print("\n".join(report(tally)))
    return int(bool(tally.faults))


if __name__ == "__main__":
    sys.exit(main())
