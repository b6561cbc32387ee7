"""Late starts and early stops: found where they are, and nowhere else."""

import numpy as np
import pytest
from scipy.sparse import csr_array

import planner
from planner_models.demand.spans import selling_spans
from tests.histories import lumpy, seasonal, with_history
from tests.studies import solved


def fitted(folder, series):
    with_history(folder, series)
    return planner.fit(folder / "history.csv", location="location", period="day")


def test_chance_alone_starts_and_stops_nothing():
    random = np.random.default_rng(0)
    daily = random.poisson(np.geomspace(0.003, 1, 3000)[:, None] * np.linspace(0.4, 1.6, 730))
    spans = selling_spans(csr_array(daily * 1.0), np.arange(3000) // 3, np.arange(3000) % 3)
    assert (spans.days == 730).all()


def test_an_off_season_that_comes_back_is_no_stop(tmp_path):
    series = seasonal(0, swing=0)
    series["A", "N", ""] *= np.abs(np.arange(731) % 365 - 180) < 50
    assert not any("early" in text or "late" in text for text in fitted(tmp_path, series).warnings)


def test_fit_names_them_and_measures_from_the_first_order(tmp_path):
    series = seasonal(0, sites="NSW", swing=0)
    for (product, site, _), daily in series.items():
        daily[: 400 if site == "W" else 200 if product == "A" else 0] = 0
    series["B", "N", ""][600:] = 0
    found = fitted(tmp_path, series)
    started, stopped = (next(text for text in found.warnings if text.startswith(x)) for x in ("Started", "Stopped"))
    assert "A from 2024-07-19" in started and "W from 2025-02-04" in started and "(2)" in started
    assert "B at N to 2025-08-2" in stopped
    demand = {(row.product, row.location): row.demand for row in found.products}
    assert demand.pop(("B", "N")) == 0
    assert list(demand.values()) == pytest.approx([5] * 11, rel=0.15)


def test_a_late_starter_costs_what_its_own_days_alone_would(tmp_path):
    own = lumpy(0, days=300)
    own["A", "N", ""][0] = 3
    alone = solved(with_history(tmp_path, own), quick=True)
    late = {key: np.append(np.zeros(420), daily) for key, daily in own.items()} | lumpy(1, days=720, products="B")
    tables = with_history(tmp_path, late)
    for row, daily in zip(tables["products"], own.values(), strict=False):
        row["demand"] = daily.mean()
    levels = solved(tables, quick=True).stock_levels.set_index("item").refill_level
    assert levels["A"] == alone.stock_levels.refill_level[0]


def test_a_pool_with_a_new_site_keeps_how_the_sites_move_together(tmp_path):
    def saving(new_site):
        old = lumpy(0, days=730)["A", "N", ""]
        tables = with_history(tmp_path, {("A", "N", ""): old, ("A", "S", ""): new_site * (np.arange(730) >= 365)})
        tables["products"][1]["demand"] *= 2
        summary = solved(tables, quick=True).summary
        return summary["annual_saving"] / summary["dedicated_cost"]

    twin, stranger = lumpy(0, days=730).values()
    assert saving(twin) < 0.03 and saving(stranger) == pytest.approx(1 - 0.5**0.5, abs=0.08)


def test_one_that_stopped_is_offered_only_if_it_is_given_a_demand(tmp_path):
    series = lumpy(0, products="AB")
    series["A", "S", ""][200:] = 0
    tables = with_history(tmp_path, series)
    assert sorted(solved(tables, quick=True).ranking.design[:-1]) == ["A in one place", "B in one place"]
    tables["products"][1]["demand"] = 0
    results = solved(tables, quick=True)
    assert results.ranking.design.tolist() == ["B in one place", "A hub that refills the sites"]
    assert any("stopped early" in text and "A at S" in text for text in results.warnings)
