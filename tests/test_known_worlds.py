"""A quick, seeded part of `benchmarks/known_worlds.py`, and properties that hold in any world."""

import ast

import numpy as np
import pytest

from planner_models.stock.policy import RationingPolicy
from tests.histories import lumpy, with_history
from tests.studies import ROOT, rows, solved, times
from worlds import warehouse
from worlds.laws import HUB_KINDS, KINDS, LOSS_KINDS, world
from worlds.trial import trial


@pytest.mark.parametrize("objective", ["service", "cost"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_promise_holds_on_fresh_days(kind, objective):
    randoms = [np.random.default_rng([seed, list(KINDS).index(kind)]) for seed in range(7, 11)]
    trials = [trial(world(KINDS[kind], 30, (2, 60), random), objective, 546, 1100, random) for random in randoms]
    assert abs(np.mean([found.saving_error for found in trials])) < 0.1
    assert np.mean([found.fill_rate_margin for found in trials]) > -0.025
    assert all(found.promised_saving > 0.1 * found.separate.cost for found in trials)


@pytest.mark.parametrize("objective", ["service", "cost"])
@pytest.mark.parametrize("kind", ["hub, lumpy", "hub, classes", "lost sales, classes", "hub and lost sales, slow"])
def test_the_cost_of_hubs_and_lost_sales_holds_on_fresh_days(kind, objective):
    random = np.random.default_rng(7)
    found = trial(world((HUB_KINDS | LOSS_KINDS)[kind], 30, (7, 60), random), objective, 1095, 1800, random).pooled
    assert abs(found.cost_error) < 0.08 and found.fill_rate_margin > -0.025


def test_the_simulator_imports_nothing_from_the_models():
    for path in (ROOT / "benchmarks" / "worlds").glob("*.py"):
        imports = [
            node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Import | ast.ImportFrom)
        ]
        assert not any("planner_" in ast.unparse(node) for node in imports)


def test_the_simulator_rations_as_the_paper_does():
    """One order of one unit a day, so that each can be put to the paper's policy in turn."""
    customers = np.random.default_rng(0).integers(0, 2, 3000) * (np.random.default_rng(1).random(3000) < 0.9)
    is_ordered = np.random.default_rng(2).random(3000) < 0.6
    demand = np.eye(2)[customers] * is_ordered[:, None]
    one = [np.array([x]) for x in (5.0, 4.0, 0.0, 1, 6, 0)]
    rules = warehouse.Rules(*one, np.array([[0.0], [2.0]]), np.array([0, 0]), np.array([0, 1]), np.array([np.inf]))
    policy, on_hand, waiting, seen = RationingPolicy([0, 2, 5]), 5, [0, 0], []
    for day, customer in enumerate(customers):
        if day >= 7 and is_ordered[day - 7]:
            if recipient := policy.recipient(on_hand, waiting):
                waiting[recipient - 1] -= 1
            else:
                on_hand += 1
        if is_ordered[day] and policy.serves(customer + 1, on_hand):
            on_hand -= 1
        elif is_ordered[day]:
            waiting[customer] += 1
        seen.append([on_hand, *waiting])
    outcome = warehouse.run(rules, demand)
    np.testing.assert_allclose(np.hstack([outcome.on_hand, outcome.waiting]), seen, atol=1e-9)


def business(seed, objective, folder=None):
    """Six products at two sites with two customers. With a folder they have a history, and else a stated sd."""
    random = np.random.default_rng(seed)
    series = lumpy(seed, days=int(random.integers(200, 800)), products="ABCDEF", customers=("Key", "Web"))
    line = {"line": "L", "lead_time_days": int(random.integers(7, 120)), "lead_time_sd_days": 1, "review_days": 7}
    line |= {"capacity": 200, "other_demand": 10, "lot_size": 3} if seed % 2 else {}
    tables = with_history(folder, series, [line], {"objective": objective, "model": "lead time"})
    tables["designs"] = rows("design pool_by investment", ("Hub", "product", 0))
    for row in tables["products"]:
        row["fill_rate_target"] = 0.98 if row["customer"] == "Key" else 0.9
        row["order_quantity"] = 60 if row["product"] in "AB" else 0
    if seed % 4 > 1:
        tables["settings"] |= {"history": None, "correlation": 0.2}
        tables["products"] = [row | {"demand_sd": random.uniform(2, 12)} for row in tables["products"]]
    return tables


def totals(tables):
    summary = solved(tables, quick=True).summary
    return np.array([summary["dedicated_cost"], summary["total_cost"]])


@pytest.mark.parametrize("objective", ["service", "cost"])
@pytest.mark.parametrize("seed", range(4))
def test_a_small_change_to_any_input_moves_a_total_by_little(seed, objective, tmp_path):
    tables = business(seed, objective, tmp_path)
    before = totals(tables)
    for table in ("lines", "products"):
        for column, value in tables[table][0].items():
            if not isinstance(value, str) and column != "review_days":
                factor = 1.0002 if column == "fill_rate_target" else 1.002
                assert totals(times(tables, table, column, factor)) == pytest.approx(before, rel=0.02), column


@pytest.mark.parametrize("objective", ["service", "cost"])
@pytest.mark.parametrize("seed", range(4))
def test_neither_more_variability_nor_whole_weeks_more_of_lead_time_cost_less(seed, objective, tmp_path):
    tables = business(seed, objective, tmp_path)
    by_weeks = [
        totals(tables | {"lines": [tables["lines"][0] | {"lead_time_days": days}]}) for days in range(3, 160, 14)
    ]
    assert (np.diff(by_weeks, axis=0) > 0).all()
    before = totals(tables)
    assert (totals(times(tables, "lines", "lead_time_sd_days", 3)) > before).all()
    if "demand_sd" in tables["products"][0]:
        assert (totals(times(tables, "products", "demand_sd", 1.1)) > before).all()
        assert (totals(tables | {"settings": tables["settings"] | {"correlation": 0.4}}) >= before).all()
