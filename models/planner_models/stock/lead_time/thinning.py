"""How much less is unmet when customers leave. A share θ of what cannot be served at once is lost, and never reordered.

Each sale that is lost shortens the shortage that it was part of. So the figures for customers who all wait are
*thinned* by a factor k = 1/(1 − θ + θF/F₁), where F₁ is the share that would be lost if all left. With θ = 0 nothing
changes. The constants were fitted to simulation, and `benchmarks/hub_and_loss_error.py` measures the result.
"""

from dataclasses import dataclass

import numpy as np

from planner_models.arrays import ratio
from planner_models.stock.lead_time.shortfall import LEAST_SD, Curve, Measure, Supply
from planner_models.stock.lead_time.site_supply import SiteSupply
from planner_models.units import Floats, Ints


@dataclass(frozen=True)
class Shortage:
    """F, ℓ and F₁ at some levels."""

    unmet: Floats
    last_loss: Floats
    if_all_leave: Floats

    def factor(self, lost_share: Floats) -> Floats:
        """Where nearly all would be unmet, those who wait ease nothing: F₁ must still be lost, so F₁/θ is unmet."""
        waiting = (1 - lost_share) * (1 - self.unmet**3)
        factor = ratio(self.if_all_leave, waiting * self.if_all_leave + lost_share * self.unmet)
        return np.where(self.unmet > 1e-14, np.minimum(factor, 1), 1)


class Thinning:
    """For stocks that order from a supplier.

    With P and ℓ the chance and the mean of a shortage just before a delivery, and M the demand of L + R days:

        F₁ = (ℓ + (S − M) A) / (M (1 − A))

    A is the chance of a shortage that outlasts a delivery. With no lead time it is 0, which is exact. With a long one
    and small orders it is P, which gives Erlang's loss formula.
    """

    def __init__(self, supply: Supply) -> None:
        self.supply = supply
        self.unmet_share, self.last_loss = Curve(supply, Measure.UNMET_SHARE), Curve(supply, Measure.LAST_LOSS)
        self.last_chance = Curve(supply, Measure.LAST_CHANCE)
        self.on_order = supply.mean * (supply.lead_time + supply.review)
        self.delay_share = ratio(supply.further_variance, supply.sd**2).clip(0, 1)

    def at(self, level: Floats, stocks: Ints) -> Shortage:
        unmet = self.unmet_share.value_and_fall(level, stocks)[0].clip(0, 1)
        loss = self.last_loss.value_and_fall(level, stocks)[0].clip(0)
        return Shortage(unmet, loss, self._if_all_leave(level, stocks, unmet, loss))

    def _if_all_leave(self, level: Floats, stocks: Ints, unmet: Floats, loss: Floats) -> Floats:
        supply, on_order, delay_share = self.supply, self.on_order[stocks], self.delay_share[stocks]
        lot = (supply.lot * supply.counted)[stocks]
        chance = self.last_chance.value_and_fall(level + lot / 2, stocks)[0].clip(0, 1)
        depth = np.maximum(ratio(loss, chance), LEAST_SD * on_order)

        overlap = (supply.lead_time / (supply.lead_time + supply.review))[stocks]
        lumpiness = np.maximum(supply.lump[stocks] - lot, 0) / depth
        lasting = chance * overlap**1.8 * np.exp(-0.85 * lumpiness) * np.sqrt(1 - delay_share)
        margin = level - on_order - supply.mean_leftover[stocks]
        with_delays = on_order + 1.7 * delay_share * np.maximum(level + depth - on_order, 0)
        share = ratio(loss + margin * lasting, with_delays * (1 - lasting))
        least = np.minimum(ratio(loss, loss + level.clip(0)), unmet)
        share = np.clip(share, least, unmet)

        # A large delivery ends any shortage, though each sale lost makes its cycle longer.
        quantity = supply.quantity[stocks]
        is_the_only_order = ratio(quantity, np.maximum(level - quantity, quantity)) ** 2
        ends_shortages = np.maximum(-np.expm1(-0.05 * quantity / depth), is_the_only_order)
        a_cycle, own = unmet.copy(), np.flatnonzero(quantity)  # what is lost in one, in order quantities
        a_cycle[own] += self.unmet_share.value_and_fall((level + quantity)[own], stocks[own])[0] if len(own) else 0
        return np.asarray(np.clip(share + (a_cycle / (1 + a_cycle) - share) * ends_shortages, least, unmet))


class SiteThinning(Thinning):
    """For sites, whose shortages are mostly their hub's. A sale that is lost eases the hub for W = L + l + 1 days.

    A site loses what it would with no hub to wait for, and a share 1/(1 + x) of what else is unmet. With n the lumps of
    the hub's demand in that time, C its days between deliveries, p its chance of being short and q the site's share:

        x = 0.48 n^0.37 (W/C)^0.25 (qF)^0.24 p^0.22 / (1 + Q/λW)^1.8
    """

    def __init__(self, supply: SiteSupply) -> None:
        super().__init__(supply)
        window = supply.hub_lead_time + supply.lead_time + 1
        lumps = window / np.maximum(supply.hub_cv, LEAST_SD) ** 2
        deliveries = window / (supply.hub_review + supply.hub_quantity_days)
        self.odds = 0.48 * lumps**0.37 * deliveries**0.25 * supply.share**0.24 * supply.chance_owed**0.22
        self.odds /= (1 + supply.hub_quantity_days / window) ** 1.8
        self.alone = Thinning(supply.if_never_owed)
        self.held_for_it = supply.chance_owed * supply.share * supply.hub_level

    def _if_all_leave(self, level: Floats, stocks: Ints, unmet: Floats, loss: Floats) -> Floats:
        """Any unit short is lost at least once as the stock turns over."""
        alone = self.alone.at(level, stocks)
        share = alone.if_all_leave + np.maximum(unmet - alone.unmet, 0) / (1 + self.odds[stocks] * unmet**0.24)
        least = ratio(loss, loss + level.clip(0) + self.held_for_it[stocks])
        return np.asarray(np.clip(share, np.minimum(least, unmet), unmet))


class Thinned(Curve):
    """A curve times k. It may have several entries for each stock, one lot of stocks after another."""

    def __init__(self, plain: Curve, thinning: Thinning, lost_share: Floats) -> None:
        self.supply, self.order = plain.supply, plain.order
        self.plain, self.thinning, self.lost_share = plain, thinning, lost_share

    def at(self, level: Floats) -> Floats:
        return self.plain.at(level) * self._factor(level, np.arange(len(level)))

    def value_and_fall(self, level: Floats, stocks: Ints) -> tuple[Floats, Floats]:
        value, fall = self.plain.value_and_fall(level, stocks)
        step = 1e-4 * (self.supply.sd + self.supply.mean)[stocks]
        factor, further = self._factor(level, stocks), self._factor(level + step, stocks)
        return value * factor, fall * factor - value * (further - factor) / step

    def _factor(self, level: Floats, entries: Ints) -> Floats:
        return self.thinning.at(level, entries % len(self.thinning.on_order)).factor(self.lost_share[entries])
