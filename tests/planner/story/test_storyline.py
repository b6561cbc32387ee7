"""The story that a board reads: its order, its length and its words."""

import re
from functools import cache

import pytest

import planner
from planner.story.compose import compose
from planner_io.writing import look
from tests.studies import EXAMPLES, rows, small, solved, story, times

STUDIES = {
    "manufacturer": lambda: planner.solve(planner.read_study(EXAMPLES / "manufacturer")),
    "distributor": lambda: planner.solve(planner.read_study(EXAMPLES / "distributor"), quick=True),
    "nothing pays": lambda: solved(times(small(), "designs", "investment", 50)),
    "screening": lambda: solved(with_families("FFGG"), quick=True),
}


def with_families(families):
    products = [row | {"family": family} for row, family in zip(small()["products"], families, strict=True)]
    return small(products=products, designs=None, members=None, budgets=None)


@cache
def told(name):
    results = STUDIES[name]()
    return results, compose(results, {})


def test_a_plan_is_told_in_the_order_that_a_board_asks():
    assert [section.id for section in told("manufacturer")[1].sections] == [
        "decision",
        *("choices", "choices-2", "funded", "network", "product_map", "saving", "service", "finance", "risks"),
        *("evidence", "next_steps", "rules"),
    ]


@pytest.mark.parametrize("name", STUDIES)
def test_each_finding_is_short_and_in_plain_words(name):
    report = told(name)[1]
    for section in report.sections:
        words = " ".join([section.heading, *section.lead])
        names_as_one_word = re.sub("“.*?”", "name", words)
        assert len(names_as_one_word.split()) <= (80 if section is report.sections[0] else 70), words
        cells = [text for table in section.tables for row in look.shown_rows(table, "") for text in row]
        labels = [field.label for table in section.tables for field in table.fields]
        assert not re.search(r"\b(ML|FCFS|rationing|dedicated)\b", " ".join([words, *cells, *labels]))
    assert report.appendix[0].id == "inputs"


@pytest.mark.parametrize("name", ["manufacturer", "distributor"])
@pytest.mark.parametrize("topic", ["saving", "stock_value"])
def test_a_waterfall_adds_up(name, topic):
    first, *steps = story(told(name)[0])[topic].chart.steps
    level = first.value
    for step in steps:
        if step.is_total:
            assert step.value == pytest.approx(level)
        else:
            level += step.value
    assert first.label == "Today" and steps[-1].is_total


def test_the_total_to_fund_is_that_of_the_first_page():
    results, report = told("manufacturer")
    table = next(section for section in report.sections if section.id == "funded").tables[0]
    *_, total = look.shown_rows(table, "EUR")
    assert total[2:5] == [figure.value for figure in report.sections[0].figures[:3]]
    assert table.rows[-1][2] == pytest.approx(results.ranking.investment[results.ranking.chosen].sum(), rel=5e-3)


@pytest.mark.parametrize("backorder_share", [1, 0.01])
def test_a_design_is_said_to_have_little_room_only_if_a_day_would_undo_it(backorder_share, without_simulation):
    tables = small(designs=rows("design investment", ("AB", 10)), members=small()["members"][:2])
    tables = times(tables, "products", "backorder_cost", backorder_share)
    is_warned = "With one more day's delay, “AB” would stop paying" in " ".join(story(solved(tables))["decision"].lead)
    tables["designs"][0]["delay_days"] = 1
    assert is_warned == (solved(tables, quick=True).ranking.npv[0] <= 0) == (backorder_share == 1)


def test_a_quick_run_does_not_claim_to_have_found_the_worst_case():
    lead = " ".join(told("distributor")[1].sections[0].lead)
    assert "worst test" not in lead and "A quick run tests no change in the inputs." in lead


@pytest.mark.parametrize(("typed", "shown"), [("2026-03-05", "5 March 2026"), ("Spring 2027", "Spring 2027")])
def test_the_date_comes_from_the_settings(typed, shown):
    tables = small()
    tables["settings"] += rows("setting value", ("date", typed))
    assert compose(solved(tables, quick=True), {}).date == shown
