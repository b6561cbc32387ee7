"""Variability from a history, against plain loops and against the laws that made the histories."""

import numpy as np
import pytest

import planner
from planner_models.stock.interface import Stocks
from planner_models.stock.lead_time.inputs import DailyInputs
from tests.histories import lumpy, with_history
from tests.studies import data, rows, solved, story

HUB = rows("design pool_by investment", ("Hub", "product", 0))


def supply_of(tables):
    study = data(tables)
    return DailyInputs(study).describe(Stocks.of_today(study)).supply


def cover_variance(supply):
    return supply.variance * (supply.lead_time + supply.review) + supply.further_variance


def share_saved(tables):
    (row,) = solved(tables | {"designs": HUB}, quick=True).ranking.itertuples()
    return row.annual_saving / row.dedicated_cost


def supplier(lead_time, review=7):
    return rows("line lead_time_days review_days", ("L", lead_time, review))


def gamma_days(random, days, sites=2, products=1):
    return {
        (f"P{n}", f"S{site}", ""): random.gamma(2, 10, days).round() for n in range(products) for site in range(sites)
    }


@pytest.mark.parametrize(("lead_time", "scale"), [(3, 10), (21, 28), (35, 42), (84, 42), (147, 42)])
def test_the_variance_is_measured_at_a_scale_that_the_history_supports(lead_time, scale, tmp_path):
    """Spells of high and low demand, so that none of the guards against a low variance applies."""
    random = np.random.default_rng(0)
    daily = random.poisson(np.repeat(random.gamma(4, 25, 5), 73)).astype(float)
    sums = [sum(daily[(start + day) % 365] for day in range(scale)) for start in range(365)]
    cover = lead_time + 7
    expected = np.var(sums) / (1 - scale / 365) * cover / scale * (1 + cover / 365)
    supply = supply_of(with_history(tmp_path, {("A", "", ""): daily}, supplier(lead_time)))
    assert cover_variance(supply)[0] == pytest.approx(expected)


@pytest.mark.parametrize(("days", "lead_time"), [(365, 14), (365, 84), (365, 150), (182, 84), (730, 150)])
def test_over_many_histories_it_is_the_laws_variance_and_that_of_its_mean(days, lead_time, tmp_path):
    series = gamma_days(np.random.default_rng(0), days, products=40)
    cover = lead_time + 7
    found = cover_variance(supply_of(with_history(tmp_path, series, supplier(lead_time)))).mean()
    assert found == pytest.approx(200 * cover * (1 + cover / days), rel=0.12)


def test_odd_weekdays_in_a_long_cover_keep_their_variance(tmp_path):
    series = {("A", "", ""): np.tile([70.0] * 5 + [0, 0], 52)}
    variances = [cover_variance(supply_of(with_history(tmp_path, series, supplier(days))))[0] for days in (70, 72)]
    assert variances == pytest.approx([0, np.var([140, 140, 140, 140, 70, 0, 70])], rel=0.4, abs=1e-6)


def test_a_variance_that_is_low_by_chance_is_raised_but_that_of_regular_orders_is_not(tmp_path):
    series = gamma_days(np.random.default_rng(0), 365, products=60)
    found = cover_variance(supply_of(with_history(tmp_path, series, supplier(35)))) / (42 * (1 + 42 / 365))
    measured = [
        np.convolve(np.append(x, x[:41]), np.ones(42), "valid").var() / 42 / (1 - 42 / 365) for x in series.values()
    ]
    assert np.percentile(found, 10) > 1.15 * np.percentile(measured, 10)
    fortnightly = {("A", "", ""): np.tile([140.0] + [0] * 13, 26)}
    assert cover_variance(supply_of(with_history(tmp_path, fortnightly, supplier(77))))[0] < 0.1 * 84 * 1300


