"""The bytes of an .xlsx file's parts, and a plain copy of one sheet for when a library cannot take the original."""

import re
from collections.abc import Iterator
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from planner_io.reading.formats.markup import BLOCK
from planner_io.reading.formats.package import LINKS

# A cell or row with no address follows the one before it, so an empty one may go only if the next has an address.
EMPTY_CELL = re.compile(rb'<c r="[^>]*(?:/>|></c>)(?=<c r="|</row>)')
EMPTY_ROW = re.compile(rb'<row r="[^>]*(?:/>|></row>)(?=<row r="|</sheetData>)')
# Without a type, calamine reads a number that is none as text. With one, it refuses the sheet.
NUMBER_OR_UNKNOWN_TYPE = re.compile(rb"""(<(?:\w+:)?c\b[^>]*?) t=["'](?!(?:s|str|inlineStr|b|e|d)["'])\w*["']""")
CELL_EXTENSION = re.compile(rb"<((?:\w+:)?)extLst>(?:(?!extLst>).)*extLst>(?=\s*</\1c>)", re.DOTALL)

SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f"{SCHEMAS}/spreadsheetml/2006/main"
STRICT = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
COPY_NAME = "Sheet"
FRAME = {
    "[Content_Types].xml": f'<Types xmlns="{SCHEMAS}/package/2006/content-types">'
    f'<Override PartName="/xl/workbook.xml" ContentType="{TYPE}.sheet.main+xml"/>'
    f'<Override PartName="/xl/sharedStrings.xml" ContentType="{TYPE}.sharedStrings+xml"/></Types>',
    "_rels/.rels": f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">'
    f'<Relationship Id="a" Type="{LINKS}/officeDocument" Target="xl/workbook.xml"/></Relationships>',
    "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}">'
    f'<sheets><sheet name="{COPY_NAME}" sheetId="1" r:id="a"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels": f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">'
    f'<Relationship Id="a" Type="{LINKS}/worksheet" Target="worksheets/sheet1.xml"/></Relationships>',
}


def part_blocks(archive: ZipFile, part: str) -> Iterator[bytes]:
    """Blocks end between rows where they can. Cells and rows that hold only formatting are dropped, to save time."""
    rest = b""
    with archive.open(part) as file:
        while block := file.read(BLOCK):
            block = rest + block
            end = block.rfind(b'<row r="')
            end = end if end > 0 else len(block)
            block, rest = block[:end], block[end:]
            yield _without_empty(block, before_a_row=bool(rest))
    yield _without_empty(rest, before_a_row=False)


def _without_empty(block: bytes, *, before_a_row: bool) -> bytes:
    next_row = b'<row r="' if before_a_row else b""
    return EMPTY_ROW.sub(b"", EMPTY_CELL.sub(b"", block + next_row)).removesuffix(next_row)


def write_plain_copy(archive: ZipFile, sheet: str, strings: str | None, file: IO[bytes]) -> None:
    """A workbook of one sheet and its texts, under the customary names and with no styles."""
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as copy:
        for name, content in FRAME.items():
            copy.writestr(name, content)
        texts = archive.read(strings) if strings else f'<sst xmlns="{MAIN}"/>'.encode()
        copy.writestr("xl/sharedStrings.xml", texts.replace(STRICT, MAIN.encode(), 1))
        with copy.open("xl/worksheets/sheet1.xml", "w") as part:
            for block in part_blocks(archive, sheet):
                plain = CELL_EXTENSION.sub(b"", NUMBER_OR_UNKNOWN_TYPE.sub(rb"\1", block))
                part.write(plain.replace(STRICT, MAIN.encode()))
    file.seek(0)
