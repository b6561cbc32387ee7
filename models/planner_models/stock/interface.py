"""What the rest of the planner may ask of a stock model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from enum import Enum, StrEnum, auto
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column, ratio, runs
from planner_models.deadline import Deadline
from planner_models.study.tables import StudyData
from planner_models.units import Flags, Floats, Ints

STATED_TERMS = ("lead_time_days", "review_days", "order_quantity", "correlation", "transfer_review_days")


class Way(StrEnum):
    """The ways to run a stock."""

    FCFS = "FCFS"
    ML = "ML"


EVERY_WAY = tuple(Way)
AS_TODAY = (Way.FCFS,)


@dataclass(frozen=True)
class Transfers:
    """For each row served: the SKU that goes on serving it from a site of its own, or −1, and that site's terms."""

    site: Ints
    days: Floats
    holding_cost: Floats

    def take(self, entries: Ints) -> "Transfers":
        return Transfers(self.site[entries], self.days[entries], self.holding_cost[entries])


@dataclass(frozen=True)
class Stocks:
    """Many stocks, each of which serves some rows of demand. Within a stock the rows are in order.

    One whose rows have `transfers` is a *hub*. It serves them by refilling their `sites`, and owns those stocks too.
    """

    # One entry per row served: its stock, and its number in the study's `ranked_rows`.
    stock: Ints
    row: Ints
    # One entry per stock. `stated` has a column for each of the `STATED_TERMS`, with NaN where no design gives it.
    holding_cost: Floats
    stated: Floats
    cost_apart: Floats  # what its SKUs cost a period as separate stocks, or infinity
    transfers: Transfers | None = None
    are_sites: bool = False  # whose terms are those with their hubs, and have nothing to do with any line

    @staticmethod
    def of_today(study: StudyData) -> "Stocks":
        """Every SKU in a stock of its own."""
        sku = np.array(study.ranked_row_skus)
        by_sku = np.argsort(sku, kind="stable")
        return Stocks.of_rows(by_sku, sku[by_sku], column(study.skus, "holding_cost"))

    @staticmethod
    def of_rows(rows: Ints, stock: Ints | None = None, holding_cost: Floats | float = 1.0) -> "Stocks":
        """Some rows on their own terms, each alone unless its `stock` is given."""
        stock = np.arange(len(rows)) if stock is None else stock
        count = int(stock.max(initial=-1)) + 1
        unstated = np.full((count, len(STATED_TERMS)), np.nan)
        return Stocks(stock, rows, holding_cost * np.ones(count), unstated, np.full(count, np.inf))

    def __len__(self) -> int:
        return len(self.holding_cost)

    @cached_property
    def first_entry(self) -> Ints:
        return np.flatnonzero(np.diff(self.stock, prepend=-1))

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.first_entry, append=len(self.row))

    def entries_of(self, numbers: Ints) -> Ints:
        """The entries of some of the stocks, in the order given."""
        return runs(self.first_entry[numbers], self.sizes[numbers])

    def take(self, numbers: Ints) -> "Stocks":
        stock = np.repeat(np.arange(len(numbers)), self.sizes[numbers])
        by_stock = self.holding_cost[numbers], self.stated[numbers], self.cost_apart[numbers]
        entries = self.entries_of(numbers)
        transfers = self.transfers and self.transfers.take(entries)
        return Stocks(stock, self.row[entries], *by_stock, transfers, self.are_sites)

    @cached_property
    def is_hub(self) -> Flags:
        return np.zeros(len(self), bool) if self.transfers is None else self.transfers.site[self.first_entry] >= 0

    @property
    def site(self) -> Ints:
        """For each row served, the SKU of its site, or −1."""
        return np.full(len(self.row), -1) if self.transfers is None else self.transfers.site

    @cached_property
    def sites(self) -> "Sites":
        """Those of all the hubs, hub by hub."""
        transfers = self.transfers or Transfers(np.empty(0, np.int64), np.empty(0), np.empty(0))
        entries = np.flatnonzero(transfers.site >= 0)
        entries = entries[np.lexsort((transfers.site[entries], self.stock[entries]))]
        starts = (np.diff(self.stock[entries], prepend=-1) != 0) | (np.diff(transfers.site[entries], prepend=-1) != 0)
        own, hub = transfers.take(entries[starts]), self.stock[entries[starts]]
        terms = {"lead_time_days": own.days, "review_days": self.term("transfer_review_days")[hub], "order_quantity": 0}
        stocks = Stocks.of_rows(self.row[entries], np.cumsum(starts) - 1, own.holding_cost)
        for name, figures in terms.items():
            stocks.term(name)[:] = figures
        return Sites(replace(stocks, are_sites=True), hub, own.site, entries, len(self))

    def term(self, name: str) -> Floats:
        return self.stated[:, STATED_TERMS.index(name)]

    def total(self, per_entry: Floats) -> Floats:
        """Add up a figure over each stock's rows."""
        return np.bincount(self.stock, per_entry, len(self)).astype(float)

    def highest(self, per_entry: Floats) -> Floats:
        return np.maximum.reduceat(per_entry, self.first_entry)

    def mean(self, per_entry: Floats, weight: Floats) -> Floats:
        """Over each stock's rows: weighted, or plain where they have no weight. Equal figures stay exact."""
        weight = np.where((self.total(weight) > 0)[self.stock], weight, 1)
        first = per_entry[self.first_entry]
        return first + ratio(self.total(weight * (per_entry - first[self.stock])), self.total(weight))


