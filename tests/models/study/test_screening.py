import pytest

import planner
from tests.oracles import every_plan
from tests.studies import rows, small, solved, story, warehouses


def without_designs(seed):
    return warehouses(seed, products=5) | dict.fromkeys(["designs", "members", "rules", "budgets"])


@pytest.mark.parametrize("seed", range(4))
def test_the_headline_is_the_best_set_of_free_pools_that_do_not_overlap(seed):
    tables = without_designs(seed)
    pools = {f"P{n}": [n] for n in range(5)} | {"F0": [0, 1], "F1": [2, 3]}
    designs = [{"design": name, "investment": 0} for name in pools]
    members = [{"design": name, "product": f"P{n}"} for name, products in pools.items() for n in products]
    plans = every_plan(tables | {"designs": designs, "members": members})
    results = solved(tables, quick=True)
    assert results.summary["npv"] == pytest.approx(max(totals[0] for totals in plans.values()))
    alone = sorted((totals[0] for plan, totals in plans.items() if len(plan) == 1), reverse=True)
    assert results.ranking.npv.tolist() == pytest.approx(alone)
    sections = story(results)
    assert "This is a screening" in sections["Screening"].lead[0] and "The plan" not in sections


def test_a_stock_with_unlike_customers_is_screened_for_reserves():
    products = rows(
        "product customer demand holding_cost backorder_cost",
        *[("A", "Key", 100, 3, 200), ("A", "Web", 200, 3, 5), ("B", "Key", 50, 3, 9), ("B", "Web", 50, 3, 9)],
    )
    assert solved(small(products=products, designs=None, members=None), quick=True).ranking.design.tolist() == [
        "Reserves of A"
    ]


def test_with_nothing_to_screen_it_says_what_to_fill_in():
    with pytest.raises(planner.InputError, match="Fill in location or family"):
        solved(small(designs=None, members=None))


def test_the_suggested_rows_run_as_a_study_once_priced():
    tables = without_designs(0)
    screening = solved(tables, quick=True)
    priced = {"designs": screening.suggested_designs.assign(investment=0), "members": screening.suggested_members}
    assert solved(tables | priced, quick=True).summary["npv"] == pytest.approx(screening.summary["npv"])


def test_a_screening_is_written_in_every_format_and_runs_again_as_one(tmp_path):
    results = solved(without_designs(1))
    planner.write_reports(results, tmp_path, "all")
    assert planner.read_study(tmp_path / "results.xlsx").data == results.study
    assert results.runners_up.empty and "investment" not in set(results.sensitivity.input)
