"""The service that each customer gets, over all of its products, before and after the plan."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from planner_models.appraisal.policy import PolicyRow
from planner_models.pools.network import Network
from planner_models.units import Quantity, Share


@dataclass(frozen=True)
class ServiceRow:
    """Units are per year, and one is late if it is not met at once from stock.

    Before is at today's levels, or at the best separate ones where none is given. Reset is with separate
    stocks at their best levels, and after is with the plan as well.
    """

    customer: str | None
    demand: Quantity
    fill_rate_before: Share
    fill_rate_reset: Share
    fill_rate_after: Share
    units_late_before: Quantity
    units_late_after: Quantity

    @property
    def change(self) -> float:
        return self.fill_rate_after - self.fill_rate_before


def service(policy: Sequence[PolicyRow], network: Network) -> tuple[ServiceRow, ...]:
    """The customer whose fill rate falls most comes first."""
    periods_a_year, met_after_reset = network.study.settings.periods_a_year, _met_after_reset(network)
    rows_of: dict[str | None, list[PolicyRow]] = defaultdict(list)
    for row in policy:
        if row.demand > 0:
            rows_of[row.customer].append(row)

    def in_total(customer: str | None, rows: list[PolicyRow]) -> ServiceRow:
        demand = periods_a_year * math.fsum(row.demand for row in rows)
        late_before = periods_a_year * math.fsum(row.demand * (1 - row.fill_rate_today) for row in rows)
        late_after = periods_a_year * math.fsum(row.demand * (1 - row.fill_rate) for row in rows)
        return ServiceRow(
            customer=customer,
            demand=demand,
            fill_rate_before=1 - late_before / demand,
            fill_rate_reset=periods_a_year * met_after_reset[customer] / demand,
            fill_rate_after=1 - late_after / demand,
            units_late_before=late_before,
            units_late_after=late_after,
        )

    return tuple(sorted((in_total(*each) for each in rows_of.items()), key=lambda row: row.change))


def _met_after_reset(network: Network) -> dict[str | None, float]:
    """Each customer's units a period that separate stocks meet at once, at their best levels on today's lines."""
    stocks, met = network.dedicated_stocks, defaultdict[str | None, float](float)
    is_todays = network.sku_upgrade[stocks.stock] < 0
    for number, fill_rate in zip(
        stocks.row[is_todays].tolist(), network.dedicated.fill_rate[is_todays].tolist(), strict=True
    ):
        row = network.rows[number]
        met[row.customer or None] += row.demand * fill_rate
    return met
