"""Order exports as they come: each kind gives its right value, or a message that names the cause."""

from datetime import date, timedelta

import pytest

import planner
from planner_io.faults import InputError

DAYS = [date(2025, 1, 1) + timedelta(4 * n) for n in range(92)]  # to 31 December


@pytest.fixture
def fit(tmp_path):
    def run(*lines, **arguments):
        (tmp_path / "orders.csv").write_text("\n".join(lines) + "\n", "utf-8")
        return planner.fit(tmp_path / "orders.csv", **arguments)

    return run


def units(found, by="product"):
    totals = {}
    for row in found.products:
        totals[getattr(row, by)] = totals.get(getattr(row, by), 0) + row.quantity
    return totals


def left_out(found):
    return {part.reason: part.rows for part in found.skipped}


def warns(found, words):
    return any(words in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("headings", "one", "other"),
    [
        ("Item,Material", "10,A", "10,B"),
        ("Item No,Product", "1,A", "1,B"),
        ("Item,Product name", "10,A", "10,B"),
        ("Product,SKU", "Apron,A", "Apron,B"),
        ("Product,Article", "Apron,A", "Apron,B"),
        ("SKU,Product", ",A", ",B"),
        ("Item,Item description", "A,Bolt", "B,Bolt"),
        ("Ordered product ref,Product group", "A,x", "B,x"),
    ],
)
def test_the_column_that_tells_products_apart_is_the_product(fit, headings, one, other):
    assert units(fit(f"Date,{headings},Qty", f"2025-01-02,{one},3", f"2025-03-04,{other},4")) == {"A": 3, "B": 4}


@pytest.mark.parametrize("style", ["%y/%m/%d", "%y-%b-%d", "%d/%m/%y", "%m/%d/%y", "%d-%b-%y"])
def test_two_digit_years_come_first_or_last(fit, style):
    found = fit("Date,SKU,Qty", *(f"{day:{style}},A,1" for day in DAYS))
    assert (found.first_date, found.days) == ("2025-01-01", 365)
    assert warns(found, "year first") == style.startswith("%y")


@pytest.mark.parametrize("later", [",,,", "{n},,,", "{n},{day},,", ",{day},,"])
def test_later_lines_take_the_fields_of_their_order(fit, later):
    order = "{n},{day},Trade,North,A,1\n" + later + ",B,2"
    lines = (order.format(n=n, day=day) for n, day in enumerate(DAYS))
    found = fit("Order,Date,Customer,Site,SKU,Qty", *lines, location="Site")
    assert [(row.product, row.customer, row.location, row.quantity) for row in found.products] == [
        ("A", "Trade", "North", 92),
        ("B", "Trade", "North", 184),
    ]
    assert warns(found, "taken from the row above")


def test_later_lines_need_no_order_number(fit):
    assert units(fit("Date,SKU,Qty", *(f"{day},A,1\n,Total Care,2" for day in DAYS))) == {"A": 92, "Total Care": 184}
    found = fit("Date,Customer,SKU,Qty", *(f"{day},Trade,A,1\n{day},,B,2" for day in DAYS))
    assert units(found, "customer") == {"Trade": 276}


def test_an_order_may_have_a_row_of_its_own(fit):
    found = fit("Order,Date,Customer,SKU,Qty", "1,2025-01-02,X,,", ",,,A,2", "2,2025-03-02,Y,,", ",,,A,1")
    assert (units(found, "customer"), left_out(found)) == ({"X": 2, "Y": 1}, {"a heading or a note": 2})


def test_a_blank_of_another_order_is_not_filled(fit):
    found = fit("Order,Date,Customer,SKU,Qty", "1,2025-01-02,X,A,1", "2,2025-01-03,,A,2", "2,,,A,4", "3,,X,A,8")
    assert (units(found, "customer"), left_out(found)) == ({None: 6, "X": 1}, {"no date": 1})
    assert left_out(fit("Date,SKU,Qty", *(f"{day},A,1" for day in DAYS), ",B,5")) == {"no date": 1}


