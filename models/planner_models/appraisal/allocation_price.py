"""What it costs to choose the plan, or to run it, as if stock could not be rationed."""

from dataclasses import dataclass

from planner_models.arrays import total
from planner_models.deadline import Deadline
from planner_models.portfolio.recommendation import Recommendation, Status
from planner_models.portfolio.solver import Solver
from planner_models.stock.interface import Way
from planner_models.units import Money, Names

CASES = (("ML", "ML"), ("FCFS", "ML"), ("ML", "FCFS"), ("FCFS", "FCFS"))


@dataclass(frozen=True)
class AllocationCase:
    chosen_under: str
    run_as: str
    npv: Money
    npv_lost: Money
    investment: Money
    designs: Names
    status: Status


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
    value = {
        "ML": costed.npv(costed.ways(default=Way.ML)),
        "FCFS": costed.npv(Way.FCFS),
    }
    plans = {rule: recommendation.best_at(value[rule], solver, deadline) for rule in value}

    cases = []
    for chosen_under, run_as in CASES:
        plan = plans[chosen_under]
        npv = total(value[run_as], plan.columns)
        cases.append(
            AllocationCase(
                chosen_under=chosen_under,
                run_as=run_as,
                npv=npv,
                npv_lost=plans["ML"].value - npv,
                investment=total(costed.investment, plan.columns),
                designs=recommendation.names(plan.columns),
                status=recommendation.status(plan),
            )
        )

    under_ml, under_fcfs = (recommendation.by_design(plans[rule].columns) for rule in ("ML", "FCFS"))
    flips = []
    for design, either in (under_ml | under_fcfs).items():
        is_in_both = design in under_ml and design in under_fcfs
        if is_in_both and costed.members_of(under_ml[design]) == costed.members_of(under_fcfs[design]):
            continue
        flips.append(
            VerdictFlip(
                design=costed.network.designs[design].design,
                chosen_under_ml=design in under_ml,
                chosen_under_fcfs=design in under_fcfs,
                npv_ml=total(value["ML"], under_ml.get(design, either)),
                npv_fcfs=total(value["FCFS"], under_fcfs.get(design, either)),
                products_under_ml=costed.product_names(under_ml.get(design, ())),
                products_under_fcfs=costed.product_names(under_fcfs.get(design, ())),
            )
        )
    return tuple(cases), tuple(sorted(flips, key=lambda flip: -flip.npv_ml))
