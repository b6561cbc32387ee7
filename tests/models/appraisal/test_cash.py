import pytest

from planner_models.appraisal.cash import break_even, cash_flow
from tests.studies import decided, small, solved


def test_the_years_add_up_to_the_npv():
    recommendation = decided(small())
    years = cash_flow(recommendation)
    assert years[0].net_cash == -35_000
    assert sum(row.net_cash / 1.1**row.year for row in years) == pytest.approx(recommendation.plan.value)
    assert years[-1].npv_to_date == pytest.approx(recommendation.plan.value)


def test_at_its_break_even_investment_a_design_is_worth_nothing():
    designs = [{"design": row.design, "investment": row.break_even_investment} for row in break_even(decided(small()))]
    assert solved(small(designs=designs), quick=True).ranking.npv.tolist() == pytest.approx([0, 0, 0], abs=1e-6)
