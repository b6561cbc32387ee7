"""A title slide, then a slide for each finding: the story, and after it the appendix."""

import io
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

from pptx.enum.shapes import PP_PLACEHOLDER as Role
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE
from pptx.util import Emu, Pt

from planner_io.report import Diagram, Figure, Report, Section
from planner_io.text import printable
from planner_io.writing import look
from planner_io.writing.house_style import sign
from planner_io.writing.slides.base import MARGINAL, TITLES, add_footer, keep_readable, layouts, open_deck, role
from planner_io.writing.slides.colours import ground, text_colour
from planner_io.writing.slides.diagram import add_diagram
from planner_io.writing.slides.native_charts import add_chart
from planner_io.writing.slides.tables import add_table
from planner_io.writing.slides.text import INSET, Box, add_list, add_text, fill, fitting_size, rgb, text_height

MOST_WORDS = 50  # beside an exhibit of the appendix
TINTED = 1.3  # the contrast with white beyond which a ground would spoil a chart's colours


def render(report: Report) -> dict[str, bytes]:
    deck = open_deck(report)
    cover, plain = layouts(deck)
    _cover(deck, cover, report)
    for section in report.sections:
        _add_finding(deck, plain, report, section)
    if report.appendix:
        _divider(deck, cover, report, "Appendix", ["The inputs, the other findings and the method"])
    for sections in _by_slide(report.appendix):
        _add_finding(deck, plain, report, *map(_in_brief, sections))
    sign(deck.core_properties, report)
    file = io.BytesIO()
    deck.save(file)
    return {"report.pptx": file.getvalue()}


def _by_slide(sections: Sequence[Section]) -> list[list[Section]]:
    """A thin finding shares its slide with the next thin one."""
    slides: list[list[Section]] = []
    for section in sections:
        has_room = (slide for slide in slides if section.is_thin and len(slide) == 1 and slide[0].is_thin)
        if slide := next(has_room, None):
            slide.append(section)
        else:
            slides.append([section])
    return slides


def _in_brief(section: Section) -> Section:
    """The appendix may argue at more length than a slide can hold. The rest goes to the speaker's notes."""
    shown = 2
    if section.chart or section.tables:
        words = accumulate(len(paragraph.split()) for paragraph in section.lead)
        shown = sum(count <= MOST_WORDS for count in words)
    return replace(section, lead=section.lead[:shown], notes=[*section.lead[shown:], *section.notes])


def _add_finding(deck: Any, layout: Any, report: Report, section: Section, second: Section | None = None) -> None:
    slide = _titled(deck, layout, section.heading, 26)
    box, notes = _body(deck, slide), section.notes
    if second:
        box, below = box.split_down(0.43 * box.height)
        heading, below = below.split_down(52)
        add_text(
            slide, heading, [second.heading], 20, look.legible(look.readable(report.accent), ground(layout, heading))
        )
        frame = slide.shapes[-1].text_frame
        frame.vertical_anchor, frame.paragraphs[0].runs[0].font.bold = MSO_ANCHOR.BOTTOM, True
        _finding(slide, below, second, report)
        notes = [*notes, *second.notes]
    _finding(slide, box, section, report)
    keep_readable(slide, slide.shapes.title)
    add_footer(slide, look.running_title(report))
    if notes:
        slide.notes_slide.notes_text_frame.text = printable("\n".join(notes))


def _titled(deck: Any, layout: Any, title: str, size: int, subtitles: Sequence[str] = ()) -> Any:
    """A slide with no placeholder left empty."""
    slide = deck.slides.add_slide(layout)
    for shape in list(slide.placeholders):
        if role(shape) in TITLES:
            fill(shape, [title], size)
        elif subtitles and shape.has_text_frame and shape.height:
            fill(shape, subtitles, 20)
            keep_readable(slide, shape)
            subtitles = ()
        else:
            shape.element.getparent().remove(shape.element)
    if subtitles:
        above = Box.of(slide.shapes.title)
        _write(slide, Box(above.left, above.top + above.height, above.width, 40 * len(subtitles)), subtitles, 20)
    return slide


def _cover(deck: Any, layout: Any, report: Report) -> None:
    slide = _divider(deck, layout, report, report.title, [line for line in (report.byline, report.date) if line])
    if report.logo:
        title = next(shape for shape in layout.placeholders if role(shape) in TITLES and shape.height)
        place = Box(Box.of(title).left + INSET, 40, *report.logo.fitted(200, 64))
        slide.shapes.add_picture(io.BytesIO(report.logo.png), *place.lengths).name = "Logo"


