"""An empty deck, the firm's or our own, and the two layouts that a report uses."""

import copy
import io
import re
from typing import Any

import pptx
from pptx.enum.shapes import PP_PLACEHOLDER as Role
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.oxml.xmlchemy import OxmlElement
from pptx.text.text import Font
from pptx.util import Pt

from planner_io.report import Report
from planner_io.writing import look
from planner_io.writing.house_style import TemplateError
from planner_io.writing.office_parts import copy_links, strip_package
from planner_io.writing.slides.colours import ground, placeholder_colour
from planner_io.writing.slides.text import Box, add_text, rgb

TITLES = (Role.TITLE, Role.CENTER_TITLE)
MARGINAL = (Role.DATE, Role.FOOTER, Role.SLIDE_NUMBER)
# Our own master, in points: left, top, width and height.
PLACES = {
    Role.TITLE: (40, 22, 880, 72),
    Role.FOOTER: (40, 508, 720, 22),
    Role.DATE: (770, 508, 80, 22),
    Role.SLIDE_NUMBER: (860, 508, 60, 22),
    Role.CENTER_TITLE: (70, 160, 820, 140),
    Role.SUBTITLE: (70, 316, 820, 90),
}
# Without this, a link takes the theme's colour for links.
LINK_IN_TEXT_COLOUR = (
    f'<a:extLst {nsdecls("a")}><a:ext uri="{{A12FA001-AC4F-418D-AE19-62706E023703}}"><ahyp:hlinkClr val="tx" '
    'xmlns:ahyp="http://schemas.microsoft.com/office/drawing/2018/hyperlinkcolor"/></a:ext></a:extLst>'
)


def open_deck(report: Report) -> Any:
    if (template := report.templates.get("pptx")) is None:
        return _own_deck(look.readable(report.accent))
    return pptx.Presentation(io.BytesIO(template))


def role(shape: Any) -> Any:
    return shape.placeholder_format.type


def layouts(deck: Any) -> tuple[Any, Any]:
    """The cover's layout, and the plainest one whose title is at the top."""

    def title(layout: Any) -> Any:
        return next((shape for shape in layout.placeholders if role(shape) in TITLES and shape.height), None)

    def clutter(layout: Any) -> tuple[bool, int]:
        at_top = title(layout).top + title(layout).height < 0.36 * deck.slide_height
        return not at_top, sum(role(shape) not in MARGINAL for shape in layout.placeholders)

    titled = [layout for master in deck.slide_masters for layout in master.slide_layouts if title(layout) is not None]
    if not titled:
        raise TemplateError("no layout in this deck has a title. Add a Title Only layout in the slide master.")
    plain = min(titled, key=clutter)
    return next((layout for layout in titled if role(title(layout)) == Role.CENTER_TITLE), titled[0]), plain


def add_footer(slide: Any, text: str) -> None:
    """A slide shows its layout's footer and number only if it has copies of them. An empty footer gets `text`."""
    layout = slide.slide_layout
    for shape in layout.placeholders:
        if role(shape) == Role.FOOTER and shape.height and not shape.text_frame.text:
            box = Box.of(shape)
            add_text(slide, box, [text], 10, look.legible(look.SOFT_INK, ground(layout, box)))
        elif role(shape) in (Role.FOOTER, Role.SLIDE_NUMBER):
            own = copy.deepcopy(shape.element)
            own.xpath(".//p:cNvPr")[0].set("id", str(1 + max(each.shape_id for each in slide.shapes)))
            copy_links(own, layout.part, slide.part)
            slide.shapes.element.insert_element_before(own, "p:extLst")
            keep_readable(slide, slide.shapes[-1])


def keep_readable(slide: Any, placeholder: Any) -> None:
    """Recolour a placeholder's text if it would be lost against the layout."""
    colour = placeholder_colour(slide.slide_layout, placeholder) if placeholder.height else None
    if colour is None:
        return
    for run in placeholder.element.xpath(".//a:r | .//a:fld"):
        if not run.xpath("*[local-name()='rPr']"):
            run.insert(0, OxmlElement("a:rPr"))
        Font(run[0]).color.rgb = rgb(colour)
    for link in placeholder.element.xpath(".//a:rPr/a:hlinkClick[not(a:extLst)]"):
        link.append(parse_xml(LINK_IN_TEXT_COLOUR))


def _own_deck(accent: str) -> Any:
    """python-pptx's starting deck is 4:3, with centred black titles."""
    deck: Any = pptx.Presentation()
    deck.slide_width, deck.slide_height = Pt(960), Pt(540)
    deck.element.sldSz.attrib.pop("type", None)
    master = deck.slide_master
    for layout in list(deck.slide_layouts):
        if layout.name not in ("Title Slide", "Title and Content", "Title Only"):
            deck.slide_layouts.remove(layout)
    for shape in (*master.placeholders, *deck.slide_layouts[0].placeholders):
        shape.left, shape.top, shape.width, shape.height = map(Pt, PLACES.get(role(shape), (40, 104, 880, 394)))
        for level in shape.element.xpath(".//a:lvl1pPr[@algn='ctr']"):
            level.set("algn", "l")
        for tint in shape.element.xpath(".//a:tint"):  # too pale to read
            tint.set("val", "90000")
        for font in shape.element.xpath(".//a:defRPr[@sz='1200']"):
            font.set("sz", "1000")
    (title,) = master.element.xpath(".//p:titleStyle/a:lvl1pPr")
    title.set("algn", "l")
    master.element.xpath(".//p:titleStyle//a:defRPr")[0].attrib.update({"sz": "2600", "b": "1"})
    master.element.xpath(".//p:titleStyle//a:schemeClr")[0].set("val", "accent1")
    theme = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme._blob = re.sub(rb'(<a:accent1>\s*<a:srgbClr val=")\w+', rb"\g<1>" + accent[1:].encode(), theme.blob)
    strip_package(deck.part.package)
    return deck
