"""Discounting. The investment is paid now, and each year's saving and tax come at its end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner_models.study.tables import Settings
from planner_models.units import Floats


@dataclass(frozen=True)
class Finance:
    """Turns an investment and a full year's saving into cash. Arrays have an entry for each year from 1.

    >>> round(Finance(Settings(discount_rate=0.1, horizon_years=5)).saving_factor, 6)
    3.790787
    """

    settings: Settings

    @property
    def depreciation_years(self) -> int:
        return self.settings.depreciation_years or self.settings.horizon_years

    @cached_property
    def years(self) -> Floats:
        """To the horizon, or on to the last year in which depreciation saves tax."""
        last = max(self.settings.horizon_years, self.depreciation_years if self.settings.tax_rate else 0)
        return np.arange(1.0, last + 1)

    @cached_property
    def saving_share(self) -> Floats:
        """How much of a full year's saving each year brings."""
        return self._ramp(self.years) * (self.years <= self.settings.horizon_years)

    @cached_property
    def depreciation_share(self) -> Floats:
        return self._written_off(self.years)

    @cached_property
    def saving_factor(self) -> float:
        """The present value of a saving of 1 a year, after tax."""
        return float((1 - self.settings.tax_rate) * self.saving_share @ self._discount)

    @cached_property
    def investment_factor(self) -> float:
        """What an investment of 1 costs, after the tax that its depreciation saves."""
        return float(1 - self.settings.tax_rate * self.depreciation_share @ self._discount)

    def npv(self, investment: Floats, annual_saving: Floats) -> Floats:
        return annual_saving * self.saving_factor - investment * self.investment_factor

    def break_even_investment(self, annual_saving: Floats) -> Floats:
        return annual_saving * self.saving_factor / self.investment_factor

    def payback_years(self, investment: Floats, annual_saving: Floats) -> Floats:
        """Undiscounted, with each year's cash spread evenly over it, and past the horizon if need be.

        NaN where nothing is saved.
        """
        tax = self.settings.tax_rate
        saving = np.where(annual_saving > 0, annual_saving, np.nan)
        payback, owed = np.zeros(len(investment)) * saving, investment
        steady_from = max(self.depreciation_years if tax else 0, int(np.ceil(self.settings.ramp_up_years)))
        for year in np.arange(1.0, steady_from + 1)[:, None]:
            cash = (1 - tax) * saving * self._ramp(year) + tax * investment * self._written_off(year)
            payback = payback + np.minimum(owed / cash, 1)
            owed = np.maximum(owed - cash, 0)
        return np.asarray(payback + owed / ((1 - tax) * saving))

    def irr(self, investment: Floats, annual_saving: Floats) -> Floats:
        """The rate at which the NPV is zero, by bisection. NaN unless money goes both out and in."""
        tax = self.settings.tax_rate
        is_defined = (investment > 0) & (annual_saving > 0)
        saving = np.divide(annual_saving, investment, out=np.ones(len(investment)), where=is_defined)
        cash = (1 - tax) * np.outer(self.saving_share, saving) + tax * self.depreciation_share[:, None]
        low, high = np.full(len(saving), -150.0), np.full(len(saving), 150.0)
        for _ in range(64):
            growth = (low + high) / 2  # ln(1 + rate)
            discount, worth = np.exp(-growth), np.zeros(len(saving))
            with np.errstate(over="ignore"):
                for cash_in_year in cash[::-1]:
                    worth = (worth + cash_in_year) * discount
            low, high = np.where(worth > 1, growth, low), np.where(worth > 1, high, growth)
        return np.where(is_defined, np.expm1(low), np.nan)

    @property
    def _discount(self) -> Floats:
        return np.asarray((1 + self.settings.discount_rate) ** -self.years)

    def _ramp(self, years: Floats) -> Floats:
        return np.minimum(1, years / (self.settings.ramp_up_years + 1))

    def _written_off(self, years: Floats) -> Floats:
        return (years <= self.depreciation_years) / self.depreciation_years
