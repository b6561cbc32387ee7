from datetime import date

import openpyxl
import pytest

from tests.studies import rows, save_workbook

EXPORT = """Orders, January (invented)

Order No;Order Date;SKU;Segment;Qty;Price
1;01.01.2025;00123;Trade;10;2,5
2;05.01.2025;00123 ;trade;1.000;2,5
3;20.01.2025;NA;Web;4;1
4;09.01.2025;NA;Web;-2;1
5;soon;NA;Web;3;1
6;11.01.2025;;Web;3;1
7;11.01.2025;NA;Web;lots;1
8;11.01.2025;NA;Web;0;1
;Total;;;1.018;
"""


@pytest.fixture
def export(tmp_path):
    (tmp_path / "orders.csv").write_text(EXPORT)
    return tmp_path / "orders.csv"


def test_demand_lot_size_and_every_row_left_out(cli, export):
    found = cli("fit", export, "--period", "day", "--json").json
    assert (found["days"], found["rows_used"], found["rows_skipped"]) == (20, 3, 6)
    assert [tuple(row.values()) for row in found["products"]] == [
        ("00123", "Trade", 1010, 50.5, pytest.approx(1_000_100 / 1010), 2, None),
        ("NA", "Web", 4, 0.2, 4, 1, None),
    ]
    assert found["lot_size"] == pytest.approx(1_000_116 / 1014)
    assert [part["first"].split()[-1] for part in found["skipped"]] == ["12", "8", "9", "10", "7", "11"]
    assert list(export.parent.iterdir()) == [export]


def test_the_study_that_it_writes_runs_once_filled_in_and_is_never_overwritten(cli, export):
    assert "a return" in cli("fit", export).out
    path = export.with_name("orders-study.xlsx")
    book = openpyxl.load_workbook(path)
    book["Lines"]["B2"] = 25_000
    for row in (2, 3):
        book["Products"].cell(row, 5, 1), book["Products"].cell(row, 6, 10 * row)
        book["Members"].cell(row, 1, "Pool"), book["Members"].cell(row, 2, book["Products"].cell(row, 1).value)
    book["Designs"]["A2"], book["Designs"]["B2"] = "Pool", 0
    book.save(path)
    before = path.read_bytes()
    policy = cli("run", path, "--quick", "--json", "--format", "csv").json["policy"]
    assert {row["product"]: row["demand"] for row in policy} == {"00123": 1010 / 20 * 365, "NA": 73}
    assert (cli("fit", export).code, path.read_bytes()) == (2, before)


def test_dates_that_the_column_cannot_settle_need_a_flag(cli, export):
    export.write_text("date,item,units\n01/02/2025,A,1\n01/03/2025,A,1\n")
    assert "line 2 (date)" in cli("fit", export).err and "--day-first or --month-first" in cli("fit", export).err
    assert [cli("fit", export, "--json", flag).json["days"] for flag in ("--day-first", "--month-first")] == [29, 2]
    export.write_text("date,item,units\n13/02/2025,A,1\n02/14/2025,A,1\n")
    assert "has the month first" in cli("fit", export).err


def test_unknown_columns_are_listed_and_can_be_named(cli, tmp_path):
    orders = rows("Ship_date Due_date Thing Qty customer", (date(2025, 1, 1), date(2025, 1, 2), 7, 3, "X"))
    path = save_workbook({"notes": rows("text", ("x",)), "orders": orders}, tmp_path / "orders.xlsx")
    ran = cli("fit", path)
    assert ran.code == 2 and '"Ship_date" or "Due_date"' in ran.err and "--product" in ran.err
    found = cli("fit", path, "--date", "due date", "--product", "Thing", "--quantity", "Qty", "--json").json
    assert (found["first_date"], found["products"][0]["product"], found["products"][0]["customer"]) == (
        "2025-01-02",
        "7",
        None,
    )


def test_doubtful_product_codes_get_a_warning(cli, export):
    export.write_text("date,item,units\n2025-01-02,4.00638E+12,1\n2025-01-02,A-1,1\n2025-01-03,A1,1\n")
    warnings = cli("fit", export, "--json").err
    assert "cut long codes" in warnings and '"A-1" and "A1" look alike' in warnings
