"""The lead-time model behind the stock interface."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import special

from planner_models.arrays import column, dense_rows, one_hot, positions_by_label, ratio
from planner_models.deadline import Deadline
from planner_models.stock.batch_means import BATCHES
from planner_models.stock.interface import Assumption, Input, Operation, Profile, Replayed, Simulated, Stocks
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

    def __init__(self, study: StudyData) -> None:
        self.study = study
        self.daily = DailyInputs(study)
        self.has_targets = not study.settings.prices_waiting
        self.priority = column(study.ranked_rows, study.settings.priority_column)
        self.waiting_cost = self.priority * study.settings.prices_waiting
        self.holding_cost = column(study.ranked_rows, "holding_cost")
        self.has_formula = np.ones(len(study.lines), dtype=bool)

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        daily = self.daily
        applies = {
            Assumption.DAILY_DEMAND: True,
            Assumption.HISTORY_REPEATS: daily.series is not None,
            Assumption.SOME_DEMAND_IN_LOTS: daily.lot.any() and daily.series is None,
            Assumption.PERIODIC_REVIEW: True,
            Assumption.STATED_CORRELATION: daily.series is None,
            Assumption.LINES_DELAY_ORDERS: not np.isnan(daily.capacity).all(),
            Assumption.LEAD_TIMES_VARY: daily.lead_time_sd.any(),
        }
        return tuple(assumption for assumption, holds in applies.items() if holds)

    @property
    def inputs(self) -> tuple[Input, ...]:
        daily, designs = self.daily, self.daily.of_design
        lead_times = tuple((table, "lead_time_days") for table in ("lines", "products", "designs", "upgrades"))
        quantities = tuple((table, "order_quantity") for table in ("products", "designs"))
        delays = (("lines", "lead_time_sd_days"), ("upgrades", "lead_time_sd_days"))
        correlations = (("settings", "correlation"), ("designs", "correlation"))
        demand = (("products", "demand"), ("products", "demand_sd"), ("lines", "other_demand"))
        is_used = {
            Input("demand", 0.05, demand): True,
            Input("capacity", 0.05, (("lines", "capacity"), ("upgrades", "capacity"))): not np.isnan(
                daily.capacity
            ).all(),
            Input("lead time", 0.25, lead_times): daily.lead_time.any() or (designs["lead_time_days"] > 0).any(),
            Input("lead-time variability", 0.25, delays): daily.lead_time_sd.any(),
            Input("demand variability", 0.25, (("products", "demand_sd"),)): daily.variance[
                (daily.lot == 0) & ~daily.is_observed
            ].any(),
            Input("lot size", 0.25, (("lines", "lot_size"),)): daily.lot.any() and daily.series is None,
            Input("order quantity", 0.25, quantities): daily.quantity.any() or (designs["order_quantity"] > 0).any(),
            Input("correlation", 0.2, correlations, is_share=True): daily.variance.any() and daily.series is None,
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
        return np.cumsum(class_starts(stock.stock, self.daily.mean[stock.row], self.priority[stock.row])) - 1

    def ml_at(self, stock: Stocks, gaps: Floats) -> Operation:
        """A single stock, with a gap for each of its classes."""
        return self._operate(stock, self.daily.describe(stock), lambda classes, _: classes.ml(gaps[:, None]))

    def fcfs_and_ml(self, stocks: Stocks) -> tuple[Operation, Operation]:
        """Two guards keep the approximations from showing a gain or a loss that cannot be there."""
        described = self.daily.describe(stocks)
        fcfs = self._fcfs(stocks, described, None)
        ml = self._operate(stocks, described, lambda classes, _: classes.ml(), fewest_classes=2)
        has_one_class = is_uniform(stocks, self.priority[stocks.row], self.daily.mean[stocks.row] > 0)
        is_worth_rationing = ~has_one_class & (ml.cost < (1 - LEAST_GAIN) * fcfs.cost) & self._varies(described)
        ml = ml.where(is_worth_rationing, fcfs, stocks)
        cost_apart = self._cost_apart_on_the_same_terms(stocks, described)
        return _capped(fcfs, np.where(has_one_class, cost_apart, np.inf), stocks), _capped(ml, cost_apart, stocks)

    def profile(self, stocks: Stocks, base_stock: Floats) -> Profile:
        """The textbook's safety stock is z σ √T. Ours is the mean net stock, less the cycle stock."""
        described = self.daily.describe(stocks)
        supply, mean, priority = described.supply, self.daily.mean[stocks.row], self.priority[stocks.row]
        if self.has_targets:
            service = np.maximum.reduceat(priority * (mean > 0), stocks.first_entry)
        else:
            backorder_cost = ratio(stocks.total(mean * priority), supply.mean)
            service = backorder_cost / (backorder_cost + stocks.holding_cost)
        z = special.ndtri(np.clip(service, 0.5, 1 - 1e-16))
        days_at_risk = described.transit + np.where(supply.review > 1, supply.review, 0)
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
        daily, supply, rows = self.daily, described.supply, stocks.row[entries]
        sources = []
        memory = supply.lead_time[number] + supply.review[number] + supply.quantity[number] / supply.mean[number]
        for line, own in positions_by_label(daily.line[rows]).items():
            other_mean = daily.line_mean[line] - daily.mean[rows[own]].sum()
            other_variance = daily.line_variance[line] - daily.variance[rows[own]].sum()
            capacity, sd = daily.capacity[line], daily.lead_time_sd[line]
            sources.append(simulation.Source(own, capacity, other_mean, other_variance, daily.run_variance[line], sd))
            backlog_memory = (daily.line_variance + daily.run_variance)[line] / (capacity - daily.line_mean[line]) ** 2
            memory = np.nanmax([memory, simulation.lead_time_spell(sd), 4 * backlog_memory])
        starts = class_starts(stocks.stock[entries], daily.mean[rows], self.priority[rows])
        return simulation.SimulatedStock(
            mean=daily.mean[rows],
            variance=daily.variance[rows],
            common_sd=described.common_sd[entries],
            lot=float(supply.lot[number]),
            sources=tuple(sources),
            lead_time=float(described.transit[number]),
            review=int(supply.review[number]),
            quantity=float(supply.quantity[number]),
            memory=float(memory),
            row_class=np.cumsum(starts) - 1,
            target=self.priority[rows] * self.has_targets,
            waiting_cost=self.waiting_cost[rows],
            holding_cost=float(stocks.holding_cost[number]),
            covariance=described.covariance[entries] if described.common_sd[entries].any() else None,
        )

    def replay(self, stocks: Stocks, operation: Operation, deadline: Deadline) -> Iterator[Replayed]:
        assert self.daily.series is not None
        described, series = self.daily.describe(stocks), self.daily.series
        line_demand = one_hot(self.daily.line, len(self.study.lines)).T @ series.daily
        for number, entries in positions_by_label(stocks.stock).items():
            deadline.check()
            if not described.supply.mean[number]:
                yield Replayed(np.full(series.days, operation.base_stock[number]), 0.0, 0.0, 0.0)
                continue
            rows = stocks.row[entries]
            stock = self.as_simulated(stocks, described, number, entries)
            lines = np.unique(self.daily.line[rows])
            line_series = [None if np.isnan(self.daily.capacity[n]) else dense_rows(line_demand, [n])[0] for n in lines]
            yield replay_history(
                stock, dense_rows(series.daily, rows), line_series, _gaps(operation, number, entries), number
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
        supply, mean, priority = described.supply, self.daily.mean[stocks.row], self.priority[stocks.row]
        starts = class_starts(stocks.stock, mean, priority)
        class_of_entry = np.cumsum(starts) - 1
        demand = np.bincount(class_of_entry, mean).astype(float)
        covariance = np.bincount(class_of_entry, described.covariance).astype(float)
        class_priority = np.maximum.reduceat(priority * (mean > 0), np.flatnonzero(starts))
        counts = np.bincount(stocks.stock[starts])
        first = np.cumsum(counts) - counts

        level, backorders, fill_rate = np.zeros(len(demand)), np.zeros(len(demand)), np.ones(len(demand))
        base_stock, on_hand = np.zeros(len(stocks)), np.zeros(len(stocks))
        for count, alike in positions_by_label(counts * (supply.mean > 0)).items():
            if count < fewest_classes:
                continue
            own = first[alike] + np.arange(count)[:, None]
            holding_cost = stocks.holding_cost[alike]
            classes = Classes(
                supply.take(alike), demand[own], covariance[own], class_priority[own], holding_cost, self.has_targets
            )
            found = rule(classes, alike)
            level[own], backorders[own], fill_rate[own] = found.level, found.backorders, found.fill_rate
            base_stock[alike], on_hand[alike] = found.base_stock, found.on_hand

        noise = 1e-6 * supply.mean * ~self._varies(described)  # left by the tiny variance that stands in for none
        on_hand[on_hand < noise] = 0
        backorders[backorders < noise[stocks.stock[starts]]] = 0
        wait_days = ratio(backorders, demand)[class_of_entry] * (mean > 0)
        has_one_row = stocks.total(np.sign(mean)) <= 1
        return Operation(
            row_class=class_of_entry - first[stocks.stock],
            level=level[class_of_entry],
            fill_rate=fill_rate[class_of_entry],
            backorders=wait_days * mean,
            wait=wait_days / self.study.settings.days_a_period,
            base_stock=base_stock,
            on_hand=on_hand,
            cost=stocks.holding_cost * on_hand + stocks.total(self.waiting_cost[stocks.row] * wait_days * mean),
            exact=(counts == 1)
            & (has_one_row | (supply.lot > 0))
            & self._has_fixed_lead_time(described)
            & (self.daily.series is None),
        )

    @staticmethod
    def _varies(described: Described) -> Flags:
        supply = described.supply
        return np.asarray((supply.variance + supply.further_variance + supply.quantity > 0) | (supply.review > 1))

    @staticmethod
    def _has_fixed_lead_time(described: Described) -> Flags:
        return np.asarray((described.supply.further_variance == 0) & (described.supply.lead_time == described.transit))

    def _cost_apart_on_the_same_terms(self, stocks: Stocks, described: Described) -> Floats:
        """What a pool's SKUs cost today, if it has their holding cost, lead time and review and no order quantity.

        Such a pool could copy them, so it cannot cost more. For any other this is infinite.
        """
        daily, row, stock = self.daily, stocks.row, stocks.stock
        is_alike = (
            np.isclose(self.holding_cost[row], stocks.holding_cost[stock], rtol=1e-9, atol=0)
            & np.isclose(daily.lead_time[row], described.transit[stock], rtol=1e-9, atol=0)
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
