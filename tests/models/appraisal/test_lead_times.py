"""The analyses of a study in the lead-time model."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import planner
from planner_models.appraisal.sensitivity import tornado
from planner_models.deadline import NO_DEADLINE
from planner_models.stock.lead_time import rationing
from tests.oracles import every_plan
from tests.studies import EXAMPLES, decided, plan_of, rows, solved, story, times, warehouses


def test_the_tornado_moves_the_inputs_that_the_study_uses():
    tables = warehouses(3)
    recommendation = decided(tables)
    bars = {bar.input: bar for bar in tornado(recommendation, NO_DEADLINE)}
    assert bars.keys().isdisjoint({"capacity", "lot size", "order quantity", "lead-time variability"})
    edited = {
        "lead time": times(tables, "lines", "lead_time_days", 1.25),
        "demand variability": times(tables, "products", "demand_sd", 1.25),
        "correlation": tables | {"settings": tables["settings"] | {"correlation": 0.5}},
    }
    for name, study in edited.items():
        assert bars[name].npv_high == pytest.approx(every_plan(study)[plan_of(recommendation)][0])
    assert (bars["correlation"].low, bars["correlation"].high) == ("0.1", "0.5")


def two_sites(review=1, **more):
    products = rows(
        "product location customer demand demand_sd holding_cost fill_rate_target",
        *(("A", site, *customer) for site in "NS" for customer in (("Key", 10, 12, 1, 0.99), ("Web", 40, 20, 1, 0.8))),
    )
    return {
        "settings": {"period": "day", "objective": "service", "correlation": 0.25},
        "lines": rows("line lead_time_days review_days", ("Supplier", 9, review)),
        "products": products,
        "designs": rows("design pool_by investment", ("Hub", "product", 0)),
    } | more


@pytest.mark.parametrize(("review", "days"), [(1, 9), (7, 16)])
def test_the_textbook_figure_is_z_sigma_root_t(review, days):
    results = solved(two_sites(review), quick=True)
    (row,), (pool,) = results.ranking.itertuples(), results.pool_results.itertuples()
    one_site = stats.norm.ppf(0.99) * np.sqrt((12**2 + 20**2) * days)
    assert [row.textbook_separate, pool.textbook_pooled] == pytest.approx([2 * one_site, np.sqrt(2.5) * one_site])
    assert row.safety_pooled == pytest.approx(results.policy.base_stock[0] - 100 * (9 + review))
    cuts = [f"{value:.3g}" for value in (2 * one_site - pool.textbook_pooled, row.safety_separate - row.safety_pooled)]
    heading = story(results)["textbook"].heading
    assert heading.endswith(f"cuts safety stock by {cuts[0]} units; in this study, it cuts it by {cuts[1]}")


def test_the_warehouse_gets_the_whole_levels_that_were_costed():
    results = solved(two_sites(), quick=True)
    (_, refill, rule), web = story(results)["rules"].tables[0].rows[0], results.policy.iloc[-1]
    assert refill == web.base_stock and web.base_stock % 1 == web.rationing_level % 1 == 0
    assert rule.startswith(f"Stop serving Web when stock is {web.rationing_level:.0f} or less.")


def test_a_missed_target_is_stated_beside_the_rule_with_a_level_that_meets_it(monkeypatch):
    ml = rationing.Classes.ml

    def too_little_stock(classes, gaps=None):
        found = ml(classes, gaps)
        return replace(found, base_stock=found.base_stock - 60)

    monkeypatch.setattr(rationing.Classes, "ml", too_little_stock)
    results = solved(two_sites())
    monkeypatch.undo()
    web = results.policy.iloc[-1]
    assert web.target_missed and web.simulated_fill_rate < 0.78
    assert 40 < web.top_up < 90
    rule = story(results)["rules"].tables[0].rows[0][2]
    assert f"Web got {web.simulated_fill_rate:.1%}, short of the target of 80.0%" in rule
    assert f"Refill to {np.ceil(web.base_stock + web.top_up):,.0f} to meet it" in rule
    cost = results.summary["top_up_cost"]
    assert cost == web.top_up_cost and 0.5 < cost / (365 * web.top_up) < 1
    assert f"Topping it up would cost {float(f'{cost:.3g}'):,.0f} a year" in " ".join(story(results)["decision"].lead)
    assert any("target was missed in A at Hub" in warning for warning in results.warnings)


def test_every_funded_pool_has_its_fill_rates_checked():
    tables = two_sites()
    tables["products"] = [row | {"product": f"P{n}"} for n in range(12) for row in tables["products"]]
    results = solved(tables)
    assert len(results.simulation) == 10
    assert results.policy.simulated_fill_rate.tolist() == pytest.approx(results.policy.fill_rate.tolist(), abs=0.03)
    assert results.scheduling.empty and results.backorder_range.empty


def test_todays_levels_are_costed_at_each_location():
    tables = two_sites()
    tables["products"] = [row | {"current_base_stock": 560} for row in tables["products"][1::2]]
    row = solved(tables, quick=True).baseline.iloc[0]
    shortfall = stats.gamma(400**2 / 4000, scale=10)
    assert (row.location, row.current_on_hand) == ("N", pytest.approx(shortfall.expect(lambda n: 560 - n, ub=560)))


def test_an_example_runs_in_full_and_names_its_model():
    results = planner.solve(planner.read_study(EXAMPLES / "two-plants"))
    assert (results.summary["status"], results.summary["model"]) == ("optimal", "lead time")
    assert 0 < results.pool_results.chosen.sum() < len(results.pool_results)
    assert "differs" not in set(results.simulation.verdict)
    method = story(results)["method"]
    assert "lead-time model" in method.heading and "lot at a time" not in method.lead[0]
