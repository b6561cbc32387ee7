"""What it costs to choose the plan, or to run it, as if stock could not be rationed."""

from dataclasses import dataclass, replace

from planner_models.deadline import Deadline
from planner_models.portfolio.problem import Solution, total
from planner_models.portfolio.recommendation import Recommendation
from planner_models.portfolio.solver import Solver
from planner_models.units import Floats, Money, Names


@dataclass(frozen=True)
class AllocationCase:
    chosen_under: str
    run_as: str
    npv: Money
    npv_lost: Money
    investment: Money
    designs: Names
    status: str


@dataclass(frozen=True)
class VerdictFlip:
    """A design that the two analyses treat differently. Each NPV is that of the subset that the analysis sees."""

    design: str
    chosen_under_ml: bool
    chosen_under_fcfs: bool
    npv_ml: Money
    npv_fcfs: Money
    products_under_ml: Names
    products_under_fcfs: Names


def allocation_price(
    recommendation: Recommendation, deadline: Deadline
) -> tuple[tuple[AllocationCase, ...], tuple[VerdictFlip, ...]]:
    """Under ML a design's own rule holds. The FCFS analysis overrides it."""
    costed, solver = recommendation.costed, Solver()
    value = {"ML": costed.npv(costed.rationed("ML")), "FCFS": costed.npv(False)}
    plans = {rule: best_at(recommendation, value[rule], solver, deadline) for rule in value}
    cases = tuple(
        AllocationCase(
            chosen_under=chosen_under,
            run_as=run_as,
            npv=(npv := total(value[run_as], plans[chosen_under].pools)),
            npv_lost=plans["ML"].value - npv,
            investment=total(costed.investment, plans[chosen_under].pools),
            designs=recommendation.names(plans[chosen_under].pools),
            status=recommendation.status(plans[chosen_under]),
        )
        for chosen_under, run_as in (("ML", "ML"), ("FCFS", "ML"), ("ML", "FCFS"), ("FCFS", "FCFS"))
    )
    ml, fcfs = ({costed.design_name(pool): pool for pool in plan.pools} for plan in plans.values())
    flips = [
        VerdictFlip(
            design=name,
            chosen_under_ml=name in ml,
            chosen_under_fcfs=name in fcfs,
            npv_ml=float(value["ML"][ml.get(name, pool)]),
            npv_fcfs=float(value["FCFS"][pool]),
            products_under_ml=costed.product_names(ml[name]) if name in ml else (),
            products_under_fcfs=costed.product_names(pool) if name in fcfs else (),
        )
        for name, pool in (ml | fcfs).items()
        if ml.get(name) != fcfs.get(name)
    ]
    return cases, tuple(sorted(flips, key=lambda flip: -flip.npv_ml))


def best_at(recommendation: Recommendation, value: Floats, solver: Solver, deadline: Deadline) -> Solution:
    """The best plan at other values."""
    if (value == recommendation.problem.value).all():
        return recommendation.plan
    problem = replace(recommendation.problem, value=value)
    plan = solver.best(problem, deadline)
    assert plan is not None  # the recommended plan is allowed, whatever the values
    return recommendation.unless_beaten(problem, plan)
