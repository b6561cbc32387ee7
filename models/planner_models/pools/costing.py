"""Candidate pools, and what each costs and saves."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from planner_models.arrays import one_hot, runs, texts
from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.pools.network import MANY_POOLS, Network
from planner_models.pools.outcomes import Operated, Outcome, operation_in
from planner_models.pools.subsets import Pools
from planner_models.stock.interface import EVERY_WAY, Way
from planner_models.study.tables import Budget, StudyData, place_name
from planner_models.units import Flags, Floats, Ints, Names, Texts

POOLS_AT_ONCE = 20_000
SLOW_POOLS_AT_ONCE = 2000  # levels with no closed form take longer, and the deadline is checked between batches


class NotFiniteError(ArithmeticError):
    """A design's figures are beyond what floating point can hold."""

    def __init__(self, design: str) -> None:
        super().__init__(design)
        self.design = design


@dataclass(frozen=True)
class CostedPools:
    """Costs are per year. `skus` has a row per pool. `use` has a row per budget and a column per pool.

    A pool has an outcome for each way of running it, and is set against `separate` stocks on lines in the same state.
    For an upgrade, those are its line's separate stocks today, and its outcomes are theirs afterwards.
    """

    network: Network
    pools: Pools
    skus: csr_array
    separate: Outcome
    outcomes: Mapping[Way, Outcome]
    running_cost: Floats
    investment: Floats
    use: Floats

    @cached_property
    def design(self) -> Ints:
        return np.asarray(self.network.group.design[self.pools.group])

    @cached_property
    def holds_stock(self) -> Flags:
        """False for a setup or an upgrade."""
        return np.asarray(np.diff(self.skus.indptr) > 0)

    @cached_property
    def upgrade(self) -> Ints:
        """The number of the upgrade that each pool stands for. It is negative for the rest."""
        return np.asarray(self.network.group.upgrade[self.pools.group])

    @cached_property
    def todays_skus(self) -> csr_array:
        return self.pools.members @ self.network.member.skus

    @cached_property
    def is_barred(self) -> Flags:
        return np.asarray((self.pools.members @ self.network.member.is_barred.astype(float) > 0) & ~self.pools.refills)

    @cached_property
    def is_set_aside(self) -> Flags:
        """A screening's hub, and its common items wherever something can be saved with no change to any product."""
        if not (is_common_item := self.network.design.is_common_item[self.design]).any():
            return self.is_for_comparison
        others_save = (self.annual_saving()[~is_common_item & ~self.is_for_comparison] > 0).any()
        return np.asarray(self.is_for_comparison | (is_common_item & others_save))

    @cached_property
    def is_for_comparison(self) -> Flags:
        return np.asarray(self.network.design.is_for_comparison[self.design])

    @property
    def serves(self) -> Texts:
        return np.where(self.pools.refills, "sites", "customers").astype(object)

    @cached_property
    def is_detail(self) -> Flags:
        """The pools of a design that has very many."""
        return np.asarray(self.holds_stock & (self.network.design.pools[self.design] > MANY_POOLS))

    @property
    def study(self) -> StudyData:
        return self.network.study

    def ways(self, default: Way | None = None) -> Texts:
        """How each pool is run: as its design says, else by `default`, else as the study says."""
        fallback = default or self.study.settings.allocation
        return texts(way or fallback for way in self.network.design.way)[self.design]

    @cached_property
    def keeps_reserves(self) -> Flags:
        return np.asarray(self.ways() == Way.ML)

    @cached_property
    def own(self) -> Outcome:
        """With each pool run in its own way."""
        return Outcome.chosen(self.outcomes, self.ways())

    def annual_saving(self, run_as: Way | Texts | None = None) -> Floats:
        """With each pool run in its own way, or all in one, or each as given."""
        if run_as is None:
            outcome = self.own
        else:
            outcome = self.outcomes[run_as] if isinstance(run_as, Way) else Outcome.chosen(self.outcomes, run_as)
        saving = self.separate.cost - outcome.cost - self.running_cost
        is_rounding_error = np.abs(saving) <= 1e-12 * self.separate.cost
        return np.where(is_rounding_error, 0.0, saving)

    def npv(self, run_as: Way | Texts | None = None) -> Floats:
        return self.network.finance.npv(self.investment, self.annual_saving(run_as))

    def reserves_alone_saving(self) -> Floats:
        """The part of the yearly saving that separate stocks would make by keeping reserves."""
        network = self.network
        before, after = (
            _upgraded(network, self.pools, skus) for skus in (network.upgrade.skus, network.upgrade.copies)
        )
        saving = (self.skus + before - after) @ network.stocking.reserves_saving
        return np.asarray(self.study.settings.periods_a_year * saving)

    def cash_freed(self) -> Floats:
        """The fall in the value of stock on hand, against separate stocks. NaN where a unit value is missing."""
        return self.separate.stock_value - self.own.stock_value

    def delay_cost(self) -> Floats:
        """The part of the yearly running cost that comes of delaying customers."""
        return self._if_served_directly(self.network.member.delay_cost)

    def lost_by_delay(self) -> Floats:
        """The part of that which is lost sales. The rest is waiting."""
        return self._if_served_directly(self.network.member.lost_by_delay)

    def _if_served_directly(self, per_member: Floats) -> Floats:
        return np.asarray(self.study.settings.periods_a_year * (self.pools.members @ per_member) * ~self.pools.refills)

    def operated(self, pools: Sequence[int]) -> Operated:
        """Some of the pools as stocks, each run in its own way."""
        index = list(pools)
        stocks = self.network.pooled_stocks(self.design[index], self.skus[index], self.pools.refills[index])
        costed = self.network.stocking.memory.cost(stocks, EVERY_WAY)
        return Operated(stocks, operation_in(costed, self.ways()[index], stocks), costed.profile)

    def per_design(self, figures: Floats | Flags, pools: Sequence[int] | Ints) -> Floats:
        """A figure added up, design by design, over some of the pools."""
        index = np.asarray(pools, dtype=np.int64)
        return np.bincount(self.design[index], figures[index], len(self.network.designs)).astype(float)

    def best_of_each_group(self, value: Floats) -> Ints:
        """A pool that is barred stands for its group only if all of them are."""
        by_value = np.lexsort((-value, self.is_barred | np.isneginf(value), np.isneginf(value)))
        return np.asarray(by_value[np.unique(self.pools.group[by_value], return_index=True)[1]])

    def best_alone(self, value: Floats) -> Ints:
        """The pools that make each design worth most, if nothing else is funded and budgets are no object."""
        network, best = self.network, self.best_of_each_group(value)
        is_taken = network.group.is_head | network.group.is_required | ((value[best] > 0) & ~self.is_barred[best])
        pools_taken = self.per_design(self.holds_stock, best[is_taken])
        for design in np.flatnonzero(
            (pools_taken == 0) & (network.design.pools > 0)
        ):  # none of its pools pays, so take the one that loses least
            own = np.flatnonzero((network.group.design == design) & ~network.group.is_head)
            is_taken[own[np.lexsort((-value[best[own]], self.is_barred[best[own]]))[0]]] = True
        return np.asarray(best[is_taken])

    def design_name(self, pool: int) -> str:
        return self.network.designs[int(self.design[pool])].design

    def stock_name(self, pool: int) -> str:
        design, name = self.network.designs[int(self.design[pool])], self.network.groups[self.pools.group[pool]].name
        return name if design.moves_nothing else place_name(name, design.design)

    def stock_names(self, pools: Iterable[int]) -> Texts:
        return texts(map(self.stock_name, pools))

    def members_of(self, pools: Iterable[int]) -> list[int]:
        starts, index = self.pools.members.indptr, np.fromiter(pools, np.int64)
        return sorted(self.pools.members.indices[runs(starts[index], starts[index + 1] - starts[index])].tolist())

    def product_names(self, pools: Iterable[int]) -> Names:
        return tuple(dict.fromkeys(self.network.members[n].product for n in self.members_of(pools)))

    @staticmethod
    def join(parts: Sequence["CostedPools"]) -> "CostedPools":
        return CostedPools(
            network=parts[0].network,
            pools=Pools.join([part.pools for part in parts]),
            skus=vstack([part.skus for part in parts], "csr"),
            separate=Outcome.join([part.separate for part in parts]),
            outcomes={way: Outcome.join([part.outcomes[way] for part in parts]) for way in EVERY_WAY},
            running_cost=np.concatenate([part.running_cost for part in parts]),
            investment=np.concatenate([part.investment for part in parts]),
            use=np.hstack([part.use for part in parts]),
        )


