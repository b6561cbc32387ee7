"""Candidate pools, and what each costs and saves."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from planner_models.arrays import items_of
from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.pools.network import MANY_POOLS, Network
from planner_models.stock.interface import NO_OPERATION, Operation, Profile, Stocks
from planner_models.study.tables import Allocation, Budget, StudyData, place_name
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
    """For each pool, its group, the members that it takes, and the upgrades that its lines have.

    A design's setup counts as a pool with no members, and so does an upgrade itself.
    """

    group: Ints
    members: csr_array
    upgrades: csr_array

    @staticmethod
    def on_todays_lines(group: Ints, members: csr_array) -> "Pools":
        return Pools(group, members, csr_array((len(group), 0), dtype=np.int8))

    def __len__(self) -> int:
        return len(self.group)

    def take(self, pools: Sequence[int] | Ints) -> "Pools":
        index = np.asarray(pools, dtype=np.int64)
        return Pools(self.group[index], self.members[index], self.upgrades[index])

    @staticmethod
    def join(parts: Sequence["Pools"]) -> "Pools":
        members, upgrades = vstack([p.members for p in parts], "csr"), vstack([p.upgrades for p in parts], "csr")
        return Pools(np.concatenate([p.group for p in parts]), members, upgrades)


@dataclass(frozen=True)
class CostedPools:
    """Costs are per year. `skus` has a row per pool. `use` has a row per budget and a column per pool.

    A pool is set against separate stocks on lines in the same state. An upgrade's `dedicated_cost` is that of its
    line's separate stocks today, and its other two costs are theirs afterwards.
    """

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
    fcfs_base_stock: Floats
    ml_base_stock: Floats
    fcfs_exact: Flags
    ml_exact: Flags

    @cached_property
    def design(self) -> Ints:
        return np.asarray(self.network.group_design[self.pools.group])

    @cached_property
    def holds_stock(self) -> Flags:
        """False for a setup or an upgrade."""
        return np.asarray(np.diff(self.skus.indptr) > 0)

    @cached_property
    def upgrade(self) -> Ints:
        """The number of the upgrade that each pool stands for. It is negative for the rest."""
        return np.asarray(self.network.group_upgrade[self.pools.group])

    @cached_property
    def todays_skus(self) -> csr_array:
        return self.pools.members @ self.network.member_skus

    @cached_property
    def is_barred(self) -> Flags:
        return np.asarray(self.pools.members @ self.network.member_is_barred.astype(float) > 0)

    @cached_property
    def is_set_aside(self) -> Flags:
        """A screening's common items, wherever something can be saved with no change to any product."""
        is_common_item = self.network.design_is_common_item[self.design]
        return np.asarray(is_common_item & (self.annual_saving()[~is_common_item] > 0).any())

    @cached_property
    def is_detail(self) -> Flags:
        """The pools of a design that has very many."""
        return np.asarray(self.holds_stock & (self.network.design_pools[self.design] > MANY_POOLS))

    @property
    def study(self) -> StudyData:
        return self.network.study

    def rationed(self, default: Allocation | None = None) -> Flags:
        """Which pools are run ML: as their design says, else by `default`, else as the study says."""
        stated = self.network.design_allocation
        allocation = np.where(stated == "", default or self.study.settings.allocation, stated)
        return np.asarray((allocation == "ML")[self.design])

    def annual_saving(self, run_as: Allocation | None = None) -> Floats:
        """With each pool under its own rule or, with `run_as`, all under that one."""
        rationed = self.rationed() if run_as is None else run_as == "ML"
        pooled_cost = np.where(rationed, self.ml_cost, self.fcfs_cost)
        saving = self.dedicated_cost - pooled_cost - self.running_cost
        is_rounding_error = np.abs(saving) <= 1e-12 * self.dedicated_cost
        return np.where(is_rounding_error, 0.0, saving)

    def npv(self, run_as: Allocation | None = None) -> Floats:
        return self.network.finance.npv(self.investment, self.annual_saving(run_as))

    def reserves_alone_saving(self) -> Floats:
        """The part of the yearly saving that separate stocks would make by keeping reserves."""
        saving = self.network.sku_reserves_saving
        before, after = _over_upgraded_lines(self.network, self.pools, saving)
        return np.asarray(self.study.settings.periods_a_year * (self.skus @ saving + before - after))

    def cash_freed(self) -> Floats:
        """The fall in the value of stock on hand, against separate stocks. NaN where a unit value is missing."""
        network = self.network
        separate_value = self.skus @ (network.sku_value * network.dedicated.on_hand)
        pooled_units = np.where(self.rationed(), self.ml_on_hand, self.fcfs_on_hand)
        by_pooling = separate_value - pooled_units * network.of_pooled_unit(self.design, self.skus, network.sku_value)
        before, after = _over_upgraded_lines(network, self.pools, network.sku_value * network.dedicated.on_hand)
        return np.asarray(by_pooling + before - after)

    def holding_saving(self) -> Floats:
        """The part of the yearly saving that is holding cost, which is cash."""
        network, periods = self.network, self.study.settings.periods_a_year
        separate = network.sku_holding_cost * network.dedicated.on_hand
        pooled_units = np.where(self.rationed(), self.ml_on_hand, self.fcfs_on_hand)
        pooled = pooled_units * network.pooled_holding_cost(self.design, self.skus)
        before, after = _over_upgraded_lines(network, self.pools, separate)
        return np.asarray(periods * (self.skus @ separate - pooled + before - after))

    def delay_cost(self) -> Floats:
        """The part of the yearly running cost that is customers' waiting."""
        return np.asarray(self.study.settings.periods_a_year * (self.pools.members @ self.network.member_delay_cost))

    def operated(self, pools: Sequence[int]) -> tuple[Stocks, Operation]:
        """Some of the pools as stocks, each run under its own rule."""
        index = list(pools)
        stocks = self.network.pooled_stocks(self.design[index], self.skus[index])
        fcfs, ml = self.network.model.fcfs_and_ml(stocks)
        return stocks, ml.where(self.rationed()[index], fcfs, stocks)

    def profile(self, pools: Sequence[int]) -> Profile:
        index = list(pools)
        base_stock = np.where(self.rationed(), self.ml_base_stock, self.fcfs_base_stock)[index]
        return self.network.model.profile(self.network.pooled_stocks(self.design[index], self.skus[index]), base_stock)

    def per_design(self, figures: Floats | Flags, pools: Sequence[int] | Ints) -> Floats:
        """A figure added up, design by design, over some of the pools."""
        index = np.asarray(pools, dtype=np.int64)
        return np.bincount(self.design[index], figures[index], len(self.network.designs)).astype(float)

    def best_of_each_group(self, value: Floats) -> Ints:
        by_value = np.argsort(-value, kind="stable")
        return np.asarray(by_value[np.unique(self.pools.group[by_value], return_index=True)[1]])

    def best_alone(self, value: Floats) -> Ints:
        """The pools that make each design worth most, if nothing else is funded and budgets are no object."""
        network, best = self.network, self.best_of_each_group(value)
        is_taken = network.group_is_head | network.group_is_required | ((value[best] > 0) & ~self.is_barred[best])
        pools_taken = self.per_design(self.holds_stock, best[is_taken])
        for design in np.flatnonzero(
            (pools_taken == 0) & (network.design_pools > 0)
        ):  # none of its pools pays, so take the one that loses least
            own = np.flatnonzero((network.group_design == design) & ~network.group_is_head)
            is_taken[own[np.lexsort((-value[best[own]], self.is_barred[best[own]]))[0]]] = True
        return np.asarray(best[is_taken])

    def design_name(self, pool: int) -> str:
        return self.network.designs[int(self.design[pool])].design

    def stock_name(self, pool: int) -> str:
        design, name = self.network.designs[int(self.design[pool])], self.network.groups[self.pools.group[pool]].name
        return name if design.moves_nothing else place_name(name, design.design)

    def members_of(self, pools: Iterable[int]) -> list[int]:
        return sorted(member for pool in pools for member in items_of(self.pools.members, pool))

    def product_names(self, pools: Iterable[int]) -> Names:
        return tuple(dict.fromkeys(self.network.members[n].product for n in self.members_of(pools)))

    @staticmethod
    def join(parts: Sequence["CostedPools"]) -> "CostedPools":
        arrays = {
            field.name: np.concatenate([getattr(part, field.name) for part in parts], axis=-1)
            for field in fields(CostedPools)
            if field.name not in ("network", "pools", "skus")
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
    design, is_head = network.group_design[pools.group], network.group_is_head[pools.group]
    skus = network.in_state(pools.members @ network.member_skus, pools.upgrades)
    stocked = np.flatnonzero(np.diff(skus.indptr))
    fcfs = ml = NO_OPERATION
    if len(stocked):
        fcfs, ml = network.model.fcfs_and_ml(network.pooled_stocks(design[stocked], skus[stocked]))

    def with_setups(figures: Floats | Flags) -> Floats:
        return np.bincount(stocked, figures, len(pools)).astype(float)

    is_inexact = (~network.dedicated.exact).astype(float)
    dedicated_is_exact = skus @ is_inexact + sum(_over_upgraded_lines(network, pools, is_inexact)) == 0
    line_today, line_upgraded = _over_upgraded_lines(network, pools, network.dedicated.cost)
    line_demand, _ = _over_upgraded_lines(network, pools, network.sku_demand)
    running_cost = is_head * network.design_running_cost[design] + network.design_unit_cost[design] * line_demand
    running_cost += pools.members @ (network.member_freight + network.member_delay_cost)
    use = [_budget_use(network, pools, budget) for budget in network.study.budgets]
    costed = CostedPools(
        network=network,
        pools=pools,
        skus=skus,
        dedicated_cost=periods * (skus @ network.dedicated.cost + line_today),
        fcfs_cost=periods * (with_setups(fcfs.cost) + line_upgraded),
        ml_cost=periods * (with_setups(ml.cost) + line_upgraded),
        running_cost=periods * running_cost,
        investment=_measured(network, pools, "investment"),
        use=np.reshape(use, (len(use), len(pools))),
        fcfs_on_hand=with_setups(fcfs.on_hand),
        ml_on_hand=with_setups(ml.on_hand),
        fcfs_base_stock=with_setups(fcfs.base_stock),
        ml_base_stock=with_setups(ml.base_stock),
        fcfs_exact=dedicated_is_exact & (with_setups(~fcfs.exact) == 0),
        ml_exact=dedicated_is_exact & (with_setups(~ml.exact) == 0),
    )
    is_finite = np.isfinite(costed.dedicated_cost + costed.fcfs_cost + costed.ml_cost + costed.running_cost)
    if not is_finite.all():
        raise NotFiniteError(costed.design_name(int(is_finite.argmin())))
    return costed


def _over_upgraded_lines(network: Network, pools: Pools, per_sku: Floats) -> tuple[Floats, Floats]:
    """For each upgrade among the pools, a figure added up over its line's SKUs: today, and afterwards. Else 0."""
    upgrade = network.group_upgrade[pools.group]
    before, after = np.zeros(len(pools)), np.zeros(len(pools))
    if network.study.upgrades:
        before[upgrade >= 0] = (network.upgrade_skus @ per_sku)[upgrade[upgrade >= 0]]
        after[upgrade >= 0] = (network.upgrade_copies @ per_sku)[upgrade[upgrade >= 0]]
    return before, after


def _measured(network: Network, pools: Pools, measure: str) -> Floats:
    own = network.group_is_head * network.design_use[measure][network.group_design]
    return np.asarray(own[pools.group] + pools.members @ network.member_use[measure])


def _budget_use(network: Network, pools: Pools, budget: Budget) -> Floats:
    """A budget for one line counts the members on it, and the whole of any design that has such a member."""
    if budget.line is None:
        return _measured(network, pools, budget.measure)
    is_on_line = network.member_skus @ (network.sku_line == network.line_number[budget.line]).astype(float) > 0
    touches_line = np.bincount(network.member_design, is_on_line, len(network.designs)) > 0
    touches_line[len(network.study.designs) :] = network.upgrade_line == network.line_number[budget.line]
    own = network.group_is_head * (touches_line * network.design_use[budget.measure])[network.group_design]
    return np.asarray(own[pools.group] + pools.members @ (is_on_line * network.member_use[budget.measure]))
