import numpy as np
import pytest

from planner_models.study.money import Finance
from planner_models.study.tables import Settings
from tests.oracles import cash_by_year

TERMS = [
    {},
    {"tax_rate": 0.25},
    {"tax_rate": 0.3, "depreciation_years": 9, "ramp_up_years": 2},
    {"tax_rate": 0.3, "depreciation_years": 1, "ramp_up_years": 0.5},
]


def present_value(cash, rate):
    return sum(amount / (1 + rate) ** year for year, amount in enumerate(cash))


@pytest.mark.parametrize("terms", TERMS)
@pytest.mark.parametrize("rate", [0, 1e-12, 0.1, 0.9])
def test_the_npv_is_the_sum_of_the_discounted_years(rate, terms):
    finance = Finance(Settings(discount_rate=rate, horizon_years=7, **terms))
    cash = cash_by_year({"settings": {"horizon_years": 7, **terms}}, 100, 30)
    assert finance.npv(np.array([100.0]), np.array([30.0]))[0] == pytest.approx(present_value(cash, rate))


@pytest.mark.parametrize("terms", TERMS)
@pytest.mark.parametrize("saving", [1, 20, 35, 1e5])
def test_the_npv_is_zero_at_the_irr_and_the_cash_is_zero_at_the_payback(saving, terms):
    finance, figures = Finance(Settings(**terms)), (np.array([100.0]), np.array([float(saving)]))
    cash = cash_by_year({"settings": terms}, 100, saving)
    assert present_value(cash, finance.irr(*figures)[0]) == pytest.approx(0, abs=1e-6)
    for_ever = {"depreciation_years": 5, **terms, "horizon_years": 200}
    so_far = np.cumsum(cash_by_year({"settings": for_ever}, 100, saving))
    assert finance.payback_years(*figures)[0] == pytest.approx(np.interp(0, so_far, np.arange(201)))


def test_payback_and_irr_are_undefined_without_a_saving():
    finance, investment, saving = Finance(Settings()), np.array([10.0, 10, 0, 10]), np.array([0.0, -1, 5, 4])
    np.testing.assert_equal(finance.payback_years(investment, saving), [np.nan, np.nan, 0, 2.5])
    assert np.isnan(finance.irr(investment, saving)).tolist() == [True, True, True, False]
