"""How far the lead-time model's formulas are from a simulation of the same stock, on seeded cases.

Prints a table in Markdown. Fails unless, in the main set, costs are within 3% and the levels lose under 1%, on average.
"""

import argparse
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from planner_models.stock.interface import Operation, Stocks, Way
from planner_models.stock.lead_time.checks import as_simulated
from planner_models.stock.lead_time.model import LeadTimeModel
from planner_models.stock.lead_time.replay import before_each_day, replay_fcfs, replay_ml
from planner_models.stock.lead_time.simulation import draw_arrivals, draw_demand
from planner_models.study.tables import Line, Objective, ProductRow, Settings, StudyData
from planner_models.units import Floats

DAYS = 200_000
WARM_UP = 2000
TRIALS_A_CLASS = 25  # of the search for better levels
MOST_COST_ERROR = 3.0  # percent
MOST_LOSS = 1.0

ONE_CV = "one cv"
OWN_CV = "own cvs"
LUMPY_FIRST = "lumpy first, steady last"
STEADY_FIRST = "steady first, lumpy last"
LINES = "behind lines"
VARYING = "varying lead times, correlated"
SLOW = "slow movers"
SMALL_LUMPY = "one small, very lumpy class"
MAIN_SET = {ONE_CV: 100, OWN_CV: 50, LUMPY_FIRST: 25, STEADY_FIRST: 25}
CASES = MAIN_SET | {LINES: 40, VARYING: 40, SLOW: 40, SMALL_LUMPY: 40}

ML_COST = "ML cost, %"
FCFS_COST = "FCFS cost, %"
LOSS = "Cost lost by the levels, %"
TOP_CLASS = "Top class against its target, points"
WORST_CLASS = "Worst class against its target, points"
LOWEST_CLASS = "Lowest class's fill rate at least cost, points"
FCFS_CLASS = "FCFS fill rate furthest from the formula, points"
MEASURES = (ML_COST, FCFS_COST, LOSS, TOP_CLASS, WORST_CLASS, LOWEST_CLASS, FCFS_CLASS)


@dataclass(frozen=True)
class Case:
    """A pool of all the rows, each of which is a class. Its holding cost is 1."""

    lines: tuple[Line, ...]
    rows: tuple[ProductRow, ...]
    correlation: float

    def model(self, objective: Objective) -> LeadTimeModel:
        settings = Settings(period="day", model="lead time", objective=objective, correlation=self.correlation)
        return LeadTimeModel(StudyData(settings, self.lines, self.rows, (), ()))

    @property
    def pool(self) -> Stocks:
        return Stocks.of_rows(np.arange(len(self.rows)), np.zeros(len(self.rows), np.int64))


def log_uniform(random: np.random.Generator, low: float, high: float, count: int) -> Floats:
    return np.exp(random.uniform(np.log(low), np.log(high), count))


def draw_variances(kind: str, demand: Floats, random: np.random.Generator) -> Floats:
    """Of each class's daily demand. With one cv, the classes share the total's variance as they do its mean."""
    if kind == ONE_CV:
        return np.asarray(7 * random.uniform(0.1, 1.5) ** 2 * demand.sum() * demand)
    weekly_cv = random.uniform(0.1, 1 if kind in (LINES, VARYING, SMALL_LUMPY) else 2, len(demand))
    lumpy, steady = random.uniform(1.2, 2), random.uniform(0.1, 0.3)
    if kind == LUMPY_FIRST:
        weekly_cv[[0, -1]] = lumpy, steady
    if kind == STEADY_FIRST:
        weekly_cv[[0, -1]] = steady, lumpy
    if kind == SMALL_LUMPY:
        weekly_cv[demand.argmin()] = random.uniform(2, 6)
    return 7 * (weekly_cv * demand) ** 2


