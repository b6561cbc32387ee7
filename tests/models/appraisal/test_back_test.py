"""The back-test, against plain loops over the days."""

import numpy as np
import pytest

import planner
from tests.histories import lumpy, with_history
from tests.studies import rows, save_folder, solved, story


def replayed(level, daily, lead_time=9):
    """One class and daily review, on the second lap of its days: the mean cost, and the units not met at once."""
    net_stock, on_order, costs, unmet = level, [0.0] * (lead_time + 1), [], []
    for units in np.tile(daily, 2):
        net_stock += on_order.pop(0)
        unmet.append(units - np.clip(net_stock, 0, units))
        net_stock -= units
        on_order.append(units)
        costs.append(max(net_stock, -9 * net_stock))
    return np.mean(costs[len(daily) :]), sum(unmet[len(daily) :])


@pytest.mark.parametrize("seed", range(4))
def test_the_back_test_fits_one_half_and_replays_the_other_both_ways(seed, tmp_path):
    series = lumpy(seed)
    north, south = series.values()

    def one_way(fitted, tried):
        """A study of one half alone, with the other's demand, gives the levels."""
        tables = with_history(tmp_path, {key: daily[fitted] for key, daily in series.items()})
        for row, daily in zip(tables["products"], series.values(), strict=True):
            row["demand"] = daily[tried].mean()
        apart = solved(tables | {"designs": rows("design pool_by investment", ("Hub", "product", 1e9))}, quick=True)
        levels = [*apart.stock_levels.refill_level, *solved(tables, quick=True).stock_levels.refill_level]
        return [
            replayed(*each) for each in zip(levels, (north[tried], south[tried], (north + south)[tried]), strict=True)
        ]

    first, second = slice(0, 200), slice(200, 400)
    costs, unmet = np.transpose([one_way(second, first), one_way(first, second)], (2, 0, 1))
    savings = 365 * costs @ [1, 1, -1]
    results = solved(with_history(tmp_path, series))
    (row,) = results.replay.itertuples()
    assert [row.first_half_saving, row.second_half_saving] == pytest.approx(savings, rel=1e-5)
    assert results.summary["replayed_saving"] == pytest.approx(savings.mean(), rel=1e-5)
    assert results.summary["promised_saving"] == pytest.approx(results.summary["annual_saving"])
    assert row.fill_rate_separate == pytest.approx(1 - unmet[:, :2].sum() / (north + south).sum())
    assert row.fill_rate_pooled == pytest.approx(1 - unmet[:, 2].sum() / (north + south).sum())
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
    section = story(results)["evidence"]
    rounded = float(f"{summary['replayed_saving']:.3g}")
    assert f"saved {rounded:,.0f} a year" in section.heading
    assert "Seasons and trends count as variability" in " ".join(section.notes)


def test_a_promise_that_the_replay_does_not_bear_out_gets_a_warning(tmp_path):
    """The sites swap a steady load halfway, which looks like variability that pooling would remove."""
    north = np.repeat([2.0, 20.0], 200) + np.random.default_rng(0).poisson(1, 400)
    results = solved(with_history(tmp_path, {("A", "N", ""): north, ("A", "S", ""): north[::-1]}))
    assert results.summary["replayed_saving"] < 0.5 * results.summary["promised_saving"]
    assert any("over a quarter apart" in warning for warning in results.warnings)
    assert "differ by more than a quarter" in story(results)["evidence"].lead[-1]


def test_laps_for_a_varying_lead_time_count_each_unmet_unit_once(tmp_path):
    def fill_rates(sd):
        lines = rows("line lead_time_days lead_time_sd_days", ("Supplier", 9, sd))
        return solved(with_history(tmp_path, lumpy(0), lines)).replay[["fill_rate_separate", "fill_rate_pooled"]]

    assert fill_rates(0.01).to_numpy() == pytest.approx(fill_rates(0).to_numpy(), abs=0.01)


def test_a_target_that_the_replay_misses_is_on_page_one(tmp_path):
    """The first half is calm, and the second comes in a few large orders."""
    random = np.random.default_rng(0)
    series = {("A", site, ""): np.append(random.poisson(5, 200), 100.0 * (random.random(200) < 0.05)) for site in "NS"}
    tables = with_history(tmp_path, series, settings={"objective": "service"})
    tables["products"] = [row | {"fill_rate_target": 0.95} for row in tables["products"]]
    results = solved(tables | {"designs": rows("design pool_by investment", ("Hub", "product", 1))})
    (met,) = results.replay.fill_rate_pooled
    assert met < 0.9 and f"they met {met:.1%} of demand at once, against 95.0%" in " ".join(
        story(results)["decision"].lead
    )
    assert any("missed their fill-rate target" in warning for warning in results.warnings)
    assert "Every level is set to meet" not in " ".join(story(results)["service"].lead)


def test_page_one_sets_the_replay_beside_the_saving_on_the_same_terms(tmp_path):
    designs = rows("design pool_by investment running_cost", ("Hub", "product", 1, 20))
    results = solved(with_history(tmp_path, lumpy(0), designs=designs))
    replayed_net, net = (
        float(f"{x:.3g}") for x in (results.summary["replayed_saving"] - 7300, results.summary["annual_saving"])
    )
    assert f"saved {replayed_net:,.0f} a year, against {net:,.0f} promised" in " ".join(story(results)["decision"].lead)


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
