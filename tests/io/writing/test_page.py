import re

import pytest


@pytest.fixture
def visit(browser, written):
    def page_with(**options):
        page, address = browser.new_page(**options), (written.folder / "report.html").as_uri()
        page.on("request", lambda request: request.url.startswith((address, "data:")) or trouble.append(request.url))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog), dialog.dismiss()))
        page.goto(address)
        return page

    trouble = []
    yield page_with
    assert trouble == []


def cells(table):
    return [row.locator("td").all_text_contents() for row in table.locator("tbody tr").all()]


def test_the_page_refers_to_nothing_outside(written):
    page = (written.folder / "report.html").read_text("utf-8")
    assert {link[:1] for link in re.findall(r'(?:src|srcset|href)="(?!data:)([^"]*)', page)} == {"#"}


def test_without_javascript_the_page_is_whole(visit, written):
    page = visit(java_script_enabled=False)
    assert [must for must in written.musts if must not in page.inner_text("body")] == []
    assert [tuple(row[1:4]) for row in cells(page.get_by_role("region", name="best NPV first"))] == written.ranking
    assert page.locator(".slider table").is_visible() and not page.locator(".slider input").is_visible()
    assert f"would be worth −€{-round(written.results.allocation_price.npv[2], -2):,.0f}." in page.inner_text("body")
    assert page.get_by_alt_text("Logo").is_visible()


def test_tables_sort_by_keyboard(visit):
    page = visit()
    table = page.get_by_role("region", name="best NPV first")
    table.get_by_role("button", name="Investment").focus()
    page.keyboard.press("Enter")
    assert [row[2] for row in cells(table)] == ["€10,000", "€25,000", "€120,000"]
    page.keyboard.press("Space")
    assert cells(table)[0][2] == "€120,000"


def test_the_slider_shows_the_best_plan_at_each_limit(visit, written):
    page, points = visit(), list(written.results.frontier.itertuples())
    assert page.locator(".slider dd").all_text_contents()[2] == "€0"
    page.get_by_role("slider").focus()
    page.keyboard.press("Home")
    assert len(points) == 4
    for point in points:
        limit, npv, _, designs = page.locator(".slider dd").all_text_contents()
        assert (limit, npv, designs) == (
            f"€{point.limit:,.0f}",
            f"€{point.npv:,.0f}",
            "; ".join(point.designs) or "None",
        )
        page.keyboard.press("ArrowRight")


def test_a_phone_never_scrolls_sideways_and_print_has_no_controls(visit):
    page = visit(viewport={"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.emulate_media(media="print")
    assert not page.get_by_role("slider").is_visible()
