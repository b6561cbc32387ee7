import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner import allocate
from planner_models.stock.queue.stocks import QueueStocks, operate
from tests.oracles import ladders, paper_cost, two_class_chain

classes = st.lists(st.tuples(st.floats(0.01, 1), st.floats(0, 500)), min_size=1, max_size=6)


@pytest.mark.parametrize("seed", range(40))
def test_theorem_2_equals_exhaustive_search(seed):
    random = np.random.default_rng(seed)
    count = 1 + seed % 4
    demand = list(random.dirichlet(np.ones(count)) * random.uniform(0.3, 0.8))
    backorder = sorted(10 ** random.uniform(-0.5, 1.7, count), reverse=True)
    best = min(ladders(count, 19), key=lambda levels: paper_cost(demand, backorder, 1, 1, levels))
    plan = allocate(1, 1, demand, backorder)
    assert plan.levels == list(best)
    assert plan.cost == pytest.approx(paper_cost(demand, backorder, 1, 1, best))


@pytest.mark.parametrize("levels", [(0, 0, 0), (0, 0, 4), (0, 3, 3), (0, 2, 7)])
def test_service_at_given_levels_equals_the_markov_chain(levels):
    fill_rates, backorders, on_hand = two_class_chain([0.25, 0.45], 1, levels)
    plan = allocate(1, 0.5, [0.25, 0.45], [10, 1], levels=levels)
    assert [c.fill_rate for c in plan.classes] == pytest.approx(fill_rates, abs=1e-7)
    assert [c.backorders for c in plan.classes] == pytest.approx(backorders, abs=1e-7)
    assert [c.wait for c in plan.classes] == pytest.approx(np.divide(backorders, [0.25, 0.45]), abs=1e-6)
    assert plan.on_hand == pytest.approx(on_hand, abs=1e-7)


@given(classes, st.floats(0.05, 0.99), st.floats(0, 3), st.floats(0.01, 50))
def test_rationing_beats_fcfs_and_dedicated_stocks(rows, load, other, holding):
    demand, backorder = zip(*rows, strict=True)
    total = sum(demand) + other
    pooled = allocate(total / load, holding, demand, backorder, other_demand=other)
    dedicated = sum(allocate(total / load, holding, [d], [b], other_demand=total - d).cost for d, b in rows)
    assert pooled.cost <= pooled.fcfs.cost * (1 + 1e-9) + 1e-12
    assert pooled.cost <= dedicated * (1 + 1e-9) + 1e-12


def test_equal_backorder_costs_share_a_level_and_split_the_backorders():
    plan, lumped = allocate(1, 1, [0.1, 0.3, 0.4], [20, 20, 2]), allocate(1, 1, [0.4, 0.4], [20, 2])
    assert plan.levels == [0, *lumped.levels]
    assert plan.cost == pytest.approx(lumped.cost)
    assert plan.classes[0].fill_rate == plan.classes[1].fill_rate
    assert plan.classes[1].backorders == pytest.approx(0.75 * lumped.classes[0].backorders)


def test_customers_who_cost_nothing_get_no_stock():
    assert (allocate(1, 1, [0.5], [0]).levels, allocate(1, 1, [0.5], [0]).cost) == ([0, 0], 0)
    plan = allocate(1, 1, [0.4, 0.4], [20, 0])
    assert plan.classes[1].fill_rate == 0
    assert plan.cost == pytest.approx(allocate(1, 1, [0.4], [20]).cost)


def test_classes_with_no_demand_change_nothing():
    assert allocate(1, 0.5, [0, 0.4, 0, 0.4], [99, 10, 5, 1]).cost == pytest.approx(3.505402)
    assert allocate(1, 0.5, [0, 0], [10, 1]).levels == [0, 0, 0]


def test_of_two_levels_that_cost_the_same_the_higher_is_taken():
    assert paper_cost([0.5], [3], 1, 1, (0, 1)) == paper_cost([0.5], [3], 1, 1, (0, 2))
    assert allocate(1, 1, [0.5], [3]).levels == [0, 2]


def test_a_line_at_99_9_percent_load_gives_the_newsvendor_level():
    plan = allocate(1, 1, [0.999], [99])
    assert plan.levels == [0, math.floor(math.log(0.01) / math.log(0.999))]
    assert plan.cost == pytest.approx(paper_cost([0.999], [99], 1, 1, plan.levels))


def test_ten_thousand_classes_are_costed_right_and_no_nearby_levels_are_better():
    demand, backorder = np.full(10_000, 0.95e-4), np.geomspace(1000, 0.1, 10_000)
    plan = allocate(1, 1, demand, backorder)
    lumped = allocate(1, 1, demand.reshape(100, -1).sum(axis=1), backorder.reshape(100, -1).mean(axis=1))
    assert 0.95 * lumped.cost < plan.cost <= lumped.cost
    for start in (4000, 8000, 10_000):
        raised = np.array(plan.levels) + (np.arange(10_001) >= start)
        assert allocate(1, 1, demand, backorder, levels=raised).cost > plan.cost


def test_many_stocks_at_once_equal_each_alone_and_scale_with_the_lot():
    random = np.random.default_rng(1)
    sizes = random.integers(1, 12, 40)
    stock = np.repeat(np.arange(40), sizes)
    demand = random.uniform(0.1, 1, len(stock))
    priority = np.concatenate([np.sort(random.uniform(1, 99, size))[::-1] for size in sizes])
    ones = np.ones(40)
    together = operate(QueueStocks(stock, demand, priority, 2 * ones, 14 * ones, 12 * ones, 25 * ones, ones), "ML")
    for n in range(40):
        own = stock == n
        alone = allocate(14, 2, demand[own], priority[own], other_demand=12 - demand[own].sum())
        assert together.cost[n] == pytest.approx(25 * alone.cost)
        assert [*together.level[own], together.base_stock[n]] == [25 * level for level in alone.levels]
        assert together.fill_rate[own] == pytest.approx([c.fill_rate for c in alone.classes])
