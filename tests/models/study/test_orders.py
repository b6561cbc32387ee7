"""Warnings must appear for invented patterns, and not for steady random demand."""

import numpy as np
import pytest

from planner.fitting.order_warnings import order_warning
from planner_models.study.orders import (
    Affected,
    Bursts,
    FewOrders,
    LongSilence,
    Orders,
    Seasonality,
    ShortHistory,
    Trend,
    UnlikeLots,
    misfits,
)

DAYS = np.arange(730)


def found(rate, seed=0, sizes=(1, 1), days=DAYS):
    random = np.random.default_rng(seed)
    day = 739_000 + np.repeat(days, random.poisson(rate, len(days)))
    product = random.integers(0, 2, len(day))
    quantity = random.integers(1, 10, len(day)) * np.array(sizes, dtype=float)[product]
    span = 739_000, 739_000 + days[-1]
    return list(misfits(Orders(day, product, 0 * product, quantity, ["A", "B"], [""], *span, 0 * product, [""])))


def test_steady_demand_gets_no_warning():
    assert [misfit for rate in (0.3, 20) for seed in range(40) for misfit in found(rate, seed)] == []


@pytest.mark.parametrize(
    ("rate", "kind", "words"),
    [
        (2 + DAYS / 150, Trend, "a trend in total demand"),
        (4 + 2.5 * np.cos(DAYS * 2 * np.pi / 365), Seasonality, "seasonality in total demand"),
        (2 + 60 * (np.random.default_rng(1).random(len(DAYS)) < 0.02), Bursts, "bursts for total demand"),
        (0.03, FewOrders, "Too few orders: under 30"),
    ],
)
def test_each_pattern_gets_its_own_warning(rate, kind, words):
    (misfit,) = found(rate)
    assert isinstance(misfit, kind)
    assert words in order_warning(misfit)


def test_unlike_lot_sizes():
    (misfit,) = found(3, sizes=(1, 20))
    # Sizes of 1 to 9 have Σq²/Σq = 285/45.
    assert misfit == UnlikeLots("A", pytest.approx(285 / 45, rel=0.05), "B", pytest.approx(20 * 285 / 45, rel=0.05))
    assert order_warning(misfit).endswith("Study unlike products apart.")


def test_a_short_history_with_a_long_silence():
    silence, short = found(50, days=np.array([0, 1, 2, 80]))
    assert (silence, short) == (LongSilence(78), ShortHistory(81))
    assert "no order for 78 days" in order_warning(silence)
    assert "only 81 days" in order_warning(short)


def test_a_pattern_in_one_product_leaves_out_the_total():
    assert order_warning(Trend(Affected(total=False, products=("B",)))).startswith("There is a trend in B.")
