"""A checked study as frozen values. Fields carry the names of the study's columns."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from planner_models.study.history import History

Allocation = Literal["ML", "FCFS"]
Objective = Literal["cost", "service"]
Model = Literal["queue", "lead time"]
Forecast = Literal["none", "rolling"]
PoolBy = Literal["all", "product", "family", "stock"]
Serves = Literal["customers", "sites", "either"]
RuleKind = Literal["must", "never", "requires", "excludes"]

PERIODS_A_YEAR = {"year": 1, "month": 12, "week": 52, "day": 365}
# The column of products that ranks the customers, under each objective.
PRIORITY_COLUMN = {"cost": "backorder_cost", "service": "fill_rate_target"}
DAYS_A_YEAR = 365
FEWEST_ROWS = 2  # of demand in a pool: with fewer there is nothing to pool
MOST_STATES = 2000  # of one pool's lines, when each may have one of its upgrades
LINE_FIGURES = ("capacity", "run_time_cv", "lead_time_days", "lead_time_sd_days", "review_days")
MOST_OPTIONAL = 200  # members of one pool
WAITS_IN_A_COVER = 6  # an order that must wait typically does so for this part of a lead time and review
ENOUGH_DAYS = 360  # of history: a year, less some holidays at its ends
ENOUGH_COVERS = 2.8  # lead times and reviews in a history: a year will do for 120 days with weekly reviews


@dataclass(frozen=True)
class Settings:
    title: str = ""
    client: str = ""
    currency: str = ""
    period: str = "year"
    horizon_years: int = 5
    discount_rate: float = 0.1
    allocation: Allocation = "ML"
    objective: Objective = "cost"
    author: str = ""
    accent_colour: str = ""
    logo: str = ""
    model: Model = "queue"
    correlation: float = 0.0
    history: str = ""
    holding_rate: float | None = None
    tax_rate: float = 0.0
    depreciation_years: int | None = None
    ramp_up_years: float = 0.0
    date: str = ""
    forecast: Forecast = "none"
    history_swing: float = 1.0  # no setting of a user's: a test of the plan multiplies the history's deviations by it

    @property
    def priority_column(self) -> str:
        return PRIORITY_COLUMN[self.objective]

    @property
    def prices_waiting(self) -> bool:
        """Whether a customer's wait has a cost. If not, each has a fill-rate target instead."""
        return self.objective == "cost"

    @property
    def is_rolling(self) -> bool:
        """Whether refill levels follow a forecast. If not, each is fixed."""
        return self.forecast == "rolling"

    @property
    def periods_a_year(self) -> int:
        return PERIODS_A_YEAR[self.period]

    @property
    def days_a_period(self) -> float:
        return DAYS_A_YEAR / self.periods_a_year


@dataclass(frozen=True)
class Line:
    """With no capacity, it is an outside supplier. An upgraded line has its `lead_time_shift` from today's."""

    line: str
    capacity: float | None
    lot_size: float = 1.0
    other_demand: float = 0.0
    run_time_cv: float = 1.0
    lead_time_days: float | None = None
    lead_time_sd_days: float = 0.0
    review_days: int = 1
    lead_time_shift: float = 0.0


@dataclass(frozen=True)
class ProductRow:
    """One customer's demand for one product at one location.

    `derived` names the columns that were blank, and have been filled from the holding rate or the customers table.
    """

    product: str
    line: str
    demand: float
    holding_cost: float
    backorder_cost: float | None = None
    customer: str = ""
    fill_rate_target: float | None = None
    current_base_stock: float | None = None
    unit_value: float | None = None
    location: str = ""
    family: str = ""
    demand_sd: float | None = None
    lead_time_days: float | None = None
    order_quantity: float | None = None
    promised_days: float | None = None
    derived: tuple[str, ...] = ()
    lost_share: float | None = None
    lost_sale_cost: float | None = None

    @property
    def sku(self) -> tuple[str, str]:
        """The stock that serves it today."""
        return self.product, self.location