@dataclass(frozen=True)
class Sites:
    """The stocks that some hubs refill. `entries` says where each of their rows stands among the hubs' own."""

    stocks: Stocks
    hub: Ints
    sku: Ints
    entries: Ints
    owners: int  # the number of stocks that the hubs are among

    def total(self, per_site: Floats) -> Floats:
        """Add up a figure over each hub's sites."""
        return np.bincount(self.hub, per_site, self.owners).astype(float)

    def of_each(self, per_entry: Floats) -> Floats:
        """A figure that is repeated on each of a site's rows."""
        return np.asarray(per_entry[self.entries[self.stocks.first_entry]])


@dataclass(frozen=True, kw_only=True)
class Terms:
    """How each of some stocks is refilled. An `order_quantity` or a `unit` of 0 is any amount.

    The lead time leaves out any wait for a line. A model that has no lead time or review gives NaN.
    """

    lead_time_days: Floats
    review_days: Floats
    order_quantity: Floats
    unit: Floats

    @property
    def cover_days(self) -> Floats:
        return self.lead_time_days + self.review_days


@dataclass(frozen=True)
class Operation:
    """How stocks are run and how they then perform. Costs are per period and waits are in periods.

    A hub's `base_stock` is its own, but its `on_hand` and `cost` take in its sites and what is on the road to them.
    Its rows have the classes and levels of their sites.
    """

    # One entry per row served. A stock's classes are numbered from 0, the most urgent.
    row_class: Ints
    level: Floats
    fill_rate: Floats
    backorders: Floats
    wait: Floats
    site_base_stock: Floats  # 0 unless it is served through a site
    site_on_hand: Floats
    # One entry per stock. `exact` is false where the figures are an approximation of the model.
    base_stock: Floats
    on_hand: Floats
    cost: Floats
    exact: Flags

    def where(self, use_own: Flags, other: "Operation", stocks: Stocks) -> "Operation":
        """These figures for the flagged stocks, and the other's for the rest."""
        figures = {}
        for field in fields(self):
            flags = use_own if field.name in PER_STOCK else use_own[stocks.stock]
            figures[field.name] = np.where(flags, getattr(self, field.name), getattr(other, field.name))
        return Operation(**figures)

    def take(self, numbers: Ints, stocks: Stocks) -> "Operation":
        entries = stocks.entries_of(numbers)
        return Operation(**{name: each[numbers if name in PER_STOCK else entries] for name, each in vars(self).items()})

    def at_sites(self, sites: Sites) -> "Operation":
        """Each site as a stock of its own. Its cost is left to its hub."""
        by_row = {name: each[sites.entries] for name, each in vars(self).items() if name not in PER_STOCK}
        by_row["site_base_stock"] = by_row["site_on_hand"] = np.zeros(len(sites.entries))
        on_hand = sites.of_each(self.site_on_hand)
        return Operation(
            **by_row,
            base_stock=sites.of_each(self.site_base_stock),
            on_hand=on_hand,
            cost=0 * on_hand,
            exact=self.exact[sites.hub],
        )


PER_STOCK = ("base_stock", "on_hand", "cost", "exact")


@dataclass(frozen=True)
class Simulated:
    """One stock's cost per period, with the half-width of its 95% interval, and each row's fill rate.

    Unless the run is `long_enough`, the interval is too narrow. `missed` marks the rows whose target is not met, and
    `top_up` is the rise in the base stock that would meet them, where the model can say. `top_up_cost` is its cost.
    A hub has both of those for each row, since it is the row's site that is topped up.
    """

    cost: float
    half_width: float
    fill_rate: Floats
    missed: Flags
    top_up: float | Floats | None
    orders: int
    long_enough: bool
    top_up_cost: float | Floats | None = None


