"""What a study and every changed copy of it share."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from planner_models.study.tables import StudyData

if TYPE_CHECKING:
    from planner.solving.result_tables import PlanInBrief
    from planner_models.pools.stocking import Stocking


@dataclass
class Origin:
    """The unchanged study, and what its last solve found: its costed stocks, and its plan under those overrides."""

    data: StudyData
    stocking: "Stocking | None" = field(default=None, repr=False)
    last_plan: "tuple[StudyData, PlanInBrief] | None" = field(default=None, repr=False)
