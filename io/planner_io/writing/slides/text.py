"""Text that fits its box. PowerPoint shrinks text only when someone edits it, so sizes are estimated here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pptx.dml.color import RGBColor
from pptx.oxml.xmlchemy import OxmlElement
from pptx.util import Emu, Pt

from planner_io.text import unbroken
from planner_io.writing.look import line_count

LETTER, LINE, GAP = 0.55, 1.2, 0.6  # as shares of the font's size, allowing for a wide font
INSET = 7.2  # points, at each side of a box
INDENT = 30  # points, of a list


@dataclass(frozen=True)
class Box:
    """A place on a slide, in points."""

    left: float
    top: float
    width: float
    height: float

    @classmethod
    def of(cls, shape: Any) -> "Box":
        return cls(*(Emu(length).pt for length in (shape.left, shape.top, shape.width, shape.height)))

    @property
    def lengths(self) -> list[int]:
        return [Pt(points) for points in (self.left, self.top, self.width, self.height)]

    def split_down(self, height: float) -> tuple["Box", "Box"]:
        left, top, width = self.left, self.top, self.width
        return Box(left, top, width, height), Box(left, top + height, width, self.height - height)

    def split_across(self, width: float) -> tuple["Box", "Box"]:
        left, top, height = self.left, self.top, self.height
        return Box(left, top, width, height), Box(left + width, top, self.width - width, height)


def rgb(colour: str) -> Any:
    return RGBColor.from_string(colour[1:])


def text_height(paragraphs: Sequence[str], width: float, size: float) -> float:
    lines = sum(line_count(text, (width - 2 * INSET) / (LETTER * size)) for text in paragraphs)
    return size * (LINE * lines + GAP * (len(paragraphs) - 1)) + INSET


def fitting_size(paragraphs: Sequence[str], box: Box, largest: int) -> int:
    return next((size for size in range(largest, 7, -1) if text_height(paragraphs, box.width, size) <= box.height), 7)


def fill(shape: Any, paragraphs: Sequence[str], largest: int, colour: str | None = None) -> None:
    frame, size = shape.text_frame, fitting_size(paragraphs, Box.of(shape), largest)
    frame.word_wrap = True
    for number, text in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if number else frame.paragraphs[0]
        paragraph.space_before = Pt(GAP * size * bool(number))
        run = paragraph.add_run()
        run.text, run.font.size = unbroken(text), Pt(size)
        if colour:
            run.font.color.rgb = rgb(colour)


def add_text(slide: Any, box: Box, paragraphs: Sequence[str], largest: int, colour: str | None = None) -> None:
    if any(paragraphs):
        fill(slide.shapes.add_textbox(*box.lengths), paragraphs, largest, colour)


def add_list(slide: Any, box: Box, points: Sequence[str], colour: str | None, numbered: bool) -> None:
    """PowerPoint's own bullets or numbers, which python-pptx has no call for."""
    shape = slide.shapes.add_textbox(*box.lengths)
    fill(shape, points, fitting_size(points, box.split_across(INDENT)[1], 22), colour)
    for paragraph in shape.text_frame.paragraphs:
        marker = OxmlElement("a:buAutoNum" if numbered else "a:buChar")
        marker.attrib.update({"type": "arabicPeriod"} if numbered else {"char": "•"})
        properties = paragraph._p.get_or_add_pPr()
        properties.attrib.update({"marL": str(Pt(INDENT)), "indent": str(-Pt(INDENT))})
        properties.append(marker)
