"""The story's pictures show the results' own figures, and stay editable."""

import re
from functools import cache
from itertools import combinations

import numpy as np
import pptx
import pytest

import planner
from planner.story.compose import compose
from planner_io.report import Bars, Dots, Mark, Series
from planner_io.wording import money
from planner_io.writing import placing
from tests.histories import seasonal, with_history
from tests.packages import parts
from tests.studies import EXAMPLES, flexible, rows, small, solved, story, times, warehouses

CLASSES = (("Key", 300), ("Web", 3))


@cache
def two_plants():
    return planner.solve(planner.read_study(EXAMPLES / "two-plants"))


def test_the_network_holds_all_the_stock_before_and_after():
    results = planner.solve(planner.read_study(EXAMPLES / "distributor"), quick=True)
    sections = story(results)
    for panel, key in zip(sections["network"].chart.panels, ("today", "after_plan"), strict=True):
        figures = [re.fullmatch(r"€([\d,.]+)( million)?", node.figure) for node in panel.nodes if node.figure]
        held = sum(float(each[1].replace(",", "")) * (1e6 if each[2] else 1) for each in figures)
        assert held == pytest.approx(results.summary[f"stock_value_{key}"], rel=0.005)
        assert {node for link in panel.links for node in (link.start, link.end)} == set(panel.nodes)
    dots, products = sections["product_map"].chart, results.product_results
    assert sorted(len(series.x) for series in dots.series) == sorted(products.outcome.value_counts())
    assert [mark.label for mark in dots.marks] == products.nlargest(10, "annual_saving")["product"].tolist()


@pytest.mark.parametrize("settings", [(), (("tax_rate", 0.3), ("ramp_up_years", 1), ("depreciation_years", 8))])
def test_the_cash_crosses_zero_at_the_payback(settings, without_simulation):
    tables = small()
    tables["settings"] += rows("setting value", *settings)
    results = solved(tables)
    chart, summary = story(results)["finance"].chart, results.summary
    valued, cash = chart.series
    assert np.interp(summary["payback_years"], valued.x, valued.values) == pytest.approx(0, abs=1e-6)
    assert chart.marks[0].x == summary["payback_years"]
    discounted = np.diff(cash.values, prepend=0) @ 1.1 ** -np.array(cash.x, float)
    assert discounted == pytest.approx(summary["npv_without_waiting"])


def test_service_is_drawn_against_each_customers_target():
    chart, policy = story(two_plants())["service"].chart, two_plants().policy
    for customer, target in zip(chart.categories, chart.target.values, strict=True):
        own = policy[policy.customer == customer]
        assert target == pytest.approx(np.average(own.fill_rate_target, weights=own.demand))


@pytest.mark.parametrize("seed", range(5))
def test_no_name_on_a_chart_of_dots_hides_another(seed):
    random = np.random.default_rng(seed)
    x, y = random.lognormal(10, 1, 300).tolist(), random.uniform(0.2, 2, 300).tolist()
    marks = [Mark(x[n], y[n], f"A long product {n}") for n in np.argsort(x)[-10:]]
    chart = Dots("", "", "", (Series("All", y, "ml", x=x),), marks)
    ranges = placing.Ranges.of(chart)
    spots = [
        placing.Spot(*ranges.shares(*name.middle), placing.LETTER * len(name.text), placing.LINE * 0.99)
        for name in placing.names_placed(chart)
    ]
    assert not any(one.overlaps(other) for one, other in combinations(spots, 2))


def test_the_deck_has_no_flat_picture_and_no_thin_slide_in_its_story(tmp_path):
    [path] = planner.write_reports(two_plants(), tmp_path, "pptx")
    assert not [name for name in parts(path) if "media/" in name]
    slides = list(pptx.Presentation(path).slides)
    told = slides[1 : [slide.shapes.title.text for slide in slides].index("Appendix")]
    assert min(len(shape.table.rows) for slide in told for shape in slide.shapes if shape.has_table) > 3
    assert sum(shape.has_chart for slide in told for shape in slide.shapes) >= 6
    glued = [line for slide in told for line in slide.shapes.element.xpath("p:cxnSp[.//a:stCxn and .//a:endCxn]")]
    assert len(glued) == sum(len(panel.links) for panel in story(two_plants())["network"].chart.panels)


