"""A screening's pools as rows for a study's designs and members, ready to be copied and priced."""

from dataclasses import dataclass

from planner_models.portfolio.recommendation import Recommendation
from planner_models.units import Money


@dataclass(frozen=True)
class SuggestedDesign:
    design: str
    investment: Money | None


@dataclass(frozen=True)
class SuggestedMember:
    design: str
    product: str
    location: str | None


def suggestions(recommendation: Recommendation) -> tuple[tuple[SuggestedDesign, ...], tuple[SuggestedMember, ...]]:
    """Every pool that would save anything, best first. The investment is left for the user to fill in."""
    costed = recommendation.costed
    pools = [pool for (pool,) in recommendation.shown.values() if recommendation.problem.value[pool] > 0]
    members = [costed.network.members[n] for pool in pools for n in costed.members_of([pool])]
    return (
        tuple(SuggestedDesign(costed.design_name(pool), None) for pool in pools),
        tuple(SuggestedMember(member.design, member.product, member.location or None) for member in members),
    )
