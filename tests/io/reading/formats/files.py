"""Writes files as other programs do, and reads them as cells."""

import struct
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook

from planner_io.reading.cells import Wanted, is_blank
from planner_io.reading.sources import open_file

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
OFFICE = "urn:oasis:names:tc:opendocument:xmlns"


def first_grid(path):
    with open_file(path) as sheets:
        return sheets[0].load(Wanted(500_000, bool))


def filled(rows):
    return {(number, at): cell for number, cells in rows for at, cell in enumerate(cells) if not is_blank(cell)}


def cells_of(path):
    """The first sheet, by row number and position."""
    return filled(first_grid(path).rows)


def sheet_names(path):
    with open_file(path) as sheets:
        return [sheet.name for sheet in sheets]


def repacked(path, change):
    """`change` takes and gives the name and content of each part."""
    with ZipFile(path) as archive:
        parts = [change(name, archive.read(name)) for name in archive.namelist()]
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, content in parts:
            archive.writestr(name, content)
    return path


def save_xlsx(rows, path):
    """From the XML of the rows. Style 1 is a date, and 2 a percentage."""
    book = Workbook()
    book.active["A1"].number_format, book.active["A2"].number_format = "yyyy-mm-dd", "0%"
    book.save(path)
    sheet = f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData></worksheet>'
    return repacked(path, lambda name, content: (name, sheet if name.endswith("sheet1.xml") else content))


def save_ods(sheets, path):
    """From the XML of each sheet's rows."""
    spaces = " ".join(f'xmlns:{name}="{OFFICE}:{name}:1.0"' for name in ("office", "table", "text"))
    tables = "".join(f'<table:table table:name="{name}">{rows}</table:table>' for name, rows in sheets.items())
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    return path


def _number(n):
    return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + _number(n >> 7)


def _record(kind, body=b""):
    return _number(kind) + _number(len(body)) + body


def _text(words):
    encoded = words.encode("utf-16-le", "surrogatepass")
    return struct.pack("<I", len(encoded) // 2) + encoded


def _cell(at, value, codes, texts, is_short):
    style = 0
    if isinstance(value, tuple):
        value, code = value
        codes.append(code)
        style = len(codes)
    if isinstance(value, bytes):
        kind, body = 3, value
    elif isinstance(value, str) and at % 2:
        kind, body = 7, struct.pack("<I", len(texts))
        texts.append(_record(19, b"\0" + _text(value)))
    else:
        kind, body = (6, _text(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
    if is_short:
        return _record(kind + 11, struct.pack("<I", style) + body)
    return _record(kind, struct.pack("<II", at, style) + body)


def _styles(codes):
    def style(key):
        return _record(47, struct.pack("<HH", 0, key) + bytes(12))

    def counted(kind, records):
        return _record(kind, struct.pack("<I", len(records))) + b"".join(records) + _record(kind + 1)

    formats = [_record(44, struct.pack("<H", key) + _text(code)) for key, code in enumerate(codes, 164)]
    styles = [style(key) for key in (0, *range(164, 164 + len(codes)))]
    return _record(278) + counted(615, formats) + counted(626, [style(9)]) + counted(617, styles) + _record(279)


def save_xlsb(sheets, path, short=False, hidden=(), merged=("",)):
    """No free program writes .xlsb, so this writes the least that [MS-XLSB] allows.

    Bytes stand for an error, a pair for a number and its format, and a text in place of rows for that type of sheet.
    """
    with ZipFile(path, "w") as archive:
        book, links, codes, texts = _record(131) + _record(143), "", [], []
        for n, (name, rows) in enumerate(sheets.items()):
            kind = rows if isinstance(rows, str) else "worksheet"
            part = f"{kind.removeprefix('xl').lower()}s/sheet{n}.bin"
            book += _record(156, struct.pack("<II", 0, n + 1) + _text(f"rId{n}") + _text(name))
            links += f'<Relationship Id="rId{n}" Type="{LINKS}/{kind}" Target="{part}"/>'
            sheet = _record(129)
            if kind == "worksheet":
                sheet += _record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)) + _record(145)
                for row, values in enumerate(rows):
                    sheet += _record(0, struct.pack("<IIH3BI", row, 0, 300, 0, 16 * ((name, row) == hidden), 0, 0))
                    for at, value in enumerate(values):
                        if value is not None:
                            sheet += _cell(at, value, codes, texts, short and at and values[at - 1] is not None)
                sheet += _record(146)
            if name == merged[0]:
                sheet += _record(176, struct.pack("<4I", *merged[1:], 0, 0))
            archive.writestr(f"xl/{part}", sheet + _record(130))
        links += f'<Relationship Id="styles" Type="{LINKS}/styles" Target="styles.bin"/>'
        links += f'<Relationship Id="texts" Type="{LINKS}/sharedStrings" Target="sharedStrings.bin"/>'
        count = _record(159, struct.pack("<II", len(texts), len(texts)))
        archive.writestr("xl/sharedStrings.bin", count + b"".join(texts) + _record(160))
        archive.writestr("xl/styles.bin", _styles(codes))
        archive.writestr("xl/workbook.bin", book + _record(144) + _record(157, bytes(26)) + _record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
    return path
