"""Sentences that answer a client's next question, each against a run or a table that shows it to be true."""

import pytest

import planner
from planner_io.wording import money, month_name, percent
from tests.histories import lumpy, with_history
from tests.studies import rows, small, solved, story

pytestmark = pytest.mark.usefixtures("without_simulation")


def spares(**more):
    """Dear motors and cheap bolts, at two sites."""
    products = [
        {"product": f"{family} {n}", "family": family, "location": site, "demand": 10, "demand_sd": 9}
        | {"holding_cost": holding_cost, "fill_rate_target": 0.95}
        for family, holding_cost in (("Motors", 5), ("Bolts", 0.01))
        for n in range(3)
        for site in "NS"
    ]
    return {
        "settings": {"period": "week", "objective": "service"},
        "lines": rows("line lead_time_days", ("Sea", 60)),
        "products": products,
        "designs": rows("design pool_by investment extra_unit_cost", ("Hub", "product", 1000, 0.2)),
    } | more


def test_the_families_are_said_to_go_where_their_products_do():
    results = solved(spares(), quick=True)
    assert {name.split()[0] for name in results.plan["product"]} == {"Motors"}
    assert story(results)["product_map"].lead[-2:] == ["Mostly pooled: Motors.", "Mostly left as they are: Bolts."]


def test_an_upgrade_is_described_and_its_promise_is_tested():
    tables = spares(upgrades=rows("upgrade line investment lead_time_days", ("Air", "Sea", 500, 8)))
    tables["designs"][0]["investment"] = 30_000
    results = solved(tables)
    slower = solved(tables | {"upgrades": [tables["upgrades"][0] | {"lead_time_days": 10}]}, quick=True)
    assert slower.plan["product"].tolist() == results.plan["product"].tolist()
    bar = results.sensitivity.set_index("input").loc["upgraded lead time"]
    assert bar.npv_high == pytest.approx(slower.summary["npv"])
    sections, air = story(results), results.ranking.set_index("design").npv["Air"]
    assert "None: an upgrade to a lead time of 8 days" in [row[1] for row in sections["funded"].tables[0].rows]
    assert sections["decision"].heading.startswith("Fund “Air” and “Hub” for")
    assert f"“Air” gives {money(air, '')} of the value" in sections["decision"].lead[0]


def test_page_one_says_what_the_next_step_in_a_budget_would_add(without_risks):
    study = planner.Study(**small())
    tight, eased = (planner.solve(study, budgets={"Capex": limit}) for limit in (10_000, 25_000))
    gain = money(eased.summary["npv"] - tight.summary["npv"], "EUR")
    said = f"With €25,000 in the “Capex” budget, the best plan would be worth {gain} more."
    assert said in story(tight)["decision"].lead


def test_a_screening_says_what_service_a_reset_gives_up():
    tables = spares(designs=[])
    tables["products"] = [row | {"current_base_stock": 400} for row in tables["products"]]
    results = solved(tables, quick=True)
    said = f"It would lower the fill rate from 100.0% to {percent(results.service.fill_rate_reset[0], 1)}."
    assert said in " ".join(story(results)["screening"].lead)


def test_the_back_test_names_a_customer_whose_miss_the_total_hides(tmp_path, without_risks):
    series = lumpy(1, products="AB", customers=("Key", "Web"))
    for key, daily in series.items():
        daily[310:330] *= 3 if key[2] == "Key" else 1
    tables = with_history(tmp_path, series, settings={"objective": "service"})
    tables["products"] = [
        row | {"fill_rate_target": 0.99 if row["customer"] == "Key" else 0.6} for row in tables["products"]
    ]
    results = solved(tables)
    months = results.replay_months.query("customer == 'Key'")
    worst = months.loc[months.fill_rate_pooled.idxmin()]
    said = f"“Key” got {percent(worst.fill_rate_pooled, 1)} in {month_name(worst.month)}, against a target of 99.0%."
    assert said in story(results)["service_by_month"].lead
