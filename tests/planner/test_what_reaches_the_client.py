"""A results folder holds only what was written from what was used, and nothing hidden counts in silence."""

import csv
import io
import stat
import sys
from datetime import date, timedelta

import openpyxl
import pytest
import xlrd
from PIL import Image

import planner
from planner_io.writing.excel import results as results_workbook
from tests.packages import parts
from tests.studies import office_convert, rows, save_folder, small, workbook

pytestmark = pytest.mark.usefixtures("without_risks")

SECRET = "acme-takeover"


def written(study, folder, formats=("xlsx", "html", "csv")):
    planner.write_reports(planner.solve(planner.read_study(study), quick=True), folder, formats)
    return folder


def everything_in(folder):
    found = [path.name.encode() for path in folder.rglob("*")]
    for path in filter(lambda path: path.is_file(), folder.rglob("*")):
        found += parts(path).values() if path.suffix == ".xlsx" else [path.read_bytes()]
    return b"".join(found)


def with_settings(tables, **settings):
    return tables | {"settings": [*tables["settings"], *rows("setting value", *settings.items())]}


def test_only_the_daily_orders_that_were_used_leave_an_export(tmp_path):
    export = openpyxl.Workbook()
    export.active.append(["date", "product", "quantity", SECRET])
    for n in range(200):
        for product in ("A", "B", f"{SECRET} product"):
            export.active.append([date(2025, 1, 1) + timedelta(n), product, 1 + n * len(product) % 7, SECRET])
    export.save(tmp_path / f"{SECRET}.xlsx")
    tables = {
        "settings": rows("setting value", ("model", "lead time"), ("history", f"../{SECRET}.xlsx")),
        "lines": rows("line lead_time_days", ("Supplier", 7)),
        "products": rows("product demand holding_cost backorder_cost", ("A", 1400, 1, 20), ("B", 1400, 1, 20)),
        "designs": rows("design investment", ("AB", 1)),
        "members": rows("design product", ("AB", "A"), ("AB", "B")),
    }
    study = save_folder(tables, tmp_path / "study")
    folder = written(study, tmp_path / "out")
    assert SECRET.encode() not in (folder / "results-history.csv").read_bytes()
    assert str(tmp_path).encode() not in everything_in(folder)
    assert [path.name for path in folder.glob("*.xlsx")] == ["results.xlsx"]
    first, again = (planner.solve(planner.read_study(path), quick=True) for path in (study, folder / "results.xlsx"))
    assert again.summary["npv"] == pytest.approx(first.summary["npv"])


def test_an_unread_file_and_the_path_of_a_logo_stay_behind(tmp_path):
    (other := tmp_path / SECRET).mkdir()
    (other / "notes.txt").write_text(SECRET)
    Image.new("RGB", (80, 30), "navy").save(other / f"{SECRET}.png")
    tables = with_settings(small(), model="queue", history=f"../{SECRET}/notes.txt", logo=f"../{SECRET}/{SECRET}.png")
    folder = written(save_folder(tables, tmp_path / "study"), tmp_path / "out")
    assert SECRET.encode() not in everything_in(folder)
    assert not planner.read_study(folder / "results.xlsx").warnings


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_name_is_no_formula_under_any_separator(tmp_path, separator):
    tables = small(
        designs=rows("design investment", ("x;=1+1;y", 1)),
        members=rows("design product", ("x;=1+1;y", "A"), ("x;=1+1;y", "B")),
    )
    folder = written(save_folder(tables, tmp_path / "study"), tmp_path / "out", ["csv"])
    text = "".join(path.read_text("utf-8-sig") for path in folder.rglob("*.csv"))
    assert "=1+1" in text
    assert not any(cell.startswith("=") for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row)


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
def test_a_hidden_sheet_and_a_hidden_column_are_named(tmp_path, extension):
    book = workbook(small())
    book["Budgets"].sheet_state = "veryHidden"
    book["Lines"].column_dimensions["C"].hidden = True
    book.save(path := tmp_path / "study.xlsx")
    study = planner.read_study(path if extension == "xlsx" else office_convert(path, extension))
    assert sorted(warning.split(":")[0] for warning in study.warnings if "hidden" in warning) == ["Budgets", "Lines"]


def test_a_visible_sheet_is_read_before_a_hidden_one(tmp_path):
    tables = small()
    dear = [design | {"investment": 1e9} for design in tables["designs"]]
    book = workbook({"old": tables.pop("designs"), "new": dear})
    book["Old"].sheet_state = "hidden"
    book.active = 1
    book.save(save_folder(tables, tmp_path) / "designs.xlsx")
    assert planner.solve(planner.read_study(tmp_path), quick=True).plan.empty


def test_a_formula_that_gives_a_hash_is_no_error(tmp_path):
    book = workbook(small())
    book["Lines"]["A2"] = '="#10 "&"screw"'
    book.save(tmp_path / "study.xlsx")
    [line] = planner.read_study(office_convert(tmp_path / "study.xlsx", "ods")).data.lines
    assert line.line == "#10 screw"


def test_rows_past_the_limit_of_a_sheet_go_on_in_another(tmp_path, monkeypatch):
    monkeypatch.setattr(results_workbook, "MOST_ROWS", 1)
    folder = written(save_folder(small(), tmp_path / "study"), tmp_path / "out")
    book = openpyxl.load_workbook(folder / "results.xlsx")
    sheets = [book["Stock levels"], book["Stock levels, part 2"]]
    items = planner.solve(planner.read_study(tmp_path / "study"), quick=True).stock_levels["item"].tolist()
    assert [row[0] for sheet in sheets for row in sheet.iter_rows(2, values_only=True)] == items
    assert not planner.read_study(folder / "results.xlsx").warnings


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such permissions")
def test_a_report_that_is_written_again_keeps_its_permissions(tmp_path):
    study = save_folder(small(), tmp_path / "study")
    page = written(study, tmp_path / "out", ["html"]) / "report.html"
    page.chmod(0o600)
    written(study, tmp_path / "out", ["html"])
    assert stat.S_IMODE(page.stat().st_mode) == 0o600


def test_an_xls_that_lists_its_sectors_twice_still_opens(tmp_path):
    """Some exporters give the workbook's sectors to the file's root entry too."""
    tables = small()
    tables["products"] += [tables["products"][0] | {"product": f"Part {n}", "demand": 0.01} for n in range(200)]
    workbook(tables).save(tmp_path / "study.xlsx")
    content = bytearray((path := office_convert(tmp_path / "study.xlsx", "xls")).read_bytes())
    root, book = (content.rindex(name.encode("utf-16-le")) for name in ("Root Entry", "Workbook"))
    content[root + 116 : root + 124] = content[book + 116 : book + 124]
    path.write_bytes(content)
    with pytest.raises(xlrd.compdoc.CompDocError):
        xlrd.open_workbook(path, logfile=io.StringIO())
    assert len(planner.read_study(path).data.products) == 204
