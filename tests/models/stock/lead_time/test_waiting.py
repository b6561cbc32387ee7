import numpy as np
import pytest

from planner_models.stock.lead_time.waiting import line_waits
from tests.models.stock.lead_time.pools import dedicated, model_of, row, supplier


def waits(demand, variance, run_variance, capacity):
    mean, spread = line_waits(*(np.array([each], dtype=float) for each in (demand, variance, run_variance, capacity)))
    return mean[0], spread[0]


def lindley(demand, variance, capacity, days):
    """W = max(0, W + D − μ) each night, on 500 lines at once, after a warm-up of a fifth."""
    random, backlog, kept = np.random.default_rng(0), np.zeros(500), []
    for day in range(days):
        backlog = np.maximum(backlog + random.gamma(demand**2 / variance, variance / demand, 500) - capacity, 0)
        if day >= days // 5 and day % 5 == 0:
            kept.append(backlog)
    return np.array(kept)


@pytest.mark.parametrize(
    ("load", "sd", "run_variance", "days"),
    [(0.6, 100, 0, 3000), (0.8, 200, 0, 8000), (0.9, 30, 700, 4000), (0.97, 30, 0, 10_000), (0.995, 6, 0, 15_000)],
)
def test_against_lindleys_recursion(load, sd, run_variance, days):
    backlog = lindley(100, sd**2 + run_variance, 100 / load, days)
    mean, variance = waits(100, sd**2, run_variance, 100 / load)
    assert 100 * mean == pytest.approx(backlog.mean(), rel=0.03)
    assert 100**2 * variance + sd**2 * mean == pytest.approx(backlog.var(), rel=0.08)


@pytest.mark.parametrize("spare", [1e-2, 1e-4, 1e-7, 1e-11])
def test_the_backlog_is_exponential_in_heavy_traffic(spare):
    capacity = 1 + spare
    mean, variance = waits(1, 4, 0, capacity)
    assert mean == pytest.approx(4 / (2 * (capacity - 1)), rel=0.01)
    assert variance + 4 * mean == pytest.approx(mean**2, rel=0.05)


@pytest.mark.parametrize("line", [(100, 900, 0, np.nan), (0, 0, 0, 5), (100, 0, 0, 101), (1, 1, 1, 1e9)])
def test_no_wait(line):
    assert waits(*line) == (0, 0)


def test_correlation_lengthens_a_lines_queue():
    """A plain simulation of four such stocks, each at its best level, costs 618 a day."""

    def cost(correlation):
        rows = [row(25, 20, 20, product=site) for site in "ABCD"]
        model = model_of(rows, supplier(2, capacity=40_500 / 365, run_time_cv=0), correlation=correlation)
        return dedicated(model).cost.sum()

    assert cost(0.3) == pytest.approx(618, rel=0.1) and cost(0) < 0.8 * cost(0.3)
