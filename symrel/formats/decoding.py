"""The one place where bytes become text."""

import codecs
import re
import unicodedata

from symrel.errors import ParseError

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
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


def decode(data: bytes, file: str, encoding: str | None = None) -> str:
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
    text = text.replace("\ufeff", "").rstrip("\x1a\0")  # files that were joined keep their marks
    text = re.sub(r"\r\r\n|\r\n?", "\n", text).replace("\xa0", " ")
    if "\0" in text:
        raise ParseError(f"the file is not text, or its encoding is unusual; {_OPTION}", file)
    return unicodedata.normalize("NFC", text)


def _marked(data: bytes) -> str | None:
    """By the byte-order mark or, without one, by the zero halves of ASCII characters in UTF-16."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096].rstrip(b"\0")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if 40 * max(even, odd) <= len(head):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _declared(data: bytes) -> str | None:
    """Editors leave a declared UTF in place when they save otherwise, so that one is only checked."""
    found = _DECLARATION.match(data)
    name = found[1].decode() if found else ""
    return None if name.lower().startswith("utf") else name


def _by_evidence(data: bytes, file: str) -> str:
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
