import re
import subprocess
import sys


def test_the_version(cli):
    assert re.fullmatch(r"pooling-planner \d+\.\d+\.\d+\n", cli("--version").out)


def test_help_imports_no_heavy_library():
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "planner", "--help"], capture_output=True, text=True
    )
    assert "allocate" in ran.stdout
    assert not re.search(r"\| +(numpy|pandas|pyomo|scipy|matplotlib|openpyxl)\n", ran.stderr)


def test_an_unexpected_failure_is_one_line_and_exit_1(cli, monkeypatch):
    monkeypatch.setattr("planner.study.read_study", lambda path: 1 / 0)
    ran = cli("check", "study.xlsx")
    assert (ran.code, ran.err.count("\n")) == (1, 1) and "--debug" in ran.err
