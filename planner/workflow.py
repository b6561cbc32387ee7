"""The main job: cost a study's designs, choose the plan and describe it."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor

from planner.analyses import appraise, processes
from planner.arguments import SECONDS, WORKERS, checked, with_overrides
from planner.findings import Findings
from planner.results import Results
from planner.study import Study
from planner_io.faults import Log
from planner_models.appraisal.baseline import baseline
from planner_models.appraisal.policy import policy, running_pools
from planner_models.appraisal.ranking import ranking
from planner_models.appraisal.summary import budget_use, plan_rows, summary
from planner_models.deadline import Deadline
from planner_models.portfolio.candidates import cost_study
from planner_models.portfolio.recommendation import recommend
from planner_models.wording import listed, percent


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

    progress("Costing the designs")
    # The solver must be left some time to choose among the subsets that were costed.
    candidates = cost_study(data, Deadline.after(None if seconds is None else 0.6 * seconds))
    progress("Choosing the plan")
    recommendation = recommend(candidates, deadline)
    with processes(1 if executor or quick else workers) as own:
        appraisal, cut_short = (None, ()) if quick else appraise(recommendation, deadline, executor or own, progress)
    progress("Ranking the designs")
    today = baseline(recommendation.costed.network)
    findings = Findings(
        summary=summary(recommendation, today),
        baseline=today,
        ranking=ranking(recommendation),
        plan=plan_rows(recommendation),
        policy=policy(recommendation, running_pools(recommendation)),
        budget_use=budget_use(recommendation),
        appraisal=appraisal,
        cut_short=cut_short,
        searched=recommendation.searched,
    )
    return Results(data, findings, (*study.warnings, *_warnings(findings)), study.source)


def _warnings(found: Findings) -> Iterator[str]:
    if found.searched:
        yield f"Not every subset of {listed(found.searched)} was costed, so the plan is not proven best."
    elif found.summary.status != "optimal":
        yield (
            "The search stopped early. The gap to the best possible plan is at most"
            f" {percent(found.summary.gap or 0, 1)}."
        )
    for title in found.cut_short:
        yield f"The time limit cut short {title}, which is missing or incomplete."
    for row in found.appraisal.simulation if found.appraisal else ():
        if row.agrees is False:
            yield (
                f"The formula's cost for {row.design} is {percent(abs(row.difference), 1)} "
                f"{'above' if row.difference > 0 else 'below'} the simulated cost. Treat its saving with care."
            )
