"""Changes to a study: what they mean, how they are checked and how their plan is shown."""

import json
import subprocess
import sys

import pytest

import planner
from planner.solving.progress import Stage
from tests.studies import EXAMPLES, ROOT, data, rows, save_folder, small, solved, story, times, warehouses


def priced():
    products = [
        {"product": product, "location": site, "customer": customer, "demand": 40, "demand_sd": 30, "unit_value": 200}
        | {"line": line, "lead_time_days": own}
        for product, line, own in (("A", "Sea", None), ("B", "Road", 9))
        for site in "NS"
        for customer in ("Key", "Trade")
    ]
    return {
        "settings": {"period": "week", "objective": "service", "holding_rate": 0.25, "currency": "EUR"},
        "lines": rows("line lead_time_days", ("Sea", 40), ("Road", None)),
        "products": products,
        "customers": rows("customer fill_rate_target backorder_multiple", ("Key", 0.99, 90), ("Trade", 0.9, 9)),
        "designs": rows(
            "design pool_by investment extra_unit_cost",
            ("Hub", "product", 9000, 0.2),
            ("Shed [old].2", "product", 2000, 0.6),
        ),
        "budgets": rows("budget limit", ("Capex", 10_000)),
    }


def edited(tables, table, only, **values):
    return tables | {table: [row | values if only.items() <= row.items() else row for row in tables[table]]}


EDITS = {
    "lines.lead_time_days+14": lambda t: edited(
        edited(t, "lines", {"line": "Sea"}, lead_time_days=54), "products", {"product": "B"}, lead_time_days=23
    ),
    "Lines[sea].Lead time - 5 days": lambda t: edited(t, "lines", {"line": "Sea"}, lead_time_days=35),
    "products[A].lead_time_days+2": lambda t: edited(t, "products", {"product": "A"}, lead_time_days=42),
    "designs[Hub].extra_unit_cost*2": lambda t: times(t, "designs", "extra_unit_cost", 2, design="Hub"),
    "designs[Shed [old].2].investment=€1,500": lambda t: edited(t, "designs", {"investment": 2000}, investment=1500),
    "customers[Trade].fill_rate_target=99%": lambda t: edited(
        t, "customers", {"customer": "Trade"}, fill_rate_target=0.99
    ),
    "customers.fill_rate_target-5%": lambda t: (
        t | {"customers": rows("customer fill_rate_target backorder_multiple", ("Key", 0.94, 90), ("Trade", 0.85, 9))}
    ),
    "products[Trade].demand*110%": lambda t: times(t, "products", "demand", 1.1, customer="Trade"),
    "products[N].unit_value*2": lambda t: times(t, "products", "unit_value", 2, location="N"),
    "settings.horizon_years+2": lambda t: t | {"settings": t["settings"] | {"horizon_years": 7}},
    "settings.objective=cost": lambda t: t | {"settings": t["settings"] | {"objective": "cost"}},
    "designs[Hub].pool_by=stock": lambda t: edited(t, "designs", {"design": "Hub"}, pool_by="stock"),
    "budgets.limit=5000": lambda t: times(t, "budgets", "limit", 0.5),
    "rules[hub].never=yes": lambda t: t | {"rules": rows("rule design", ("never", "Hub"))},
}


@pytest.mark.parametrize("change", EDITS)
def test_a_change_is_the_same_as_editing_the_cells(change):
    study = planner.Study(**priced())
    assert study.with_changes(change).data == data(EDITS[change](priced())) != study.data == data(priced())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("demand*2", "TABLE.COLUMN"),
        ("products.demand=", "TABLE.COLUMN"),
        ("prodcts.demand*2", "products"),
        ("products.demnd*2", 'Did you mean "demand"?'),
        ("designs[Hbu].investment=1", 'no design is called "Hbu"'),
        ("products.demand=lots", "is not a number"),
        ("products.demand+10%", "multiply"),
        ("products.demand-50", "as the new demand"),
        ("lines.lead_time_days-10", "as a product's new lead_time_days"),
        ("customers.fill_rate_target+2%", "101.0% is not allowed"),
        ("products.unit_value=0", "holding_cost"),
        ("lines.review_days*1.5", "whole number"),
        ("products[Key].lead_time_days=3", "customers share"),
        ("lines[Sea].capacity=100", "backlog would grow for ever"),
        ("settings.objective*2", "Set it with ="),
        ("rules.must=yes", "name the design"),
    ],
)
def test_a_bad_change_is_named_with_its_cause(change, words):
    with pytest.raises(planner.InputError) as caught:
        planner.Study(**priced()).with_changes("budgets.limit*2", change)
    (fault,) = caught.value.faults
    assert fault.place == change and words in fault.message


