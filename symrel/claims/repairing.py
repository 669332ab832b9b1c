"""The search for the fewest edits that make a claim right.

It tries one edit, then two, then three, and each candidate must pass three tests of rising cost: a screen
at one point in floating point, agreement at a few more, and the full judgement that any claim gets. An
unknown symbol is first replaced by a guess, which counts as one edit.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product

import numpy as np

from symrel.algebra.conditions import Point
from symrel.algebra.names import parameter_order
from symrel.algebra.program import Program
from symrel.claims.claim import ClaimContext, helpers_of
from symrel.claims.edits import Edit, applied, cleaned, complement, described
from symrel.claims.floats import ClaimInFloats
from symrel.claims.judging import Judge
from symrel.claims.printing import as_latex, as_text, brief
from symrel.claims.reference import Reference, value_at
from symrel.claims.screening import Candidate, Screen
from symrel.claims.slips import Slips
from symrel.claims.vocabulary import likeliest
from symrel.errors import SymrelError
from symrel.syntax.tree import Syntax
from symrel.verify.verdict import Repair

MOST_EDITS = 3
_MOST_REPAIRS, _MOST_GUESSES, _MOST_JUDGED = 3, 24, 8
_STEPS_PER_PASS, _STEPS_PER_UNMASKING = 3_000_000, 500_000
"""Work is counted in steps of a few microseconds, so that the result does not depend on the machine."""
_PROBES, _FLOAT_DIGITS, _TOLERANCE = 3, 17, 1e-7
Guess = dict[str, Syntax]
"""What each unknown symbol is taken to mean."""


class _SpentError(Exception):
    """The steps allowed for one pass are used up."""


class RepairSearch:
    """The search for the repairs of one claim, which may take `time_limit` seconds from now.

    Attributes:
        probes: A few points in floating point, each with the value that the claim should have there.
        timed_out: Whether the time ran out.
        meant: The unknown symbols, as the best repair reads them.
    """

    def __init__(self, reference: Reference, context: ClaimContext, tree: Syntax, time_limit: float) -> None:
        self.reference, self.context, self.tree = reference, context, tree
        self.deadline, self.timed_out, self.steps_left = time.monotonic() + time_limit, False, 0
        self.meant: Guess = {}
        self.repairs: dict[str, Repair] = {}
        self.unknown = context.unknown(tree)
        self.names = parameter_order([*reference.formula.names, *context.where])
        right = None if reference.formula.definitions else context.tree_of(reference.formula)
        self.slips = Slips(tree, self.names, right)
        probes = map(self._probe, reference.typical[:_PROBES])
        self.probes = [(values, wanted) for values, wanted in probes if np.isfinite(wanted)]
        self._screens: dict[int, Screen] = {}

    def _probe(self, point: Point) -> tuple[dict[str, float], float]:
        own = {name: value_at(Program((), x), point, _FLOAT_DIGITS) for name, x in self.context.where.items()}
        wanted = self.reference.value(point, _FLOAT_DIGITS)
        return {name: float(value) for name, value in (point | own).items()}, float(wanted)

    def _spend(self, steps: int) -> None:
        self.steps_left -= steps
        if time.monotonic() >= self.deadline:
            raise TimeoutError
        if self.steps_left < 0:
            raise _SpentError

    def run(self) -> tuple[Repair, ...]:
        """The shortest repairs, each checked in full."""
        counts = range(MOST_EDITS - len(self.unknown) + 1) if self.probes else ()
        try:
            with np.errstate(all="ignore"):
                for count, unmasking in product(counts, (False, True)):
                    if not self.repairs and (count > 1 or not unmasking):
                        self._confirm(self._candidates(count, unmasking))
        except TimeoutError:
            self.timed_out = True
        return tuple(self.repairs.values())

    def _guesses(self) -> list[Guess]:
        """What the unknown symbols may stand for, likeliest first: a parameter, or 1 minus a probability."""
        ranked, range_of = [], self.reference.sampler.range_of
        probabilities = {name for name in self.reference.names if range_of(name).high == 1}
        for unknown in self.unknown:
            names = [Syntax.name(name) for name in likeliest(unknown, self.names, self.slips.absent)]
            complements = [complement(name) for name in names if name.text in probabilities]
            ranked.append(enumerate([*names[:4], *complements[:2], *names[4:10], *complements[2:6]]))
        ways = sorted(product(*ranked), key=lambda way: sum(rank for rank, _ in way))[:_MOST_GUESSES]
        return [dict(zip(self.unknown, (piece for _, piece in way), strict=True)) for way in ways]

    def _candidates(self, count: int, unmasking: bool) -> Iterator[tuple[Guess, Candidate]]:
        """One pass: the claims with `count` edits beside the guesses that agree at every probe."""
        self.steps_left = _STEPS_PER_UNMASKING if unmasking else _STEPS_PER_PASS
        with suppress(_SpentError):
            for number, guess in enumerate(self._guesses()):
                if count and number not in self._screens:
                    self._screens[number] = self._screen(self.tree, guess)
                if unmasking:
                    found = self._unmasked(self._screens[number], count, guess)
                else:
                    found = self._screens[number].candidates(count) if count else iter([([], self.tree)])
                agreeing = ((guess, (edits, tree)) for edits, tree in found if self._agrees(tree, guess))
                yield from islice(agreeing, 1 if unmasking else None)

    def _screen(self, tree: Syntax, guess: Guess) -> Screen:
        values, wanted = self.probes[0]
        return Screen(tree, wanted, self.slips, ClaimInFloats(values, guess | helpers_of(tree)), self._spend)

    def _unmasked(self, screen: Screen, count: int, guess: Guess) -> Iterator[Candidate]:
        """Make one edit that masks others from the screen, and screen again for the rest."""
        for first in sorted(screen.masking, key=lambda edit: edit.cost):
            again = self._screen(cleaned(applied(screen.root, [first])), guess)
            yield from (([first, *edits], tree) for edits, tree in again.candidates(count - 1))

    def _agrees(self, tree: Syntax, guess: Guess) -> bool:
        """The screen has seen the first probe, so the others are tried before it."""
        for values, wanted in reversed(self.probes):
            floats = ClaimInFloats(values, guess)
            close = abs(floats(tree) - wanted) <= _TOLERANCE * (abs(wanted) or 1)
            self._spend(floats.steps)
            if not close:
                return False
        return True

    def _confirm(self, candidates: Iterator[tuple[Guess, Candidate]]) -> None:
        """Judge the first few candidates in full, and keep those that hold as repairs."""
        judged: set[Program] = set()
        for guess, (edits, edited) in candidates:
            tree = cleaned(_with_guess(edited, guess))
            with suppress(SymrelError):
                program = self.context.program(tree)
                if program in judged or as_text(tree) in self.repairs:
                    continue
                judged.add(program)
                known = program.names <= self.reference.names
                if known and Judge(program, self.reference).verdict(explained=False):
                    self.meant = self.meant or guess
                    self.repairs[as_text(tree)] = self._repair(guess, edits, tree, program)
            if len(self.repairs) == _MOST_REPAIRS or len(judged) == _MOST_JUDGED:
                return

    def _repair(self, guess: Guess, edits: list[Edit], tree: Syntax, program: Program) -> Repair:
        sentences = (*(f"write {brief(new)} for {old}" for old, new in guess.items()), *map(described, edits))
        unknown = [piece for piece in self.tree.walk() if piece.kind == "name" and piece.text in guess]
        marked = as_latex(self.tree, unknown + [piece for edit in edits for piece in edit.typos()])
        return Repair(sentences, as_text(tree), as_latex(tree), marked, program, self.reference.notation)


def _with_guess(piece: Syntax, guess: Guess) -> Syntax:
    if piece.kind == "name":
        return guess.get(piece.text, piece)
    return piece.with_parts(_with_guess(part, guess) for part in piece.parts)
