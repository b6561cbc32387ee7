from datetime import date, datetime

import pytest

from planner_io.reading.dates import Dated, parse_date

DAY = date(2025, 3, 4).toordinal()


@pytest.mark.parametrize(
    "cell",
    [
        datetime(2025, 3, 4, 17), 45720, 45720.7, "45720", 20250304.0, "2025-03-04", "2025/3/4 09:30",
        "2025-03-04T23:59:59+01:00", "4-Mar-25", "04MAR2025", "March 4th, 2025", "Tue, 4 Mar 2025 1:05 PM",
        "4. März 2025", "2025年3月4日",
    ],
)  # fmt: skip
def test_a_date_that_can_be_read_one_way(cell):
    assert parse_date(cell) == Dated(DAY, DAY)


def test_a_date_that_can_be_read_two_ways():
    assert parse_date("04.03.25") == Dated(DAY, date(2025, 4, 3).toordinal())
    assert parse_date("3/14/2025") == Dated(0, DAY + 10)


@pytest.mark.parametrize(
    "cell", ["", "soon", "31/02/2025", "9999-12-31", "1900-01-01", "2025-03", 7, float("nan"), None]
)
def test_what_is_no_date(cell):
    assert parse_date(cell) == Dated()
