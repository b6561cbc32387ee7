"""The shortfall of a site that a hub refills: its own demand since its last order, plus what the hub still owes it.

The hub owes nothing, a little or a lot, so on each evening the shortfall is a mixture. How often it is short depends
on the *age* of the site's last order, since a supplier's delivery may have come in between.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner_models.arrays import numbered, ratio
from planner_models.stock.lead_time.shortfall import MOMENTS, Measure, Points, Supply
from planner_models.units import Floats, Ints

MOST_AGES = 14  # a longer cycle is cut into this many runs of days


def age_count(review: Floats) -> Ints:
    return np.asarray(np.minimum(review, MOST_AGES).astype(np.int64))


@dataclass(frozen=True, kw_only=True)
class SiteSupply(Supply):
    """The lead time and review are those with the hub. The further arrays are by site, age and state of the hub.

    They give the chance of each state, and what it adds to the mean and the variance of the site's own demand.
    """

    chance: Floats
    added_mean: Floats
    added_variance: Floats
    # By site.
    added_lump: Floats  # the size of a lump of what the hub owes it
    hub_lead_time: Floats
    hub_review: Floats
    hub_quantity_days: Floats
    hub_cv: Floats  # of a day's demand
    hub_level: Floats
    share: Floats  # of the hub's demand

    @cached_property
    def chance_owed(self) -> Floats:
        return self._mean_of(np.sign(np.arange(float(self.chance.shape[2]))))

    @cached_property
    def mean_owed(self) -> Floats:
        return self._mean_of(self.added_mean)

    @cached_property
    def owed_variance(self) -> Floats:
        return np.maximum(self._mean_of(self.added_mean**2 + self.added_variance) - self.mean_owed**2, 0)

    def _mean_of(self, figures: Floats) -> Floats:
        by_age = (self.chance * figures).sum(axis=2)
        return np.asarray(np.cumsum(by_age, axis=1)[:, -1] / age_count(self.review))  # in order, whatever the padding

    @property
    def mean_on_order(self) -> Floats:
        return super().mean_on_order + self.mean_owed

    @property
    def sd(self) -> Floats:
        return np.sqrt(super().sd ** 2 + self.owed_variance)

    @property
    def since_delivery(self) -> Floats:
        """A hub that is short ships nothing until its own next delivery."""
        hub_days = np.maximum(self.hub_review + self.hub_quantity_days - self.review, 0)
        return super().since_delivery + ratio(self.owed_variance, self.sd**2) * self.mean * hub_days

    @property
    def mid_cycle_sd(self) -> Floats:
        return np.sqrt(super().mid_cycle_sd ** 2 + self.owed_variance)

    def points(self, measure: Measure, to_find_levels: bool) -> Points:
        is_last = measure in (Measure.LAST_CHANCE, Measure.LAST_LOSS)
        moments = 2 if measure in (Measure.UNMET_SHARE, Measure.TIME_SHORT) else 1  # of each run of days
        ages, states = age_count(self.review), self.chance.shape[2]
        count = states * moments * (np.ones_like(ages) if is_last else ages)
        site, position = numbered(count)
        age, moment, state = position // (states * moments), position // states % moments, position % states
        each, run = self.if_never_owed.take(site), (self.review / ages)[site]
        if measure is Measure.UNMET_SHARE:
            days, weight = (age + moment) * run, (2 * moment - 1) / (each.mean * each.review)
        elif measure is Measure.TIME_SHORT:
            days, weight = (age + (MOMENTS[moment] + 1) / 2) * run, 0.5 / ages[site]
        elif is_last:
            age, days, weight = ages[site] - 1, each.review, np.ones(len(site))
        else:
            days, weight = age * run + (run + 1) / 2, 1 / ages[site]

        at, days = (site, age, state), each.lead_time + days
        own_variance, added_variance = each.variance_over(days), self.added_variance[at]
        variance = np.maximum(own_variance + added_variance, 0)
        lump = each.lump + ratio(added_variance.clip(0), variance) * (self.added_lump[site] - each.lump)
        mean = np.maximum(each.mean * days + self.added_mean[at], 0)
        demand = each.law(mean, variance * (mean > 0), lump, self.counted[site])
        return Points(count, weight * self.chance[at], each.shortfalls(demand))

    @cached_property
    def if_never_owed(self) -> Supply:
        return Supply(**{name: getattr(self, name) for name in Supply.__dataclass_fields__})
