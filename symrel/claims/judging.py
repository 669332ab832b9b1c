"""Whether a claim equals a formula: by proof, by agreement at many points, or not at all."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence

import sympy
from sympy import Expr, Rational

from symrel.algebra.conditions import BELOW_ONE, Condition, Point
from symrel.algebra.identity import prove_equal
from symrel.algebra.names import parameter_order
from symrel.algebra.notation import shown
from symrel.algebra.program import Program
from symrel.algebra.special import Sweep
from symrel.algebra.time_at import TimeAt
from symrel.claims.cases import Cases
from symrel.claims.points import Points, value_at
from symrel.errors import ModelError, listing
from symrel.verify.verdict import Counterexample, Verdict, number_text

_DIGITS, _SLOW_DIGITS, _MOST_DIGITS = 100, 20, 2_500
_GUARD = 3  # digits computed beyond those compared
_VISIBLE = Rational(1, 1000)
_MOST_CASES = 40
_MOST_SWEPT, _SWEPT_ATOMS = 120, 100_000


def _is_slow(program: Program) -> bool:
    return program.has(sympy.Integral, TimeAt, Sweep)


def gap(claimed: Expr, correct: Expr) -> Expr:
    """The difference, relative to the larger of the two."""
    if claimed == correct:
        return sympy.S.Zero
    if not (claimed.is_finite and correct.is_finite):
        return sympy.S.One
    return abs(claimed - correct) / max(abs(claimed), abs(correct))


class Judge:
    """Holds claims against one formula. `names` are all the parameters of its model."""

    def __init__(self, formula: Program, conditions: Sequence[Condition], names: Iterable[str]) -> None:
        self.formula, self.conditions, self.names = formula, conditions, frozenset(names) | formula.names
        self.points = Points(formula, self.names, conditions)
        self._slow = _is_slow(formula)
        self._values: dict[tuple[object, ...], Expr] = {}

    def value(self, point: Point, digits: int) -> Expr:
        key = (digits, *point.items())
        if key not in self._values:
            self._values[key] = value_at(self.formula, point, digits)
        return self._values[key]

    def _digits(self, claim: Program) -> int:
        """More for a claim with long numbers, in which a small error could hide."""
        if self._slow or _is_slow(claim):
            return _SLOW_DIGITS
        numbers = (n for expr in claim.expressions() for n in expr.atoms(Rational))
        longest = max((max(abs(n.p), n.q).bit_length() for n in numbers), default=0)
        return min(_DIGITS + longest // 100 * 40, _MOST_DIGITS)

    def _trials(self, claim: Program, points: Iterable[Point], digits: int) -> Iterator[Counterexample]:
        """Both values at each point where the formula has one."""
        unknown = parameter_order(claim.names - self.names)
        used = claim.names | self.formula.names
        for number, point in enumerate(points):
            correct = self.value(point, digits + _GUARD)
            if correct is not sympy.nan:
                others = {name: Rational(3 + number + 4 * index, 10) for index, name in enumerate(unknown)}
                claimed = value_at(claim, point | others, digits + _GUARD)
                yield Counterexample({n: x for n, x in point.items() if n in used}, claimed, correct, others)

    def verdict(self, claim: Program, *, explained: bool = True) -> Verdict:
        """Values come first: they refute quickly, and no proof is trusted against them."""
        digits = self._digits(claim)
        failure, agreed = self._compared(claim, self._probes(digits), digits, 0)
        cases = Cases((claim, self.formula), self.points)
        for point in cases.points:  # A side that has no value in a case is wrong there.
            failure = failure or self._compared(claim, [point], digits, 0)[0]
        if failure is None and prove_equal(claim, self.formula, self.conditions):
            return Verdict(True, "proof", "the difference reduces to zero")
        if failure is None and digits != _SLOW_DIGITS:  # without a proof, look much further
            size = sum(
                Program((), x).extent()[0] for x in (*claim.expressions(), *self.formula.expressions())
            )
            swept = itertools.islice(self.points.swept(claim), min(_MOST_SWEPT, _SWEPT_ATOMS // size))
            failure, agreed = self._compared(claim, swept, digits, agreed)
        if failure is not None:
            return self._refutation(claim, failure, digits if explained else 0)
        if not agreed:
            raise ModelError("the formula has a value at no point tried, so nothing can be held against it")
        where = f" at {agreed} points inside the conditions" if self.names else ""
        detail = f"the two agree to {digits} digits{where}; no proof was found"
        if not cases.all_reached:
            detail += "; there is a case in which no point was found, so it was not checked"
        return Verdict(True, "numeric", detail)

    def _probes(self, digits: int) -> Iterator[Point]:
        slow = digits == _SLOW_DIGITS
        yield from self.points.tame[: 2 if slow else None]
        yield from self.points.wide[:: 4 if slow else 1]

    def _compared(
        self, claim: Program, points: Iterable[Point], digits: int, agreed: int
    ) -> tuple[Counterexample | None, int]:
        """The first disagreement, and the running count of points that agree."""
        for trial in self._trials(claim, points, digits):
            lost = any(x is sympy.nan or x == 0 for x in (trial.claimed, trial.correct))
            if lost and agreed and all(map(_is_extreme, (trial.claimed, trial.correct))):
                continue
            if gap(trial.claimed, trial.correct) > Rational(1, 10**digits):
                return trial, agreed
            agreed += 1
        return None, agreed

    def _refutation(self, claim: Program, found: Counterexample, digits: int) -> Verdict:
        best = self._roundest(claim, found, digits) if digits else found
        size = gap(best.claimed, best.correct)
        if best.claimed is sympy.nan:
            detail = "the claim has no real value where the formula has one"
        elif size < _VISIBLE and gap(found.claimed, found.correct) < _VISIBLE:
            detail = f"the claim is off by only {number_text(size, 2)} of the value here, but it is not exact"
            detail += "" if claim.names else " (check_value judges a rounded number)"
        else:
            detail = "the claim differs from the formula"
        return Verdict(False, "numeric", detail, best)

    def _roundest(self, claim: Program, found: Counterexample, digits: int) -> Counterexample:
        best, largest = found, Rational(1, 10**digits)
        points = itertools.islice(self.points.round(), 3 if digits == _SLOW_DIGITS else None)
        for trial in self._trials(claim, points, digits):
            if (trial.claimed is sympy.nan) != (found.claimed is sympy.nan):
                continue
            size = gap(trial.claimed, trial.correct)
            if size > _VISIBLE:
                return trial
            if size > 10 * largest:
                best, largest = trial, size
        return best

    def special_cases(self, claim: Program) -> tuple[str, ...]:
        """The cases in which a wrong claim is right, such as b = 1; one may have been all that was tried."""
        digits = self._digits(claim)
        if claim.names - self.names or len(claim.names | self.formula.names) < 2:
            return ()
        found: list[tuple[str, set[str]]] = []
        for text, group, value in itertools.islice(
            self._cases(claim), 6 if digits == _SLOW_DIGITS else _MOST_CASES
        ):
            moved = (
                point | dict.fromkeys(group, min(point[n] for n in group) if value is None else value)
                for point in self.points.tame
            )
            trials = self._trials(claim, filter(self.points.sampler.allows, moved), digits)
            agree = (gap(trial.claimed, trial.correct) <= Rational(1, 10**digits) for trial in trials)
            if next(agree, False) and next(agree, False) and all(agree):
                wider = [case for case in found if value is not None or not set(group) < case[1]]
                found = [*wider, (text, set(group) if value is None else set())]
        return tuple(dict.fromkeys(text for text, _ in found))

    def _cases(self, claim: Program) -> Iterator[tuple[str, Sequence[str], Expr | None]]:
        """Each as its text, its parameters, and their value; None stands for any one value."""
        names = [name for name in parameter_order(claim.names | self.formula.names) if name != "t"]
        families: dict[tuple[str, object], list[str]] = {}
        for name in names:
            stem = name.partition("_")[0].rstrip("0123456789")
            families.setdefault((stem, self.points.sampler.range_of(name)), []).append(name)
        groups = [group for group in families.values() if len(group) > 1]
        for group in groups:
            yield " = ".join(group) if len(group) < 7 else f"{listing(group, 3)} are equal", group, None
        alone = [name for group in families.values() if len(group) == 1 for name in group]
        for name in [*alone, *(name for group in groups for name in group)]:
            bounds = self.points.sampler.range_of(name)
            values = [Rational(1, 2)] if bounds.high is not None else [1, 2] if bounds.low is not None else []
            for value in [0] if bounds == BELOW_ONE else values:
                yield f"{name} = {shown(sympy.S(value))}", [name], sympy.S(value)
        for name in Cases((claim, self.formula), self.points).names:
            yield f"{name} = 0", [name], sympy.S.Zero
        for pair in (pair for group in groups if len(group) > 2 for pair in itertools.combinations(group, 2)):
            yield " = ".join(pair), pair, None


def _is_extreme(value: Expr) -> bool:
    """Out there a right claim in another form may cancel more digits than can be carried."""
    if value.is_infinite:
        return False
    return value is sympy.nan or bool(abs(value) > 10**500 or abs(value) < Rational(1, 10**500))
