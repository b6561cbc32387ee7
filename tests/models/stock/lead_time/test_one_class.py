"""One class has exact answers, which plain quadrature and plain sums must reproduce."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from tests.models.stock.lead_time.pools import dedicated, model_of, operate, pool_of, row, supplier

# Demand, its sd, backorder cost, lead time, review and order quantity. Then base stock, cost and fill rate.
KNOWN = [
    ((100, 30, 19, 14, 1, 0), (1696.093, 249.7473, 0.97578)),
    ((100, 30, 19, 21, 7, 0), (2913.549, 502.6297, 0.96751)),
    ((20, 45, 49, 30, 7, 0), (1327.6, 807.7848, 0.97287)),
    ((20, 45, 9, 10, 1, 400), (663.8786, 371.9028, 0.85613)),
    ((500, 60, 99, 5, 30, 0), (17708.31, 7673.9547, 0.99589)),
    ((3, 9, 19, 0, 14, 60), (113.2122, 88.9973, 0.90565)),
]


class GammaStock:
    def __init__(self, demand, sd, lead_time, review, quantity):
        self.demand, self.lead_time, self.review, self.quantity = demand, lead_time, review, quantity
        self.shape, self.scale = (demand / sd) ** 2, sd**2 / demand
        self.evenings = lead_time + np.arange(1, review + 1)

    def loss(self, level, days):
        """The mean over the days of E(N − level)⁺, as an integral of the gamma's survival function."""
        if not np.any(days):
            return max(self.quantity - level, 0) ** 2 / (2 * self.quantity) if self.quantity else 0

        def beyond(y):
            return stats.gamma.sf(y, self.shape * days, scale=self.scale).mean()

        def weighted(y):
            return beyond(y) * (y - level + self.quantity) / self.quantity

        far = level + stats.gamma.isf(1e-14, self.shape * np.max(days), scale=self.scale)
        leftover = integrate.quad(weighted, level - self.quantity, level)[0] if self.quantity else 0
        return integrate.quad(beyond, level, far)[0] + leftover

    def cost(self, level, backorder_cost):
        mean = self.demand * self.evenings.mean() + self.quantity / 2
        return level - mean + (1 + backorder_cost) * self.loss(level, self.evenings)

    def fill_rate(self, level):
        unmet = self.loss(level, self.lead_time + self.review) - self.loss(level, self.lead_time)
        return 1 - unmet / (self.demand * self.review)


@pytest.mark.parametrize(("case", "known"), KNOWN)
def test_known_values_and_quadrature(case, known):
    demand, sd, backorder_cost, lead_time, review, quantity = case
    fcfs, ml = operate(
        [row(demand, sd, backorder_cost, quantity=quantity)], supplier(lead_time, review), whole_units=False
    )
    level, cost, fill_rate = ml.base_stock[0], ml.cost[0], ml.fill_rate[0]
    assert (level, cost, fill_rate) == pytest.approx(known, rel=1e-5)
    assert fcfs.cost[0] == cost and ml.exact[0]

    plain = GammaStock(demand, sd, lead_time, review, quantity)
    assert cost == pytest.approx(plain.cost(level, backorder_cost), rel=1e-6)
    assert fill_rate == pytest.approx(plain.fill_rate(level), abs=1e-6)
    assert all(cost < plain.cost(level + step, backorder_cost) for step in (-0.01 * cost, 0.01 * cost))


@pytest.mark.parametrize("case", [case for case, _ in KNOWN])
def test_a_target_is_met_exactly(case):
    demand, sd, _, lead_time, review, quantity = case
    rows = [row(demand, sd, target=0.97, quantity=quantity)]
    _, ml = operate(rows, supplier(lead_time, review), objective="service", whole_units=False)
    plain = GammaStock(demand, sd, lead_time, review, quantity)
    assert plain.fill_rate(ml.base_stock[0]) == pytest.approx(0.97, abs=1e-6)
    assert ml.cost[0] == pytest.approx(plain.cost(ml.base_stock[0], 0), rel=1e-6)


@pytest.mark.parametrize("case", [case for case, _ in KNOWN if not case[-1]])
def test_whole_levels_are_the_best_whole_ones_and_are_quoted_at_their_own_cost(case):
    demand, sd, backorder_cost, lead_time, review, _ = case
    rows, line, plain = (
        [row(demand, sd, backorder_cost, 0.97)],
        supplier(lead_time, review),
        GammaStock(*case[:2], *case[3:]),
    )
    _, cheapest = operate(rows, line)
    (level,) = cheapest.base_stock
    assert level % 1 == 0 and cheapest.cost[0] == pytest.approx(plain.cost(level, backorder_cost), rel=1e-6)
    assert all(plain.cost(level, backorder_cost) <= plain.cost(level + step, backorder_cost) for step in (-1, 1))
    _, least = operate(rows, line, objective="service")
    (level,) = least.base_stock
    assert level % 1 == 0 and plain.fill_rate(level - 1) < 0.97 <= plain.fill_rate(level)
    assert least.fill_rate[0] == pytest.approx(plain.fill_rate(level), abs=1e-6)


@pytest.mark.parametrize(("review", "sd"), [(45, 30), (90, 100), (365, 300)])
def test_a_few_evenings_stand_for_a_long_review(review, sd):
    _, ml = operate([row(100, sd)], supplier(10, review))
    assert ml.cost[0] == pytest.approx(GammaStock(100, sd, 10, review, 0).cost(ml.base_stock[0], 19), rel=0.003)


