"""The daily orders that go with a new study."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from planner.fitting import messages as say
from planner.fitting.tables import Draft
from planner_io.faults import refusal
from planner_io.reading.limits import MOST_ORDER_ROWS
from planner_io.reading.orders.rows import OrderFile, Totals
from planner_models.study.orders import FittedDemand, Orders, spread, study_rows


def daily_orders(read: OrderFile, rows: Collection[FittedDemand]) -> Orders:
    """The orders of the study's `rows`, with any totals spread over their days."""
    wanted = {(row.product, row.location or "", row.customer or "") for row in rows}
    names, row_of_line = study_rows(read.orders)
    kept = np.array([name in wanted for name in names])[row_of_line]
    orders = read.orders.taken(kept)
    if read.totals is None:
        return orders
    if (count := int(read.totals.days[kept].sum())) > MOST_ORDER_ROWS:
        raise refusal(
            "--history",
            f"spread over their days, these totals make {count:,} rows, and a history takes {MOST_ORDER_ROWS:,}. "
            "Pick a shorter window with --from and --to, or export fewer products.",
        )
    return spread(orders, read.totals.days[kept])


def without_customers(read: OrderFile) -> OrderFile:
    orders = replace(read.orders, customer=np.zeros_like(read.orders.customer), customer_names=[""])
    return replace(read, orders=orders)


def spreading_warnings(totals: Totals, draft: Draft) -> Sequence[str]:
    """Totals hide how demand varies within their period, which is what matters for a shorter lead time."""
    period_days = int(totals.days.min())
    lead_times = [(str(row["product"]), row.get("lead_time_days")) for row in draft.products]
    shorter = {product: 0 for product, days in lead_times if days is not None and float(days) < period_days}
    if shorter:
        return [say.lead_time_is_shorter(totals.period, list(shorter))]
    if any(days is None for _, days in lead_times):
        return [say.lead_time_may_be_shorter(totals.period)]
    return []
