"""Customers who leave, against a published table and a simulator that shares nothing with the model."""

import numpy as np
import pytest

import planner
from tests.histories import lumpy, with_history
from tests.long_runs import long_run
from tests.studies import faults, rows, solved, story

# Zipkin (2008), Operations Research 56(5), Tables 3 and 4: the best base stock's cost, for lead times of 1 to 4.
ZIPKIN = {
    4: (4.16, 4.64, 4.98, 5.20),
    9: (5.55, 6.32, 6.86, 7.27),
    19: (6.73, 7.84, 8.60, 9.23),
    39: (7.86, 9.19, 10.22, 11.06),
}


def simulated(levels, demand, lost_share, lead_time, review=1, quantity=0):
    """Mean stock, waiting units and lost units. The classes are most urgent first."""
    terms = levels[-1], levels[-1] - (quantity or 1e-3), quantity, review, lead_time
    on_hand, waiting, unmet = long_run(terms, levels[:-1], np.arange(demand.shape[1]), demand, lost_share)
    return on_hand, waiting, lost_share * unmet


def test_costs_are_within_four_percent_of_zipkins_on_average():
    errors = [
        planner.allocate(holding=1, demand=[5], lead_time=lead_time, lost_share=[1], lost_sale_cost=[price]).cost / cost
        for price, costs in ZIPKIN.items()
        for lead_time, cost in enumerate(costs, 1)
    ]
    assert np.abs(np.array(errors) - 1).mean() < 0.04


def test_with_no_lead_time_it_is_a_newsvendor():
    plan = planner.allocate(holding=1, demand=[5], lead_time=0, lost_share=[1], lost_sale_cost=[9])
    units = np.arange(60)
    chance = np.exp(-5) * np.cumprod(np.append(1, 5 / units[1:]))
    costs = [chance @ np.maximum(level - units, 9 * (units - level)) for level in range(20)]
    assert (plan.levels[-1], plan.cost) == (np.argmin(costs), pytest.approx(min(costs)))


@pytest.mark.parametrize("aim", [{"backorder": [40, 4]}, {"targets": [0.99, 0.9]}])
@pytest.mark.parametrize("terms", [{}, {"demand_sd": [9, 20], "review": 7}, {"order_quantity": 400}])
def test_nothing_jumps_as_the_first_customer_leaves(aim, terms):
    stock = {"holding": 1, "demand": [6, 14], "lead_time": 21, **aim, **terms}
    waiting = planner.allocate(**stock)
    assert planner.allocate(**stock, lost_share=[0, 0], lost_sale_cost=[50, 50]) == waiting
    assert planner.allocate(**stock, lost_share=[1e-4, 1e-4], lost_sale_cost=[50, 50]).cost == pytest.approx(
        waiting.cost, rel=0.005
    )


@pytest.mark.parametrize(
    ("lost_share", "terms"), [([1, 1], {"review": 7}), ([0, 1], {}), ([0.5, 0.5], {"order_quantity": 300})]
)
def test_the_rule_costs_what_is_quoted_and_beats_first_come_first_served(lost_share, terms):
    price, backorder = np.array([900, 70]), np.array([90, 8])
    plan = planner.allocate(
        None,
        1,
        [6, 14],
        backorder,
        demand_sd=[9, 14],
        lead_time=20,
        lost_share=lost_share,
        lost_sale_cost=price,
        **terms,
    )
    demand = np.random.default_rng(0).gamma([4 / 9, 1], [13.5, 14], (15_000, 2))

    def cost(levels):
        on_hand, waiting, lost = simulated(
            levels, demand, lost_share, 20, terms.get("review", 1), terms.get("order_quantity", 0)
        )
        return on_hand + backorder @ waiting + price @ lost

    assert plan.cost == pytest.approx(cost(plan.levels), rel=0.08)
    assert plan.levels[1] > 0 and cost(plan.levels) < cost([0, 0, plan.fcfs.base_stock])


