"""Invented order histories, and studies that link to them."""

import csv
from datetime import date, timedelta

import numpy as np

FIRST_DAY = date(2024, 1, 1)


def with_history(folder, series, lines=None, settings=None, **tables):
    """`series` has the daily orders of each (product, location, customer). Demand is their mean, per day."""
    with (folder / "history.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["date", "product", "location", "customer", "quantity"])
        for key, daily in series.items():
            days = [day for day, units in enumerate(daily) if units or day in (0, len(daily) - 1)]
            writer.writerows([FIRST_DAY + timedelta(day), *key, f"{daily[day]:.9f}"] for day in days)
    names = ("product", "location", "customer")
    products = [
        dict(zip(names, key, strict=True))
        | {"demand": float(np.mean(daily)), "holding_cost": 1, "backorder_cost": 60 if key[2] == "Key" else 9}
        for key, daily in series.items()
    ]
    return {
        "settings": {"period": "day", "history": str(folder / "history.csv"), **(settings or {})},
        "lines": lines or [{"line": "Supplier", "lead_time_days": 9}],
        "products": products,
    } | tables


def lumpy(seed, days=400, products="A", sites="NS", customers=("",)):
    random = np.random.default_rng(seed)
    return {
        (product, site, customer): random.poisson(0.7, days) * random.integers(1, 20, days).astype(float)
        for product in products
        for site in sites
        for customer in customers
    }


def seasonal(seed, days=731, products="ABCD", sites="NS", customers=("",), swing=0.6, growth=0.0):
    """Orders of 1 to 4 units, two a day on average at first. The season peaks in early July."""
    random = np.random.default_rng(seed)
    return {
        (product, site, customer): random.poisson(2 * course(days, swing, growth)) * random.integers(1, 5, days) * 1.0
        for product in products
        for site in sites
        for customer in customers
    }


def course(days, swing=0.6, growth=0.0):
    years = np.arange(days) / 365.25
    return (1 - swing * np.cos(2 * np.pi * years)) * (1 + growth * years)
