"""A diagram as PowerPoint's own boxes, with connectors that follow them when they are moved."""

from typing import Any

from pptx.enum.dml import MSO_LINE
from pptx.enum.shapes import MSO_CONNECTOR, MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from planner_io.report import Diagram, Node
from planner_io.text import shortened
from planner_io.writing import look
from planner_io.writing.placing import Spot, placed
from planner_io.writing.slides.text import INSET, Box, fill, fitting_size, rgb

LEFT, RIGHT = 1, 3  # a rectangle's points of connection
LONGEST_LABEL = 44


def add_diagram(slide: Any, box: Box, diagram: Diagram, ink: str | None) -> None:
    def place(spot: Spot) -> Box:
        width, top = box.width - 2 * INSET, spot.y - spot.height / 2
        return Box(
            box.left + INSET + spot.left * width,
            box.top + top * box.height,
            spot.width * width,
            spot.height * box.height,
        )

    panels = list(placed(diagram))
    size = min(
        fitting_size([" ".join(_words(node))], place(spot), 14) for each in panels for node, spot in each.boxes.items()
    )
    for each in panels:
        title = slide.shapes.add_textbox(*place(each.title).lengths)
        _centred(title, [each.panel.title], 16, ink)
        shapes = {node: _node(slide, place(spot), node, size) for node, spot in each.boxes.items()}
        for link in each.panel.links:
            line = slide.shapes.add_connector(MSO_CONNECTOR.STRAIGHT, 0, 0, 0, 0)
            line.begin_connect(shapes[link.start], RIGHT)
            line.end_connect(shapes[link.end], LEFT)
            line.line.color.rgb, line.line.width = rgb(look.COLOURS[link.tone]), Pt(1.25)
            line.line.dash_style = MSO_LINE.DASH if link.is_dashed else MSO_LINE.SOLID
            _without_theme_effects(line)


def _words(node: Node) -> list[str]:
    return [shortened(node.label, LONGEST_LABEL), *filter(None, [node.figure])]


def _node(slide: Any, box: Box, node: Node, size: int) -> Any:
    shape = slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *box.lengths)
    shape.fill.solid()
    shape.fill.fore_color.rgb = rgb(look.COLOURS[node.tone] if node.tone else look.WASH)
    shape.line.color.rgb = rgb(look.RULE)
    _without_theme_effects(shape)
    _centred(shape, _words(node), size, look.PAPER if node.tone else look.INK)
    shape.text_frame.paragraphs[0].runs[0].font.bold = False
    return shape


def _centred(shape: Any, lines: list[str], size: int, colour: str | None) -> None:
    fill(shape, lines, size, colour)
    frame = shape.text_frame
    frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    frame.margin_left = frame.margin_right = Pt(4)
    frame.margin_top = frame.margin_bottom = Pt(1)
    for paragraph in frame.paragraphs:
        paragraph.alignment, paragraph.space_before = PP_ALIGN.CENTER, 0
        paragraph.runs[0].font.size, paragraph.runs[0].font.bold = Pt(size), True


def _without_theme_effects(shape: Any) -> None:
    for style in shape.element.xpath("p:style"):
        shape.element.remove(style)
