"""Seeded, invented studies of any size."""

import csv
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

Tables = dict[str, list[dict[str, object]]]


def large_study(products: int = 2000, lines: int = 100, designs: int = 2000, seed: int = 0) -> Tables:
    """Designs of two to six products that overlap on their lines, under one budget that binds."""
    random = np.random.default_rng(seed)
    each = products // lines
    demand = random.uniform(20, 200, (lines, each)).round(1)
    tables: Tables = {
        "settings": [
            {"setting": "title", "value": f"{designs:,} designs (invented data)"},
            {"setting": "currency", "value": "USD"},
            {"setting": "period", "value": "week"},
        ],
        "lines": [
            {"line": f"Line {n}", "capacity": round(demand[n].sum() / random.uniform(0.8, 0.95)), "lot_size": 50}
            for n in range(lines)
        ],
        "products": [
            {
                "product": f"Product {line}-{n}",
                "line": f"Line {line}",
                "demand": float(demand[line, n]),
                "holding_cost": round(random.uniform(0.8, 1.2), 2),
                "backorder_cost": round(10 ** random.uniform(0.3, 2.3), 1),
            }
            for line in range(lines)
            for n in range(each)
        ],
        "designs": [],
        "members": [],
        "budgets": [{"budget": "Capex", "limit": 1500 * products}],
    }
    for design in range(designs):
        members = random.choice(each, random.integers(2, 7), replace=False)
        investment = round(len(members) * random.uniform(2000, 10_000))
        tables["designs"].append({"design": f"Design {design}", "investment": investment})
        tables["members"] += [
            {"design": f"Design {design}", "product": f"Product {design % lines}-{n}"} for n in members
        ]
    return tables


def save_study(folder: Path, size: int = 1, run_time_cv: float = 1, upgrades: bool = False) -> Path:
    tables = large_study(2000 * size, 100 * size, 2000 * size)
    tables["lines"] = [line | {"run_time_cv": run_time_cv} for line in tables["lines"]]
    if upgrades:
        random = np.random.default_rng(1)
        tables["upgrades"] = [
            {
                "upgrade": f"{line['line']} +{more}%",
                "line": line["line"],
                "investment": round(more * random.uniform(3000, 12_000)),
            }
            | {"capacity": line["capacity"] * (1 + more / 100)}
            for line in tables["lines"]
            for more in (4, 10)
        ]
    tables["scenarios"] = [
        {"scenario": "Downturn", "table": "products", "column": "demand", "factor": 0.9},
        {"scenario": "Overrun", "table": "designs", "column": "investment", "factor": 1.2},
    ]
    return _save(tables, folder / "study")


def save_flexible_study(folder: Path) -> Path:
    tables = large_study(products=60, lines=1, designs=1)
    tables["members"] = [
        {"design": "Design 0", "product": row["product"], "optional": "yes", "investment": 1000 + 50 * n}
        for n, row in enumerate(tables["products"])
    ]
    return _save(tables, folder / "study")


def save_orders(folder: Path, count: int = 10**6) -> Path:
    random, first = np.random.default_rng(0), datetime(2024, 1, 1)
    columns = (random.integers(1, most, count).tolist() for most in (730 * 86_400, 2000, 6, 500))
    with (folder / "orders.csv").open("w") as file:
        file.write("Order Date,SKU,Segment,Qty\n")
        for second, product, customer, quantity in zip(*columns, strict=True):
            file.write(f"{first + timedelta(seconds=second):%d/%m/%Y %H:%M:%S},P{product},C{customer},{quantity}\n")
    return folder / "orders.csv"


def save_exports(folder: Path, count: int = 10**6, products: int = 5000) -> tuple[Path, Path]:
    """Two years of lumpy order lines at four sites, and a product master."""
    random, first = np.random.default_rng(0), datetime(2024, 1, 1)
    popularity = random.lognormal(0, 1, products)
    product = random.choice(products, count, p=popularity / popularity.sum())
    site = random.choice(["North", "South", "East", "West"], count, p=[0.4, 0.3, 0.2, 0.1])
    dates = [f"{first + timedelta(days=day):%Y-%m-%d}" for day in range(730)]
    columns = np.sort(random.integers(0, 730, count)), product, site, random.geometric(0.2, count)
    with (folder / "orders.csv").open("w") as file:
        file.write("Order Date,SKU,Warehouse,Qty\n")
        for day, sku, warehouse, quantity in zip(*(column.tolist() for column in columns), strict=True):
            file.write(f"{dates[day]},P{sku},{warehouse},{quantity}\n")
    with (folder / "products.csv").open("w") as file:
        file.write("SKU,Supplier,Lead time (days),Unit cost\n")
        for sku, value in enumerate(random.lognormal(3, 1, products)):
            file.write(f"P{sku},Supplier {sku % 20},{7 * (1 + sku % 5)},{value + 1:.2f}\n")
    return folder / "orders.csv", folder / "products.csv"


def _save(tables: Tables, folder: Path) -> Path:
    folder.mkdir(parents=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
    return folder


def save_distributor(folder: Path, products: int = 5000, variant: str = "plain") -> Path:
    """Products at four sites with two customers each, and a warehouse that may take any of them.

    With "targets" the objective is service. With "conversions" each product has an investment, and the budget binds.
    With "either" the warehouse may refill the sites instead.
    """
    random = np.random.default_rng(0)
    tables: Tables = {
        "settings": [
            {"setting": "title", "value": f"{products:,} products at four sites (invented data)"},
            {"setting": "period", "value": "week"},
            {"setting": "model", "value": "lead time"},
            {"setting": "correlation", "value": 0.1},
            {"setting": "objective", "value": "service" if variant == "targets" else "cost"},
        ],
        "lines": [
            {"line": f"Supplier {n}", "lead_time_days": 7 + 3 * n, "lead_time_sd_days": n % 3, "review_days": 7}
            for n in range(20)
        ],
        "products": [],
        "designs": [
            {"design": "Warehouse", "pool_by": "product", "investment": 100 * products, "extra_unit_cost": 0.3}
        ],
        "budgets": [{"budget": "Capex", "limit": 200 * products}],
        "scenarios": [
            {"scenario": "Downturn", "table": "products", "column": "demand", "factor": 0.9},
            {"scenario": "Overrun", "table": "designs", "column": "extra_unit_cost", "factor": 1.5},
        ],
    }
    priority = "fill_rate_target" if variant == "targets" else "backorder_cost"
    for n in range(products):
        size, holding_cost = 10 ** random.uniform(0, 2), round(10 ** random.uniform(-1.5, 0.3), 3)
        for site in ("North", "South", "East", "West"):
            for customer, multiple, target in (("Contracts", 60, 0.98), ("Trade", 9, 0.9)):
                demand = size * random.uniform(0.3, 1.7)
                row = {"product": f"P{n}", "location": site, "customer": customer, "line": f"Supplier {n % 20}"}
                figures = {"demand": round(demand, 2), "demand_sd": round(random.uniform(1, 3) * demand**0.7, 2)}
                urgency = target if variant == "targets" else round(multiple * holding_cost, 3)
                tables["products"].append(row | figures | {"holding_cost": holding_cost, priority: urgency})
    if variant == "either":
        tables["designs"][0] |= {"serves": "either", "transfer_days": 2, "transfer_unit_cost": 0.1}
    if variant == "conversions":
        tables["members"] = [
            {"design": "Warehouse", "product": f"P{n}", "optional": "yes", "investment": int(random.integers(50, 600))}
            for n in range(products)
        ]
    return _save(tables, folder / "study")
