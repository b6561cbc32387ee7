"""The manual must run, and must keep up with the code."""

import re
import runpy
import shlex
import shutil

import pandas as pd
import pytest
import typer

import planner
from planner.cli.app import app
from tests.studies import EXAMPLES, ROOT, small, solved

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", EXAMPLES / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"```(console|python)\n(.*?)```", re.DOTALL)


def text(name):
    return (ROOT / "docs" / name).read_text("utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_the_examples_run(page, cli, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, {})
        for program, *arguments in map(shlex.split, code.splitlines() if language == "console" else ()):
            ran = cli(*arguments)
            assert (program, ran.code) == ("planner", 0), ran.err
    for report in re.findall(r"`((?!examples/manufacturer)[\w/-]+-results/report.html)`", page.read_text("utf-8")):
        assert (tmp_path / report).exists()
    if page.name == "warehouses.md":
        check_the_guides_full_run(
            pd.read_excel(tmp_path / "examples" / "distributor-results" / "results.xlsx", None, engine="openpyxl")
        )


def check_the_guides_full_run(sheets):
    assert "differs" not in set(sheets["Simulation"].Verdict)
    npv = sheets["Alternatives"].set_index("Designs").NPV
    for designs in ("Central warehouse", "Rented hub", "South hub; North hub"):
        assert f"€{float(f'{npv[designs]:.3g}'):,.0f}" in text("warehouses.md")


def test_links_and_source_paths_lead_somewhere():
    links = [page.parent / link for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))]
    sources = re.findall(r"`((?:planner|tests)\w*/[\w/.]*)`", text("architecture.md"))
    assert [link for link in links if not link.exists()] == []
    assert [path for path in sources if not any((ROOT / root / path).exists() for root in ("", "io", "models"))] == []


def test_every_link_to_a_heading_finds_it():
    def anchors(page):
        return [
            re.sub(r"[^\w -]", "", line).strip().lower().replace(" ", "-")
            for line in page.read_text("utf-8").splitlines()
            if line.startswith("#")
        ]

    links = [
        (page.parent / path if path else page, anchor)
        for page in PAGES
        for path, anchor in re.findall(r"\]\(([^)#]*)#([^)]+)\)", page.read_text("utf-8"))
    ]
    assert [(page.name, anchor) for page, anchor in links if anchor not in anchors(page)] == []


def test_the_reference_page_is_in_step_with_the_schema():
    page = runpy.run_path(ROOT / "docs" / "generate.py")["reference_page"]()
    assert text("study-format.md") == page, "run: python dev.py generate"


def test_every_flag_name_and_table_is_documented():
    group = typer.main.get_command(app)
    flags = [
        flag for c in (group, *group.commands.values()) for p in c.params for flag in p.opts if flag.startswith("--")
    ]
    assert [name for name in (*flags, *planner.__all__) if name not in text("commands.md")] == []
    assert [name for name in solved(small()).tables if f"| `{name}` |" not in text("tables.md")] == []


def test_the_guide_quotes_the_distributors_own_figures():
    summary = planner.solve(planner.read_study(EXAMPLES / "distributor"), quick=True).summary
    for key in ("npv", "annual_saving", "dedicated_cost", "reset_saving", "holding_saving", "cash_freed"):
        assert f"€{float(f'{summary[key]:.3g}'):,.0f}" in text("warehouses.md"), key
