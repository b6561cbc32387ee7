"""A program written against the first release. It uses every public name, and must never need an edit."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path

import pandas as pd

import planner

HERE = Path(__file__).parent
PAPER = {"capacity": 1, "holding": 0.5, "demand": [0.4, 0.4], "backorder": [10, 1]}


def tables(**changes):
    return {
        "settings": {"currency": "EUR"},
        "lines": pd.DataFrame({"line": ["Plant"], "capacity": [1]}),
        "products": pd.DataFrame(
            {"product": ["A", "B"], "demand": 0.4, "holding_cost": 0.5, "backorder_cost": [10, 1]}
        ),
        "designs": pd.DataFrame({"design": ["Pool"], "investment": [3]}),
        "members": pd.DataFrame({"design": "Pool", "product": ["A", "B"]}),
    } | changes


def studies(folder):
    study = planner.read_study(HERE / "studies" / "template.xlsx")
    steps = []
    results = planner.solve(
        study, quick=True, allocation="fcfs", budgets={"Capex": 20_000}, time_limit=600, progress=steps.append
    )
    paths = planner.write_reports(results, folder, ["xlsx", "html", "csv"], template=(), progress=steps.append)
    with ThreadPoolExecutor(2) as executor:
        framed = planner.solve(planner.Study(**tables()), workers=1, executor=executor)
    return {
        "study": [repr(study), study.source.name, list(study.warnings), isinstance(study, planner.Study)],
        "results": [isinstance(results, planner.Results), results.source.name, list(results.warnings), bool(steps)],
        "summary": results.summary,
        "plan": results.plan.to_dict("list"),
        "files": dict.fromkeys(sorted(path.name for path in paths), True),
        "columns": {name: dict.fromkeys(table.columns, True) for name, table in framed.tables.items()},
        "npv": json.loads(framed.to_json())["summary"]["npv"],
    }


def errors():
    found = {}
    try:
        planner.Study(**tables(lines=pd.DataFrame({"line": ["Plant"], "capacity": ["many"]})))
    except planner.InputError as error:
        found["input"] = [isinstance(error, ValueError), [fault.place for fault in error.faults], list(error.warnings)]
        found["input text"] = str(error) == f"{error.faults[0].place}: {error.faults[0].message}"
    try:
        rules = pd.DataFrame({"rule": ["must"], "design": ["Pool"]})
        planner.solve(planner.Study(**tables(rules=rules)), budgets={"Capex": 1})
    except planner.NoPlanError as error:
        found["no plan"] = [list(error.conflict), str(error)]
    return found


def one_stock():
    plan = planner.allocate(1, 0.5, [0.4, 0.4], [10, 1])
    policy = planner.RationingPolicy([0, 2, 7])
    plans = {
        "targets": planner.allocate(1, 1, "0.2,0.3,0.3", targets=[0.99, 0.95, 0.8], cv=0.5, other_demand=0.05),
        "levels": planner.allocate(**PAPER, levels=[0, 1, 5]),
        "dp": planner.allocate(**PAPER, method="dp", discount_rate=0.1),
        "simulation": planner.allocate(**PAPER, method="simulation", seed=3, orders=30_000),
    }
    return {
        "plan": asdict(plan),
        "whole levels": [type(level).__name__ for level in (*plan.levels, plan.fcfs.base_stock)],
        "policy": [plan.policy == policy, list(policy.levels)],
        "decisions": [policy.serves(2, on_hand=2), policy.recipient(2, waiting=[0, 3]), policy.produces(7, [0, 0])],
        **{name: json.loads(each.to_json()) for name, each in plans.items()},
        "compare": asdict(planner.compare(**PAPER, plot=None)),
    }


def orders(folder):
    found = planner.fit(HERE / "orders.csv", period="week", day_first=None, sheet=None, out=folder / "new", as_csv=True)
    first = found.products[0]
    return {
        "fit": json.loads(found.to_json()),
        "first": [first.product, first.customer, first.quantity, first.demand, first.lot_size, first.orders],
        "described": len(found.describe()) > 1,
        "written": (folder / "new" / "products.csv").exists(),
    }


def main(folder):
    """Everything that the program saw, as plain data."""
    return {"studies": studies(folder), "errors": errors(), "one stock": one_stock(), "orders": orders(folder)}
