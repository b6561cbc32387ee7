"""Designs that refill the sites, replace them or may do either: the choice, the money and the tables."""

from itertools import product

import numpy as np
import pytest

import planner
from tests.histories import lumpy, seasonal, with_history
from tests.studies import EXAMPLES, faults, rows, solved, story

FACTOR = sum(1.1**-year for year in range(1, 6))
HUB = {"design": "Hub", "pool_by": "product", "investment": 0, "serves": "either", "transfer_days": 1}


def business(seed, products=4, **changes):
    random = np.random.default_rng(seed)
    demand = random.uniform(5, 60, (products, 3)).round(1)
    return {
        "settings": {"period": "week", "model": "lead time", "objective": ("cost", "service")[seed % 3 == 2]},
        "lines": rows("line lead_time_days review_days", ("Far", int(random.integers(20, 70)), 7)),
        "products": [
            {"product": f"P{n}", "location": site, "demand": demand[n, k], "holding_cost": 1 + n, "unit_value": 90 + k}
            | {"demand_sd": round(demand[n, k] * random.uniform(0.4, 1.5), 1), "promised_days": n % 2}
            | ({"fill_rate_target": 0.97} if seed % 3 == 2 else {"backorder_cost": 20 * (1 + n)})
            for n in range(products)
            for k, site in enumerate("NSW")
        ],
        "designs": [HUB],
    } | changes


def stock_savings(tables, serves):
    """A year's for each product, in a study that can serve only in that way."""
    pools = solved(tables | {"designs": [HUB | {"serves": serves}]}, quick=True).pool_results.sort_values("stock")
    return (pools.dedicated_cost - pools.ml_cost).to_numpy()


@pytest.mark.parametrize("seed", range(20))
def test_the_plan_equals_brute_force_over_each_products_three_choices(seed):
    """Each business has ten sets of prices, which makes 200 studies."""
    tables, random, seen = business(seed), np.random.default_rng(seed), set()
    direct, refilled = stock_savings(tables, "customers"), stock_savings(tables, "sites")
    demand = 52 * np.array([row["demand"] for row in tables["products"]]).reshape(4, 3).sum(axis=1)
    for _ in range(10):
        freight, transfer = random.uniform(0, 2 * np.median([direct, refilled] / demand, axis=1)).clip(0).round(2)
        delay, conversions = random.choice([0, 0.2]), random.integers(0, 9000, 4)
        investment, limit = int(random.integers(0, 20_000)), int(random.integers(5000, 50_000))
        lateness = delay * demand * 52 / 365 * 20 * np.arange(1, 5) * [1, 0, 1, 0]
        lateness = np.where(lateness > 0, np.inf, 0) if seed % 3 == 2 else lateness
        worth = FACTOR * np.array([direct - freight * demand - lateness, refilled - transfer * demand]) - conversions
        plans = {(None,) * 4: 0.0}
        for ways in product((None, 0, 1), repeat=4):
            taken = [n for n, way in enumerate(ways) if way is not None]
            if taken and investment + conversions[taken].sum() <= limit:
                plans[ways] = sum(worth[ways[n], n] for n in taken) - investment
        best = max(plans, key=plans.get)

        prices = {
            "investment": investment,
            "extra_unit_cost": freight,
            "transfer_unit_cost": transfer,
            "delay_days": delay,
        }
        members = rows(
            "design product optional investment", *(("Hub", f"P{n}", "yes", conversions[n]) for n in range(4))
        )
        priced = {"designs": [HUB | prices], "members": members, "budgets": rows("budget limit", ("Capex", limit))}
        results = solved(tables | priced, quick=True)
        expected = {f"P{n}": ("customers", "sites")[way] for n, way in enumerate(best) if way is not None}
        assert dict(zip(results.plan["product"], results.plan.serves, strict=True)) == expected
        assert (results.summary["npv"], results.summary["status"]) == (pytest.approx(plans[best]), "optimal")
        seen.update(best)
    assert len(seen) > 1


