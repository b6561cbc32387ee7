"""What must hold for any stock, however approximate the formula for several classes."""

from dataclasses import fields, replace

import numpy as np
import pytest

from planner_models.deadline import NO_DEADLINE
from planner_models.stock.interface import PER_STOCK, Operation
from planner_models.stock.lead_time.rationing import _rising_ratios
from tests.models.stock.lead_time.pools import (
    OBJECTIVES,
    both_ways,
    dedicated,
    model_of,
    operate,
    pool_of,
    random_rows,
    row,
    stocks_of,
    supplier,
)

either_objective = pytest.mark.parametrize("objective", OBJECTIVES)


def rising_by_loop(above, below):
    """Pool adjacent violators, with a stack. A class with nothing below waits for the next, if there is one."""
    blocks, top, bottom, size = [], 0.0, 0.0, 0
    for k in range(len(above)):
        top, bottom, size = top + above[k], bottom + below[k], size + 1
        if k < len(above) - 1 and (bottom == 0 or not below[k + 1 :].any()):
            continue
        while blocks and top / bottom < blocks[-1][0] / blocks[-1][1]:
            top, bottom, size = np.add((top, bottom, size), blocks.pop())
        blocks.append((top, bottom, size))
        top, bottom, size = 0.0, 0.0, 0
    return [top / bottom for top, bottom, size in blocks for _ in range(int(size))]


@pytest.mark.parametrize("classes", [1, 2, 3, 8])
@pytest.mark.parametrize("empty_share", [0, 0.3])
def test_rising_ratios_against_a_loop(classes, empty_share):
    random = np.random.default_rng(classes)
    above, below = random.random((2, classes, 200))
    below *= random.random(below.shape) >= empty_share
    below[0, ~below.any(axis=0)] = 1
    expected = [rising_by_loop(*stock) for stock in zip(above.T, below.T, strict=True)]
    np.testing.assert_allclose(_rising_ratios(above, below).T, expected)


def two(demand=(30, 70), sd=(25, 60), cost=(99, 4), target=(0.99, 0.85), **more):
    return [row(*each, **more) for each in zip(demand, sd, cost, target, strict=True)]


EXTREMES = {
    "no demand": (two(demand=(0, 0)), supplier(10)),
    "no demand first": (two(demand=(0, 5)), supplier(10)),
    "no demand last": (two(demand=(5, 0)), supplier(10)),
    "no variance": (two(sd=(0, 0)), supplier(10)),
    "no variance, a review": (two(sd=(0, 0)), supplier(10, 7)),
    "no variance, a quantity": (two(sd=(0, 0), quantity=750), supplier(10)),
    "no variance, both": (two(sd=(0, 0), quantity=750), supplier(10, 7)),
    "no variance or lead time": (two(sd=(0, 0)), supplier(0)),
    "no variance but the lead time's": (two(sd=(0, 0)), supplier(10, lead_time_sd_days=3)),
    "no variance first": (two(sd=(0, 60)), supplier(10)),
    "no variance last": (two(sd=(25, 0)), supplier(10)),
    "very lumpy": (two(sd=(600, 1400)), supplier(10)),
    "very lumpy first": (two(sd=(600, 1)), supplier(0)),
    "very lumpy last": (two(sd=(1, 1400)), supplier(0)),
    "a year's lead time": (two(), supplier(365, 30)),
    "no lead time": (two(), supplier(0)),
    "200 classes": (random_rows(np.random.default_rng(0), 200), supplier(10, 7)),
    "no priority last": (two(cost=(99, 0), target=(0.99, 0)), supplier(10)),
    "no priority": (two(cost=(0, 0), target=(0, 0)), supplier(10, 7)),
    "utmost priority": (two(cost=(1e12, 4), target=(1 - 1e-12, 0.5)), supplier(10, 7)),
    "a speck first": (two(demand=(1e-7, 100), sd=(1e-7, 60)), supplier(10)),
    "a speck last": (two(demand=(100, 1e-7), sd=(60, 1e-7)), supplier(10)),
    "a lumpy speck first": (two(demand=(1e-7, 100), sd=(1e-2, 60)), supplier(10)),
    "a lumpy speck last": (two(demand=(100, 1e-7), sd=(60, 1e-2)), supplier(10)),
    "fractional lots": (two(demand=(0.2, 0.5), sd=(None, None), quantity=0.9), supplier(10, 7, lot_size=0.3)),
    "a quantity of part lots": (two(demand=(0.2, 0.5), sd=(None, None), quantity=1), supplier(10, lot_size=0.3)),
    "tiny demand": (two(demand=(1e-6, 1e-6), sd=(1e-6, 1e-3)), supplier(10)),
    "tiny demand in lots": (two(demand=(1e-6, 1e-6), sd=(None, None)), supplier(10)),
    "huge demand": (two(demand=(1e9, 1e9), sd=(1e9, 1e3)), supplier(10, 7)),
    "huge demand in lots": (two(demand=(1e9, 1e9), sd=(None, None)), supplier(10)),
    "a huge quantity": (two(quantity=1e9), supplier(10)),
    "a line all but full": (two(), supplier(10, capacity=100.0001)),
}


