"""The replays, which have no loop over days, against loops that do."""

from collections import deque

import numpy as np
import pytest

from planner import RationingPolicy
from planner_models.stock.lead_time.replay import arrivals, before_each_day, made_by_line, replay_fcfs, replay_ml

TERMS = [(0, 1, 0), (3, 1, 0), (5, 7, 0), (2, 1, 40), (4, 3, 25)]  # lead time, review and order quantity
DUST = 1e-9


def lumpy_days(classes, seed):
    random = np.random.default_rng(seed)
    return random.gamma(0.7, 6, (classes, 300)) * (random.random((classes, 300)) < 0.7)


def deliveries(demand, lead_time, review, quantity):
    due, unordered = np.zeros(demand.shape[1] + lead_time + 1), 0.0
    for day, sold in enumerate(demand.sum(axis=0)):
        unordered += sold
        if (day + 1) % review == 0:
            order = unordered // quantity * quantity if quantity else unordered
            due[day + lead_time + 1] += order
            unordered -= order
    return due[: demand.shape[1]]


def ml_by_loop(demand, delivered, levels):
    """The policy makes every decision. Between two of its levels nothing changes, so a step runs to the next one."""
    policy, on_hand, waiting = RationingPolicy(levels), levels[-1], np.zeros(len(demand))
    for today, delivery in zip(demand.T, delivered, strict=True):
        while delivery > DUST:
            recipient = policy.recipient(on_hand, waiting)
            if recipient is None:
                ceiling = min((level for level in levels if level > on_hand), default=np.inf)
                raised = min(on_hand + delivery, ceiling)
                delivery, on_hand = delivery - (raised - on_hand), raised
            else:
                given = min(delivery, waiting[recipient - 1])
                waiting[recipient - 1] -= given
                delivery -= given
        rest_of_day, unmet = 1.0, np.zeros(len(demand))
        while rest_of_day > 0:
            served = np.array([policy.serves(k + 1, on_hand) for k in range(len(demand))])
            rate = today[served].sum()
            floor = max((level for level in levels if level < on_hand), default=0)
            reaches_floor = rate * rest_of_day > on_hand - floor
            step = (on_hand - floor) / rate if reaches_floor else rest_of_day
            on_hand = floor if reaches_floor else on_hand - rate * step
            unmet += today * ~served * step
            rest_of_day -= step
        waiting += unmet
        yield waiting.copy(), unmet, on_hand


def fcfs_by_loop(demand, delivered, base_stock):
    on_hand, queue = base_stock, deque()
    for today, delivery in zip(demand.T, delivered, strict=True):
        on_hand += delivery
        order = today.copy()
        queue.append(order)
        while queue and queue[0].sum() <= on_hand:
            on_hand -= queue.popleft().sum()
        if queue:
            queue[0] *= 1 - on_hand / queue[0].sum()
            on_hand = 0
        yield sum(queue, np.zeros(len(demand))), order.copy() * bool(queue), on_hand


def assert_same(path, days):
    backorders, unmet, on_hand = (np.array(figures).T for figures in zip(*days, strict=True))
    assert unmet.any()
    np.testing.assert_allclose(path.backorders, backorders, atol=1e-7)
    np.testing.assert_allclose(path.unmet, unmet, atol=1e-7)
    np.testing.assert_allclose(path.on_hand, on_hand, atol=1e-7)


@pytest.mark.parametrize("terms", TERMS)
@pytest.mark.parametrize("gaps", [[9], [4, 20], [3, 0, 25], [5, 8, 0], [0, 0], [2, 6, 11, 50]])
def test_ml_follows_the_policy(terms, gaps):
    demand = lumpy_days(len(gaps), seed=sum(terms))
    arrived = arrivals(before_each_day(demand.sum(axis=0)), *terms)
    path = replay_ml(demand, arrived, np.array(gaps, dtype=float))
    assert_same(path, ml_by_loop(demand, deliveries(demand, *terms), [0, *np.cumsum(gaps)]))


@pytest.mark.parametrize("terms", TERMS)
@pytest.mark.parametrize(("classes", "base_stock"), [(1, 10), (3, 0), (4, 35)])
def test_fcfs_is_a_queue_of_orders(terms, classes, base_stock):
    demand = lumpy_days(classes, seed=sum(terms))
    arrived = arrivals(before_each_day(demand.sum(axis=0)), *terms)
    assert_same(replay_fcfs(demand, arrived, base_stock), fcfs_by_loop(demand, deliveries(demand, *terms), base_stock))


def test_a_fractional_lead_time_splits_each_order():
    sold = before_each_day(lumpy_days(1, seed=0)[0])
    expected = 0.75 * arrivals(sold, 2, 3, 10) + 0.25 * arrivals(sold, 3, 3, 10)
    np.testing.assert_allclose(arrivals(sold, 2.25, 3, 10), expected)


def test_rounding_never_holds_back_an_order_of_fractional_lots():
    arrived = arrivals(before_each_day(np.full(400_000, 0.3)), 0, 1, 1.2)
    np.testing.assert_array_equal(np.round(arrived / 1.2), np.arange(400_000) // 4)


def test_a_line_makes_the_oldest_orders_first():
    demand = lumpy_days(2, seed=1)
    waiting = [backlog[0] for backlog in line_by_loop(demand, capacity=7)]
    own, everything = before_each_day(demand[0]), before_each_day(demand.sum(axis=0))
    made = made_by_line(own, everything, 7.0 * np.arange(len(own)))
    np.testing.assert_allclose((own - made)[1:], waiting, atol=1e-7)


def line_by_loop(demand, capacity):
    queue = deque()
    for today in demand.T:
        queue.append(today.copy())
        spare = capacity
        while queue and queue[0].sum() <= spare:
            spare -= queue.popleft().sum()
        if queue:
            queue[0] *= 1 - spare / queue[0].sum()
        yield sum(queue, np.zeros(len(demand)))