def test_dates_go_on_a_time_axis_and_every_report_names_the_release(tmp_path):
    results = planner.solve(planner.Study(**with_history(tmp_path, seasonal(0))))
    planner.write_reports(results, out := tmp_path / "out", "xlsx,pptx,docx,html")
    for name in ("results.xlsx", "report.pptx"):
        assert sum(b"<c:dateAx>" in part for part in parts(out / name).values()) >= 2
    for name in ("results.xlsx", "report.pptx", "report.docx"):
        assert f"Pooling planner {planner.__version__}".encode() in b"".join(parts(out / name).values())
    assert f"Pooling planner {planner.__version__}" in (out / "report.html").read_text("utf-8")
    best = results.suggested_designs.iloc[0]
    assert money(best.worth_up_to, "") in " ".join(story(results)["where_to_look"].lead)


def test_where_reserves_do_nothing_no_finding_is_about_them(without_simulation):
    tables = times(small(), "designs", "investment", 0.01)
    tables["products"] = [row | {"backorder_cost": 40} for row in tables["products"]]
    report = compose(solved(tables), {})
    sections = [*report.sections, *report.appendix]
    assert {"allocation_price", "three_costs"}.isdisjoint(section.id for section in sections)
    for chart in (section.chart for section in sections if isinstance(section.chart, Bars)):
        assert len({value for series in chart.series for value in series.values}) > 1


def test_a_verdict_is_said_to_change_only_for_a_design_that_one_plan_does_not_fund(without_simulation, without_risks):
    kinds = set()
    for seed in range(8):
        results = solved(flexible(seed))
        if len(flips := results.verdict_flips):
            overturned = flips.design[flips.chosen_under_ml != flips.chosen_under_fcfs]
            said = story(results)["allocation_price"].lead[0].partition("The verdict changes for")[2]
            assert set(re.findall(r"D\d", said)) == set(overturned)
            kinds.add(len(overturned) == len(flips))
    assert kinds == {True, False}


def test_when_nothing_pays_the_advice_gives_the_price_at_which_something_would():
    tables = times(small(), "designs", "investment", 50) | {"budgets": []}
    (advice,) = [step for step in story(solved(tables))["next_steps"].lead if "Look again" in step]
    design, price = re.search(r"“(\w+)” if its price falls below €([\d,]+)", advice).groups()
    for share, is_funded in ((0.99, True), (1.01, False)):
        study = planner.Study(**tables).with_changes(
            f"designs[{design}].investment={share * int(price.replace(',', ''))}"
        )
        assert bool(len(planner.solve(study, quick=True).plan)) == is_funded


def test_reserves_that_come_second_are_set_against_the_winner(without_simulation, without_risks):
    tables = warehouses(0)
    products = [row | {"customer": who, "backorder_cost": cost} for row in tables["products"] for who, cost in CLASSES]
    designs = rows("design pool_by investment", ("Central", "product", 1))
    results = solved(tables | {"products": products, "designs": designs, "members": [], "budgets": []})
    second, first = results.alternatives.nlargest(2, "npv").npv[::-1]
    assert f"Reserves alone would be worth {money(first - second, '')} less" in " ".join(story(results)["choices"].lead)


def test_the_heading_counts_the_dots_and_names_products_with_no_demand():
    tables = warehouses(0, products=7)
    for row in tables["products"][-3:]:
        row |= {"demand": 0, "demand_sd": 0}
    section = story(solved(tables | {"designs": [tables["designs"][0] | {"investment": 0}], "members": []}, quick=True))
    heading, dots = section["product_map"].heading, section["product_map"].chart
    assert heading.endswith("1 has no demand")
    assert sorted(map(int, re.findall(r"\d+", heading)[1:-1])) == sorted(len(series.x) for series in dots.series)


def test_no_claim_that_the_plan_holds_where_only_its_designs_do(without_simulation):
    tables = warehouses(0, products=24) | {
        "designs": rows("design pool_by investment extra_unit_cost", ("Hub", "product", 0, 2))
    }
    tables["members"] = []
    results, dearer = solved(tables), solved(times(tables, "products", "backorder_cost", 100), quick=True)
    assert results.product_results.outcome.value_counts().ne(dearer.product_results.outcome.value_counts()).any()
    said = " ".join(note for section in story(results).values() for note in section.notes)
    assert "rise 100-fold without changing which designs to fund" in said
