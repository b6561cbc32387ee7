"""Remembers what each stock costs, so that a changed study costs only the stocks that the change touches.

Each row of demand has a 64-bit fingerprint of everything that a model may read about it: its own figures, its orders,
its line, the settings and, if the line has a capacity, all the other rows on that line. A stock is known by its rows'
fingerprints and its own terms. So a figure is reused only where working it out again would give the very same.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from planner_models.arrays import column
from planner_models.stock.assembly import Part, assembled
from planner_models.stock.fingerprints import Keys, mixed, scrambled
from planner_models.stock.interface import Costed, Operation, Profile, StockModel, Stocks, Way
from planner_models.study.history import History
from planner_models.study.tables import Line, StudyData
from planner_models.units import Ints

MOST_ENTRIES = 1_000_000  # rows served, over all that is remembered: about 100 MB
MOST_BATCHES = 16
ROW_FIGURES = ("demand", "holding_cost", "demand_sd", "lead_time_days", "order_quantity")
LOST_SALES_FIGURES = ("lost_share", "lost_sale_cost", "backorder_cost")

_NONE = np.empty(0)
_NO_OPERATION = Operation(np.empty(0, np.int64), *np.empty((9, 0)), exact=np.empty(0, bool))  # type: ignore[misc]
_NOTHING = Costed(Profile(_NONE, _NONE, _NONE, _NONE), dict.fromkeys(Way, _NO_OPERATION))


@dataclass(frozen=True)
class Batch:
    """Some stocks that were costed together."""

    keys: Keys
    stocks: Stocks
    costed: Costed

    @cached_property
    def _in_order(self) -> Ints:
        return np.argsort(self.keys)

    def find(self, keys: Keys) -> Ints:
        """Each key's stock, or −1."""
        place = np.searchsorted(self.keys, keys, sorter=self._in_order)
        number = self._in_order[np.minimum(place, len(self.keys) - 1)]
        return np.where(self.keys[number] == keys, number, -1)


class Memory:
    """A model that looks first among its own `batches`, and then among `earlier` ones from other studies."""

    def __init__(self, model: StockModel, study: StudyData, earlier: Sequence[Batch]) -> None:
        self.model = model
        self.batches: list[Batch] = []
        self.earlier = earlier
        self._row_keys = _row_keys(study)

    def cost(self, stocks: Stocks, ways: Sequence[Way]) -> Costed:
        if not len(stocks):
            return _NOTHING
        keys = self._keys(stocks)
        sources, missing = _look_up(self.batches, keys, np.arange(len(keys)), ways)
        if not len(missing):
            return assembled(stocks, sources, ways)
        from_earlier, missing = _look_up(self.earlier, keys, missing, ways)
        if len(missing):
            _, first, copy_of = np.unique(keys[missing], return_index=True, return_inverse=True)
            fresh = stocks.take(missing[first])
            sources.append(Part(fresh, self.model.cost(fresh, ways), copy_of, missing))
        costed = assembled(stocks, sources + from_earlier, ways)
        self._remember(Batch(keys, stocks, costed))
        return costed

    def _remember(self, batch: Batch) -> None:
        """The oldest make room, except for the first, which has today's stocks."""
        batches = [*self.batches, batch]
        while len(batches) > MOST_BATCHES or sum(len(each.stocks.row) for each in batches[1:]) > MOST_ENTRIES:
            del batches[1]
        self.batches = batches

    def learn_from(self, other: "Memory") -> None:
        self.earlier = [*other.batches, *self.earlier][: 2 * MOST_BATCHES]

    def _keys(self, stocks: Stocks) -> Keys:
        position = np.arange(len(stocks.row)) - stocks.first_entry[stocks.stock]
        keys = mixed(self._row_keys[stocks.row], position)
        if stocks.transfers is not None:
            keys = np.where(stocks.transfers.site < 0, keys, mixed(keys, stocks.transfers.days))
        return mixed(_sums(keys, stocks.stock, len(stocks)), stocks.holding_cost, *stocks.stated.T)


def _look_up(batches: Iterable[Batch], keys: Keys, missing: Ints, ways: Sequence[Way]) -> tuple[list[Part], Ints]:
    sources = []
    for batch in batches:
        if len(missing) and batch.costed.operations.keys() >= set(ways):
            found = batch.find(keys[missing])
            if (is_found := found >= 0).any():
                sources.append(Part(batch.stocks, batch.costed, found[is_found], missing[is_found]))
                missing = missing[~is_found]
    return sources, missing


def _row_keys(study: StudyData) -> Keys:
    """For the `ranked_rows`."""
    settings, rows, line = study.settings, study.ranked_rows, np.array(study.ranked_row_lines)
    of_study = (settings.periods_a_year, settings.prices_waiting, settings.model == "queue", settings.correlation)
    line_figures = [column(study.lines, field.name) for field in fields(Line) if field.name != "line"]
    of_line = mixed(np.zeros(len(study.lines), np.uint64), np.arange(len(study.lines)), *line_figures, *of_study)
    own_figures = [*(column(rows, name) for name in ROW_FIGURES), np.array(study.priorities)[study.ranking]]
    own_figures += [column(rows, name) for name in LOST_SALES_FIGURES if study.has_lost_sales]
    keys = mixed(of_line[line], np.array(study.ranked_row_skus), *own_figures)
    if study.history is not None:
        keys = mixed(keys ^ _order_keys(study.history, settings.is_rolling)[study.ranking], settings.history_swing)
    has_capacity = ~np.isnan(column(study.lines, "capacity"))
    return scrambled(keys ^ scrambled(_sums(keys, line, len(study.lines)) * has_capacity)[line])


def _order_keys(history: History, is_rolling: bool) -> Keys:
    daily, spans = history.daily.tocoo(), history.spans
    of_orders = mixed(np.zeros(daily.nnz, np.uint64), daily.col, daily.data)
    keys = _sums(of_orders, daily.row, daily.shape[0])
    if is_rolling:  # the forecast is fitted to all of the study's own rows
        source = history.copied[0] if history.copied else history
        keys = scrambled(keys ^ mixed(_order_keys(source, False), source.product).sum())
    return mixed(keys, history.days, history.first_day, history.has_fractions, spans.start, spans.stop)


def _sums(keys: Keys, group: Ints, groups: int) -> Keys:
    sums = np.zeros(groups, np.uint64)
    np.add.at(sums, group, keys)
    return sums