@pytest.mark.parametrize(
    "subtotal", ["{n} Total,,,3", ",,Subtotal,3", "{n},{day},Order total,3", ",,,3", ",,B,3", ",,Total pumps,3"]
)
def test_subtotals_are_left_out(fit, subtotal):
    order = "{n},{day},A,1\n,,B,2\n" + subtotal
    found = fit("Order,Date,SKU,Qty", *(order.format(n=n, day=day) for n, day in enumerate(DAYS)))
    assert (units(found), left_out(found)) == ({"A": 92, "B": 184}, {"a totals row": 92})


def test_a_customer_called_total_counts_unless_it_is_the_sum(fit):
    for quantity, expected in ((5, 8), (3, 3)):
        lines = (f"2025-01-02,A,{row}" for row in ("X,1", "Y,2", f"Total,{quantity}"))
        assert units(fit("Date,SKU,Customer,Qty", *lines)) == {"A": expected}


def test_products_that_head_their_rows(fit):
    grouped = ["A,,", ",2025-01-02,1", ",2025-02-03,2", "Total for A,,3", "B,,", ",2025-01-09,4", "TOTAL,,7"]
    assert units(fit(",Date,Qty", *grouped)) == units(fit("Item,Date,Qty", *grouped)) == {"A": 3, "B": 4}
    assert units(fit("SKU,Date,Qty", "A,2025-01-02,1", ",2025-02-03,2", "B,2025-01-09,4")) == {"A": 3, "B": 4}


@pytest.mark.parametrize(
    ("heading", "kept", "cancelled"),
    [("Status", "Shipped", "Canceled"), ("OrderStatus", "open", "VOID"), ("Cancelled", "no", "yes"),
     ("Cancelled at", "", "2025-05-05"), ("Reason for rejection", "", "Too dear")],
)  # fmt: skip
def test_cancelled_orders_are_counted_as_left_out(fit, heading, kept, cancelled):
    found = fit(f"Date,SKU,Qty,{heading}", f"2025-01-02,A,1,{kept}", f"2025-01-03,A,2,{cancelled}")
    assert (units(found), left_out(found)) == ({"A": 1}, {"a cancelled order": 1})


def test_a_ledger_shows_sales_as_negative(fit):
    entries = ("Sale,-5", "Sale,-6", "Sale,1", "Purchase,50", "Purchase,50", "Purchase,50", "Negative Adjmt.,-9")
    found = fit("Date,SKU,Entry Type,Qty", *(f"2025-01-02,A,{entry}" for entry in entries))
    assert units(found) == {"A": 11} and warns(found, "stock ledger")
    assert units(fit("Date,SKU,Qty", *(f"{day},A,-2" for day in DAYS))) == {"A": 184}


@pytest.mark.parametrize(
    ("periods", "first", "days"),
    [
        (["2025-01-01", "2025-02-01", "2025-03-01"], "2025-01-01", 90),
        (["2025-01-31", "2025-02-28", "2025-03-31"], "2025-01-01", 90),
        (["Jan-25", "Feb-25", "Mar-25"], "2025-01-01", 90),
        (["2025-01", "2025-02", "2025-03"], "2025-01-01", 90),
        (["202501", "202502", "202503"], "2025-01-01", 90),
        (["202451", "202452", "202501"], "2024-12-16", 21),
        (["2024-W52", "2025-W01", "2025-W02"], "2024-12-23", 21),
        (["Q1 2025", "Q2 2025", "Q3 2025"], "2025-01-01", 273),
    ],
)
def test_totals_cover_their_whole_periods_long_or_wide(fit, periods, first, days):
    long = fit("Date,SKU,Qty", *(f"{period},A,10" for period in periods))
    wide = fit(f"SKU,{','.join(periods)},Total", "A,10,,20,30", "Total,10,,20,30")
    for found in (long, wide):
        assert (units(found), found.first_date, found.days) == ({"A": 30}, first, days)


def test_dates_a_week_apart_are_weeks_if_the_heading_says_so_or_a_history_is_written(fit):
    lines = [f"{date(2025, 1, 12) + timedelta(7 * n)},A,7" for n in range(10)]
    assert fit("SKU,2025-01-06,2025-01-13", "A,1,2").days == 14
    assert fit("Week ending,SKU,Qty", *lines).first_date == "2025-01-06"
    assert (fit("Date,SKU,Qty", *lines).days, fit("Date,SKU,Qty", *lines, history=True).days) == (64, 70)


