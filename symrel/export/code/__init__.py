"""Source code that needs no symrel: one small printer for each language."""

from __future__ import annotations

from symrel.errors import ModelError, unknown
from symrel.export.code.c import CPrinter
from symrel.export.code.excel import ExcelPrinter
from symrel.export.code.octave import OctavePrinter
from symrel.export.code.printer import Printer
from symrel.export.code.python import PythonPrinter

PRINTERS: dict[str, type[Printer]] = {
    "numpy": PythonPrinter,
    "c": CPrinter,
    "octave": OctavePrinter,
    "matlab": OctavePrinter,
    "excel": ExcelPrinter,
}


def printer_for(language: object) -> type[Printer]:
    if not isinstance(language, str) or language.lower() not in PRINTERS:
        raise ModelError(unknown("language", language, PRINTERS))
    return PRINTERS[language.lower()]
