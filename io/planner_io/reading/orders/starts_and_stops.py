"""Names the products and sites that started late in a history, or stopped early."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import date

import numpy as np

from planner_io.wording import listed
from planner_models.study.history import TWO_YEARS, History
from planner_models.study.tables import place_name
from planner_models.units import Ints

MOST_NAMED = 8
MAY_BE_A_SEASON = " If the silence is only an off season, this is wrong: export two years of orders."


def starts_and_stops(history: History, stocks: Sequence[tuple[str, str]], if_stopped: str) -> Iterator[str]:
    """`stocks` has each row's product and location. `if_stopped` says what becomes of those that stopped."""
    doubt, (started, stopped) = MAY_BE_A_SEASON * (history.days < TWO_YEARS), dates_of_change(history, stocks).values()
    if started:
        yield (
            f"Started late, and so measured from the first order ({len(started):,}): {_listed(started, 'from')}.{doubt}"
        )
    if stopped:
        yield f"Stopped early ({len(stopped):,}): {_listed(stopped, 'to')}. {if_stopped}{doubt}"


def dates_of_change(history: History, stocks: Sequence[tuple[str, str]]) -> dict[str, dict[str, date]]:
    """Those that started, and then those that stopped."""
    spans = history.spans
    return {
        "started": _named(history, stocks, np.where(spans.start > 0, spans.start, -1), min),
        "stopped": _named(history, stocks, np.where(spans.stop < history.days, spans.stop - 1, -1), max),
    }


def _named(
    history: History, stocks: Sequence[tuple[str, str]], day: Ints, outermost: Callable[[list[int]], int]
) -> dict[str, date]:
    """A whole site or a whole product goes by its own name. A row whose `day` is −1 did not start or stop."""
    days = {stock: own for stock, own, mean in zip(stocks, day.tolist(), history.mean, strict=True) if mean}
    unaffected = Counter(name for stock, own in days.items() if own < 0 for name in enumerate(stock))
    found: dict[str, list[int]] = {}
    for (product, site), own in days.items():
        if own >= 0:
            whole = site if site and not unaffected[1, site] else product if not unaffected[0, product] else None
            found.setdefault(whole or place_name(product, site), []).append(own)
    return {name: date.fromordinal(history.first_day + outermost(own)) for name, own in found.items()}


def _listed(dates: dict[str, date], word: str) -> str:
    return listed([f"{name} {word} {day}" for name, day in dates.items()], MOST_NAMED, quote=False)
