"""Upgrades and pools chosen together, against brute force over every state of the lines."""

import re

import numpy as np
import openpyxl
import pytest

import planner
from planner_models.appraisal.frontier import frontier
from planner_models.appraisal.runners_up import runners_up
from planner_models.deadline import NO_DEADLINE
from tests.claims import AMOUNT, says
from tests.histories import lumpy, with_history
from tests.oracles import every_plan, every_plan_with_upgrades, limits_of, npv_of, separate_cost, upgraded, within
from tests.studies import decided, faults, office_convert, plan_of, rows, seeded, small, solved, story, warehouses

FINANCE = {"tax_rate": 0.25, "depreciation_years": 8, "ramp_up_years": 1}


def with_upgrades(seed):
    """Even seeds are in the queue model. Odd ones have lead times, and pools across both lines."""
    random = np.random.default_rng(seed)
    if seed % 2 == 0:
        tables = seeded(seed, products=6, designs=3, optional=0.5, most_members=3) | {"settings": {}}
        changes = [{"line": x["line"], "capacity": x["capacity"] * f} for x in tables["lines"] for f in (1.05, 1.3)][:3]
        tables["budgets"][0]["limit"] += 130
        scale, design = 120, "D0"
    else:
        tables = warehouses(seed, products=2)
        tables["designs"], tables["members"] = tables["designs"][:2], tables["members"][1:4]
        tables["budgets"][0]["limit"] += 15_000
        changes = rows("line lead_time_days", ("Far", 20), ("Far", 5), ("Near", 2))
        scale, design = 15_000, "Hub"
    tables["upgrades"] = [
        change
        | {"upgrade": f"U{n}", "investment": int(scale * random.random()), "days": int(random.integers(0, 5))}
        | {"running_cost": round(scale / 3000 * random.random(), 3), "extra_unit_cost": [0, 0.05][n % 2]}
        for n, change in enumerate(changes)
    ]
    if seed % 2:
        tables["upgrades"] = [{k: v for k, v in upgrade.items() if k != "days"} for upgrade in tables["upgrades"]]
    rule = [[], [], [("requires", design, "U0")], [("excludes", "U1", design)], [("must", "U2", None)]][seed % 5]
    tables["settings"] |= FINANCE if seed % 3 == 0 else {}
    return tables | {"rules": rows("rule design other", *rule)}


@pytest.mark.parametrize("seed", range(200))
def test_the_plan_equals_brute_force(seed):
    tables = with_upgrades(seed)
    plans, recommendation = within(every_plan_with_upgrades(tables), limits_of(tables)), decided(tables)
    assert recommendation.plan.proven
    assert recommendation.plan.value == pytest.approx(max(plans.values())) == plans[plan_of(recommendation)]


@pytest.mark.parametrize("seed", range(10))
def test_so_do_the_runners_up_and_the_frontier(seed, either_solve):
    tables = with_upgrades(seed)
    plans, limits, recommendation = every_plan_with_upgrades(tables), limits_of(tables), decided(tables)
    best = list(within(plans, limits).values())[:5]
    assert [row.npv for row in runners_up(recommendation, NO_DEADLINE)] == pytest.approx(best)
    for point in frontier(recommendation, 0, NO_DEADLINE)[0]:
        assert point.npv == pytest.approx(max(within(plans, [point.limit, *limits[1:]]).values()))


@pytest.mark.parametrize("seed", range(30))
def test_the_split_of_the_saving_the_policy_and_the_reasons_are_true(seed):
    tables = with_upgrades(seed)
    results, plans = solved(tables, quick=True), within(every_plan_with_upgrades(tables), limits_of(tables))
    summary, ranking = results.summary, results.ranking
    taken = [upgrade for upgrade in tables["upgrades"] if upgrade["upgrade"] in set(ranking.design[ranking.chosen])]
    after = upgraded(tables, taken)
    assert summary["upgrade_saving"] == pytest.approx(separate_cost(tables) - separate_cost(after), abs=1e-6)
    sources = sum(summary[f"{source}_saving"] for source in ("upgrade", "pooling", "rationing"))
    assert summary["annual_saving"] == pytest.approx(sources - summary["running_cost"], abs=1e-6)
    assert summary["npv"] == pytest.approx(npv_of(tables, summary["investment"], summary["annual_saving"]), abs=1e-6)
    assert ranking.npv[ranking.chosen].sum() == pytest.approx(summary["npv"], abs=1e-6)
    assert len(results.policy) == len(tables["products"]) and (ranking.kind == "upgrade").sum() == 3
    for row in ranking[~ranking.chosen].itertuples():
        with_it = [npv for plan, npv in plans.items() if any(name.endswith(row.design) for name, _ in plan)]
        if match := re.search(rf"best plan with (?:it|both) is worth {AMOUNT} less", row.reason):
            assert says(match[1], summary["npv"] - max(with_it))
        if match := re.search(rf"Made needless by .* would be worth {AMOUNT}", row.reason):
            today, then = (
                max(
                    t[0]
                    for plan, t in every_plan(study).items()
                    if {n.split(" at ")[-1] for n, _ in plan} == {row.design}
                )
                for study in (upgraded(tables, []), after)
            )
            assert says(match[1], today) and then <= 0
        assert "search" not in row.reason


def more_capacity(investment=20_000, **changes):
    return small(upgrades=rows("upgrade line investment capacity", ("Shift", "Assembly", investment, 700))) | changes


def test_a_design_valued_on_an_upgraded_line_is_not_said_to_be_valued_alone():
    upgrading, pooling = (story(solved(more_capacity(price), quick=True)) for price in (20_000, 10**7))
    section = upgrading["turned_down"]
    assert section.heading.endswith("after upgrading") and "alone" not in section.heading
    assert "NPV after upgrading" in [field.label for field in section.tables[0].fields]
    assert "upgrading" not in pooling["turned_down"].heading


