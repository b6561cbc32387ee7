"""Words for the ways in which an order history departs from the model."""

from collections.abc import Iterable

from planner_io.wording import counted, listed, rounded
from planner_models.study.orders import (
    FEW_ORDERS,
    Affected,
    Bursts,
    FewOrders,
    LongSilence,
    Misfit,
    Seasonality,
    ShortHistory,
    Trend,
    UnlikeLots,
)


def order_warnings(misfits: Iterable[Misfit], with_history: bool) -> list[str]:
    """A study with a history takes lumps and bursts from it, so only the queue model is troubled by them."""
    if not with_history:
        return list(map(order_warning, misfits))
    return [_with_history(misfit) for misfit in misfits if not isinstance(misfit, UnlikeLots | Bursts)]


def _with_history(misfit: Misfit) -> str:
    if isinstance(misfit, Seasonality | Trend):
        pattern = "seasonality" if isinstance(misfit, Seasonality) else "a trend"
        return (
            f"There is {pattern} in {_named(misfit.affected)}. Refill levels follow it if forecast is rolling in "
            "settings. Otherwise it counts as variability."
        )
    return order_warning(misfit)


def order_warning(misfit: Misfit) -> str:
    """What was found, and what to do about it."""
    match misfit:
        case FewOrders(products):
            return (
                f"Too few orders: under {FEW_ORDERS} for {listed(list(products))}. Demand from so few may be off by a "
                "third or more, so use a longer history or a forecast."
            )
        case UnlikeLots(smallest_product, smallest_lot, largest_product, largest_lot):
            return (
                f"Lot sizes differ widely, from {rounded(smallest_lot)} for {smallest_product} to "
                f"{rounded(largest_lot)} for {largest_product}. Costs scale with the line's one lot size, so the costs "
                "of such products will be off. Study unlike products apart."
            )
        case LongSilence(days):
            return (
                f"There is no order for {counted(days, 'day')} on end. If a stray date is the cause, demand is "
                "understated: mend it."
            )
        case ShortHistory(days):
            return (
                f"The history covers only {counted(days, 'day')}, too few to show a trend or seasons. Use a year or "
                "more."
            )
        case Trend(affected):
            return (
                f"There is a trend in {_named(affected)}. The mean of the history is then not today's demand, so enter "
                "a forecast."
            )
        case Seasonality(affected):
            return f"There is seasonality in {_named(affected)}. Test the plan in the peak season, with a scenario."
        case Bursts(affected, dispersion):
            return (
                f"Orders come in bursts for {_named(affected)}: weeks vary up to {rounded(dispersion, 2)} times as "
                "much as the model assumes. It will understate the stock needed, unless you raise the lot size by "
                "about that factor."
            )


def _named(affected: Affected) -> str:
    total = ["total demand"] if affected.total else []
    return listed([*total, *affected.products])
