import pandas as pd
import pytest

import planner
from tests.studies import data, faults, office_convert, save_folder, save_workbook, small


def edited(table, row, **cells):
    tables = small()
    tables[table][row] |= cells
    return tables


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (edited("products", 1, demand="12 pallets"), ["row 2 (demand)", '"12 pallets" is not a number', "per week"]),
        (edited("products", 0, demand=-1), ["row 1 (demand)", "negative"]),
        (edited("products", 0, demand=None), ["row 1 (demand)", "empty"]),
        (edited("products", 0, holding_cost=0), ["(holding_cost)", "more than 0"]),
        (edited("members", 0, product="AA"), ['no product is called "AA"', 'Did you mean "A"?']),
        (edited("lines", 0, capacity=440), ["(capacity)", "demand of 440 a week", "Raise the capacity"]),
        (edited("budgets", 0, measure="investmnt"), ["(measure)", 'Did you mean "investment"?']),
        (edited("designs", 0, allocation="LIFO"), ["(allocation)", "ML or FCFS"]),
        (edited("settings", 0, setting="curency"), ['Did you mean "currency"?']),
        (edited("settings", 0, setting="discount_rate", value=10), ["(discount_rate)", "enter 10% or 0.1"]),
        (small(designs=small()["designs"] + small()["designs"][:1]), ["row 4 (design)", "duplicate of designs, row 1"]),
        (small(members=small()["members"][1:]), ['"AB" has only one row of demand']),
        (small(lines=None), ['the table "lines" is missing']),
        (small(lines=[{"line": "Assembly"}]), ['the column "capacity" is missing']),
    ],
)
def test_a_fault_names_the_place_the_cause_and_the_remedy(tables, words):
    (fault,) = faults(tables)
    assert [word for word in words if word not in fault] == []


def test_in_the_queue_model_members_must_share_a_line():
    tables = small()
    tables["settings"].append({"setting": "model", "value": "queue"})
    tables["lines"].append({"line": "Paint", "capacity": 500})
    for row in tables["products"]:
        row["line"] = "Paint" if row["product"] in "CD" else "Assembly"
    assert ['"C" is made on "Paint"' in fault for fault in faults(tables)] == [True, False]
    assert data(tables | {"settings": None}).settings.model == "lead time"


def test_a_products_rows_must_agree():
    tables = small()
    tables["products"].append(tables["products"][0] | {"customer": "Web", "demand": 1, "holding_cost": 9})
    assert "make the rows agree" in faults(tables)[0]


@pytest.mark.parametrize(
    ("save", "name", "places"),
    [
        (save_workbook, "s.xlsx", ["Products!B2 (demand)", "Designs!B3 (investment)", "Members!B2 (product)"]),
        (
            save_folder,
            "s",
            ["products.csv, line 2 (demand)", "designs.csv, line 3 (investment)", "members.csv, line 2 (product)"],
        ),
    ],
)
def test_every_fault_is_reported_in_one_go(save, name, places, tmp_path):
    tables = edited("products", 0, demand="lots")
    tables["designs"][1]["investment"], tables["members"][0]["product"] = -5, "Z"
    with pytest.raises(planner.InputError) as caught:
        planner.read_study(save(tables, tmp_path / name))
    assert [fault.place for fault in caught.value.faults] == places


def test_a_busy_line_and_unused_columns_get_warnings():
    tables = edited("lines", 0, capacity=445, colour="red")
    tables["products"][0]["owner"] = "Sales"
    unused, busy = planner.Study(**tables).warnings
    assert '"colour"' in unused and '"owner"' in unused
    assert "98.9%" in busy


def test_files_and_frames_give_the_same_study(tmp_path):
    frames = {name: pd.DataFrame(table) for name, table in small().items()}
    book = save_workbook(small(), tmp_path / "study.xlsx")
    assert planner.read_study(book).data == data(frames)
    assert planner.read_study(save_folder(small(), tmp_path / "study")).data == data(frames)


def test_a_workbook_that_libreoffice_saved_gives_the_same_study(tmp_path):
    book = office_convert(save_workbook(small(), tmp_path / "study.xlsx"), "xlsx")
    assert planner.read_study(book).data == data(small())
