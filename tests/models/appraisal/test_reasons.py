from dataclasses import replace

from planner_models.appraisal.reasons import Outvalued
from planner_models.appraisal.reasons import reasons as explain
from planner_models.deadline import NO_DEADLINE
from tests.studies import decided, rows, small, solved


def reasons(tables, **options):
    ranking = solved(tables, quick=True, **options).ranking
    return dict(zip(ranking.design, ranking.reason, strict=True))


def test_a_design_that_needs_rationing_is_marked():
    ranking = solved(small(), quick=True).ranking.set_index("design")
    assert ranking.needs_rationing["AB"] and not ranking.needs_rationing["CD"]
    assert ranking.reason["AB"] == "Funded. It pays only with reserves for priority customers."
    assert reasons(small(), allocation="fcfs")["AB"].endswith("It would pay with reserves for priority customers.")


def test_a_rejected_design_names_the_better_one_that_it_overlaps():
    tables = small(designs=rows("design investment", ("AB", 25_000), ("CD", 10_000), ("All", 0)))
    assert reasons(tables)["CD"] == "Overlaps “All”, which is worth more."


def test_a_rejected_design_names_the_budget_that_is_short():
    assert reasons(small(), budgets={"capex": 9_000})["CD"] == "It needs €1,000 more in the “Capex” budget."


def test_a_design_that_does_not_pay_says_so():
    tables = small(designs=rows("design investment", ("AB", 9e6), ("CD", 9e6), ("All", 9e6)))
    assert all(reason.startswith("Does not pay") for reason in reasons(tables).values())


def test_a_twin_that_is_better_by_rounding_error_is_a_tie():
    tables = small(designs=rows("design investment", ("AB", 25_000), ("CD", 25_000 - 1e-9), ("All", 9e6)))
    tables["members"][2]["product"], tables["members"][3]["product"] = "A", "B"
    recommendation = decided(tables)
    the_worse_twin = replace(recommendation, plan=replace(recommendation.plan, columns=(0,)))
    assert Outvalued(("AB",), is_tie=True, has_subsets=False) in [r.cause for r in explain(the_worse_twin, NO_DEADLINE)]
