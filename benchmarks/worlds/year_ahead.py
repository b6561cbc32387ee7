"""The planner is run again every quarter, and a warehouse follows its monthly levels through a year."""

from datetime import timedelta

import numpy as np
import pandas as pd

import planner
from worlds.laws import World
from worlds.trial import FIRST_DAY, Trial, Truth, solved, truth

QUARTERS = (0, 90, 181, 273)  # their first days, in a year that starts in January
YEAR = 365


def year_ahead(world: World, objective: str, history_days: int, forecast: str, random: np.random.Generator) -> Trial:
    """The history must end on a 31 December. The promise is that of the first run."""
    orders = world.draw(history_days + YEAR, random)
    starts = [history_days + day for day in QUARTERS]
    separate, pooled = zip(*(solved(world, objective, orders[:start], forecast) for start in starts), strict=True)
    truths = (_followed(world, runs, starts, orders) for runs in (separate, pooled))
    return Trial(pooled[0].summary["annual_saving"], *truths)


def _followed(world: World, runs: tuple, starts: list[int], orders: np.ndarray) -> Truth:
    """The first run's levels also serve for the year before, which warms the warehouse up. Its reserves stay."""
    month_of_day = np.array([(FIRST_DAY + timedelta(day)).month for day in range(len(orders))])
    usual = runs[0].stock_levels.set_index("stock")["refill_level"]
    raised_by = np.zeros((len(orders), len(usual)))
    for run, start in zip(runs, [0, *starts[1:]], strict=True):
        by_month = _levels_by_month(run).reindex(usual.index).sub(usual, axis=0).fillna(0)
        raised_by[start:] = by_month[month_of_day[start:]].to_numpy().T
    first = starts[0] - YEAR
    return truth(world, runs[0], orders[first:], raised_by[first:], warm_up=YEAR)


def _levels_by_month(run: planner.Results) -> pd.DataFrame:
    """By stock and month of the year."""
    stocks, monthly = run.stock_levels.set_index("stock"), run.monthly_levels
    if monthly.empty:
        return pd.DataFrame(dict.fromkeys(range(1, 13), stocks["refill_level"]))
    months = [int(month[5:]) for month in monthly["month"][:12]]
    return pd.DataFrame(monthly["refill_level"].to_numpy().reshape(-1, 12), stocks.index, months)
