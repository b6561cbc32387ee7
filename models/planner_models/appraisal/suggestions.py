"""A screening's pools as rows for a study's designs and members, ready to be copied and priced."""

from dataclasses import dataclass

from planner_models.arrays import total
from planner_models.portfolio.recommendation import Recommendation
from planner_models.units import Money, Quantity


@dataclass(frozen=True)
class SuggestedDesign:
    design: str
    investment: Money | None
    pool_by: str
    holding_cost: Money | None
    serves: str | None
    transfer_days: Quantity | None
    annual_saving: Money
    worth_up_to: Money


@dataclass(frozen=True)
class SuggestedMember:
    design: str
    product: str
    location: str | None


def suggestions(recommendation: Recommendation) -> tuple[tuple[SuggestedDesign, ...], tuple[SuggestedMember, ...]]:
    """Every design that would save anything, best first. The investment is left for the user to fill in.

    A common item has the holding cost that it was screened at. Reserves and a hub need no members.
    """
    costed, network = recommendation.costed, recommendation.costed.network
    holding_cost = network.pooled_holding_cost(costed.design, costed.skus)
    saving = costed.annual_saving()
    worth = network.finance.break_even_investment(saving)
    designs, members = [], []
    for number, pools in recommendation.shown.items():
        design = network.designs[number]
        if total(recommendation.problem.value, pools) <= 0:
            continue
        own_holding_cost = float(holding_cost[pools[0]]) if design.is_common_item else None
        serves = None if design.serves == "customers" else design.serves
        figures = total(saving, pools), total(worth, pools)
        designs.append(
            SuggestedDesign(
                design.design, None, design.pool_by, own_holding_cost, serves, design.transfer_days, *figures
            )
        )
        if design.pool_by == "all":
            members += [network.members[n] for n in costed.members_of(pools)]
    return tuple(designs), tuple(SuggestedMember(each.design, each.product, each.location or None) for each in members)
