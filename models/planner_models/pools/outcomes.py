"""What comes of holding stock in some way: its costs by kind, and the stock itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from planner_models.stock.interface import Costed, Operation, Profile, Stocks, Way
from planner_models.units import Floats, Texts


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """An entry for each stock or pool. Costs are per year. Every figure adds up, so a pool may own several stocks."""

    holding_cost: Floats
    waiting_cost: Floats
    lost_sales_cost: Floats
    on_hand: Floats  # with what is on the road from a hub
    stock_value: Floats  # NaN where a unit value is missing
    approximations: Floats  # how many of its stocks have figures that are not exact

    @property
    def cost(self) -> Floats:
        return self.holding_cost + self.waiting_cost + self.lost_sales_cost

    @staticmethod
    def join(parts: Sequence["Outcome"]) -> "Outcome":
        return Outcome(**{name: np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])})

    @staticmethod
    def chosen(outcomes: Mapping[Way, "Outcome"], ways: Texts) -> "Outcome":
        """For each entry, the outcome of its own way."""
        is_run_so = [ways == way for way in outcomes]
        each = [vars(outcome) for outcome in outcomes.values()]
        return Outcome(**{name: np.select(is_run_so, [figures[name] for figures in each]) for name in each[0]})

    def summed(self, groups: csr_array) -> "Outcome":
        return Outcome(**{name: groups @ figures for name, figures in vars(self).items()})

    def __add__(self, other: "Outcome") -> "Outcome":
        return Outcome(**{name: figures + vars(other)[name] for name, figures in vars(self).items()})


@dataclass(frozen=True)
class Operated:
    """Some stocks, each run in its own way."""

    stocks: Stocks
    operation: Operation
    profile: Profile

    @property
    def safety_stock(self) -> Floats:
        """A hub's takes in its sites'."""
        sites = self.stocks.sites
        return self.profile.safety_stock(
            self.operation.base_stock + sites.total(sites.of_each(self.operation.site_base_stock))
        )


def operation_in(costed: Costed, ways: Texts, stocks: Stocks) -> Operation:
    """For each stock, the operation of its own way."""
    operation = costed.operations[Way.FCFS]
    for way, own in costed.operations.items():
        operation = own.where(ways == way, operation, stocks)
    return operation
