"""The best NPV at each limit of one budget, with the other budgets as they are."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner_models.deadline import Deadline
from planner_models.portfolio.problem import Problem, Solution, is_better, total
from planner_models.portfolio.recommendation import Recommendation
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
    status: str


@dataclass(frozen=True)
class BudgetOutlook:
    """The least rise in a limit that buys a better plan, and the limit beyond which nothing more is bought."""

    budget: str
    limit: Quantity
    next_limit: Quantity | None
    next_gain: Money | None
    next_adds: Names
    next_drops: Names
    useless_from: Quantity
    most_npv: Money
    every_step: bool
    status: str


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
    tracer = _Tracer(recommendation, budget, deadline)
    name, limit = recommendation.study.budgets[budget].budget, tracer.limit
    grid = tracer.grid()
    sampled = [(at, step) for at in grid if (step := tracer.at(at))][::-1]
    every_step = tracer.find_every_step(grid)
    steps = tracer.steps()
    points = [(max(step.used, 0.0), step) for step in steps] if every_step else sampled
    better = [step for step in steps if is_better(step.plan.value, recommendation.plan.value)]
    following = (better[0] if every_step else tracer.next_step()) if better else None
    adds, drops = recommendation.difference(following.plan.pools) if following else ((), ())
    outlook = BudgetOutlook(
        budget=name,
        limit=limit,
        next_limit=following.used if following else None,
        next_gain=following.plan.value - recommendation.plan.value if following else None,
        next_adds=adds,
        next_drops=drops,
        useless_from=max(steps[-1].used, 0.0),
        most_npv=steps[-1].plan.value,
        every_step=every_step,
        status="feasible" if deadline.passed else recommendation.status(*(step.plan for step in tracer.solved)),
    )
    return tuple(
        FrontierPoint(
            name,
            at,
            step.plan.value,
            recommendation.names(step.plan.pools),
            step.used,
            recommendation.status(step.plan),
        )
        for at, step in points
    ), (outlook,)


class _Tracer:
    def __init__(self, recommendation: Recommendation, budget: int, deadline: Deadline) -> None:
        self.problem, self.budget, self.deadline = recommendation.problem, budget, deadline
        self.use, self.limit, self.npv = (
            self.problem.use[budget],
            float(self.problem.limit[budget]),
            recommendation.plan.value,
        )
        self.solver = Solver()
        self.solved = [_Step(total(self.use, recommendation.plan.pools), self.limit, recommendation.plan)]

    def at(self, limit: float) -> _Step | None:
        """None if no plan fits the limit, or time is up."""
        if known := next((step for step in self.solved if step.used <= limit <= step.limit), None):
            return known
        plan = (
            None
            if self.deadline.passed
            else self.solver.best(self.problem.with_limit(self.budget, limit), self.deadline)
        )
        if plan is None or (self.deadline.passed and not plan.proven):
            return None
        self.solved.append(_Step(total(self.use, plan.pools), limit, plan))
        return self.solved[-1]

    def grid(self) -> list[float]:
        """Evenly spaced limits, highest first, with the study's own in place of its nearest neighbour."""
        top = self.at(math.inf) or self.solved[0]
        least = self._cheapest(self.problem.with_limit(self.budget, math.inf)) if self.problem.rules else 0.0
        limits = np.linspace(max(top.used, 0), max(least or 0.0, 0), POINTS)
        if limits[-1] < self.limit < limits[0]:
            limits[1 + np.abs(limits[1:-1] - self.limit).argmin()] = self.limit
        return [float(limit) for limit in limits]

    def find_every_step(self, grid: list[float]) -> bool:
        """False if there are too many. Low limits are searched first, since they are much the quickest to solve."""
        for step in self._walk_down(math.inf):  # to the cheapest of the plans that are worth most
            if is_better(self.steps()[-1].plan.value, step.plan.value):
                break
        for limit in sorted(grid):
            if any(len(self.steps()) > MOST_STEPS for _ in self._walk_down(limit)):
                return False
        return not self.deadline.passed

    def _walk_down(self, limit: float) -> Iterator[_Step]:
        """Find each step by asking for a hair less than the last one uses."""
        while (step := self.at(limit)) is not None:
            yield step
            if step.used <= 0:
                return
            limit = step.used * (1 - 1e-10)

    def steps(self) -> list[_Step]:
        """The plans found that are worth more than every cheaper one, cheapest first."""
        steps: list[_Step] = []
        for step in sorted(self.solved, key=lambda step: (max(step.used, 0), -step.plan.value)):
            if not steps or is_better(step.plan.value, steps[-1].plan.value):
                steps.append(step)
        return steps

    def next_step(self) -> _Step | None:
        """The cheapest plan that beats the recommended one, found by making the NPV a budget of its own."""
        problem = self.problem.with_limit(self.budget, math.inf)
        at_least = self.npv + 1e-7 * np.abs(problem.value).max()
        limit = self._cheapest(
            replace(problem, use=np.vstack([problem.use, -problem.value]), limit=np.append(problem.limit, -at_least))
        )
        return None if limit is None else self.at(limit)

    def _cheapest(self, problem: Problem) -> float | None:
        plan = Solver().best(replace(problem, value=-self.use), self.deadline)
        return None if plan is None else total(self.use, plan.pools)
