"""Candidate pools, and what each costs and saves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from planner_models.arrays import column, items_of
from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.pools.network import Network
from planner_models.portfolio.problem import Problem
from planner_models.stock.queue.stocks import operate
from planner_models.study.money import annuity
from planner_models.study.tables import Allocation, StudyData
from planner_models.units import Flags, Floats, Ints, Names

POOLS_AT_ONCE = 20_000
SEARCHED_AT_ONCE = 2000  # levels with no closed form take longer, and the deadline is checked between batches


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
    """Costs are per year. `use` has a row per budget and a column per pool."""

    network: Network
    pools: Pools
    products: csr_array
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
        return self.network.design_rationed[default or self.study.settings.allocation][self.pools.design]

    def annual_saving(self, rationed: Flags | bool | None = None) -> Floats:
        pooled = np.where(self.rationed() if rationed is None else rationed, self.ml_cost, self.fcfs_cost)
        saving = self.dedicated_cost - pooled - self.running_cost
        # Rounding error must not pass for a saving.
        return np.where(np.abs(saving) > 1e-12 * self.dedicated_cost, saving, 0.0)

    def npv(self, rationed: Flags | bool | None = None) -> Floats:
        settings = self.study.settings
        factor = annuity(settings.discount_rate, settings.horizon_years)
        return self.annual_saving(rationed) * factor - self.investment

    def cash_freed(self) -> Floats:
        """The fall in the value of stock on hand, against separate stocks. NaN where a unit value is missing."""
        network, value = self.network, self.network.product_value
        pooled = np.where(self.rationed(), self.ml_on_hand, self.fcfs_on_hand)
        separate = self.products @ (value * network.dedicated.on_hand)
        return np.asarray(separate - pooled * network.weighted_mean(self.products, value))

    def problem(self, rationed: Flags | bool | None = None) -> Problem:
        limit = column(self.study.budgets, "limit")
        return Problem(self.npv(rationed), self.pools.design, self.products, self.use, limit, self.network.rules)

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
        products = vstack([part.products for part in parts], "csr")
        return CostedPools(parts[0].network, Pools.join([part.pools for part in parts]), products, **arrays)


def cost_pools(network: Network, pools: Pools, deadline: Deadline = NO_DEADLINE) -> CostedPools:
    """Cost pools as dedicated stocks, pooled FCFS and pooled ML. Raises `OutOfTimeError` at the deadline."""
    size = POOLS_AT_ONCE if network.study.is_exponential else SEARCHED_AT_ONCE
    if len(pools) <= size:
        return _cost(network, pools, deadline)
    batches = np.split(np.arange(len(pools)), range(size, len(pools), size))
    return CostedPools.join([_cost(network, pools.take(batch), deadline) for batch in batches])


def _cost(network: Network, pools: Pools, deadline: Deadline) -> CostedPools:
    deadline.check()
    study = network.study
    products = pools.members @ network.member_products
    stocks, _ = network.pooled_stocks(pools.design, products)
    fcfs, ml = operate(stocks, "FCFS"), operate(stocks, "ML")
    running = network.design_running_cost[pools.design]
    running += network.design_unit_cost[pools.design] * stocks.total(stocks.demand)

    if stocks.objective == "cost":
        running += network.design_delay[pools.design] * stocks.total(stocks.demand * stocks.priority)
    totals = {name: own[pools.design] + pools.members @ each for name, (own, each) in network.amounts.items()}
    use = np.zeros((len(study.budgets), len(pools)))
    for n, budget in enumerate(study.budgets):
        use[n] = totals[budget.measure]
        if budget.line is not None:
            use[n] *= network.design_line[pools.design] == network.line_number[budget.line]

    periods = study.settings.periods_a_year
    return CostedPools(
        network=network,
        pools=pools,
        products=products,
        dedicated_cost=periods * (products @ network.dedicated.cost),
        fcfs_cost=periods * fcfs.cost,
        ml_cost=periods * ml.cost,
        running_cost=periods * running,
        investment=totals["investment"],
        use=use,
        fcfs_on_hand=fcfs.on_hand,
        ml_on_hand=ml.on_hand,
        ml_exact=ml.exact,
    )
