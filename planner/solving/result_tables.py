"""Every table of a run. A field added here appears in JSON, CSV, the workbook and `Results`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, get_args, get_type_hints

from planner_models.appraisal.allocation_price import AllocationCase, VerdictFlip
from planner_models.appraisal.alternatives import Alternative
from planner_models.appraisal.back_test import ReplayDay, ReplayRow
from planner_models.appraisal.backorder_range import BackorderLimit
from planner_models.appraisal.baseline import BaselineRow
from planner_models.appraisal.break_even import BreakEven
from planner_models.appraisal.cash import CashYear
from planner_models.appraisal.flows import Flow
from planner_models.appraisal.frontier import BudgetOutlook, FrontierPoint
from planner_models.appraisal.policy import PolicyRow
from planner_models.appraisal.pool_results import PoolRow
from planner_models.appraisal.product_results import ProductResult
from planner_models.appraisal.ranking import RankedDesign
from planner_models.appraisal.replay_months import ReplayMonth
from planner_models.appraisal.runners_up import RunnerUp
from planner_models.appraisal.scenarios import RegretPlan, ScenarioRow
from planner_models.appraisal.scheduling_alone import SchedulingRow
from planner_models.appraisal.seasons import FixedLevels, MonthlyLevel
from planner_models.appraisal.sensitivity import TornadoBar
from planner_models.appraisal.service import ServiceRow
from planner_models.appraisal.simulation_check import SimulationRow
from planner_models.appraisal.starting_point import LineRow
from planner_models.appraisal.stock_levels import StockLevel
from planner_models.appraisal.suggestions import SuggestedDesign, SuggestedMember
from planner_models.appraisal.summary import BudgetUse, PlanRow, Summary
from planner_models.portfolio.recommendation import Status
from planner_models.rows import Rows
from planner_models.stock.interface import Assumption
from planner_models.units import Count, Money, Names, Quantity, Share

QUICK_TABLES = (
    "ranking",
    "plan",
    "policy",
    "budget_use",
    "baseline",
    "pool_results",
    "product_results",
    "service",
    "starting_point",
    "stock_levels",
    "monthly_levels",
    "flows",
    "suggested_designs",
    "suggested_members",
    "changes",
    "what_if",
)


class Analysis(Enum):
    ALLOCATION_PRICE = auto()
    SENSITIVITY = auto()
    SCENARIO = auto()
    SIMULATION = auto()
    BACK_TEST = auto()
    FIXED_LEVELS = auto()
    ALTERNATIVES = auto()
    RUNNERS_UP = auto()
    FRONTIER = auto()
    BACKORDER_RANGE = auto()
    SCHEDULING = auto()
    LEAST_REGRET = auto()


@dataclass(frozen=True)
class Step:
    """One run of an analysis. `subject` is its scenario, budget or direction, if it runs for several."""

    analysis: Analysis
    subject: str = ""


@dataclass(frozen=True)
class Caveats:
    """What a reader must know about a run. `searched` names designs of which only some subsets were costed."""

    assumptions: tuple[Assumption, ...]
    searched: tuple[str, ...]
    cut_short: tuple[Step, ...]
    quick: bool


@dataclass(frozen=True)
class ChangeRow:
    """One change to the study, in words, with the `scenario` that it comes from, if any."""

    scenario: str | None
    change: str


@dataclass(frozen=True)
class PlanInBrief:
    """The best plan of the unchanged study, or of the changed one. `only_here` is what the other does not fund."""

    study: str
    status: Status
    npv: Money | None = None
    investment: Money | None = None
    annual_saving: Money | None = None
    total_cost: Money | None = None
    on_hand: Quantity | None = None
    stock_value: Money | None = None
    fill_rate: Share | None = None
    stocks_pooled: Count | None = None
    designs: Names = ()
    only_here: Names = ()


@dataclass(frozen=True)
class ResultTables:
    summary: Summary
    ranking: tuple[RankedDesign, ...]
    plan: Rows[PlanRow]
    policy: Rows[PolicyRow]
    budget_use: tuple[BudgetUse, ...]
    baseline: Rows[BaselineRow]
    pool_results: Rows[PoolRow]
    product_results: Rows[ProductResult]
    service: tuple[ServiceRow, ...]
    starting_point: tuple[LineRow, ...]
    stock_levels: Rows[StockLevel]
    monthly_levels: Rows[MonthlyLevel]
    flows: tuple[Flow, ...]
    suggested_designs: tuple[SuggestedDesign, ...] = ()
    suggested_members: tuple[SuggestedMember, ...] = ()
    changes: tuple[ChangeRow, ...] = ()
    what_if: tuple[PlanInBrief, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    cash_flow: tuple[CashYear, ...] = ()
    allocation_price: tuple[AllocationCase, ...] = ()
    verdict_flips: tuple[VerdictFlip, ...] = ()
    frontier: tuple[FrontierPoint, ...] = ()
    budget_outlook: tuple[BudgetOutlook, ...] = ()
    runners_up: tuple[RunnerUp, ...] = ()
    sensitivity: tuple[TornadoBar, ...] = ()
    backorder_range: tuple[BackorderLimit, ...] = ()
    break_even: tuple[BreakEven, ...] = ()
    scenario_results: tuple[ScenarioRow, ...] = ()
    least_regret: tuple[RegretPlan, ...] = ()
    scheduling: tuple[SchedulingRow, ...] = ()
    simulation: tuple[SimulationRow, ...] = ()
    replay: tuple[ReplayRow, ...] = ()
    replay_days: tuple[ReplayDay, ...] = ()
    replay_months: tuple[ReplayMonth, ...] = ()
    fixed_levels: tuple[FixedLevels, ...] = ()

    @property
    def chosen(self) -> list[RankedDesign]:
        return [row for row in self.ranking if row.chosen]

    def each(self, quick: bool) -> Iterator[tuple[str, type, Sequence[Any]]]:
        """Each table's name, row type and rows, with the summary as one row."""
        for name, hint in get_type_hints(ResultTables).items():
            if name == "summary":
                yield name, Summary, [self.summary]
            elif name in QUICK_TABLES or not quick:
                yield name, get_args(hint)[0], getattr(self, name)
