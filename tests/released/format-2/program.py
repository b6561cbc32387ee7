"""A program written against the second release. It uses what that release added, and must never need an edit."""

import json
from dataclasses import asdict
from pathlib import Path

import pandas as pd

import planner

HERE = Path(__file__).parent
DAILY = {"holding": 1, "demand": [20, 60], "demand_sd": [12, 25], "lead_time": 14}


def tables():
    products = {"product": "Pump", "location": ["North", "South"], "demand": [900, 700], "demand_sd": [200, 160]}
    return {
        "settings": {"model": "lead time", "period": "week", "holding_rate": 0.25, "tax_rate": 0.2, "ramp_up_years": 1},
        "lines": pd.DataFrame({"line": ["Supplier"], "lead_time_days": [28], "review_days": [7]}),
        "products": pd.DataFrame(products | {"customer": "Trade", "unit_value": 80}),
        "customers": pd.DataFrame({"customer": ["Trade"], "backorder_multiple": [20]}),
        "designs": pd.DataFrame({"design": ["Hub"], "investment": [9000], "pool_by": ["product"]}),
        "upgrades": pd.DataFrame({"upgrade": ["Air"], "line": "Supplier", "investment": 90_000, "lead_time_days": 10}),
    }


def studies(folder):
    results = planner.solve(planner.Study(**tables()))
    paths = planner.write_reports(results, folder / "reports", "csv")
    return {
        "summary": results.summary,
        "plan": results.plan.to_dict("list"),
        "files": dict.fromkeys(sorted(path.name for path in paths), True),
        "columns": {name: dict.fromkeys(table.columns, True) for name, table in results.tables.items()},
    }


def one_stock():
    plans = {
        "cost": planner.allocate(**DAILY, backorder=[90, 6], review=7),
        "targets": planner.allocate(**DAILY, targets=[0.99, 0.85], order_quantity=300),
        "levels": planner.allocate(**DAILY, backorder=[90, 6], levels=[0, 20.5, 1400.25]),
        "line": planner.allocate(100, **DAILY, backorder=[90, 6], cv=0.5, other_demand=5),
        "simulation": planner.allocate(**DAILY, backorder=[90, 6], method="simulation", seed=3),
    }
    return {name: json.loads(plan.to_json()) for name, plan in plans.items()} | {"fields": asdict(plans["cost"])}


def orders(folder):
    found = planner.fit(
        HERE / "exports" / "orders.csv",
        location="Warehouse",
        master=HERE / "exports" / "products.xlsx",
        from_date="2024-03-01",
        to_date="2025-10-31",
        decimal=".",
        history=True,
        out=folder / "study.xlsx",
    )
    seen = json.loads(found.to_json())
    return {
        "fit": seen | {"history": Path(found.history).name},
        "steps": bool(found.next_steps()),
        "opens": repr(planner.read_study(folder / "study.xlsx")),
    }


def main(folder):
    """Everything that the program saw, as plain data."""
    return {"studies": studies(folder), "one stock": one_stock(), "orders": orders(folder)}
