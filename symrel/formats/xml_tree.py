"""XML as a light tree that knows its lines. Entities and external references are refused."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from xml.sax import SAXParseException

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from symrel.errors import ParseError
from symrel.formats.source import Source


@dataclass(eq=False, slots=True, repr=False)
class Element:
    tag: str  # without a namespace prefix
    attributes: dict[str, str]
    source: Source
    line: int
    children: list[Element] = field(default_factory=list)
    text: str = ""

    def error(self, message: str) -> ParseError:
        return self.source.error(message, self.line)

    def need(self, attribute: str) -> str:
        value = self.attributes.get(attribute, "").strip()
        if not value:
            raise self.error(f"<{self.tag}> needs the attribute {attribute!r}")
        return value

    def flag(self, attribute: str) -> bool:
        value = self.need(attribute).lower()
        if value not in ("true", "false", "1", "0"):
            raise self.error(f"{attribute} of <{self.tag}> must be true or false, not {value!r}")
        return value in ("true", "1")

    def all(self, tag: str) -> list[Element]:
        return [child for child in self.children if child.tag == tag]

    def descendants(self) -> list[Element]:
        """Itself and everything inside it, in the order of the file."""
        found, stack = [], [self]
        while stack:
            found.append(element := stack.pop())
            if element.children:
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
