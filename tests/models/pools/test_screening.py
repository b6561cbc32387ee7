from itertools import combinations

import pytest

import planner
from tests.oracles import every_plan
from tests.studies import rows, small, solved, story, warehouses


def without_designs(seed):
    return warehouses(seed, products=5) | dict.fromkeys(["designs", "members", "rules", "budgets"])


@pytest.mark.parametrize("seed", range(4))
def test_the_headline_is_the_best_set_of_free_pools_that_do_not_overlap(seed):
    tables = without_designs(seed)
    pairs = [*combinations("NSW", 2), "NSW"]
    best = 0
    for product in dict.fromkeys(row["product"] for row in tables["products"]):
        designs = [{"design": "".join(sites), "investment": 0} for sites in pairs]
        members = [{"design": "".join(sites), "product": product, "location": at} for sites in pairs for at in sites]
        best += max(totals[0] for totals in every_plan(tables | {"designs": designs, "members": members}).values())
    results = solved(tables, quick=True)
    assert results.summary["npv"] == pytest.approx(best)
    sections = story(results)
    assert "This is a screening" in sections["screening"].lead[0] and "The plan" not in sections


def test_a_stock_with_unlike_customers_is_screened_for_reserves():
    products = rows(
        "product customer demand holding_cost backorder_cost",
        *[("A", "Key", 100, 3, 200), ("A", "Web", 200, 3, 5), ("B", "Key", 50, 3, 9), ("B", "Web", 50, 3, 9)],
    )
    results = solved(small(products=products, designs=None, members=None), quick=True)
    assert results.plan["product"].tolist() == ["A"] and results.suggested_designs.pool_by.tolist() == ["stock"]
    assert results.summary["annual_saving"] == pytest.approx(results.summary["reserves_alone_saving"])


def at_sites(*lead_times, **more):
    products = [
        {"product": "P", "location": f"S{n}", "demand": 1000, "demand_sd": 400, "lead_time_days": days}
        | {"holding_cost": 100, "backorder_cost": 2000}
        for n, days in enumerate(lead_times)
    ]
    return {"lines": [{"line": "L"}], "products": products} | more


@pytest.mark.parametrize("near", [2, 9])
def test_near_sites_are_pooled_without_a_large_far_one(near):
    tables = at_sites(*[5] * near, 60)
    tables["products"][-1] |= {"demand": 200_000, "demand_sd": 200}
    results = solved(tables, quick=True)
    assert results.plan.location.tolist() == [f"S{n}" for n in range(near)]
    assert results.summary["npv"] == pytest.approx(solved(at_sites(*[5] * near), quick=True).summary["npv"])


def test_without_reserves_a_site_with_a_high_target_is_left_out():
    tables = at_sites(21, 21, 21, settings={"objective": "service", "allocation": "FCFS"})
    for row, target in zip(tables["products"], (0.85, 0.85, 0.995), strict=True):
        row |= {"fill_rate_target": target} | ({"demand": 50, "demand_sd": 10} if target > 0.9 else {})
    assert solved(tables, quick=True).plan.location.tolist() == ["S0", "S1"]


def test_a_product_may_have_two_pools():
    tables = at_sites(2, 2, 120, 120)
    for row in tables["products"][2:]:
        row |= {"demand": 50_000, "demand_sd": 100}
    pools = solved(tables, quick=True).plan.groupby("design").location.agg(list)
    assert sorted(pools) == [["S0", "S1"], ["S2", "S3"]]


def test_in_the_queue_model_no_pool_spans_two_lines():
    products = rows(
        "product location family line demand holding_cost backorder_cost",
        *[("A", site, "F", line, 20, 1, 20) for site, line in (("N", "L1"), ("S", "L1"), ("W", "L2"))],
        ("B", "N", "F", "L2", 20, 1, 20),
    )
    results = solved({"lines": rows("line capacity", ("L1", 50), ("L2", 50)), "products": products}, quick=True)
    assert results.ranking.line.tolist() == ["L1"] and results.plan.location.tolist() == ["N", "S"]


def family(dear_value, sites):
    products = [
        {"product": product, "location": site, "family": "Drives", "demand": 900, "demand_sd": 200, "unit_value": value}
        | {"fill_rate_target": 0.95}
        for product, value in (("Motor", dear_value), ("Brush", 100), ("Rotor", 100))
        for site in sites
    ]
    settings = {"objective": "service", "holding_rate": 0.25}
    return {"settings": settings, "lines": rows("line lead_time_days", ("L", 30)), "products": products}


def test_a_common_item_is_listed_below_what_needs_no_change_though_it_saves_more():
    results = solved(family(110, "NS"), quick=True)
    *unchanged, idea, _the_hub = results.ranking.itertuples()
    assert not idea.chosen and idea.annual_saving > results.summary["annual_saving"]
    assert results.summary["annual_saving"] == pytest.approx(sum(row.annual_saving for row in unchanged))
    assert story(results)["common_items"].tables[0].rows[0][0] == idea.design


def test_a_common_item_is_as_dear_as_its_dearest_member():
    tables = family(120, "N")
    screening = solved(tables, quick=True)
    designs = screening.suggested_designs.assign(investment=0)
    typed = solved(tables | {"designs": designs, "members": screening.suggested_members}, quick=True)
    assert designs.holding_cost.tolist() == [30] and typed.summary["npv"] == pytest.approx(screening.summary["npv"])
    (pool,) = screening.stock_levels.itertuples()
    assert pool.stock_value == pytest.approx(120 * pool.on_hand)
    assert story(screening)["screening"].heading.startswith("Only changing products")
    assert solved(family(8000, "N"), quick=True).summary["annual_saving"] == 0


@pytest.mark.parametrize(
    ("value", "holding_cost", "warns"), [(8000, None, True), (8000, 2000, False), (150, None, False)]
)
def test_a_typed_design_warns_where_values_differ_widely(value, holding_cost, warns):
    designs = rows("design pool_by investment holding_cost", ("One", "family", 0, holding_cost))
    warnings = planner.Study(**family(value, "N"), designs=designs).warnings
    assert any("common item's own holding_cost" in warning for warning in warnings) == warns


def test_what_a_pool_is_worth_paying_leaves_an_npv_of_zero_after_tax():
    tables = at_sites(30, 30, settings={"tax_rate": 0.3})
    screening = solved(tables, quick=True)
    most, _for_the_hub = screening.ranking.break_even_investment
    priced = solved(tables | {"designs": rows("design pool_by investment", ("Hub", "product", most))}, quick=True)
    assert priced.ranking.npv[0] == pytest.approx(0, abs=1e-6)
    assert story(screening)["screening"].figures[1].value == f"{float(f'{most:.3g}'):,.0f}"


def test_with_nothing_to_screen_it_says_what_to_fill_in():
    with pytest.raises(planner.InputError, match="Fill in location or family"):
        solved(small(designs=None, members=None))


def test_the_suggested_rows_run_as_a_study_once_priced():
    tables = without_designs(0)
    tables["products"] = [row | {"family": None} for row in tables["products"]]
    screening = solved(tables, quick=True)
    priced = {"designs": screening.suggested_designs.assign(investment=0), "members": screening.suggested_members}
    assert solved(tables | priced, quick=True).summary["npv"] == pytest.approx(screening.summary["npv"])


def test_a_screening_is_written_in_every_format_and_runs_again_as_one(tmp_path):
    results = solved(without_designs(1))
    planner.write_reports(results, tmp_path, "all")
    assert planner.read_study(tmp_path / "results.xlsx").data == results.study
    assert results.runners_up.empty and "investment" not in set(results.sensitivity.input)
