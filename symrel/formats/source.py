"""A file that is being read: its text, errors that point into it, and notes on how it was read."""

import codecs
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from symrel.errors import ModelError, ParseError, TooLargeError, listing

FilePath = str | os.PathLike[str]
MOST_BYTES = 50_000_000
_MARKS = (  # UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a ZIP archive; save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "an Office document; save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.:-]+)["']""")
# The bytes from C0 up are letters in both code pages: Cyrillic in 1251, accented Latin in 1252.
_WORD = re.compile(rb"[A-Za-z\xc0-\xff]+")
_CYRILLIC_RUN = re.compile(rb"[\xc0-\xff]{3}")
_LATIN_NEIGHBOUR = re.compile(rb"[a-z][\xc0-\xff]|[\xc0-\xff][a-z]|[A-Z]{2}[\xc0-\xff]|[\xc0-\xff][A-Z]{2}")
_UTF8_LETTERS = re.compile(rb"[a-z]\xc3[\x80-\xbf][a-z]|(?:[\xd0\xd1][\x80-\xbf]){3}")
_OPTION = "save the file as UTF-8, or pass encoding="


@dataclass(eq=False)
class Source:
    """A file that is being read.

    Attributes:
        name: Its path, for messages.
        time_unit: The unit of time that the file has stated, if any. It may state only one.
    """

    name: str
    text: str
    time_unit: str = ""
    _notes: dict[str, dict[str, None]] = field(default_factory=dict)

    def note(self, sentence: str, *names: str) -> None:
        """Tell the user what was assumed or passed over. A sentence is said once, with all its names."""
        self._notes.setdefault(sentence, {}).update(dict.fromkeys(names))

    def notes(self) -> tuple[str, ...]:
        return tuple(
            f"{text}: {listing(names, 12)}" if names else text for text, names in self._notes.items()
        )

    def error(self, message: str, line: int | None = None) -> ParseError:
        """An error that names the file, for the caller to raise."""
        return ParseError(message, self.name, line)

    @contextmanager
    def at(self, line: int | None = None, subject: str = "") -> Iterator[None]:
        """Give this place to the errors of the model and of the grammars, which know no file."""
        prefix = f"{subject}: " if subject else ""
        try:
            yield
        except ModelError as error:
            raise self.error(f"{prefix}{error}", line) from None
        except ParseError as error:
            if error.file:
                raise
            raise ParseError(prefix + error.message, self.name, line, None, error.excerpt) from None

    def words(self, pattern: re.Pattern[str]) -> Iterator[tuple[str, int]]:
        """Each match of the pattern, with its line.

        The pattern's group `skip` is for spaces and comments, and `unclosed` for a mark without its partner.
        """
        line = 1
        for found in pattern.finditer(self.text):
            if found["unclosed"]:
                raise self.error(f"the {found[0]} is not closed", line)
            if not found["skip"]:
                yield found[0], line
            line += found[0].count("\n")


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"expected the path of a file, not {type(path).__name__}")
    return Path(os.fsdecode(path))


def read_source(path: FilePath, encoding: str | None) -> Source:
    """The file at a path. Without an `encoding`, its own bytes must tell which it has."""
    name = str(as_path(path))
    try:
        with Path(name).open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise ParseError(f"cannot read the file: {getattr(error, 'strerror', error)}", name) from None
    if len(data) > MOST_BYTES:
        raise TooLargeError(f"{name}: the file is past the limit of {MOST_BYTES // 10**6} MB")
    source = Source(name, _decode(data, name, encoding))
    if not source.text.strip():
        raise source.error("the file is empty")
    return source


def _decode(data: bytes, file: str, encoding: str | None) -> str:
    """The text, with plain newlines and spaces, and composed letters."""
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise ParseError(f"the file is not text but {kind}", file)
    encoding = encoding or _marked(data) or _declared(data) or _by_evidence(data, file)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise ParseError(f"the text is not valid {encoding}; {_OPTION}", file, line) from None
    except (LookupError, TypeError):
        raise ParseError(f"unknown encoding {encoding!r}; {_OPTION}", file) from None
    text = text.replace("\ufeff", "").rstrip("\x1a\0")  # Files that were joined keep their marks.
    text = re.sub(r"\r\r\n|\r\n?", "\n", text).replace("\xa0", " ")
    if "\0" in text:
        raise ParseError(f"the file is not text, or its encoding is unusual; {_OPTION}", file)
    return unicodedata.normalize("NFC", text)


def _marked(data: bytes) -> str | None:
    """By the byte-order mark or, without one, by the zero halves of ASCII characters in UTF-16.

    A few zeros, up to one byte in 40, are taken as damage and not as a sign of UTF-16.
    """
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096].rstrip(b"\0")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if 40 * max(even, odd) <= len(head):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _declared(data: bytes) -> str | None:
    """The encoding that an XML file declares, unless it is a UTF, which editors leave there in error."""
    found = _DECLARATION.match(data)
    name = found[1].decode() if found else ""
    return None if name.lower().startswith("utf") else name


def _by_evidence(data: bytes, file: str) -> str:
    """UTF-8 if the bytes allow it, or else the Windows code page that the words look like.

    Cyrillic words are runs of high bytes, whereas an accented Latin letter stands beside plain ones. One
    kind of word must outnumber the other by three to one.
    """
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        first = error.start
    else:
        return "utf-8"
    line = data.count(b"\n", 0, first) + 1
    if _UTF8_LETTERS.search(data):
        raise ParseError("the file mixes UTF-8 with another encoding; save it all as UTF-8", file, line)
    cyrillic = latin = 0
    for word in set(_WORD.findall(data)):
        if _CYRILLIC_RUN.search(word):
            cyrillic += 1
        elif _LATIN_NEIGHBOUR.search(word):
            latin += 1
    if cyrillic > 3 * latin:
        return "windows-1251"
    if latin > 3 * cyrillic or data.decode("cp1251", "replace") == data.decode("cp1252", "replace"):
        return "windows-1252"
    sample = re.split(rb"[\r\n]", data[first : first + 12])[0]
    raise ParseError(
        f"the encoding is ambiguous: this is {sample.decode('cp1251', 'replace')!r} in windows-1251 and "
        f"{sample.decode('cp1252', 'replace')!r} in windows-1252; {_OPTION}",
        file,
        line,
    )