@either_objective
@pytest.mark.parametrize("name", EXTREMES)
def test_extremes(name, objective, monkeypatch):
    rows, line = EXTREMES[name]
    model = model_of(rows, line, objective=objective)
    pool = pool_of(model)
    fcfs, ml = both_ways(model, pool)
    has_demand = model.daily.rows.mean > 0
    for operation in (fcfs, ml):
        for field in fields(operation):
            figures = getattr(operation, field.name)
            assert np.isfinite(figures).all() and (figures >= 0).all(), field.name
        assert (operation.fill_rate <= 1).all()
        assert (np.diff(operation.level, append=operation.base_stock) >= 0).all()
        assert operation.on_hand <= operation.base_stock
        if objective == "service":
            assert (operation.fill_rate >= model.daily.rows.priority - 1e-6)[has_demand].all()
    assert ml.cost <= fcfs.cost

    monkeypatch.setattr("planner_models.stock.lead_time.checks.MOST_DAYS", 4000)
    for found in model.simulate(pool, ml, NO_DEADLINE).values():
        assert np.isfinite([found.cost, found.half_width, found.top_up]).all()
        assert found.cost >= -1e-9 * ml.base_stock[0]
        assert ((found.fill_rate >= -1e-9) & (found.fill_rate <= 1 + 1e-9)).all()


def test_constant_demand_needs_no_safety_stock():
    for operation in operate(two(sd=(0, 0)), supplier(10)):
        assert operation.base_stock[0] == pytest.approx(1100)
        assert operation.cost[0] == 0
        assert operation.fill_rate == pytest.approx(1)


def test_constant_demand_leaves_only_cycle_stock():
    _, ml = operate([row(100, 0, 99)], supplier(10, 7))
    assert (ml.base_stock[0], ml.cost[0]) == pytest.approx((1700, 300), rel=1e-5)


def test_free_backorders_need_no_stock():
    _, ml = operate(two(cost=(0, 0)), supplier(10, 7))
    assert (ml.base_stock[0], ml.cost[0]) == pytest.approx((0, 0), abs=1e-9)
    assert ml.fill_rate == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("sd", "line"),
    [((120, 15), supplier(5)), ((8, 200), supplier(10, 7)), ((100, 0), supplier(0)), ((40, 5), supplier(2, 14))],
)
def test_fill_rates_of_a_lumpy_class_beside_a_steady_one(sd, line, monkeypatch):
    monkeypatch.setattr("planner_models.stock.lead_time.checks.MOST_DAYS", 150_000)
    model = model_of(two(sd=sd, cost=(30, 4)), line)
    pool = pool_of(model)
    for operation in both_ways(model, pool):
        found = model.simulate(pool, operation, NO_DEADLINE)[0]
        assert operation.fill_rate[-1] == pytest.approx(found.fill_rate[-1], abs=0.015)


@pytest.mark.parametrize("line", [supplier(5), supplier(10, 7), supplier(2, 30)])
def test_fcfs_fill_rates_average_to_that_of_one_class(line):
    (apart, _), (merged, _) = (operate(two(sd=(50, 20), cost=cost), line) for cost in ((9 + 1e-9, 9), (9, 9)))
    assert apart.fill_rate[0] < merged.fill_rate[0] < apart.fill_rate[1]
    assert apart.fill_rate @ [0.3, 0.7] == pytest.approx(merged.fill_rate[0], abs=5e-4)


@pytest.mark.parametrize("rows", [two((2, 98), (20, 20), target=(0.98, 0.9)), two((98, 2), (20, 20))])
def test_a_small_class_with_large_lumps_comes_within_four_points_of_its_target(rows):
    model = model_of(rows, supplier(10), objective="service")
    pool = pool_of(model)
    found = model.simulate(pool, both_ways(model, pool)[1], NO_DEADLINE)[0]
    assert (found.fill_rate >= model.daily.rows.priority - 0.04).all()


