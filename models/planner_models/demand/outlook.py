"""What the rolling forecast says, on any morning, of the demand to come."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import before_each_day, positions_by_label
from planner_models.demand.forecast import WARM_UP, Forecaster
from planner_models.demand.spans import Spans
from planner_models.units import Floats, Ints


@dataclass(frozen=True)
class Outlook:
    """An entry for each row of demand. A row with no orders, or too few days of them, is forecast at its `mean`."""

    forecaster: Forecaster
    orders: csr_array
    mean: Floats
    kind: Ints
    spans: Spans

    def ahead(self, rows: Ints, cover_days: Floats, mornings: int) -> Floats:
        """By row and morning, the forecast for the days of its cover. Once the orders end, the level stays."""
        season, known = self.forecaster.season, self.orders.shape[1]
        kinds, kind = np.unique(self.kind[rows], return_inverse=True)
        index = season.index(kinds, max(mornings + int(cover_days.max()) + 2, known))
        index_so_far, in_cover = before_each_day(index), np.empty((len(rows), mornings))
        for whole, alike in positions_by_label(cover_days.astype(np.int64)).items():
            whole_days = index_so_far[:, whole : whole + mornings] - index_so_far[:, :mornings]
            last_day = index[:, whole : whole + mornings][kind[alike]] * (cover_days[alike] - whole)[:, None]
            in_cover[alike] = whole_days[kind[alike]] + last_day

        spans, morning = self.spans.take(rows), np.arange(mornings)
        levels = self.forecaster.levels(
            self.orders[rows].toarray(), index[kind, :known] * spans.holds(known), self.mean[rows]
        )
        levels = levels[:, np.minimum(morning, known)]
        has_orders = np.diff(self.orders.indptr)[rows] > 0
        is_trusted = has_orders[:, None] & (morning >= np.minimum(spans.start + WARM_UP, spans.stop)[:, None])
        return np.where(is_trusted, levels * in_cover, (self.mean[rows] * cover_days)[:, None])

    def above_usual(self, rows: Ints, cover_days: Floats, mornings: int) -> Floats:
        """By how much a refill level then stands above the one for mean demand."""
        return self.ahead(rows, cover_days, mornings) - (self.mean[rows] * cover_days)[:, None]
