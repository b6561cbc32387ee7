"""The service that each customer gets, over all of its products, before and after the plan."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from planner_models.appraisal.policy import PolicyRow
from planner_models.pools.network import Network
from planner_models.rows import Rows
from planner_models.units import Floats, Quantity, Share, Texts


@dataclass(frozen=True)
class ServiceRow:
    """Units are per year, and one is late if it is not met at once from stock. Those lost are among them.

    Before is at today's levels, or at the best separate ones where none is given. Reset is with separate
    stocks at their best levels, and after is with the plan as well. A target is the mean of its products', by demand.
    """

    customer: str | None
    demand: Quantity
    fill_rate_before: Share
    fill_rate_reset: Share
    fill_rate_after: Share
    units_late_before: Quantity
    units_late_after: Quantity
    units_lost_before: Quantity
    units_lost_after: Quantity
    fill_rate_target: Share | None = None

    @property
    def change(self) -> float:
        return self.fill_rate_after - self.fill_rate_before


def service(policy: Rows[PolicyRow], network: Network) -> tuple[ServiceRow, ...]:
    """The customer whose fill rate falls most comes first."""
    periods, planned, stocking = network.study.settings.periods_a_year, policy.columns, network.stocking
    demand = periods * planned["demand"]
    total = _by_customer(planned["customer"], demand)
    late_before = _by_customer(planned["customer"], demand * (1 - planned["fill_rate_today"]))
    not_met = np.maximum(demand * (1 - planned["fill_rate"]), periods * planned["units_lost"])  # as through a delay
    late_after = _by_customer(planned["customer"], not_met)

    lost_before = _by_customer(planned["customer"], demand * (1 - planned["fill_rate_today"]) * planned["lost_share"])
    lost_after = _by_customer(planned["customer"], periods * planned["units_lost"])

    aimed_at = _by_customer(planned["customer"], demand * planned["fill_rate_target"])
    row, is_todays = stocking.stocks.row, network.sku.upgrade[stocking.stocks.stock] < 0
    met = periods * network.row.demand[row] * stocking.dedicated.fill_rate * is_todays
    met_after_reset = _by_customer(network.row.customer[row], met)
    rows = [
        ServiceRow(
            customer=customer,
            demand=total[customer],
            fill_rate_before=1 - late_before[customer] / total[customer],
            fill_rate_reset=met_after_reset[customer] / total[customer],
            fill_rate_after=1 - late_after[customer] / total[customer],
            units_late_before=late_before[customer],
            units_late_after=late_after[customer],
            units_lost_before=lost_before[customer],
            units_lost_after=lost_after[customer],
            fill_rate_target=None if network.study.settings.prices_waiting else aimed_at[customer] / total[customer],
        )
        for customer in dict.fromkeys(planned["customer"][demand > 0].tolist())
    ]
    return tuple(sorted(rows, key=lambda row: row.change))


def _by_customer(customers: Texts, units: Floats) -> dict[str | None, float]:
    totals: dict[str | None, float] = defaultdict(float)
    for customer, own in zip(customers.tolist(), units.tolist(), strict=True):
        totals[customer] += own
    return totals