@dataclass(frozen=True)
class Customer:
    """Values for one customer's blank cells in products."""

    customer: str
    fill_rate_target: float | None = None
    backorder_multiple: float | None = None
    promised_days: float | None = None
    lost_share: float | None = None
    margin: float | None = None


@dataclass(frozen=True)
class Design:
    """One that `is_common_item` is a screening's idea for making a family one product, as dear as its dearest.

    One that `is_for_comparison` is costed and shown, but never in a plan.
    """

    design: str
    investment: float
    holding_cost: float | None = None
    running_cost: float = 0.0
    extra_unit_cost: float = 0.0
    delay_days: float = 0.0
    allocation: Allocation | None = None
    pool_by: PoolBy = "all"
    lead_time_days: float | None = None
    review_days: int | None = None
    order_quantity: float | None = None
    correlation: float | None = None
    measures: Mapping[str, float] = field(default_factory=dict)
    location: str = ""
    is_common_item: bool = False
    serves: Serves = "customers"
    transfer_days: float | None = None
    transfer_review_days: int = 1
    transfer_unit_cost: float = 0.0
    is_for_comparison: bool = False

    @property
    def moves_nothing(self) -> bool:
        """Whether it only keeps reserves in today's stocks."""
        return self.pool_by == "stock"


@dataclass(frozen=True)
class Member:
    """One with no product stands for all that is held at its location."""

    design: str
    product: str
    optional: bool = False
    investment: float = 0.0
    location: str = ""
    extra_unit_cost: float = 0.0
    delay_days: float = 0.0
    measures: Mapping[str, float] = field(default_factory=dict)
    transfer_days: float = 0.0
    transfer_unit_cost: float = 0.0

    @property
    def name(self) -> str:
        return place_name(self.product, self.location)


@dataclass(frozen=True)
class Upgrade:
    """New figures for a line, at a price. A figure that is None stays as it is."""

    upgrade: str
    line: str
    investment: float
    running_cost: float = 0.0
    extra_unit_cost: float = 0.0
    capacity: float | None = None
    run_time_cv: float | None = None
    lead_time_days: float | None = None
    lead_time_sd_days: float | None = None
    review_days: int | None = None
    measures: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Budget:
    budget: str
    limit: float
    measure: str = "investment"
    line: str | None = None

    @property
    def is_money(self) -> bool:
        """Only where the measure is known to be money: a column of the user's own may be days or square metres."""
        return self.measure in ("investment", "running_cost")


@dataclass(frozen=True)
class Rule:
    rule: RuleKind
    design: str
    other: str | None = None


@dataclass(frozen=True)
class Change:
    """One row of a scenario: multiply a column by `factor`, `add` to it, or set it to `value`.

    In `rules`, the column is must or never and the item is a design. A value of 0 lifts that rule.
    """

    scenario: str
    table: str
    column: str
    item: str | None = None
    customer: str | None = None
    factor: float | None = None
    value: float | None = None
    add: float | None = None


