"""Some stocks and their rules, laid out as outlets and slots to be run day by day."""

from dataclasses import replace
from typing import Any

import numpy as np

from planner_models.arrays import numbered
from planner_models.stock.interface import Operation, Stocks
from planner_models.stock.lead_time.day_by_day import Rules, Run
from planner_models.stock.lead_time.inputs import DailyInputs
from planner_models.units import Flags, Floats, Ints


def runs_day_by_day(daily: DailyInputs, stocks: Stocks) -> Flags:
    return np.asarray(stocks.is_hub | (stocks.total((daily.rows.lost_share * daily.rows.mean)[stocks.row]) > 0))


class Layout:
    """The stocks are all hubs, or none is. `slot` and `outlet` have an entry for each row that they serve."""

    def __init__(self, daily: DailyInputs, stocks: Stocks, operation: Operation) -> None:
        self.stocks, self.are_hubs = stocks, bool(stocks.is_hub.any())
        self.outlets, source, entries, own = stocks, np.arange(len(stocks)), np.arange(len(stocks.row)), operation
        if self.are_hubs:
            sites = stocks.sites
            self.outlets, source, entries, own = sites.stocks, sites.hub, sites.entries, operation.at_sites(sites)
        rows, row, outlet = daily.rows, self.outlets.row, self.outlets.stock
        traits = (outlet, own.row_class, rows.backorder_cost[row], rows.lost_share[row], rows.lost_sale_cost[row])
        starts = np.diff(traits, prepend=-1).any(axis=0)
        slot = numbered(np.bincount(outlet[starts]))[1][np.cumsum(starts) - 1]
        self.slot, self.outlet = slot[np.argsort(entries)], outlet[np.argsort(entries)]
        self.shape = slot.max() + 1, len(self.outlets)

        def by_slot(per_entry: Floats) -> Floats:
            figures = np.zeros(self.shape)
            figures[slot, outlet] = per_entry
            return figures

        terms, at_outlets = daily.terms(stocks), daily.terms(self.outlets)
        self.unit = at_outlets.unit
        self.backorder_cost = by_slot(rows.backorder_cost[row])
        self.lost_cost = by_slot((rows.lost_share * rows.lost_sale_cost)[row])
        self.rules = Rules(
            review=terms.review_days.astype(np.int64),
            quantity=terms.order_quantity,
            hub_level=operation.base_stock if self.are_hubs else None,
            source=source,
            base_stock=own.base_stock,
            is_rationed=self.outlets.highest(own.row_class.astype(float)) > 0,
            transfer_days=at_outlets.lead_time_days,
            transfer_review=at_outlets.review_days.astype(np.int64),
            level=np.maximum.accumulate(by_slot(own.level)),
            lost_share=by_slot(rows.lost_share[row]),
        )

    def demand(self, by_entry: Floats) -> Floats:
        """From an array by entry, copy and day, one by day, slot and outlet, with one copy of them after another."""
        demand = np.zeros((*self.shape, *by_entry.shape[1:]))
        np.add.at(demand, (self.slot, self.outlet), by_entry)
        return np.ascontiguousarray(demand.transpose(3, 0, 2, 1)).reshape(by_entry.shape[2], self.shape[0], -1)

    def copies(self, count: int, outlet_rise: Floats | float = 0.0, hub_rise: Floats | float = 0.0) -> Rules:
        """The rules so many times over, with their base stocks raised."""
        rules = replace(self.rules, base_stock=np.maximum(self.rules.base_stock + outlet_rise, self.rules.level[-1]))
        if rules.hub_level is not None:
            rules = replace(rules, hub_level=np.maximum(rules.hub_level + hub_rise, 0))
        tiled: dict[str, Any] = {name: np.tile(each, count) for name, each in vars(rules).items() if each is not None}
        tiled["source"] += np.repeat(np.arange(count) * len(self.stocks), len(self.outlets))
        return replace(rules, **tiled)

    def by_copy(self, run: Run, first_day: int) -> Run:
        """From that day on, with an axis for the copies before the last."""

        def split(daily: Floats, width: int) -> Floats:
            return daily[first_day:].reshape(len(daily) - first_day, *daily.shape[1:-1], -1, width)

        return Run(
            **{
                name: split(each, len(self.stocks if name == "upstream" else self.outlets))
                for name, each in vars(run).items()
            }
        )

    def on_hand(self, run: Run) -> Floats:
        """By day, copy and stock."""
        return run.upstream + self._by_source(run.on_hand)

    def cost(self, run: Run) -> Floats:
        shortage = self.backorder_cost[:, None] * run.waiting + self.lost_cost[:, None] * run.unmet
        at_outlets = self.outlets.holding_cost * run.on_hand + shortage.sum(axis=1)
        return self.stocks.holding_cost * run.upstream + self._by_source(at_outlets)

    def _by_source(self, by_outlet: Floats) -> Floats:
        first: Ints = np.flatnonzero(np.diff(self.rules.source, prepend=-1))
        return np.add.reduceat(by_outlet, first, axis=-1)
