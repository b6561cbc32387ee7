"""What the pools of a screening are called."""

from planner_io.wording import listed
from planner_models.pools.screening import Candidate, Kind
from planner_models.study.tables import place_name

TITLES = {
    Kind.LOCATIONS: "{} in one place",
    Kind.FAMILY: "{} as one item",
    Kind.CUSTOMERS: "Reserves in today's stocks",
    Kind.HUB: "A hub that refills the sites",
}
NOTHING_TO_SCREEN = (
    "the study has no designs, and nothing to screen: no product has several locations, no family has several products "
    "and no stock has unlike customers. Fill in location or family in products, or add designs and members."
)


def candidate_title(candidate: Candidate) -> str:
    return TITLES[candidate.kind].format(place_name(candidate.subject, listed(candidate.locations, 3, quote=False)))