@dataclass(frozen=True)
class StudyData:
    """`left_out` has the places of any rows and cells that could not be read."""

    settings: Settings
    lines: tuple[Line, ...]
    products: tuple[ProductRow, ...]
    designs: tuple[Design, ...]
    members: tuple[Member, ...]
    budgets: tuple[Budget, ...] = ()
    rules: tuple[Rule, ...] = ()
    scenarios: tuple[Change, ...] = ()
    customers: tuple[Customer, ...] = ()
    upgrades: tuple[Upgrade, ...] = ()
    history: "History | None" = None
    left_out: tuple[str, ...] = field(default=(), compare=False)

    @property
    def is_screening(self) -> bool:
        return not self.designs and not self.upgrades

    @cached_property
    def ranked_rows(self) -> tuple[ProductRow, ...]:
        """The rows of demand, most urgent first, so that any sorted group of their numbers is ready to ration."""
        return tuple(self.products[n] for n in self.ranking)

    @cached_property
    def ranking(self) -> list[int]:
        """Where each of the `ranked_rows` stands in the table of products."""
        return sorted(range(len(self.products)), key=self.priorities.__getitem__, reverse=True)

    @cached_property
    def priorities(self) -> list[float]:
        """For each row of products, its target or its backorder cost.

        A lost sale counts as the backorder cost that would come to as much over a typical wait for its product.
        """
        stated = list(map(attrgetter(self.settings.priority_column), self.products))
        if not (self.settings.prices_waiting and self.has_lost_sales):
            return stated
        review = {line.line: line.review_days for line in self.lines}
        wait_days: dict[str, float] = defaultdict(lambda: 1.0)
        for row, lead_time in zip(self.products, self.lead_times(), strict=True):
            wait_days[row.product] = max(wait_days[row.product], (lead_time + review[row.line]) / WAITS_IN_A_COVER)

        def blended(row: ProductRow) -> float:
            leaves, wait = row.lost_share or 0, wait_days[row.product] / self.settings.days_a_period
            return (1 - leaves) * (row.backorder_cost or 0) + leaves * (row.lost_sale_cost or 0) / wait

        return list(map(blended, self.products))

    @cached_property
    def has_waiting_costs(self) -> bool:
        """Whether anyone waits, at a price."""
        return self.settings.prices_waiting and any((row.lost_share or 0) < 1 for row in self.products)

    @cached_property
    def has_lost_sales(self) -> bool:
        return any(map(attrgetter("lost_share"), self.products))

    @cached_property
    def skus(self) -> tuple[ProductRow, ...]:
        """A row that stands for each of today's stocks, in the order of the table."""
        return tuple({(row.product, row.location, row.line): row for row in self.products}.values())

    @cached_property
    def ranked_row_skus(self) -> list[int]:
        number = {(row.product, row.location, row.line): n for n, row in enumerate(self.skus)}
        return [number[row.product, row.location, row.line] for row in self.ranked_rows]

    @cached_property
    def ranked_row_lines(self) -> list[int]:
        number = {line.line: n for n, line in enumerate(self.lines)}
        return [number[row.line] for row in self.ranked_rows]

    def lead_times(self) -> list[float]:
        """For each row of products, its own or else its line's."""
        of_line = {line.line: line.lead_time_days or 0 for line in self.lines}
        return [of_line[row.line] if row.lead_time_days is None else row.lead_time_days for row in self.products]

    @cached_property
    def longest_cover_days(self) -> float:
        """The longest lead time plus review that any stock or pool has."""
        review = {line.line: line.review_days for line in self.lines}
        rows = zip(self.products, self.lead_times(), strict=True)
        today = max((lead_time + review[row.line] for row, lead_time in rows if row.demand), default=0)
        return max([today, *((each.lead_time_days or 0) + (each.review_days or 0) for each in self.designs)])

    @property
    def has_short_history(self) -> bool:
        """Whether it is shorter than those on which savings and fill rates were measured to hold."""
        return self.history is not None and self.history.days < max(
            ENOUGH_DAYS, ENOUGH_COVERS * self.longest_cover_days
        )

    def line_demand(self) -> dict[str, float]:
        """All the demand that each line carries, with that from outside the study."""
        total: dict[str, float] = defaultdict(float)
        for row in self.products:
            total[row.line] += row.demand
        return {line.line: total[line.line] + line.other_demand for line in self.lines}

    def overloaded_lines(self) -> tuple[str, ...]:
        """As they are today, or after any of their upgrades."""
        demand = self.line_demand()
        states: tuple[Line | Upgrade, ...] = (*self.lines, *self.upgrades)
        return tuple(dict.fromkeys(state.line for state in states if is_overloaded(demand[state.line], state.capacity)))


def place_name(name: str, place: str) -> str:
    """What a stock is called: a product or family at a location or design, or else whichever of the two it has."""
    return f"{name} at {place}" if name and place else name or place


def amount(row: Design | Member, measure: str) -> float:
    """What a design or a member uses of a budget's measure. A blank is 0."""
    value = row.measures.get(measure, getattr(row, measure, None))
    return float(value) if isinstance(value, int | float) else 0.0


def is_overloaded(demand: float, capacity: float | None) -> bool:
    """True from 100% load, allowing for rounding in the sum of the demands."""
    return capacity is not None and demand >= capacity * (1 - 1e-12)
