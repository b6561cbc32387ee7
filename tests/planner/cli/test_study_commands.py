import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.studies import EXAMPLES, rows, save_folder, save_workbook, small

CONTRACT = {
    "ranking": "rank design products investment dedicated_cost fcfs_cost ml_cost annual_saving npv npv_fcfs npv_ml "
    "payback_years irr chosen reason",
    "plan": "design product",
    "policy": "stock product customer base_stock rationing_level fill_rate fill_rate_today backorders wait_days",
    "budget_use": "budget limit used",
    "frontier": "budget limit npv designs",
}


@pytest.fixture
def study(tmp_path):
    return save_workbook(small(), tmp_path / "study.xlsx")


def test_the_papers_pool_pays_only_with_rationing(cli, tmp_path):
    command = ("run", EXAMPLES / "two-chains", "--out", tmp_path, "--format", "csv", "--json")
    (row,) = cli(*command).json["ranking"]
    figures = [row[key] for key in ("dedicated_cost", "fcfs_cost", "ml_cost", "npv")]
    assert figures == pytest.approx([5.062414, 5.561584, 3.505402, 2.902303], abs=1e-6)
    assert row["chosen"] is True
    assert cli(*command, "--allocation", "fcfs").json["plan"] == []


def test_the_allocation_rule_changes_the_manufacturers_plan(cli, tmp_path):
    command = ("run", EXAMPLES / "manufacturer", "--out", tmp_path, "--format", "csv", "--json", "--quick")
    assert cli(*command).json["plan"] != cli(*command, "--allocation", "fcfs").json["plan"]


def test_a_run_prints_the_answer_and_writes_beside_the_study(cli, study):
    before = study.read_bytes()
    ran = cli("run", study)
    assert ran.code == 0
    assert "Fund “AB” and “CD” for" in ran.out
    assert sorted(path.name for path in (study.parent / "study-results").iterdir()) == ["report.html", "results.xlsx"]
    assert study.read_bytes() == before


def test_json_and_csv_hold_the_same_tables_every_time(cli, study):
    ran = cli("run", study, "--json", "--format", "csv")
    assert ran.out == cli("run", study, "--json", "--format", "csv").out
    assert {"status", "costing", "gap", "npv", "investment", "annual_saving"} <= set(ran.json["summary"])
    for name, keys in CONTRACT.items():
        with (study.parent / "study-results" / f"{name}.csv").open(encoding="utf-8-sig") as file:
            table = list(csv.DictReader(file))
        assert set(keys.split()) <= set(table[0]) == set(ran.json[name][0])
        assert len(table) == len(ran.json[name])


def test_the_results_run_again_as_a_study_with_the_overrides(cli, study):
    first = cli("run", study, "--json", "--budget", "Capex=20000", "--allocation", "fcfs").json
    assert first["budget_use"][0]["limit"] == 20_000
    assert cli("run", study.parent / "study-results" / "results.xlsx", "--json").json == first


def test_the_study_is_never_overwritten(cli, study):
    results = study.rename(study.with_name("results.xlsx"))
    before = results.read_bytes()
    assert cli("run", results, "--out", results.parent).code == 2
    assert cli("init", results).code == 2
    assert results.read_bytes() == before


def test_a_file_that_is_open_in_excel_is_named_before_solving(cli, study, monkeypatch):
    cli("run", study, "--format", "xlsx")
    path_open = Path.open

    def locked(path, mode="r", *arguments, **options):
        if path.name == "results.xlsx":
            raise PermissionError
        return path_open(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", locked)
    monkeypatch.setattr("planner.solving.workflow.solve", None)
    ran = cli("run", study)
    assert ran.code == 2
    assert "results.xlsx: this is open in Excel" in ran.err


def test_funding_nothing_is_an_explained_answer(cli, study):
    ran = cli("run", study, "--budget", "Capex=0", "--format", "csv")
    assert ran.code == 0
    assert "Fund nothing" in ran.out and "more in the “Capex” budget" in " ".join(ran.out.split())


@pytest.mark.parametrize(
    "flags",
    [("--budget", "Capx=1"), ("--budget", "5"), ("--format", "doc"), ("--allocation", "x"), ("--time-limit", "-1")],
)
def test_a_bad_flag_is_named(flags, cli, study):
    ran = cli("run", study, "--json", *flags)
    assert (ran.code, ran.out) == (2, "")
    assert flags[0] in ran.err


def test_check_reports_faults_without_a_traceback(cli, study, tmp_path):
    assert cli("check", study).out.startswith("No faults.")
    bad = save_folder(small(lines=rows("line capacity", ("Assembly", "?"))), tmp_path / "bad")
    ran = cli("check", bad)
    assert ran.code == 2
    assert ran.err.startswith("lines.csv, line 2 (capacity)")
    assert "Traceback" in cli("check", bad, "--debug").err


def test_rules_that_leave_no_plan_exit_3_and_are_named(cli, tmp_path):
    rules = rows("rule design", ("never", "AB"), ("must", "All"))
    ran = cli("run", save_folder(small(rules=rules), tmp_path / "study"), "--json")
    assert (ran.code, ran.out) == (3, "")
    assert ran.err.splitlines()[-3:-1] == ["  Rule: All must be funded.", "  Budget Capex: at most €100,000."]


def test_names_stay_text_on_a_console_that_is_not_utf8(tmp_path):
    tables = small()
    for row in tables["designs"] + tables["members"]:
        row["design"] = row["design"].replace("AB", "[red]Größe\x1b[2J 泵")
    command = [
        sys.executable,
        "-m",
        "planner",
        "run",
        save_folder(tables, tmp_path / "s"),
        "--quick",
        "--format",
        "csv",
    ]
    ran = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}, check=True)
    assert b'Fund "[red]Gro?e?[2J ?" and "CD" for' in ran.stdout and b"Investment: EUR 35,000" in ran.stdout


def test_reports_left_from_an_earlier_run_are_named(cli, study):
    assert "earlier run" not in cli("run", study, "--format", "csv").err
    assert "still holds allocation_price.csv" in cli("run", study, "--format", "csv", "--quick").err
