"""The app in real Chromium, as its users meet it."""

import os
import re
import signal
import socket
from pathlib import Path
from zipfile import ZipFile

import pptx
import pytest

import planner
from planner_io.wording import money
from tests.running_app import RunningApp, download, press, ready, see, step, visit
from tests.studies import rows, save_workbook, small

EXAMPLES = Path(__file__).parents[3] / "examples"
MARKUP = "<img src=x onerror=alert(1)>{{7*7}}"


def open_study(page, path, shows="Investment"):
    with page.expect_navigation():
        page.get_by_label("Study", exact=True).set_input_files(path)
    see(ready(page), shows)


def cell(page, row, heading):
    field = page.locator(".ag-header-cell", has_text=re.compile(rf"^\s*{heading}( \*)?\s*$")).get_attribute("col-id")
    return page.locator(f'[row-index="{row}"] [col-id="{field}"]')


def type_in(page, row, heading, text):
    cell(page, row, heading).dblclick()
    page.keyboard.press("Control+a")
    page.keyboard.type(f"{text}\n")


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")


def test_from_two_exports_to_a_deck_and_a_study_that_gives_the_same_answer(page, tmp_path):
    lines = (EXAMPLES / "exports" / "orders.csv").read_text("utf-8-sig").splitlines()[1:]
    kinds = [f"{lines[0]},Movement", *(f"{line},601" for line in lines[1:]), *(f"{line},101" for line in lines[1::50])]
    (orders := tmp_path / "orders.csv").write_text("\n".join(kinds))
    before = orders.read_bytes()
    page.get_by_label("Order lines").set_input_files(orders)
    see(page, "✓ orders.csv")
    page.get_by_label("Product list").set_input_files(EXAMPLES / "exports" / "products.xlsx")
    see(page, "✓ products.xlsx")
    press(page, "Check the data", leaves=True)

    see(page, "looks like a kind of transaction")
    assert "--" not in page.inner_text("main")
    page.get_by_label("Share of value a year").fill("20%")
    page.get_by_role("checkbox", name="101").click()
    see(page, f"Used {len(lines) - 1:,} order lines")
    assert page.get_by_label("Share of value a year").input_value() == "20%"
    press(page, "See where pooling pays", leaves=True)

    press(page, "Add a central warehouse")
    press(page, "Add it and decide")
    see(page, "Investment: fill this in")
    page.get_by_label("Investment").fill("60000")
    page.get_by_label("Extra freight").fill("0.5")
    press(page, "Add it and decide", leaves=True)

    see(page, "Fund “Central warehouse”")
    press(page, "Pin this version")
    page.get_by_role("spinbutton", name="Lead time").fill("14")
    see(page, "A what-if: lead time of all lines up by 14 days")
    heading = page.locator(".headline h2").inner_text()
    press(page, "Pin this version")
    page.get_by_role("tab", name="Products").click()
    page.get_by_text("MO-101").click()
    see(page, "“MO-101” is pooled in “Central warehouse”")
    page.keyboard.press("Escape")
    page.get_by_role("tab", name="Risks and evidence").click()
    see(page, "Why believe it")
    step(page, "Hand over")

    template = pptx.Presentation()
    template.slide_master.name = "The firm's"
    template.save(tmp_path / "firm.pptx")
    page.get_by_label("Template or logo").set_input_files(tmp_path / "firm.pptx")
    see(page, "✓ firm.pptx")
    deck = pptx.Presentation(download(page, "Slides", tmp_path))
    assert heading in [slide.shapes.title.text for slide in deck.slides]
    assert deck.slide_master.name == "The firm's"
    assert "stock_levels.csv" in ZipFile(download(page, "Stock levels", tmp_path)).namelist()
    ZipFile(packed := download(page, "Study", tmp_path)).extractall(tmp_path / "study")
    study = planner.read_study(tmp_path / "study" / "study.xlsx")
    assert study.data.settings.holding_rate == 0.2
    assert heading.endswith(money(planner.solve(study, quick=True).summary["npv"], "EUR"))
    assert orders.read_bytes() == before

    step(page, "Start")
    open_study(page, packed, "What was read")
    step(page, "Decide")
    see(page, heading)


def test_the_grid_edits_pastes_undoes_and_shows_a_fault_on_its_cell(page, tmp_path):
    tables = small()
    tables["products"][1]["demand"] = "lots"
    open_study(page, save_workbook(tables, tmp_path / "study.xlsx"), '"lots" is not a number')
    page.locator(".faulty").hover()
    page.locator(".ag-tooltip", has_text="is not a number").wait_for()
    type_in(page, 1, "demand", "170")
    see(page, "No faults")

    cell(page, 3, "demand").click()
    paste(page, "30\t4,5\t40\r\n1.250\t2\t9\r\n")
    see(page, "Products ⚠")
    assert [cell(page, 3, "holding_cost").inner_text(), cell(page, 4, "demand").inner_text()] == ["4.5", "1250"]
    page.keyboard.press("Control+z")
    see(page, "No faults. The study has 4 rows")

    page.get_by_role("tab", name="Budgets").click()
    see(page, "Capex")
    page.locator('[row-index="0"] input[type=checkbox]').click()
    press(page, "Delete ticked rows")
    see(page, "No rows yet")
    page.reload()
    see(ready(page), "No rows yet")
    press(page, "Undo")
    see(page, "Capex")