@dataclass(frozen=True)
class Replayed:
    """Some stocks over the later days of a history, with a column for each day."""

    # A row for each stock: its stock on hand in the evening, and what that day would cost if it lasted a period.
    on_hand: Floats
    cost: Floats
    # A row for each row served: its demand, and the part that was not met at once.
    demand: csr_array
    unmet: csr_array


# Takes a multiple of the standard deviation that each stock covers, by which all base stocks are first moved.
Replay = Callable[[float], Replayed]


@dataclass(frozen=True)
class LevelsAhead:
    """By stock, with the hubs' sites last, and period.

    A level that is held through a period has an `allowance` over one that moves each day.
    """

    forecast: Floats
    refill_level: Floats
    allowance: Floats

    @staticmethod
    def join(parts: Sequence["LevelsAhead"]) -> "LevelsAhead":
        return LevelsAhead(*map(np.vstack, zip(*(vars(part).values() for part in parts), strict=True)))


@dataclass(frozen=True)
class Profile:
    """What an analyst would ask about some stocks. Stock is in units. A model that cannot say gives NaN."""

    textbook_safety_stock: Floats
    base_stock_with_no_safety: Floats
    weekly_cv: Floats
    lead_time_days: Floats

    def safety_stock(self, base_stock: Floats) -> Floats:
        return base_stock - self.base_stock_with_no_safety


@dataclass(frozen=True)
class Costed:
    """Some stocks at their best levels, under each of some ways to run them."""

    profile: Profile
    operations: Mapping[Way, Operation]


@dataclass(frozen=True)
class Input:
    """Something that results depend on: the columns that move together, each with its table, and a plausible error.

    The `step` is relative, unless the input `is_share`: a figure from 0 to 1, to which the step is added.
    """

    name: str
    step: float
    columns: tuple[tuple[str, str], ...]
    is_share: bool = False


RUN_TIMES = (("lines", "run_time_cv"), ("upgrades", "run_time_cv"))


class Assumption(Enum):
    """What a model takes for granted. The story puts each in words."""

    POISSON_ORDERS_OF_ONE_LOT = auto()
    LINE_WORKS_FCFS = auto()
    GAMMA_RUN_TIMES = auto()
    DAILY_DEMAND = auto()
    HISTORY_REPEATS = auto()
    LEVELS_FOLLOW_A_FORECAST = auto()
    SOME_DEMAND_IN_LOTS = auto()
    PERIODIC_REVIEW = auto()
    STATED_CORRELATION = auto()
    LINES_DELAY_ORDERS = auto()
    LEAD_TIMES_VARY = auto()
    ALL_CUSTOMERS_WAIT = auto()
    SOME_CUSTOMERS_LEAVE = auto()


class StockModel(Protocol):
    """A model of the stocks of one study."""

    @property
    def assumptions(self) -> tuple[Assumption, ...]: ...

    def inputs(self, study: StudyData) -> tuple[Input, ...]:
        """The inputs on demand and supply that the model uses, with the designs of this study."""

    @property
    def has_formula(self) -> Flags:
        """For each line, whether its stocks are quick to cost. If not, their levels need a search."""

    @property
    def simulates_many(self) -> bool:
        """Whether it can simulate thousands of stocks in reasonable time."""

    def surrogate(self, study: StudyData) -> StudyData:
        """A study with about the same costs, all of whose lines have a formula."""

    def cost(self, stocks: Stocks, ways: Sequence[Way] = EVERY_WAY) -> Costed:
        """Each stock's figures depend on its own rows and their lines, and on no other of the stocks."""

    def fcfs_at(self, stocks: Stocks, base_stock: Floats) -> Operation:
        """Each stock at a given base stock, shared first come, first served."""

    def terms(self, stocks: Stocks) -> Terms: ...

    def simulate(self, stocks: Stocks, operation: Operation, deadline: Deadline) -> dict[int, Simulated]:
        """A seeded check, by each stock's number. Those with no demand, or no time left, are missing."""

    def replay(self, stocks: Stocks, operation: Operation, orders: csr_array, deadline: Deadline) -> Replay:
        """The `orders` of the `ranked_rows` go on beyond the study's own history. The days beyond it are counted."""

    def levels_ahead(self, stocks: Stocks, operation: Operation, edges: Ints) -> LevelsAhead:
        """With a rolling forecast: each stock's demand and refill level, for the periods between some days.

        The days count from the start of the history.
        """

    def can_schedule(self, line: int) -> bool:
        """Whether the model can say what a line's separate stocks would cost if it were scheduled optimally."""

    def scheduled_costs(self, lines: Sequence[int], deadline: Deadline) -> dict[int, float]:
        """That cost per period, for those of the lines that the allowance of work reaches, in the order given."""
