"""Finds the best plan, and accepts it only after rechecking it outside the solver."""

import math
from dataclasses import replace

import numpy as np

from planner_models.choice import model
from planner_models.choice.greedy import greedy_plan
from planner_models.choice.problem import Choice, Plan, allowance, is_allowed, overspent, total
from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.units import Floats, Ints

MOST_RETRIES = 30


def best_plan(choice: Choice, deadline: Deadline = NO_DEADLINE) -> Plan:
    """The most valuable plan within the budgets or, when time runs out, the best one found."""
    pools = worth_considering(choice)
    if not len(pools):
        return Plan((), 0.0, 0.0, proven=True)
    answer = solve_checked(choice, model.build(choice, pools), pools, deadline)
    found = [] if answer.pools is None else [answer.pools]
    if answer.ending is not model.Ending.OPTIMAL:
        found += [plan for plan in (greedy_plan(choice, pools), ()) if is_allowed(choice, plan)]
    best = max(found, key=lambda plan: total(choice.value, plan))
    bound = min(answer.bound, total(choice.value, pools.tolist()))
    return Plan(best, total(choice.value, best), bound, proven=answer.ending is model.Ending.OPTIMAL)


def worth_considering(choice: Choice) -> Ints:
    """Leave out pools that no budget could afford, and those that add no value and free no budget."""
    most_freed = -np.minimum(choice.use, 0).sum(axis=1)
    affordable = (choice.use <= (allowance(choice.limit) + most_freed)[:, None]).all(axis=0)
    return np.flatnonzero(affordable & ((choice.value > 0) | (choice.use < 0).any(axis=0)))


def solve_checked(choice: Choice, built: model.Model, pools: Ints, deadline: Deadline) -> model.Answer:
    """Solve, and rule out any plan that the solver's tolerance let slip over a budget."""
    limit = np.array([spendable(use[pools], most) for use, most in zip(choice.use, choice.limit, strict=True)])
    model.restrict(built, pools, limit)
    bound = math.inf
    for _ in range(MOST_RETRIES):
        answer = model.solve(built, choice.value, deadline.seconds_left)
        if answer.pools is None or is_allowed(choice, answer.pools):
            return answer
        bound = answer.bound
        broken = overspent(choice, answer.pools)
        if not broken:
            raise RuntimeError("HiGHS returned a plan that breaks a constraint")
        use = choice.use[broken[0]]
        frees = [pool for pool in pools[use[pools] < 0].tolist() if pool not in answer.pools]
        model.rule_out(built, [pool for pool in answer.pools if use[pool] > 0], unless=frees)
    # So many plans lie a hair over a limit that only a margin gets past them, and that forfeits the proof.
    model.restrict(built, pools, limit - 1e-7 * np.abs(limit))
    answer = model.solve(built, choice.value, deadline.seconds_left)
    allowed = answer.pools is not None and is_allowed(choice, answer.pools)
    return replace(answer, ending=model.Ending.STOPPED, pools=answer.pools if allowed else None, bound=bound)


def spendable(use: Floats, limit: float) -> float:
    """Round a limit down to what can be spent: with designs of 250 and 500, a limit of 999.99 is 750."""
    cents = np.round(use * 100)
    if math.isinf(limit) or not 0 < np.abs(cents).max() < 2**53 or not np.allclose(cents, use * 100, 1e-15, 0):
        return limit
    step = int(np.gcd.reduce(cents.astype(np.int64))) / 100
    steps = round(limit / step)
    return (steps if steps * step <= allowance(np.array(limit)) else steps - 1) * step
