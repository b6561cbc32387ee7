"""Nothing that looks like input is passed over in silence."""

import openpyxl
import pytest

import planner
from planner.solving.results import TABLE_NAMES
from planner_io.reading.studies.sheet_names import RESULTS
from tests.studies import EXAMPLES, ROOT, data, grid, rows, save_folder, small, solved, workbook

TIGHT = rows("budget limit", ("Capex", 20_000))
BASE = [("Currency", "EUR"), ("Period", "week")]


@pytest.fixture
def read(tmp_path):
    """Read a workbook of the tables that are not None, and of some further sheets."""

    def with_sheets(tables, sheets):
        book = workbook({name: table for name, table in tables.items() if table is not None})
        for name, cells in sheets.items():
            sheet = book.create_sheet(name)
            for row in cells:
                sheet.append(row)
        book.save(tmp_path / "study.xlsx")
        return planner.read_study(tmp_path / "study.xlsx")

    return with_sheets


@pytest.mark.parametrize(
    "name", ["Budget 2026", "Budgets (2)", "FY26Budget", "Copy of budgets", "Bugdets", "Budget plan"]
)
@pytest.mark.parametrize("own", [{}, {"Budgets": []}, {"Budgets": [("budget", "limit")]}])
def test_a_renamed_budget_still_limits_the_plan(name, own, read):
    study = read(small(budgets=None), own | {name: [("Approved in May",), (), *grid(TIGHT)]})
    (warning,) = study.warnings
    assert warning.startswith(f"{name}: this is read as the budgets table")
    assert study.data == data(small(budgets=TIGHT))


def test_a_downloaded_copy_of_a_file_is_read(tmp_path):
    tables = small(budgets=[]) | {"budgets (1)": TIGHT}
    study = planner.read_study(save_folder(tables, tmp_path))
    assert [warning.split(":")[0] for warning in study.warnings] == ["budgets (1).csv"]
    assert planner.solve(study, quick=True).summary["investment"] == 10_000


def test_every_table_may_be_renamed_at_once(read):
    tables = small(rules=rows("rule design", ("never", "All")))
    tables["members"][0] |= {"investment": 5, "optional": "no"}
    names = {"lines": "Product lines", "members": "Design members v2"}
    study = read({}, {names.get(name, f"{name} 2026"): grid(table) for name, table in tables.items()})
    assert study.data == data(tables) and len(study.warnings) == len(tables)


def test_two_candidates_stop_the_run(read):
    with pytest.raises(planner.InputError, match="Budget 2026: this and Budget 2027 could each be the budgets table"):
        read(small(budgets=None), {"Budget 2026": grid(TIGHT), "Budget 2027": grid(TIGHT)})


def test_a_candidate_with_no_rows_is_no_rival(read):
    study = read(small(budgets=None), {"Budget 2026": grid(TIGHT), "Budget 2027": grid(TIGHT)[:1]})
    assert study.data.budgets[0].limit == 20_000 and "not read: Budget 2027" in study.warnings[1]


def test_other_sheets_are_named_in_one_warning(read):
    sheets = {"Notes": [("Ask Ann",)], "Budget 2025": grid(TIGHT), "Customer list": [("customer",), ("Acme",)]}
    study = read(small(), sheets | {"Plan": [("Go",)], "Limits": grid(TIGHT)})
    (warning,) = study.warnings
    assert study.data == data(small())
    assert "Budget 2025 (the budgets come from Budgets)" in warning and "; Notes; Plan; Limits." in warning
    assert 'Customer list (did you mean "customers"?)' in warning


@pytest.mark.parametrize(
    "cells",
    [
        BASE,
        [("Setting", "Value"), *BASE],
        [("Our assumptions",), (), (None, "Assumption", "Figure"), *((None, *row) for row in BASE)],
        [("Parameter", "Unit", "Value"), *((name, None, value) for name, value in BASE)],
    ],
)
def test_settings_are_known_by_their_rows(cells, read):
    study = read(small(settings=None), {"Assumptions": cells})
    assert study.data == data(small()) and study.warnings[0].startswith("Assumptions: this is read as the settings")


def test_a_misspelt_setting_on_such_a_sheet_is_a_fault(read):
    with pytest.raises(planner.InputError, match=r'Inputs!A1 .* Did you mean "discount_rate"'):
        read(small(settings=None), {"Inputs": [("Discount rat", 0.05), *BASE]})


@pytest.mark.parametrize(
    "cells",
    [
        [("Client", "Acme"), ("Author", "Ann"), ("Period", "Q1 2026")],
        [("Sales", 90_000), ("Depreciation", 12_000), ("Tax", 5_000)],
        [("Period", "Currency", "Sales"), *((n, "EUR", 5) for n in range(500))],
    ],
)
def test_a_cover_or_a_ledger_is_not_the_settings(cells, read):
    study = read(small(settings=None), {"Other": cells})
    assert study.data == data(small(settings=None)) and "not read: Other." in study.warnings[0]


@pytest.mark.parametrize("name", ["Suggested designs", "Suggested designs (2)", "suggested_designs", "Pool results"])
def test_a_sheet_of_results_is_never_a_table(name, read):
    assert read(small(designs=None, members=None), {name: grid(small()["designs"])}).data.designs == ()


def test_every_table_of_results_is_known():
    assert {name.replace("_", " ") for name in TABLE_NAMES} <= set(RESULTS)


@pytest.mark.parametrize("quick", [True, False])
@pytest.mark.parametrize(
    "changes", [{}, {"designs": None, "members": None}, {"budgets": rows("budget limit", ("B", 0))}]
)
def test_results_run_again_with_no_warning(changes, quick, tmp_path, without_simulation):
    tables = small(**changes)
    tables["products"] = [row | {"family": "Valves"} for row in tables["products"]]
    results = solved(tables, quick=quick)
    (path,) = planner.write_reports(results, tmp_path, "xlsx")
    again = planner.read_study(path)
    assert (again.warnings, again.data.designs) == ((), data(tables).designs)


def test_results_with_their_inputs_deleted_do_not_supply_them(tmp_path):
    book = openpyxl.load_workbook(ROOT / "tests/released/format-1/studies/results.xlsx")
    for name in ("Budgets", "Scenarios", "Settings"):
        del book[name]
    book.save(tmp_path / "results.xlsx")
    study = planner.read_study(tmp_path / "results.xlsx")
    assert (study.data.budgets, study.data.scenarios) == ((), ())
    assert not any("read" in warning for warning in study.warnings)


def test_the_planners_own_studies_have_nothing_unread(cli, tmp_path):
    for options in ([], ["--csv"]):
        assert cli("init", tmp_path / f"new{len(options)}", *options).code == 0
        assert (
            cli("fit", EXAMPLES / "orders.csv", "--history", "--out", tmp_path / f"fit{len(options)}", *options).code
            == 0
        )
    made = [path for path in tmp_path.iterdir() if path.suffix != ".csv"]
    assert len(made) == 4
    for path in [*made, *(ROOT / "templates").iterdir(), *(ROOT / "tests/released/format-1/studies").iterdir()]:
        ran = cli("check", path)
        assert "not read" not in ran.out + ran.err and "is read as" not in ran.out + ran.err, path