def test_each_site_keeps_a_stock_that_its_hub_supplies_and_the_values_add_up():
    design = HUB | {"serves": "sites", "location": "Kassel", "transfer_review_days": 2, "transfer_unit_cost": 0.1}
    members = rows("design location transfer_days", ("Hub", "N", 0), ("Hub", "S", 3))
    tables = business(0, 1, designs=[design], members=members, rules=rows("rule design", ("must", "Hub")))
    tables["products"] = [
        row | {"order_quantity": 50, "holding_cost": 1 + k} for k, row in enumerate(tables["products"])
    ]
    results = solved(tables, quick=True)
    levels, summary = results.stock_levels.set_index("location"), results.summary
    assert levels.supplied_by.to_dict() == {"Kassel": "Far", "N": "Kassel", "S": "Kassel", "W": "Far"}
    assert levels.lead_time_days[["N", "S"]].tolist() == [1, 4] and (levels.review_days[["N", "S"]] == 2).all()
    assert levels.order_quantity.fillna(0).tolist() == [50, 0, 0, 50]
    north, south, _ = (row["demand"] for row in tables["products"])
    assert levels.on_the_road["Kassel"] == pytest.approx((north + 4 * south) * 52 / 365)
    assert levels.stock_value.sum() == pytest.approx(summary["stock_value_after_plan"])
    assert summary["running_cost"] == pytest.approx(0.1 * 52 * (north + south))
    holding_cost = [(north + 2 * south) / (north + south), 1, 2, 3] @ (levels.on_hand + levels.on_the_road)
    waiting_cost = 20 * results.policy.backorders.sum()
    assert 52 * (holding_cost + waiting_cost) + summary["running_cost"] == pytest.approx(summary["total_cost"])
    assert results.policy.set_index("location").base_stock.to_dict() == levels.refill_level.drop("Kassel").to_dict()


@pytest.mark.parametrize("optional", ["yes", "no"])
def test_a_whole_location_stands_for_a_row_for_each_of_its_products(optional):
    designs = [HUB | {"design": name, "investment": 900} for name in ("East", "All")]
    places = [("East", "N"), ("East", "S"), ("All", "S"), ("All", "W")]
    short = rows("design location optional investment", *((*place, optional, 400) for place in places))
    long = [row | {"product": f"P{n}", "investment": 100} for row in short for n in range(4)]
    found = [solved(business(1, designs=designs, members=members), quick=True) for members in (short, long)]
    assert len(found[0].plan) and found[0].plan.equals(found[1].plan) and found[0].summary == found[1].summary


def test_a_products_own_row_outranks_its_locations():
    members = rows(
        "design product location transfer_days", ("Hub", None, "N", 1), ("Hub", None, "S", 1), ("Hub", "P0", "N", 4)
    )
    tables = business(
        0, 2, designs=[HUB | {"serves": "sites"}], members=members, rules=rows("rule design", ("must", "Hub"))
    )
    levels = solved(tables, quick=True).stock_levels.set_index("stock")
    assert levels.lead_time_days[["P0 at N", "P1 at N"]].tolist() == [5, 2]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"designs": [HUB | {"transfer_days": None}]}, "needs transfer_days"),
        ({"designs": [HUB | {"pool_by": "stock"}]}, "moves nothing"),
        ({"members": rows("design product location", ("Hub", None, None))}, "or a location for all"),
        ({"settings": {"period": "week"}, "lines": rows("line capacity", ("Plant", 900))}, "Set model to lead time"),
    ],
)
def test_a_hub_that_cannot_be_costed_is_refused(changes, words):
    assert words in " ".join(faults(business(0, **changes)))


def test_a_hub_is_costed_on_an_upgraded_line_as_if_the_line_were_so_already():
    tables = business(0, 2, designs=[HUB | {"serves": "sites"}], rules=rows("rule design", ("must", "Hub")))
    upgrade = {"upgrades": rows("upgrade line investment lead_time_days", ("Air", "Far", 0, 12))}
    upgraded = solved(tables | upgrade | {"rules": [*tables["rules"], {"rule": "must", "design": "Air"}]}, quick=True)
    already = solved(tables | {"lines": [tables["lines"][0] | {"lead_time_days": 12}]}, quick=True)
    assert upgraded.summary["total_cost"] == pytest.approx(already.summary["total_cost"])
    assert upgraded.stock_levels.lead_time_days.tolist() == already.stock_levels.lead_time_days.tolist()


