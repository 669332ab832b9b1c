"""What the measures of importance share: one component, a symbol, and a last step that defines it."""

from collections.abc import Iterator
from typing import ClassVar, NamedTuple

from symrel.algebra.program import Step
from symrel.engine.reduction import View
from symrel.export.latex.names import literal
from symrel.model.query import Query
from symrel.quantities.requirements import Requirement, require_independent, require_like_units
from symrel.quantities.system_quantity import SystemQuantity


class Caption(NamedTuple):
    """A measure's name in words, the superscript of its symbol, and its definition in text and in LaTeX."""

    title: str
    mark: str
    text: str
    latex: str


class ComponentMeasure(SystemQuantity):
    requires: ClassVar[tuple[Requirement, ...]] = (require_independent, require_like_units)
    view = View.OVER_TIME
    caption: Caption

    def __init__(self, query: Query) -> None:
        (self.component,), mark = query.components, self.caption.mark
        self.title, self.label = self.caption.title, f"I_{mark}({self.component})"
        self.lhs = rf"I^{{\mathrm{{{mark}}}}}_{{{literal(self.component)}}}"
        super().__init__(query)

    @property
    def in_words(self) -> str:
        """Most of the titles begin with a person's name."""
        return self.title

    def own_steps(self) -> Iterator[Step]:
        yield Step(
            f"{self.title} of i = {self.component}. Q is 1 - h and q is 1 - p; 1 or 0 in place of the "
            "component means that it works or has failed.",
            f"{self.label} = {self.caption.text}",
            f"{self.lhs} = {self.caption.latex}",
        )
