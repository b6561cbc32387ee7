"""Invented studies for the tests, as plain tables that can be edited, solved or saved."""

import csv
import shutil
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import planner
from planner.story.compose import compose
from planner_models.portfolio.candidates import cost_study
from planner_models.portfolio.recommendation import recommend

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"


def rows(names, *values):
    return [dict(zip(names.split(), row, strict=True)) for row in values]


def small(**changes):
    """Four products on one line and three overlapping designs. AB pays only with rationing."""
    return {
        "settings": rows("setting value", ("currency", "EUR"), ("period", "week")),
        "lines": rows("line capacity lot_size", ("Assembly", 500, 20)),
        "products": rows(
            "product demand holding_cost backorder_cost",
            ("A", 90, 3, 150),
            ("B", 170, 3, 6),
            ("C", 140, 4.5, 40),
            ("D", 40, 4.5, 40),
        ),
        "designs": rows("design investment", ("AB", 25_000), ("CD", 10_000), ("All", 120_000)),
        "members": [
            {"design": design, "product": product}
            for design, products in (("AB", "AB"), ("CD", "CD"), ("All", "ABCD"))
            for product in products
        ],
        "budgets": rows("budget limit", ("Capex", 100_000)),
    } | changes


def seeded(seed, products=8, designs=6, optional=0.0, most_members=4):
    """Overlapping designs on two lines, under two budgets that usually bind."""
    random = np.random.default_rng(seed)
    line = [f"L{n % 2}" for n in range(products)]
    demand = random.uniform(1, 10, products).round(2)
    tables = {
        "lines": [
            {"line": f"L{n}", "capacity": round(demand[n::2].sum() / random.uniform(0.75, 0.93), 2)} for n in (0, 1)
        ],
        "products": [
            {
                "product": f"P{n}",
                "line": line[n],
                "demand": float(demand[n]),
                "holding_cost": round(random.uniform(8, 12), 1),
                "backorder_cost": round(10 ** random.uniform(1.2, 3), 1),
            }
            for n in range(products)
        ],
        "designs": [],
        "members": [],
    }
    for n in range(designs):
        on_line = np.arange(n % 2, products, 2)
        size = min(len(on_line), random.integers(max(2, most_members // 2), most_members + 1))
        tables["designs"].append(
            {"design": f"D{n}", "investment": int(random.integers(10, 90)), "days": int(random.integers(1, 10))}
        )
        for product in random.choice(on_line, size, replace=False):
            member = {"design": f"D{n}", "product": f"P{product}", "investment": int(random.integers(0, 30))}
            if optional:
                member["optional"] = "yes" if random.random() < optional else "no"
            tables["members"].append(member)
    tables["budgets"] = rows(
        "budget limit measure",
        ("Capex", int(random.integers(90, 260)), "investment"),
        ("Days", int(random.integers(8, 22)), "days"),
    )
    return tables


def data(tables):
    """The checked study that the models take."""
    return planner.Study(**tables).data


def solved(tables, **options):
    return planner.solve(planner.Study(**tables), **options)


def decided(tables, **options):
    return recommend(cost_study(data(tables), **options))


def plan_of(recommendation):
    """The plan as the oracles write one."""
    costed = recommendation.costed
    members = costed.network.members
    return frozenset(
        (costed.stock_name(pool), frozenset(members[n].name for n in costed.members_of([pool])))
        for pool in recommendation.plan.columns
        if costed.holds_stock[pool] or costed.upgrade[pool] >= 0
    )


def story(results):
    """The report's sections, by id."""
    report = compose(results, {})
    return {section.id: section for section in (*report.sections, *report.appendix)}


def flexible(seed):
    """Small enough to list every plan, with optional members and, for most seeds, a rule."""
    rule = [[], [("must", "D0", None)], [("requires", "D1", "D2")], [("excludes", "D0", "D3")]][seed % 4]
    tables = seeded(seed, products=10, designs=4, optional=0.7, most_members=5)
    tables["budgets"][0]["limit"] += 80 * (seed % 4 == 1)
    tables["budgets"][1]["limit"] += 2
    return tables | {"rules": rows("rule design other", *rule)}


def times(tables, table, column, factor, **only):
    """The tables with a column multiplied, in the rows that have the values in `only`."""
    edited = [
        row | {column: row[column] * factor} if column in row and only.items() <= row.items() else row
        for row in tables[table]
    ]
    return tables | {table: edited}


def faults(tables):
    with pytest.raises(planner.InputError) as caught:
        planner.Study(**tables)
    return [str(fault) for fault in caught.value.faults]


def grid(table):
    names = list(dict.fromkeys(name for row in table for name in row))
    return [names, *([row.get(name) for name in names] for row in table)]


def save_folder(tables, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(grid(table))
    return folder


def workbook(tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in tables.items():
        sheet = book.create_sheet(name.capitalize())
        for row in grid(table):
            sheet.append(row)
    return book


def save_workbook(tables, path):
    workbook(tables).save(path)
    return path


def program(*names):
    """The path of an outside program, or else a skipped test."""
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(f"{names[0]} is not installed")


def office_convert(path, extension):
    """Have LibreOffice open a file and save it again, in a folder beside it."""
    folder = path.parent / "converted"
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    command = [program("soffice", "libreoffice"), profile, "--headless", "--convert-to", extension]
    subprocess.run([*command, "--outdir", folder, path], check=True, capture_output=True)
    return folder / f"{path.stem}.{extension}"


def pdf_text(path):
    """In the order in which it was set, with single spaces."""
    run = subprocess.run([program("pdftotext"), "-raw", path, "-"], check=True, capture_output=True)
    return " ".join(run.stdout.decode().split())


def warehouses(seed, products=3, model="lead time"):
    """Three sites, a warehouse for whole products, a hub with optional sites, and a design for one product."""
    random = np.random.default_rng(seed)
    lines = rows("line lead_time_days", ("Near", 7), ("Far", 35)) if model == "lead time" else [{"line": "Near"}]
    tables = {"settings": {"period": "week", "model": model}, "lines": lines, "products": []}
    for n in range(products):
        for site in "NSW":
            demand = round(random.uniform(5, 60), 1)
            row = {"product": f"P{n}", "location": site, "family": f"F{n // 2}", "line": random.choice(lines)["line"]}
            row |= {"demand": demand, "holding_cost": round(random.uniform(0.5, 1.5), 2), "promised_days": n % 2}
            if model == "lead time":
                row |= {"demand_sd": round(demand * random.uniform(0.2, 1.5), 1), "backorder_cost": 12}
            else:
                row |= {"backorder_cost": round(10 ** random.uniform(0.5, 1.7), 1)}
            tables["products"].append(row)
    if model == "lead time":
        tables["settings"]["correlation"] = [0, 0.3][seed % 2]
    else:
        lines[0] |= {"capacity": round(sum(row["demand"] for row in tables["products"]) / 0.9), "lot_size": 25}
    tables["designs"] = [
        {"design": "Central", "pool_by": "product", "extra_unit_cost": round(random.uniform(0, 1), 2)},
        {"design": "Hub", "pool_by": ["product", "family"][seed % 2], "running_cost": int(random.integers(-5, 20))},
        {"design": "Single", "pool_by": "all", "delay_days": 0.2},
    ]
    for design in tables["designs"]:
        design["investment"] = int(random.integers(0, 14_000))
    tables["members"] = [{"design": "Single", "product": "P0"}] + [
        {"design": "Hub", "product": f"P{n}", "location": site, "investment": int(random.integers(0, 3000))}
        | {"optional": "no" if (seed % 5, n, site) == (0, 1, "N") else "yes", "delay_days": [0, 0.5][site == "W"]}
        | {"extra_unit_cost": round(random.uniform(0, 0.4), 2)}
        for n in range(2)
        for site in "NSW"
    ]
    rule = [[], [("must", "Hub", None)], [("requires", "Central", "Hub")], [("excludes", "Hub", "Single")]][seed % 4]
    limit = int(random.integers(5000, 25_000)) + 18_000 * (seed % 4 == 1)
    return tables | {"rules": rows("rule design other", *rule), "budgets": rows("budget limit", ("Capex", limit))}
