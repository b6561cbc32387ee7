import pytest

import planner
from tests.studies import EXAMPLES, small, solved


def test_a_design_that_pools_a_whole_line_shows_what_scheduling_would_save():
    (row,) = planner.solve(planner.read_study(EXAMPLES / "two-chains")).scheduling.itertuples()
    assert row.scheduled_cost == pytest.approx(3.588254, abs=1e-3)
    assert row.share_of_saving == pytest.approx((5.062414 - 3.588254) / (5.062414 - 3.505402), abs=1e-3)


def test_it_does_not_apply_to_part_of_a_line_or_to_four_products():
    assert solved(small()).scheduling.empty