def test_a_version_becomes_a_scenario_and_a_conflict_is_explained(page, tmp_path):
    open_study(page, save_workbook(small(), tmp_path / "study.xlsx"))
    page.get_by_role("spinbutton", name="Budget: Capex").fill("12000")
    see(page, "A what-if")
    press(page, "Pin this version")
    page.get_by_label("Fund these").click()
    page.get_by_role("option", name="All").click()
    page.keyboard.press("Escape")
    see(page, "No plan satisfies")
    press(page, "Reset")
    page.get_by_role("tab", name="Versions").click()
    press(page, "Keep as a scenario")
    step(page, "Hand over")
    [change] = planner.read_study(download(page, "Study", tmp_path)).data.scenarios
    assert (change.scenario, change.table, change.value) == ("Version 1", "budgets", 12_000)


def test_a_users_text_stays_text(page, tmp_path):
    tables = small(
        settings=rows("setting value", ("period", "week"), ("title", MARKUP)),
        designs=[{"design": MARKUP, "investment": 1, ":" + MARKUP: 1}],
        members=rows("design product", (MARKUP, MARKUP), (MARKUP, "B")),
        budgets=rows("budget limit measure", (MARKUP, 5, ":" + MARKUP)),
    )
    tables["products"][0]["product"] = MARKUP
    open_study(page, save_workbook(tables, tmp_path / "study.xlsx"), f"Fund “{MARKUP}”")
    page.get_by_role("tab", name="Products").click()
    page.locator("[col-id=product]", has_text=MARKUP).click()
    see(page, f"“{MARKUP}” is pooled")
    assert page.locator("img[src=x]").count() == 0
    page.keyboard.press("Escape")
    step(page, "Edit")
    type_in(page, 0, "demand", MARKUP)
    page.locator(".faulty").wait_for()
    page.mouse.move(0, 0)
    page.locator(".faulty").hover()
    page.locator(".ag-tooltip", has_text=MARKUP).wait_for()
    page.get_by_role("tab", name="Designs").click()
    page.get_by_role("columnheader", name=":" + MARKUP).wait_for()
    page.get_by_role("gridcell", name=MARKUP).wait_for()
    assert page.locator("img[src=x]").count() == 0


def test_bad_files_get_a_message(page, tmp_path):
    (tmp_path / "broken.xlsx").write_bytes(b"PK\x03\x04 and no more")
    page.get_by_label("Study", exact=True).set_input_files(tmp_path / "broken.xlsx")
    see(page, re.compile("^broken.xlsx: this is damaged"))
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**9 + 1)
    page.get_by_label("Order lines").set_input_files(tmp_path / "huge.csv")
    see(page, "larger than the limit")

    (tmp_path / "odd.csv").write_text("Quando,Cosa,Quanti,Prezzo\n2025-01-05,A,3,9\n2025-03-09,A,4,9\n")
    page.get_by_label("Order lines").set_input_files(tmp_path / "odd.csv")
    see(page, "✓ odd.csv")
    press(page, "Check the data", leaves=True)
    for label, heading in {"Date": "Quando", "Product": "Cosa", "Quantity": "Quanti"}.items():
        see(page, f"“{label}” drop-down")
        page.wait_for_selector(".awaited[aria-busy=false]")
        page.get_by_label(label, exact=True).first.click()
        page.get_by_role("option", name=heading).click()
        page.get_by_text(f"“{label}” drop-down").wait_for(state="detached")
    see(page, "Used 2 order lines")


@pytest.mark.skipif(os.name == "nt", reason="it counts processes as Unix does")
def test_cancel_a_crash_and_a_restart_lose_no_edit_and_leave_no_process(browser, tmp_path):
    trouble = []
    app = RunningApp(tmp_path / "home", EXAMPLES / "retailer", "--port", 0)
    page = visit(browser, app, trouble)
    see(page, "Fund “Regional hub”")
    page.get_by_role("tab", name="Risks and evidence").click()
    see(page, "Working on the")
    _, slow = app.workers()
    press(page, "Cancel")
    see(page, "You cancelled this")
    assert slow not in app.processes()

    page.locator(".progress").wait_for(state="hidden")
    press(page, "Try again")
    see(page, "Working on the")
    os.kill(app.workers()[1], signal.SIGKILL)
    see(page, "stopped unexpectedly")
    page.goto(f"{app.origin}/edit?table=budgets")
    see(ready(page), "No faults")
    os.kill(app.workers()[0], signal.SIGKILL)
    type_in(page, 0, "limit", "-5")
    page.locator(".faulty, button:has-text('Try again')").first.wait_for()
    type_in(page, 0, "limit", "1234")
    see(page, "No faults")
    page.close()
    app.stop(signal.SIGKILL, whole_group=False)

    with socket.create_server(("127.0.0.1", 0)) as busy:
        app = RunningApp(tmp_path / "home", EXAMPLES / "retailer", "--port", busy.getsockname()[1])
    assert "is in use" in app.said
    page = visit(browser, app, trouble)
    see(page, "Fund nothing")
    assert page.get_by_role("spinbutton", name="Budget: Capex").input_value() == "1234"
    assert "Traceback" not in app.stop()
    assert (app.process.returncode, trouble) == (130, [])
