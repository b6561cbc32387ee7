import math
import re

import pytest

import planner
from planner_models.appraisal.scenarios import regrets, solve_scenario
from planner_models.deadline import NO_DEADLINE
from planner_models.study.scenarios import scenario_names
from tests.oracles import every_plan, limits_of, within
from tests.studies import EXAMPLES, decided, faults, flexible, plan_of, rows, small, solved, times

COLUMNS = "scenario table item column factor value"


def appraised(recommendation):
    scenarios = [solve_scenario(recommendation, name, NO_DEADLINE)[0] for name in scenario_names(recommendation.study)]
    return regrets(recommendation, scenarios, NO_DEADLINE)


@pytest.mark.parametrize("seed", range(12))
def test_regrets_and_the_least_regret_plan_equal_brute_force(seed, either_solve):
    tables = flexible(seed)
    changes = rows(
        COLUMNS,
        ("Slack", "lines", "l0", "capacity", 1.5, None),
        ("Shift", "products", "P1", "backorder_cost", 40, None),
        ("shift", "lines", "L1", "capacity", 1.3, None),
        ("Cheap", "members", "D2", "investment", None, 0),
    )
    studies = [
        tables,
        times(tables, "lines", "capacity", 1.5, line="L0"),
        times(times(tables, "products", "backorder_cost", 40, product="P1"), "lines", "capacity", 1.3, line="L1"),
        times(tables, "members", "investment", 0, design="D2"),
    ]
    plans = [every_plan(study) for study in studies]
    best = [max(within(each, limits_of(tables)).values()) for each in plans]

    def regret(plan):
        return [top - each[plan][0] for top, each in zip(best, plans, strict=True)]

    recommendation = decided(tables | {"scenarios": changes})
    found, (recommended, safest) = appraised(recommendation)
    assert [row.best_npv for row in found] == pytest.approx(best)
    assert [row.regret for row in found] == pytest.approx(regret(plan_of(recommendation)), abs=1e-9)
    assert recommended.worst_regret == pytest.approx(max(regret(plan_of(recommendation))), abs=1e-9)
    least = min(max(regret(plan)) for plan in within(plans[0], limits_of(tables)))
    assert (safest.worst_regret, safest.status) == (pytest.approx(least, abs=1e-9), "optimal")


def test_overload_overspending_and_deadlock_are_reported_and_stop_nothing():
    changes = rows(
        COLUMNS,
        ("Boom", "products", None, "demand", 2, None),
        ("Cut", "budgets", "Capex", "limit", None, 30_000),
        ("Freeze", "budgets", None, "limit", 0, None),
        ("Short", "settings", None, "horizon_years", None, 4),
    )
    found, (recommended, _) = appraised(decided(small(scenarios=changes, rules=rows("rule design", ("must", "AB")))))
    _, boom, cut, freeze, short = found
    assert (boom.status, boom.overloaded_lines, boom.regret) == ("overloaded", ("Assembly",), None)
    assert (cut.recommended_overspends, cut.designs) == (("Capex",), ("AB",))
    assert (freeze.status, freeze.regret) == ("no plan", None)
    assert short.recommended_npv < recommended.npv


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("products", "AA", "demand", 2, None), '(item): no product is called "AA". Did you mean "A"?'),
        (("products", None, "demnd", 2, None), 'Did you mean "demand"?'),
        (("products", None, "demand", 2, 5), "exactly one"),
        (("products", None, "holding_cost", 0, None), "(factor): as the new holding_cost, 0 is not allowed"),
        (("settings", None, "discount_rate", None, 12), "enter 12% or 0.12"),
    ],
)
def test_a_change_that_cannot_be_made_is_a_fault(change, words):
    (fault,) = faults(small(scenarios=rows(COLUMNS, ("S", *change))))
    assert words in fault


def with_targets():
    products = [row | {"fill_rate_target": 0.95} for row in small()["products"]]
    return small(settings=rows("setting value", ("objective", "service")), products=products)


@pytest.mark.parametrize(
    ("tables", "changes", "words"),
    [
        (with_targets(), [("products", None, "fill_rate_target", 1.03, None)] * 2, "100.8% is not allowed"),
        (small(), [("designs", None, "holding_cost", None, 4), ("designs", "AB", "holding_cost", 0, None)], "0 is not"),
        (small(), [("lines", None, "run_time_cv", 2, None)] * 2, "4 is not allowed"),
        (small(), [("settings", None, "horizon_years", 1.2, None)] * 2, "7.2 is not allowed"),
        (small(), [("settings", None, "discount_rate", 4, None)] * 2, "160.0% is not allowed"),
        (small(), [("lines", None, "lot_size", 1e10, None)] * 2, "too large"),
        (small(), [("products", None, "holding_cost", 1e-20, None)] * 2, "0 is not allowed"),
    ],
)
def test_rows_that_compound_into_an_impossible_figure_are_both_named(tables, changes, words):
    (fault,) = faults(tables | {"scenarios": rows(COLUMNS, *(("S", *change) for change in changes))})
    assert words in fault
    assert len(set(re.findall(r"row \d+", fault))) == 2


def test_only_the_figure_that_a_scenario_ends_with_must_be_allowed():
    changes = [("S", "products", None, "fill_rate_target", factor, None) for factor in (2, 0.5)]
    changes.append(("Other", "products", None, "fill_rate_target", 1.03, None))
    found = solved(with_targets() | {"scenarios": rows(COLUMNS, *changes)}).scenario_results
    assert found.best_npv[1] == pytest.approx(found.best_npv[0])


def test_an_overrun_that_misses_the_members_investment_gets_a_warning():
    tables = small()
    tables["members"][0]["investment"], tables["members"][2]["investment"] = 700, 50
    overrun = [("S", table, "AB", "investment", 1.2, None) for table in ("designs", "members")]
    (warning,) = planner.Study(**tables, scenarios=rows(COLUMNS, overrun[0])).warnings
    assert "not the 700 of their members" in warning
    assert planner.Study(**tables, scenarios=rows(COLUMNS, *overrun)).warnings == ()
    assert planner.read_study(EXAMPLES / "manufacturer").warnings == ()


def test_a_cost_that_is_not_a_number_stops_the_run(monkeypatch):
    monkeypatch.setattr("planner_models.stock.queue.gamma.mean_outstanding", lambda load, *_: load * math.nan)
    with pytest.raises(planner.InputError, match="AB: its costs cannot be worked out"):
        solved(small())