def _divider(deck: Any, layout: Any, report: Report, title: str, subtitles: Sequence[str]) -> Any:
    """A slide that opens the deck, or a part of it. A firm's layout has its own decoration."""
    slide = _titled(deck, layout, title, 40, subtitles)
    if "pptx" in report.templates:
        keep_readable(slide, slide.shapes.title)
        return slide
    band, place = slide.shapes.title, Box.of(slide.shapes.title)
    band.left, band.top, band.width, band.height = replace(place, left=0, width=Emu(deck.slide_width).pt).lengths
    band.fill.solid()
    band.fill.fore_color.rgb = rgb(look.readable(report.accent))
    frame = band.text_frame
    frame.margin_left = frame.margin_right = Pt(place.left + INSET)
    frame.vertical_anchor, frame.paragraphs[0].runs[0].font.color.rgb = MSO_ANCHOR.MIDDLE, rgb(look.PAPER)
    return slide


def _body(deck: Any, slide: Any) -> Box:
    """The space between the title and the footer."""
    title, width, height = Box.of(slide.shapes.title), Emu(deck.slide_width).pt, Emu(deck.slide_height).pt
    if title.top + title.height > 0.36 * height or title.width < 0.5 * width:
        title = Box(0.05 * width, 0.04 * height, 0.9 * width, 0.14 * height)
        shape = slide.shapes.title
        shape.left, shape.top, shape.width, shape.height = title.lengths
    feet = [Box.of(shape).top for shape in slide.slide_layout.placeholders if role(shape) in MARGINAL and shape.height]
    top, bottom = title.top + title.height + 4, min([0.94 * height, *(top for top in feet if top > 0.7 * height)]) - 2
    # A band behind the title may reach further down, as far as the master's own text begins.
    masters = slide.slide_layout.slide_master.placeholders
    starts = [Box.of(shape).top for shape in masters if role(shape) == Role.BODY and shape.height]
    top = max([top, *(start for start in starts if start < 0.3 * height)])
    return Box(title.left, top, title.width, bottom - top)


def _finding(slide: Any, box: Box, section: Section, report: Report) -> None:
    accent = look.readable(report.accent)
    if section.figures:
        tiles, box = box.split_down(96)
        _figures(slide, tiles, section.figures, accent)
    if isinstance(section.chart, Diagram):
        box = _below_lead(slide, box, section.lead)
        add_diagram(slide, box, section.chart, text_colour(slide.slide_layout, box))
    elif section.chart:
        words, picture = box.split_across(0.29 * box.width if section.lead else 0)
        _write(slide, words, section.lead, 17)
        behind = ground(slide.slide_layout, picture)
        add_chart(slide, picture, section.chart, on_card=look.contrast(behind, look.PAPER) > TINTED)
    elif section.tables:
        add_table(slide, _below_lead(slide, box, section.lead), section.tables[0], report.currency, accent)
    elif section.listing:
        add_list(slide, box, section.lead, text_colour(slide.slide_layout, box), section.listing == "numbers")
    else:
        _write(slide, box, section.lead, 18)


def _below_lead(slide: Any, box: Box, lead: Sequence[str]) -> Box:
    """Writes the lead at the top of a box, and gives the rest."""
    if not lead:
        return box
    size = fitting_size(lead, box.split_down(max(0.25 * box.height, 62))[0], 17 if box.height > 250 else 14)
    words, rest = box.split_down(text_height(lead, box.width, size) + 8)
    _write(slide, words, lead, size)
    return rest


def _write(slide: Any, box: Box, paragraphs: Sequence[str], largest: int) -> None:
    add_text(slide, box, paragraphs, largest, text_colour(slide.slide_layout, box))


def _figures(slide: Any, box: Box, figures: Sequence[Figure], accent: str) -> None:
    pitch = box.width / len(figures)
    for number, figure in enumerate(figures):
        tile = Box(box.left + number * pitch + 5, box.top, pitch - 10, box.height - 14)
        panel = _panel(slide, tile, look.WASH)
        size = fitting_size([figure.value], Box(0, 0, 0.9 * tile.width, 44), 28)
        fill(panel, [figure.label, figure.value], 14, look.SOFT_INK)
        value = panel.text_frame.paragraphs[1]
        value.space_before, value.runs[0].font.size = 0, Pt(size)
        value.runs[0].font.bold, value.runs[0].font.color.rgb = True, rgb(accent)


def _panel(slide: Any, box: Box, colour: str) -> Any:
    panel = slide.shapes.add_textbox(*box.lengths)
    panel.text_frame.auto_size, panel.text_frame.vertical_anchor = MSO_AUTO_SIZE.NONE, MSO_ANCHOR.MIDDLE
    panel.fill.solid()
    panel.fill.fore_color.rgb = rgb(colour)
    return panel
