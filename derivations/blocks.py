"""What a section of the report is made of. Text may hold $LaTeX$, `literal text` and @name of a float."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol

from .charts import Panel
from .erratum import Erratum
from .markup import Equation, Markdown


class Block(Protocol):
    def typeset(self, out: Markdown) -> str: ...


@dataclass(frozen=True)
class Text:
    """A paragraph, which may begin with a `lead` in bold."""

    text: str
    lead: str = ""

    def typeset(self, out: Markdown) -> str:
        return out.paragraph(self.text, self.lead)


@dataclass(frozen=True)
class Display:
    equations: Sequence[Equation]

    def typeset(self, out: Markdown) -> str:
        return out.equations(self.equations)


def display(*equations: Equation | str) -> Display:
    return Display([Equation(x) if isinstance(x, str) else x for x in equations])


@dataclass(frozen=True)
class Correction:
    """The printed and the corrected form, one above the other."""

    erratum: Erratum
    heading: str = "Corrected"

    def typeset(self, out: Markdown) -> str:
        printed = self.erratum.printed_in_boxes(out.fault_box)
        corrected = self.erratum.corrected_in_boxes(out.change_box)
        return out.comparison([("Printed", printed), (self.heading, corrected)])


@dataclass(frozen=True)
class Table:
    """The first row is the heading. `widths` are the columns' shares of the page, if their cells wrap."""

    kind: ClassVar[str] = "Table"
    name: str
    caption: str
    rows: Sequence[Sequence[str]]
    widths: Sequence[float] = ()

    def typeset(self, out: Markdown) -> str:
        return out.table(out.caption(self.kind, self.name, self.caption), self.rows, self.widths)


@dataclass(frozen=True)
class Chart:
    kind: ClassVar[str] = "Figure"
    name: str
    caption: str
    panels: Sequence[Panel]

    @property
    def path(self) -> str:
        """Where its files are, without their suffixes."""
        return f"figures/{self.name}"

    def typeset(self, out: Markdown) -> str:
        return out.figure(out.caption(self.kind, self.name, self.caption), self.path)
