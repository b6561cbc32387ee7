import numpy as np
import pytest

from planner import compare
from planner.one_stock.arguments import checked_stock
from planner_models.stock.queue.dynamic_programming.four_costs import sweep


@pytest.mark.parametrize(
    ("dearest", "costs"),
    [
        (1, [2.666667, 2.4576, 2.4576, 2.542566]),
        (2, [3.314815, 3.097152, 2.684533, 2.768223]),
        (5, [4.281893, 4.34881, 3.118997, 3.202381]),
        (10, [5.062414, 5.561584, 3.505402, 3.588254]),
        (20, [5.899837, 6.918926, 3.854927, 3.939413]),
        (50, [7.000996, 8.841872, 4.344441, 4.428879]),
        (100, [7.866118, 10.35196, 4.700437, 4.784201]),
    ],
)
def test_the_papers_example_gives_the_values_of_a_separate_implementation(dearest, costs):
    found = compare(1, 0.5, [0.4, 0.4], [dearest, 1])
    assert [found.g0, found.g1, found.g2, found.g3] == pytest.approx(costs, abs=2e-6)
    assert [found.delta3, found.delta4] == pytest.approx([1 - costs[1] / costs[3], 1 - costs[2] / costs[3]], abs=1e-5)


def test_with_unequal_demand_each_dedicated_queue_is_geometric_in_its_own_load():
    def newsvendor(ratio, backorder):
        n = np.arange(400)
        return min((1 - ratio) * ratio**n @ np.maximum(0.5 * (s - n), backorder * (n - s)) for s in range(40))

    assert compare(1, 0.5, [0.2, 0.5], [10, 1]).g0 == pytest.approx(
        newsvendor(0.2 / 0.5, 10) + newsvendor(0.5 / 0.8, 1)
    )


def test_optimal_scheduling_of_three_products_lies_between_rationing_and_fcfs():
    found = compare(1, 1, [0.1, 0.25, 0.2], [2, 30, 8])
    assert found.g2 < found.g3 < found.g0


def test_with_stock_too_dear_to_hold_scheduling_is_a_priority_queue():
    in_system = [load / (1 - load) for load in (0.1, 0.3, 0.5)]
    assert compare(1, 1000, [0.1, 0.2, 0.2], [5, 2, 1]).g3 == pytest.approx(np.diff(in_system, prepend=0) @ [5, 2, 1])


def test_the_sweep_finds_where_fcfs_pooling_starts_to_lose():
    ratio = sweep(checked_stock(1, 0.5, [0.3, 0.3], [10, 1])[0]).loses_from
    before, after = (compare(1, 0.5, [0.3, 0.3], [b, 1]).delta1 for b in (ratio / 1.01, ratio))
    assert before >= 0 > after
