from planner_io.report import Step, Waterfall
from planner_io.writing.waterfall import amounts, layers, spans

THROUGH_ZERO = Waterfall(
    "Cost",
    "EUR",
    [
        Step("Start", 50, "dark", is_total=True),
        Step("Fall", -80, "ml"),
        Step("Rise", 10, "loss"),
        Step("End", -20, "dark", is_total=True),
    ],
    "EUR",
)


def test_each_bar_starts_where_the_last_ended():
    assert spans(THROUGH_ZERO) == [(0, 50), (-30, 50), (-30, -20), (-20, 0)]
    assert amounts(THROUGH_ZERO) == ["€50", "−€80", "+€10", "−€20"]


def test_a_bar_that_crosses_zero_is_stacked_in_two_parts():
    *stack, _room = layers(THROUGH_ZERO)
    assert [(layer.values, layer.shown) for layer in stack] == [
        ([0, 0, 0, 0], False),
        ([50, 50, 0, 0], True),
        ([0, 0, -20, 0], False),
        ([0, -30, -10, -20], True),
    ]
