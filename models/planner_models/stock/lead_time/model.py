"""The lead-time model behind the stock interface."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import special

from planner_models.arrays import column, dense_rows, one_hot, positions_by_label, ratio
from planner_models.deadline import Deadline
from planner_models.stock.batch_means import BATCHES
from planner_models.stock.interface import Assumption, Input, Operation, Profile, Replayed, Simulated, Stocks, Terms
from planner_models.stock.lead_time import simulation
from planner_models.stock.lead_time.history_replay import replay_history
from planner_models.stock.lead_time.inputs import DailyInputs, Described, is_uniform
from planner_models.stock.lead_time.rationing import Classes, Service
from planner_models.stock.priorities import class_starts
from planner_models.study.tables import StudyData
from planner_models.units import Flags, Floats, Ints

LEAST_GAIN = 0.02  # of the FCFS cost; a smaller gain from rationing is within the formula's error
MOST_DAYS = 400_000  # simulated for one stock
FEWEST_DAYS = 4000
MOST_ROW_DAYS = 1.5e8  # for all the stocks together, unless that leaves each too few days

# Runs stocks that have the same number of classes. It is also given their numbers.
Rule = Callable[[Classes, Ints], Service]


class LeadTimeModel:
    """Each stock reorders what it sells at every review, and gets it a lead time later."""

    simulates_many = True

    def __init__(self, study: StudyData, whole_units: bool = True) -> None:
        self.study = study
        self.daily = DailyInputs(study, whole_units)
        self.has_targets = not study.settings.prices_waiting
        self.priority = column(study.ranked_rows, study.settings.priority_column)
        self.waiting_cost = self.priority * study.settings.prices_waiting
        self.holding_cost = column(study.ranked_rows, "holding_cost")
        self.has_formula = np.ones(len(study.lines), dtype=bool)

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        rows, lines = self.daily.rows, self.daily.lines
        applies = {
            Assumption.DAILY_DEMAND: True,
            Assumption.HISTORY_REPEATS: rows.is_observed.any(),
            Assumption.SOME_DEMAND_IN_LOTS: rows.variance[rows.is_poisson].any(),
            Assumption.PERIODIC_REVIEW: True,
            Assumption.STATED_CORRELATION: rows.variance[~rows.is_observed].any(),
            Assumption.LINES_DELAY_ORDERS: not np.isnan(lines.capacity).all(),
            Assumption.LEAD_TIMES_VARY: lines.lead_time_sd.any(),
        }
        return tuple(assumption for assumption, holds in applies.items() if holds)

    @property
    def inputs(self) -> tuple[Input, ...]:
        rows, lines, designs = self.daily.rows, self.daily.lines, self.daily.of_design
        lead_times = tuple((table, "lead_time_days") for table in ("lines", "products", "designs", "upgrades"))
        quantities = tuple((table, "order_quantity") for table in ("products", "designs"))
        delays = (("lines", "lead_time_sd_days"), ("upgrades", "lead_time_sd_days"))
        correlations = (("settings", "correlation"), ("designs", "correlation"))
        demand = (("products", "demand"), ("products", "demand_sd"), ("lines", "other_demand"))
        capacities = (("lines", "capacity"), ("upgrades", "capacity"))
        has_sd = (column(self.study.products, "demand_sd") > 0).any()
        is_used = {
            Input("demand", 0.05, demand): True,
            Input("capacity", 0.05, capacities): not np.isnan(lines.capacity).all(),
            Input("lead time", 0.25, lead_times): rows.lead_time.any() or (designs["lead_time_days"] > 0).any(),
            Input("lead-time variability", 0.25, delays): lines.lead_time_sd.any(),
            Input("demand variability", 0.25, (("products", "demand_sd"),)): has_sd,
            Input("lot size", 0.25, (("lines", "lot_size"),)): rows.variance[rows.is_poisson].any(),
            Input("order quantity", 0.25, quantities): rows.quantity.any() or (designs["order_quantity"] > 0).any(),
            Input("correlation", 0.2, correlations, is_share=True): rows.variance[~rows.is_observed].any(),
        }
        return tuple(each for each, used in is_used.items() if used)

    def surrogate(self) -> StudyData:
        return self.study

    def fcfs(self, stocks: Stocks) -> Operation:
        return self._fcfs(stocks, self.daily.describe(stocks), None)

    def fcfs_at(self, stocks: Stocks, base_stock: Floats) -> Operation:
        return self._fcfs(stocks, self.daily.describe(stocks), base_stock)

    def classes_of(self, stock: Stocks) -> Ints:
        """The class of each row of a single stock."""
        return np.cumsum(class_starts(stock.stock, self.daily.rows.mean[stock.row], self.priority[stock.row])) - 1

    def ml_at(self, stock: Stocks, gaps: Floats) -> Operation:
        """A single stock, with a gap for each of its classes."""
        return self._operate(stock, self.daily.describe(stock), lambda classes, _: classes.ml(gaps[:, None]))

    def fcfs_and_ml(self, stocks: Stocks) -> tuple[Operation, Operation]:
        """Two guards keep the approximations from showing a gain or a loss that cannot be there."""
        described = self.daily.describe(stocks)
        fcfs = self._fcfs(stocks, described, None)
        ml = self._operate(stocks, described, lambda classes, _: classes.ml(), fewest_classes=2)
        has_one_class = is_uniform(stocks, self.priority[stocks.row], self.daily.rows.mean[stocks.row] > 0)
        is_worth_rationing = ~has_one_class & (ml.cost < (1 - LEAST_GAIN) * fcfs.cost) & self._varies(described)
        ml = ml.where(is_worth_rationing, fcfs, stocks)
        cost_apart = self._cost_apart_on_the_same_terms(stocks, described)
        return _capped(fcfs, np.where(has_one_class, cost_apart, np.inf), stocks), _capped(ml, cost_apart, stocks)

    def terms(self, stocks: Stocks) -> Terms:
        return self.daily.terms(stocks)

    def profile(self, stocks: Stocks, base_stock: Floats) -> Profile:
        """The textbook's safety stock is z σ √T. Ours is the mean net stock, less the cycle stock."""
        described = self.daily.describe(stocks)
        supply, mean, priority = described.supply, self.daily.rows.mean[stocks.row], self.priority[stocks.row]
        if self.has_targets:
            service = np.maximum.reduceat(priority * (mean > 0), stocks.first_entry)
        else:
            backorder_cost = ratio(stocks.total(mean * priority), supply.mean)
            service = backorder_cost / (backorder_cost + stocks.holding_cost)
        z = special.ndtri(np.clip(service, 0.5, 1 - 1e-16))
        days_at_risk = described.terms.lead_time_days + np.where(supply.review > 1, supply.review, 0)
        cycle_stock = np.maximum(supply.mean * (supply.review - 1) / 2, supply.mean_leftover)
        return Profile(
            textbook_safety_stock=z * np.sqrt(described.daily_variance * days_at_risk),
            safety_stock=(base_stock - supply.mean_shortfall - cycle_stock) * (supply.mean > 0),
            weekly_cv=ratio(np.sqrt(7 * described.daily_variance), 7 * supply.mean),
            lead_time_days=supply.lead_time,
        )

    def simulate(self, stocks: Stocks, operation: Operation, deadline: Deadline, seed: int = 0) -> dict[int, Simulated]:
        """Each stock has a run of its own, and the next seed. Many stocks get fewer days each."""
        described = self.daily.describe(stocks)
        usual_days = int(np.clip(MOST_ROW_DAYS / len(stocks.row), FEWEST_DAYS, MOST_DAYS))
        found = {}
        for number, entries in positions_by_label(stocks.stock).items():
            if deadline.passed or not described.supply.mean[number]:
                continue
            stock = self.as_simulated(stocks, described, number, entries)
            days_needed = (BATCHES + 1) * simulation.CYCLES_A_BATCH * (stock.memory + stock.review)
            days = int(np.clip(days_needed, usual_days, 5 * usual_days))
            found[number] = simulation.simulate(stock, _gaps(operation, number, entries), days, seed + number)
        return found

    def as_simulated(
        self, stocks: Stocks, described: Described, number: int, entries: Ints
    ) -> simulation.SimulatedStock:
        rows, lines, supply, row = self.daily.rows, self.daily.lines, described.supply, stocks.row[entries]
        covariance, common_sd = described.entry_covariance[entries], described.entry_common_sd[entries]
        sources = []
        memory = supply.lead_time[number] + supply.review[number] + supply.quantity[number] / supply.mean[number]
        for line, own in positions_by_label(rows.line[row]).items():
            own_variance = (rows.variance[row[own]] - common_sd[own] ** 2).sum() + common_sd[own].sum() ** 2
            source = simulation.Source(
                rows=own,
                capacity=lines.capacity[line],
                other_mean=lines.mean[line] - rows.mean[row[own]].sum(),
                other_variance=lines.variance[line] - own_variance,
                run_variance=lines.run_variance[line],
                lead_time_sd=lines.lead_time_sd[line],
            )
            sources.append(source)
            spare_capacity = lines.capacity[line] - lines.mean[line]
            backlog_memory = (lines.variance[line] + lines.run_variance[line]) / spare_capacity**2
            memory = np.nanmax([memory, simulation.lead_time_spell(source.lead_time_sd), 4 * backlog_memory])
        starts = class_starts(stocks.stock[entries], rows.mean[row], self.priority[row])
        return simulation.SimulatedStock(
            mean=rows.mean[row],
            variance=rows.variance[row],
            common_sd=common_sd,
            lot=rows.lot[row] * (rows.is_poisson[row] | (supply.counted[number] >= 0.5)),
            unit=float(supply.unit[number]),
            sources=tuple(sources),
            lead_time=float(described.terms.lead_time_days[number]),
            review=int(supply.review[number]),
            quantity=float(supply.quantity[number]),
            memory=float(memory),
            row_class=np.cumsum(starts) - 1,
            target=self.priority[row] * self.has_targets,
            waiting_cost=self.waiting_cost[row],
            holding_cost=float(stocks.holding_cost[number]),
            covariance=covariance if common_sd.any() else None,
        )

    def replay(self, stocks: Stocks, operation: Operation, deadline: Deadline) -> Iterator[Replayed]:
        assert self.daily.orders is not None
        described, orders = self.daily.describe(stocks), self.daily.orders
        line_demand = one_hot(self.daily.rows.line, len(self.study.lines)).T @ orders
        for number, entries in positions_by_label(stocks.stock).items():
            deadline.check()
            if not described.supply.mean[number]:
                yield Replayed(np.full(orders.shape[1], operation.base_stock[number]), 0.0, 0.0, 0.0)
                continue
            rows = stocks.row[entries]
            stock = self.as_simulated(stocks, described, number, entries)
            lines = np.unique(self.daily.rows.line[rows])
            line_series = [
                None if np.isnan(self.daily.lines.capacity[n]) else dense_rows(line_demand, [n])[0] for n in lines
            ]
            yield replay_history(
                stock, dense_rows(orders, rows), line_series, _gaps(operation, number, entries), number
            )

    def can_schedule(self, line: int) -> bool:
        return False

    def scheduled_costs(self, lines: Sequence[int], deadline: Deadline) -> dict[int, float]:
        return {}

    def _fcfs(self, stocks: Stocks, described: Described, base_stock: Floats | None) -> Operation:
        def rule(classes: Classes, numbers: Ints) -> Service:
            return classes.fcfs(None if base_stock is None else base_stock[numbers])

        operation = self._operate(stocks, described, rule)
        operation = replace(operation, row_class=np.zeros_like(operation.row_class))
        if base_stock is None:
            return operation
        unsold = base_stock * (described.supply.mean == 0)
        on_hand, cost = operation.on_hand + unsold, operation.cost + stocks.holding_cost * unsold
        return replace(operation, base_stock=base_stock, on_hand=on_hand, cost=cost)

    def _operate(self, stocks: Stocks, described: Described, rule: Rule, fewest_classes: int = 1) -> Operation:
        """Merge rows into classes, run the stocks of each number of classes together, and spread the answers back."""
        supply, mean, priority = described.supply, self.daily.rows.mean[stocks.row], self.priority[stocks.row]
        starts = class_starts(stocks.stock, mean, priority)
        class_of_entry = np.cumsum(starts) - 1
        demand = np.bincount(class_of_entry, mean).astype(float)
        covariance = np.bincount(class_of_entry, described.entry_covariance).astype(float)
        class_priority = np.maximum.reduceat(priority * (mean > 0), np.flatnonzero(starts))
        counts = np.bincount(stocks.stock[starts])
        first = np.cumsum(counts) - counts

        level, backorders, fill_rate = np.zeros(len(demand)), np.zeros(len(demand)), np.ones(len(demand))
        base_stock, on_hand = np.zeros(len(stocks)), np.zeros(len(stocks))
        for count, alike in positions_by_label(counts * (supply.mean > 0)).items():
            if count < fewest_classes:
                continue
            own = first[alike] + np.arange(count)[:, None]
            classes = Classes(
                supply=supply.take(alike),
                demand=demand[own],
                covariance=covariance[own],
                priority=class_priority[own],
                holding_cost=stocks.holding_cost[alike],
                has_targets=self.has_targets,
            )
            found = rule(classes, alike)
            level[own], backorders[own], fill_rate[own] = (
                found.class_level,
                found.class_backorders,
                found.class_fill_rate,
            )
            base_stock[alike], on_hand[alike] = found.base_stock, found.on_hand

        noise = 1e-6 * supply.mean * ~self._varies(described)  # left by the tiny variance that stands in for none
        on_hand[on_hand < noise] = 0
        backorders[backorders < noise[stocks.stock[starts]]] = 0
        wait_days = ratio(backorders, demand)[class_of_entry] * (mean > 0)
        return Operation(
            row_class=class_of_entry - first[stocks.stock],
            level=level[class_of_entry],
            fill_rate=fill_rate[class_of_entry],
            backorders=wait_days * mean,
            wait=wait_days / self.study.settings.days_a_period,
            base_stock=base_stock,
            on_hand=on_hand,
            cost=stocks.holding_cost * on_hand + stocks.total(self.waiting_cost[stocks.row] * wait_days * mean),
            exact=(counts == 1) & self._has_exact_law(stocks, described),
        )

    @staticmethod
    def _varies(described: Described) -> Flags:
        supply = described.supply
        return np.asarray((supply.variance + supply.further_variance + supply.quantity > 0) | (supply.review > 1))

    def _has_exact_law(self, stocks: Stocks, described: Described) -> Flags:
        """One row, or independent Poisson rows with one lot size, on a fixed lead time and with no history."""
        rows, row, supply = self.daily.rows, stocks.row, described.supply
        is_live = rows.mean[row] > 0
        has_one_row = stocks.total(is_live.astype(float)) <= 1
        is_poisson = stocks.total((is_live & ~rows.is_poisson[row]) + described.entry_common_sd) == 0
        is_poisson &= is_uniform(stocks, rows.lot[row], is_live)
        has_one_law = (supply.counted == 0) | supply.moves_in_lots
        has_fixed_lead_time = (supply.further_variance == 0) & (supply.lead_time == described.terms.lead_time_days)
        return np.asarray((has_one_row | is_poisson) & has_one_law & has_fixed_lead_time & (self.daily.orders is None))

    def _cost_apart_on_the_same_terms(self, stocks: Stocks, described: Described) -> Floats:
        """What a pool's SKUs cost today, if it has their holding cost, lead time and review and no order quantity.

        Such a pool could copy them, so it cannot cost more. For any other this is infinite.
        """
        daily, row, stock = self.daily.rows, stocks.row, stocks.stock
        is_alike = (
            np.isclose(self.holding_cost[row], stocks.holding_cost[stock], rtol=1e-9, atol=0)
            & np.isclose(daily.lead_time[row], described.terms.lead_time_days[stock], rtol=1e-9, atol=0)
            & (daily.review[row] == described.supply.review[stock])
            & (described.supply.quantity[stock] == 0)
        )
        all_alike = np.logical_and.reduceat(is_alike, stocks.first_entry)
        if not all_alike.any():
            return np.full(len(stocks), np.inf)
        rows_in_sku = np.bincount(daily.sku)[daily.sku[row]]
        return np.where(all_alike, stocks.total(self.dedicated.cost[daily.sku[row]] / rows_in_sku), np.inf)

    @cached_property
    def dedicated(self) -> Operation:
        return self.fcfs(Stocks.of_today(self.study))


def _gaps(operation: Operation, number: int, entries: Ints) -> Floats:
    """From each class's level to the next, and from the last to the base stock."""
    firsts = np.unique(operation.row_class[entries], return_index=True)[1]
    return np.diff(operation.level[entries[firsts]], append=operation.base_stock[number])


def _capped(operation: Operation, most: Floats, stocks: Stocks) -> Operation:
    factor = np.where(operation.cost > most, ratio(np.minimum(most, operation.cost), operation.cost), 1)
    by_row = factor[stocks.stock]
    return replace(
        operation,
        cost=operation.cost * factor,
        on_hand=operation.on_hand * factor,
        backorders=operation.backorders * by_row,
        wait=operation.wait * by_row,
    )
