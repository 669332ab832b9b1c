"""Whether a claim equals a formula: by proof, by agreement at many points, or not at all."""

from collections.abc import Iterable, Iterator
from itertools import combinations, islice

import sympy
from sympy import Expr, Rational, S

from symrel.algebra.conditions import BELOW_ONE, Point, Range
from symrel.algebra.identity import prove_equal
from symrel.algebra.names import parameter_order
from symrel.algebra.notation import shown
from symrel.algebra.plan import Implicit
from symrel.algebra.program import Program
from symrel.algebra.special import Unwritten
from symrel.claims.cases import Cases
from symrel.claims.reference import Reference, cancels_at, found_in, value_at
from symrel.claims.vocabulary import stem_of
from symrel.errors import ModelError, listing
from symrel.verify.verdict import Counterexample, Verdict, number_text

SLOW_TO_EVALUATE = (sympy.Integral, Implicit, Unwritten)
_DIGITS, _DIGITS_IF_SLOW, _MOST_DIGITS, _GUARD_DIGITS = 100, 20, 2_500, 3
_VISIBLE_GAP, _ENORMOUS = Rational(1, 1000), 10**500
_MOST_SPECIAL_CASES, _MOST_SPECIAL_CASES_IF_SLOW, _LONGEST_EQUALITY = 40, 6, 6
_MOST_SWEPT_POINTS, _MOST_SWEPT_ATOMS = 120, 100_000


def _gap(trial: Counterexample) -> Expr:
    """The difference between the two values, relative to the larger."""
    if trial.claimed == trial.correct:
        return S.Zero
    if not (trial.claimed.is_finite and trial.correct.is_finite):
        return S.One
    return abs(trial.claimed - trial.correct) / max(abs(trial.claimed), abs(trial.correct))


def _is_out_of_reach(trial: Counterexample) -> bool:
    """Whether one side gives 0 or nothing where the other is enormous or tiny.

    Out there, a right claim in another form may cancel more digits than can be carried.
    """
    values = [abs(x) for x in (trial.claimed, trial.correct) if x is not sympy.nan and x != 0]
    return len(values) < 2 and all(x.is_finite and max(x, 1 / x) > _ENORMOUS for x in values)


