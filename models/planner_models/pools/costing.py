"""Candidate pools, and what each costs and saves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from planner_models.arrays import items_of
from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.pools.network import Network
from planner_models.stock.interface import Operation, Stocks
from planner_models.study.money import annuity
from planner_models.study.tables import Allocation, StudyData
from planner_models.units import Flags, Floats, Ints, Names

POOLS_AT_ONCE = 20_000
SLOW_POOLS_AT_ONCE = 2000  # levels with no closed form take longer, and the deadline is checked between batches


class NotFiniteError(ArithmeticError):
    """A design's figures are beyond what floating point can hold."""

    def __init__(self, design: str) -> None:
        super().__init__(design)
        self.design = design


@dataclass(frozen=True)
class Pools:
    """For each pool, its design and the rows of the members table that it takes."""

    design: Ints
    members: csr_array

    def __len__(self) -> int:
        return len(self.design)

    def take(self, pools: Sequence[int] | Ints) -> "Pools":
        index = np.asarray(pools, dtype=np.int64)
        return Pools(self.design[index], self.members[index])

    @staticmethod
    def join(parts: Sequence["Pools"]) -> "Pools":
        return Pools(np.concatenate([p.design for p in parts]), vstack([p.members for p in parts], "csr"))


@dataclass(frozen=True)
class CostedPools:
    """Costs are per year. `skus` has a row per pool. `use` has a row per budget and a column per pool."""

    network: Network
    pools: Pools
    skus: csr_array
    dedicated_cost: Floats
    fcfs_cost: Floats
    ml_cost: Floats
    running_cost: Floats
    investment: Floats
    use: Floats
    fcfs_on_hand: Floats
    ml_on_hand: Floats
    ml_exact: Flags

    @property
    def study(self) -> StudyData:
        return self.network.study

    def rationed(self, default: Allocation | None = None) -> Flags:
        """Which pools are run ML: as their design says, else by `default`, else as the study says."""
        stated = self.network.design_allocation
        allocation = np.where(stated == "", default or self.study.settings.allocation, stated)
        return np.asarray((allocation == "ML")[self.pools.design])

    def annual_saving(self, run_as: Allocation | None = None) -> Floats:
        """With each pool under its own rule or, with `run_as`, all under that one."""
        rationed = self.rationed() if run_as is None else run_as == "ML"
        pooled_cost = np.where(rationed, self.ml_cost, self.fcfs_cost)
        saving = self.dedicated_cost - pooled_cost - self.running_cost
        is_rounding_error = np.abs(saving) <= 1e-12 * self.dedicated_cost
        return np.where(is_rounding_error, 0.0, saving)

    def npv(self, run_as: Allocation | None = None) -> Floats:
        settings = self.study.settings
        return self.annual_saving(run_as) * annuity(settings.discount_rate, settings.horizon_years) - self.investment

    def cash_freed(self) -> Floats:
        """The fall in the value of stock on hand, against separate stocks. NaN where a unit value is missing."""
        network = self.network
        separate_value = self.skus @ (network.sku_value * network.dedicated.on_hand)
        pooled_units = np.where(self.rationed(), self.ml_on_hand, self.fcfs_on_hand)
        return np.asarray(separate_value - pooled_units * network.weighted_mean(self.skus, network.sku_value))

    def operated(self, pools: Sequence[int]) -> tuple[Stocks, Operation]:
        """Some of the pools as stocks, each run under its own rule."""
        index = list(pools)
        stocks = self.network.pooled_stocks(self.pools.design[index], self.skus[index])
        fcfs, ml = self.network.model.fcfs_and_ml(stocks)
        return stocks, ml.where(self.rationed()[index], fcfs, stocks)

    def design_name(self, pool: int) -> str:
        return self.study.designs[int(self.pools.design[pool])].design

    def product_names(self, pool: int) -> Names:
        return tuple(self.study.members[n].product for n in items_of(self.pools.members, pool))

    @staticmethod
    def join(parts: Sequence["CostedPools"]) -> "CostedPools":
        arrays = {
            name: np.concatenate([getattr(part, name) for part in parts], axis=-1)
            for name, value in vars(parts[0]).items()
            if isinstance(value, np.ndarray)
        }
        pools = Pools.join([part.pools for part in parts])
        return CostedPools(parts[0].network, pools, vstack([part.skus for part in parts], "csr"), **arrays)


def cost_pools(network: Network, pools: Pools, deadline: Deadline = NO_DEADLINE) -> CostedPools:
    """Cost pools as dedicated stocks, pooled FCFS and pooled ML. Raises `OutOfTimeError` at the deadline."""
    size = POOLS_AT_ONCE if network.model.has_formula.all() else SLOW_POOLS_AT_ONCE
    if len(pools) <= size:
        return _cost(network, pools, deadline)
    batches = np.split(np.arange(len(pools)), range(size, len(pools), size))
    return CostedPools.join([_cost(network, pools.take(batch), deadline) for batch in batches])


def _cost(network: Network, pools: Pools, deadline: Deadline) -> CostedPools:
    deadline.check()
    periods = network.study.settings.periods_a_year
    skus = pools.members @ network.member_skus
    stocks = network.pooled_stocks(pools.design, skus)
    fcfs, ml = network.model.fcfs_and_ml(stocks)
    costed = CostedPools(
        network=network,
        pools=pools,
        skus=skus,
        dedicated_cost=periods * (skus @ network.dedicated.cost),
        fcfs_cost=periods * fcfs.cost,
        ml_cost=periods * ml.cost,
        running_cost=periods * _running_cost(network, pools, stocks),
        investment=_measured(network, pools, "investment"),
        use=_budget_use(network, pools),
        fcfs_on_hand=fcfs.on_hand,
        ml_on_hand=ml.on_hand,
        ml_exact=ml.exact,
    )
    is_finite = np.isfinite(costed.dedicated_cost + costed.fcfs_cost + costed.ml_cost + costed.running_cost)
    if not is_finite.all():
        raise NotFiniteError(costed.design_name(int(is_finite.argmin())))
    return costed


def _running_cost(network: Network, pools: Pools, stocks: Stocks) -> Floats:
    """Per period: the design's own cost, its cost on each unit, and its delay at each order's cost of waiting."""
    demand = network.demand[stocks.row]
    handling = network.design_unit_cost[pools.design] * stocks.total(demand)
    delay = network.design_delay[pools.design] * stocks.total(demand * network.waiting_cost[stocks.row])
    return np.asarray(network.design_running_cost[pools.design] + handling + delay)


def _measured(network: Network, pools: Pools, measure: str) -> Floats:
    return np.asarray(network.design_use[measure][pools.design] + pools.members @ network.member_use[measure])


def _budget_use(network: Network, pools: Pools) -> Floats:
    use = np.zeros((len(network.study.budgets), len(pools)))
    for n, budget in enumerate(network.study.budgets):
        use[n] = _measured(network, pools, budget.measure)
        if budget.line is not None:
            use[n] *= network.design_line[pools.design] == network.line_number[budget.line]
    return use
