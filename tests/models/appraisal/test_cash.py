import pytest

from planner_models.appraisal.break_even import break_even
from planner_models.appraisal.cash import cash_flow
from tests.oracles import every_plan, npv_of
from tests.studies import decided, plan_of, rows, small, solved, story, warehouses


def test_the_years_add_up_to_the_npv():
    recommendation = decided(small())
    years = cash_flow(recommendation)
    assert years[0].net_cash == -35_000
    assert sum(row.net_cash / 1.1**row.year for row in years) == pytest.approx(recommendation.plan.value)
    assert years[-1].npv_to_date == pytest.approx(recommendation.plan.value)


def test_at_its_break_even_investment_a_design_is_worth_nothing():
    designs = [{"design": row.design, "investment": row.break_even_investment} for row in break_even(decided(small()))]
    assert solved(small(designs=designs), quick=True).ranking.npv.tolist() == pytest.approx([0, 0, 0], abs=1e-6)


def test_with_tax_and_a_ramp_up_too():
    settings = {"period": "week", "tax_rate": 0.3, "depreciation_years": 3, "ramp_up_years": 1}
    limits = break_even(decided(small(settings=settings)))
    designs = [{"design": row.design, "investment": row.break_even_investment} for row in limits]
    assert solved(small(designs=designs, settings=settings), quick=True).ranking.npv.tolist() == pytest.approx(
        [0] * 3, abs=1e-6
    )


@pytest.mark.parametrize("seed", range(8))
def test_at_its_break_even_delay_a_funded_design_is_worth_nothing(seed):
    tables = warehouses(seed)
    recommendation = decided(tables)
    limits = [row for row in break_even(recommendation) if row.delay_days is not None]
    for row in limits:
        late = [
            design | {"delay_days": row.delay_days} if design["design"] == row.design else design
            for design in tables["designs"]
        ]
        own = frozenset(pool for pool in plan_of(recommendation) if pool[0].endswith(row.design))
        assert every_plan(tables | {"designs": late, "rules": None})[own][0] == pytest.approx(0, abs=1e-6)
    paying = solved(tables, quick=True).ranking.query("chosen and npv > 0").design
    assert set(paying) <= {row.design for row in limits}


def test_the_report_says_that_it_assumes_no_delay_and_what_one_would_do():
    results = solved(small())
    tightest = results.break_even.loc[results.break_even.delay_days.idxmin()]
    section = story(results)["delay"]
    assert section.heading == f"“{tightest.design}” stops paying at a delay of {24 * tightest.delay_days:.2g} hours"
    assert "assumes no such delay for “AB” and “CD”" in section.lead[0] and "“AB” loses money" in section.lead[0]
    assert results.break_even.npv_fcfs.dropna().tolist() == results.ranking.npv_fcfs[results.ranking.chosen].tolist()


def test_under_targets_the_first_promise_to_break_is_named():
    products = [
        row | {"fill_rate_target": target, "customer": f"{row['product']}s", "promised_days": promise}
        for row, target, promise in zip(small()["products"], (0.99, 0.8, 0.95, 0.95), (2, 5, None, None), strict=True)
    ]
    designs = rows("design investment delay_days", ("AB", 0, 1), ("CD", 0, 0), ("All", 9e9, 0))
    results = solved(small(settings={"period": "week", "objective": "service"}, products=products, designs=designs))
    limits = results.break_even.set_index("design")
    assert (limits.delay_days["AB"], limits.first_promises["AB"], limits.first_promises["CD"]) == (2, ("As",), ())
    assert story(results)["delay"].heading == "A delay of over 2 days at “AB” would break a promise"


def test_the_saving_splits_into_holding_and_waiting_as_the_policy_says():
    tables = small()
    tables["designs"][0] |= {"delay_days": 0.01, "running_cost": 5}
    for row in tables["products"]:
        row |= {"unit_value": 100 * row["holding_cost"], "current_base_stock": 200}
    after, before = solved(tables, quick=True), solved(tables, quick=True, budgets={"Capex": 0})
    cost = {row["product"]: row["backorder_cost"] for row in tables["products"]}

    def waiting(policy):
        return 52 * sum(
            cost[r.product] * (r.backorders + r.demand * r.delay_days * 52 / 365) for r in policy.itertuples()
        )

    summary = after.summary
    assert summary["waiting_saving"] == pytest.approx(waiting(before.policy) - waiting(after.policy))
    assert summary["annual_saving"] == pytest.approx(summary["holding_saving"] + summary["waiting_saving"] - 52 * 5)
    assert summary["npv_without_waiting"] == pytest.approx(npv_of(tables, 35_000, summary["holding_saving"] - 52 * 5))
    assert summary["stock_value_after_reset"] - summary["stock_value_after_plan"] == pytest.approx(
        summary["holding_saving"] / 0.52
    )
    assert summary["stock_value_today"] - summary["stock_value_after_reset"] == pytest.approx(
        after.baseline.reset_cash_freed.sum()
    )