@pytest.mark.parametrize("change", ["designs.lead_time_days+3", "customers.backorder_multiple*2"])
def test_a_change_with_no_effect_gets_a_warning(change):
    tables = priced()
    tables["products"] = [row | {"backorder_cost": 5} for row in tables["products"]]
    study = planner.Study(**tables)
    (warning,) = study.with_changes(change).warnings[len(study.warnings) :]
    assert warning.startswith(f"{change}: this changes nothing")


def test_a_change_that_breaks_one_of_the_studys_scenarios_is_refused():
    scenarios = rows("scenario table column add", ("Keener", "customers", "fill_rate_target", 0.005))
    with pytest.raises(planner.InputError, match='The scenario "Keener"'):
        planner.Study(**priced(), scenarios=scenarios).with_changes("customers[Key].fill_rate_target=99.9%")


def test_the_two_plans_are_those_of_the_two_studies():
    changed = planner.Study(**priced()).with_changes("budgets.limit=5000").with_changes("lines.lead_time_days+14")
    results = planner.solve(changed, quick=True)
    plans = [
        solved(tables, quick=True)
        for tables in (priced(), EDITS["lines.lead_time_days+14"](EDITS["budgets.limit=5000"](priced())))
    ]
    for row, plan in zip(results.what_if.itertuples(), plans, strict=True):
        summary, levels, service = plan.summary, plan.stock_levels, plan.service
        assert (row.npv, row.investment, row.total_cost) == (
            summary["npv"],
            summary["investment"],
            summary["total_cost"],
        )
        assert (row.on_hand, row.stock_value) == pytest.approx((levels.on_hand.sum(), levels.stock_value.sum()))
        assert row.fill_rate == pytest.approx((service.demand * service.fill_rate_after).sum() / service.demand.sum())
    assert results.what_if.only_here.tolist() == [("Hub",), ("Shed [old].2",)]
    assert results.changes.change.tolist() == [
        "limit of all budgets set to 5,000",
        "lead time of all lines up by 14 days",
    ]
    sections = story(results)
    assert sections["what_if"].heading.startswith("The plan adds “Shed [old].2” and drops “Hub”, and its value")
    assert (
        f"Unchanged, the study is worth €{float(f'{results.what_if.npv[0]:.3g}'):,.0f}" in sections["decision"].lead[0]
    )
    assert "what_if" not in story(plans[0]) and plans[0].what_if.empty


def test_a_change_may_rescue_a_study_that_has_no_plan():
    study = planner.Study(**small(rules=rows("rule design", ("must", "All"))))
    for change in ("budgets.limit*2", "rules[All].must=no", "rules[All].never=yes"):
        assert planner.solve(study.with_changes(change), quick=True).what_if.status.tolist() == ["no plan", "optimal"]


def test_scenarios_add_and_reach_customers_and_rules_and_each_names_its_best_plan():
    scenarios = rows(
        "scenario table item column add value",
        ("Slow", "lines", None, "lead_time_days", 14, None),
        ("Keen", "customers", "Trade", "fill_rate_target", None, 0.99),
        ("No hub", "rules", "Hub", "never", None, None),
    )
    results = solved(priced() | {"scenarios": scenarios})
    alone = ("lines.lead_time_days+14", "customers[Trade].fill_rate_target=99%", "rules[hub].never=yes")
    expected = [solved(EDITS[change](priced()), quick=True).summary["npv"] for change in alone]
    assert results.scenario_results.best_npv[1:].tolist() == pytest.approx(expected)
    assert [row[1] for row in story(results)["scenarios"].tables[0].rows] == ["Hub", "Hub", "Hub", "Shed [old].2"]


