"""The supply network before and after the plan: what is held at each place, and who supplies it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner_models.appraisal.stock_levels import StockLevel
from planner_models.arrays import one_hot
from planner_models.portfolio.recommendation import Recommendation
from planner_models.rows import Rows
from planner_models.units import Count, Floats, Money, Quantity, Texts, defined

BEFORE, AFTER = "before", "after"
SITE, HUB, CUSTOMERS = "site", "hub", "customers"


@dataclass(frozen=True)
class Flow:
    """The stocks at one place that have one source. Before is at today's levels, or at the best where none is given.

    A `hub` is any new place that holds pools, with what is on the road from it. One that serves the `customers` of a
    location itself has a row for them, with no stock.
    """

    when: str
    role: str
    location: str | None
    supplied_by: str
    from_a_hub: bool
    stocks: Count
    on_hand: Quantity
    stock_value: Money | None


def flows(recommendation: Recommendation, levels: Rows[StockLevel]) -> tuple[Flow, ...]:
    network, after = recommendation.costed.network, levels.columns
    sku, today = network.sku, np.flatnonzero(network.sku.upgrade < 0)
    lines, on_hand = (
        network.stocking.line_names(one_hot(today, len(network.skus))),
        network.stocking.today.on_hand[today],
    )
    no_hub = np.zeros(len(today), bool)
    before = _added_up(
        BEFORE, np.full(len(today), SITE), sku.location[today], lines, no_hub, on_hand, on_hand * sku.value[today]
    )

    places = {each.design: each.location or each.design for each in network.designs if not each.moves_nothing}
    place = np.array([places.get(design) for design in after["design"].tolist()], object)
    is_moved = np.array([design in places for design in after["design"].tolist()], bool)
    is_refilled = is_moved & (after["supplied_by"] == place) & (after["serves"] == "customers")
    role, held = np.where(is_moved & ~is_refilled, HUB, SITE), after["on_hand"] + after["on_the_road"]
    planned = _added_up(AFTER, role, after["location"], after["supplied_by"], is_refilled, held, after["stock_value"])
    return (*before, *planned, *_served_directly(recommendation, places))


def _added_up(
    when: str, role: Texts, location: Texts, source: Texts, from_a_hub: np.ndarray, on_hand: Floats, value: Floats
) -> Iterator[Flow]:
    rows = defaultdict(list)
    for number, key in enumerate(
        zip(role.tolist(), location.tolist(), source.tolist(), from_a_hub.tolist(), strict=True)
    ):
        rows[key].append(number)
    for key, own in rows.items():
        yield Flow(when, *key, len(own), float(on_hand[own].sum()), defined(value[own].sum()))


def _served_directly(recommendation: Recommendation, places: dict[str, str]) -> Iterator[Flow]:
    costed, network = recommendation.costed, recommendation.costed.network
    pools = [pool for pool in recommendation.chosen if not costed.pools.refills[pool]]
    pool, sku = costed.skus[pools].nonzero()
    pairs = dict.fromkeys(zip(costed.design[pools][pool].tolist(), network.sku.location[sku].tolist(), strict=True))
    for design, location in pairs:
        if location and (hub := places.get(network.designs[design].design)):
            yield Flow(AFTER, CUSTOMERS, location, hub, True, 0, 0.0, 0.0)
