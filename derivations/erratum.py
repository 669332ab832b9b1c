"""A printed formula and its correction, written once with the changes in place."""

import re
from dataclasses import dataclass

import symrel as sr

_CHANGE = re.compile(r"«([^|]*)\|([^»]*)»")
_LINE_BREAK = r"\\"


@dataclass(frozen=True)
class Erratum:
    r"""`latex` has «printed|corrected» at each change, and \\ where a line ends.

    The printed side of a change is empty where something is missing.
    """

    lhs: str
    latex: str

    @property
    def printed(self) -> str:
        return self._plain(r"\1")

    @property
    def corrected(self) -> str:
        return self._plain(r"\2")

    def _plain(self, side: str) -> str:
        return _CHANGE.sub(side, self.latex).replace("^{}", "").replace(_LINE_BREAK, " ")

    def printed_in_boxes(self, box: str) -> str:
        """With each fault inside the command `box`. What is missing leaves an empty box of its size."""
        return self._display(
            _CHANGE.sub(
                lambda change: box + "{" + (change[1] or rf"\phantom{{{change[2]}}}") + "}", self.latex
            )
        )

    def corrected_in_boxes(self, box: str) -> str:
        return self._display(_CHANGE.sub(lambda change: box + "{" + change[2] + "}", self.latex))

    def _display(self, latex: str) -> str:
        if _LINE_BREAK not in latex:
            return f"{self.lhs} = {latex}"
        lines = latex.replace(_LINE_BREAK, r"\\ & {}")
        return rf"\begin{{aligned}} {self.lhs} = {{}} & {lines} \end{{aligned}}"

    def require_to_be_the_repair(self, verdict: sr.Verdict, formula: sr.Formula, **where: object) -> None:
        """The report may show a correction only if it is right, and is the one that the search found."""
        corrected = sr.check(self.corrected, formula, where=where, time_limit=0)
        found = [_symbols_of(repair.latex) for repair in verdict.repairs]
        if not corrected.holds or _symbols_of(corrected.latex) not in found:
            raise sr.SymrelError(f"the correction {self.corrected} is not a repair that symrel finds")


def _symbols_of(latex: str) -> str:
    """Without the spaces and line breaks, which say nothing."""
    return re.sub(r"\\\\|\\quad \{\}|\\,|[&\s]", "", latex)
