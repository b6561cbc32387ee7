"""The plain ways of doing three jobs, which the planner is timed against."""

import math
import random

import highspy
import numpy as np
import simpy

from planner import RationingPolicy
from planner_models.portfolio.problem import Problem


def theorem_2(loads: list[float], backorder: list[float], holding: float) -> float:
    """The paper's recursion for one pool, as printed."""
    rho = level = cost = 0.0
    for load, b, next_b in zip(loads, backorder, [*backorder[1:], 0.0], strict=True):
        rho += load
        m, weight, next_weight = rho / (1 - rho), holding + b, holding + next_b
        gap = math.floor(
            math.log(rho * next_weight / (rho * weight + (1 - rho) * (cost - weight * level))) / math.log(rho)
        )
        cost = (level + gap - m) * next_weight + (cost - (level - m) * weight) * rho**gap
        level += gap
    return cost


def simpy_cost(demand: list[float], backorder: list[float], holding: float, levels: list[int], orders: int) -> float:
    """The cost per period of a rationed stock on a line of capacity 1."""
    clock, policy, draw = simpy.Environment(), RationingPolicy(levels), random.Random(0)
    line = simpy.Resource(clock)
    on_hand, waiting, spent, since = levels[-1], [0] * len(demand), 0.0, 0.0

    def charge() -> None:
        nonlocal spent, since
        rate = holding * on_hand + sum(b * count for b, count in zip(backorder, waiting, strict=True))
        spent, since = spent + rate * (clock.now - since), clock.now

    def make():
        nonlocal on_hand
        with line.request() as turn:
            yield turn
            yield clock.timeout(draw.expovariate(1))
        charge()
        if customer := policy.recipient(on_hand, waiting):
            waiting[customer - 1] -= 1
        else:
            on_hand += 1

    def order(customer: int):
        nonlocal on_hand
        while True:
            yield clock.timeout(draw.expovariate(demand[customer - 1]))
            charge()
            if policy.serves(customer, on_hand):
                on_hand -= 1
            else:
                waiting[customer - 1] += 1
            clock.process(make())

    for customer in range(1, len(demand) + 1):
        clock.process(order(customer))
    clock.run(orders / sum(demand))
    return spent / since


def plain_model(problem: Problem) -> float:
    """The best NPV, from one binary per design given straight to HiGHS, at a gap of zero."""
    is_shared = np.bincount(problem.matrix.entries.indices, minlength=len(problem.limit)) > 1
    rows, upper = problem.matrix.entries[np.flatnonzero(is_shared)], problem.limit[is_shared]
    count, none = len(problem.value), np.empty(0, np.int32)
    solver = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items():
        solver.setOptionValue(option, value)
    solver.addRows(len(upper), np.full(len(upper), -np.inf), upper, 0, none, none, np.empty(0))
    solver.addCols(
        count, -problem.value, np.zeros(count), np.ones(count), rows.nnz, rows.indptr[:-1], rows.indices, rows.data
    )
    solver.changeColsIntegrality(count, np.arange(count), np.full(count, highspy.HighsVarType.kInteger))
    solver.run()
    return -solver.getObjectiveValue()
