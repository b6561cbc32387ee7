"""What reserves in today's stocks would save is never credited to a move."""

import pytest

import planner
from planner_io.wording import money
from tests.oracles import queue_cost
from tests.studies import faults, rows, small, solved, story


def two_sites(*designs, **more):
    products = rows(
        "product location customer demand demand_sd holding_cost fill_rate_target",
        *(("P", site, *each) for site in "AB" for each in (("Hi", 200, 40, 100, 0.995), ("Lo", 2000, 300, 100, 0.8))),
    )
    return {
        "settings": {"objective": "service"},
        "lines": rows("line lead_time_days", ("S", 20)),
        "products": products,
        "designs": rows("design pool_by investment", *designs),
    } | more


HUB, RESERVES = ("Hub", "product", 100_000), ("Reserves", "stock", 5000)


def test_the_saving_is_that_of_rationing_each_stock_where_it_is():
    products = rows(
        "product customer demand holding_cost backorder_cost",
        *[("A", "Key", 100, 3, 200), ("A", "Web", 200, 3, 5), ("B", "", 50, 3, 9), ("C", "", 60, 3, 90)],
    )
    tables = small(
        products=products,
        designs=rows("design investment", ("BC", 1)),
        members=rows("design product", ("BC", "B"), ("BC", "C")),
    )
    results = solved(tables, quick=True)
    alone = queue_cost(tables, products[:2], "FCFS") - queue_cost(tables, products[:2], "ML")
    assert results.summary["reserves_alone_saving"] == pytest.approx(52 * alone)
    assert results.ranking.npv_beyond_reserves[0] == results.ranking.npv[0]


def test_page_one_says_when_a_funded_design_does_not_pay_against_reserves():
    results = solved(two_sites(HUB), quick=True)
    alone = results.summary["reserves_alone_saving"]
    assert alone == pytest.approx(30_000, rel=0.1)
    assert results.ranking.npv_beyond_reserves[0] == pytest.approx(results.summary["npv"] - 3.790787 * alone, rel=1e-5)
    sections = story(results)
    assert "Against that, “Hub” does not pay" in " ".join(sections["decision"].lead)
    steps = {step.label: step.value for step in sections["saving"].chart.steps}
    assert steps["Reserves alone, with nothing moved"] == pytest.approx(-alone)
    assert steps["Pooling, beyond reserves alone"] == pytest.approx(alone - results.summary["annual_saving"])
    cheap = story(solved(two_sites(("Hub", "product", 1000)), quick=True))["decision"]
    assert "does not pay" not in " ".join(cheap.lead)


@pytest.mark.parametrize("allocation", ["ML", "FCFS"])
def test_reserves_compete_as_a_design_and_move_nothing(allocation):
    results = solved(two_sites(HUB, RESERVES), allocation=allocation)
    assert results.ranking.query("chosen").design.tolist() == ["Reserves"]
    assert results.summary["annual_saving"] == pytest.approx(results.summary["reserves_alone_saving"])
    levels = results.stock_levels
    assert levels[["item", "location", "design"]].to_numpy().tolist() == [["P", site, "Reserves"] for site in "AB"]
    assert (levels.reserve > 0).all()
    assert story(results)["funded"].heading == "2 stocks keep reserves with nothing moved, for 5,000"


def test_the_formula_gives_a_small_lumpy_top_class_its_target():
    policy = solved(two_sites(HUB)).policy
    assert policy.query("customer == 'Hi'").simulated_fill_rate.min() > 0.994 and not policy.target_missed.any()


def test_a_members_investment_is_paid_once_for_all_of_its_sites():
    members = rows("design product investment", ("Reserves", "P", 600))
    assert solved(two_sites(RESERVES, members=members), quick=True).summary["investment"] == 5600
    one_site = rows("design product location", ("Reserves", "P", "B"))
    assert solved(two_sites(RESERVES, members=one_site), quick=True).plan.location.tolist() == ["B"]


def test_reserves_need_a_stock_with_several_customers():
    tables = two_sites(RESERVES)
    (fault,) = faults(tables | {"products": tables["products"][::2]})
    assert "Fill in the customer column" in fault


def test_a_reserves_design_is_saved_and_runs_again(tmp_path):
    results = solved(two_sites(HUB, RESERVES), quick=True)
    planner.write_reports(results, tmp_path, "xlsx")
    assert planner.read_study(tmp_path / "results.xlsx").data == results.study


def test_reserves_that_have_a_price_are_never_said_to_need_one(without_risks, without_simulation):
    def words(*designs):
        sections = story(solved(two_sites(*designs)))
        return str([*sections["decision"].lead, *sections["next_steps"].lead, sections["choices"].chart.categories])

    unpriced, priced = words(HUB), words(HUB, ("Reserves", "stock", 10**6))
    assert "unpriced" in unpriced and "Price reserves" in unpriced
    assert "unpriced" not in priced and "Price reserves" not in priced
    assert "If reserves were free, “Hub” would not pay" in priced


def test_a_design_is_set_against_the_reserves_in_its_own_stocks():
    tables = two_sites(HUB, members=rows("design product", ("Hub", "P")))
    own = solved(tables, quick=True).summary["reserves_alone_saving"]
    tables["products"] += [row | {"product": "Q"} for row in tables["products"]]
    lead = " ".join(story(solved(tables, quick=True))["decision"].lead)
    assert f"{money(2 * own, '')} a year, {money(own, '')} of it in the stocks that “Hub” takes" in lead
