"""The back-test, against plain loops over the days."""

from datetime import date

import numpy as np
import pytest
from scipy.optimize import brentq

import planner
from tests.histories import lumpy, seasonal, with_history
from tests.studies import rows, save_folder, solved, story

pytestmark = pytest.mark.usefixtures("without_risks")


def replayed(level, daily, first_counted=267, lead_time=9):
    """One class and daily review, from full on the first day: each later day's cost, stock and units not met."""
    net_stock, on_order, days = level, [0.0] * (lead_time + 1), []
    for units in daily:
        net_stock += on_order.pop(0)
        unmet = units - np.clip(net_stock, 0, units)
        net_stock -= units
        on_order.append(units)
        days.append((max(net_stock, -9 * net_stock), max(net_stock, 0), unmet))
    return np.transpose(days[first_counted:])


def hub(folder, series, objective="cost", lines=None, **settings):
    tables = with_history(folder, series, lines, {"objective": objective, **settings})
    tables["products"] = [row | {"fill_rate_target": 0.95} for row in tables["products"]]
    return tables | {"designs": rows("design pool_by investment", ("Hub", "product", 0))}


def from_earlier_days(folder, series, objective):
    """A study of the first two thirds alone: the separate stocks' levels and then the pool's, and its saving."""
    study = planner.Study(**hub(folder, {key: daily[:267] for key, daily in series.items()}, objective))
    apart, together = (planner.solve(each, quick=True) for each in (study.with_changes("rules[Hub].never=yes"), study))
    return [*apart.stock_levels.refill_level, *together.stock_levels.refill_level], together.summary["annual_saving"]


@pytest.mark.parametrize("seed", range(4))
def test_the_back_test_sets_levels_from_the_earlier_days_and_replays_the_later(seed, tmp_path):
    series = lumpy(seed)
    north, south = series.values()
    levels, promised = from_earlier_days(tmp_path, series, "cost")
    costs, _, unmet = np.swapaxes(
        [replayed(*each) for each in zip(levels, (north, south, north + south), strict=True)], 0, 1
    )
    savings = 365 * np.array([1, 1, -1]) @ costs
    results = solved(hub(tmp_path, series))
    (row,) = results.replay.itertuples()
    assert [row.first_half_saving, row.second_half_saving] == pytest.approx([savings[:66].mean(), savings[66:].mean()])
    assert results.summary["replayed_saving"] == pytest.approx(savings.mean())
    assert results.summary["promised_from_past"] == pytest.approx(promised)
    assert results.summary["promised_saving"] == pytest.approx(results.summary["annual_saving"])
    later = (north + south)[267:]
    assert row.fill_rate_separate == pytest.approx(1 - unmet[:2].sum() / later.sum())
    assert row.fill_rate_pooled == pytest.approx(1 - unmet[2].sum() / later.sum())
    assert results.replay_days.on_hand_pooled.mean() == pytest.approx(row.on_hand_pooled)
    october, months = slice(7, 38), results.replay_months.set_index("month")
    assert months.index.tolist() == ["2024-09", "2024-10", "2024-11", "2024-12", "2025-01", "2025-02"]
    assert months.fill_rate_pooled["2024-10"] == pytest.approx(1 - unmet[2, october].sum() / later[october].sum())


def test_under_targets_the_saving_is_at_equal_service_and_page_one_says_what_was_missed(tmp_path):
    """Demand doubles in the later days. The two sites are alike but for a shift in time, so their levels move alike."""
    north = lumpy(3)["A", "N", ""]
    south = np.append(np.roll(north[:267], 91), np.roll(north[267:], 40))
    north[267:], south[267:] = 2 * north[267:], 2 * south[267:]
    series = {("A", "N", ""): north, ("A", "S", ""): south}

    def just_enough(*dailies):
        allowed = 0.05 * sum(daily[267:].sum() for daily in dailies)
        level = brentq(lambda level: sum(replayed(level, daily)[2].sum() for daily in dailies) - allowed, 0, 2000)
        return sum(replayed(level, daily)[1].mean() for daily in dailies)

    results = solved(hub(tmp_path, series, "service"))
    (row,) = results.replay.itertuples()
    assert row.replayed_saving == pytest.approx(
        365 * (just_enough(north, south) - just_enough(north + south)), rel=0.03
    )
    assert row.top_up == pytest.approx(just_enough(north + south) - row.on_hand_pooled, rel=0.01)
    months, page_one = results.replay_months, " ".join(story(results)["decision"].lead)
    worst = months.loc[(months.demand * (0.95 - months.fill_rate_pooled)).idxmax()]
    assert f"they met {row.fill_rate_pooled:.1%} of demand at once, against 95.0%" in page_one
    assert f"{worst.fill_rate_pooled:.0%} in {date.fromisoformat(worst.month + '-01'):%B %Y}" in page_one
    assert f"{float(f'{row.top_up:.3g}'):g} more units" in page_one
    assert any("missed the fill-rate target" in warning for warning in results.warnings)
    assert "Every level is set to meet" not in " ".join(story(results)["service"].lead)


def test_equal_service_keeps_what_reserves_save(tmp_path):
    """Separate stocks must give everyone the highest target, and are not let off that."""
    tables = hub(tmp_path, lumpy(2, days=3000, products="ABCD", customers=("Key", "Web")), "service")
    tables["products"] = [
        row | {"fill_rate_target": 0.97 if row["customer"] == "Key" else 0.7} for row in tables["products"]
    ]
    results = solved(tables)
    assert results.summary["replayed_saving"] == pytest.approx(results.summary["promised_from_past"], rel=0.25)
    assert [row[0] for row in story(results)["service_by_month"].tables[0].rows] in (["Key", "Web"], ["Web", "Key"])