def draw_case(kind: str, random: np.random.Generator) -> Case:
    classes = int(random.integers(2, 5))
    lead_time = round(log_uniform(random, 2, 90, 1)[0])
    review = int(random.choice([1, 1, 2, 7, 7, 14, 30]))
    total = log_uniform(random, 1, 20, 1)[0] / (lead_time + (review + 1) / 2) if kind == SLOW else 100
    demand = total * random.dirichlet(np.full(classes, 2.0))
    if kind == SMALL_LUMPY:
        demand[demand.argmin()] = random.uniform(1, 5)
    variance = draw_variances(kind, demand, random)
    quantity = np.ceil(total * random.uniform(2, 30)) if random.random() < 0.3 else 0
    backorder_cost = np.sort(log_uniform(random, 2, 200, classes))[::-1]
    target = 1 - np.sort(log_uniform(random, 0.005, 0.2, classes))

    line_of_row = np.arange(classes) % (random.integers(1, 3) if kind == LINES else 1)
    lines = []
    for number in range(line_of_row.max() + 1):
        line = Line(str(number), None, lead_time_days=lead_time, review_days=review)
        if kind == LINES:
            own = demand[line_of_row == number].sum()
            other = own * random.uniform(0, 2)
            line = replace(line, capacity=(own + other) / random.uniform(0.6, 0.92), other_demand=other, lot_size=10)
        if kind == VARYING:
            line = replace(line, lead_time_sd_days=lead_time * random.uniform(0.1, 0.4))
        lines.append(line)
    rows = tuple(
        ProductRow(
            product=str(k) if kind in (LINES, VARYING) else "P",
            line=str(line_of_row[k]),
            demand=demand[k],
            holding_cost=1,
            backorder_cost=backorder_cost[k],
            customer=str(k),
            fill_rate_target=target[k],
            demand_sd=None if kind == SLOW else np.sqrt(variance[k]),
            order_quantity=quantity,
        )
        for k in range(classes)
    )
    return Case(tuple(lines), rows, random.uniform(0.1, 0.7) if kind == VARYING else 0)


class SamplePath:
    """One run of demand and deliveries, on which any levels can be replayed. A single gap is run FCFS."""

    def __init__(self, case: Case, random: np.random.Generator) -> None:
        model, pool = case.model("cost"), case.pool
        self.stock = as_simulated(model.daily, pool, model.daily.describe(pool), 0, pool.row)
        self.demand = draw_demand(self.stock, WARM_UP + DAYS, random)
        self.arrived = draw_arrivals(self.stock, self.demand, random)
        self.morning = before_each_day(self.demand.sum(axis=0))[:-1] - self.arrived
        self.evening = self.morning + self.demand.sum(axis=0)

    def ml_cost(self, gaps: Floats) -> float:
        """Nobody waits on a day whose shortfall is within the last gap, so for speed only the others are replayed."""
        days = np.flatnonzero(self.evening > gaps[-1])
        demand = self.demand.take(days, axis=1)
        arrived = before_each_day(demand.sum(axis=0))[:-1] - self.morning[days]
        backorders = replay_ml(demand, arrived, gaps).backorders @ (days >= WARM_UP) / DAYS
        return float(gaps.sum() - self.evening[WARM_UP:].mean() + (1 + self.stock.waiting_cost) @ backorders)

    def fill_rates(self, gaps: Floats) -> Floats:
        return self.cost_and_fill_rates(gaps)[1]

    def cost_and_fill_rates(self, gaps: Floats) -> tuple[float, Floats]:
        if len(gaps) == 1:
            path = replay_fcfs(self.demand, self.arrived, gaps[0])
        else:
            path = replay_ml(self.demand, self.arrived, gaps)
        cost = path.on_hand[WARM_UP:].mean() + self.stock.waiting_cost @ path.backorders[:, WARM_UP:].mean(axis=1)
        return float(cost), 1 - path.unmet[:, WARM_UP:].sum(axis=1) / self.demand[:, WARM_UP:].sum(axis=1)

    def least_cost_near(self, gaps: Floats, step: float) -> float:
        """Nelder and Mead's search over the ML gaps, which stay in whole lots for a slow mover."""
        classes, lot = len(self.demand), self.stock.unit
        start = np.append(np.zeros(classes - len(gaps)), gaps)
        simplex = np.vstack([start, start + max(step, 2 * lot) * np.eye(classes)])

        def cost(tried: Floats) -> float:
            return self.ml_cost(np.abs(np.round(tried / lot) * lot if lot else tried))

        options = {"initial_simplex": simplex, "maxfev": TRIALS_A_CLASS * classes, "xatol": step / 20, "fatol": np.inf}
        return float(optimize.minimize(cost, start, method="Nelder-Mead", options=options).fun)


