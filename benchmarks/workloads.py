"""Seeded, invented studies of any size."""

import csv
from pathlib import Path

import numpy as np

Tables = dict[str, list[dict[str, object]]]


def large_study(products: int = 2000, lines: int = 100, designs: int = 2000, budget_share: float = 0.5) -> Tables:
    """Designs of two to six products that overlap on their lines.

    The budget is `budget_share` of roughly what the best plan would spend without one, so it binds.
    """
    random = np.random.default_rng(0)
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
        "budgets": [{"budget": "Capex", "limit": round(budget_share * 4000 * products)}],
    }
    for design in range(designs):
        members = random.choice(each, random.integers(2, 7), replace=False)
        investment = round(len(members) * random.uniform(2000, 10_000))
        tables["designs"].append({"design": f"Design {design}", "investment": investment})
        tables["members"] += [
            {"design": f"Design {design}", "product": f"Product {design % lines}-{n}"} for n in members
        ]
    return tables


def with_scenarios(tables: Tables) -> Tables:
    changes = [("Downturn", "products", "demand", 0.9), ("Overrun", "designs", "investment", 1.2)]
    return tables | {
        "scenarios": [dict(zip(("scenario", "table", "column", "factor"), c, strict=True)) for c in changes]
    }


def save(tables: Tables, folder: Path) -> Path:
    folder.mkdir(parents=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
    return folder
