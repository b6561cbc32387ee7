"""The main job: cost a study's designs, choose the plan and describe it."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace

from planner.analyses import Tables, appraise
from planner.arguments import SECONDS, WORKERS, checked, with_overrides
from planner.errors import NoPlanError
from planner.result_tables import Caveats, ResultTables, Step
from planner.results import Results
from planner.story.caveats import TOO_EXTREME, run_warnings
from planner.story.reasons import conflict_lines
from planner.story.screening_names import NOTHING_TO_SCREEN, candidate_title
from planner.study import Study
from planner.workers import processes
from planner_io.faults import Log, refusal
from planner_models.appraisal.baseline import baseline
from planner_models.appraisal.policy import policy
from planner_models.appraisal.pool_results import pool_results
from planner_models.appraisal.ranking import ranking
from planner_models.appraisal.service import service
from planner_models.appraisal.simulation_check import cost_of_top_ups, with_checks
from planner_models.appraisal.starting_point import starting_point
from planner_models.appraisal.stock_levels import stock_levels
from planner_models.appraisal.suggestions import suggestions
from planner_models.appraisal.summary import budget_use, plan_rows, summary
from planner_models.deadline import Deadline
from planner_models.pools.costing import NotFiniteError
from planner_models.pools.screening import screened
from planner_models.portfolio.candidates import cost_study
from planner_models.portfolio.recommendation import ConflictError, Recommendation, recommend
from planner_models.study.tables import StudyData

COSTING_SHARE = 0.6  # of a time limit: the solver must be left some time to choose among the subsets costed


def solve(
    study: Study,
    *,
    quick: bool = False,
    allocation: str | None = None,
    budgets: Mapping[str, float | str] | None = None,
    time_limit: float | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    progress: Callable[[str], None] = lambda step: None,
) -> Results:
    """Find the plan with the greatest NPV. Raises `NoPlanError` if the rules and budgets leave no plan.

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
        Called with a few words as each step starts.
    """
    log = Log()
    data = with_overrides(study.data, allocation, budgets or {}, log)
    seconds = None if time_limit is None else checked(time_limit, SECONDS, "--time-limit", log)
    workers = checked(workers, WORKERS, "--workers", log)
    log.raise_faults()
    deadline = Deadline.after(seconds)

    try:
        recommendation = _recommend(_with_candidates(data) if data.is_screening else data, deadline, progress)
        progress("Ranking the designs")
        tables = _quick_tables(recommendation, data.is_screening, deadline)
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


def _with_candidates(study: StudyData) -> StudyData:
    found = screened(study, candidate_title)
    if not found.designs:
        raise refusal("designs", NOTHING_TO_SCREEN)
    return found


def _with_further(tables: ResultTables, further: Tables) -> ResultTables:
    """The checks also add to the summary and the policy."""
    policy_rows = with_checks(tables.policy, further.pop("fill_rate_checks", ()))
    with_top_ups = replace(tables.summary, top_up_cost=cost_of_top_ups(policy_rows))
    tables = replace(tables, summary=with_top_ups, policy=policy_rows, **further)
    if not tables.replay:
        return tables
    promised = math.fsum(row.promised_saving for row in tables.replay)
    replayed = math.fsum(row.replayed_saving for row in tables.replay)
    return replace(tables, summary=replace(tables.summary, promised_saving=promised, replayed_saving=replayed))


def _recommend(study: StudyData, deadline: Deadline, progress: Callable[[str], None]) -> Recommendation:
    progress("Costing the designs")
    candidates = cost_study(study, Deadline.after(COSTING_SHARE * deadline.seconds_left))
    progress("Choosing the plan")
    try:
        return recommend(candidates, deadline)
    except ConflictError as error:
        raise NoPlanError(conflict_lines(error, study), bool(candidates.searched)) from None


def _quick_tables(recommendation: Recommendation, is_screening: bool, deadline: Deadline) -> ResultTables:
    today = baseline(recommendation.costed.network)
    pool_rows, policy_rows = pool_results(recommendation), policy(recommendation)
    designs, members = suggestions(recommendation) if is_screening else ((), ())
    return ResultTables(
        summary=summary(recommendation, today),
        ranking=ranking(recommendation, pool_rows, deadline),
        plan=plan_rows(recommendation),
        policy=policy_rows,
        service=service(policy_rows, recommendation.costed.network),
        starting_point=starting_point(recommendation.costed.network),
        stock_levels=stock_levels(recommendation),
        budget_use=budget_use(recommendation),
        baseline=today,
        pool_results=tuple(pool_rows.values()),
        suggested_designs=designs,
        suggested_members=members,
    )