def gaps_of(operation: Operation) -> Floats:
    firsts = np.unique(operation.row_class, return_index=True)[1]
    return np.diff(operation.level[firsts], append=operation.base_stock)


def errors(case: Case, path: SamplePath, *, search: bool) -> dict[str, float]:
    """A cost's error is the formula's excess. A fill rate's is negative where customers get less than promised."""
    fcfs, ml = case.model("cost").cost(case.pool).operations.values()
    ml_cost, ml_fill_rate = path.cost_and_fill_rates(gaps_of(ml))
    fcfs_cost, fcfs_fill_rate = path.cost_and_fill_rates(gaps_of(fcfs))
    for_targets = case.model("service").cost(case.pool).operations[Way.ML]
    over_target = path.fill_rates(gaps_of(for_targets)) - [row.fill_rate_target for row in case.rows]
    found = {
        ML_COST: ml.cost[0] / ml_cost - 1,
        FCFS_COST: fcfs.cost[0] / fcfs_cost - 1,
        TOP_CLASS: over_target[0],
        WORST_CLASS: over_target.min(),
        LOWEST_CLASS: ml_fill_rate[-1] - ml.fill_rate[-1],
        FCFS_CLASS: max(fcfs_fill_rate - fcfs.fill_rate, key=abs),
    }
    if search:
        least_cost = path.least_cost_near(gaps_of(ml), step=0.15 * ml.on_hand[0])
        found[LOSS] = max(ml_cost / least_cost - 1, 0)
    return {measure: 100 * float(error) for measure, error in found.items()}


def table_row(measure: str, kind: str, found: list[float]) -> str:
    low, high = np.percentile(found, [5, 95])
    figures = f"{np.abs(found).mean():.2f} | {low:+.1f} to {high:+.1f} | {max(found, key=abs):+.1f}"
    return f"| {measure} | {kind} | {len(found)} | {figures} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-search", action="store_true", help="leave out the slow search for better levels")
    arguments = parser.parse_args()

    found: dict[tuple[str, str], list[float]] = defaultdict(list)
    for kind_number, (kind, count) in enumerate(CASES.items()):
        for number in range(count):
            random = np.random.default_rng([arguments.seed, kind_number, number])
            case = draw_case(kind, random)
            for measure, error in errors(case, SamplePath(case, random), search=not arguments.no_search).items():
                found[measure, kind].append(error)

    print("| Measure | Set | Cases | Mean absolute error | 5th to 95th percentile | Worst |")
    print("|---|---|--:|--:|--:|--:|")
    limits = {ML_COST: MOST_COST_ERROR, FCFS_COST: MOST_COST_ERROR, LOSS: MOST_LOSS}
    too_large = []
    for measure in MEASURES:
        main_set = [error for kind in MAIN_SET for error in found[measure, kind]]
        if not main_set:
            continue
        print(table_row(f"**{measure}**", "**main set**", main_set))
        for kind in CASES:
            print(table_row("", kind, found[measure, kind]))
        if np.abs(main_set).mean() >= limits.get(measure, np.inf):
            too_large.append(measure)
    if too_large:
        raise SystemExit(f"Over the limit: {'; '.join(too_large)}")


if __name__ == "__main__":
    main()
