"""Rows that add up other rows are left out, and real rows with such names are kept."""

import pytest

import planner
from tests.studies import data, faults, rows, small

COLUMNS = "product customer line demand holding_cost backorder_cost"
PRODUCTS = [
    ("A", "Service", "Assembly", 90, 3, 150),
    ("B", "Retail", "Assembly", 170, 3, 6),
    ("C", "Trade", "Assembly", 80, 4, 40),
    ("C", "Retail", "Assembly", 60, 4, 8),
    ("D", "Trade", "Assembly", 40, 4, 40),
]


def with_products(*inserted):
    """Each is the number of plain rows above it, and then its cells."""
    products = list(PRODUCTS)
    for above, *cells in reversed(inserted):
        products.insert(above, cells)
    return small(lines=rows("line capacity", ("Assembly", 2000)), products=rows(COLUMNS, *products))


@pytest.mark.parametrize(
    "inserted",
    [
        [(4, "C Total", None, "Assembly", 140, 8, 48)],
        [(4, "Total for C", None, "Assembly", 140, 4, 24)],
        [(4, "C Ergebnis", None, None, "140", None, None)],
        [(4, "C", "Total", "Assembly", 140, 4, 48)],
        [(4, "C", "All customers", "Assembly", 140, 8, 48)],
        [(4, None, "Subtotal", None, 140, None, None)],
        [(2, "C (total)", None, "Assembly", 140, 8, 48)],
        [(5, "Retail Total", None, "Assembly", 230, 7, 14)],
        [(5, None, None, "Assembly Total", 440, None, None)],
        [(5, "D Total", None, "Assembly", 40, 4, 40)],
        [(5, "C Total", None, None, None, None, None)],
        [(0, "Total", None, "Assembly", 440, 18, 244)],
        [(5, "Grand total", None, "Assembly", 431, 18, 244)],
        [
            (2, "Small valves total", None, "Assembly", 260, 6, 156),
            (5, "Total large", None, "Assembly", 180, None, None),
        ],
        [
            (1, "A Total", None, "Assembly", 90, 3, 150),
            (2, "B Total", None, "Assembly", 170, 3, 6),
            (4, "C Total", None, "Assembly", 140, 8, 48),
            (5, "D Total", None, "Assembly", 40, 4, 40),
            (5, "Assembly Total", None, "Assembly", 440, 18, 244),
            (5, "Grand Total", None, None, 440, 18, 244),
        ],
    ],
)
def test_totals_of_products_are_left_out_with_a_warning_each(inserted):
    study = planner.Study(**with_products(*inserted))
    assert study.data == data(with_products())
    assert ["taken for a totals row" in warning for warning in study.warnings] == [True] * len(inserted)


@pytest.mark.parametrize(
    ("row", "in_doubt"),
    [
        ((5, "Total care", "Retail", "Assembly", 25, 2, 9), False),
        ((5, "Total care", "Trade", "Assembly", 40, 4, 40), False),
        ((2, "Total care", "Retail", "Assembly", 260, 3, 6), True),
        ((5, "D Total", "Trade", "Assembly", 25, 4, 40), True),
        ((5, "D", "Total", "Assembly", 25, 4, 40), False),
        ((5, "D", "All", "Assembly", 40, 4, 40), False),
    ],
)
def test_a_real_row_with_such_a_name_is_kept(row, in_doubt):
    study = planner.Study(**with_products(row))
    assert len(study.data.products) == 6
    assert ["is read like any other row" in warning for warning in study.warnings] == [True] * in_doubt


def test_a_real_product_counts_towards_the_totals_round_it():
    care = [(5, "Total care", customer, "Assembly", 10, 2, 9) for customer in ("Trade", "Retail")]
    totals = [(5, "Total care Total", None, "Assembly", 20, 4, 18), (5, "Assembly total", None, "Assembly", 460, 1, 1)]
    assert data(with_products(*care, *totals)) == data(with_products(*care))


def test_a_name_that_another_table_uses_is_real():
    tables = with_products((5, "D Total", "Trade", "Assembly", 40, 4, 40))
    tables["members"].append({"design": "CD", "product": "D Total"})
    study = planner.Study(**tables)
    assert (len(study.data.products), len(study.data.members), study.warnings) == (6, 9, ())


def test_a_customer_called_total_survives_a_coincidence():
    bought = [(1, "A", "Total", "Assembly", 5, 3, 9), (2, "B", "Total", "Assembly", 7, 3, 9)]
    assert len(data(with_products(*bought, (4, "C", "Total", "Assembly", 140, 4, 9))).products) == 8


def test_an_unfinished_row_is_still_a_fault():
    (fault,) = faults(with_products((5, "Total care", "Retail", "Assembly", None, 2, 9)))
    assert "(demand): the cell is empty" in fault


@pytest.mark.parametrize(
    ("table", "above", "row"),
    [
        ("lines", 1, {"line": "Assembly Total", "capacity": 500}),
        ("designs", 2, {"design": "Small pools total", "investment": 35_000}),
        ("designs", 0, {"design": "Total investment", "investment": 155_000}),
        ("members", 2, {"design": "AB Total"}),
        ("members", 2, {"design": "AB", "product": "Total"}),
        ("budgets", 1, {"budget": "Capex Total", "limit": 100_000}),
    ],
)
def test_totals_are_left_out_of_the_other_tables(table, above, row):
    tables = small()
    tables[table].insert(above, row)
    study = planner.Study(**tables)
    assert study.data == data(small()) and "taken for a totals row" in study.warnings[0]


def test_a_budget_over_several_lines_budgets_is_a_limit():
    budgets = rows("budget limit line", ("Capex", 5, "Assembly"), ("Tools", 4, "Assembly"), ("Capex total", 9, None))
    assert len(data(small(budgets=budgets)).budgets) == 3
