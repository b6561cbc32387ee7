"""A study's own daily orders, row by row."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import column, ratio
from planner_models.study.tables import StudyData
from planner_models.units import Flags, Floats

FEWEST_ORDER_DAYS = 5
FEWEST_CYCLES = 4  # of a lead time and a review, in a history


@dataclass(frozen=True)
class History:
    """`daily` has a row for each row of products, and a column for each day from the ordinal `first_day`.

    `lot` is the size of each row's orders, Σq²/Σq, as a multiple of its mean daily demand. It is 0 with no orders.
    A row `is_thin` if its history says too little about how its demand varies.
    """

    daily: csr_array
    first_day: int
    lot: Floats
    is_thin: Flags

    @property
    def days(self) -> int:
        return int(self.daily.shape[1])

    @property
    def mean(self) -> Floats:
        return np.asarray(self.daily.sum(axis=1) / self.days)

    def take(self, rows: list[int]) -> "History":
        return History(self.daily[rows], self.first_day, self.lot[rows], self.is_thin[rows])

    def window(self, start: int, stop: int) -> "History":
        """Some of the days. A row with no orders in them becomes thin."""
        daily = self.daily[:, start:stop]
        is_thin = self.is_thin | (np.diff(daily.indptr) == 0)
        return replace(self, daily=daily, first_day=self.first_day + start, is_thin=is_thin)


def history_of(study: StudyData, daily: csr_array, first_day: int) -> History:
    days = daily.shape[1]
    total = np.asarray(daily.sum(axis=1))
    lot = ratio(days * daily.power(2).sum(axis=1), total**2)
    line_of = {line.line: line for line in study.lines}
    lines = [line_of[row.line] for row in study.products]
    own_lead_time = column(study.products, "lead_time_days")
    lead_time = np.where(np.isnan(own_lead_time), np.nan_to_num(column(lines, "lead_time_days")), own_lead_time)
    is_short = days < FEWEST_CYCLES * (lead_time + column(lines, "review_days"))
    return History(daily, first_day, lot, (np.diff(daily.indptr) < FEWEST_ORDER_DAYS) | is_short)
