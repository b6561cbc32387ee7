"""The draft, its journal, and what the workers make of it."""

import random
import re
from copy import deepcopy
from pathlib import Path

import pytest

import planner
from planner.app import editing
from planner.app.draft import Draft
from planner.app.jobs import answers, levers, opening, reading
from planner.app.project import Project, State
from planner.app.words import in_app_words
from planner_io import schema
from planner_io.faults import InputError
from tests.studies import rows, save_workbook, small

ROOT = Path(__file__).parents[3]


def opened(path):
    project = Project.new(State("A study"))
    project.draft.start(editing.starting_with(opening.open_own(path, project.folder).tables))
    return project


@pytest.fixture
def project(tmp_path):
    return opened(save_workbook(small(), tmp_path / "study.xlsx"))


@pytest.mark.parametrize("name", ["manufacturer", "distributor", "retailer", "two-plants"])
def test_a_study_is_the_same_after_opening_and_takes_every_control_at_both_ends(name):
    project, study = opened(ROOT / "examples" / name), planner.read_study(ROOT / "examples" / name)
    assert reading.study_at(project.version).data == study.data
    for lever in levers.panel(project.version).levers:
        for position in {lever.least, lever.most} - {lever.start}:
            assert study.with_changes(*levers.changes_of({lever.label: position}, study.data)).data != study.data


def test_any_run_of_edits_and_undos_is_there_after_a_crash(project):
    chance, draft = random.Random(1), project.draft
    states, at = [deepcopy(draft.tables)], 0
    for number in range(200):
        move, ids = chance.random(), list(draft.tables["products"])
        if move < 0.3:
            draft.undo()
            at = max(at - 1, 0)
        elif move < 0.5:
            draft.redo()
            at = min(at + 1, len(states) - 1)
        else:
            edits = [editing.added(draft, {"products": [{"product": f"New {number}"}]})]
            edits += [{"products": {n: None}} for n in ids[:1]]
            edits += [editing.typed(draft, "products", [n], schema.PRODUCTS["demand"], f"{number}.5") for n in ids[-1:]]
            draft.apply(chance.choice(edits))
            states, at = [*states[: at + 1], deepcopy(draft.tables)], at + 1
        assert draft.tables == states[at]
    with draft.journal.open("ab") as file:
        file.write(b'["edit", {"produ')
    again = Draft(draft.journal)
    assert (again.tables, again.to_undo, again.to_redo) == (draft.tables, draft.to_undo, draft.to_redo)
    again.undo()
    assert Draft(draft.journal).tables == states[at - 1]


def test_a_pasted_figure_that_could_be_read_in_two_ways_is_a_fault(project):
    project.draft.apply(editing.pasted(project.draft, "products", [1], [schema.PRODUCTS["demand"]], "1.250\r\n"))
    with pytest.raises(InputError, match=r"row 1 \(demand\)"):
        reading.check(project.version)


def test_reading_the_exports_again_keeps_the_users_edits(project):
    before = {"products": rows("product demand unit_value", ("A", 1, 5), ("B", 2, 5), ("C", 3, 5))}
    after = {"products": rows("product demand unit_value", ("Z", 9, 5), ("A", 10, 5), ("B", 20, 5))}
    draft = project.draft
    draft.start({"products": {**dict.fromkeys(draft.tables["products"]), **editing.starting_with(before)["products"]}})
    draft.apply(editing.typed(draft, "products", [1], schema.PRODUCTS["unit_value"], "7"))
    draft.apply(editing.added(draft, {"products": [{"product": "Mine"}]}))
    draft.apply({"products": {2: None}})
    others = {"products": rows("product demand", ("Y", 1))}
    edit, set_aside = editing.fitted_again(draft, before, others, {})
    draft.start(edit)
    assert [row["product"] for row in draft.rows("products").values()] == ["Y", "Mine"]
    draft.start(editing.fitted_again(draft, others, after, set_aside)[0])
    assert [tuple(row.values()) for row in draft.rows("products").values()] == [
        ("Z", 9, 5),
        ("A", 10, 7),
        ("B", 20, 5),
        ("Mine",),
    ]
    assert [row["unit_value"] for row in editing.as_exported(draft, after)["products"].values()] == [5]
    assert draft.setting("currency") == "EUR"


def test_a_fault_in_a_heading_is_not_hidden_by_opening_the_study(tmp_path):
    tables = small()
    tables["products"] = [
        {name.replace("demand", "Demand a month"): v for name, v in row.items()} for row in tables["products"]
    ]
    with pytest.raises(InputError, match="month"):
        opened(save_workbook(tables, tmp_path / "study.xlsx"))


def test_controls_that_were_kept_as_a_scenario_are_not_applied_twice(project):
    controls = {"Demand": 5, "never": ["AB"]}
    kept = [row | {"scenario": "Growth"} for row in answers.answer(project.version, controls).scenario]
    project.draft.apply(editing.added(project.draft, {"scenarios": kept}))
    study = answers.changed_study(project.version, controls).data
    assert (study.products[0].demand, study.scenarios) == (pytest.approx(94.5), ())


def test_a_control_that_goes_too_far_says_so_in_the_apps_words(project):
    with pytest.raises(InputError) as refused:
        answers.answer(project.version, {"Demand": 50})
    assert in_app_words(str(refused.value)).startswith('The controls go too far: "Assembly" would have demand')


def test_two_apps_cannot_have_one_project(project):
    with pytest.raises(InputError, match="another running"):
        Project(project.folder)
    project.close()
    assert Project(project.folder).draft.tables == project.draft.tables


def test_a_products_story_agrees_with_the_plan():
    project = opened(ROOT / "examples" / "distributor")
    results = answers.results_of(reading.study_at(project.version), quick=True)
    products, plan = results.product_results, results.plan
    assert products.stock_value_after.sum() == pytest.approx(results.summary["stock_value_after_plan"])
    assert set(products[products.outcome == "refilled from a hub"]["product"]) == set(
        plan[plan.serves == "sites"]["product"]
    )
    for outcome, words in {
        "pooled": "is pooled in",
        "stays separate": "would lose",
        "refilled from a hub": "refills",
    }.items():
        assert words in answers.one_product(
            project.version, {}, products[products.outcome == outcome]["product"].iloc[-1]
        )


def test_no_message_about_exports_keeps_its_flag():
    sources = [*(ROOT / "io" / "planner_io" / "reading").rglob("*.py"), *(ROOT / "planner" / "fitting").glob("*.py")]
    flags = {flag for path in sources for flag in re.findall(r"--[a-z][a-z-]+", path.read_text("utf-8"))}
    never_shown = {"--history", "--csv", "--json"}  # the app always sets the first two
    assert [flag for flag in flags - never_shown if "--" in in_app_words(f"To choose, add {flag}.")] == []
