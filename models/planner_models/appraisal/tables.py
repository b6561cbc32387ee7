"""The tables of the further analyses. A field added here appears in JSON, CSV, the workbook and `Results`."""

from dataclasses import dataclass

from planner_models.appraisal.allocation_price import AllocationCase, VerdictFlip
from planner_models.appraisal.backorder_range import BackorderLimit
from planner_models.appraisal.cash import BreakEven, CashYear
from planner_models.appraisal.frontier import BudgetOutlook, FrontierPoint
from planner_models.appraisal.runners_up import RunnerUp
from planner_models.appraisal.scenarios import RegretPlan, ScenarioRow
from planner_models.appraisal.scheduling_alone import SchedulingRow
from planner_models.appraisal.sensitivity import TornadoBar
from planner_models.appraisal.simulation_check import SimulationRow


@dataclass(frozen=True)
class Appraisal:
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
