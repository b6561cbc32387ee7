"""The paper's four costs for the user's own figures, and its Figures 2 and 3."""

import os
from pathlib import Path

from planner.one_stock.arguments import Numbers, checked_stock
from planner.one_stock.too_large import too_large
from planner_io.faults import refusal
from planner_io.files import check_writable, write_files
from planner_io.report import Lines, Mark, Series
from planner_io.wording import rounded
from planner_models.stock.queue.dynamic_programming.four_costs import Comparison, Sweep, four_costs, sweep
from planner_models.stock.queue.dynamic_programming.iteration import MOST_CLASSES, TooLargeError
from planner_models.stock.queue.stocks import QueueStocks

PICTURES = (".png", ".svg", ".pdf")


def compare(
    capacity: float | str,
    holding: float | str,
    demand: Numbers,
    backorder: Numbers,
    *,
    plot: str | os.PathLike[str] | None = None,
) -> Comparison:
    """Cost two or three products in four ways. `plot` is a .png, .svg or .pdf file for the sweep of b1/b2.

    >>> costs = compare(capacity=1, holding=0.5, demand=[0.4, 0.4], backorder=[10, 1])
    >>> round(costs.g3, 4), round(costs.delta1, 3), round(costs.delta2, 3)
    (3.5883, -0.099, 0.308)
    """
    pool, _ = checked_stock(capacity, holding, demand, backorder)
    if not 2 <= len(pool.demand) <= MOST_CLASSES:
        raise refusal("--demand", f"the comparison takes two or three products, not {len(pool.demand)}.")
    try:
        if plot is not None:
            _plot(pool, Path(plot))
        return four_costs(pool)
    except TooLargeError as error:
        raise refusal("--demand", f"{too_large(error)} planner allocate gives g1 and g2.") from error


def _plot(pool: QueueStocks, path: Path) -> None:
    from planner_io.writing.charts import draw

    if path.suffix.lower() not in PICTURES:
        raise refusal("--plot", f"a picture cannot be saved as {path.name}. End the name in .png, .svg or .pdf.")
    if pool.priority[1] == 0:
        raise refusal("--backorder", "the plot varies b1/b2, so two of the backorder costs must be above 0.")
    check_writable([path])
    swept = sweep(pool)
    charts = [
        _figure(swept, "Against a line worked first come, first served", 1, swept.loses_from),
        _figure(swept, "Against an optimally scheduled line", 3, swept.loses_to_scheduling_from),
    ]
    write_files({path: draw(charts, path.suffix.lower()[1:], 5.0)})


def _figure(swept: Sweep, caption: str, first_delta: int, loses_from: float | None) -> Lines:
    def saving(number: int) -> list[float]:
        return [100 * getattr(comparison, f"delta{number}") for comparison in swept.comparisons]

    ratios, marks = swept.ratios.tolist(), []
    if loses_from == 1:
        marks = [Mark(1, saving(first_delta)[0], "FCFS loses from the start")]
    elif loses_from is not None:
        marks = [Mark(loses_from, 0, f"FCFS loses from about {rounded(loses_from, 2)}")]
    return Lines(
        caption,
        "Ratio of backorder costs, b1/b2",
        "Saving from pooling (%)",
        (
            Series(f"Pooled, rationed (Δ{first_delta + 1})", saving(first_delta + 1), "ml", x=ratios),
            Series(f"Pooled, FCFS (Δ{first_delta})", saving(first_delta), "fcfs", x=ratios),
        ),
        marks,
        ratios=True,
    )
