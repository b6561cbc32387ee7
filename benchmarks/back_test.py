"""Prints the back-test's fill rate, and the saving that the earlier days promised over the one that came.

python benchmarks/back_test.py ORDERS [--location COLUMN] [--product COLUMN] [--from DATE] ...

An order file has no lead times or costs, so they are made up in the same way for every file. Reviews are weekly.
A product's holding cost falls with the square root of its demand, so that no few products decide the total. Each is
pooled across its locations. With no location, products are pooled four at a time, in order of demand.
The 40 largest products that are still on sale are taken.
"""

import argparse
import csv
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path

import planner

LEAD_TIMES = (7, 28)
FILL_RATE = 0.95
FAMILY_SIZE = 4
MOST_PRODUCTS = 40


def write_master(path: Path, demand: Counter[str], lead_time: int, objective: str, in_families: bool) -> None:
    rows = []
    for rank, (name, units) in enumerate(demand.most_common(MOST_PRODUCTS)):
        holding_cost = 1000 / units**0.5
        row = {"product": name, "lead_time_days": lead_time, "review_days": 7, "holding_cost": f"{holding_cost:.6f}"}
        if objective == "cost":
            row["backorder_cost"] = f"{holding_cost * FILL_RATE / (1 - FILL_RATE):.6f}"
        else:
            row["fill_rate_target"] = FILL_RATE
        if in_families:
            row["family"] = f"Family {rank // FAMILY_SIZE}"
        rows.append(row)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def main(orders: str, **choices: str | None) -> None:
    demand: Counter[str] = Counter()
    for row in planner.fit(orders, history=True, **choices).products:
        demand[row.product] += row.demand
    print("| Objective | Lead time | Forecast | Pools | Pools' fill rate | Promised over replayed |")
    print("|---|--:|---|--:|--:|--:|")
    for objective, lead_time in product(("service", "cost"), LEAD_TIMES):
        with tempfile.TemporaryDirectory() as scratch:
            master, folder = Path(scratch, "master.csv"), Path(scratch, "study")
            write_master(master, +demand, lead_time, objective, in_families=choices["location"] is None)
            planner.fit(orders, master=master, out=folder, as_csv=True, **choices)
            study = planner.read_study(folder)
            for forecast in ("none", "rolling"):
                results = planner.solve(study.with_changes(f"settings.forecast={forecast}"))
                picked = " (picked)" * (forecast == study.data.settings.forecast)
                print(f"| {objective} | {lead_time} | {forecast}{picked} | {figures(results)} |", flush=True)


def figures(results: planner.Results) -> str:
    """Each pool's fill rate counts alike."""
    replay, summary = results.replay, results.summary
    if replay.empty:
        return "0 | | "
    ratio = summary["promised_from_past"] / summary["replayed_saving"]
    return f"{len(replay)} | {replay.fill_rate_pooled.mean():.1%} | {ratio:.2f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("orders")
    for column in ("location", "date", "product", "quantity", "customer", "sheet"):
        parser.add_argument(f"--{column}")
    parser.add_argument("--from", dest="from_date")
    parser.add_argument("--to", dest="to_date")
    main(**vars(parser.parse_args()))
