"""Discounting. The investment is paid now and the savings come at the end of each year."""

import math

import numpy as np

from planner_models.units import Floats


def annuity(rate: float, years: int) -> float:
    """The present value of 1 a year.

    >>> round(annuity(0.1, 5), 6)
    3.790787
    """
    return float(years) if rate == 0 else -math.expm1(-years * math.log1p(rate)) / rate


def payback_years(investment: Floats, annual_saving: Floats) -> Floats:
    """Simple, undiscounted payback. NaN where nothing is saved."""
    return investment / np.where(annual_saving > 0, annual_saving, np.nan)


def irr(investment: Floats, annual_saving: Floats, years: int) -> Floats:
    """The rate at which the NPV is zero, by bisection. NaN unless money goes both out and in."""
    defined = (investment > 0) & (annual_saving > 0)
    payback = np.where(defined, payback_years(investment, annual_saving), 1.0)
    low, high = np.full(len(payback), -150.0), np.full(len(payback), 151.0)
    for _ in range(64):
        growth = (low + high) / 2  # ln(1 + rate); the uneven bracket keeps it off zero
        with np.errstate(over="ignore"):
            pays = -np.expm1(-years * growth) / np.expm1(growth) > payback
        low, high = np.where(pays, growth, low), np.where(pays, high, growth)
    return np.where(defined, np.expm1(low), np.nan)
