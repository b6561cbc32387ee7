"""Locations, and designs that pay once for many pools, against brute force in both models."""

import re

import numpy as np
import pytest

import planner
from planner_models.appraisal.frontier import frontier
from planner_models.appraisal.runners_up import runners_up
from planner_models.appraisal.scenarios import regrets, solve_scenario
from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.portfolio.candidates import cost_study
from planner_models.portfolio.recommendation import recommend
from tests.claims import AMOUNT, says
from tests.oracles import every_plan, every_pool, limits_of, within
from tests.studies import EXAMPLES, data, decided, plan_of, rows, solved, story, times, warehouses

MODELS = ["lead time", "queue"]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(12))
def test_the_plan_and_the_runners_up_equal_brute_force(seed, model, either_solve):
    tables = warehouses(seed, model=model)
    plans = within(every_plan(tables), limits_of(tables))
    recommendation = decided(tables)
    assert recommendation.plan.proven
    assert recommendation.plan.value == pytest.approx(max(plans.values())) == plans[plan_of(recommendation)]
    assert [row.npv for row in runners_up(recommendation, NO_DEADLINE)] == pytest.approx(list(plans.values())[:5])


@pytest.mark.parametrize("seed", range(6))
def test_the_frontier_and_the_least_regret_equal_brute_force(seed, either_solve):
    tables = warehouses(seed)
    plans, calm = every_plan(tables), every_plan(times(tables, "products", "demand_sd", 0.5, location="N"))
    scenario = rows("scenario table item column factor", ("Calm", "products", "N", "demand_sd", 0.5))
    recommendation = decided(tables | {"scenarios": scenario})
    for point in frontier(recommendation, 0, NO_DEADLINE)[0]:
        assert point.npv == pytest.approx(max(within(plans, [point.limit]).values()))
    best = [max(within(each, limits_of(tables)).values()) for each in (plans, calm)]
    least = min(max(best[0] - plans[p][0], best[1] - calm[p][0]) for p in within(plans, limits_of(tables)))
    _, (_, safest) = regrets(recommendation, solve_scenario(recommendation, "Calm", NO_DEADLINE), NO_DEADLINE)
    assert safest.worst_regret == pytest.approx(least, abs=1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_each_designs_figures_and_reason_hold_over_all_of_its_choices(seed):
    tables = warehouses(seed)
    results, plans = solved(tables, quick=True), within(every_plan(tables), limits_of(tables))
    choices = list(every_pool(tables))
    for row in results.ranking.itertuples():
        own = [choice for choice in choices if choice.design == row.design]
        assert row.best_npv == pytest.approx(max(choice.npv() for choice in own))
        shown = min(own, key=lambda choice: abs(choice.npv() - row.npv))
        assert (row.npv, row.investment, row.pools) == pytest.approx((shown.npv(), shown.investment, len(shown.stocks)))
        assert row.reason.startswith("Does not pay") == (row.best_npv <= 0 and not row.chosen)
        with_it = [npv for plan, npv in plans.items() if any(name.endswith(row.design) for name, _ in plan)]
        if match := re.search(rf"best plan with (?:it|both) is worth {AMOUNT} less", row.reason):
            assert says(match[1], results.summary["npv"] - max(with_it))
        assert "search" not in row.reason and not ("No plan with" in row.reason and with_it)
    chosen = results.pool_results[results.pool_results.chosen]
    assert set(chosen.stock) == {name for name, _ in next(iter(plans))}
    assert results.summary["designs_chosen"] == results.ranking.chosen.sum()


def many_products(seed, count=300):
    """Two rival warehouses. Each product may have an investment of its own."""
    random, tables = np.random.default_rng(seed), warehouses(seed, products=count)
    tables["designs"] = rows(
        "design pool_by investment extra_unit_cost", ("A", "product", 90_000, 0.2), ("B", "product", 30_000, 0.7)
    )
    tables["members"] = [
        {
            "design": design,
            "product": f"P{n}",
            "optional": "yes",
            "investment": int(random.integers(0, 4000)) * (seed % 2),
        }
        for design in "AB"
        for n in range(count)
    ]
    return tables | {"rules": None, "budgets": rows("budget limit", ("Capex", [100_000, 300_000][seed % 2]))}


@pytest.mark.parametrize("seed", range(4))
def test_a_large_choice_equals_the_plain_model(seed, monkeypatch):
    candidates = cost_study(data(many_products(seed)))
    narrowed, hurried = recommend(candidates).plan, recommend(candidates, Deadline.after(0)).plan
    monkeypatch.setattr("planner_models.portfolio.solver.FEW_COLUMNS", 10_000)
    assert narrowed.proven and narrowed.value == pytest.approx(recommend(candidates).plan.value, rel=1e-9)
    assert 0.8 * narrowed.value < hurried.value <= narrowed.value * (1 + 1e-12) <= hurried.bound * (1 + 1e-9)


def test_the_runners_up_of_a_large_design_differ_in_more_than_its_pools():
    plans = runners_up(decided(many_products(0, count=30)), NO_DEADLINE)
    assert sorted(plan.designs for plan in plans) == [(), ("A",), ("B",)]


@pytest.mark.parametrize("seed", range(4))
def test_another_period_or_unit_gives_the_same_plan(seed):
    tables = warehouses(seed)
    daily = tables | {"settings": tables["settings"] | {"period": "day"}}
    for table, column in [("products", c) for c in ("demand", "holding_cost", "backorder_cost")] + [
        ("designs", "running_cost")
    ]:
        daily = times(daily, table, column, 52 / 365)
    daily = times(daily, "products", "demand_sd", (52 / 365) ** 0.5)
    dozens = times(times(tables, "products", "demand", 1 / 12), "products", "demand_sd", 1 / 12)
    for table, column in [("products", "holding_cost"), ("products", "backorder_cost"), ("designs", "extra_unit_cost")]:
        dozens = times(dozens, table, column, 12)
    dozens = times(dozens, "members", "extra_unit_cost", 12)
    dozens["lines"] = [line | {"lot_size": 1 / 12} for line in tables["lines"]]  # they are still held singly
    first, *others = (decided(each) for each in (tables, daily, dozens))
    assert [(plan_of(r), r.plan.value) for r in others] == [(plan_of(first), pytest.approx(first.plan.value))] * 2


def with_promises(delay, **member):
    products = rows(
        "product location demand demand_sd holding_cost fill_rate_target promised_days",
        *((product, site, 20, 25, 1, 0.95, promise) for product, promise in (("A", 3), ("B", None)) for site in "NSW"),
    )
    products[0]["promised_days"] = 1
    return {
        "settings": {"period": "week", "objective": "service"},
        "lines": rows("line lead_time_days", ("Supplier", 28)),
        "products": products,
        "designs": rows("design pool_by investment delay_days", ("Hub", "product", 100, delay)),
        "members": [{"design": "Hub", "product": r["product"], "location": r["location"], **member} for r in products],
    }


def test_under_targets_a_member_cannot_join_if_its_promise_would_be_broken():
    assert len(solved(with_promises(1, optional="yes"), quick=True).plan) == 6
    results = solved(with_promises(2, optional="yes"), quick=True)
    assert ("A", "N") not in set(zip(results.plan["product"], results.plan.location, strict=True))
    assert len(results.plan) == 5
    assert (
        results.ranking.reason[0]
        == "Funded. “A at N” cannot join, because the delay would break a promise to a customer."
    )
    whole = solved(with_promises(2) | {"members": None}, quick=True).pool_results
    assert list(zip(whole.chosen, whole.breaks_promise, strict=True)) == [(True, False), (False, True)]


def test_a_design_that_needs_such_a_member_is_not_allowed():
    assert solved(with_promises(2), quick=True).ranking.reason[0].startswith("Not allowed. “A at N” cannot join")
    with pytest.raises(planner.NoPlanError, match="would break a promise"):
        solved(with_promises(2) | {"rules": rows("rule design", ("must", "Hub"))})


def test_a_budget_for_one_line_counts_its_members_and_the_designs_that_have_one():
    tables = warehouses(1)
    tables["budgets"] = rows("budget limit line", ("Far", 1e9, "Far"))
    results = solved(tables, quick=True)
    far = {(row["product"], row["location"]) for row in tables["products"] if row["line"] == "Far"}
    pooled = {(r.product, r.location) for r in results.plan.itertuples() if r.design == "Hub"}
    members = sum(m["investment"] for m in tables["members"][1:] if (m["product"], m["location"]) in far & pooled)
    designs = sum(d["investment"] for d in tables["designs"] if d["design"] in set(results.plan.design))
    assert members and results.budget_use.used[0] == members + designs


def test_the_report_says_truly_what_the_pooled_products_have_in_common():
    results = planner.solve(planner.read_study(EXAMPLES / "distributor"), quick=True)
    section = story(results)["products"]
    pools = results.pool_results[results.pool_results.design == "Central warehouse"]
    taken, left = pools[pools.chosen], pools[~pools.chosen]
    assert section.heading == f"Pool {len(taken)} products at “Central warehouse”, and leave out the other {len(left)}"
    assert "cost more to hold" in section.lead[0] and taken.holding_cost.median() > left.holding_cost.median()
    assert "sell more slowly" in section.lead[0] and taken.annual_demand.median() < left.annual_demand.median()
    assert "Pooling those left out would not save enough" in section.lead[0] and (left.npv <= 0).all()
    for names, verdict in re.findall(r"Most of (.*?) are (pooled|left out)", " ".join(section.notes)):
        for family in re.findall("“(.*?)”", names):
            assert (pools[pools.family == family].chosen.mean() > 0.5) == (verdict == "pooled")
    assert "“Fasteners” are left out" in section.notes[-1]
