"""Puts together the figures of stocks that were costed apart."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np

from planner_models.arrays import runs
from planner_models.stock.interface import PER_STOCK, Costed, Operation, Profile, Stocks, Way
from planner_models.units import Ints

Figures = TypeVar("Figures", Operation, Profile)


@dataclass(frozen=True)
class Part:
    """Of some costed stocks, those `found` stand for those `wanted`."""

    stocks: Stocks
    costed: Costed
    found: Ints
    wanted: Ints


def assembled(stocks: Stocks, sources: Sequence[Part], ways: Sequence[Way]) -> Costed:
    """The sources' figures, laid end to end and then put in the order of the stocks."""
    entries = [source.stocks.entries_of(source.found) for source in sources]
    wanted = np.concatenate([source.wanted for source in sources])
    stock_order, entry_order = np.argsort(wanted), np.argsort(runs(stocks.first_entry[wanted], stocks.sizes[wanted]))

    def joined(parts: Sequence[Figures]) -> Figures:
        figures: dict[str, Any] = {}
        for field in fields(parts[0]):
            is_per_stock = isinstance(parts[0], Profile) or field.name in PER_STOCK
            places = [source.found for source in sources] if is_per_stock else entries
            end_to_end = np.concatenate(
                [getattr(part, field.name)[own] for part, own in zip(parts, places, strict=True)]
            )
            figures[field.name] = end_to_end[stock_order if is_per_stock else entry_order]
        return type(parts[0])(**figures)

    costed = [source.costed for source in sources]
    operations = {way: joined([each.operations[way] for each in costed]) for way in ways}
    return Costed(joined([each.profile for each in costed]), operations)
