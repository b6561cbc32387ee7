from dataclasses import replace

import pytest

from planner_models.appraisal import simulation_check
from tests.studies import seeded, small, solved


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
    simulate = simulation_check.simulate
    monkeypatch.setattr(simulation_check, "simulate", lambda *a: [replace(e, cost=1.2 * e.cost) for e in simulate(*a)])
    assert ["below the simulated cost" in warning for warning in solved(small()).warnings] == [True, True]
