"""Prints the saving that a screening promises against the saving that its back-test replays, for any order file.

python benchmarks/back_test.py ORDERS [--location COLUMN] [--product COLUMN] [--from DATE] ...

An order file has no lead times or costs, so they are made up in the same way for every file. Reviews are weekly.
A product's holding cost falls with the square root of its demand, so that no few products decide the total. Each is
pooled across its locations. With no location, products are pooled four at a time, in order of demand.
"""

import argparse
import csv
import tempfile
from collections import Counter
from pathlib import Path

import planner

LEAD_TIMES = (7, 28)
FILL_RATE = 0.95
FAMILY_SIZE = 4


def write_master(path: Path, demand: Counter[str], lead_time: int, objective: str, in_families: bool) -> None:
    rows = []
    for rank, (product, units) in enumerate(demand.most_common()):
        holding_cost = 1000 / units**0.5
        row = {"product": product, "lead_time_days": lead_time, "review_days": 7, "holding_cost": f"{holding_cost:.6f}"}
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
    print("objective  lead time  pools      promised      replayed  promised / replayed")
    for objective in ("service", "cost"):
        for lead_time in LEAD_TIMES:
            with tempfile.TemporaryDirectory() as scratch:
                master, study = Path(scratch, "master.csv"), Path(scratch, "study")
                write_master(master, demand, lead_time, objective, in_families=choices["location"] is None)
                planner.fit(orders, master=master, out=study, as_csv=True, **choices)
                results = planner.solve(planner.read_study(study))
            promised, replayed = results.summary["promised_saving"], results.summary["replayed_saving"]
            figures = f"{promised:13,.0f} {replayed:13,.0f} {promised / replayed:20.2f}" if replayed else "no replay"
            print(f"{objective:9} {lead_time:5} days {len(results.replay):6} {figures}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("orders")
    for column in ("location", "date", "product", "quantity", "customer", "sheet"):
        parser.add_argument(f"--{column}")
    parser.add_argument("--from", dest="from_date")
    parser.add_argument("--to", dest="to_date")
    main(**vars(parser.parse_args()))
