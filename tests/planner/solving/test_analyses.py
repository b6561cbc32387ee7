from concurrent.futures import ThreadPoolExecutor

from tests.studies import flexible, rows, solved

TABLES = flexible(2) | {"scenarios": rows("scenario table column factor", ("Slow", "products", "demand", 0.8))}


def test_processes_and_threads_give_the_same_results():
    alone = solved(TABLES).to_json()
    assert solved(TABLES, workers=2).to_json() == alone
    with ThreadPoolExecutor(3) as executor:
        assert solved(TABLES, executor=executor).to_json() == alone


def test_a_quick_run_has_no_further_tables():
    assert list(solved(TABLES, quick=True).tables) == [
        "summary",
        "ranking",
        "plan",
        "policy",
        "budget_use",
        "baseline",
        "pool_results",
        "product_results",
        "service",
        "starting_point",
        "stock_levels",
        "monthly_levels",
        "flows",
        "suggested_designs",
        "suggested_members",
        "changes",
        "what_if",
    ]


def test_analyses_that_the_time_limit_cuts_short_say_so():
    results = solved(TABLES, time_limit=0)
    assert results.summary["status"] == "feasible"
    assert "The time limit cut short the frontier of Capex, which is missing or incomplete." in results.warnings
    assert results.simulation.empty
