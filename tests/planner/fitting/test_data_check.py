"""What `fit` shows of what it read, and the flags that correct it. Every export here holds 360 bolts of demand."""

import csv
import json
from datetime import date, timedelta

import openpyxl
import pytest

import planner
from planner_io.faults import InputError

DAYS = [date(2025, 1, 1) + timedelta(10 * n) for n in range(36)]
YEAR = {"from_date": "2025-01-01", "to_date": "2025-12-31"}
PLAIN = ["Date,SKU,Qty", *(f"{day},BOLT,10" for day in DAYS)]


def with_column(heading, sale, other):
    return [
        f"{PLAIN[0]},{heading}",
        *(f"{row},{sale}" for row in PLAIN[1:]),
        *(f"{day},BOLT,30,{other}" for day in DAYS[::3]),
    ]


@pytest.fixture
def fit(tmp_path):
    def run(orders=PLAIN, master=None, **arguments):
        (tmp_path / "orders.csv").write_text("\n".join(orders))
        if master:
            arguments["master"] = tmp_path / "master.csv"
            arguments["master"].write_text("\n".join(master))
        return planner.fit(tmp_path / "orders.csv", **YEAR | arguments)

    return run


def units(found):
    return sum(row.quantity for row in found.products)


def warned(found, *words):
    return any(all(word in warning for word in words) for warning in found.warnings)


@pytest.mark.parametrize(
    ("heading", "sale", "other"),
    [
        ("Type", "Invoice", "Credit Memo"),
        ("Order Type", "Sales", "Transfer"),
        ("Status", "Sales Order", "Quotation"),
        ("Belegart", "Rechnung", "Gutschrift"),
    ],
)
def test_rows_that_say_they_are_no_sales_are_counted_and_left_out(fit, heading, sale, other):
    orders = with_column(heading, sale, other)
    found = fit(orders)
    assert units(found) == 360
    assert any("12 rows" in line and "--keep" in line for line in found.describe())
    assert units(fit(orders, keep=[f"{heading}={sale}", f"{heading}={other}"])) == 720


def test_codes_that_we_cannot_know_are_asked_about_until_a_flag_settles_them(fit):
    orders = with_column("Movement Type", 601, 101)
    found = fit(orders)
    assert warned(found, "Movement Type", "--keep", "--drop")
    [breakdown] = found.data_check.breakdowns
    assert {share.value: share.share for share in breakdown.values} == {"601": 0.5, "101": 0.5}
    for flag in ({"keep": ["movement type=601"]}, {"drop": ["Movement Type=101"]}):
        settled = fit(orders, **flag)
        assert units(settled) == 360
        assert not warned(settled, "Movement Type")


def test_a_column_that_is_no_kind_of_transaction_is_shown_and_not_asked_about(fit):
    found = fit(with_column("Payment type", "Card", "Transfer"))
    assert units(found) == 720
    assert not warned(found, "Payment")
    assert [each.looks_like_a_kind for each in found.data_check.breakdowns] == [False]


@pytest.mark.parametrize(
    ("flag", "remedy"),
    [
        ({"keep": ["Kind=Invoce"]}, "Invoice"),
        ({"drop": ["Knd=Invoice"]}, "Kind"),
        ({"keep": ["Kind"]}, "COLUMN=VALUE"),
        ({"keep": ["Kind=Invoice"], "drop": ["Kind=Invoice"]}, "--drop"),
        ({"master_column": ["unit_value=Cost"]}, "--master"),
    ],
)
def test_a_flag_that_cannot_be_followed_is_refused(fit, flag, remedy):
    with pytest.raises(InputError, match=remedy):
        fit(with_column("Kind", "Invoice", "Other"), **flag)


def test_an_order_line_counts_once_however_often_it_was_delivered(fit):
    rows = [f"{day},{n},1,BOLT,10,{part}" for n, day in enumerate(DAYS) for part in (4, 6)]
    orders = ["Order date,Order no,Line,SKU,Order qty,Delivered qty", *rows]
    assert units(fit(orders, quantity="Order qty")) == units(fit(orders, quantity="Delivered qty")) == 360


def test_a_barcode_is_no_quantity(fit):
    orders = [*PLAIN, "2025-06-01,BOLT,4006381333931"]
    with pytest.raises(InputError, match=r"line 38.*--drop"):
        fit(orders)
    assert units(fit(orders, drop=["Qty=4006381333931"])) == 360


def test_packs_give_way_to_the_quantity_in_stock_units(fit):
    orders = ["Date,SKU,Qty,UOM,Stock Qty", *(f"{day},BOLT,2,Box,10" for day in DAYS)]
    assert units(fit(orders)) == 360
    assert units(fit(orders, quantity="Qty")) == 72


def test_a_year_and_a_month_make_a_date(fit):
    found = fit(["Year,Month,SKU,Qty", *(f"2025,{month},BOLT,30" for month in range(1, 13))])
    assert (units(found), found.totals) == (360, "month")


def test_every_column_of_figures_is_offered_as_the_quantity(fit):
    with pytest.raises(InputError, match="Quantidade"):
        fit(["Date,SKU,Valor,Quantidade", *(f"{day},BOLT,2.5,10" for day in DAYS)])


