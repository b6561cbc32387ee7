"""The rolling forecast, against the laws that made the histories and against a loop over the days."""

import numpy as np
import pandas as pd
import pytest

import planner
from planner_models.stock.lead_time.replay import arrivals, orders_placed
from tests.histories import course, lumpy, seasonal, with_history
from tests.studies import rows, solved, story
from worlds.laws import CHANGING_KINDS, KINDS, world
from worlds.year_ahead import year_ahead

pytestmark = pytest.mark.usefixtures("without_risks")

ROLLING = {"forecast": "rolling"}
SUPPLIER = rows("line lead_time_days review_days", ("L", 21, 7))


def true_months(days, **law):
    """What one row's law gives in each month of the year after the history."""
    daily = pd.Series(5 * course(days + 365, **law), pd.date_range("2024-01-01", periods=days + 365))[days:]
    return daily.groupby(daily.index.month).sum().to_numpy()


@pytest.mark.parametrize(
    ("days", "law"),
    [
        (731, {}),
        (366, {}),
        (731, {"growth": 0.3}),
        (731, {"swing": 0, "growth": -0.2}),
        (366, {"swing": 0, "growth": 0.6}),
    ],
    ids=str,
)
def test_the_months_ahead_follow_the_law(days, law, tmp_path):
    results = solved(
        with_history(tmp_path, seasonal(0, days, "ABCDEFGHIJKLMNOP", **law), SUPPLIER, ROLLING), quick=True
    )
    months = results.monthly_levels
    assert months.month[:12].tolist() == [f"{2024 + days // 365}-{month:02}" for month in range(1, 13)]
    assert len(months) == 12 * len(results.stock_levels) and not (months.refill_level % 1).any()
    assert months.groupby("month").forecast.sum().to_numpy() == pytest.approx(32 * true_months(days, **law), rel=0.15)


def test_a_level_is_the_forecast_for_its_cover_and_a_steady_safety_stock(tmp_path):
    results = solved(with_history(tmp_path, seasonal(0), SUPPLIER, ROLLING), quick=True)
    levels = results.monthly_levels.groupby("month").refill_level.sum().to_numpy()
    middles = 731 + np.arange(12) * 365 // 12 + 15
    in_cover = np.array([8 * 5 * course(1200)[day : day + 28].sum() for day in middles])
    assert np.ptp(levels - in_cover) < 0.15 * np.ptp(in_cover)
    assert f"{float(f'{levels.max():.3g}'):,.0f} in" in story(results)["year_ahead"].heading


def test_products_with_opposite_seasons_each_keep_their_own(tmp_path):
    series = seasonal(0, products="AB") | seasonal(1, products="CD", swing=-0.6)
    months = solved(with_history(tmp_path, series, SUPPLIER, ROLLING), quick=True).monthly_levels
    forecast = months.pivot(index="item", columns="month", values="forecast")
    assert (forecast["2026-07"] / forecast["2026-01"] > 2).tolist() == [True, True, False, False]
    assert (forecast["2026-01"] / forecast["2026-07"] > 2).tolist() == [False, False, True, True]


@pytest.mark.parametrize("on_sale", [(150, 270), (305, 365)], ids=["summer", "Christmas"])
def test_an_off_season_is_forecast_from_two_years_and_in_their_back_test(on_sale, tmp_path):
    series = seasonal(0, products="AB", swing=0)
    for site in "NS":
        series["B", site, ""] *= 4 * np.isin(np.arange(731) % 366, range(*on_sale))
    tables = with_history(tmp_path, series, SUPPLIER, ROLLING | {"objective": "service"})
    results = solved(tables | {"products": [row | {"fill_rate_target": 0.95} for row in tables["products"]]})
    forecast = results.monthly_levels.pivot(index="item", columns="month", values="forecast")
    assert forecast.loc["A"].to_numpy() == pytest.approx(304, rel=0.15)
    assert forecast.loc["B", "2026-03"] < 15 and forecast.loc["B"].sum() == pytest.approx(
        40 * np.ptp(on_sale), rel=0.15
    )
    assert results.replay.fill_rate_pooled.min() > 0.9


def test_a_steady_newcomer_is_not_given_the_others_season(tmp_path):
    series = seasonal(0) | {key: 0 * daily for key, daily in seasonal(0, products="Z").items()}
    for n, site in enumerate("NS"):
        series["Z", site, ""][430:] = np.random.default_rng(n).poisson(20, 301)
    months = solved(with_history(tmp_path, series, SUPPLIER, ROLLING), quick=True).monthly_levels
    own = months.forecast[months.item == "Z"]
    assert own.max() < 1.2 * own.min()


