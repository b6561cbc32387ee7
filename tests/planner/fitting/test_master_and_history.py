"""The study and the history that `fit` writes from orders and a product master."""

import csv

import pytest

import planner
from planner_io.faults import InputError
from planner_io.reading.orders.history import read_history

ORDERS = """Date,SKU,Site,Segment,Qty
2025-01-03,A,North,Trade,1
2025-01-03,a,north,Trade,2
2025-01-05,A,South,Web,3
2025-01-06,"=B, big",North,,4
2025-01-07,C,North,Web,10
"""
MASTER = """Description,Item code,Vendor,Category,Lead time (weeks),Price,Cost (EUR),MOQ,Review days
Pump,a,Alder,Pumps,2,9,5,10,7
Motor,"=B, big",ALDER,Motors,3,90,50,,7
Hose,Z,Birch,Hoses,soon,1,1,,
"""


@pytest.fixture
def fit(tmp_path):
    def run(master=None, orders=ORDERS, **arguments):
        (tmp_path / "orders.csv").write_text(orders)
        if master:
            arguments["master"] = tmp_path / "master.csv"
            arguments["master"].write_text(master)
        return planner.fit(tmp_path / "orders.csv", **{"out": tmp_path / "new", "as_csv": True} | arguments)

    return run


@pytest.fixture
def table(tmp_path):
    def read(name):
        with (tmp_path / "new" / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            return [",".join(row) for row in csv.reader(file)]

    return read


def test_a_master_makes_a_study_that_can_be_read(fit, table, tmp_path):
    found = fit(MASTER, location="Site", period="day")
    assert table("products") == [
        "product,location,customer,family,line,demand,lead_time_days,unit_value,fill_rate_target,order_quantity",
        "'=B, big,North,,Motors,ALDER,0.8,21,50,0.95,",
        "A,North,Trade,Pumps,ALDER,0.6,14,5,,10",
        "A,South,Web,Pumps,ALDER,0.6,14,5,,10",
    ]
    assert table("lines") == ["line,lead_time_days,review_days", "ALDER,,7"]
    assert table("customers") == ["customer,fill_rate_target", "Trade,0.95", "Web,0.95"]
    settings = {"model,lead time", "history,history.csv", "holding_rate,0.25", "objective,service", "currency,EUR"}
    assert settings <= set(table("settings"))
    match = found.master
    assert (match.matched, match.not_in_master, match.share_left_out, match.not_in_orders) == (2, ["C"], 0.5, ["Z"])
    assert (len(found.assumptions), found.to_fill_in) == (2, [])
    assert (tmp_path / "new" / "README.txt").read_text().count("Assumption to confirm") == 2
    assert "converted to days" in str(found.warnings) and "Lot sizes" not in str(found.warnings)
    planner.read_study(tmp_path / "new")


def test_the_history_holds_daily_totals_and_keeps_the_window(fit, table, tmp_path):
    fit(MASTER, location="Site", from_date="2025-01-01")
    assert table("history") == [
        "date,product,location,customer,quantity",
        "2025-01-01,A,North,Trade,0",
        "2025-01-03,A,North,Trade,3",
        "2025-01-05,A,South,Web,3",
        "2025-01-06,'=B, big,North,,4",
        "2025-01-07,A,North,Trade,0",
    ]
    orders = read_history(tmp_path / "new" / "history.csv").orders
    assert (orders.days, orders.product_names, orders.quantity.sum()) == (7, ["A", "=B, big"], 10)


def test_a_master_by_location(fit, table):
    master = "SKU,Warehouse,Lead time,Base stock\nA,,9,\nA,South,4,30\nC,West,1,\n"
    found = fit(master, location="Site", period="day")
    assert table("products")[1:] == ["A,North,Trade,Line 1,0.6,9,,", "A,South,Web,Line 1,0.6,4,,30"]
    assert (found.master.not_in_master, found.master.not_in_orders) == (["C", "=B, big"], ["C at West"])
    with pytest.raises(InputError, match="--location"):
        fit(master, out=None)


def test_one_level_is_not_given_to_each_location(fit, table):
    found = fit("SKU,Base stock\nA,30\nC,40\n", location="Site")
    assert [row.rpartition(",")[2] for row in table("products")] == ["current_base_stock", "", "", "40"]
    assert "not split among them" in str(found.warnings)


def test_backorder_costs_give_the_cost_objective_and_nothing_is_assumed(fit, table):
    found = fit("SKU,Holding cost,Backorder cost,Line,Capacity\nA,1,20,Press,9000\nC,2,,Press,9000\n")
    assert "objective,cost" in table("settings") and table("lines")[1] == "Press,9000,,"
    assert (found.assumptions, found.to_fill_in) == ([], ["backorder_cost in products, for 1 product: C."])


def test_with_no_master_lead_times_and_values_are_left_to_fill_in(fit, table):
    found = fit(history=True)
    assert table("lines")[1:] == ["Line 1,,"] and len(found.assumptions) == 2
    assert "lead_time_days in lines" in found.to_fill_in[0] and "unit_value" in found.to_fill_in[1]


@pytest.mark.parametrize(
    ("master", "words"),
    [
        ("SKU,Cost\n001,5\n", 'the orders, which have "=B, big" where this has "001"'),
        ("SKU,Cost\n", "lists no products"),
        ("Thing,Cost\nQ,5\n", "no column names the product"),
        ("SKU,Cost\nA,5\nA,6\n", r"line 3 \(unit_value\).*Keep one"),
        ("SKU,Lead time\nA,soon\n", '"soon" is not a number'),
        ("SKU,Price (per 100)\nA,5\n", "several units"),
    ],
)
def test_a_faulty_master_is_named_and_nothing_is_written(fit, tmp_path, master, words):
    with pytest.raises(InputError, match=words):
        fit(master)
    assert not (tmp_path / "new").exists()


def test_totals_are_spread_over_their_days(fit, table):
    found = fit("SKU,Lead time\nA,10\nB,60\n", "SKU,Jan-25,Feb-25\nA,62,28\nB,0,14\n")
    history = table("history")
    assert (history[1], history[-2:]) == ("2025-01-01,A,,,2", ["2025-02-28,A,,,1", "2025-02-28,B,,,0.5"])
    assert len(history) == 1 + 59 + 28
    assert "shorter than a month for 1 product (A)" in found.warnings[-1]


def test_an_existing_history_stops_both_files(fit, tmp_path):
    (tmp_path / "new-history.csv").write_text("mine")
    with pytest.raises(InputError, match="never overwritten"):
        fit(history=True, as_csv=False)
    assert not (tmp_path / "new.xlsx").exists()


def test_a_repeated_flag_gets_a_warning(cli, tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS)
    flags = "--location Segment --location Site --period day --period day --day-first --month-first --json"
    found = cli("fit", tmp_path / "orders.csv", *flags.split()).json
    repeats = [warning for warning in found["warnings"] if "more than once" in warning]
    assert len(repeats) == 2 and 'Only the last, "Site"' in repeats[1]
    assert (found["columns"]["location"], found["history"]) == ("Site", None)


def test_a_line_whose_products_disagree_takes_the_most_cautious_figure(fit, table):
    master = "Item code,Vendor,Lead time,Cost,Review days,Capacity\nA,Alder,9,5,7,9000\nC,Alder,9,5,28,4000\n"
    found = fit(master)
    line = dict(zip(*(row.split(",") for row in table("lines")), strict=True))
    assert (line["review_days"], line["capacity"]) == ("28", "4000")
    assert sum("A line has only one" in warning for warning in found.warnings) == 2
