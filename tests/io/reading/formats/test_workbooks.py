"""The same untidy study in every kind of workbook."""

from datetime import date

import pytest
import xlsxwriter

import planner
from tests.io.reading.formats.files import repacked, save_xlsb
from tests.studies import data, grid, office_convert, save_workbook, small, workbook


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
    hidden, unread = study.warnings
    assert hidden == "Members: row 7 is hidden, but still read. Delete any row that should not count."
    assert unread.startswith(f"study.{kind}: these sheets or files are not read: Notes.")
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


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_code_keeps_the_zeros_that_its_format_shows(kind, tmp_path):
    book = workbook(small())
    book["Products"].append([123, 1, 1, 1])
    book["Products"]["A6"].number_format = "00000"
    book.save(tmp_path / "study.xlsx")
    path = tmp_path / "study.xlsx" if kind == "xlsx" else office_convert(tmp_path / "study.xlsx", kind)
    assert planner.read_study(path).data.products[-1].product == "00123"


def grids(tables):
    return {name: grid(table) for name, table in tables.items()}


@pytest.mark.parametrize("short", [False, True])
def test_a_binary_workbook(short, tmp_path):
    tables = small()
    tables["members"][6]["design"] = None
    layout = {"short": short, "hidden": ("lines", 1), "merged": ("members", 5, 8)}
    study = planner.read_study(save_xlsb(grids(tables), tmp_path / "study.xlsb", **layout))
    assert study.data == data(small())
    assert "row 2 is hidden" in study.warnings[0]
    tables["lines"][0]["lot_size"] = b"\x07"
    assert "#DIV/0!" in places(save_xlsb(grids(tables), tmp_path / "bad.xlsb", **layout))["lines!C2 (lot_size)"]


@pytest.mark.parametrize("short", [False, True])
def test_a_binary_workbook_has_number_formats(short, tmp_path):
    tables = small()
    tables["products"].append(tables["products"][0] | {"product": (123, "00000"), "demand": 1})
    path = save_xlsb(grids(tables), tmp_path / "study.xlsb", short=short)
    assert planner.read_study(path).data.products[-1].product == "00123"
    tables["products"][0]["holding_cost"] = (0.25, "0%")
    tables["products"][1]["holding_cost"] = (45000, "dd/mm/yyyy")
    first, second = places(save_xlsb(grids(tables), path, short=short)).values()
    assert "25% is a percentage" in first and "date" in second


def test_an_escaped_name_reaches_the_reports(cli, tmp_path):
    def escaped(name, content):
        return name, content.replace(b"<t>AB</t>", b"<t>AB _xD83D__xDE00_ _xD83D_ _x0001_ _xFFFF_</t>")

    path = repacked(save_workbook(small(), tmp_path / "study.xlsx"), escaped)
    ran = cli("run", path, "--quick", "--format", "xlsx,html,csv,docx", "--out", tmp_path / "out")
    assert ran.code == 0, ran.err
    assert "AB 😀 \ufffd" in next((tmp_path / "out").glob("*.html")).read_text("utf-8")