class Judge:
    """Holds one claim against the right formula.

    Attributes:
        slow: Whether a side is slow to evaluate. Fewer points and fewer digits are then compared.
        digits: How many must agree. There are more for a claim with long numbers, which could hide an error.
        agreed: At how many points the two have agreed so far.
    """

    def __init__(self, claim: Program, reference: Reference) -> None:
        self.claim, self.formula, self.reference = claim, reference.formula, reference
        self.names = claim.names | self.formula.names
        self.slow = claim.has(*SLOW_TO_EVALUATE) or self.formula.has(*SLOW_TO_EVALUATE)
        bits = max((max(abs(n.p), n.q).bit_length() for n in found_in(claim, Rational)), default=0)
        extra = bits // 100 * 40  # A hundred bits are 30 digits, and the rest is a margin.
        self.digits = _DIGITS_IF_SLOW if self.slow else min(_DIGITS + extra, _MOST_DIGITS)
        self.tolerance, self.agreed = Rational(1, 10**self.digits), 0
        self.cases = Cases((claim, self.formula), reference)

    def _trials(self, points: Iterable[Point]) -> Iterator[Counterexample]:
        """Both values at each point where the formula has one. Unknown symbols get values that all differ."""
        unknown = parameter_order(self.claim.names - self.reference.names)
        for number, point in enumerate(points):
            correct = self.reference.value(point, self.digits + _GUARD_DIGITS)
            if correct is not sympy.nan:
                others = {name: Rational(3 + number + 4 * index, 10) for index, name in enumerate(unknown)}
                claimed = value_at(self.claim, point | others, self.digits + _GUARD_DIGITS)
                used = {name: value for name, value in point.items() if name in self.names}
                yield Counterexample(used, claimed, correct, others)

    def _first_failure(self, points: Iterable[Point], lenient: bool = True) -> Counterexample | None:
        for trial in self._trials(points):
            if lenient and self.agreed and (_is_out_of_reach(trial) or self._cancels(trial)):
                continue
            if _gap(trial) > self.tolerance:
                return trial
            self.agreed += 1
        return None

    def _cancels(self, trial: Counterexample) -> bool:
        """Whether the claim gives no value only for want of digits, which says nothing against it."""
        is_complete = self.claim.names <= trial.point.keys()
        return trial.claimed is sympy.nan and is_complete and cancels_at(self.claim, trial.point, self.digits)

    def verdict(self, explained: bool = True) -> Verdict:
        """Values come first: they refute quickly, and no proof is trusted against them.

        Without a proof, many more points are tried. `explained` asks for a counterexample in round numbers.
        """
        typical, distant = self.reference.typical, self.reference.distant
        failure = self._first_failure(typical[:2] + distant[::4] if self.slow else typical + distant)
        failure = failure or self._first_failure(self.cases.points, lenient=False)
        if not failure and prove_equal(self.claim, self.formula, self.reference.conditions):
            return Verdict(True, "proof", "the difference reduces to zero")
        if not failure and not self.slow:
            expressions = self.claim.expressions() + self.formula.expressions()
            atoms = sum(Program((), expr).extent()[0] for expr in expressions)
            count = min(_MOST_SWEPT_POINTS, _MOST_SWEPT_ATOMS // atoms)
            failure = self._first_failure(islice(self.reference.swept_points(self.claim), count))
        if failure:
            return self._refutation(failure, self._roundest(failure) if explained else failure)
        if not self.agreed:
            raise ModelError("the formula has a value at no point tried, so nothing can be held against it")
        where = f" at {self.agreed} points inside the conditions" if self.reference.names else ""
        detail = f"the two agree to {self.digits} digits{where}; no proof was found"
        if not self.cases.all_reached:
            detail += "; there is a case in which no point was found, so it was not checked"
        return Verdict(True, "numeric", detail)

    def _refutation(self, first: Counterexample, best: Counterexample) -> Verdict:
        detail = "the claim differs from the formula"
        if best.claimed is sympy.nan:
            detail = "the claim has no real value where the formula has one"
        elif max(_gap(first), _gap(best)) < _VISIBLE_GAP:
            share = number_text(_gap(best), 2)
            hint = "" if self.claim.names else " (check_value judges a rounded number)"
            detail = f"the claim is off by only {share} of the value here, but it is not exact{hint}"
        return Verdict(False, "numeric", detail, best)

    def _roundest(self, failure: Counterexample) -> Counterexample:
        """A failure of the same kind in round numbers, if there is one: the first that is plain to see."""
        best, largest_gap = failure, self.tolerance
        for trial in self._trials(islice(self.reference.round_points(), 3 if self.slow else None)):
            if (trial.claimed is sympy.nan) == (failure.claimed is sympy.nan):
                if _gap(trial) > _VISIBLE_GAP:
                    return trial
                if _gap(trial) > 10 * largest_gap:
                    best, largest_gap = trial, _gap(trial)
        return best

    def special_cases(self) -> tuple[str, ...]:
        """The cases in which a wrong claim is right, such as b = 1; its author may have tried only that one.

        If a = b is enough, a = b = c is left out.
        """
        if self.claim.names - self.reference.names or len(self.names) < 2:
            return ()
        found: dict[str, set[str]] = {}
        most = _MOST_SPECIAL_CASES_IF_SLOW if self.slow else _MOST_SPECIAL_CASES
        for names, value in islice(self._special_candidates(), most):
            if not self._holds_when(names, value):
                continue
            if value is None:
                found = {text: equal for text, equal in found.items() if not set(names) < equal}
                is_short = len(names) <= _LONGEST_EQUALITY
                found[" = ".join(names) if is_short else f"{listing(names, 3)} are equal"] = set(names)
            else:
                found[f"{names[0]} = {shown(value)}"] = set()
        return tuple(found)

    def _holds_when(self, names: list[str], value: Expr | None) -> bool:
        """Whether the claim is right, at two points or more, when these parameters take this value."""
        points = (
            point | dict.fromkeys(names, min(point[name] for name in names) if value is None else value)
            for point in self.reference.typical
        )
        trials = self._trials(filter(self.reference.sampler.allows, points))
        agreements = (_gap(trial) <= self.tolerance for trial in trials)
        return next(agreements, False) and next(agreements, False) and all(agreements)

    def _special_candidates(self) -> Iterator[tuple[list[str], Expr | None]]:
        """Parameters and a value for them, the likeliest first. None is any value that they share."""
        range_of = self.reference.sampler.range_of
        families: dict[tuple[str, Range], list[str]] = {}
        for name in parameter_order(self.names - {"t"}):
            families.setdefault((stem_of(name).rstrip("0123456789"), range_of(name)), []).append(name)
        yield from ((family, None) for family in families.values() if len(family) > 1)
        for family in sorted(families.values(), key=lambda family: len(family) > 1):
            yield from (([name], value) for name in family for value in _plain_values(range_of(name)))
        yield from (([name], S.Zero) for name in self.cases.names)
        for family in families.values():
            yield from (([*pair], None) for pair in combinations(family, 2) if len(family) > 2)


def _plain_values(bounds: Range) -> list[Expr]:
    """What an author may have tried: no correlation, even odds, or a shape or a count of 1 or 2."""
    if bounds.high is not None:
        return [S.Zero if bounds == BELOW_ONE else S.Half]
    return [] if bounds.low is None else [S(1), S(2)]
