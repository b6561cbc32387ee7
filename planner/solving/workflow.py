"""The main job: cost a study's designs, choose the plan and describe it."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace

from planner.arguments import SECONDS, WORKERS, checked, with_overrides
from planner.solving import stages, what_if
from planner.solving.analyses import Tables, appraise
from planner.solving.caveats import TOO_EXTREME, run_warnings
from planner.solving.errors import NoPlanError
from planner.solving.origin import Origin
from planner.solving.progress import Listener, Progress, Stage
from planner.solving.result_tables import Caveats, PlanInBrief, ResultTables, Step
from planner.solving.results import Results
from planner.solving.study import Study
from planner.solving.workers import processes
from planner_io.faults import Log, refusal
from planner_models.appraisal.simulation_check import cost_of_top_ups, with_checks
from planner_models.deadline import Deadline
from planner_models.pools.costing import NotFiniteError
from planner_models.pools.stocking import Stocking
from planner_models.portfolio.recommendation import Recommendation
from planner_models.study.tables import Change, StudyData

UNCHANGED_SHARE = 0.3  # of a time limit, for the plan that a changed study is compared with

# The costed stocks of this process's last solve, for the next one to reuse.
_latest: deque[Stocking] = deque(maxlen=1)


def solve(
    study: Study,
    *,
    quick: bool = False,
    allocation: str | None = None,
    budgets: Mapping[str, float | str] | None = None,
    time_limit: float | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    progress: Listener = lambda step: None,
    stop: Callable[[], bool] | None = None,
) -> Results:
    """Find the plan with the greatest NPV. Raises `NoPlanError` if the rules and budgets leave no plan.

    A second solve costs again only the stocks that differ, and gives just what a first one would.

    Parameters
    ----------
    quick
        Give the ranking, the plan and the policy, without the further analyses.
    allocation
        "ML" or "FCFS", in place of the study's default. A design's own rule still holds.
    budgets
        New limits, by the name of the budget.
    time_limit
        Seconds for the whole run. When they are up, the best plan so far is returned with its gap.
    workers
        Processes to spread the analyses over. A script must then guard itself with `if __name__ == "__main__"`.
    executor
        Runs the analyses instead of `workers`, and is left open.
    progress
        Called with a few words as each step starts. They also have its `stage`, and how many of its `steps` are `done`.
    stop
        Asked often. Once it is true, the run ends as it does at the time limit.
    """
    log = Log()
    data = with_overrides(study.data, allocation, budgets or {}, log)
    seconds = None if time_limit is None else checked(time_limit, SECONDS, "--time-limit", log)
    workers = checked(workers, WORKERS, "--workers", log)
    log.raise_faults()
    deadline = Deadline.after(seconds, stop)

    try:
        unchanged = None
        if study.changes:
            unchanged = _unchanged_plan(study.origin, deadline.share(UNCHANGED_SHARE), progress)
        recommendation, tables = _planned(data, study.origin, bool(study.changes), deadline, progress)
        if unchanged is not None:
            plans = what_if.side_by_side(unchanged, what_if.in_brief(tables))
            changes = (*study.changes, *_overridden(study.data, data))
            tables = replace(tables, changes=tuple(map(what_if.change_row, changes)), what_if=plans)
        cut_short: tuple[Step, ...] = ()
        if not quick:
            with processes(1 if executor else workers) as own:
                further, cut_short = appraise(recommendation, data.is_screening, deadline, executor or own, progress)
            tables = _with_further(tables, further)
    except NotFiniteError as error:
        raise refusal(error.design, TOO_EXTREME) from error
    assumptions = recommendation.costed.network.model.assumptions
    caveats = Caveats(assumptions, recommendation.searched, cut_short, quick)
    return Results(data, tables, caveats, (*study.warnings, *run_warnings(tables, caveats, data)), study.source)


def _planned(
    study: StudyData, origin: Origin, is_changed: bool, deadline: Deadline, progress: Listener
) -> tuple[Recommendation, ResultTables]:
    progress(Progress.of(Stage.COSTING, "Costing the designs"))
    candidates = stages.cost(study, [*filter(None, [origin.stocking]), *_latest], deadline)
    _latest.append(candidates.costed.network.stocking)
    if not is_changed:
        origin.stocking = candidates.costed.network.stocking
    progress(Progress.of(Stage.CHOOSING, "Choosing the plan"))
    recommendation = stages.choose(candidates, deadline)
    progress(Progress.of(Stage.DESCRIBING, "Ranking the designs"))
    tables = stages.describe(recommendation, study.is_screening, deadline)
    if not is_changed and not deadline.passed:
        origin.last_plan = study, what_if.in_brief(tables)
    return recommendation, tables


def _overridden(before: StudyData, after: StudyData) -> Iterator[Change]:
    """In a what-if, a limit or an allocation that is given for the run is one of the changes."""
    if after.settings.allocation != before.settings.allocation:
        yield Change("", "settings", "allocation", value=after.settings.allocation)  # type: ignore[arg-type]
    for budget in after.budgets:
        if budget not in before.budgets:
            yield Change("", "budgets", "limit", budget.budget, value=budget.limit)


def _unchanged_plan(origin: Origin, deadline: Deadline, progress: Listener) -> PlanInBrief:
    if origin.last_plan is not None and origin.last_plan[0] == origin.data:
        return origin.last_plan[1]
    progress(Progress.of(Stage.UNCHANGED, "Solving the unchanged study, to compare with"))
    try:
        return what_if.in_brief(_planned(origin.data, origin, False, deadline, lambda _: None)[1])
    except NoPlanError:
        return what_if.NO_PLAN


def _with_further(tables: ResultTables, further: Tables) -> ResultTables:
    """The checks also add to the summary and the policy."""
    policy_rows = with_checks(tables.policy, further.pop("fill_rate_checks", ()))
    with_top_ups = replace(tables.summary, top_up_cost=cost_of_top_ups(policy_rows))
    tables = replace(tables, summary=with_top_ups, policy=policy_rows, **further)  # type: ignore[arg-type]
    if not tables.replay:
        return tables
    names = ("promised_saving", "replayed_saving", "promised_from_past")
    totals = {name: math.fsum(getattr(row, name) for row in tables.replay) for name in names}
    return replace(tables, summary=replace(tables.summary, **totals))  # type: ignore[arg-type]
