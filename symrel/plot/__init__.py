"""Pictures of systems and formulas. They need Matplotlib, which is imported when the first one is drawn.

>>> ax = sr.plot.diagram(sr.parse("valve & (pump_a | pump_b)"))
>>> [text.get_text() for text in ax.texts]
['valve', 'pump_a', 'pump_b']
"""

from symrel.plot.curves import curve
from symrel.plot.diagrams import diagram, inline_svg, picture, states
from symrel.plot.ranking import importance

__all__ = ["curve", "diagram", "importance", "inline_svg", "picture", "states"]
