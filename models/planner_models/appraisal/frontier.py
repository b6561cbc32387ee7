"""The best NPV at each limit of one budget, with the other budgets as they are."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner_models.arrays import total
from planner_models.deadline import Deadline
from planner_models.portfolio.problem import Problem, Solution, is_better
from planner_models.portfolio.recommendation import Differences, Recommendation, Status
from planner_models.portfolio.solver import Solver
from planner_models.units import Money, Names, Quantity

MOST_STEPS = 50
POINTS = 25


@dataclass(frozen=True)
class FrontierPoint:
    budget: str
    limit: Quantity
    npv: Money
    designs: Names
    used: Quantity
    status: Status


@dataclass(frozen=True)
class BudgetOutlook:
    """The least rise in a limit that buys a better plan, and the limit beyond which nothing more is bought."""

    budget: str
    limit: Quantity
    next_limit: Quantity | None
    next_gain: Money | None
    next_adds: Differences
    next_drops: Differences
    useless_from: Quantity
    most_npv: Money
    every_step: bool
    status: Status


@dataclass(frozen=True)
class _Step:
    """`plan` is the best at every limit from what it uses up to `limit`."""

    used: float
    limit: float
    plan: Solution


def frontier(
    recommendation: Recommendation, budget: int, deadline: Deadline
) -> tuple[tuple[FrontierPoint, ...], tuple[BudgetOutlook]]:
    deadline.check()
    name, npv = recommendation.study.budgets[budget].budget, recommendation.plan.value
    tracer = _Tracer(recommendation, budget, deadline)
    grid = tracer.grid()
    sampled = [(limit, tracer.at(limit)) for limit in grid]
    every_step = tracer.find_every_step(grid)
    steps = tracer.steps()

    shown = [(max(step.used, 0.0), step) for step in steps] if every_step else sampled[::-1]
    points = tuple(
        FrontierPoint(
            name,
            limit,
            step.plan.value,
            recommendation.names(step.plan.columns),
            step.used,
            recommendation.status(step.plan),
        )
        for limit, step in shown
        if step is not None
    )

    following = next((step for step in steps if is_better(step.plan.value, npv)), None)
    if following is not None and not every_step:
        following = tracer.next_step()
    adds, drops = recommendation.difference(following.plan.columns) if following else ((), ())
    status = recommendation.status(*(step.plan for step in tracer.solved))
    outlook = BudgetOutlook(
        budget=name,
        limit=tracer.limit,
        next_limit=following.used if following else None,
        next_gain=following.plan.value - npv if following else None,
        next_adds=adds,
        next_drops=drops,
        useless_from=max(steps[-1].used, 0.0),
        most_npv=steps[-1].plan.value,
        every_step=every_step,
        status=Status.FEASIBLE if deadline.passed else status,
    )
    return points, (outlook,)


class _Tracer:
    """Solves the problem at one limit after another, and remembers the range over which each plan is best."""

    def __init__(self, recommendation: Recommendation, budget: int, deadline: Deadline) -> None:
        self.problem = recommendation.problem
        self.deadline = deadline
        self.row = self.problem.matrix.budgets[budget]
        self.use = self.problem.matrix.budget_use[budget]
        self.limit = float(self.problem.limit[self.row])
        self.unlimited = self.problem.with_limit(self.row, math.inf)
        self.npv = recommendation.plan.value
        self.solver = Solver()
        self.solved = [_Step(total(self.use, recommendation.plan.columns), self.limit, recommendation.plan)]

    def at(self, limit: float) -> _Step | None:
        """None if no plan fits the limit, or time is up."""
        for step in self.solved:
            if step.used <= limit <= step.limit:
                return step
        if self.deadline.passed:
            return None
        plan = self.solver.best(self.problem.with_limit(self.row, limit), self.deadline)
        if plan is None or (self.deadline.passed and not plan.proven):
            return None
        self.solved.append(_Step(total(self.use, plan.columns), limit, plan))
        return self.solved[-1]

    def grid(self) -> list[float]:
        """Evenly spaced limits, highest first, with the study's own in place of its nearest neighbour."""
        top = self.at(math.inf) or self.solved[0]
        least = self._least_use(self.unlimited) if self.problem.matrix.rules else 0.0
        limits = np.linspace(max(top.used, 0), max(least or 0.0, 0), POINTS)
        if limits[-1] < self.limit < limits[0]:
            nearest = 1 + np.abs(limits[1:-1] - self.limit).argmin()
            limits[nearest] = self.limit
        return [float(limit) for limit in limits]

    def find_every_step(self, grid: list[float]) -> bool:
        """False if there are too many. Low limits are searched first, since they are much the quickest to solve."""
        for step in self._walk_down(math.inf):  # to the cheapest of the plans that are worth most
            if is_better(self.steps()[-1].plan.value, step.plan.value):
                break
        for limit in sorted(grid):
            for _ in self._walk_down(limit):
                if len(self.steps()) > MOST_STEPS:
                    return False
        return not self.deadline.passed

    def _walk_down(self, limit: float) -> Iterator[_Step]:
        """Find each step by asking for a hair less than the last one uses, and never as much as a cent less."""
        while (step := self.at(limit)) is not None:
            yield step
            if step.used <= 0:
                return
            hair = np.clip(0.005, 1e-13 * step.used, 1e-10 * step.used)
            limit = step.used - float(hair)

    def steps(self) -> list[_Step]:
        """The plans found that are worth more than every cheaper one, cheapest first."""
        steps: list[_Step] = []
        for step in sorted(self.solved, key=lambda step: (max(step.used, 0), -step.plan.value)):
            if not steps or is_better(step.plan.value, steps[-1].plan.value):
                steps.append(step)
        return steps

    def next_step(self) -> _Step | None:
        """The cheapest plan that beats the recommended one, found by making the NPV a constraint."""
        value = self.problem.value
        at_least = self.npv + 1e-7 * np.abs(value).max()
        limit = self._least_use(self.unlimited.with_row(-value, -at_least))
        return None if limit is None else self.at(limit)

    def _least_use(self, problem: Problem) -> float | None:
        plan = Solver().best(replace(problem, value=-self.use), self.deadline)
        return None if plan is None else total(self.use, plan.columns)