def test_a_step_in_one_products_demand_is_followed(tmp_path):
    series = seasonal(0, days=330, products="A", swing=0)
    series = {key: daily * np.where(np.arange(330) < 150, 1, 3) for key, daily in series.items()}
    months = solved(with_history(tmp_path, series, SUPPLIER, ROLLING), quick=True).monthly_levels
    assert months.forecast.sum() == pytest.approx(365 * 30, rel=0.15)


@pytest.mark.parametrize("seed", range(6))
def test_a_steady_history_costs_the_same_with_a_forecast(seed, tmp_path):
    series = lumpy(seed, days=(200, 400, 800)[seed % 3], products="ABC"[: 1 + seed // 2])
    fixed, rolling = (solved(with_history(tmp_path, series, SUPPLIER, each)) for each in ({}, ROLLING))
    assert rolling.summary["dedicated_cost"] == pytest.approx(fixed.summary["dedicated_cost"], rel=0.02)
    assert fixed.fixed_levels.empty and fixed.monthly_levels.empty


def test_fixed_levels_are_told_what_a_season_costs(tmp_path):
    designs = rows("design pool_by investment", ("Hub", "product", 0))
    fixed, rolling = (
        solved(with_history(tmp_path, seasonal(0), SUPPLIER, each, designs=designs)) for each in ({}, ROLLING)
    )
    loss = fixed.summary["total_cost"] - rolling.summary["total_cost"]
    assert loss > 0.3 * fixed.summary["total_cost"]
    assert f"costs about {float(f'{loss:.3g}'):,.0f} a year more" in " ".join(story(fixed)["decision"].lead)
    assert rolling.fixed_levels.empty


def test_a_change_to_demand_scales_the_forecast_and_is_the_same_as_a_scenario(tmp_path):
    scenarios = rows("scenario table column factor", ("Up", "products", "demand", 2))
    designs = rows("design pool_by investment", ("Hub", "product", 0))
    study = planner.Study(
        **with_history(tmp_path, seasonal(0), SUPPLIER, ROLLING, scenarios=scenarios, designs=designs)
    )
    before, after = planner.solve(study), planner.solve(study.with_changes(scenario="Up"), quick=True)
    assert after.monthly_levels.forecast.sum() == pytest.approx(2 * before.monthly_levels.forecast.sum())
    assert before.scenario_results.total_cost.iloc[-1] == pytest.approx(after.summary["total_cost"])


def test_a_stated_sd_is_the_forecasts_error(tmp_path):
    def cost(series, settings):
        tables = with_history(tmp_path, series, SUPPLIER, settings)
        tables["products"] = [row | {"demand_sd": 6, "demand": 5} for row in tables["products"]]
        return solved(tables, quick=True).summary["dedicated_cost"]

    assert cost(seasonal(0), ROLLING) == pytest.approx(cost(seasonal(0, swing=0), {}), rel=0.05)


@pytest.mark.parametrize(("review", "quantity"), [(1, 0), (7, 0), (3, 40)])
def test_orders_follow_a_moving_level_as_a_loop_over_the_days_does(review, quantity):
    random = np.random.default_rng(review)
    daily, level = random.poisson(4, 200) * 1.0, np.cumsum(random.integers(-9, 10, 201)) * 1.0
    position, due = level[0], np.zeros(210)
    for day, units in enumerate(daily):
        position -= units
        if (day + 1) % review == 0:
            room = max(level[day + 1] - position, 0)
            due[day + 6] = room // quantity * quantity if quantity else room
            position += due[day + 6]
    assert arrivals(orders_placed(daily, level, review), 5, review, quantity) == pytest.approx(np.cumsum(due)[:200])


@pytest.mark.parametrize("kind", ["season and growth", "season, quantities", "season, classes", "season, busy lines"])
def test_the_monthly_levels_hold_in_the_year_ahead(kind):
    random = np.random.default_rng(5)
    found = year_ahead(world(CHANGING_KINDS[kind], 20, (5, 40), random), "service", 731, "rolling", random)
    assert found.fill_rate_margin > -0.025 and abs(found.saving_error) < 0.1


def test_a_steady_world_loses_little_by_forecasting():
    def cost(forecast):
        random = np.random.default_rng(5)
        found = year_ahead(world(KINDS["correlated"], 12, (5, 60), random), "cost", 366, forecast, random)
        return found.separate.cost + found.pooled.cost

    assert cost("rolling") < 1.05 * cost("none")


@pytest.mark.parametrize(
    ("settings", "remedy"), [({"model": "queue"}, "set model to lead time"), ({"history": None}, "as history")]
)
def test_a_forecast_needs_a_history_and_the_lead_time_model(settings, remedy, tmp_path):
    lines = rows("line capacity lead_time_days", ("L", 100, 5))
    with pytest.raises(planner.InputError, match=remedy):
        planner.Study(**with_history(tmp_path, lumpy(0), lines, ROLLING | settings))