def test_under_a_target_leaving_lowers_the_stock_and_the_target_still_holds():
    stock = {"holding": 1, "demand": [20], "demand_sd": [10], "lead_time": 30, "targets": [0.95]}
    leaving = planner.allocate(**stock, lost_share=[1])
    _, _, lost = simulated(leaving.levels, np.random.default_rng(0).gamma(4, 5, (30_000, 1)), [1], 30)
    assert leaving.on_hand < 0.8 * planner.allocate(**stock).on_hand
    assert leaving.lost_sales == pytest.approx([1]) and lost == pytest.approx([1], abs=0.2)


def test_a_stock_whose_customers_leave_can_still_reach_its_reorder_point():
    stock = {"holding": 1, "demand": [10], "lead_time": 2, "targets": [0.8], "order_quantity": 500}
    assert planner.allocate(**stock).whole_rule.reorder_point < 0
    assert planner.allocate(**stock, lost_share=[1]).whole_rule.reorder_point >= 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"lead_time": 2, "lost_share": [0.5], "lost_sale_cost": [3]}, "--backorder"),
        ({"lead_time": 2, "lost_share": [1]}, "--lost-sale-cost"),
        ({"lead_time": 2, "backorder": [9], "lost_sale_cost": [3]}, "nobody leaves"),
        ({"lead_time": 2, "lost_share": [1, 1], "lost_sale_cost": [3, 3]}, "one value for each class"),
        ({"capacity": 9, "backorder": [9], "lost_share": [1], "lost_sale_cost": [3]}, "Add --lead-time"),
    ],
)
def test_allocate_says_what_is_missing(arguments, words):
    with pytest.raises(planner.InputError, match=words):
        planner.allocate(holding=1, demand=[5], **arguments)


def shops(**changes):
    return {
        "settings": {"period": "week", "holding_rate": 0.26, "currency": "EUR"},
        "lines": rows("line lead_time_days review_days", ("Importer", 40, 7)),
        "products": [
            {"product": "Saw", "location": site, "customer": who, "demand": 30, "demand_sd": 25, "unit_value": 200}
            for site in "NSW"
            for who in ("Trade", "Walk-in")
        ],
        "customers": rows(
            "customer lost_share margin backorder_multiple", ("Trade", 0.5, 0.6, 30), ("Walk-in", 1, 0.1, None)
        ),
        "designs": rows("design pool_by investment", ("Depot", "product", 1000)),
    } | changes


def test_lost_margin_is_cash_and_follows_from_the_units_lost():
    results = solved(shops(), quick=True)
    summary, service = results.summary, results.service.set_index("customer")
    fewer = service.units_lost_before - service.units_lost_after
    assert summary["lost_sales_saving"] == pytest.approx(120 * fewer["Trade"] + 20 * fewer["Walk-in"])
    assert service.units_lost_after["Trade"] == pytest.approx(service.units_late_after["Trade"] / 2)
    cash = summary["holding_saving"] + summary["lost_sales_saving"]
    assert summary["annual_saving"] == pytest.approx(cash + summary["waiting_saving"])
    assert summary["npv_without_waiting"] == pytest.approx(cash * sum(1.1**-n for n in range(1, 6)) - 1000)
    told = story(results)
    assert "Saving a year in lost sales (cash)" in [row[0] for row in told["finance"].tables[0].rows]
    assert "none is lost" not in " ".join(told["method"].lead) and "may leave" in told["method"].heading


@pytest.mark.usefixtures("without_risks")
def test_a_delay_beyond_a_promise_loses_those_who_will_not_wait():
    study = planner.Study(**shops()).with_changes("designs.delay_days=1", "customers.promised_days=1")
    kept, broken = (
        planner.solve(
            study.with_changes("rules[Depot].must=yes", f"customers[Walk-in].promised_days={days}"), quick=True
        ).summary
        for days in (1, 0)
    )
    assert kept["lost_sales_saving"] - broken["lost_sales_saving"] == pytest.approx(52 * 90 * 20)
    assert planner.solve(study).break_even.delay_days[0] == 1
    assert any(
        "has no promise" in each
        for each in planner.Study(**shops(designs=[shops()["designs"][0] | {"delay_days": 1}])).warnings
    )


