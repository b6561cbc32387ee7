import numpy as np
import pytest

from planner_models.study.money import annuity, irr, payback_years


@pytest.mark.parametrize("rate", [0, 1e-12, 0.1, 0.9])
def test_the_annuity_is_the_sum_of_the_discounted_years(rate):
    assert annuity(rate, 7) == pytest.approx(sum((1 + rate) ** -year for year in range(1, 8)))


@pytest.mark.parametrize("saving", [1, 20, 35, 1e5])
def test_the_npv_is_zero_at_the_irr(saving):
    rate = irr(np.array([100.0]), np.array([float(saving)]), 5)[0]
    assert sum(saving / (1 + rate) ** year for year in range(1, 6)) == pytest.approx(100)


def test_payback_and_irr_are_undefined_without_a_saving():
    investment, saving = np.array([10.0, 10, 0, 10]), np.array([0.0, -1, 5, 4])
    np.testing.assert_equal(payback_years(investment, saving), [np.nan, np.nan, 0, 2.5])
    assert np.isnan(irr(investment, saving, 5)).tolist() == [True, True, True, False]