def mixed_study(objective, seed=0):
    """Rows on four kinds of line, and many stocks of one to five of them."""
    random = np.random.default_rng(seed)
    lines = (
        supplier(12, 7, name="0"),
        supplier(3, name="1", capacity=400),
        supplier(40, 45, name="2", lead_time_sd_days=5),
        supplier(8, name="3", lot_size=2),
    )
    rows = [replace(each, line=str(k % 4)) for k, each in enumerate(random_rows(random, 24))]
    rows[3::4] = [replace(each, demand=each.demand / 20, demand_sd=None) for each in rows[3::4]]
    rows[::5] = [replace(each, order_quantity=40) for each in rows[::5]]
    groups = [np.sort(random.choice(24, random.integers(1, 6), replace=False)) for _ in range(30)]
    slow = [np.sort(random.choice(np.arange(3, 24, 4), random.integers(2, 5), replace=False)) for _ in range(10)]
    return model_of(rows, *lines, objective=objective), groups + slow


@either_objective
def test_many_stocks_at_once_equal_each_alone(objective):
    model, groups = mixed_study(objective)
    stocks = stocks_of(groups)
    together = both_ways(model, stocks)
    for number, group in enumerate(groups):
        for many, alone in zip(together, both_ways(model, stocks_of([group])), strict=True):
            for field in fields(Operation):
                own = [number] if field.name in PER_STOCK else stocks.stock == number
                np.testing.assert_allclose(getattr(many, field.name)[own], getattr(alone, field.name), rtol=1e-9)


@either_objective
@pytest.mark.parametrize("seed", range(8))
def test_ml_costs_no_more_than_fcfs_and_targets_are_met(objective, seed):
    model, groups = mixed_study(objective, seed)
    stocks = stocks_of(groups)
    fcfs, ml = both_ways(model, stocks)
    assert (ml.cost <= fcfs.cost).all() and (ml.cost < 0.95 * fcfs.cost).any()
    if objective == "service":
        for operation in (fcfs, ml):
            assert (operation.fill_rate >= model.daily.rows.priority[stocks.row] - 1e-6).all()


@either_objective
@pytest.mark.parametrize("correlation", [0, 0.5, 1])
@pytest.mark.parametrize("line", [supplier(0), supplier(20, 7), supplier(5, capacity=500, lead_time_sd_days=2)])
def test_a_pool_on_its_members_terms_costs_no_more_than_they_do_apart(objective, correlation, line):
    random = np.random.default_rng(1)
    model = model_of(random_rows(random, 16), line, objective=objective, correlation=correlation)
    stocks = stocks_of([np.sort(random.choice(16, random.integers(2, 6), replace=False)) for _ in range(100)])
    apart = stocks.total(dedicated(model).cost[model.daily.rows.sku[stocks.row]])
    assert (both_ways(model, replace(stocks, cost_apart=apart))[1].cost <= apart * (1 + 1e-9)).all()


@either_objective
@pytest.mark.parametrize("sd", [(2.5, 6), (None, None)])
@pytest.mark.parametrize("capacity", [None, 13])
@pytest.mark.parametrize(("period", "days", "units"), [("year", 365, 1), ("week", 365 / 52, 1e-1), ("day", 1, 1e-3)])
def test_restating_the_period_or_the_unit_scales_the_answer(objective, sd, capacity, period, days, units):
    """A lot of less than one unit is the least amount held, so levels scale with it."""

    def restated(period, days, units):
        rows = two(
            demand=(3 * days * units, 7 * days * units),
            sd=[each and each * np.sqrt(days) * units for each in sd],
            cost=(99 * days / units, 4 * days / units),
            holding_cost=days / units,
            quantity=20 * units,
        )
        line = supplier(12, 3, capacity=capacity and capacity * days * units, lot_size=units)
        return operate(rows, line, objective=objective, period=period)

    for plain, scaled in zip(restated("day", 1, 1), restated(period, days, units), strict=True):
        factors = {"level": units, "base_stock": units, "on_hand": units, "backorders": units}
        for name, factor in (factors | {"fill_rate": 1, "cost": days, "wait": 1 / days}).items():
            np.testing.assert_allclose(getattr(scaled, name), factor * getattr(plain, name), rtol=1e-9, err_msg=name)