@pytest.mark.parametrize("days", [182, 365, 730])
def test_one_more_day_of_lead_time_never_moves_the_cost_much(days, tmp_path):
    tables = with_history(tmp_path, gamma_days(np.random.default_rng(1), days, products=3), designs=HUB)
    lead_times = [days // 4 + step for step in range(-9, 1)]
    summaries = [solved(tables | {"lines": supplier(each)}, quick=True).summary for each in lead_times]
    for name, most in (("dedicated_cost", 0.03), ("annual_saving", 0.06)):
        assert np.abs(np.diff(np.log([summary[name] for summary in summaries]))).max() < most


@pytest.mark.parametrize("stated_sd", [None, 9])
@pytest.mark.parametrize("lead_time", [3, 85, 300])
def test_sites_with_the_same_orders_gain_nothing_at_any_lead_time(lead_time, stated_sd, tmp_path):
    daily = np.random.default_rng(0).gamma(0.5, 40, 365).round()
    tables = with_history(tmp_path, {("A", site, ""): daily for site in "NSEW"}, supplier(lead_time))
    tables["products"] = [row | {"demand_sd": stated_sd} for row in tables["products"]]
    assert share_saved(tables) == pytest.approx(0, abs=0.005)


def test_sites_that_offset_each_other_gain_all(tmp_path):
    north = np.tile(np.repeat([2.0, 8.0], 25), 8)
    assert share_saved(with_history(tmp_path, {("A", "N", ""): north, ("A", "S", ""): 10 - north})) == pytest.approx(1)


def test_the_series_is_scaled_to_the_studys_demand(tmp_path):
    tables = with_history(tmp_path, lumpy(0))
    doubled = tables | {"products": [row | {"demand": 2 * row["demand"]} for row in tables["products"]]}
    assert cover_variance(supply_of(doubled)) == pytest.approx(4 * cover_variance(supply_of(tables)))


def test_a_stated_sd_sets_a_rows_variance(tmp_path):
    tables = with_history(tmp_path, lumpy(0, days=399), supplier(7))
    tables["products"][0]["demand_sd"] = 3
    assert cover_variance(supply_of(tables))[0] == pytest.approx(9 * 14 * (1 + 14 / 399))


def test_a_single_order_is_a_lump_of_its_own_size(tmp_path):
    supply = supply_of(with_history(tmp_path, {("A", "", ""): 50.0 * (np.arange(400) == 7)}))
    assert supply.lump[0] == pytest.approx(50, rel=0.01)


def test_only_a_row_with_no_orders_falls_back_on_the_lot_size_and_the_correlation(tmp_path):
    tables = with_history(tmp_path, lumpy(0, sites="N"), [{"line": "L", "lead_time_days": 9, "lot_size": 12}])
    tables["products"].append(tables["products"][0] | {"location": "New"})
    assert supply_of(tables).lump[1] == pytest.approx(12)
    assert any("no orders for 1 row" in warning for warning in planner.Study(**tables).warnings)
    together = tables | {"settings": tables["settings"] | {"correlation": 0.8}}
    assert share_saved(together) < 0.3 * share_saved(tables)


@pytest.mark.parametrize(
    ("daily", "is_whole"),
    [(np.repeat([10 / 7, 0, 30 / 7, 3 / 7] * 14, 7), True), (np.tile([0.3, 2.9, 0, 1.4], 98), False)],
)
def test_only_orders_in_fractions_keep_real_levels(daily, is_whole, tmp_path):
    tables = with_history(tmp_path, {("A", "N", ""): daily, ("A", "S", ""): np.roll(daily, 7)})
    assert (solved(tables, quick=True).stock_levels.refill_level % 1 == 0).all() == is_whole


def backlog(own, others, capacity):
    """What a line owes a stock each morning, on the third lap of its days. It makes each day's orders pro rata."""
    queue, found = [], []
    for mine, theirs in zip(np.tile(own, 3), np.tile(others, 3), strict=True):
        found.append(sum(units * share for units, share in queue))
        queue.append([mine + theirs, mine / (mine + theirs or 1)])
        left = capacity
        while queue and left > 0:
            part = min(left, queue[0][0])
            left, queue[0][0] = left - part, queue[0][0] - part
            queue = queue if queue[0][0] > 1e-12 else queue[1:]
    return np.array(found[-len(own) :])


@pytest.mark.parametrize("seed", range(3))
def test_a_lines_backlog_is_the_one_that_its_history_gives(seed, tmp_path):
    series = lumpy(seed, days=150)
    free, busy = (
        supply_of(with_history(tmp_path, series, rows("line capacity run_time_cv lead_time_days", ("L", most, 0, 6))))
        for most in (None, 16)
    )
    seen = backlog(*series.values(), 16)
    assert busy.mean[0] * (busy.lead_time[0] - 6) == pytest.approx(seen.mean())
    north = series["A", "N", ""]
    demand = np.convolve(np.append(north, north[:6]), np.ones(7), "valid")
    assert cover_variance(busy)[0] - cover_variance(free)[0] == pytest.approx((seen + demand).var() - demand.var())


def test_other_demand_on_a_line_queues_with_a_history_as_it_does_without(tmp_path):
    lines = rows("line capacity other_demand lot_size lead_time_days", ("L", 220, 180, 50, 6))
    tables = with_history(tmp_path, lumpy(0), lines)
    without = tables | {"settings": {"period": "day", "model": "lead time"}}
    without["products"] = [row | {"demand_sd": 9.5} for row in tables["products"]]
    assert supply_of(tables).lead_time - 6 == pytest.approx(supply_of(without).lead_time - 6, rel=0.1)


@pytest.mark.parametrize(("days", "lead_time", "is_short"), [(365, 120, False), (365, 150, True), (182, 14, True)])
def test_a_short_history_is_named_on_page_one(days, lead_time, is_short, tmp_path):
    results = solved(with_history(tmp_path, lumpy(0, days), supplier(lead_time), designs=HUB), quick=True)
    assert any("short history" in warning for warning in results.warnings) == is_short
    assert (f"only {days} days of history" in " ".join(story(results)["decision"].lead)) == is_short


def regular(random, days, every, phase=0):
    return np.where(np.arange(days) % every == phase, random.normal(300, 30, days).round(), 0)


def with_target(tables):
    products = [row | {"fill_rate_target": 0.95} for row in tables["products"]]
    return tables | {"settings": tables["settings"] | {"objective": "service"}, "products": products}


@pytest.mark.parametrize("lead_time", [6, 7, 14, 15, 21])
def test_one_order_a_week_gets_its_target_at_any_lead_time(lead_time, tmp_path):
    random = np.random.default_rng(0)
    series = {("A", site, ""): regular(random, 728, 7) for site in "NS"}
    tables = with_target(
        with_history(
            tmp_path, series, supplier(lead_time, 1), designs=rows("design pool_by investment", ("Hub", "product", 1e9))
        )
    )
    level, fresh = solved(tables, quick=True).stock_levels.refill_level[0], regular(random, 70_000, 7)
    on_order = np.convolve(fresh, np.ones(lead_time), "valid")[:-1]
    assert np.clip(level - on_order, 0, fresh[lead_time:]).sum() / fresh[lead_time:].sum() > 0.94


def test_an_order_every_four_weeks_needs_little_more_than_its_size_over_four_weeks(tmp_path):
    series = {("A", "", ""): regular(np.random.default_rng(0), 728, 28)}
    assert cover_variance(supply_of(with_history(tmp_path, series, supplier(21))))[0] == pytest.approx(30**2, rel=0.5)


def test_a_stated_sd_does_not_stretch_the_weekly_pattern(tmp_path):
    random = np.random.default_rng(0)
    series = {("A", site, ""): random.poisson(np.tile([70] * 5 + [0, 0], 104)).astype(float) for site in "NS"}
    tables = with_history(tmp_path, series, supplier(14))
    tables["products"] = [row | {"demand_sd": 60} for row in tables["products"]]
    costs = [
        solved(tables | {"designs": [HUB[0] | {"lead_time_days": days}]}, quick=True).ranking.ml_cost[0]
        for days in (13, 14, 15)
    ]
    assert max(costs) < 1.1 * min(costs)
