"""A hub's shortfall over the evenings of one common cycle of its own reviews, R, and its sites', r.

On an evening when the sites' last order is a days old and the last delivery j, the shortfall is the demand of
L + 1 + j − a days. Where that is 0 or less, the hub has had a delivery for sales that the sites have yet to order.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner_models.arrays import numbered, ratio
from planner_models.stock.lead_time.shortfall import MOST_EVENINGS, Supply
from planner_models.stock.lead_time.site_supply import age_count
from planner_models.units import Floats


@dataclass(frozen=True)
class States:
    """By hub, age and state: its chance, and the mean and mean square of what the hub then owes."""

    chance: Floats
    owed: Floats
    squared: Floats


class HubCycle:
    """Figures are by hub and age, and are 0 beyond a hub's last age."""

    def __init__(self, supply: Supply, site_review: Floats) -> None:
        ages = age_count(site_review)
        self.lot = (supply.lot * (supply.counted > 0))[:, None]
        self.has_age = np.arange(ages.max()) < ages[:, None]
        self.mean_days = supply.lead_time + (supply.review + 1) / 2 - (site_review - 1) / 2

        # Reviews with a common divisor keep in step, and a fraction of a day then lies between two whole lead times.
        in_step = np.gcd(supply.review.astype(np.int64), site_review.astype(np.int64))
        evenings = np.minimum(supply.review // in_step, MOST_EVENINGS).astype(np.int64)
        lead_times = 1 + ((in_step > 1) & (supply.lead_time % 1 > 0))
        hub, position = numbered(ages * lead_times * evenings)
        rest, evening = np.divmod(position, evenings[hub])
        age_number, is_longer = np.divmod(rest, lead_times[hub])
        each, step = supply.take(hub), in_step[hub]
        fraction = each.lead_time % 1 * (step > 1)
        lead_time = each.lead_time - fraction + is_longer
        age = np.floor((age_number + 0.5) * (site_review / ages)[hub])
        first_evening = np.where(step > 1, (age - 1 - np.round(lead_time)) % step, 0)
        since_delivery = first_evening + (evening + 0.5) * each.review / evenings[hub] - step / 2
        days = lead_time + 1 + since_delivery - age

        self.hub, self.cell = hub, hub * ages.max() + age_number
        self.weight = np.where(is_longer, fraction, 1 - fraction) / evenings[hub]
        self.ahead = each.mean * np.maximum(-days, 0)
        self.is_idle = each.mean == 0
        busy = replace(each, mean=each.mean + self.is_idle)  # a law needs some demand, though none of this is counted
        self.shortfall = busy.shortfalls(busy.demand_over(days.clip(0)))
        self.mean_shortfall = self._by_age(each.mean * days + each.mean_leftover)

    def states(self, level: Floats, in_two_bands: bool) -> States:
        """Nothing owed, and then something: in one band, or in two that meet at its mean.

        Over a long cycle the excess is nearly even, which a single gamma at the sites would not follow.
        """
        chance, loss, squared = self._beyond(level, np.zeros(self.has_age.shape))
        bands: list[tuple[Floats, ...]] = [(chance, loss, squared)]
        if in_two_bands:
            cut = ratio(loss, chance)
            cut = np.where(self.lot > 0, self.lot * np.round(ratio(cut, self.lot)), cut)
            far, far_loss, far_squared = self._beyond(level, cut)
            upper = far, far_loss + cut * far, far_squared + 2 * cut * far_loss + cut**2 * far
            bands = [tuple(np.maximum(whole - part, 0) for whole, part in zip(bands[0], upper, strict=True)), upper]
        chances, losses, squares = np.moveaxis(np.array([(1 - chance, 0 * loss, 0 * loss), *bands]), 0, -1)
        chances *= self.has_age[..., None] * (chances > 1e-12)
        return States(chances, ratio(losses, chances), ratio(squares, chances))

    def _beyond(self, level: Floats, further: Floats) -> tuple[Floats, Floats, Floats]:
        """The chance of an excess, its mean and its mean square."""
        level, points = level[self.hub] + further.ravel()[self.cell] + self.ahead, np.arange(len(self.hub))
        loss, chance = (self._by_age(each) for each in self.shortfall.tail_and_slope(1, level, points))
        return np.minimum(chance, 1), loss, self._by_age(self.shortfall.squared_excess(level, points))

    def _by_age(self, figures: Floats) -> Floats:
        weighted = self.weight * figures * ~self.is_idle
        return np.bincount(self.cell, weighted, self.has_age.size).astype(float).reshape(self.has_age.shape)
