"""XML as a light tree that knows its lines. Entities and external references are refused."""

import re
from dataclasses import dataclass, field
from typing import Self
from xml.sax import SAXParseException

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from symrel.errors import ParseError
from symrel.formats.source import Source


@dataclass(eq=False, slots=True, repr=False)
class Element:
    """An element of an XML file, or a record of a GML file, which has the same shape."""

    tag: str  # It has no namespace prefix.
    attributes: dict[str, str]
    source: Source
    line: int
    children: list[Self] = field(default_factory=list)
    text: str = ""

    def error(self, message: str) -> ParseError:
        return self.source.error(message, self.line)

    def need(self, attribute: str) -> str:
        """The value of an attribute that must be there."""
        value = self.attributes.get(attribute, "").strip()
        if not value:
            raise self.error(f"this {self.tag} has no {attribute}")
        return value

    def flag(self, attribute: str, default: bool | None = None) -> bool:
        """An attribute that is true or false. Without a default it must be there."""
        if default is not None and attribute not in self.attributes:
            return default
        value = self.need(attribute).lower()
        if value not in ("true", "false", "1", "0"):
            raise self.error(f"{attribute} must be true (1) or false (0), not {value!r}")
        return value in ("true", "1")

    def all(self, tag: str) -> list[Self]:
        """Its children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def descendants(self) -> list[Self]:
        """Itself and everything inside it, in the order of the file."""
        found, stack = [], [self]
        while stack:
            found.append(element := stack.pop())
            stack.extend(reversed(element.children))
        return found


class _Parser(DefusedExpatParser):  # type: ignore[misc]
    """Takes Expat's events directly, which is several times faster than a SAX handler."""

    def __init__(self, source: Source) -> None:
        super().__init__()
        self.source = source
        self.open = [Element("", {}, source, 0)]

    def reset(self) -> None:
        super().reset()
        self._parser.buffer_text = True
        self._parser.CharacterDataHandler = self._characters

    def start_element(self, name: str, attributes: dict[str, str]) -> None:
        element = Element(name.rpartition(":")[2], attributes, self.source, self._parser.CurrentLineNumber)
        self.open[-1].children.append(element)
        self.open.append(element)

    def end_element(self, name: str) -> None:
        self.open.pop()

    def _characters(self, text: str) -> None:
        if not text.isspace():
            self.open[-1].text += text


def read_xml(source: Source) -> Element:
    """The root element of an XML file."""
    # The text is decoded already, and Expat refuses a declaration after a blank line.
    text = re.sub(r"\A\s*<\?xml\s[^>]*\?>", lambda found: "\n" * found[0].count("\n"), source.text)
    parser = _Parser(source)
    try:
        parser.feed(text)
        parser.close()
    except SAXParseException as error:
        raise source.error(f"this is not valid XML: {error.getMessage()}", error.getLineNumber()) from None
    except DefusedXmlException:
        message = "XML entities and external DTDs are not read; remove the <!DOCTYPE>"
        raise source.error(message, parser.getLineNumber()) from None
    return parser.open[0].children[0]