def test_an_upgrade_that_makes_pools_needless_says_so_and_sets_the_levels():
    results = solved(more_capacity())
    assert results.ranking.design[results.ranking.chosen].tolist() == ["Shift", "CD"]
    assert re.fullmatch("“Shift” makes .*“AB”.* needless.", story(results)["turned_down"].lead[0])
    for_good = solved(small(lines=rows("line capacity lot_size", ("Assembly", 700, 20))), quick=True)
    assert for_good.ranking.design[for_good.ranking.chosen].tolist() == ["CD"]
    assert results.policy.base_stock.tolist() == for_good.policy.base_stock.tolist()
    assert results.summary["total_cost"] == pytest.approx(for_good.summary["total_cost"])
    assert sorted(results.policy.fill_rate_today) == sorted(solved(small(), quick=True).policy.fill_rate_today)


def test_upgrades_need_no_designs_and_every_format_can_be_written(tmp_path):
    results = solved(more_capacity(designs=None, members=None))
    planner.write_reports(results, tmp_path, "all")
    assert story(results)["decision"].heading.startswith("Fund “Shift” for")
    assert planner.read_study(tmp_path / "results.xlsx").data == results.study


def test_a_better_world_has_a_lower_total_cost_and_scenarios_reach_upgrades():
    changes = [("Faster", "lines", "capacity", 1.1), ("Dearer", "upgrades", "investment", 1000)]
    results = solved(more_capacity(scenarios=rows("scenario table column factor", *changes)))
    base, faster, dearer = results.scenario_results.itertuples()
    assert base.total_cost == results.summary["total_cost"] and "Shift" not in dearer.designs
    plain = solved(small(scenarios=rows("scenario table column factor", changes[0])))
    base, faster = plain.scenario_results.itertuples()
    assert faster.recommended_npv < base.recommended_npv and faster.total_cost < base.total_cost
    assert (
        "In “Faster” the plan is worth less, but the business's total cost is lower"
        in story(plain)["scenarios"].lead[0]
    )


def test_a_new_lead_time_shifts_each_products_and_designs_own_but_not_below_zero():
    def study(line, product, design):
        tables = warehouses(0, products=2) | {"members": None, "rules": None, "budgets": None}
        tables["lines"] = rows("line lead_time_days", ("Far", line))
        tables["products"] = [row | {"line": "Far"} for row in tables["products"]]
        tables["products"][0]["lead_time_days"] = product
        return tables | {"designs": rows("design pool_by investment lead_time_days", ("Hub", "product", 0, design))}

    upgrade = {"upgrades": rows("upgrade line investment lead_time_days", ("Air", "Far", 0, 10))}
    shifted, for_good = solved(study(35, 20, 30) | upgrade, quick=True), solved(study(10, 0, 5), quick=True)
    assert shifted.summary["total_cost"] == pytest.approx(for_good.summary["total_cost"])


@pytest.mark.usefixtures("without_risks")
def test_an_upgrade_works_on_a_history_and_its_pools_are_back_tested(tmp_path):
    designs = rows("design pool_by investment", ("Hub", "product", 0))
    tables = with_history(tmp_path, lumpy(0), designs=designs)
    upgraded_once = solved(
        tables | {"upgrades": rows("upgrade line investment lead_time_days", ("Air", "Supplier", 0, 3))}
    )
    for_good = solved(tables | {"lines": rows("line lead_time_days", ("Supplier", 3))})
    for key in ("total_cost", "replayed_saving"):
        assert upgraded_once.summary[key] == pytest.approx(for_good.summary[key])


def test_a_pool_on_too_many_upgraded_lines_is_refused_by_the_check():
    tables = {
        "lines": [{"line": f"L{n}", "lead_time_days": 9} for n in range(30)],
        "products": [
            {"product": f"P{n}", "line": f"L{n}", "demand": 5, "holding_cost": 1, "backorder_cost": 9}
            for n in range(30)
        ],
        "designs": rows("design investment", ("All", 1)),
        "members": [{"design": "All", "product": f"P{n}"} for n in range(30)],
        "upgrades": [{"upgrade": f"U{n}", "line": f"L{n}", "investment": 1, "lead_time_days": 2} for n in range(30)],
    }
    (fault,) = faults(tables)
    assert "30 lines with upgrades" in fault and "Split the design" in fault


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"capacity": 200}, "whole new capacity"),
        ({"capacity": None}, "changes nothing"),
        ({"upgrade": "ab"}, "a design is called"),
    ],
)
def test_a_faulty_upgrade_says_what_to_do(cells, words):
    tables = more_capacity(settings={"period": "week", "model": "queue"})
    tables["upgrades"][0] |= cells
    assert words in faults(tables)[0]


@pytest.mark.usefixtures("without_risks")
def test_libreoffice_recalculates_the_cash_flow_to_the_same_npv(tmp_path):
    results = solved(more_capacity(settings={"period": "week", **FINANCE}))
    (path,) = planner.write_reports(results, tmp_path, "xlsx")
    openpyxl.load_workbook(path).save(path)  # which drops every saved value
    sheet = openpyxl.load_workbook(office_convert(path, "xlsx"), data_only=True)["Cash flow"]
    assert len(results.cash_flow) == 9
    assert [row[6] for row in sheet.values][1:10] == pytest.approx(results.cash_flow.npv_to_date.tolist())
    assert results.cash_flow.npv_to_date.iloc[-1] == pytest.approx(results.summary["npv"])
