"""What the separate stocks of a study's small lines would cost if those lines were scheduled optimally."""

from collections.abc import Sequence

import numpy as np

from planner_models.arrays import column, ratio
from planner_models.deadline import Deadline
from planner_models.stock.queue.dynamic_programming.iteration import MOST_CLASSES, Control, TooLargeError, choose_grid
from planner_models.stock.queue.dynamic_programming.scheduling import dedicated_control, scheduled_cost
from planner_models.stock.queue.stocks import QueueStocks, operate
from planner_models.study.tables import Line, ProductRow, StudyData

PRECISION = 1e-3  # of the dedicated cost; the true error is far below this bound
MOST_WORK = 1.2e9  # for the whole study: about ten seconds


def can_schedule(study: StudyData, number: int) -> bool:
    """Dynamic programming needs backorder costs, exponential run times and a line with only a few products."""
    line = study.lines[number]
    if not study.settings.prices_waiting or line.other_demand or line.run_time_cv != 1:
        return False
    return 2 <= len(_rows_by_product(study, line)) <= MOST_CLASSES


def scheduled_costs(study: StudyData, lines: Sequence[int], deadline: Deadline) -> dict[int, float]:
    costs = {}
    work_left = MOST_WORK
    for number in lines:
        line = study.lines[number]
        products = _products_as_stocks(study, line)
        control = dedicated_control(
            products.demand, products.holding_cost, products.priority, float(products.capacity[0])
        )
        tolerance = PRECISION * float(operate(products, "FCFS").cost.sum())
        work = _work(control, tolerance)
        if work > work_left:
            continue
        work_left -= work
        try:
            cost = scheduled_cost(control, tolerance, deadline).cost
        except TooLargeError:
            continue
        if not deadline.passed:
            costs[number] = line.lot_size * cost
    return costs


def _work(control: Control, tolerance: float) -> float:
    try:
        return choose_grid(control, tolerance).work if tolerance else 0.0
    except TooLargeError:
        return np.inf


def _rows_by_product(study: StudyData, line: Line) -> list[list[ProductRow]]:
    rows: dict[tuple[str, str], list[ProductRow]] = {}
    for row in study.products:
        if row.line == line.line:
            rows.setdefault(row.sku, []).append(row)
    return list(rows.values())


def _products_as_stocks(study: StudyData, line: Line) -> QueueStocks:
    """Each product as one class, at its customers' mean backorder cost, counted in lots."""
    products = _rows_by_product(study, line)
    demand = np.array([column(rows, "demand").sum() for rows in products])
    waiting_cost = np.array([column(rows, "demand") @ column(rows, "backorder_cost") for rows in products])
    each = np.ones(len(products))
    return QueueStocks(
        stock=np.arange(len(products)),
        demand=demand,
        priority=ratio(waiting_cost, demand),
        holding_cost=column((rows[0] for rows in products), "holding_cost"),
        capacity=np.full(len(products), line.capacity),
        line_demand=demand.sum() * each,
        lot_size=each,
        run_time_cv=each,
    )
