"""Hubs that refill their sites. Each site keeps its own levels and reserves, and the hub has a base stock S₀.

The hub reorders what the sites have sold, and ships what it can each evening, oldest orders first. So it owes them the
excess of its own shortfall over S₀. With p the chance of an excess, and e and e₂ its first two moments when there is
one, site i's part has

    wᵢ = qᵢ + min(1, s/e)(cᵢ/v − qᵢ)                        mean       wᵢ e
    kᵢ = (vᵢ − 2qᵢcᵢ + qᵢ²v) / λ / (e₂/e + s)               variance   wᵢ²(e₂ − e²) + kᵢ e₂

where qᵢ is its share of demand, vᵢ its daily variance and cᵢ its covariance with the total. Each site is then a stock
like any other. The cost is flat in S₀, which is found on a grid with each site as one class, and then refined.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner_models.arrays import ratio
from planner_models.stock.interface import Costed, Operation, Profile, Sites, Stocks, Way
from planner_models.stock.lead_time.costing import Costing
from planner_models.stock.lead_time.hub_cycle import HubCycle
from planner_models.stock.lead_time.inputs import DailyInputs, Described
from planner_models.stock.lead_time.lost_sales import lowest_level
from planner_models.stock.lead_time.shortfall import Supply
from planner_models.stock.lead_time.site_supply import SiteSupply
from planner_models.units import Floats

GRID = np.array([-2, -1, -0.5, 0, 0.4, 0.8, 1.2, 1.6, 2.2])  # standard deviations of the hub's shortfall from its mean
LOWEST_WITH_LOSSES, MANY_LEAVE = 0.5, 0.3  # standard deviations below the mean, from this share of leavers up
FEW_ROWS = 4000
LAST_STEP = 0.25  # of a standard deviation, to either side


@dataclass(frozen=True)
class Hubs:
    """Every one of the stocks is a hub.

    `follows` is, by site, the rise in its demand while it awaits a shipment, for each unit more in the hub's shortfall.
    """

    daily: DailyInputs
    stocks: Stocks
    described: Described
    at_sites: Described
    follows: Floats

    @staticmethod
    def of(daily: DailyInputs, stocks: Stocks) -> "Hubs":
        described, at_sites = daily.describe(stocks), daily.describe(stocks.sites.stocks)
        return Hubs(daily, stocks, described, at_sites, _follows(daily, stocks, described, at_sites.supply))

    @property
    def supply(self) -> Supply:
        return self.described.supply

    @property
    def sites(self) -> Sites:
        return self.stocks.sites

    @cached_property
    def cycle(self) -> HubCycle:
        return HubCycle(self.supply, np.round(self.stocks.term("transfer_review_days")))

    def costed(self, ways: Sequence[Way]) -> Costed:
        roughly, step = self._roughly_best(), np.maximum(self._whole(LAST_STEP * self._sd), self.supply.unit)
        best, *others = self._at_each(np.array([roughly, roughly - step, roughly + step]), ways)
        for rivals in others:
            best = {way: rivals[way].where(rivals[way].cost < own.cost, own, self.stocks) for way, own in best.items()}
        return Costed(self._profile(), best)

    def _at_each(
        self, levels: Floats, ways: Sequence[Way], as_one_class: bool = False
    ) -> Iterator[dict[Way, Operation]]:
        """For each row of levels, the hubs at about those and their sites at their best.

        A few hubs are costed at all the levels at once, since each costing has a fixed overhead.
        """
        count, at_once = len(self.stocks), len(levels) if len(self.stocks.row) <= FEW_ROWS else 1
        copies = self._repeated(at_once) if at_once > 1 else self
        for some in np.maximum(levels, self._lowest_level).reshape(-1, at_once * count):
            level = copies._whole(some)
            costing = copies.sites_under(level, as_one_class)
            operations = {way: copies.with_sites(level, costing, costing.at_best(way)) for way in ways}
            for own in np.arange(at_once * count).reshape(at_once, count):
                yield {way: operation.take(own, copies.stocks) for way, operation in operations.items()}

    def _repeated(self, times: int) -> "Hubs":
        hubs, sites = (np.tile(np.arange(len(each)), times) for each in (self.stocks, self.sites.stocks))
        described = self.described.take(hubs, self.stocks), self.at_sites.take(sites, self.sites.stocks)
        return Hubs(self.daily, self.stocks.take(hubs), *described, self.follows[sites])

    def sites_under(self, level: Floats, as_one_class: bool = False) -> Costing:
        supply, hub = self._site_supply(level, in_two_bands=not as_one_class), self.sites.hub
        days_upstream = np.maximum(self.cycle.mean_days[hub] - ratio(supply.mean_owed, supply.mean), 0)
        described = replace(
            self.at_sites, supply=supply, holding_upstream=self.stocks.holding_cost[hub] * days_upstream
        )
        return Costing(self.daily, self.sites.stocks, described, as_one_class)

    def with_sites(self, level: Floats, costing: Costing, at_sites: Operation) -> Operation:
        """A sale that is lost is never shipped, so the hub holds it instead."""
        sites, supply, in_order = self.sites, self.supply, np.argsort(self.sites.entries)
        assert isinstance(costing.supply, SiteSupply)
        lost = sites.stocks.total(self.leaving[sites.entries] * (1 - at_sites.fill_rate))
        at_hub = level - self._mean_shortfall + sites.total(costing.supply.mean_owed)
        at_hub += sites.total(lost * costing.described.holding_upstream) / self.stocks.holding_cost
        on_the_road = sites.total((costing.supply.mean - lost) * costing.supply.lead_time)
        upstream = np.maximum(at_hub, 0) * (supply.mean > 0) + on_the_road
        site_of_entry = sites.stocks.stock[in_order]
        return Operation(
            **{
                name: getattr(at_sites, name)[in_order]
                for name in ("row_class", "level", "fill_rate", "backorders", "wait")
            },
            site_base_stock=at_sites.base_stock[site_of_entry],
            site_on_hand=at_sites.on_hand[site_of_entry],
            base_stock=level,
            on_hand=upstream + sites.total(at_sites.on_hand),
            cost=self.stocks.holding_cost * upstream + sites.total(at_sites.cost),
            exact=np.zeros(len(level), bool),
        )

    @cached_property
    def leaving(self) -> Floats:
        """For each row served, the demand a day that would leave if it were not met."""
        return np.asarray((self.daily.rows.mean * self.daily.rows.lost_share)[self.stocks.row])

    def _roughly_best(self) -> Floats:
        """The lowest point of a parabola through the best of the grid and its neighbours."""
        mean = self._mean_shortfall
        levels = mean + GRID[:, None] * self._sd
        costs = np.array([each[Way.FCFS].cost for each in self._at_each(levels, [Way.FCFS], as_one_class=True)])
        best = costs.argmin(axis=0)
        around = np.clip(best, 1, len(GRID) - 2) + np.array([[-1], [0], [1]])
        x, y = GRID[around], np.take_along_axis(costs, around, axis=0)
        slopes = np.diff(y, axis=0) / np.diff(x, axis=0)
        bend = (slopes[1] - slopes[0]) / (x[2] - x[0])
        vertex = np.where(bend > 0, np.clip((x[0] + x[1] - ratio(slopes[0], bend)) / 2, x[0], x[2]), GRID[best])
        return self._whole(np.maximum(mean + vertex * self._sd, self._lowest_level))

    def _site_supply(self, level: Floats, in_two_bands: bool) -> SiteSupply:
        hub, site = self.supply.take(self.sites.hub), self.at_sites.supply
        chance, owed, squared = (each[self.sites.hub] for each in vars(self.cycle.states(level, in_two_bands)).values())
        covariance = self.sites.stocks.total(self.described.entry_covariance[self.sites.entries])
        share, lump = ratio(site.mean, hub.mean), _by_site(hub.lump)

        variance_share = ratio(covariance.clip(0), self.sites.total(covariance.clip(0))[self.sites.hub])
        excess = ratio((chance * owed).sum(axis=2), chance[..., 1:].sum(axis=2))[..., None]
        by_lumps = np.minimum(1, ratio(lump, excess)) * _by_site((variance_share - share) * (hub.variance > 0))
        part = _by_site(share) + by_lumps
        unevenness = ratio(np.maximum(site.variance - 2 * share * covariance + share**2 * hub.variance, 0), hub.mean)
        scatter = np.minimum(ratio(_by_site(unevenness), ratio(squared, owed) + lump), part * (1 - part))

        # Where busy days follow busy days, a site sells most just when the hub is short, and less otherwise.
        follows, spread = _by_site(self.follows), np.maximum(squared - owed**2, 0)
        to_level = (level[:, None] - self.cycle.mean_shortfall)[self.sites.hub, :, None]
        busier = follows * np.maximum(to_level + owed, 0)
        busier[..., 0] = -ratio((chance * busier)[..., 1:].sum(axis=2), chance[..., 0])
        explained = (chance * (busier**2 + follows**2 * spread)).sum(axis=2, keepdims=True)
        return SiteSupply(
            **{name: getattr(site, name) for name in site.__dataclass_fields__},
            chance=chance,
            added_mean=part * owed + busier,
            added_variance=(part + follows) ** 2 * spread
            + scatter * squared
            - np.minimum(explained, _by_site(site.sd**2)),
            added_lump=share * hub.lump,
            hub_lead_time=hub.lead_time,
            hub_review=hub.review,
            hub_quantity_days=ratio(hub.quantity, hub.mean),
            hub_cv=ratio(np.sqrt(hub.variance), hub.mean),
            hub_level=level[self.sites.hub],
            share=share,
        )

    @cached_property
    def _sd(self) -> Floats:
        supply = self.supply
        return np.sqrt(supply.sd**2 + (supply.mean**2 * (supply.review**2 - 1) + supply.quantity**2) / 12)

    @cached_property
    def _lowest_level(self) -> Floats:
        """With lost sales the formulas fail for a hub that is nearly always short, so none is offered."""
        site, supply = self.at_sites.supply, self.supply
        lost_share = ratio(self.stocks.total(self.leaving), supply.mean)
        to_reorder = lowest_level(supply.quantity, lost_share) - self.sites.total(
            site.mean * (site.lead_time + site.review)
        )
        below_mean = LOWEST_WITH_LOSSES * self._sd / np.clip(lost_share / MANY_LEAVE, 1e-9, 1)
        return np.asarray(np.maximum(to_reorder, self._mean_shortfall - below_mean).clip(0) * (lost_share > 0))

    @property
    def _mean_shortfall(self) -> Floats:
        return self.supply.mean * self.cycle.mean_days + self.supply.mean_leftover

    def _whole(self, level: Floats) -> Floats:
        unit = self.supply.unit
        return np.where(unit > 0, np.round(unit * np.round(ratio(level, unit)), 12), level) * (self.supply.mean > 0)

    def _profile(self) -> Profile:
        """Safety stock is that of the hub and its sites together."""
        own = Costing(self.daily, self.stocks, self.described).profile()
        at_sites = Costing(self.daily, self.sites.stocks, self.at_sites).profile()
        return replace(
            own,
            textbook_safety_stock=own.textbook_safety_stock + self.sites.total(at_sites.textbook_safety_stock),
            base_stock_with_no_safety=own.base_stock_with_no_safety
            + self.sites.total(at_sites.base_stock_with_no_safety),
        )


def _follows(daily: DailyInputs, hubs: Stocks, described: Described, site: Supply) -> Floats:
    """From the history's covariance between the days that a hub covers, and those that its sites cover next."""
    hub, supply = hubs.sites.hub, described.supply
    if daily.variability is None:
        return np.zeros(len(hub))
    cover, at_site = described.terms.cover_days, site.mean * (site.lead_time + site.review)
    later = np.round(ratio(hubs.sites.total(at_site), supply.mean))
    first, second, both = (
        daily.variability.with_no_lines().over(hubs, 0 * days, days).shortfall_variance
        for days in (cover, later, cover + later)
    )
    slope = ratio(np.clip((both - first - second) / 2, 0, np.sqrt(first * second)), supply.sd**2)
    own = slope[hub] * ratio(at_site, hubs.sites.total(at_site)[hub])
    return np.asarray(np.minimum(own, ratio(site.sd, supply.sd[hub])))


def _by_site(figures: Floats) -> Floats:
    """To go with figures by site, age and state."""
    return figures[:, None, None]
