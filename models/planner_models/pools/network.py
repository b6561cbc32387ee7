"""A study as arrays, from which any group of today's stocks can be turned into one stock."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column, incidence, one_hot, or_else, texts
from planner_models.pools.groups import membership
from planner_models.pools.stocking import Stocking
from planner_models.stock.interface import STATED_TERMS, Stocks, Transfers, Way
from planner_models.study.money import Finance
from planner_models.study.tables import StudyData, amount
from planner_models.study.upgrades import as_design
from planner_models.units import Flags, Floats, Ints, Texts

MANY_POOLS = 20  # in one design; two plans that differ only within such a design count as the same


@dataclass(frozen=True, kw_only=True)
class DesignArrays:
    """An entry for each design, and then for each upgrade. `use` is what it takes of each measure."""

    number: dict[str, int]
    pools: Ints
    way: Texts  # None where the study decides
    is_common_item: Flags
    is_for_comparison: Flags
    holding_cost: Floats
    stated: Floats
    running_cost: Floats
    unit_cost: Floats
    use: dict[str, Floats]


@dataclass(frozen=True, kw_only=True)
class MemberArrays:
    """An entry for each member. Costs are per period: of freight or finishing, and of delay beyond each promise.

    A delay that breaks a stated promise loses the customers who will not wait: that is the `lost_by_delay` part of its
    cost. Where waiting has no price, such a member `is_barred`. A member that is refilled has only its transfer terms.
    """

    design: Ints
    skus: csr_array
    rows: csr_array
    delay_days: Floats
    freight: Floats
    delay_cost: Floats
    lost_by_delay: Floats
    is_barred: Flags
    transfer_days: Floats
    transfer_freight: Floats
    use: dict[str, Floats]


@dataclass(frozen=True, kw_only=True)
class GroupArrays:
    """An entry for each group. `upgrade` is negative for those of a design."""

    design: Ints
    upgrade: Ints
    is_head: Flags
    is_required: Flags


class Network:
    """Numbers a study's rows, SKUs, designs and members. Each plural is a table, and each singular its arrays."""

    def __init__(self, study: StudyData, earlier: Sequence[Stocking] = ()) -> None:
        self.study = study
        self.finance = Finance(study.settings)
        self.stocking = stocking = Stocking.of(study, earlier)
        self.model = stocking.model
        self.rows, self.row = stocking.in_every_state.ranked_rows, stocking.row
        self.skus, self.sku = stocking.in_every_state.skus, stocking.sku
        self.upgrade = stocking.upgrade

        found = membership(study, stocking.study.skus, np.diff(self.sku.rows.indptr).tolist())
        self.designs = (*study.designs, *map(as_design, study.upgrades))
        self.members, self.groups = found.members, found.groups
        self.group = self._groups()
        self.design = self._designs()
        self.member = self._members(found.skus)

    def changed(self, study: StudyData) -> "Network":
        """For the same study with other figures. It costs again only the stocks that they touch."""
        return Network(study, [self.stocking])

    def in_state(self, skus: csr_array, upgrades: csr_array) -> csr_array:
        """Each row of today's SKUs, with those on the lines of that row's upgrades swapped for their copies."""
        if not upgrades.nnz:
            return skus
        lines, todays, copies = self.upgrade.line, self.upgrade.skus, self.upgrade.copies
        numbered = one_hot(lines, len(self.study.lines)) * np.arange(1, len(lines) + 1)[:, None]
        row, sku = skus.nonzero()
        upgrade = np.asarray((upgrades @ numbered).tocsr()[row, self.sku.line[sku]]).ravel() - 1
        place_on_line = np.zeros(len(self.skus), dtype=np.int64)
        place_on_line[todays.indices] = np.arange(todays.nnz) - np.repeat(todays.indptr[:-1], np.diff(todays.indptr))
        copy = len(self.stocking.study.skus) + copies.indptr[upgrade] + place_on_line[sku]
        return csr_array((np.ones(len(row), np.int8), (row, np.where(upgrade < 0, sku, copy))), skus.shape)

    def pooled_stocks(self, design: Ints, skus: csr_array, refills: Flags) -> Stocks:
        """One stock for each row of `skus`."""
        rows = (skus @ self.sku.rows).sorted_indices()
        stock = np.repeat(np.arange(len(design)), np.diff(rows.indptr))
        used = np.unique(skus.indices)
        cost_apart = skus[:, used] @ self.stocking.separate(used).cost
        transfers = self._transfers(design[stock], rows.indices, refills[stock]) if refills.any() else None
        holding_cost, stated = self.pooled_holding_cost(design, skus), self.design.stated[design]
        stocks = Stocks(stock, rows.indices, holding_cost, stated, cost_apart, transfers)
        stocks.term("transfer_review_days")[~refills] = np.nan
        return stocks

    def _transfers(self, design: Ints, row: Ints, is_refilled: Flags) -> Transfers:
        """A SKU is in at most one of a design's members."""
        member_days = one_hot(self.member.design, len(self.designs)).T * self.member.transfer_days
        by_design = csr_array(member_days @ self.member.skus).sorted_indices()  # or each look-up reads a whole row
        days = by_design[design, self.row.sku[self.row.original[row]]]
        sku = self.row.sku[row]
        return Transfers(np.where(is_refilled, sku, -1), np.asarray(days), self.sku.holding_cost[sku])

    def pooled_holding_cost(self, design: Ints, skus: csr_array) -> Floats:
        return or_else(self.design.holding_cost[design], self.of_pooled_unit(design, skus, self.sku.holding_cost))

    def of_pooled_unit(self, design: Ints, skus: csr_array, per_sku: Floats) -> Floats:
        """A cost or a value: the mean over each pool's SKUs, or for a screening's common item the highest."""
        figures = self.sku.weighted_mean(skus, per_sku)
        common = np.flatnonzero(self.design.is_common_item[design])
        if len(common):
            own = skus[common]
            figures[common] = np.maximum.reduceat(per_sku[own.indices], own.indptr[:-1])
        return figures

    @property
    def _measures(self) -> set[str]:
        return {"investment", *(budget.measure for budget in self.study.budgets)}

    def _groups(self) -> GroupArrays:
        design = np.array([group.design for group in self.groups])
        return GroupArrays(
            design=design,
            upgrade=design - len(self.study.designs),
            is_head=np.array([group.is_head for group in self.groups]),
            is_required=np.array([group.required for group in self.groups]),
        )

    def _designs(self) -> DesignArrays:
        designs = self.designs
        return DesignArrays(
            number={design.design: n for n, design in enumerate(designs)},
            pools=np.bincount(self.group.design, ~self.group.is_head).astype(np.int64),
            way=texts(design.allocation or Way.ML * design.moves_nothing for design in designs),
            is_common_item=np.array([design.is_common_item for design in designs]),
            is_for_comparison=np.array([design.is_for_comparison for design in designs]),
            holding_cost=column(designs, "holding_cost"),
            stated=np.transpose([column(designs, name) for name in STATED_TERMS]),
            running_cost=column(designs, "running_cost"),
            unit_cost=column(designs, "extra_unit_cost"),
            use={name: np.array([amount(design, name) for design in designs]) for name in self._measures},
        )

    def _members(self, skus_of_member: list[list[int]]) -> MemberArrays:
        members, settings, row = self.members, self.study.settings, self.row
        design = np.array([self.design.number[member.design] for member in members], dtype=np.int64)
        skus = incidence(skus_of_member, len(self.skus))
        rows = skus @ self.sku.rows
        delay_days = column(self.designs, "delay_days")[design] + column(members, "delay_days")

        member, own = rows.nonzero()
        days_late = np.maximum(delay_days[member] - np.nan_to_num(row.promised_days[own]), 0)
        breaks_promise = row.breaks_promise(own, delay_days[member])
        leaving = row.demand[own] * row.lost_share[own] * breaks_promise
        lost_by_delay = leaving * row.lost_sale_cost[own]
        waiting_cost = (row.demand[own] - leaving) * row.waiting_cost[own] * days_late / settings.days_a_period
        demand = skus @ self.sku.demand

        def with_designs(name: str) -> Floats:
            return np.asarray(np.nan_to_num(column(self.designs, name))[design] + column(members, name))

        return MemberArrays(
            design=design,
            skus=skus,
            rows=rows,
            delay_days=delay_days,
            freight=with_designs("extra_unit_cost") * demand,
            delay_cost=np.bincount(member, waiting_cost + lost_by_delay, len(members)).astype(float),
            lost_by_delay=np.bincount(member, lost_by_delay, len(members)).astype(float),
            transfer_days=with_designs("transfer_days"),
            transfer_freight=with_designs("transfer_unit_cost") * demand,
            is_barred=(np.bincount(member, breaks_promise, len(members)) > 0) & (not settings.prices_waiting),
            use={name: np.array([amount(each, name) for each in members]) for name in self._measures},
        )
