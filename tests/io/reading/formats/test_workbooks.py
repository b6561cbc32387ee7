"""The same untidy study in every kind of workbook."""

import struct
from datetime import date
from zipfile import ZipFile

import pytest
import xlsxwriter

import planner
from tests.studies import data, grid, office_convert, small, workbook


def untidy(path, **cells):
    """Members start at C5 under a title, with merged names and a hidden row. `cells` go into Products."""
    book = workbook(small())
    members = book["Members"]
    members.move_range("A1:B9", rows=4, cols=2)
    members["A1"] = "Which design takes which product"
    members.merge_cells("C10:C13")
    members.row_dimensions[7].hidden = True
    book["Lines"]["B2"] = "500"
    book["Lines"]["A1048576"].number_format = "0.00"
    book.create_sheet("Notes", 0)["A1"] = "=1/0"
    for address, value in cells.items():
        book["Products"][address] = value
    book.save(path)
    return path


def places(path):
    with pytest.raises(planner.InputError) as caught:
        planner.read_study(path)
    return {fault.place: fault.message for fault in caught.value.faults}


@pytest.mark.parametrize("kind", ["xlsx", "xlsm", "xls", "ods"])
def test_a_workbook_that_libreoffice_saved(kind, tmp_path):
    study = planner.read_study(office_convert(untidy(tmp_path / "study.xlsx", B2="=45*2"), kind))
    assert study.data == data(small())
    assert study.warnings == ("Members: row 7 is hidden, but still read. Delete any row that should not count.",)
    bad = untidy(tmp_path / "bad.xlsx", E1="unit_value", E2="=1/0", E3="=NA()", E4=date(2026, 1, 2))
    found = places(office_convert(bad, kind))
    assert list(found) == [f"Products!E{row} (unit_value)" for row in (2, 3, 4)]
    assert [word in text for word, text in zip(("#DIV/0!", "#N/A", "date"), found.values(), strict=True)] == [True] * 3


def test_a_formula_with_no_saved_value_is_never_a_blank(tmp_path):
    found = places(untidy(tmp_path / "study.xlsx", E1="unit_value", E2="=B2"))
    assert "no saved value" in found["Products!E2 (unit_value)"]


def test_a_made_up_zero_is_no_saved_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "study.xlsx") as book:
        for name, table in small().items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(grid(table)):
                sheet.write_row(number, 0, ["=45*2" if cell == 90 else cell for cell in row])
    assert "no saved value" in places(tmp_path / "study.xlsx")["products!B2 (demand)"]


def test_a_code_keeps_the_zeros_that_its_format_shows(tmp_path):
    book = workbook(small())
    book["Products"].append([123, 1, 1, 1])
    book["Products"]["A6"].number_format = "00000"
    book.save(tmp_path / "study.xlsx")
    assert planner.read_study(tmp_path / "study.xlsx").data.products[-1].product == "00123"


def save_xlsb(tables, path):
    """No free program writes .xlsb, so this writes the least that [MS-XLSB] allows. Bytes stand for an error."""

    def number(n):
        return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + number(n >> 7)

    def record(kind, body=b""):
        return number(kind) + number(len(body)) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def cell(at, value):
        head = struct.pack("<II", at, 0)
        if isinstance(value, bytes):
            return record(3, head + value)
        return record(6, head + text(value)) if isinstance(value, str) else record(5, head + struct.pack("<d", value))

    with ZipFile(path, "w") as archive:
        book, links = record(131) + record(143), ""
        for n, (name, table) in enumerate(tables.items()):
            book += record(156, struct.pack("<II", 0, n + 1) + text(f"rId{n}") + text(name))
            links += f'<Relationship Id="rId{n}" Target="worksheets/sheet{n}.bin"/>'
            cells = grid(table)
            sheet = record(129) + record(148, struct.pack("<4I", 0, len(cells) - 1, 0, len(cells[0]) - 1)) + record(145)
            for row, values in enumerate(cells):
                sheet += record(0, struct.pack("<IIH3BI", row, 0, 300, 0, 16 * (name == "lines" and row), 0, 0))
                sheet += b"".join(cell(at, value) for at, value in enumerate(values) if value is not None)
            merged = record(176, struct.pack("<4I", 5, 8, 0, 0)) * (name == "members")
            archive.writestr(f"xl/worksheets/sheet{n}.bin", sheet + record(146) + merged + record(130))
        archive.writestr("xl/workbook.bin", book + record(144) + record(157, bytes(26)) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
    return path


def test_a_binary_workbook(tmp_path):
    tables = small()
    tables["members"][6]["design"] = None
    study = planner.read_study(save_xlsb(tables, tmp_path / "study.xlsb"))
    assert study.data == data(small())
    assert "row 2 is hidden" in study.warnings[0]
    tables["lines"][0]["lot_size"] = b"\x07"
    assert "#DIV/0!" in places(save_xlsb(tables, tmp_path / "bad.xlsb"))["lines!C2 (lot_size)"]
