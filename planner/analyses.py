"""Runs the further analyses, here or on an executor, and gathers their rows."""

import multiprocessing
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from planner.preload import preload_pyomo
from planner_models.appraisal.allocation_price import allocation_price
from planner_models.appraisal.backorder_range import backorder_limit
from planner_models.appraisal.cash import break_even, cash_flow
from planner_models.appraisal.frontier import frontier
from planner_models.appraisal.runners_up import runners_up
from planner_models.appraisal.scenarios import regrets, solve_scenario
from planner_models.appraisal.scheduling_alone import scheduling_alone, whole_lines
from planner_models.appraisal.sensitivity import tornado
from planner_models.appraisal.simulation_check import simulation_check
from planner_models.appraisal.tables import Appraisal
from planner_models.deadline import Deadline, OutOfTimeError
from planner_models.portfolio.recommendation import Recommendation
from planner_models.study.scenarios import scenario_names


@dataclass(frozen=True)
class Task:
    """`function(recommendation, *arguments, deadline)` gives the rows of one table, or a tuple of them for several."""

    title: str
    tables: tuple[str, ...]
    function: Callable[..., Any]
    arguments: tuple[object, ...] = ()


def independent_tasks(recommendation: Recommendation) -> list[Task]:
    """In order of importance, since a time limit cuts off the last."""
    study = recommendation.study
    return [
        Task("the price of ignoring allocation", ("allocation_price", "verdict_flips"), allocation_price),
        Task("the sensitivity test", ("sensitivity",), tornado),
        *(Task(f"scenario {name}", ("solved",), solve_scenario, (name,)) for name in scenario_names(study)),
        Task("the simulation check", ("simulation",), simulation_check),
        Task("the runners-up", ("runners_up",), runners_up),
        *(
            Task(f"the frontier of {row.budget}", ("frontier", "budget_outlook"), frontier, (n,))
            for n, row in enumerate(study.budgets)
        ),
        *(
            Task(f"the test of a {way} in backorder costs", ("backorder_range",), backorder_limit, (way,))
            for way in ("fall", "rise")
            if study.settings.objective == "cost"
        ),
        *(
            [Task("the scheduling comparison", ("scheduling",), scheduling_alone)]
            if whole_lines(recommendation)
            else []
        ),
    ]


def appraise(
    recommendation: Recommendation, deadline: Deadline, executor: Executor | None, progress: Callable[[str], None]
) -> tuple[Appraisal, tuple[str, ...]]:
    """Every analysis, and the titles of those that the time limit cut short."""
    tasks = independent_tasks(recommendation)
    futures = [executor.submit(perform, task, recommendation, deadline) for task in tasks] if executor else []
    tables: dict[str, tuple[Any, ...]] = defaultdict(tuple)
    cut_short = []

    def gather(task: Task, outcome: Callable[[], tuple[dict[str, Any], bool]]) -> None:
        progress(f"Working on {task.title}")
        rows, in_time = outcome()
        for name in rows:
            tables[name] += rows[name]
        if not in_time:
            cut_short.append(task.title)

    for n, task in enumerate(tasks):
        gather(task, futures[n].result if futures else partial(perform, task, recommendation, deadline))
    if solved := tables.pop("solved", ()):
        task = Task("the least-regret plan", ("scenario_results", "least_regret"), regrets, (solved,))
        gather(task, partial(perform, task, recommendation, deadline))
    return Appraisal(cash_flow=cash_flow(recommendation), break_even=break_even(recommendation), **tables), tuple(
        cut_short
    )


def perform(task: Task, recommendation: Recommendation, deadline: Deadline) -> tuple[dict[str, Any], bool]:
    """The task's rows by table, and whether it finished in time."""
    try:
        rows = task.function(recommendation, *task.arguments, deadline)
    except OutOfTimeError:
        return {}, False
    return dict(zip(task.tables, rows if len(task.tables) > 1 else [rows], strict=True)), not deadline.passed


@contextmanager
def processes(workers: int) -> Iterator[Executor | None]:
    """Fresh processes on every platform: a forked one would inherit the solver's threads in a broken state."""
    if workers == 1:
        yield None
        return
    most = 61  # Windows' limit
    executor = ProcessPoolExecutor(min(workers, most), multiprocessing.get_context("spawn"), preload_pyomo)
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)
