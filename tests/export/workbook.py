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


def _sheet(formula, _, points):
    """A column for each point: the formula, and under it the values of its names."""
    columns = [
        [f"<f>{escape(formula[1:])}</f>", *("" if x is None else f"<v>{float(x)!r}</v>" for x in point)]
        for point in points
    ]
    rows = (
        "".join(f'<c r="{chr(65 + i)}{row}">{cell}</c>' for i, cell in enumerate(cells))
        for row, cells in enumerate(zip(*columns, strict=True), 1)
    )
    body = "".join(f'<row r="{i}">{row}</row>' for i, row in enumerate(rows, 1))
    return f"<worksheet {_MAIN}><sheetData>{body}</sheetData></worksheet>"


def _files(sheets):
    numbers = range(len(sheets))
    tabs = "".join(f'<sheet name="s_{i}" sheetId="{i + 1}" r:id="r{i}"/>' for i in numbers)
    names = "".join(
        f'<definedName name="{name}" localSheetId="{i}">s_{i}!A${row}</definedName>'
        for i, (_, cells, _) in enumerate(sheets)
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
        **{f"xl/s{i}.xml": _sheet(*sheet) for i, sheet in enumerate(sheets)},
    }


def calculated(sheets, folder):
    """For each (formula, names, points), its values; NaN for an error in arithmetic."""
    with zipfile.ZipFile(folder / "book.xlsx", "w") as book:
        for name, text in _files(sheets).items():
            book.writestr(name, text)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    run(
        program("soffice"),
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        "out",
        "book.xlsx",
        cwd=folder,
    )
    with zipfile.ZipFile(folder / "out" / "book.xlsx") as book:
        texts = [book.read(f"xl/worksheets/sheet{i + 1}.xml").decode() for i in range(len(sheets))]
    refusals = ("#N/A", "#NUM!", "#DIV/0!", "#VALUE!")
    return [
        [math.nan if cell in refusals else float(cell) for cell in re.findall("</f><v>([^<]*)</v>", text)]
        for text in texts
    ]
