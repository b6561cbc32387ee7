"""What the pools of a screening are called."""

from planner_models.study.screening import Kind

TITLES = {Kind.LOCATIONS: "{} in one place", Kind.FAMILY: "{} as one item", Kind.CUSTOMERS: "Reserves of {}"}
NOTHING_TO_SCREEN = (
    "the study has no designs, and nothing to screen: no product has several locations, no family has several products "
    "and no stock has unlike customers. Fill in location or family in products, or add designs and members."
)


def candidate_title(kind: Kind, subject: str) -> str:
    return TITLES[kind].format(subject)