def cost_pools(network: Network, pools: Pools, deadline: Deadline = NO_DEADLINE) -> CostedPools:
    """Cost pools as separate stocks, and pooled in every way. Raises `OutOfTimeError` at the deadline."""
    size = POOLS_AT_ONCE if network.model.has_formula.all() else SLOW_POOLS_AT_ONCE
    if len(pools) <= size:
        return _cost(network, pools, deadline)
    batches = np.split(np.arange(len(pools)), range(size, len(pools), size))
    return CostedPools.join([_cost(network, pools.take(batch), deadline) for batch in batches])


def _cost(network: Network, pools: Pools, deadline: Deadline) -> CostedPools:
    deadline.check()
    periods = network.study.settings.periods_a_year
    design, is_head = network.group.design[pools.group], network.group.is_head[pools.group]
    skus = network.in_state(pools.members @ network.member.skus, pools.upgrades)
    separate, outcomes = _outcomes(network, pools, skus)
    upgrade = np.maximum(network.group.upgrade[pools.group], -1)
    line_demand = np.append(network.upgrade.skus @ network.sku.demand, 0)[upgrade]
    running_cost = is_head * network.design.running_cost[design] + network.design.unit_cost[design] * line_demand
    directly = pools.members @ (network.member.freight + network.member.delay_cost)
    running_cost += np.where(pools.refills, pools.members @ network.member.transfer_freight, directly)
    use = [_budget_use(network, pools, budget) for budget in network.study.budgets]
    costed = CostedPools(
        network=network,
        pools=pools,
        skus=skus,
        separate=separate,
        outcomes=outcomes,
        running_cost=periods * running_cost,
        investment=_measured(network, pools, "investment"),
        use=np.reshape(use, (len(use), len(pools))),
    )
    is_finite = np.isfinite(separate.cost + sum(outcome.cost for outcome in outcomes.values()) + costed.running_cost)
    if not is_finite.all():
        raise NotFiniteError(costed.design_name(int(is_finite.argmin())))
    return costed


