from dataclasses import replace

import pytest

import planner
from planner_models.appraisal.simulation_check import verdict
from planner_models.stock.queue import model
from tests.studies import ROOT, seeded, small, solved, story

pytestmark = pytest.mark.usefixtures("without_risks")


def test_the_ten_largest_pools_are_simulated_and_agree():
    tables = seeded(0, products=24, designs=0)
    pairs = [(n, n + 2) for n in range(24) if n % 4 < 2]
    tables["designs"] = [{"design": f"D{a}", "investment": 0, "running_cost": -50} for a, _ in pairs]
    tables["members"] = [{"design": f"D{pair[0]}", "product": f"P{n}"} for pair in pairs for n in pair]
    results = solved(tables | {"budgets": None})
    largest = results.ranking.nlargest(10, "dedicated_cost")
    assert results.summary["designs_chosen"] == 12
    assert results.simulation.design.tolist() == largest.design.tolist()
    assert results.simulation.formula_cost.tolist() == pytest.approx(largest.ml_cost.tolist())
    assert results.simulation.simulated_cost.tolist() == pytest.approx(largest.ml_cost.tolist(), rel=0.08)


def test_a_disagreement_is_a_warning(monkeypatch):
    assert solved(small()).warnings == ()
    simulate = model.simulate
    monkeypatch.setattr(model, "simulate", lambda *a: [replace(e, cost=1.2 * e.cost) for e in simulate(*a)])
    assert ["below the simulated cost" in warning for warning in solved(small()).warnings] == [True, True]


@pytest.mark.parametrize(
    ("gap", "half_width", "cost_agrees", "expected"),
    [
        (-5, 14, True, "agrees"),
        (-7, 14, True, "inconclusive"),
        (30, 11, True, "inconclusive"),
        (30, 9, True, "differs"),
        (1, 1, False, "differs"),
        (1, 1, None, "inconclusive"),
    ],
)
def test_the_verdict_needs_the_whole_interval_on_one_side(gap, half_width, cost_agrees, expected):
    assert verdict(gap, half_width, 20, cost_agrees) == expected


def test_a_gap_of_a_quarter_of_the_saving_is_shown_and_not_called_a_confirmation():
    results = planner.solve(planner.read_study(ROOT / "tests/released/format-1/studies/manufacturer"))
    depot = results.simulation.set_index("design").loc["Central check-valve depot"]
    assert (round(depot.share_of_saving, 2), depot.verdict, depot.agrees) == (-0.26, "inconclusive", True)
    heading = story(results)["evidence"].heading
    assert heading == "Simulation supports the saving of 3 pools, and is inconclusive for 1"
