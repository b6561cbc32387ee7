"""Finds the best plan, and accepts it only after rechecking it outside the solver."""

import math
from dataclasses import replace

import numpy as np

from planner_models.choice import model
from planner_models.choice.ceilings import ceilings
from planner_models.choice.greedy import greedy_plan
from planner_models.choice.model import Answer, Ending
from planner_models.choice.narrowing import undominated, worth_considering
from planner_models.choice.prices import best_by_design
from planner_models.choice.problem import Choice, Plan, allowance, is_allowed, overspent
from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.units import Floats, Ints

MOST_RETRIES = 30
FEW_POOLS = 250  # so few go straight to the solver


class Chooser:
    """Answers one choice after another, and keeps its model while the pools and budget use stay the same."""

    def __init__(self, most_nodes: int | None = None) -> None:
        self.most_nodes = most_nodes
        self._built: model.Model | None = None

    def best(self, choice: Choice, deadline: Deadline = NO_DEADLINE) -> Plan | None:
        """The most valuable plan or, when time runs out, the best one found. None if no plan is allowed."""
        pools = worth_considering(choice)
        if len(pools) <= FEW_POOLS:
            answer = self._solve(choice, pools, deadline)
        else:
            answer = self._solve_by_stages(choice, pools, deadline)
        if answer.ending is Ending.INFEASIBLE:
            return None
        found = [] if answer.pools is None else [answer.pools]
        if answer.ending is Ending.STOPPED and (start := any_plan(choice)) is not None:
            found += [plan for plan in (greedy_plan(choice, pools, start), start) if is_allowed(choice, plan)]
        if not found:
            return None
        best = max(found, key=choice.worth)
        bound = min(answer.bound, float(best_by_design(choice.value[pools], choice.design[pools]).sum()))
        return Plan(best, choice.worth(best), bound, proven=answer.ending is Ending.OPTIMAL)

    def _solve_by_stages(self, choice: Choice, pools: Ints, deadline: Deadline) -> Answer:
        """Solve over the most promising pools, then over whichever others could still beat that plan."""
        cases = choice.cases
        ceiling = np.full(len(choice.value), -np.inf)
        ceiling[pools] = np.min(
            [ceilings(choice, v, pools, deadline) - b for v, b in zip(cases.values, cases.best, strict=True)], 0
        )
        hopeful = pools[np.argsort(-ceiling[pools], kind="stable")]
        noise = 1e-12 * np.abs(ceiling[hopeful[0]])
        size = FEW_POOLS + len(np.unique(choice.design[ceiling >= ceiling[hopeful[0]] - 1e3 * noise]))
        best: tuple[int, ...] | None = None
        leading = undominated(choice, hopeful[: 10 * size])
        while True:
            tried = np.union1d(leading[:size], np.array(best or (), dtype=np.int64))
            answer = self._solve(choice, tried, deadline)
            if answer.pools is not None and (best is None or choice.worth(answer.pools) >= choice.worth(best)):
                best = answer.pools
                hopeful = hopeful[ceiling[hopeful] > choice.worth(best) + noise]
            leading = hopeful = undominated(choice, hopeful)
            untried = np.setdiff1d(hopeful, tried)
            if answer.ending is Ending.STOPPED or not len(untried):
                bound = min(max(answer.bound, ceiling[untried].max(initial=-np.inf)), ceiling.max())
                return Answer(answer.ending, best, float(bound))
            size = 5 * size if len(hopeful) > 15 * size else len(hopeful)

    def _solve(self, choice: Choice, pools: Ints, deadline: Deadline) -> Answer:
        """Solve, and rule out any plan that the solver's tolerance let slip over a budget."""
        if (np.minimum(choice.use[:, pools], 0).sum(axis=1) > allowance(choice.limit)).any():
            return Answer(Ending.INFEASIBLE, None, -math.inf)
        if not len(pools):
            allowed = is_allowed(choice, ())
            return Answer(Ending.OPTIMAL if allowed else Ending.INFEASIBLE, () if allowed else None, choice.worth(()))
        if deadline.passed:
            return Answer(Ending.STOPPED, None, math.inf)
        built = self._model(choice, pools)
        limit = np.array([spendable(use[pools], most) for use, most in zip(choice.use, choice.limit, strict=True)])
        model.restrict(built, pools, limit, choice.excluded)
        for _ in range(MOST_RETRIES):
            answer = model.solve(built, choice.value, deadline.seconds_left, self.most_nodes)
            if answer.pools is None or is_allowed(choice, answer.pools):
                return answer
            if not (broken := overspent(choice, answer.pools)):
                raise RuntimeError("HiGHS returned a plan that breaks a constraint")
            use = choice.use[broken[0]]
            frees = [pool for pool in pools[use[pools] < 0].tolist() if pool not in answer.pools]
            model.rule_out(built, [pool for pool in answer.pools if use[pool] > 0], unless=frees)
        # So many plans lie a hair over a limit that only a margin gets past them, and that forfeits the proof.
        model.restrict(built, pools, limit * (1 - 1e-7 * np.sign(limit)), choice.excluded)
        safe = model.solve(built, choice.value, deadline.seconds_left, self.most_nodes).pools
        return Answer(Ending.STOPPED, safe if safe is not None and is_allowed(choice, safe) else None, answer.bound)

    def _model(self, choice: Choice, pools: Ints) -> model.Model:
        built = self._built
        if built is None or not built.serves(choice, pools) or len(built.pools) > FEW_POOLS + 2 * len(pools):
            built = self._built = model.build(choice, pools)
        return built


def any_plan(choice: Choice) -> tuple[int, ...] | None:
    """Some plan that keeps the rules and budgets. Only the pools that a rule may need take part, so it is quick."""
    bare = replace(choice, value=np.zeros_like(choice.value), excluded=(), regret=None)
    if is_allowed(bare, ()):
        return ()
    return Chooser()._solve(bare, undominated(bare, worth_considering(bare)), NO_DEADLINE).pools


def spendable(use: Floats, limit: float) -> float:
    """Round a limit down to what can be spent: with designs of 250 and 500, a limit of 999.99 is 750."""
    cents = np.round(use * 100)
    if math.isinf(limit) or not 0 < np.abs(cents).max() < 2**53 or not np.allclose(cents, use * 100, 1e-15, 0):
        return limit
    step = int(np.gcd.reduce(cents.astype(np.int64))) / 100
    steps = round(limit / step)
    return (steps if steps * step <= allowance(np.array(limit)) else steps - 1) * step
