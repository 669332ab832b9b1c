"""The attributes of a node or a link in a graph file. They are read as a table with one row."""

from collections.abc import Mapping

from symrel.formats.law_columns import LawColumns
from symrel.formats.law_headings import LAW_HEADINGS, LETTERS, WHOLE_LAW
from symrel.formats.law_names import is_law_name, may_name_laws
from symrel.formats.numerals import is_number
from symrel.formats.sheet import Row, Sheet, heading
from symrel.formats.unread_columns import NOT_READ, PROBABILITY_HEADINGS, is_unsupported
from symrel.formats.xml_tree import Element
from symrel.laws.law import Law

_STRUCTURAL = ("id", "key", "source", "target", "directed", "name", "label", "isgroup")
_BARE_PARAMETERS = frozenset(word for word in LAW_HEADINGS if " " not in word and word not in WHOLE_LAW)


def add_attribute(attributes: dict[str, str], name: str, text: str, place: Element) -> None:
    """Names count without their case. Only an attribute that has no bearing on the network may repeat."""
    key, word = name.casefold(), heading(name)
    if key in attributes and (
        key in _STRUCTURAL or word in LAW_HEADINGS or may_name_laws(key) or is_unsupported(word)
    ):
        raise place.error(f"the attribute {name!r} is given twice; upper and lower case count as the same")
    attributes[key] = text


def law_of_attributes(element: Element, attributes: Mapping[str, str]) -> Law | None:
    """The law of a node or a link, if it has one.

    Graph editors use words such as r, shape and rate for colours, shapes and bit rates. So the letters never
    count, and a parameter of one word counts only beside the name of a law.
    """
    data = {name: text for name, text in attributes.items() if text and name not in _STRUCTURAL}
    ignored = set(LETTERS)
    if not any(may_name_laws(name) and is_law_name(text) for name, text in data.items()):
        ignored |= _BARE_PARAMETERS
    if "(" not in data.get("distribution", ""):  # Here it holds law text or a law's name, never a number.
        ignored.add("distribution")
    if (LAW_HEADINGS - ignored).union(PROBABILITY_HEADINGS).isdisjoint(map(heading, data)):
        # The numbers of a node without a law are mostly its coordinates, and not worth a note.
        for name, text in data.items():
            if is_number(text) and (element.tag == "edge" or heading(name) in _BARE_PARAMETERS):
                element.source.note(NOT_READ, repr(name))
        return None
    row = Row(element.line, list(data.values()))
    sheet = Sheet(element.source, "", Row(element.line, list(data)), [row])
    return LawColumns(sheet, ignored=ignored).law(row)
