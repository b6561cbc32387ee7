"""The stages of a run: cost the pools, choose the plan, and describe it."""

from collections.abc import Sequence

from planner.solving.errors import NoPlanError
from planner.solving.reasons import conflict_lines
from planner.solving.result_tables import ResultTables
from planner.solving.screening_names import NOTHING_TO_SCREEN, candidate_title
from planner_io.faults import refusal
from planner_models.appraisal.baseline import baseline
from planner_models.appraisal.flows import flows
from planner_models.appraisal.policy import policy
from planner_models.appraisal.pool_results import pool_results
from planner_models.appraisal.product_results import product_results
from planner_models.appraisal.ranking import ranking
from planner_models.appraisal.seasons import monthly_levels
from planner_models.appraisal.service import service
from planner_models.appraisal.starting_point import starting_point
from planner_models.appraisal.stock_levels import stock_levels
from planner_models.appraisal.suggestions import suggestions
from planner_models.appraisal.summary import budget_use, plan_rows, summary
from planner_models.deadline import Deadline
from planner_models.pools.screening import screened
from planner_models.pools.stocking import Stocking
from planner_models.portfolio.candidates import Candidates, cost_study
from planner_models.portfolio.recommendation import ConflictError, Recommendation, recommend
from planner_models.study.tables import StudyData

COSTING_SHARE = 0.6  # of a time limit: the solver must be left some time to choose among the subsets costed


def cost(study: StudyData, earlier: Sequence[Stocking], deadline: Deadline) -> Candidates:
    """Only the stocks that the `earlier` studies did not have are costed afresh."""
    stocking = Stocking.of(study, earlier)
    stocking.cost_every_way()
    if study.is_screening:
        study = screened(study, candidate_title, stocking)
        if not study.designs:
            raise refusal("designs", NOTHING_TO_SCREEN)
    return cost_study(study, deadline.share(COSTING_SHARE), earlier=[stocking])


def choose(candidates: Candidates, deadline: Deadline) -> Recommendation:
    try:
        return recommend(candidates, deadline)
    except ConflictError as error:
        raise NoPlanError(conflict_lines(error, candidates.costed.study), bool(candidates.searched)) from None


def describe(recommendation: Recommendation, is_screening: bool, deadline: Deadline) -> ResultTables:
    network = recommendation.costed.network
    today, policy_rows = baseline(network), policy(recommendation)
    listed, pool_rows = pool_results(recommendation)
    designs, members = suggestions(recommendation) if is_screening else ((), ())
    levels = stock_levels(recommendation)
    return ResultTables(
        summary=summary(recommendation, today),
        ranking=ranking(recommendation, listed, pool_rows, deadline),
        plan=plan_rows(recommendation),
        policy=policy_rows,
        service=service(policy_rows, network),
        starting_point=starting_point(network),
        stock_levels=levels,
        monthly_levels=monthly_levels(recommendation, levels),
        flows=flows(recommendation, levels),
        budget_use=budget_use(recommendation),
        baseline=today,
        pool_results=pool_rows,
        product_results=product_results(recommendation),
        suggested_designs=designs,
        suggested_members=members,
    )