def test_a_sheet_that_cannot_be_read_does_not_block_another(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(list(range(2100)))
    sheet = book.create_sheet("Export")
    for row in PLAIN:
        sheet.append(row.split(","))
    book.save(tmp_path / "orders.xlsx")
    assert units(planner.fit(tmp_path / "orders.xlsx")) == 360


@pytest.mark.parametrize(
    ("master", "lead_time", "unit_value"),
    [
        (["Item,Lead,Unit", ",time,cost", ",(weeks),(EUR)", "BOLT,6,2.5"], 42, 2.5),
        (["Item,Lead time,Lead time unit,Cost", "BOLT,8,Weeks,2.5"], 56, 2.5),
        (["Item,Lead Time Calculation,Cost", "BOLT,<2W+3D>,2.5"], 17, 2.5),
        (["Item,Lead time,Standard price,Price unit", "BOLT,14,250,100"], 14, 2.5),
        (["Item,Lead time,Price unit,Moving price", "BOLT,14,1,2.5"], 14, 2.5),
        (["Item,Lead time,Qty on hand,Value,Rate", "BOLT,14,400,1000,2.5"], 14, 2.5),
        (["Item,Old ref,Lead time,Cost", "17,BOLT,14,2.5"], 14, 2.5),
    ],
)
def test_a_master_is_read_in_days_and_for_one_unit(fit, master, lead_time, unit_value):
    check = fit(master=master).data_check
    assert (check.typical_lead_time_days, check.typical_unit_value) == (lead_time, unit_value)
    assert check.sales_a_year_at_cost == pytest.approx(900, rel=0.002)


def test_two_currencies_are_not_added_up(fit):
    master = ["Item,Cost,Cur", "BOLT,300,JPY", "NUT,2,EUR"]
    orders = [*PLAIN, "2025-03-01,NUT,1"]
    with pytest.raises(InputError, match="two currencies"):
        fit(orders, master)
    assert fit(orders, master, master_column=["currency="]).data_check.typical_unit_value == 151


def test_a_lead_time_of_zero_is_queried(fit):
    assert warned(fit(master=["Item,Lead time,Cost", "BOLT,0,2"]), "BOLT", "--master-column")


def test_a_masters_unknown_heading_is_shown_and_can_be_named(fit):
    master = ["Item,Prazo (weeks),Cost", "BOLT,3,2"]
    assert "Prazo (weeks)" in [each.column for each in fit(master=master).data_check.columns if not each.used_as]
    assert fit(master=master, master_column=["lead_time_days=Prazo (weeks)"]).data_check.typical_lead_time_days == 21


def test_odd_lines_are_named_and_still_count(fit):
    found = fit([*PLAIN, "2025-06-01,BOLT,900", PLAIN[3]])
    check = found.data_check
    assert units(found) == 1270
    assert [(line.place, line.quantity) for line in check.outsize_orders] == [("orders.csv, line 38", 900)]
    assert [line.place for line in check.repeated_lines] == ["orders.csv, line 39"]


def test_each_pattern_of_demand_is_known(fit):
    weeks = [date(2025, 1, 1) + timedelta(7 * n) for n in range(52)]
    sizes = {"steady": (5,), "erratic": (1, 1, 1, 37), "intermittent": (8, 0), "lumpy": (1, 0, 1, 0, 1, 0, 60, 0)}
    for pattern, cycle in sizes.items():
        rows = [f"{day + timedelta(n % 2)},BOLT,{cycle[n % len(cycle)]}" for n, day in enumerate(weeks)]
        assert [each.pattern for each in fit([PLAIN[0], *rows]).data_check.patterns if each.share] == [pattern]


def test_the_check_is_in_the_json_the_terminal_and_the_study(fit, cli, tmp_path):
    fit(with_column("Flow", "A", "=B"), ["Item,Lead time,Cost,Colour", "BOLT,14,2.5,red"])
    command = ("fit", tmp_path / "orders.csv", "--master", tmp_path / "master.csv", "--drop", "Flow==B")
    assert json.loads(cli(*command, "--json").out)["data_check"]["typical_lead_time_days"] == 14
    assert '"Colour"' in cli(*command).out
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "orders-study.xlsx")["Data check"] for cell in row]
    assert [cell.data_type for cell in cells if cell.value == "=B"] == ["s"]
    assert not any("Data check" in warning for warning in planner.read_study(tmp_path / "orders-study.xlsx").warnings)
    cli(*command, "--csv", "--out", tmp_path / "folder")
    with (tmp_path / "folder" / "data-check.csv").open(encoding="utf-8-sig") as file:
        assert any("'=B" in row for row in csv.reader(file))


def test_fit_does_not_say_to_run_a_study_that_would_be_refused(fit, cli, tmp_path):
    fit(master=["Item,Lead time,Cost", "BOLT,14,2.5"])
    assert "Now run" not in cli("fit", tmp_path / "orders.csv", "--master", tmp_path / "master.csv").out
    assert cli("run", tmp_path / "orders-study.xlsx", "--quick").code == 2
