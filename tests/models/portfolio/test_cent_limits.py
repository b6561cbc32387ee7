"""Budgets at, and a cent either side of, some plan's cost, against enumeration in whole cents.

Set CENT_CASES for a longer run.
"""

import os

import numpy as np
import pytest

from planner_models.appraisal.frontier import frontier
from planner_models.appraisal.runners_up import runners_up
from planner_models.deadline import NO_DEADLINE
from tests.oracles import every_plan, theorem_2
from tests.studies import decided, rows, solved

MISLED_BY_PRESOLVE = (46, 134, 144)
PAIR = [(40_000, 50, 1000), (40_000, 50, 100)]


def pairs_on_lines(lots, investments, limit):
    """A design for each line, which pools its two products."""
    numbers = range(len(lots))
    return {
        "lines": rows("line capacity lot_size", *((f"L{n}", 100_000, lots[n]) for n in numbers)),
        "products": rows(
            "product line demand holding_cost backorder_cost",
            *((f"P{n}-{k}", f"L{n}", *PAIR[k]) for n in numbers for k in (0, 1)),
        ),
        "designs": rows("design investment", *((f"D{n}", investments[n]) for n in numbers)),
        "members": rows("design product", *((f"D{n}", f"P{n}-{k}") for n in numbers for k in (0, 1))),
        "budgets": rows("budget limit", ("Capex", limit)),
    }


def near_a_plans_cost(seed):
    """The study, its limit in cents, and every plan's cost in cents and its NPV."""
    random = np.random.default_rng(seed)
    count, size = random.integers(4, 8), 10 ** random.integers(5, 12)
    cents = random.integers(size // 10, size, count)
    worth_a_lot = 590  # roughly, in present value
    lots = cents / 100 * random.uniform(1.1, 1.9, count) / worth_a_lot
    limit = int(cents @ np.append(1, random.integers(0, 2, count - 1))) + seed % 3 - 1
    tables = pairs_on_lines(lots.tolist(), (cents / 100).tolist(), limit / 100)
    cost = {f"D{n}": int(cents[n]) for n in range(count)}
    plans = [(sum(cost[design] for design, _ in plan), totals[0]) for plan, totals in every_plan(tables).items()]
    return tables, limit, plans


@pytest.mark.parametrize("seed", sorted({*range(int(os.environ.get("CENT_CASES", 25))), *MISLED_BY_PRESOLVE}))
def test_the_plan_the_frontier_and_the_runners_up_equal_enumeration(seed):
    tables, limit, plans = near_a_plans_cost(seed)
    affordable = sorted((npv for cost, npv in plans if cost <= limit), reverse=True)
    steps = []
    for cost, npv in sorted(plans):
        if not steps or npv > steps[-1][1]:
            steps.append((cost, npv))

    recommendation = decided(tables)
    assert recommendation.plan.proven
    assert [row.npv for row in runners_up(recommendation, NO_DEADLINE)] == pytest.approx(affordable[:5], rel=1e-9)
    points, (outlook,) = frontier(recommendation, 0, NO_DEADLINE)
    if outlook.every_step:
        assert [round(100 * point.limit) for point in points] == [cost for cost, _ in steps]
    for point in points:
        best = max(npv for cost, npv in steps if cost <= 100 * point.limit + 1e-3)
        assert point.npv == pytest.approx(best, rel=1e-9)
    next_cost = next((cost for cost, _ in steps if cost > limit), None)
    assert (outlook.next_limit and round(100 * outlook.next_limit)) == next_cost


def test_the_oracle_gives_the_papers_cost():
    assert theorem_2([0.4, 0.4], [10, 1], 0.5, 1) == pytest.approx(3.505402)


def test_a_plan_a_cent_over_the_limit_does_not_hide_the_best():
    tables = pairs_on_lines([771, 1008, 484, 868], [303_552.83, 396_642.65, 189_710.62, 340_765.0], 927_118.26)
    summary = solved(tables, quick=True).summary
    assert (summary["status"], round(summary["npv"], 2)) == ("optimal", 445_785.07)


def test_the_frontier_skips_no_step():
    lots = [184_509, 77_957, 88_286, 31_967, 123_761]
    tables = pairs_on_lines(lots, [88_811_770, 28_063_407, 33_168_588, 10_312_238, 49_791_966], 126_940_000)
    _, (outlook,) = frontier(decided(tables), 0, NO_DEADLINE)
    best_now = max(t[0] for t in every_plan(tables).values() if t[1] <= 126_940_000)
    cost, npv = min((t[1], t[0]) for t in every_plan(tables).values() if t[0] > best_now)
    assert (outlook.next_limit, outlook.next_gain) == pytest.approx((cost, npv - best_now))
