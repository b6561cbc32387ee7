"""The table that is handed over, and the rule that it states, against a warehouse that follows it day by day."""

import numpy as np
import pandas as pd
import pytest

import planner
from tests.long_runs import long_run
from tests.studies import EXAMPLES, rows, small, solved, story, warehouses

pytestmark = pytest.mark.usefixtures("without_risks")

DAYS = 60_000


@pytest.mark.parametrize("example", ["distributor", "manufacturer", "two-plants", "retailer"])
def test_there_is_one_row_for_each_stock_and_their_values_add_up_to_the_plans(example):
    results = planner.solve(planner.read_study(EXAMPLES / example), quick=True)
    levels = results.stock_levels
    assert sorted(levels.stock[levels.serves == "customers"]) == sorted(set(results.policy.stock))
    assert not levels.duplicated(["item", "location"]).any()
    assert levels.stock_value.sum() == pytest.approx(results.summary["stock_value_after_plan"])
    assert (levels[["refill_level", "reorder_point", "reserve"]] % 1 == 0).all(axis=None)


def test_a_pool_is_at_its_designs_location_and_names_its_lines():
    tables = warehouses(0) | {"members": None, "budgets": None}
    tables["designs"] = rows("design pool_by investment location", ("New depot", "product", 0, "Kassel"))
    results = solved(tables, quick=True)
    for level in results.stock_levels.itertuples():
        lines = {row["line"] for row in tables["products"] if row["product"] == level.item}
        assert (level.location, level.design, set(level.supplied_by.split("; "))) == ("Kassel", "New depot", lines)


def test_in_the_queue_model_a_lot_is_ordered_for_each_one_sold():
    levels = solved(small(), quick=True).stock_levels
    assert (levels.refill_level - levels.reorder_point == 20).all() and levels.review_days.isna().all()


def test_a_tiny_site_lends_its_pool_neither_a_shorter_review_nor_a_longer_one():
    def pooled(main_review, shop_review):
        lines = rows("line lead_time_days review_days", ("Sea", 40, main_review), ("Local", 2, shop_review))
        products = rows(
            "product location line demand demand_sd holding_cost fill_rate_target",
            *[("P", "Main", "Sea", 36_500, 2000, 10, 0.95), ("P", "Shop", "Local", 1, None, 10, 0.95)],
        )
        return solved({"settings": {"objective": "service"}, "lines": lines, "products": products}, quick=True)

    for reviews in ((30, 1), (7, 60)):
        results = pooled(*reviews)
        assert results.stock_levels.review_days.tolist() == [reviews[0]]
        assert results.summary["annual_saving"] == pytest.approx(10, abs=10)


def followed(results, draw):
    """The one pool's yearly units on hand, and each row's waiting units and fill rate, under the published rule."""
    (level,), policy = results.stock_levels.itertuples(), results.policy
    amounts = level.refill_level, level.reorder_point, level.order_quantity or 0
    terms = *amounts, int(level.review_days), int(level.lead_time_days)
    reserves = policy.groupby("priority_class").rationing_level.first().to_numpy()
    demand = draw(np.random.default_rng(0), policy.demand.to_numpy() / 365)
    on_hand, waiting, unmet = long_run(terms, reserves, policy.priority_class.to_numpy() - 1, demand)
    return on_hand, waiting, 1 - unmet / demand.mean(axis=0)


def pooled_pumps(products, line, **settings):
    return solved(
        {
            "settings": settings,
            "lines": [{"line": "Supplier"} | line],
            "products": [{"product": "Pump", "location": site} | row for site in "AB" for row in products],
            "designs": rows("design pool_by investment", ("Hub", "product", 0)),
            "rules": rows("rule design", ("must", "Hub")),
        },
        quick=True,
    )


@pytest.mark.parametrize("scale", [1, 6])
def test_a_slow_movers_whole_rule_meets_both_targets_at_the_cost_quoted(scale):
    products = rows(
        "customer demand holding_cost fill_rate_target",
        ("Contract", 2 * scale, 1000, 0.95),
        ("Trade", 4 * scale, 1000, 0.7),
    )
    results = pooled_pumps(products, {"lead_time_days": 7, "lead_time_sd_days": 0.1}, objective="service")
    on_hand, _, fill_rates = followed(results, lambda random, mean: random.poisson(mean, (DAYS, 4)).astype(float))
    assert 1000 * on_hand == pytest.approx(results.ranking.ml_cost[0], rel=0.02)
    by_customer = pd.Series(fill_rates).groupby(results.policy.customer).mean()
    assert by_customer["Contract"] > 0.945 and by_customer["Trade"] > 0.7


def test_the_rule_with_its_order_quantity_costs_what_is_quoted():
    products = rows("demand demand_sd holding_cost backorder_cost order_quantity", (1000, 60, 100, 2000, 200))
    results = pooled_pumps(products, {"lead_time_days": 14})
    on_hand, waiting, _ = followed(results, lambda random, mean: random.gamma(mean / 3.6, 3.6, (DAYS, 2)))
    assert 100 * on_hand + 2000 * waiting.sum() == pytest.approx(results.ranking.ml_cost[0], rel=0.02)
    (point,) = results.stock_levels.reorder_point
    assert point == pytest.approx(78, abs=2)
    assert story(results)["rules"].tables[0].rows[0][2].startswith(f"Order 200 at a time, at {point:.0f} or less.")


@pytest.mark.parametrize("lead_time_sd", [0, 0.1])
def test_a_slightly_varying_lead_time_leaves_a_slow_mover_as_it_is(lead_time_sd):
    products = rows("demand holding_cost fill_rate_target current_base_stock", (2, 1000, 0.9, 1))
    results = pooled_pumps(products, {"lead_time_days": 14, "lead_time_sd_days": lead_time_sd}, objective="service")
    assert results.summary["annual_saving"] == pytest.approx(6, abs=0.5)
    assert results.baseline.current_fill_rate.tolist() == pytest.approx([0.923] * 2, abs=0.001)
