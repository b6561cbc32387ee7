"""Runs the further analyses, here or on an executor, and gathers their rows."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any

from planner.solving.caveats import step_title
from planner.solving.progress import Listener, Progress, Stage
from planner.solving.result_tables import Analysis, Step
from planner.solving.workers import ctrl_c_held_back
from planner_models.appraisal.allocation_price import allocation_price
from planner_models.appraisal.alternatives import alternatives
from planner_models.appraisal.back_test import back_test
from planner_models.appraisal.backorder_range import backorder_limit
from planner_models.appraisal.break_even import break_even
from planner_models.appraisal.cash import cash_flow
from planner_models.appraisal.frontier import frontier
from planner_models.appraisal.runners_up import runners_up
from planner_models.appraisal.scenarios import regrets, solve_scenario
from planner_models.appraisal.scheduling_alone import scheduling_alone, whole_lines
from planner_models.appraisal.seasons import fixed_levels
from planner_models.appraisal.sensitivity import tornado
from planner_models.appraisal.simulation_check import simulation_check
from planner_models.deadline import Deadline, OutOfTimeError
from planner_models.portfolio.recommendation import Recommendation
from planner_models.study.scenarios import scenario_names

Tables = dict[str, tuple[Any, ...]]


@dataclass(frozen=True)
class Task:
    """`function(recommendation, *arguments, deadline)` gives the rows of one table, or a tuple of them for several."""

    step: Step
    tables: tuple[str, ...]
    function: Callable[..., Any]
    arguments: tuple[object, ...] = ()


def independent_tasks(recommendation: Recommendation, is_screening: bool) -> Iterator[Task]:
    """In order of importance, since a time limit cuts off the last. A screening has no money to weigh up."""
    study = recommendation.study
    if study.history is not None:
        yield Task(Step(Analysis.BACK_TEST), ("replay", "replay_days", "replay_months"), back_test)
    if study.history is not None and not study.settings.is_rolling:
        yield Task(Step(Analysis.FIXED_LEVELS), ("fixed_levels",), fixed_levels)
    if not is_screening:
        yield Task(Step(Analysis.ALTERNATIVES), ("alternatives",), alternatives)
        yield Task(Step(Analysis.ALLOCATION_PRICE), ("allocation_price", "verdict_flips"), allocation_price)
    yield Task(Step(Analysis.SENSITIVITY), ("sensitivity",), tornado)
    for name in scenario_names(study):
        yield Task(Step(Analysis.SCENARIO, name), ("solved_scenarios",), solve_scenario, (name,))
    if study.history is None:
        yield Task(Step(Analysis.SIMULATION), ("simulation", "fill_rate_checks"), simulation_check)
    if is_screening:
        return
    yield Task(Step(Analysis.RUNNERS_UP), ("runners_up",), runners_up)
    for number, budget in enumerate(study.budgets):
        yield Task(Step(Analysis.FRONTIER, budget.budget), ("frontier", "budget_outlook"), frontier, (number,))
    if study.has_waiting_costs:
        for direction in ("fall", "rise"):
            yield Task(Step(Analysis.BACKORDER_RANGE, direction), ("backorder_range",), backorder_limit, (direction,))
    if whole_lines(recommendation):
        yield Task(Step(Analysis.SCHEDULING), ("scheduling",), scheduling_alone)


def appraise(
    recommendation: Recommendation,
    is_screening: bool,
    deadline: Deadline,
    executor: Executor | None,
    progress: Listener,
) -> tuple[Tables, tuple[Step, ...]]:
    """The tables of every analysis, and the steps that the time limit cut short."""
    tasks = list(independent_tasks(recommendation, is_screening))
    if executor is None:
        outcomes = [partial(perform, task, recommendation, deadline) for task in tasks]
    else:
        with ctrl_c_held_back():
            outcomes = [partial(executor.submit(perform, task, recommendation, deadline).result) for task in tasks]
    tables: Tables = defaultdict(tuple, break_even=break_even(recommendation))
    if not is_screening:
        tables["cash_flow"] = cash_flow(recommendation)
    cut_short = []
    done, steps = count(), len(tasks) + bool(recommendation.study.scenarios)

    def gather(task: Task, outcome: Callable[[], tuple[Tables, bool]]) -> None:
        progress(Progress.of(Stage.ANALYSING, f"Working on {step_title(task.step)}", next(done), steps))
        rows, in_time = outcome()
        for name in rows:
            tables[name] += rows[name]
        if not in_time:
            cut_short.append(task.step)

    for task, outcome in zip(tasks, outcomes, strict=True):
        gather(task, outcome)
    if solved := tables.pop("solved_scenarios", ()):
        task = Task(Step(Analysis.LEAST_REGRET), ("scenario_results", "least_regret"), regrets, (solved,))
        gather(task, partial(perform, task, recommendation, deadline))
    return tables, tuple(cut_short)


def perform(task: Task, recommendation: Recommendation, deadline: Deadline) -> tuple[Tables, bool]:
    """The task's rows by table, and whether it finished in time."""
    try:
        rows = task.function(recommendation, *task.arguments, deadline)
    except OutOfTimeError:
        return {}, False
    rows_by_table = rows if len(task.tables) > 1 else [rows]
    return dict(zip(task.tables, rows_by_table, strict=True)), not deadline.passed
