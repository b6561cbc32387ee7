from dataclasses import replace

import numpy as np
import pytest

from planner_models.stock.lead_time.checks import as_simulated
from planner_models.stock.lead_time.replay import before_each_day
from planner_models.stock.lead_time.simulation import draw_arrivals, draw_demand, simulate
from tests.models.stock.lead_time.pools import dedicated, model_of, pool_of, row, supplier


def simulated_stock(model):
    pool = pool_of(model)
    described = model.daily.describe(pool)
    return as_simulated(model.daily, pool, described, 0, pool.row), described


@pytest.mark.parametrize("correlation", [0, 0.3, 0.8, 1])
def test_days_have_the_stated_means_and_covariances(correlation):
    rows = [row(30, 20, 9, product="A"), row(50, 25, 8, product="B"), row(10, 12, 7, product="C")]
    stock, described = simulated_stock(model_of(rows, supplier(5), correlation=correlation))
    demand = draw_demand(stock, 300_000, np.random.default_rng(0))
    assert demand.min() >= 0
    np.testing.assert_allclose(demand.mean(axis=1), [30, 50, 10], rtol=0.01)
    np.testing.assert_allclose(demand.std(axis=1), [20, 25, 12], rtol=0.02)
    np.testing.assert_allclose(np.corrcoef(demand)[np.triu_indices(3, 1)], correlation, atol=0.015)
    np.testing.assert_allclose(np.cov(demand).sum(axis=1), described.entry_covariance, rtol=0.03)


def test_each_row_has_its_covariance_with_the_total_when_a_product_has_several():
    rows = [row(30, 20, 9, product="A"), row(50, 25, 8, product="A"), row(10, 12, 7, product="B")]
    stock, described = simulated_stock(model_of(rows, supplier(5), correlation=0.6))
    stock = replace(stock, covariance=described.entry_covariance)
    covariance = np.cov(draw_demand(stock, 300_000, np.random.default_rng(0)))
    sd_a = np.hypot(20, 25)
    expected = [400 + 0.6 * 400 / sd_a * 12, 625 + 0.6 * 625 / sd_a * 12, 144 + 0.6 * 12 * sd_a]
    np.testing.assert_allclose(described.entry_covariance, expected)
    np.testing.assert_allclose(covariance.sum(axis=1), expected, rtol=0.03)


def test_slow_movers_come_in_whole_lots():
    stock, _ = simulated_stock(model_of([row(0.6, None)], supplier(5, lot_size=3)))
    demand = draw_demand(stock, 200_000, np.random.default_rng(0))
    assert not (demand % 3).any()
    assert (demand.mean(), demand.var()) == pytest.approx((0.6, 1.8), rel=0.03)


@pytest.mark.parametrize("terms", [[(20, 4)], [(10, 0.4)], [(6, 3)], [(20, 4), (20, 2)], [(30, 9), (3, 0)]])
def test_the_shortfall_has_the_mean_and_variance_of_varying_lead_times(terms):
    lines = [supplier(mean, name=str(n), lead_time_sd_days=sd) for n, (mean, sd) in enumerate(terms)]
    rows = [row(10, 3, product=line.line, line=line.line) for line in lines]
    stock, described = simulated_stock(model_of(rows, *lines))
    random = np.random.default_rng(0)
    demand = draw_demand(stock, 400_000, random)
    arrived = draw_arrivals(stock, demand, random)
    shortfall = (before_each_day(demand.sum(axis=0))[1:] - arrived)[500:]
    assert np.diff(arrived).min() >= -1e-6
    assert described.supply.further_variance[0] == pytest.approx(sum(100 * sd**2 for _, sd in terms))
    assert shortfall.mean() == pytest.approx(sum(10 * (mean + 1) for mean, _ in terms), rel=0.02)
    assert shortfall.var() == pytest.approx(sum(9 * (mean + 1) + 100 * sd**2 for mean, sd in terms), rel=0.08)


@pytest.mark.parametrize(
    ("demand", "line"),
    [
        (row(100, 30), supplier(14)),
        (row(20, 45, quantity=300), supplier(3, 7)),
        (row(0.09, None, quantity=1.2), supplier(10, 2, lot_size=0.3)),
    ],
)
def test_one_class_agrees_with_its_exact_formula(demand, line):
    model = model_of([demand], line)
    exact = dedicated(model)
    found = simulate(simulated_stock(model)[0], exact.base_stock, 200_000, seed=0)
    assert found.long_enough and not found.missed.any()
    assert found.cost == pytest.approx(exact.cost[0], abs=1.5 * found.half_width)
    assert found.fill_rate == pytest.approx(exact.fill_rate, abs=0.005)


def test_a_missed_target_gets_a_top_up_that_meets_it():
    model = model_of([row(30, 25, target=0.99), row(70, 60, target=0.9)], supplier(10), objective="service")
    stock, _ = simulated_stock(model)
    short = simulate(stock, np.array([50.0, 1150.0]), 60_000, seed=0)
    assert short.missed.all()
    topped_up = simulate(stock, np.array([50.0, 1150.0 + short.top_up]), 60_000, seed=0)
    assert (topped_up.fill_rate >= [0.99, 0.9]).all() and topped_up.top_up == 0
    assert min(topped_up.fill_rate - [0.99, 0.9]) < 0.01


def test_a_short_run_flags_nothing():
    stock, _ = simulated_stock(model_of([row(30, 25, target=0.99)], supplier(10), objective="service"))
    found = simulate(replace(stock, memory=1e4), np.array([100.0]), 4000, seed=0)
    assert not found.long_enough and not found.missed.any()
