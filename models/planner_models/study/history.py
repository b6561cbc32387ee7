"""A study's own daily orders, row by row."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from planner_models.demand.forecast import Forecaster, fitted_forecaster
from planner_models.demand.spans import Spans, selling_spans
from planner_models.units import Flags, Floats, Ints

TWO_YEARS = 728  # days, less some holidays at the ends
YEAR = 365


@dataclass(frozen=True, eq=False)
class History:
    """`daily` has a row for each row of products, and a column for each day from the ordinal `first_day`.

    A row `has_fractions` if it is sold by weight or length, say, and not in whole units. `product` and `site` number
    each row's. Where rows are `copied` from another history, that one decides their spans and their forecast.
    A silence is no start or stop if a `longer` history shows it to be an off season, as its owner would have known.
    """

    daily: csr_array
    first_day: int
    has_fractions: Flags
    product: Ints
    site: Ints
    copied: tuple["History", list[int]] | None = field(default=None, repr=False)
    longer: "History | None" = field(default=None, repr=False)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, History) or (self.first_day, self.daily.shape) != (other.first_day, other.daily.shape):
            return False
        by_row = (np.array_equal(vars(self)[name], vars(other)[name]) for name in ("has_fractions", "product", "site"))
        return self is other or (all(by_row) and not (self.daily != other.daily).nnz)

    @property
    def days(self) -> int:
        return int(self.daily.shape[1])

    @cached_property
    def spans(self) -> Spans:
        if self.copied:
            return self.copied[0].spans.take(self.copied[1])
        spans = selling_spans(self.daily, self.product, self.site)
        if self.longer is None:
            return spans
        known = self.longer.spans
        return Spans(spans.start * (known.start > 0), np.where(known.stop < self.longer.days, spans.stop, self.days))

    @cached_property
    def mean(self) -> Floats:
        """A day, while each row was on sale."""
        return np.asarray(self.daily.sum(axis=1) / self.spans.days)

    @cached_property
    def forecaster(self) -> Forecaster:
        return self.copied[0].forecaster if self.copied else fitted_forecaster(self.daily, self.product, self.spans)

    @cached_property
    def earlier(self) -> "History":
        """Without the days that a back-test holds out: the last year of two or more, or else the last third."""
        if self.copied:
            return self.copied[0].earlier.take(self.copied[1])
        held_out = YEAR if self.days >= TWO_YEARS else self.days // 3
        daily = self.daily[:, : self.days - held_out]
        return replace(self, daily=daily, has_fractions=_has_fractions(daily), longer=self)

    def take(self, rows: list[int]) -> "History":
        return History(
            self.daily[rows],
            self.first_day,
            self.has_fractions[rows],
            self.product[rows],
            self.site[rows],
            (self, rows),
        )


def history_of(daily: csr_array, first_day: int, products: Iterable[str], sites: Iterable[str]) -> History:
    """`products` and `sites` name each row's."""
    product, site = (np.unique(list(names), return_inverse=True)[1] for names in (products, sites))
    return History(daily, first_day, _has_fractions(daily), product, site)


def _has_fractions(daily: csr_array) -> Flags:
    """A whole total that was spread over its days is no fraction, so each run of equal days is added up first."""
    row, day = daily.nonzero()
    units = daily.data[daily.data != 0]
    starts_a_run = np.ones(len(units), dtype=bool)
    starts_a_run[1:] = (np.diff(row) != 0) | (np.diff(day) != 1) | (np.diff(units) != 0)
    totals = np.bincount(np.cumsum(starts_a_run) - 1, units)
    is_fraction = np.abs(totals - np.round(totals)) > 1e-5 + 1e-10 * totals
    return np.bincount(row[starts_a_run], is_fraction, daily.shape[0]) > 0
