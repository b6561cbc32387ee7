import pytest

from planner_io.report import Bars, Series
from planner_io.writing.look import label_format


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ((20e6, 300_000, 0), '#,##0.0,,"M"'),
        ((20e6, -24_000), '#,##0,"k"'),
        ((200_000, 400), "#,##0"),
        ((20e6, 1e-9), "#,##0"),
        ((0, 0), "#,##0.00"),
    ],
)
def test_a_short_bar_beside_a_long_one_is_not_labelled_zero(values, expected):
    chart = Bars("Savings", "Saving", [str(value) for value in values], (Series("Saving", values, "ml"),))
    assert label_format(chart) == f'{expected};"−"{expected};0'
