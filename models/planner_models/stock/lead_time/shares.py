"""How the classes of a stock share its shortages. Arrays have a row per class, most urgent first.

A share is cumulative: that of the k most urgent classes together. Each formula joins two limits that can be derived,
very small lumps and very large ones. How it passes from one to the other was fitted to simulation, and
`benchmarks/lead_time_error.py` measures the result.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner_models.arrays import ratio
from planner_models.stock.lead_time.shortfall import Supply
from planner_models.units import Floats


@dataclass(frozen=True)
class Shares:
    """`depth` is e, how deep each stock's shortages run."""

    supply: Supply
    demand: Floats
    covariance: Floats
    depth: Floats

    @cached_property
    def of_demand(self) -> Floats:
        """q."""
        cumulative = np.cumsum(self.demand, axis=0)
        return np.asarray(cumulative / cumulative[-1])

    @cached_property
    def of_variance(self) -> Floats:
        """r."""
        cumulative = np.cumsum(self.covariance, axis=0)
        share = np.maximum.accumulate(np.clip(ratio(cumulative, cumulative[-1]), 0, 1), axis=0)
        return np.where(cumulative[-1] > 0, share, self.of_demand)

    @cached_property
    def of_shortage_fcfs(self) -> Floats:
        """w under FCFS, where a waiting order also sits out about half a lead time."""
        return self._of_shortage(self.supply.since_delivery + self.supply.mean * self.supply.lead_time / 2)

    @cached_property
    def of_backorders(self) -> Floats:
        """φ: their share of the backorders when deliveries go to them first.

        A shortage of exponential depth e began before the last delivery with chance exp(−a/e), where a is the demand
        since. That delivery cleared their orders, unless it was small beside a lump of them: the fitted second factor.
        """
        began_earlier = np.exp(-self.supply.since_delivery / self.depth)
        delivery_suffices = ratio(1 - self.of_demand, 1 - self.of_demand + self._lumpiness)
        return _ending_at_one(self._of_shortage(self.supply.since_delivery) * (1 - began_earlier * delivery_suffices))

    @cached_property
    def of_reserve(self) -> Floats:
        """ψ: the reserve held for them, for each unit that S_k lies above S_k+1.

        Their shortfall reaches half of one of their own lumps further than its mean suggests. Such a lump is r/q of
        the stock's, which gives lumpiness / 2 × r/q. The cap at a lumpiness of 2 is fitted.
        """
        by_own_lumps = np.maximum(self.of_variance / self.of_demand - self.of_backorders, 0)
        reserve = self.of_backorders + np.minimum(1, self._lumpiness / 2) * by_own_lumps
        return _ending_at_one(np.maximum.accumulate(np.minimum(reserve, 1), axis=0))

    @property
    def _lumpiness(self) -> Floats:
        """u: a lump of demand, against the depth of a shortage."""
        return self.supply.lump / self.depth

    def _of_shortage(self, demand_meanwhile: Floats) -> Floats:
        """w. Lumps cause shortages in proportion to variance, but everyone who orders during one is caught in it."""
        by_lumps = self.of_demand + np.minimum(1, self._lumpiness) * (self.of_variance - self.of_demand)
        by_bystanders = self.of_demand * demand_meanwhile / (demand_meanwhile + self.depth)
        return _ending_at_one(np.maximum(by_lumps, by_bystanders))


def steps(cumulative: Floats) -> Floats:
    """Each class's own share."""
    return np.maximum(np.diff(cumulative, axis=0, prepend=0), 0)


def _ending_at_one(cumulative: Floats) -> Floats:
    return np.vstack([cumulative[:-1], np.ones_like(cumulative[-1:])])
