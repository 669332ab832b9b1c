"""The search for the fewest edits that make a claim right."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from symrel.algebra.names import parameter_order
from symrel.algebra.notation import Notation
from symrel.algebra.program import Program
from symrel.claims.claim import Context
from symrel.claims.edits import Edit, applied, cleaned, complement, described, sites_of, typos
from symrel.claims.floats import Floats
from symrel.claims.judging import Judge
from symrel.claims.points import value_at
from symrel.claims.printing import as_latex, as_text, brief, place
from symrel.claims.screening import Screen
from symrel.claims.slips import Slips, name, pieces_of
from symrel.claims.vocabulary import likeliest
from symrel.errors import SymrelError
from symrel.syntax.tree import Syntax
from symrel.verify.verdict import Repair

MOST_EDITS = 3
_MOST_REPAIRS = 3
_MOST_READINGS = 24  # of the unknown symbols
_MOST_SCREENED, _MOST_JUDGED = 300, 8
# Work is counted in steps of a few microseconds, so that the result does not depend on the machine.
_STEPS_PER_PASS = 3_000_000
_STEPS_IN_HIDING = 500_000

Readings = Mapping[str, Syntax]


class _SpentError(Exception):
    """The steps allowed for one pass are used up."""


class _LateError(Exception):
    """The time limit has passed."""


@dataclass(frozen=True)
class _Candidate:
    readings: Readings
    edits: tuple[Edit, ...]
    tree: Syntax


class Search:
    def __init__(
        self, judge: Judge, context: Context, tree: Syntax, notation: Notation, deadline: float
    ) -> None:
        self.judge, self.context, self.tree, self.notation, self.deadline = (
            judge,
            context,
            tree,
            notation,
            deadline,
        )
        self.late = False
        self.meant: Readings = {}  # the unknown symbols, as the best repair reads them
        self.unknown = context.unknown(tree)
        self.names = parameter_order([*judge.formula.names, *context.where])
        self._steps = 0
        self._screens: dict[int, Screen] = {}

    def run(self) -> tuple[Repair, ...]:
        """The shortest repairs, each checked in full. If time runs out, `late` is set."""
        repairs: dict[str, Repair] = {}
        try:
            with np.errstate(all="ignore"):
                self._prepare()
                for count in range(MOST_EDITS - len(self.unknown) + 1 if self._probes else 0):
                    for hidden in (False, True)[: 1 + (count > 1)]:
                        self._confirm(self._screened(count, hidden), repairs)
                        if repairs:
                            return tuple(repairs.values())
        except _LateError:
            self.late = True
        return tuple(repairs.values())

    def _prepare(self) -> None:
        self._spend(0)
        self._probes: list[tuple[dict[str, float], float]] = []
        for point in self.judge.points.tame[:3]:
            values = {known: float(value) for known, value in point.items()}
            values |= {k: float(value_at(Program((), x), point, 17)) for k, x in self.context.where.items()}
            if np.isfinite(wanted := float(self.judge.value(point, 17))):
                self._probes.append((values, wanted))
        self._root = sites_of(self.tree)
        self._slips = Slips(self.tree, self.names, pieces_of(self.judge.formula))
        self._readings = list(itertools.islice(self._all_readings(), _MOST_READINGS))

    def _all_readings(self) -> Iterator[Readings]:
        """What the unknown symbols may stand for: a parameter, or 1 minus one."""
        choices = []
        for unknown in self.unknown[:MOST_EDITS]:
            names = [name(known) for known in likeliest(unknown, self.names, self._slips.absent)]
            shares = [n for n in names if n.text in self.judge.names]
            shares = [complement(n) for n in shares if self.judge.points.sampler.range_of(n.text).high == 1]
            choices.append([*names[:4], *shares[:2], *names[4:10], *shares[2:6]])
        ranks = sorted(itertools.product(*(range(len(choice)) for choice in choices)), key=sum)
        for rank in ranks:
            yield {
                unknown: choice[i] for unknown, choice, i in zip(self.unknown, choices, rank, strict=False)
            }

    def _spend(self, steps: int) -> None:
        self._steps -= steps
        if time.monotonic() >= self.deadline:
            raise _LateError
        if self._steps < 0:
            raise _SpentError

    def _floats(self, probe: int, readings: Readings) -> Floats:
        helpers = {helper.text: helper.parts[0] for helper in self.tree.parts[1:]}
        return Floats(self._probes[probe][0], {**readings, **helpers})

    def _screened(self, count: int, hidden: bool) -> Iterator[_Candidate]:
        """Candidates with `count` edits beside the readings, that agree with the formula at every probe."""
        self._steps = _STEPS_IN_HIDING if hidden else _STEPS_PER_PASS
        try:
            for number, readings in enumerate(self._readings):
                found = self._after_hiding(number, count) if hidden else self._direct(number, count)
                for edits, tree in found:
                    if self._agrees(tree, readings):
                        yield _Candidate(readings, edits, tree)
        except _SpentError:
            self._steps = 0

    def _screen(self, number: int) -> Screen:
        if number not in self._screens:
            self._screens[number] = Screen(
                self._root, self._slips, self._floats(0, self._readings[number]), self._spend
            )
        return self._screens[number]

    def _direct(self, number: int, count: int) -> Iterator[tuple[tuple[Edit, ...], Syntax]]:
        return self._found(self._screen(number), count) if count else iter([((), self.tree)])

    def _found(self, screen: Screen, count: int) -> Iterator[tuple[tuple[Edit, ...], Syntax]]:
        for edits in screen.candidates(count, self._probes[0][1])[:_MOST_SCREENED]:
            try:
                tree = applied(screen.root, edits)
            except (IndexError, ValueError):  # one edit took away what another was to change
                continue
            yield tuple(sorted(edits, key=lambda edit: typos(edit)[0].at)), tree

    def _after_hiding(self, number: int, count: int) -> Iterator[tuple[tuple[Edit, ...], Syntax]]:
        """Make one edit that hides others from the screen, and screen again."""
        for first in sorted(self._screen(number).hiding, key=lambda edit: edit.cost):
            root = sites_of(cleaned(applied(self._root, [first])))
            helpers = {helper.text: helper.parts[0] for helper in root.piece.parts[1:]}
            floats = Floats(self._probes[0][0], {**self._readings[number], **helpers})
            for edits, tree in self._found(Screen(root, self._slips, floats, self._spend), count - 1):
                yield (first, *edits), tree
                if self._agrees(tree, self._readings[number]):
                    return

    def _agrees(self, tree: Syntax, readings: Readings) -> bool:
        for values, wanted in reversed(self._probes):
            floats = Floats(values, readings)
            close = abs(floats(tree) - wanted) <= 1e-7 * (abs(wanted) or 1)
            self._spend(floats.steps)
            if not close:
                return False
        return True

    def _confirm(self, candidates: Iterator[_Candidate], repairs: dict[str, Repair]) -> None:
        seen: set[Program] = set()
        for candidate in candidates:
            tree = cleaned(_renamed(candidate.tree, candidate.readings))
            try:
                program = self.context.program(tree)
                if program in seen or as_text(tree) in repairs:
                    continue
                seen.add(program)
                if self.judge.verdict(program, explained=False) and program.names <= self.judge.names:
                    self.meant = self.meant or candidate.readings
                    repairs[as_text(tree)] = self._repair(candidate, tree, program)
            except SymrelError:
                continue
            if len(repairs) == _MOST_REPAIRS or len(seen) == _MOST_JUDGED:
                return

    def _repair(self, candidate: _Candidate, tree: Syntax, program: Program) -> Repair:
        sentences = [f"write {brief(new)} for {old}" for old, new in candidate.readings.items()]
        sentences += map(described, candidate.edits)
        wrong = [*_uses(self.tree, candidate.readings), *(p for edit in candidate.edits for p in typos(edit))]
        marked = as_latex(self.tree, set(map(place, wrong)))
        return Repair(tuple(sentences), as_text(tree), as_latex(tree), marked, program, self.notation)


def _uses(tree: Syntax, names: Readings) -> Sequence[Syntax]:
    return [piece for piece in tree.walk() if piece.kind == "name" and piece.text in names]


def _renamed(piece: Syntax, readings: Readings) -> Syntax:
    if piece.kind == "name":
        return readings.get(piece.text, piece)
    return (
        replace(piece, parts=tuple(_renamed(part, readings) for part in piece.parts))
        if piece.parts
        else piece
    )