def _outcomes(network: Network, pools: Pools, skus: csr_array) -> tuple[Outcome, dict[Way, Outcome]]:
    """Each is a sum over the stocks that a pool replaces or owns. An upgrade owns the copies of its line's SKUs."""
    stocking, design = network.stocking, network.group.design[pools.group]
    replaced, copies = skus, None
    if network.study.upgrades:
        replaced, copies = (
            skus + _upgraded(network, pools, network.upgrade.skus),
            _upgraded(network, pools, network.upgrade.copies),
        )
    used = np.union1d(replaced.indices, replaced.indices if copies is None else copies.indices)
    of_skus = stocking.outcome(stocking.stocks.take(used), stocking.separate(used), network.sku.value[used])
    separate = of_skus.summed(replaced[:, used])

    owner = np.flatnonzero(np.diff(skus.indptr))
    stocks = network.pooled_stocks(design[owner], skus[owner], pools.refills[owner])
    unit_value = network.of_pooled_unit(design[owner], skus[owner], network.sku.value)
    owned = csr_array(one_hot(owner, len(pools)).T)
    outcomes = {}
    for way, operation in network.stocking.memory.cost(stocks, EVERY_WAY).operations.items():
        outcomes[way] = stocking.outcome(stocks, operation, unit_value).summed(owned)
        if copies is not None:
            outcomes[way] += of_skus.summed(copies[:, used])
    return separate, outcomes


def _upgraded(network: Network, pools: Pools, of_upgrade: csr_array) -> csr_array:
    """For each pool that stands for an upgrade, that upgrade's row of SKUs. The other rows are empty."""
    upgrade = network.group.upgrade[pools.group]
    own = np.flatnonzero(upgrade >= 0)
    shape = len(pools), len(network.study.upgrades)
    return csr_array((np.ones(len(own), np.int8), (own, upgrade[own])), shape) @ of_upgrade


def _measured(network: Network, pools: Pools, measure: str) -> Floats:
    own = network.group.is_head * network.design.use[measure][network.group.design]
    return np.asarray(own[pools.group] + pools.members @ network.member.use[measure])


def _budget_use(network: Network, pools: Pools, budget: Budget) -> Floats:
    """A budget for one line counts the members on it, and the whole of any design that has such a member."""
    if budget.line is None:
        return _measured(network, pools, budget.measure)
    is_on_line = network.member.skus @ (network.sku.line == network.stocking.line_number[budget.line]).astype(float) > 0
    touches_line = np.bincount(network.member.design, is_on_line, len(network.designs)) > 0
    touches_line[len(network.study.designs) :] = network.upgrade.line == network.stocking.line_number[budget.line]
    own = network.group.is_head * (touches_line * network.design.use[budget.measure])[network.group.design]
    return np.asarray(own[pools.group] + pools.members @ (is_on_line * network.member.use[budget.measure]))
