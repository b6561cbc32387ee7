import pytest

from planner_models.appraisal.scenarios import regrets, solve_scenario
from planner_models.deadline import NO_DEADLINE
from planner_models.study.scenarios import scenario_names
from tests.oracles import every_plan, limits_of, plan_of, within
from tests.studies import decided, faults, flexible, rows, small, times

COLUMNS = "scenario table item column factor value"


def appraised(recommendation):
    solved = [solve_scenario(recommendation, name, NO_DEADLINE)[0] for name in scenario_names(recommendation.study)]
    return regrets(recommendation, solved, NO_DEADLINE)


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