@pytest.mark.parametrize("forecast", ["none", "rolling"])
@pytest.mark.parametrize("line", [{}, {"capacity": 75}, {"lead_time_sd_days": 2}], ids=str)
def test_later_days_change_nothing_that_was_decided_or_counted_earlier(forecast, line, tmp_path):
    series = seasonal(0, days=731, products="AB", customers=("Key", "Web"))
    tables = {"lines": [{"line": "L", "lead_time_days": 9, "review_days": 7} | line], "forecast": forecast}
    changed = {key: np.append(daily[:547], daily[547:][::-1] // 2) for key, daily in series.items()}  # from 1 July
    one, other = (solved(hub(tmp_path, each, **tables)) for each in (series, changed))
    assert one.summary["promised_from_past"] == pytest.approx(other.summary["promised_from_past"])
    figures = ["demand", "fill_rate_separate", "fill_rate_pooled"]
    first, second = (each.replay_months[figures].to_numpy() for each in (one, other))
    assert first[:12] == pytest.approx(second[:12]) and first[12:] != pytest.approx(second[12:])


def test_a_stock_with_no_earlier_orders_is_left_out_and_the_report_says_how_much(tmp_path):
    series = lumpy(0, sites="NSW")
    series["A", "W", ""][:300] = 0
    results = solved(hub(tmp_path, series))
    later = [daily[267:].sum() for daily in series.values()]
    assert results.replay_months.demand.sum() == pytest.approx(sum(later[:2]))
    assert any("left out" in note for note in story(results)["evidence"].notes)


@pytest.mark.parametrize(("customers", "error"), [(("Web", "Shop"), 0.1), (("Key", "Web"), 0.2)])
def test_on_a_long_steady_history_the_promise_is_kept(customers, error, tmp_path):
    """The formula for unlike customers is itself an approximation."""
    series = lumpy(1, days=1095, products="ABCDEFGHIJKLMNOP", customers=customers)
    lines = rows("line capacity lead_time_days review_days", ("L", 600, 5, 3))
    designs = rows("design pool_by investment running_cost", ("Hub", "product", 10, 1))
    results = solved(with_history(tmp_path, series, lines, designs=designs))
    summary, replay = results.summary, results.replay
    assert summary["promised_saving"] == pytest.approx(summary["annual_saving"] + 365)
    assert summary["replayed_saving"] == pytest.approx(summary["promised_saving"], rel=error)
    assert replay.fill_rate_pooled.mean() == pytest.approx(replay.promised_fill_rate_pooled.mean(), abs=0.02)
    assert results.simulation.empty and not any("quarter" in warning for warning in results.warnings)
    section = story(results)["evidence"]
    rounded = float(f"{summary['replayed_saving']:.3g}")
    assert f"saved {rounded:,.0f} a year" in section.heading


def test_a_promise_that_the_replay_does_not_bear_out_gets_a_warning(tmp_path):
    """In the later days the two sites move together, so that pooling gains nothing."""
    north, south = lumpy(0).values()
    results = solved(
        with_history(tmp_path, {("A", "N", ""): north, ("A", "S", ""): np.append(south[:250], north[250:])})
    )
    assert results.summary["replayed_saving"] < 0.5 * results.summary["promised_from_past"]
    assert any("over a quarter apart" in warning for warning in results.warnings)
    assert "differ by more than a quarter" in story(results)["evidence"].lead[-1]


def test_laps_for_a_varying_lead_time_count_each_unit_and_cost_once(tmp_path):
    def replay(sd):
        lines = rows("line lead_time_days lead_time_sd_days", ("Supplier", 9, sd))
        return solved(with_history(tmp_path, lumpy(0), lines, {"objective": "cost"})).replay

    varying, steady = replay(0.01), replay(0)
    shares, amounts = ["fill_rate_separate", "fill_rate_pooled"], ["on_hand_pooled", "replayed_saving"]
    assert varying[shares].to_numpy() == pytest.approx(steady[shares].to_numpy(), abs=0.01)
    assert varying[amounts].to_numpy() == pytest.approx(steady[amounts].to_numpy(), rel=0.03)


def test_page_one_sets_the_replay_beside_the_saving_on_the_same_terms(tmp_path):
    designs = rows("design pool_by investment running_cost", ("Hub", "product", 1, 20))
    results = solved(with_history(tmp_path, lumpy(0), designs=designs))
    replayed_net, net = (
        float(f"{x:.3g}")
        for x in (results.summary["replayed_saving"] - 7300, results.summary["promised_from_past"] - 7300)
    )
    assert f"saved {replayed_net:,.0f} a year on later ones, against {net:,.0f} promised" in " ".join(
        story(results)["decision"].lead
    )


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


def test_page_one_counts_only_the_pools_that_were_replayed(tmp_path):
    series = lumpy(0, products="AB")
    series["B", "N", ""][:300] = series["B", "S", ""][:300] = 0
    results = solved(hub(tmp_path, series))
    came = float(f"{results.summary['replayed_saving']:.3g}")
    page_one = " ".join(story(results)["decision"].lead)
    assert "Of 2 pools, 1 had earlier orders" in page_one and f"saved {came:,.0f} a year" in page_one


@pytest.mark.parametrize("seed", range(3))
def test_a_suppliers_delays_are_the_same_for_both_sides(seed, tmp_path):
    """Sites with the very same orders gain nothing from pooling."""
    series = {key: np.random.default_rng(seed).poisson(20, 1095) * 1.0 for key in lumpy(0)}
    lines = rows("line lead_time_days lead_time_sd_days", ("L", 14, 5))
    tables = hub(tmp_path, series, "service", lines) | {"rules": rows("rule design", ("must", "Hub"))}
    summary = solved(tables).summary
    assert abs(summary["replayed_saving"]) < 0.005 * summary["dedicated_cost"]
