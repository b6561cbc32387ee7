"""Warnings must appear for invented patterns, and not for steady random demand."""

import numpy as np
import pytest

from planner_models.study.orders import Orders, misfits

DAYS = np.arange(730)


def warnings(rate, seed=0, sizes=(1, 1)):
    random = np.random.default_rng(seed)
    day = 739_000 + np.repeat(DAYS, random.poisson(rate, len(DAYS)))
    product = random.integers(0, 2, len(day))
    quantity = random.integers(1, 10, len(day)) * np.array(sizes, dtype=float)[product]
    return " ".join(misfits(Orders(day, product, 0 * product, quantity, ["A", "B"], [""], 739_000, 739_729)))


def test_steady_demand_gets_no_warning():
    assert {warnings(rate, seed) for rate in (0.3, 20) for seed in range(40)} == {""}


@pytest.mark.parametrize(
    ("rate", "found"),
    [
        (2 + DAYS / 150, "trend"),
        (4 + 2.5 * np.cos(DAYS * 2 * np.pi / 365), "seasonality"),
        (2 + 60 * (np.random.default_rng(1).random(len(DAYS)) < 0.02), "bursts"),
        (0.03, "Too few"),
    ],
)
def test_each_pattern_gets_its_own_warning(rate, found):
    assert [word for word in ("trend", "seasonality", "bursts", "Too few") if word in warnings(rate)] == [found]


def test_unlike_lot_sizes():
    assert "Lot sizes differ widely" in warnings(3, sizes=(1, 20))
