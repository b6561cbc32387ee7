"""The story must stay true and grammatical whatever is chosen."""

import re

import pytest

import planner
from tests.studies import EXAMPLES, rows, small, solved, story, times


def many(count):
    return {
        "lines": [{"line": f"L{n}", "capacity": 1} for n in range(count)],
        "products": [
            {"product": f"P{n}{b}", "line": f"L{n}", "demand": 0.4, "holding_cost": 0.5, "backorder_cost": b}
            for n in range(count)
            for b in (1, 10)
        ],
        "designs": [{"design": f"D{n}", "investment": 3} for n in range(count)],
        "members": [{"design": f"D{n}", "product": f"P{n}{b}"} for n in range(count) for b in (1, 10)],
    }


CASES = {
    "Fund nothing: no design pays": lambda: solved(times(small(), "designs", "investment", 50)),
    "Fund nothing: no plan within the budgets adds value": lambda: solved(small(), budgets={"Capex": 0}, quick=True),
    "Fund “D0” for a net present value of 2.9": lambda: solved(many(1)),
    "Fund 300 designs": lambda: solved(many(300), quick=True),
    "Fund “All” for a net present value of −": lambda: solved(
        small(rules=rows("rule design", ("must", "All")), budgets=None), allocation="FCFS"
    ),
    "Fund “": lambda: planner.solve(planner.read_study(EXAMPLES / "filters")),
}


@pytest.mark.parametrize("opening", CASES)
def test_the_sentences(opening):
    results = CASES[opening]()
    sections = list(story(results).values())
    assert sections[0].heading.startswith(opening)
    sentences = [text for section in sections for text in (*section.lead, *section.notes)]
    assert all(text.endswith(".") and len(text) < 700 for text in sentences)
    words = " ".join([*sentences, *(section.heading for section in sections)])
    assert not re.search(
        r"\b(nan|inf|None(?! of))\b|[λμρ]|  |\.\.|(?<![\d.,])1 (design|pool|product|other|year)s", words
    )
    assert "line worked first come, first served" in words
    assert ("backorder" in words.lower()) <= (results.summary["objective"] == "cost")
    assert all(len(table.rows) <= 12 for section in sections for table in section.tables)


def test_a_long_table_points_to_the_workbook():
    plan = story(solved(many(300), quick=True))["funded"]
    assert plan.tables[0].footnote.endswith("The first 8 of 300 rows. The rest are in the workbook's Ranking sheet.")


def test_a_warehouse_rule_names_the_customer():
    tables = small()
    for row, customer in zip(tables["products"], ("Service", "Retail", "Trade", "Trade"), strict=True):
        row["customer"] = customer
    rules = story(solved(tables, quick=True))["rules"]
    assert rules.tables[0].rows[0] == (
        "AB",
        140,
        "Stop serving Retail when stock is 40 or less. Keep the last units for Service.",
    )
