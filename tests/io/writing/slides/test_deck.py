import io
from itertools import combinations

import openpyxl
import pptx
import pytest

import planner
from planner.story.compose import compose
from planner_io.text import printable
from tests.studies import office_convert, pdf_text, small, solved, times

LINE = pptx.enum.shapes.MSO_SHAPE_TYPE.LINE  # a diagram's connectors cross


def shapes(path):
    return [shape for slide in pptx.Presentation(path).slides for shape in slide.shapes]


def assert_tidy(deck):
    """Nothing is empty, off the slide or on top of something else."""
    for slide in deck.slides:
        assert all(shape.text_frame.text for shape in slide.shapes if shape.has_text_frame)
        boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in slide.shapes if s.shape_type != LINE]
        assert all(min(box) >= 0 and box[2] <= deck.slide_width and box[3] <= deck.slide_height for box in boxes)
        for a, b in combinations(boxes, 2):
            assert min(a[2], b[2]) - max(a[0], b[0]) < 100 or min(a[3], b[3]) - max(a[1], b[1]) < 100


def test_the_deck_has_a_finding_on_each_slide_and_native_figures(written):
    path = written.folder / "report.pptx"
    deck = pptx.Presentation(path)
    assert deck.slide_width * 9 == deck.slide_height * 16
    report = compose(written.results, {})
    story, appendix = ([printable(s.heading) for s in part] for part in (report.sections, report.appendix))
    titles = [slide.shapes.title.text.replace("\u2060", "") for slide in deck.slides]
    assert titles[: len(story) + 2] == ["Pumps & <valves>", *story, "Appendix"]
    texts = [shape.text_frame.text.replace("\u2060", "") for shape in shapes(path) if shape.has_text_frame]
    assert [heading for heading in appendix if texts.count(heading) != 1] == []  # two thin findings share a slide
    assert deck.slides[1].shapes.title.text == written.musts[2]
    assert_tidy(deck)
    tables = [[[c.text for c in row.cells] for row in s.table.rows] for s in shapes(path) if getattr(s, "has_table", 0)]
    assert [tuple(row[1:4]) for row in next(table for table in tables if table[0][0] == "Rank")[1:]] == written.ranking
    chart = next(shape.chart for shape in shapes(path) if shape.name.startswith("The plan's worth"))
    assert chart.plots[0].series[0].values == pytest.approx(written.results.allocation_price.npv.tolist(), rel=5e-3)


def test_libreoffice_shows_the_story(written):
    text = pdf_text(office_convert(written.folder / "report.pptx", "pdf"))
    # A letter from a fallback font is set out of order.
    assert [part for must in written.musts for part in must.split(" \ufffd ") if part not in text] == []


def test_a_name_is_never_a_formula_behind_a_chart(tmp_path):
    tables = times(small(), "designs", "investment", 50)
    for row in tables["designs"] + tables["members"]:
        row["design"] = "=" + row["design"]
    (path,) = planner.write_reports(solved(tables, quick=True), tmp_path, "pptx")
    (chart,) = [shape.chart for shape in shapes(path) if getattr(shape, "has_chart", 0)]
    sheet = openpyxl.load_workbook(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob)).active
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=CD", "s")


@pytest.mark.parametrize("missing", [None, "Title Only"])
def test_a_firms_template_keeps_its_size_and_loses_its_slides(missing, written, tmp_path):
    firm = pptx.Presentation()
    firm.slides.add_slide(firm.slide_layouts[1]).shapes.title.text = "Sample"
    if missing:
        firm.slide_layouts.remove(firm.slide_layouts.get_by_name(missing))
    firm.save(tmp_path / "firm.pptx")
    deck = pptx.Presentation(*planner.write_reports(written.results, tmp_path, "pptx", template=tmp_path / "firm.pptx"))
    assert (deck.slide_width, deck.slides[0].shapes.title.text) == (firm.slide_width, "Pumps & <valves>")
    assert_tidy(deck)


def test_the_waterfall_is_a_native_chart_that_runs_from_cost_to_cost(written):
    summary = written.results.summary
    chart = next(
        shape.chart for shape in shapes(written.folder / "report.pptx") if shape.name.startswith("Yearly cost")
    )
    gaps, amounts, _ = (series.values for series in chart.plots[0].series)
    separate, pooling, reserves = summary["dedicated_cost"], summary["pooling_saving"], summary["rationing_saving"]
    assert amounts == pytest.approx([separate, abs(pooling), reserves, summary["total_cost"]])
    assert gaps == pytest.approx([0, min(separate, separate - pooling), summary["total_cost"], 0])
