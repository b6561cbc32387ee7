"""A second solve redoes only what a change touches, and gives just what a first one would."""

import gc
import tracemalloc
from copy import copy
from dataclasses import replace

import numpy as np
import pytest

import planner
from planner.solving import workflow
from planner.solving.origin import Origin
from planner_models.stock.lead_time.model import LeadTimeModel
from tests.histories import lumpy, seasonal, with_history
from tests.studies import data, rows, warehouses


def business(kind, seed, folder):
    if kind != "history":
        tables = warehouses(seed, products=4, model=kind) | {"rules": None}
        line = tables["lines"][0]
        better = {"lead_time_days": 3} if kind == "lead time" else {"capacity": 1.3 * line["capacity"]}
        return tables | {"upgrades": [{"upgrade": "Better", "line": line["line"], "investment": 4000} | better]}
    lines = rows("line capacity lead_time_days review_days", ("Near", 60, 5, 1), ("Far", None, 30, 7))
    series = (seasonal if seed % 2 else lumpy)(seed, products=["P0", "P1", "P2"], customers=("Key", "Web"))
    settings = {"forecast": "rolling" if seed % 2 else "none"}
    tables = with_history(folder, series, lines, settings, budgets=rows("budget limit", ("Capex", 9000)))
    tables["products"] = [row | {"line": "Near" if row["product"] == "P0" else "Far"} for row in tables["products"]]
    return tables | {"designs": rows("design pool_by investment", ("Central", "product", 8000), ("Hub", "stock", 900))}


CHANGES = (
    *(
        "products[P0].demand*0.97",
        "products[N].demand*0.98",
        "products[P1].backorder_cost*3",
        "products[S].holding_cost*1.2",
    ),
    *(
        "products[P2].demand_sd=11",
        "products[P1].order_quantity=40",
        "products[P0].promised_days=1",
        "products.unit_value=30",
    ),
    *(
        "products[P1].current_base_stock=90",
        "lines[Near].lead_time_days+2",
        "lines.lot_size*1.5",
        "lines[Near].other_demand+0.2",
    ),
    *(
        "lines.lead_time_sd_days+1",
        "lines.review_days+1",
        "designs[Central].lead_time_days=12",
        "designs.holding_cost=0.9",
    ),
    *(
        "designs[Central].correlation=0.4",
        "designs.review_days=3",
        "designs.extra_unit_cost+0.1",
        "designs.delay_days+0.1",
    ),
    *("budgets.limit*0.7", "rules[Central].never=yes", "settings.correlation=0.2", "settings.tax_rate=30%"),
)


def afresh(study):
    """With nothing remembered, and without disturbing what is."""
    stranger, latest = copy(study), list(workflow._latest)
    stranger.origin = Origin(study.origin.data)
    stranger.changes = ()
    workflow._latest.clear()
    results = planner.solve(stranger, quick=True)
    workflow._latest.extend(latest)
    return results


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", ["lead time", "queue", "history"])
def test_a_chain_of_changes_gives_just_what_fresh_runs_give(kind, seed, tmp_path):
    study = planner.Study(**business(kind, seed, tmp_path))
    for change in np.random.default_rng(seed).permutation(CHANGES).tolist():
        study = study.with_changes(change)
        reused = planner.solve(study, quick=True).rows
        assert replace(reused, changes=(), what_if=()) == afresh(study).rows, change


def test_another_history_is_another_study(tmp_path):
    first = with_history(tmp_path, lumpy(0))
    before = planner.Study(**first)
    with_history(tmp_path, lumpy(1))
    after = planner.Study(**first)
    assert before.data != after.data == data(first)
    costs = [planner.solve(study, quick=True).summary["dedicated_cost"] for study in (before, after)]
    assert costs[0] != costs[1] == afresh(after).summary["dedicated_cost"]


@pytest.mark.parametrize(
    ("change", "stocks"),
    [
        *((change, 0) for change in ("budgets.limit*0.5", "rules[Hub].must=yes", "designs.extra_unit_cost+1")),
        *((change, 0) for change in ("settings.discount_rate=5%", "products.unit_value=9", "designs.investment*2")),
        ("products[P1].demand*1.1", 2 + 1),
        ("lines[Far].lead_time_days+7", 2 * (2 + 1)),
        ("designs[Central].lead_time_days=3", 3),
    ],
)
def test_only_the_stocks_that_a_change_touches_are_costed_again(change, stocks, tmp_path, monkeypatch):
    study, costed, cost = planner.Study(**business("history", 0, tmp_path)), [], LeadTimeModel.cost
    planner.solve(study, quick=True)
    monkeypatch.setattr(
        LeadTimeModel, "cost", lambda model, some, ways: costed.append(len(some)) or cost(model, some, ways)
    )
    planner.solve(study.with_changes(change), quick=True)
    assert sum(costed) == stocks


def test_memory_stays_flat_over_200_changes(tmp_path):
    tables = with_history(
        tmp_path, lumpy(0, products="ABCDEFGH"), designs=rows("design pool_by investment", ("Hub", "product", 1e9))
    )
    study = planner.Study(**tables)

    def held_after(count, study):
        for n in range(count):
            study = study.with_changes(("products.demand*1.001", f"designs.lead_time_days={n}")[n % 2])
            planner.solve(study, quick=True)
        gc.collect()
        return tracemalloc.get_traced_memory()[0], study

    _, study = held_after(140, study)
    tracemalloc.start()
    try:
        early, study = held_after(20, study)
        late, study = held_after(40, study)
    finally:
        tracemalloc.stop()
    assert late - early < 100_000  # one study's stocks alone take more
