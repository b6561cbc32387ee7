import numpy as np
import pytest

from planner_models.deadline import Deadline
from planner_models.portfolio import candidates
from planner_models.portfolio.candidates import cost_study
from tests.studies import data, decided, seeded, solved


@pytest.mark.thorough
def test_forced_onto_small_studies_the_search_nearly_always_finds_the_optimum(monkeypatch):
    """The passes that serve the other analyses are left out. They could only help."""
    valuations = candidates._valuations
    monkeypatch.setattr(candidates, "_valuations", lambda network: [next(valuations(network))])
    losses, costed = [], []
    for seed in range(100):
        tables = seeded(seed, products=24, designs=4, optional=0.95, most_members=11)
        tables["budgets"][0]["limit"] += 100
        tables["budgets"][1]["limit"] += 8
        best, found = decided(tables), decided(tables, most_enumerated=0)
        assert (best.status(best.plan), found.status(found.plan)) == ("optimal", "feasible")
        losses.append(1 - found.plan.value / best.plan.value)
        costed.append(len(found.problem.value) / len(best.problem.value))
    assert np.sum(np.array(losses) < 1e-9) >= 95
    assert np.mean(losses) < 0.005
    assert np.mean(costed) < 0.5


def one_design(members):
    tables = seeded(1, products=2 * members, designs=0)
    tables["designs"] = [{"design": "Hub", "investment": 10, "days": 1}]
    tables["members"] = [
        {"design": "Hub", "product": f"P{2 * n}", "optional": "yes", "investment": 20} for n in range(members)
    ]
    return tables


def test_sixteen_optional_members_are_proven_and_seventeen_are_not():
    assert solved(one_design(16), quick=True).summary["status"] == "optimal"
    summary = solved(one_design(17), quick=True).summary
    assert (summary["status"], summary["gap"]) == ("feasible", None)
    assert summary["npv"] > 0


def test_subsets_left_uncosted_by_a_time_limit_forfeit_the_proof():
    assert cost_study(data(one_design(5)), Deadline.after(0)).searched == ("Hub",)


@pytest.mark.parametrize("seed", range(3))
def test_with_other_run_times_the_subsets_found_are_costed_properly(seed):
    tables = seeded(seed, products=16, designs=2, optional=1, most_members=7)
    tables["lines"] = [line | {"run_time_cv": 0.4} for line in tables["lines"]]
    found, best = decided(tables, most_enumerated=0), decided(tables)
    assert (found.status(found.plan), best.status(best.plan)) == ("feasible", "optimal")
    assert found.plan.value == pytest.approx(best.plan.value)
