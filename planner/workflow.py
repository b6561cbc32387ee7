"""The main job: cost a study's designs, choose the plan and describe it."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from planner.arguments import SECONDS, checked, with_overrides
from planner.findings import Findings
from planner.results import Results
from planner.study import Study
from planner_io.faults import Log
from planner_models.appraisal.scheduling_alone import scheduling_alone
from planner_models.appraisal.simulation_check import simulation_check
from planner_models.deadline import Deadline
from planner_models.decision import cost_study, decide
from planner_models.outcome.policy import policy, running_pools
from planner_models.outcome.ranking import ranking
from planner_models.outcome.summary import budget_use, plan_rows, summary
from planner_models.wording import percent


def solve(
    study: Study,
    *,
    quick: bool = False,
    allocation: str | None = None,
    budgets: Mapping[str, float | str] | None = None,
    time_limit: float | None = None,
    progress: Callable[[str], None] = lambda step: None,
) -> Results:
    """Find the plan with the greatest NPV.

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
    progress
        Called with a few words as each step starts.
    """
    log = Log()
    data = with_overrides(study._data, allocation, budgets or {}, log)
    seconds = None if time_limit is None else checked(time_limit, SECONDS, "--time-limit", log)
    log.raise_faults()
    deadline = Deadline.after(seconds)

    progress("Costing the designs")
    costed = cost_study(data)
    progress("Choosing the plan")
    decision = decide(costed, deadline)
    warnings = []
    if not decision.plan.proven:
        warnings.append(f"The search stopped early. The best plan may be up to {percent(decision.plan.gap, 1)} better.")
    findings = Findings(
        summary=summary(decision),
        ranking=ranking(decision),
        plan=plan_rows(decision),
        policy=policy(decision, running_pools(decision)),
        budget_use=budget_use(decision),
    )
    if not quick:
        progress("Checking the figures")
        checks = simulation_check(decision, deadline)
        findings = replace(findings, scheduling=scheduling_alone(decision, deadline), simulation=checks)
        warnings += [
            f"The formula's cost for {row.design} is {percent(abs(row.difference), 1)} "
            f"{'above' if row.difference > 0 else 'below'} the simulated cost. Treat its saving with care."
            for row in checks
            if row.agrees is False
        ]
    return Results(data, findings, (*study.warnings, *warnings), study.source)
