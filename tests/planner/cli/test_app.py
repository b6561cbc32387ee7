import re
import shlex
import subprocess
import sys

import pytest
import typer

from planner.cli.app import app

COMMANDS = typer.main.get_command(app).commands


def test_the_version(cli):
    assert re.fullmatch(r"pooling-planner \d+\.\d+\.\d+\n", cli("--version").out)


def examples_in_help(cli, name):
    return [shlex.split(line) for line in re.findall(r"^ +planner (.*)", cli(name, "--help").out, re.MULTILINE)]


@pytest.mark.parametrize("name", COMMANDS)
def test_help_shows_examples_that_the_command_accepts(cli, name):
    examples = examples_in_help(cli, name)
    assert examples
    for command, *arguments in examples:
        assert command == name
        COMMANDS[name].make_context(name, arguments)


@pytest.mark.parametrize("name", ["allocate", "compare"])
def test_the_examples_that_need_no_file_run(cli, name):
    assert {cli(*example).code for example in examples_in_help(cli, name)} == {0}


@pytest.mark.parametrize("command", [[], ["allocate"]])
def test_help_imports_no_heavy_library(command):
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "planner", *command, "--help"], capture_output=True, text=True
    )
    assert "allocate" in ran.stdout
    assert not re.search(r"\| +(numpy|pandas|pyomo|scipy|matplotlib|openpyxl)\n", ran.stderr)


def test_an_unexpected_failure_is_one_line_and_exit_1(cli, monkeypatch):
    monkeypatch.setattr("planner.solving.study.read_study", lambda path: 1 / 0)
    ran = cli("check", "study.xlsx")
    assert (ran.code, ran.err.count("\n")) == (1, 1) and "--debug" in ran.err
