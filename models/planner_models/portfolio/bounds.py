"""For each pool, the most that any plan with it could be worth.

The linear relaxation gives a first bound. Where only budgets and rules link the lines, each line is then solved
exactly at those prices, and the budgets are priced again from the whole plans that the lines offer (Dantzig and
Wolfe's decomposition). Any prices give a true bound, so stopping early costs only tightness.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from planner_models.arrays import incidence
from planner_models.deadline import Deadline
from planner_models.portfolio.blocks import solve_part, split
from planner_models.portfolio.duals import best_by_design, prices
from planner_models.portfolio.problem import Problem, allowance
from planner_models.units import Floats, Ints

MOST_ROUNDS = 8
CLOSE_ENOUGH = 3e-5  # of the bound
MOST_CHANGE = 0.2  # in a budget's price, in one round


def ceilings(problem: Problem, value: Floats, pools: Ints, deadline: Deadline) -> Floats:
    """One for each of `pools`, among plans of those pools."""
    design = problem.design[pools]
    designs = csr_array((np.ones(len(pools)), (np.arange(len(pools)), design)))
    items = hstack([problem.products[pools], designs], "csr", float)
    parts = split(items)
    found, per_budget = prices(problem, value, pools), np.zeros(len(problem.limit))
    ceiling, limit = np.full(len(pools), np.inf), np.where(np.isinf(problem.limit), 0, allowance(problem.limit))
    offers: dict[tuple[int, ...], int] = {}
    for _ in range(MOST_ROUNDS):
        reduced = (value - per_budget @ problem.use - found.charges(problem))[pools]
        per_design = best_by_design(reduced, design)
        bound, loss = found.endowment + per_budget @ limit + per_design.sum(), per_design[design] - reduced
        if len(parts) == 1 or deadline.passed:
            ceiling = np.minimum(ceiling, bound - loss)
            break
        price = np.append(found.per_product, per_design)
        solved = [solve_part(part, items, loss, price) for part in parts]
        bound -= sum(losses.least for losses in solved)
        for number, (part, losses) in enumerate(zip(parts, solved, strict=True)):
            loss[part.pools] = losses.with_pool - losses.least
            if losses.best:
                offers[tuple(pools[part.pools[losses.best]].tolist())] = number
        ceiling = np.minimum(ceiling, bound - loss)
        if not offers or not any(losses.least for losses in solved) or any(losses.best is None for losses in solved):
            break
        wanted, reachable = _price_budgets(problem, value, offers)
        if ceiling.max() - reachable <= CLOSE_ENOUGH * abs(bound):
            break
        now = per_budget + found.per_budget
        per_budget = np.where(now > 0, np.clip(wanted, (1 - MOST_CHANGE) * now, (1 + MOST_CHANGE) * now), wanted)
        per_budget[np.isinf(problem.limit)] = 0
        found = prices(replace(problem, limit=problem.limit + np.inf), value - per_budget @ problem.use, pools)
    return ceiling


def _price_budgets(problem: Problem, value: Floats, offers: dict[tuple[int, ...], int]) -> tuple[Floats, float]:
    """Relax the choice of one offer from each part. Gives the budgets' prices, and the relaxation's value."""
    plans, part = incidence(list(offers), len(value)), np.array(list(offers.values()))
    master = Problem(plans @ value, part, csr_array((len(offers), 1)), problem.use @ plans.T, problem.limit)
    found = prices(master, master.value, np.arange(len(offers)))
    return found.per_budget, found.endowment + float(best_by_design(found.reduced_values(master), part).sum())
