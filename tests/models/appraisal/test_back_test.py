"""Variability from a history and the back-test, against plain loops over the days."""

import numpy as np
import pytest
from scipy import stats

import planner
from planner_models.stock.interface import Stocks
from planner_models.stock.lead_time.inputs import DailyInputs
from tests.histories import lumpy, with_history
from tests.studies import data, rows, save_folder, solved, story


def shortfalls(own, others, cover_days, capacity):
    """A stock that orders daily, on the third lap of its days. The line makes each day's orders pro rata."""
    queue, made, ordered, found = [], [], 0.0, []
    for day in range(3 * len(own)):
        mine, theirs = own[day % len(own)], others[day % len(own)]
        ordered += mine
        found.append(ordered - sum(made[: max(day - cover_days + 1, 0)]))
        queue.append([mine + theirs, mine / (mine + theirs or 1)])
        left, output = capacity, 0.0
        while queue and left > 0:
            part = min(left, queue[0][0])
            left, output, queue[0][0] = left - part, output + part * queue[0][1], queue[0][0] - part
            queue = queue if queue[0][0] > 1e-12 else queue[1:]
        made.append(output)
    return np.array(found[-len(own) :])


@pytest.mark.parametrize("capacity", [None, 16])
@pytest.mark.parametrize("seed", range(3))
def test_a_stocks_shortfall_has_the_mean_and_variance_that_its_history_gives(seed, capacity, tmp_path):
    series = lumpy(seed, days=150)
    lines = rows("line capacity lead_time_days review_days", ("L", capacity, 6, 4))
    study = data(with_history(tmp_path, series, lines))
    supply = DailyInputs(study).describe(Stocks.of_today(study)).supply
    north, south = series.values()
    seen = shortfalls(north, south, 10, capacity or np.inf)
    cover = supply.lead_time[0] + supply.review[0]
    assert supply.mean[0] * cover == pytest.approx(seen.mean())
    assert supply.variance[0] * cover + supply.further_variance[0] == pytest.approx(seen.var())


def test_sites_that_move_together_gain_nothing_and_sites_that_offset_each_other_gain_all(tmp_path):
    north = np.tile(np.repeat([2.0, 8.0], 25), 8)
    saved = {}
    for name, south in (("together", north), ("opposite", 10 - north)):
        (row,) = solved(
            with_history(tmp_path, {("A", "N", ""): north, ("A", "S", ""): south}), quick=True
        ).ranking.itertuples()
        saved[name] = row.annual_saving / row.dedicated_cost
    assert saved == pytest.approx({"together": 0, "opposite": 1}, abs=1e-6)


def test_the_series_is_scaled_to_the_studys_demand(tmp_path):
    tables = with_history(tmp_path, lumpy(0))
    doubled = tables | {"products": [row | {"demand": 2 * row["demand"]} for row in tables["products"]]}
    assert solved(doubled, quick=True).summary["npv"] == pytest.approx(2 * solved(tables, quick=True).summary["npv"])


def test_rows_with_a_stated_sd_or_too_few_orders_do_not_use_the_history(tmp_path):
    series = lumpy(0)
    series["A", "S", ""] = np.where(np.arange(400) % 100 == 7, 5.0, 0)
    tables = with_history(tmp_path, series)
    tables["products"][0]["demand_sd"] = 3
    plain = tables | {"settings": {"period": "day"}, "lines": [tables["lines"][0] | {"lot_size": 5}]}
    results = solved(tables, quick=True)
    assert results.summary["npv"] == pytest.approx(solved(plain, quick=True).summary["npv"])
    assert any("too little history for 1 row" in warning for warning in results.warnings)


def replayed_cost(fitted, replayed):
    """One class, a lead time of 9 days and daily review: fit a gamma to one half, and run the other twice."""
    by_row = fitted * (replayed.mean(axis=1) / fitted.mean(axis=1))[:, None]
    fitted, replayed = by_row.sum(axis=0), replayed.sum(axis=0)
    windows = np.convolve(np.append(fitted, fitted[:9]), np.ones(10), "valid")
    variance = windows.var()
    covariance = np.atleast_2d(np.cov(by_row, bias=True)).sum(axis=1) * min(1, variance / 10 / fitted.var())
    lump = (covariance**2 / by_row.mean(axis=1)).sum() / covariance.sum()
    skewed_mean = min(windows.mean(), variance / lump)
    level = windows.mean() - skewed_mean + stats.gamma.ppf(0.9, skewed_mean**2 / variance, scale=variance / skewed_mean)
    net_stock, on_order, costs = level, [0.0] * 10, []
    for units in np.tile(replayed, 2):
        net_stock += on_order.pop(0) - units
        on_order.append(units)
        costs.append(max(net_stock, -9 * net_stock))
    return np.mean(costs[len(replayed) :])