@pytest.mark.parametrize(("review", "backorder_cost"), [(365, 199), (90, 499), (60, 99)])
def test_the_last_evenings_of_a_long_review_count_when_demand_is_steady(review, backorder_cost):
    _, ml = operate([row(100, 10, backorder_cost)], supplier(10, review))
    plain = GammaStock(100, 10, 10, review, 0)
    assert ml.cost[0] == pytest.approx(plain.cost(ml.base_stock[0], backorder_cost), rel=0.003)
    best = optimize.minimize_scalar(
        plain.cost, bounds=(100 * review, 100 * (review + 15)), args=(backorder_cost,), options={"xatol": 20}
    )
    assert ml.cost[0] == pytest.approx(best.fun, rel=0.003)


def poisson_table(rate, lead_time, review, multiple, dispersion=1):
    """On hand, backorders and fill rate at 0, 1, 2, ... lots, by sums over the probabilities."""
    counts = np.arange(200)
    net = np.arange(100)[:, None] - counts

    def chances(days):
        mean = rate * days
        law = stats.nbinom(mean / (dispersion - 1), 1 / dispersion) if mean and dispersion > 1 else stats.poisson(mean)
        return np.convolve(law.pmf(counts), np.full(multiple, 1 / multiple))[: len(counts)]

    evening = np.mean([chances(lead_time + j) for j in range(1, review + 1)], axis=0)
    unmet = np.maximum(-net, 0) @ (chances(lead_time + review) - chances(lead_time))
    return np.maximum(net, 0) @ evening, np.maximum(-net, 0) @ evening, 1 - unmet / (rate * review)


@pytest.mark.parametrize("lot", [1, 0.3, 12])
@pytest.mark.parametrize("multiple", [1, 2, 15])
@pytest.mark.parametrize(("rate", "lead_time", "review"), [(0.002, 10, 1), (0.1, 14, 7), (1.5, 0, 1), (0.8, 20.5, 30)])
def test_slow_movers_against_brute_force(rate, lead_time, review, multiple, lot):
    on_hand, backorders, fill_rate = poisson_table(rate, lead_time, review, multiple)
    rows = [row(rate * lot, None, 24, 0.93, quantity=multiple * lot if multiple > 1 else None)]
    line = supplier(lead_time, review, lot_size=lot)
    for objective, cost, best in (
        ("cost", on_hand + 24 * backorders, np.argmin(on_hand + 24 * backorders)),
        ("service", on_hand, np.argmax(fill_rate >= 0.93)),
    ):
        _, ml = operate(rows, line, objective=objective)
        lots = np.arange(len(cost))
        if objective == "service" and lot > 1:  # part of a lot fills part of an order, and may be enough
            best = np.argmax(np.interp(np.arange(lot * best + 1) / lot, lots, fill_rate) >= 0.93) / lot
        assert ml.base_stock[0] == pytest.approx(best * lot)
        assert ml.cost[0] == pytest.approx(np.interp(best, lots, cost) * lot)
        assert ml.fill_rate[0] == pytest.approx(np.interp(best, lots, fill_rate), abs=1e-9)

    model = model_of(rows, line)
    for lots in (0, 1, 7, 40):
        given = model.fcfs_at(pool_of(model), np.array([lots * lot], dtype=float))
        assert given.cost[0] == pytest.approx((on_hand + 24 * backorders)[lots] * lot)


@pytest.mark.parametrize("multiple", [1, 2, 15])
@pytest.mark.parametrize("dispersion", [1, 1.0001, 1.7, 5])
@pytest.mark.parametrize(("rate", "lead_time", "review"), [(0.01, 10, 1), (0.1, 14, 7), (1.5, 0, 1)])
def test_slow_movers_with_a_stated_sd_are_negative_binomial(rate, lead_time, review, dispersion, multiple):
    on_hand, backorders, fill_rate = poisson_table(rate, lead_time, review, multiple, dispersion)
    rows, line = [row(rate, (rate * dispersion) ** 0.5, 24, 0.93, quantity=multiple)], supplier(lead_time, review)
    cost = on_hand + 24 * backorders
    _, cheapest = operate(rows, line)
    assert (cheapest.base_stock[0], cheapest.cost[0]) == pytest.approx((np.argmin(cost), cost.min()))
    _, least = operate(rows, line, objective="service")
    best = np.argmax(fill_rate >= 0.93)
    assert (least.base_stock[0], least.cost[0], least.fill_rate[0]) == pytest.approx(
        (best, on_hand[best], fill_rate[best])
    )


@pytest.mark.parametrize("dispersion", [0.2, 0.5, 1, 2, 4, 30])
def test_no_cost_jumps_as_a_slow_mover_becomes_a_fast_one(dispersion):
    rates = 0.5 * 1.002 ** np.arange(1250)
    model = model_of([row(rate, (rate * dispersion) ** 0.5, product=str(rate)) for rate in rates], supplier(14))
    assert np.abs(np.diff(np.log(dedicated(model).cost))).max() < 0.01


@pytest.mark.parametrize("rate", [0.3, 2, 20])
def test_no_cost_jumps_as_steady_demand_becomes_lumpy(rate):
    sds = 0.4 * rate**0.5 * 1.01 ** np.arange(200)
    model = model_of([row(rate, sd, product=str(sd)) for sd in sds], supplier(14))
    assert np.abs(np.diff(np.log(dedicated(model).cost))).max() < 0.02
