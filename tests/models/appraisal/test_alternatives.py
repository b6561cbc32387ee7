"""Whole choices, against every plan that brute force can list."""

import re

import pytest

from planner_models.appraisal.alternatives import Choice, alternatives
from planner_models.deadline import NO_DEADLINE
from tests.oracles import every_plan, limits_of, separate_cost, within
from tests.studies import decided, rows, solved, story, warehouses

pytestmark = pytest.mark.usefixtures("without_risks")


def designs_of(plan):
    return frozenset(name.split(" at ")[-1] for name, _ in plan)


@pytest.mark.parametrize("seed", range(12))
def test_each_choice_is_a_real_plan_and_the_best_without_each_funded_design_is_among_them(seed):
    tables = warehouses(seed, products=2)
    plans = every_plan(tables)
    allowed = within(plans, limits_of(tables))
    found = [row for row in alternatives(decided(tables), NO_DEADLINE) if row.choice in (Choice.RESET, Choice.DESIGNS)]
    for row in filter(lambda row: row.designs, found):
        alike = [plan for plan, totals in plans.items() if totals[0] == pytest.approx(row.npv, rel=1e-6, abs=1e-3)]
        assert frozenset(row.designs) in map(designs_of, alike)
        assert bool(row.overspends) == (row.investment > limits_of(tables)[0])
        assert row.total_cost == pytest.approx(separate_cost(tables) - row.annual_saving, rel=1e-6)
    [winner] = (row for row in found if row.recommended)
    assert winner.npv == pytest.approx(max(allowed.values()))
    assert len({frozenset(row.designs) for row in found}) == len(found)
    for design in winner.designs:
        if without := [npv for plan, npv in allowed.items() if design not in designs_of(plan)]:
            assert pytest.approx(max(without), abs=1e-3) in [row.npv for row in found if design not in row.designs]


def two_hubs(investment):
    sites = {"North": "AB", "South": "CD"}
    return {
        "settings": {"period": "week", "model": "lead time"},
        "lines": rows("line lead_time_days", ("Far", 35)),
        "products": [
            {"product": "P", "location": site, "customer": customer, "demand": 20, "demand_sd": 25, "unit_value": 90}
            | {"holding_cost": 1, "backorder_cost": cost, "current_base_stock": 600}
            for site in "ABCD"
            for customer, cost in (("Urgent", 90), ("Patient", 3))
        ],
        "designs": rows("design investment", ("Central", 1000), *((hub, investment) for hub in sites)),
        "members": [
            {"design": "Central", "product": "P"},
            *({"design": hub, "location": site} for hub, own in sites.items() for site in own),
        ],
    }


@pytest.mark.parametrize("investment", [10, 10**6])
def test_two_regional_hubs_are_tried_together_whether_or_not_they_pay(investment, without_simulation):
    tables = two_hubs(investment)
    both = next(row for row in solved(tables).rows.alternatives if set(row.designs) == {"North", "South"})
    forced = solved(tables | {"rules": rows("rule design", ("must", "North"), ("must", "South"))}, quick=True)
    assert (both.npv, both.stock_value) == pytest.approx(
        (forced.summary["npv"], forced.summary["stock_value_after_plan"])
    )
    assert both.fill_rate == pytest.approx(forced.service.fill_rate_after.mean())


def test_the_choices_with_no_design_and_the_network_agree_with_the_summary(without_simulation):
    results = solved(two_hubs(10))
    summary, (today, reset, reserves, plan, *_) = results.summary, results.rows.alternatives
    assert (today.total_cost, reset.total_cost) == pytest.approx((summary["current_cost"], summary["dedicated_cost"]))
    assert reserves.annual_saving == pytest.approx(summary["reserves_alone_saving"])
    assert today.fill_rate == pytest.approx(results.service.fill_rate_before.mean())
    values = results.flows.groupby("when").stock_value.sum()
    assert (values["before"], values["after"]) == pytest.approx((today.stock_value, plan.stock_value))
    assert plan.on_hand == pytest.approx(results.stock_levels.on_hand.sum())


@pytest.mark.parametrize(
    ("south_costs", "heading"),
    [(10, "“North” and “South” together beat “(North|South)” alone by"), (10**6, "“North” beats resetting levels")],
)
def test_the_heading_tells_two_hubs_from_one(south_costs, heading, without_simulation):
    tables = two_hubs(10) | {"rules": rows("rule design", ("never", "Central"))}
    tables["designs"][2]["investment"] = south_costs
    assert re.match(heading, story(solved(tables))["choices"].heading)
