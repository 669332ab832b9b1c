"""Cell formulas in an Excel file, calculated by LibreOffice."""

import math
import re
import zipfile
from xml.sax.saxutils import escape

from programs import program, run

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_OFFICE = f"{_SCHEMAS}/officeDocument/2006/relationships"


def _relationships(targets):
    links = (f'<Relationship Id="r{i}" Type="{_OFFICE}/{kind}" Target="{to}"/>' for i, (kind, to) in targets)
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(links)}</Relationships>'


def _sheet(formula, values):
    cells = [f"<f>{escape(formula.removeprefix('='))}</f>"]
    cells += ["" if value is None else f"<v>{float(value)!r}</v>" for value in values]
    rows = "".join(f'<row r="{i}"><c r="A{i}">{cell}</c></row>' for i, cell in enumerate(cells, 1))
    return f"<worksheet {_MAIN}><sheetData>{rows}</sheetData></worksheet>"


def _files(sheets):
    numbers = range(len(sheets))
    tabs = "".join(f'<sheet name="s_{i}" sheetId="{i + 1}" r:id="r{i}"/>' for i in numbers)
    names = "".join(
        f'<definedName name="{name}" localSheetId="{i}">s_{i}!$A${row}</definedName>'
        for i, (_, cells) in enumerate(sheets)
        for row, name in enumerate(cells, 2)
    )
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Override PartName="/xl/workbook.xml" ContentType="{kind}"/></Types>',
        "_rels/.rels": _relationships([(0, ("officeDocument", "xl/workbook.xml"))]),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_OFFICE}"><sheets>{tabs}</sheets>'
        f"<definedNames>{names}</definedNames></workbook>",
        "xl/_rels/workbook.xml.rels": _relationships((i, ("worksheet", f"s{i}.xml")) for i in numbers),
        **{f"xl/s{i}.xml": _sheet(formula, cells.values()) for i, (formula, cells) in enumerate(sheets)},
    }


def calculated(sheets, folder):
    """The value of each (formula, named cells); NaN for #N/A, #NUM! and #DIV/0!."""
    with zipfile.ZipFile(folder / "book.xlsx", "w") as book:
        for name, text in _files(sheets).items():
            book.writestr(name, text)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    run(program("soffice"), profile, "--headless", "--convert-to", "fods", "book.xlsx", cwd=folder)
    text = (folder / "book.fods").read_text(encoding="utf-8")
    cells = re.findall(r"<table:table-cell [^>]*table:formula=([^>]*)>\s*<text:p>([^<]*)", text)
    assert len(cells) == len(sheets)
    refusals = ("#N/A", "#NUM!", "#DIV/0!")
    for cell, shown in cells:
        assert shown in refusals or 'calcext:value-type="float"' in cell, (shown, cell)
    return [
        math.nan if shown in refusals else float(re.search(r'office:value="([^"]*)"', cell)[1])
        for cell, shown in cells
    ]
