"""Empties a firm's deck of all but its masters, layouts and theme."""

import io
from typing import Any

import pptx
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml.ns import nsdecls

from planner_io.writing.house_style import TemplateError
from planner_io.writing.office_parts import keep_only, named, remove, strip_package
from planner_io.writing.slides.base import layouts

# Among the rest are the lists of slides, sections and custom shows, and the masters of notes and handouts.
LOOK = ("sldMasterIdLst", "sldSz", "notesSz", "embeddedFontLst", "kinsoku", "defaultTextStyle")


def emptied(content: bytes) -> Any:
    deck: Any = pptx.Presentation(io.BytesIO(content))
    if not deck.slide_width or not deck.slide_height:
        raise TemplateError("this deck has no slide size. Set one under Design, and save it again.")
    keep_only(deck.element, LOOK)
    for master in deck.slide_masters:
        for page in (master, *master.slide_layouts):
            _objects_to_pictures(page.element)
            _drop_links_to_shows(page.element)
    _reset_show(deck)
    strip_package(deck.part.package)
    layouts(deck)
    return deck


def _reset_show(deck: Any) -> None:
    """A deck must have these properties, but they may say which of the old slides to play."""
    for link in deck.part.rels.values():
        if link.reltype == RELATIONSHIP_TYPE.PRES_PROPS:
            link.target_part.blob = f"<p:presentationPr {nsdecls('p')}/>".encode()


def _objects_to_pictures(root: Any) -> None:
    """An embedded object carries a whole file. Its picture, which may be the firm's logo, takes its place."""
    for frame in named(root, "graphicFrame"):
        pictures = [picture for embedded in named(frame, "oleObj") for picture in named(embedded, "pic")]
        if pictures:
            identity = named(frame, "cNvPr")[0]
            named(pictures[0], "cNvPr")[0].attrib.update(identity.attrib)
            frame.getparent().replace(frame, pictures[0])


def _drop_links_to_shows(root: Any) -> None:
    for link in named(root, "hlinkClick", "hlinkHover", "hlinkMouseOver"):
        if link.get("action", "").startswith("ppaction://customshow"):
            remove(link)
