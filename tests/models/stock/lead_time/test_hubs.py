"""Hubs that refill sites, against known simulations and a simulator that shares nothing with the model."""

from dataclasses import replace

import numpy as np
import pytest

from planner_models.deadline import NO_DEADLINE
from planner_models.stock.lead_time import day_by_day
from tests.studies import decided, rows
from worlds import warehouse

# Daily means and sds, L, R, the transfer's days and review, b, the levels, and the cost on two million simulated days.
KNOWN = [
    ([25] * 4, [20] * 4, 42, 7, 2, 1, 19, 4737.6, [200] * 4, 822.4),
    ([25] * 4, [20] * 4, 42, 7, 2, 7, 19, 4255.9, [335.8] * 4, 881.9),
    ([60, 30, 10], [25, 40, 45], 70, 14, 3, 1, 49, 8326.6, [716.9, 482.5, 411.4], 2328.1),
    ([80, 20], [30, 15], 21, 1, 1, 1, 9, 2200.0, [333.1, 93.1], 318.9),
    ([40, 30, 20, 10, 5], [90, 80, 60, 40, 30], 84, 28, 4, 7, 19, 11038.4, [1186.9, 958.8, 673.3, 395, 253], 4877.8),
]


def hub(means, sds, lead_time, review, transfer_days, transfer_review, backorder_cost):
    terms = {"serves": "sites", "transfer_days": transfer_days, "transfer_review_days": transfer_review}
    recommendation = decided(
        {
            "settings": {"period": "day"},
            "lines": rows("line lead_time_days review_days", ("L", lead_time, review)),
            "products": rows(
                "product location demand demand_sd holding_cost backorder_cost",
                *(("P", f"S{n}", *each, 1, backorder_cost) for n, each in enumerate(zip(means, sds, strict=True))),
            ),
            "designs": [{"design": "Hub", "investment": 0, "pool_by": "product"} | terms],
            "rules": rows("rule design", ("must", "Hub")),
        }
    )
    return recommendation.costed.network.model, recommendation.costed.operated(recommendation.chosen)


@pytest.mark.parametrize("case", KNOWN)
def test_the_simulator_and_the_formula_give_the_known_costs(case):
    *terms, hub_level, site_levels, cost = case
    model, operated = hub(*terms)
    on_the_road = sum(terms[0]) * terms[4]
    given = replace(operated.operation, base_stock=np.array([hub_level]), site_base_stock=np.array(site_levels, float))
    runs = [model.simulate(operated.stocks, given, NO_DEADLINE, seed)[0].cost for seed in range(3)]
    assert np.mean(runs) - on_the_road == pytest.approx(cost, rel=0.02)
    assert operated.operation.cost[0] - on_the_road == pytest.approx(cost, rel=0.06)


def test_a_day_more_or_less_of_lead_time_moves_a_weekly_hub_smoothly():
    costs = [hub([25] * 3, [20] * 3, days, 7, 2, 7, 19)[1].operation.cost[0] for days in (41.99, 42, 42.01)]
    assert costs == pytest.approx([costs[1]] * 3, rel=0.003)


@pytest.mark.parametrize("seed", range(8))
def test_the_loop_over_days_equals_the_plain_simulator(seed):
    """A hub and two sites with two classes each. The plain one reviews on day 0, so it is given a blank day first."""
    random = np.random.default_rng(seed)
    review, transfer_review, lead_time, transfer_days = (7, 1)[seed % 2], (1, 7)[seed % 4 == 0], 9, seed % 3
    quantity, lost_share = 30.0 * (seed % 3 == 1), random.choice([0, 0.4, 1], (2, 2)) * (seed > 1)
    base_stock, reserve = np.array([70.0, 25, 40]), np.array([[0.0, 0, 0], [0, 4, 7]])
    demand = random.poisson(0.8, (700, 2, 2)) * random.integers(1, 5, (700, 2, 2)).astype(float)
    ours = day_by_day.run(
        day_by_day.Rules(
            review=np.array([review]),
            quantity=np.array([quantity]),
            hub_level=base_stock[:1],
            source=np.array([0, 0]),
            base_stock=base_stock[1:],
            is_rationed=np.array([True, True]),
            transfer_days=np.full(2, float(transfer_days)),
            transfer_review=np.full(2, transfer_review),
            level=reserve[:, 1:],
            lost_share=lost_share,
        ),
        day_by_day.Days(
            demand=demand,
            reach=np.maximum(np.arange(700.0) - lead_time, 0)[:, None],
            outlet_shift=np.zeros((701, 1)),
            hub_shift=np.zeros((701, 1)),
        ),
    )
    quantities = np.array([quantity, 0, 0])
    rules = warehouse.Rules(
        refill_level=base_stock,
        reorder_point=base_stock - np.maximum(quantities, 1e-5),
        order_quantity=quantities,
        review_days=np.array([review, transfer_review, transfer_review]),
        lead_time_days=np.array([lead_time, transfer_days, transfer_days]),
        line=np.zeros(3, int),
        rationing_level=reserve,
        row_stock=np.array([1, 2, 1, 2]),
        row_class=np.array([0, 0, 1, 1]),
        capacity=np.array([np.inf]),
        lost_share=lost_share.ravel(),
        hub=np.array([-1, 0, 0]),
    )
    plain = warehouse.run(rules, np.vstack([np.zeros(4), demand.reshape(700, 4)]))
    np.testing.assert_allclose(np.hstack([ours.upstream, ours.on_hand]), plain.on_hand[1:], atol=1e-3)
    np.testing.assert_allclose(ours.unmet.reshape(700, 4), plain.unmet[1:], atol=1e-3)
    assert ours.unmet.sum() > 0


def test_a_low_target_holds_where_the_hub_orders_in_large_quantities():
    products = rows("product location demand demand_sd", *(("P", site, 5, 3) for site in "NSW"))
    recommendation = decided(
        {
            "settings": {"period": "day", "objective": "service"},
            "lines": rows("line lead_time_days review_days", ("L", 28, 7)),
            "products": [row | {"holding_cost": 1, "fill_rate_target": 0.8, "order_quantity": 600} for row in products],
            "designs": rows("design investment pool_by serves transfer_days", ("Hub", 0, "product", "sites", 2)),
        }
    )
    operated = recommendation.costed.operated(recommendation.chosen)
    seen = recommendation.costed.network.model.simulate(operated.stocks, operated.operation, NO_DEADLINE)[0]
    assert seen.fill_rate == pytest.approx(operated.operation.fill_rate, abs=0.025)