@pytest.mark.parametrize("seed", range(4))
def test_the_back_test_fits_one_half_and_replays_the_other_both_ways(seed, tmp_path):
    series = lumpy(seed)
    north, south = series.values()

    def both_ways(*sites):
        first, second = np.split(np.array(sites), 2, axis=1)
        return 365 * np.array([replayed_cost(second, first), replayed_cost(first, second)])

    savings = both_ways(north) + both_ways(south) - both_ways(north, south)
    results = solved(with_history(tmp_path, series))
    (row,) = results.replay.itertuples()
    assert [row.first_half_saving, row.second_half_saving] == pytest.approx(savings, rel=1e-5)
    assert results.summary["replayed_saving"] == pytest.approx(savings.mean(), rel=1e-5)
    assert results.summary["promised_saving"] == pytest.approx(results.summary["annual_saving"])
    assert results.replay_days.on_hand_pooled.mean() == pytest.approx(row.on_hand_pooled)


@pytest.mark.parametrize(("customers", "error"), [(("Web", "Shop"), 0.1), (("Key", "Web"), 0.2)])
def test_on_a_long_steady_history_the_promise_is_kept(customers, error, tmp_path):
    """The formula for unlike customers is itself an approximation."""
    series = lumpy(1, days=6000, products="AB", customers=customers)
    lines = rows("line capacity lead_time_days review_days", ("L", 75, 5, 3))
    designs = rows("design pool_by investment running_cost", ("Hub", "product", 10, 1))
    results = solved(with_history(tmp_path, series, lines, designs=designs))
    summary, replay = results.summary, results.replay
    assert summary["promised_saving"] == pytest.approx(summary["annual_saving"] + 365)
    assert summary["replayed_saving"] == pytest.approx(summary["promised_saving"], rel=error)
    assert replay.fill_rate_pooled.tolist() == pytest.approx(replay.promised_fill_rate_pooled.tolist(), abs=0.03)
    assert results.simulation.empty and not any("quarter" in warning for warning in results.warnings)
    section = story(results)["Why believe it"]
    rounded = float(f"{summary['replayed_saving']:.3g}")
    assert f"saved {rounded:,.0f} a year" in section.heading
    assert "Seasons and trends count as variability" in " ".join(section.notes)


def test_a_promise_that_the_replay_does_not_bear_out_gets_a_warning(tmp_path):
    """The sites swap a steady load halfway, which looks like variability that pooling would remove."""
    north = np.repeat([2.0, 20.0], 200) + np.random.default_rng(0).poisson(1, 400)
    results = solved(with_history(tmp_path, {("A", "N", ""): north, ("A", "S", ""): north[::-1]}))
    assert results.summary["replayed_saving"] < 0.5 * results.summary["promised_saving"]
    assert any("over a quarter apart" in warning for warning in results.warnings)
    assert "differ by more than a quarter" in story(results)["Why believe it"].lead[-1]


def test_the_results_run_again_from_their_own_copy_of_the_history(tmp_path):
    tables = with_history(tmp_path, lumpy(0))
    tables["settings"] = rows("setting value", ("period", "day"), ("history", "../history.csv"))
    results = planner.solve(planner.read_study(save_folder(tables, tmp_path / "study")), quick=True)
    planner.write_reports(results, tmp_path / "out", "xlsx")
    (tmp_path / "history.csv").unlink()
    moved = (tmp_path / "out").rename(tmp_path / "moved")
    assert planner.solve(planner.read_study(moved / "results.xlsx"), quick=True).summary == results.summary


def test_a_study_without_customers_takes_all_of_their_orders_and_strangers_are_named(tmp_path):
    series = lumpy(0, products="AB", customers=("Key", "Web"))
    tables = with_history(tmp_path, series)
    tables["products"] = [row | {"customer": None} for row in tables["products"][:4:2]]
    study = planner.Study(**tables)
    assert study.data.history.daily.toarray()[0] == pytest.approx(series["A", "N", "Key"] + series["A", "N", "Web"])
    assert any("match no row of products" in warning and "for B" in warning for warning in study.warnings)
