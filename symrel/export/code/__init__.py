"""Source code that needs no symrel.

A language is one folder: a subclass of `Printer`, and beside it the helper functions that its code may need,
in files of that language. To add a language, add its folder to the import below.
"""

from symrel.errors import ModelError, unknown
from symrel.export.code import c, excel, octave, python  # noqa: F401
from symrel.export.code.printer import Printer

PRINTERS = {name: printer for printer in Printer.__subclasses__() for name in printer.NAMES}
LANGUAGE_BY_SUFFIX = {printer.SUFFIX: printer.NAMES[0] for printer in PRINTERS.values() if printer.SUFFIX}


def printer_for(language: object) -> type[Printer]:
    if not isinstance(language, str) or language.lower() not in PRINTERS:
        raise ModelError(unknown("language", language, PRINTERS))
    return PRINTERS[language.lower()]
