import pytest

from planner import RationingPolicy

POLICY = RationingPolicy([0, 2, 2, 6])  # the illustration under the paper's Definition 1


def test_a_class_is_served_only_above_its_level():
    assert [[POLICY.serves(k, stock) for k in (1, 2, 3)] for stock in (0, 2, 3)] == [
        [False, False, False],
        [True, False, False],
        [True, True, True],
    ]


def test_a_unit_goes_to_the_dearest_waiting_class_once_its_level_is_restored():
    states = [(0, [1, 1, 1]), (1, [0, 1, 1]), (2, [0, 1, 1]), (2, [0, 0, 1]), (2, [0, 0, 0])]
    assert [POLICY.recipient(*state) for state in states] == [1, None, 2, 3, None]


def test_the_line_stops_only_at_the_base_stock_with_nobody_waiting():
    assert [POLICY.produces(*state) for state in [(5, [0, 0, 0]), (6, [0, 0, 1]), (6, [0, 0, 0])]] == [
        True,
        True,
        False,
    ]


@pytest.mark.parametrize(
    "misuse", [lambda: RationingPolicy([0, 3, 2]), lambda: POLICY.serves(0, 1), lambda: POLICY.recipient(1, [0])]
)
def test_misuse_is_refused(misuse):
    with pytest.raises(ValueError, match=r"levels|classes"):
        misuse()