def test_the_flags_make_a_changed_study_that_is_saved_and_runs_again(cli, tmp_path):
    tables = priced() | {"scenarios": rows("scenario table column factor", ("Growth", "products", "demand", 1.5))}
    tables["settings"] = rows("setting value", *tables["settings"].items())
    study = save_folder(tables, tmp_path / "study")
    flags = "--scenario", "growth", "--set", "lines[Sea].lead_time_days+14", "--never", "Hub", "--must", "Shed [old].2"
    ran = cli("run", study, *flags, "--quick", "--out", tmp_path / "out")
    assert "Unchanged" in ran.out and "the scenario “Growth”" in " ".join(ran.out.split())
    saved = planner.read_study(tmp_path / "out" / "results.xlsx").data
    assert (saved.products[0].demand, saved.lines[0].lead_time_days, saved.scenarios) == (60, 54, ())
    again = cli("run", tmp_path / "out" / "results.xlsx", "--quick", "--json").json
    assert again["summary"] == cli("run", study, *flags, "--quick", "--json").json["summary"]
    for wrong in (("--scenario", "Gorwth"), ("--must", "Hub", "--never", "hub"), ("--must", "Depot")):
        assert cli("run", study, *wrong).code == 2


def test_progress_comes_as_data_and_a_run_can_be_stopped():
    study, seen = planner.Study(**warehouses(0)), []
    results = planner.solve(study, progress=seen.append, stop=lambda: any(step.done == 1 for step in seen))
    analyses = [step for step in seen if step.stage is Stage.ANALYSING]
    assert [step.stage for step in seen[:3]] == [Stage.COSTING, Stage.CHOOSING, Stage.DESCRIBING]
    assert [(step.done, step.steps) for step in analyses] == [(n, len(analyses)) for n in range(len(analyses))]
    assert results.summary["status"] == "optimal" and results.sensitivity.empty and len(results.allocation_price)


@pytest.mark.skipif(sys.platform == "win32", reason="it closes the descriptors itself")
def test_it_solves_with_no_console(tmp_path):
    program = (
        "import json, sys, planner; assert sys.stdout is sys.stderr is None; "
        "summary = planner.solve(planner.read_study(sys.argv[1])).summary; "
        "assert sys.stdout is None; open(sys.argv[2], 'w').write(json.dumps(summary))"
    )
    line = [
        "sh",
        "-c",
        '"$@" >&- 2>&- <&-',
        "sh",
        sys.executable,
        "-c",
        program,
        EXAMPLES / "two-chains",
        tmp_path / "out",
    ]
    subprocess.run(line, check=True, cwd=ROOT)
    assert json.loads((tmp_path / "out").read_text())["npv"] == pytest.approx(2.902303)


def test_a_fault_keeps_its_cells():
    tables = small(products=[row | {"demand": "many"} for row in small()["products"]])
    with pytest.raises(planner.InputError) as caught:
        planner.Study(**tables)
    (fault,) = caught.value.faults
    assert [(cell.sheet, cell.column, cell.row) for cell in fault.cells] == [
        ("products", "demand", n) for n in (1, 2, 3, 4)
    ]


def test_a_limit_or_an_allocation_given_for_the_run_is_one_of_a_what_ifs_changes():
    changed = planner.Study(**priced()).with_changes("lines.lead_time_days+14")
    results = planner.solve(changed, quick=True, budgets={"Capex": 5000}, allocation="FCFS")
    assert results.what_if.npv[0] == solved(priced(), quick=True).summary["npv"]
    assert results.changes.change.tolist()[1:] == ["allocation set to FCFS", "limit of “Capex” set to 5,000"]
