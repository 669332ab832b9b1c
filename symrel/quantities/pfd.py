"""The mean probability of failure on demand: the unavailability, averaged over the cycle of the tests.

The system's unavailability is averaged, and not those of its components: they are tested together, and so are
at their worst together. See M. Rausand, "Reliability of Safety-Critical Systems", 2014, on the average PFD.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra.conditions import Condition
from symrel.algebra.names import fresh_letter, t
from symrel.algebra.program import Program, Step
from symrel.calculus.tidying import tidied_fraction
from symrel.domains.cycle_terms import mean_of, terms_of
from symrel.domains.domain import Domain, Time, V
from symrel.domains.floats import FloatDomain
from symrel.domains.symbols import SymbolicDomain
from symrel.engine.cycle import Cycle, Piece, cycle_of
from symrel.errors import ModelError, counted
from symrel.export.text import expression_text
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import integral_between
from symrel.laws.long_run import LongRun
from symrel.model.query import Query
from symrel.model.system import System
from symrel.quantities.pfd_in_a_cell import in_a_cell
from symrel.quantities.system_quantity import SystemQuantity

_MOST_TERMS = 80
_MOST_TERMS_FOR_EACH_PIECE = 4  # An integrand is about as long as so many terms.
_MOST_PIECES_SHOWN = 4
_PANELS = 12


class Pfd(SystemQuantity):
    """The definition is the long-run unavailability, which is its own mean where nothing is tested."""

    name = "pfd"
    title = "The mean probability of failure on demand"
    label, lhs = "PFD", r"\mathrm{PFD}"
    averages_tests = True

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        for name in self.relevant:
            law = self.system.all_laws[name]
            if isinstance(law, LongRun) and law.wears_out:
                raise ModelError(
                    f"the PFD is a mean in the long run, and by then {name!r} has failed for good, since "
                    "it is never tested or repaired; give it Tested(rate=..., interval=...) with the mission "
                    "time for the interval, a Repairable law or a fixed probability"
                )
        self._index = sympy.Symbol(fresh_letter("qir", query.names))
        self.cycle = self._cycle()

    @property
    def in_words(self) -> str:
        return "the PFD"

    def _cycle(self) -> Cycle | None:
        clocks = [clock for name in self.relevant for clock in self.system.all_laws[name].clocks()]
        times = (time for clock in clocks for x in clock.schedules for time in (x.interval, x.offset))
        if varying := {x.name for time in times for x in time.free_symbols} & self.query.varying_names:
            raise ModelError(f"tests at the times {min(varying)} of each part have no single cycle")
        return cycle_of(clocks, self._index) if clocks else None

    @cached_property
    def _pieces(self) -> list[tuple[Piece, System]]:
        """Each piece of the cycle, with the system whose time starts at 0 there."""
        laws, found = self.system.all_laws, []
        distinct = dict.fromkeys(laws[name] for name in self.relevant)
        for piece in self.cycle.pieces if self.cycle else ():
            own = {law: law.between_tests(piece.ages) for law in distinct}
            found.append(
                (piece, replace(self.system, laws={x: own.get(law, law) for x, law in laws.items()}))
            )
        return found

    def conditions(self) -> Iterator[Condition]:
        yield from super().conditions()
        yield from self.cycle.conditions if self.cycle else ()

    def symbols(self) -> SymbolicDomain:
        return SymbolicDomain(self.query.names | {self._index.name}, self.query.varying_names)

    def definition(self, domain: Domain[V], time: Time) -> V:
        return domain.probability(self.system, time, works=False)

    def printed_form(self, symbols: SymbolicDomain, time: Expr) -> Expr:
        if self.cycle is None:
            return tidied_fraction(self.definition(symbols, time))
        if self._closed_form is not None:
            return self._closed_form
        x, integrands = symbols.variable("xuv"), defaultdict(list)
        for piece, system in self._pieces:
            down = symbols.probability(system, x, works=False)
            integrands[piece.length].append(sympy.Sum(down, piece.rounds) if piece.rounds else down)
        sums = {length: sympy.Add(*parts) for length, parts in integrands.items()}
        areas = (sympy.Integral(f, (x, 0, length)) if f != 0 else f for length, f in sums.items())
        return sympy.Add(*areas) / self.cycle.length

    @cached_property
    def _closed_form(self) -> Expr | None:
        terms = terms_of(self._pieces, _MOST_TERMS + _MOST_TERMS_FOR_EACH_PIECE * len(self._pieces))
        return None if terms is None or self.cycle is None else 1 - mean_of(terms, self.cycle.length)

    def stable_form(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        """One integral of positive terms, in which each piece is stretched to the length 1."""
        if (cycle := self.cycle) is None:
            return self.definition(floats, time)
        builder = floats.builder
        if builder.for_spreadsheet and (cell := in_a_cell(self._pieces, cycle.length, floats)) is not None:
            return cell

        def integrand(share: KernelValue, _: KernelValue) -> KernelValue:
            return builder.total(
                floats.value(piece.length / cycle.length) * _unavailability(floats, piece, system, share)
                for piece, system in self._pieces
            )

        return integral_between(builder, integrand, builder.number(1), _PANELS)

    def own_steps(self) -> Iterator[Step]:
        if self.cycle is None:
            yield Step(
                "Nothing is tested, so the mean is the long-run unavailability.",
                "PFD = 1 - A",
                self.lhs + " = 1 - A",
            )
            return
        yield Step("The tests repeat after this time.", "tau", r"\tau", Program((), self.cycle.length))
        yield Step(
            "A demand may come at any moment of that cycle, so the unavailability U = 1 - h is averaged.",
            "PFD = (1/tau) * integral of U(t) from 0 to tau",
            rf"{self.lhs} = \frac{{1}}{{\tau}} \int_0^{{\tau}} U(t)\,\mathrm{{d}}t",
        )
        yield from self._steps_of_pieces()
        if self._closed_form is not None:
            yield Step(
                "Multiplied out, U is a sum of exponentials on each piece. They are integrated one by one.",
                "integral of exp(-r*t) from 0 to L = (1 - exp(-r*L))/r",
                r"\int_0^L e^{-r t}\,\mathrm{d}t = \frac{1 - e^{-r L}}{r}",
            )

    def _steps_of_pieces(self) -> Iterator[Step]:
        for number, (piece, system) in enumerate(self._pieces[:_MOST_PIECES_SHOWN], 1):
            symbols, decimal = self.symbols(), self.query.notation.decimal
            text = (
                f"Piece {number} runs for {expression_text(piece.length, decimal)} from one test to the next"
            )
            if piece.rounds:
                index, first, last = map(expression_text, piece.rounds)
                text += f", once for each {index} from {first} to {last}"
            down = symbols.program(symbols.probability(system, t, works=False))
            yield Step(f"{text}. Here t counts from its start.", f"U_{number}(t)", f"U_{number}(t)", down)
        if (others := len(self._pieces) - _MOST_PIECES_SHOWN) > 0:
            yield Step(f"Likewise for {counted(others, 'more piece')}.")


def _unavailability(floats: FloatDomain, piece: Piece, system: System, share: KernelValue) -> KernelValue:
    """At a share of the piece's length, summed over its rounds."""
    time = floats.value(piece.length) * share
    if piece.rounds is None:
        return floats.probability(system, time, works=False)
    index, first, last = piece.rounds

    def in_round(number: KernelValue) -> KernelValue:
        return FloatDomain(floats.translate.where(index, number)).probability(system, time, works=False)

    return floats.builder.loop("series", in_round, floats.value(first), floats.value(last))


def pfd(system: System) -> Formula:
    """The mean probability of failure on demand: the unavailability over the whole cycle of the tests.

    It is a value of the long run. Its leading term in the rates is the simplified equation of IEC 61508.

    Args:
        system: A system whose components are tested, repaired or given a fixed probability.

    >>> channels = sr.parallel("a", "b").given(sr.Tested(rate="lambda", interval="T"))
    >>> print(sr.pfd(channels).leading("lambda"))
    T^2*lambda^2/3
    """
    return Formula(Pfd.of(system, steady=True))
