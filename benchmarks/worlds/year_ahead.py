"""The planner is run again every quarter, and a warehouse follows its monthly levels through a year."""

from datetime import timedelta

import numpy as np

from worlds.laws import World
from worlds.trial import FIRST_DAY, Trial, Truth, solved, truth

QUARTERS = (0, 90, 181, 273)  # their first days, in a year that starts in January
YEAR = 365


def year_ahead(world: World, objective: str, history_days: int, forecast: str, random: np.random.Generator) -> Trial:
    """The history must end on a 31 December. The promise is that of the first run."""
    orders = world.draw(history_days + YEAR, random)
    starts = [history_days + day for day in QUARTERS]
    separate, pooled = (
        [solved(world, objective, orders[:start], rule, forecast) for start in starts] for rule in ("never", "must")
    )
    truths = (_followed(world, runs, starts, orders) for runs in (separate, pooled))
    return Trial(pooled[0].summary["annual_saving"], *truths)


def _followed(world: World, runs: list, starts: list[int], orders: np.ndarray) -> Truth:
    """The first run's levels also serve for the year before, which warms the warehouse up. Its reserves stay."""
    month_of_day = np.array([(FIRST_DAY + timedelta(day)).month for day in range(len(orders))])
    levels = np.empty((len(orders), len(runs[0].stock_levels)))
    for run, start in zip(runs, [0, *starts[1:]], strict=True):
        monthly = run.monthly_levels
        if monthly.empty:
            levels[start:] = run.stock_levels["refill_level"].to_numpy()
        else:
            by_month = monthly["refill_level"].to_numpy().reshape(-1, 12).T
            levels[start:] = by_month[(month_of_day[start:] - int(monthly["month"][0][5:])) % 12]
    raised_by = levels - runs[0].stock_levels["refill_level"].to_numpy()
    first = starts[0] - YEAR
    return truth(world, runs[0], orders[first:], raised_by[first:], warm_up=YEAR)