def test_a_change_to_a_transfer_time_gives_what_a_fresh_study_does():
    planner.solve(study := planner.Study(**business(0, designs=[HUB | {"serves": "sites"}])), quick=True)
    changed = planner.solve(study.with_changes("designs.transfer_days+1"), quick=True)
    assert changed.summary["npv"] < changed.what_if.npv[0]
    assert (
        changed.summary
        == solved(business(0, designs=[HUB | {"serves": "sites", "transfer_days": 2}]), quick=True).summary
    )


def test_the_screening_tries_a_hub_and_keeps_it_out_of_its_total():
    results = solved(business(0, designs=None), quick=True)
    hub = results.ranking.iloc[-1]
    assert not hub.chosen and 0 < hub.annual_saving < results.summary["annual_saving"]
    copied = results.suggested_designs.tail(1).assign(investment=0)
    assert solved(business(0, designs=copied), quick=True).summary["annual_saving"] == pytest.approx(hub.annual_saving)
    words = f"from a hub 2 days away, would instead save {float(f'{hub.annual_saving:.3g}'):,.0f} a year"
    assert words in " ".join(story(results)["screening"].lead)


@pytest.mark.parametrize("forecast", ["none", "rolling"])
@pytest.mark.parametrize("lost_share", [0, 0.6])
@pytest.mark.usefixtures("without_risks")
def test_a_hub_with_a_history_is_back_tested_and_has_its_monthly_levels(forecast, lost_share, tmp_path):
    series = (seasonal if forecast == "rolling" else lumpy)(0, 1095, products="ABCDEFG", sites="NSW")
    lines = rows("line lead_time_days review_days", ("Far", 35, 7))
    tables = with_history(tmp_path, series, lines, {"objective": "service", "forecast": forecast}, designs=[HUB])
    tables["products"] = [
        row | {"fill_rate_target": 0.95, "promised_days": 0, "lost_share": lost_share} for row in tables["products"]
    ]
    tables["designs"] = [HUB | {"delay_days": 1}]
    tables["products"][:3] = [row | {"promised_days": 1} for row in tables["products"][:3]]
    results = solved(
        tables
        | {
            "members": rows("design product", *(("Hub", name) for name in "ABCDEFG")),
            "rules": rows("rule design", ("must", "Hub")),
        }
    )
    assert dict(zip(results.plan["product"], results.plan.serves, strict=True)) == dict.fromkeys("BCDEFG", "sites") | {
        "A": "customers"
    }
    replay = results.replay.set_index("stock").drop("A at Hub").mean(numeric_only=True)
    assert replay.on_hand_pooled == pytest.approx(replay.promised_on_hand_pooled, rel=0.25)
    assert replay.fill_rate_pooled == pytest.approx(0.95, abs=0.04)
    if forecast == "rolling":
        months = results.monthly_levels.groupby(["item", "location"], sort=False).refill_level
        assert months.mean().tolist() == pytest.approx(results.stock_levels.refill_level.tolist(), rel=0.25)
        assert months.max()["B", "Hub"] > 1.5 * months.min()["B", "Hub"]


def test_the_report_says_truly_which_products_are_refilled():
    results = planner.solve(planner.read_study(EXAMPLES / "distributor"), quick=True)
    told, ways = story(results), results.plan.groupby("serves")["product"].nunique()
    split = f"{ways['customers']} outright, and {ways['sites']} by refilling the sites"
    assert f"Pool {ways.sum()} of 200 products: {split}." in told["decision"].lead[0]
    assert told["products-2"].heading.endswith(
        f"for {ways['sites']} products, and replace them for {ways['customers']}"
    )
    refilled, replaced = told["products-2"].tables[0].rows
    assert refilled[2] > refilled[3] and replaced[3] > replaced[2]