def test_wrapped_codes_units_and_a_shop_s_headings(fit):
    assert units(fit("Date,SKU,Qty", '2025-01-02,="007",="2"', "2025-01-03,'007,1")) == {"007": 3}
    found = fit("Date,SKU,Qty", "2025-01-02,A,120 EA", "2025-01-03,A,80 pcs", "2025-01-03,B,2 BOX")
    assert units(found) == {"A": 200, "B": 2}
    shop = "Name,Paid at,Created at,Lineitem quantity,Lineitem name,Lineitem sku,Cancelled at"
    lines = ("#1,,2025-01-02,2,Mug,M,", "#1,,2025-01-02,1,Cap,C,", "#2,,2025-01-03,3,Mug,M,2025-01-04")
    assert units(fit(shop, *lines, "#2,,2025-01-03,9,Cap,C,")) == {"C": 1, "M": 2}


def test_the_decimal_mark_can_be_given(fit):
    lines = ("Date,SKU,Qty", '2025-01-02,A,"1,500"')
    assert [units(fit(*lines, decimal=mark))["A"] for mark in ".,"] == [1500, 1.5]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["Date,SKU,Qty ('000)", "2025-01-02,A,1"], "in thousands"),
        (["Date,SKU,Quantity in thousands", "2025-01-02,A,1"], "in thousands"),
        (["Units in thousands", "Date,SKU,Qty", "2025-01-02,A,1"], "in thousands"),
        (["Date,SKU,Qty", "2025-01-02,A,12k"], "in thousands"),
        (["Date,SKU,Qty,Quantity unit", "2025-01-02,A,1,EA", "2025-01-03,A,1,Case"], '"Case" here, but "EA"'),
        (["Date,SKU,Qty", "2025-01-02,A,1", "2025-01-03,A,1 BOX"], "mixed units"),
        (["Date,SKU,Qty", '2025-01-02,A,"1,500"'], '--decimal "." if it is 1500'),
        (["2025-01-02,A,1", "2025-01-03,A,1"], "no header row"),
        (["Date,SKU,Price", "2025-01-02,A,1"], "no quantity column"),
        (["SKU,Jan,Feb", "A,1,2"], '"Jan" has no year'),
        (["Date,Qty", "Gear,", "2025-01-02,1"], "grouped under headings"),
        (["Date,SKU,Qty", "25/01/01,A,1", "25/02/01,A,1"], "year first or last"),
        (["Date,SKU,Qty", "2025-01-02,A,1", "soon,A,1", "later,A,1"], r'most rows \(2 of 3\).*"soon"'),
        (["Date,SKU,Qty", "2025-01-02,A,1", "2025-01-02,A,a few", "2025-01-02,A,?"], r'most rows.*"a few"'),
    ],
)
def test_what_cannot_be_read_is_named(fit, lines, words):
    with pytest.raises(InputError, match=words):
        fit(*lines)


def test_a_window(fit):
    lines = ["Date,SKU,Qty", *(f"{day},A,1" for day in DAYS)]
    found = fit(*lines, from_date="2025-01-02", to_date=date(2025, 1, 31))
    assert (found.days, units(found), left_out(found)) == (30, {"A": 7}, {"outside the dates asked for": 85})
    assert fit(*lines, to_date="2030-01-01").last_date == "2025-12-31"
    assert fit("SKU,2025-01,2025-02,2025-03", "A,1,2,4", from_date="2025-01-15").days == 59
    with pytest.raises(InputError, match="runs from 2025-01-01 to 2025-12-31"):
        fit(*lines, from_date="2027-01-01")
    with pytest.raises(InputError, match="day or the month first"):
        fit(*lines, from_date="01/02/2025")


def test_hints_for_a_location_and_for_many_customers(fit, monkeypatch):
    lines = ["Date,SKU,Qty,Customer,Segment,Whse Code", *(f"2025-01-02,A,1,C{n},Trade,W{n % 2}" for n in range(600))]
    found = fit(*lines)
    assert warns(found, '--location "Whse Code"') and warns(found, '--customer "Segment"')
    assert len(found.products) == 600 and "--history" in found.advice[0]
    monkeypatch.setattr("planner.fitting.fit.MOST_TABLE_ROWS", 100)
    assert units(fit(*lines), "customer") == {None: 600}