def test_a_change_to_the_unit_value_reaches_the_margin():
    changed = planner.Study(**shops()).with_changes("products.unit_value*2")
    assert {row.lost_sale_cost for row in changed.data.products} == {240, 40}


def test_what_a_share_needs_is_asked_for_in_a_cell_and_after_a_change():
    assert "no stated cost" in faults(shops(customers=rows("customer lost_share", ("Trade", 1), ("Walk-in", 1))))[0]
    with pytest.raises(planner.InputError, match="needs a backorder_cost"):
        planner.Study(**shops()).with_changes("customers[Walk-in].lost_share=0.9")


@pytest.mark.parametrize("model", [None, "queue"])
def test_the_queue_model_refuses_customers_who_leave(model):
    tables = shops(lines=rows("line capacity", ("Plant", 300)))
    tables["settings"]["model"] = model
    assert "Set model to lead time" in faults(tables)[0]


def test_an_older_studys_own_margin_column_is_left_alone():
    customers = rows("customer backorder_multiple margin", ("Trade", 30, "high"), ("Walk-in", 5, 35))
    assert any('"margin"' in each for each in planner.Study(**shops(customers=customers)).warnings)


def test_the_back_test_loses_what_a_plain_loop_loses_and_says_that_a_history_lacks_lost_sales(tmp_path):
    series = lumpy(1)
    tables = with_history(tmp_path, series, designs=rows("design pool_by investment", ("Depot", "product", 0)))
    tables["products"] = [row | {"lost_share": 1, "lost_sale_cost": 60} for row in tables["products"]]
    results = solved(tables)
    days, orders = results.replay_days, sum(series.values())
    for level in range(400):  # one of which the earlier days gave
        on_hand, coming, path, lost = level, [0.0] * 10, [], []
        for units in orders:
            on_hand += coming.pop(0)
            coming.append(min(units, on_hand))
            on_hand -= coming[-1]
            path.append(on_hand)
            lost.append(units - coming[-1])
        if np.allclose(path[267:], days.on_hand_pooled):
            break
    assert np.allclose(path[267:], days.on_hand_pooled) and sum(lost[267:]) > 0
    assert results.replay.fill_rate_pooled[0] == pytest.approx(1 - sum(lost[267:]) / orders[267:].sum())
    assert any("missing from the order history" in each for each in story(results)["decision"].lead)


@pytest.mark.parametrize(
    ("lost_share", "terms"), [([0, 1], {"lead_time": 90}), ([1, 1], {"lead_time": 28, "order_quantity": 300})]
)
def test_a_tiny_margin_gives_a_rule_whose_cost_errs_on_the_safe_side(lost_share, terms):
    price = np.array([3, 1])
    plan = planner.allocate(
        None, 0.1, [7.5, 7.5], [3, 0], demand_sd=[4.74] * 2, lost_share=lost_share, lost_sale_cost=price, **terms
    )
    demand = np.random.default_rng(0).gamma(2.5, 3, (20_000, 2))
    on_hand, waiting, lost = simulated(
        plan.levels, demand, lost_share, terms["lead_time"], 1, terms.get("order_quantity", 0)
    )
    assert 0.95 < plan.cost / (0.1 * on_hand + 3 * waiting[0] + price @ lost) < 1.3


def test_nothing_is_held_where_every_sale_costs_less_to_lose():
    plan = planner.allocate(
        holding=0.1, demand=[15], lead_time=28, order_quantity=300, lost_share=[1], lost_sale_cost=[0.3]
    )
    assert (plan.levels, plan.cost) == ([0, 0], pytest.approx(4.5))


def test_sales_that_a_delay_loses_count_as_not_met():
    changes = "designs.delay_days=1", "customers[Walk-in].promised_days=0", "rules[Depot].must=yes"
    results = planner.solve(planner.Study(**shops()).with_changes(*changes), quick=True)
    assert results.service.set_index("customer").fill_rate_after["Walk-in"] == pytest.approx(0)
    assert "Service falls for “Walk-in”" in " ".join(story(results)["decision"].lead)
