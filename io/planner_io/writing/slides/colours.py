"""The colours that a layout shows behind a box and gives to text, so that text can be kept readable on them."""

import colorsys
import io
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from PIL import Image, ImageStat
from pptx.enum.shapes import PP_PLACEHOLDER as Role
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml

from planner_io.writing import look
from planner_io.writing.office_parts import local_name, named
from planner_io.writing.slides.text import Box

FILLS = ("noFill", "solidFill", "gradFill", "pattFill", "blipFill")
COLOUR_TAGS = ("srgbClr", "schemeClr", "sysClr", "prstClr")
PRESETS = {"black": "000000", "white": "FFFFFF"}
WHOLE = 100_000  # DrawingML's 100%
MOST_OF = 0.6  # the share of a box that a shape must cover to be its background
FIRST_BACKGROUND_STYLE = 1001
TEXT_STYLES = {
    Role.TITLE: "titleStyle",
    Role.CENTER_TITLE: "titleStyle",
    Role.SUBTITLE: "bodyStyle",
    Role.BODY: "bodyStyle",
}
ON_THE_MASTER = {Role.CENTER_TITLE: Role.TITLE, Role.SUBTITLE: Role.BODY, Role.OBJECT: Role.BODY}


def ground(layout: Any, box: Box) -> str:
    """The mean colour behind a box: that of the topmost filled shape that covers it, or else the background's."""
    master = layout.slide_master
    shows_master = layout.element.get("showMasterSp") not in ("0", "false")
    colour = _background(layout)
    for page in (master, layout) if shows_master else (layout,):
        for shape in page.shapes:
            if not shape.is_placeholder and shape.width and _covers(Box.of(shape), box):
                colour = _shape_colour(shape, layout, colour)
    return colour


def text_colour(layout: Any, box: Box) -> str | None:
    """A colour for a text box, or None if the firm's own can be read there."""
    return _correction(_scheme_colour("tx1", layout), ground(layout, box))


def placeholder_colour(layout: Any, placeholder: Any) -> str | None:
    """A colour for a slide's placeholder, or None if the one that it inherits can be read."""
    sources = _sources(layout, placeholder)
    behind = ground(layout, Box.of(placeholder))
    for source in reversed(sources):
        behind = _shape_colour(source, layout, behind)
    style = TEXT_STYLES.get(placeholder.placeholder_format.type, "otherStyle")
    fills = placeholder.element.xpath(".//a:rPr/a:solidFill")
    fills += [fill for source in sources for fill in source.element.xpath(".//a:lvl1pPr/a:defRPr/a:solidFill")]
    fills += layout.slide_master.element.xpath(f".//p:{style}/a:lvl1pPr/a:defRPr/a:solidFill")
    inherited = _mean_colour(fills[0], layout, behind) if fills else _scheme_colour("tx1", layout)
    return _correction(inherited, behind)


def _correction(colour: str, behind: str) -> str | None:
    """On a light ground a pale colour is the firm's choice, unless it all but vanishes."""
    least = 4.5 if look.is_dark(behind) else 1.5
    return None if look.contrast(colour, behind) >= least else look.legible(look.INK, behind)


def _sources(layout: Any, placeholder: Any) -> list[Any]:
    """The layout's placeholder that this one inherits from, and then the master's."""
    own = placeholder.placeholder_format
    role = ON_THE_MASTER.get(own.type, own.type)
    on_layout = [shape for shape in layout.placeholders if shape.placeholder_format.idx == own.idx]
    on_master = [shape for shape in layout.slide_master.placeholders if shape.placeholder_format.type == role]
    return [*on_layout[:1], *on_master[:1]]


def _covers(shape: Box, box: Box) -> bool:
    width = min(shape.left + shape.width, box.left + box.width) - max(shape.left, box.left)
    height = min(shape.top + shape.height, box.top + box.height) - max(shape.top, box.top)
    return width > 0 and width * height >= MOST_OF * box.width * box.height


def _background(layout: Any) -> str:
    paper = _scheme_colour("bg1", layout)
    for page in (layout, layout.slide_master):
        for fill in page.element.xpath("p:cSld/p:bg/p:bgPr/*[1]"):
            return _fill_colour(fill, page.part, layout, paper)
        for reference in page.element.xpath("p:cSld/p:bg/p:bgRef"):
            return _theme_background(reference, layout, paper)
    return paper


def _theme_background(reference: Any, layout: Any, paper: str) -> str:
    """One of the theme's fills. Unless it is a picture, it is a variation on the colour in the reference."""
    part = _theme_part(layout)
    styles = [style for styles in named(parse_xml(part.blob), "bgFillStyleLst") for style in styles]
    style = dict(enumerate(styles, FIRST_BACKGROUND_STYLE)).get(int(reference.get("idx", 0)))
    if style is not None and local_name(style) == "blipFill" and not named(style, "duotone"):
        return _fill_colour(style, part, layout, paper)
    return _mean_colour(reference, layout, paper)


def _shape_colour(shape: Any, layout: Any, behind: str) -> str:
    """What shows where a shape lies over `behind`. A group counts as its largest member."""
    if local_name(shape.element) == "grpSp":
        largest = max(shape.shapes, key=lambda member: (member.width or 0) * (member.height or 0), default=None)
        return behind if largest is None else _shape_colour(largest, layout, behind)
    fills = [fill for fill in shape.element.xpath("p:blipFill | p:spPr/*") if local_name(fill) in FILLS]
    fills += shape.element.xpath("p:style/a:fillRef[@idx != '0']")
    return _fill_colour(fills[0], shape.part, layout, behind) if fills else behind


def _fill_colour(fill: Any, part: Any, layout: Any, behind: str) -> str:
    if local_name(fill) != "blipFill":
        return _mean_colour(fill, layout, behind)
    keys = [key for blip in named(fill, "blip") for name, key in blip.attrib.items() if name.endswith("}embed")]
    try:
        picture = Image.open(io.BytesIO(part.related_part(keys[0]).blob)).convert("RGBA").resize((32, 32))
    except (IndexError, OSError):  # a linked or a vector picture, whose colours are unknown
        return behind
    shown = Image.alpha_composite(Image.new("RGBA", picture.size, behind), picture)
    return look.colour_code([mean / 255 for mean in ImageStat.Stat(shown).mean[:3]])


def _mean_colour(fill: Any, layout: Any, behind: str) -> str:
    stops = list(_stops(fill, layout, behind))
    return look.colour_code([fmean(channel) for channel in zip(*stops, strict=True)]) if stops else behind


def _stops(fill: Any, layout: Any, behind: str) -> Iterator[Sequence[float]]:
    for element in named(fill, *COLOUR_TAGS):
        is_scheme = local_name(element) == "schemeClr"
        code = _scheme_colour(element.get("val"), layout) if is_scheme else _stated(element)
        channels: Sequence[float] = look.channels(code)
        for change in element:
            channels = _changed(channels, local_name(change), change.get("val", ""), behind)
        yield channels


def _changed(channels: Sequence[float], change: str, value: str, behind: str) -> Sequence[float]:
    """A colour made lighter, darker or transparent. Other changes hardly move its brightness."""
    if not value.lstrip("-").isdigit():
        return channels
    share = int(value) / WHOLE
    if change in ("lumMod", "lumOff"):
        hue, lightness, saturation = colorsys.rgb_to_hls(*channels)
        lightness = lightness * share if change == "lumMod" else lightness + share
        return colorsys.hls_to_rgb(hue, min(max(lightness, 0), 1), saturation)
    if mixed_with := {"tint": look.PAPER, "shade": "#000000", "alpha": behind}.get(change):
        pairs = zip(channels, look.channels(mixed_with), strict=True)
        return [share * own + (1 - share) * other for own, other in pairs]
    return channels


def _scheme_colour(name: str, layout: Any) -> str:
    """A master maps names such as bg1 to the theme's colours, and a layout may map them otherwise."""
    maps = [*named(layout.element, "overrideClrMapping"), *named(layout.slide_master.element, "clrMap")]
    slots = named(parse_xml(_theme_part(layout).blob), maps[0].get(name, name) if maps else name)
    if not slots:
        return look.INK if name.startswith("tx") else look.PAPER
    return _stated(slots[0][0])


def _stated(element: Any) -> str:
    value = element.get("val", "")
    if local_name(element) == "srgbClr":
        return f"#{value}"
    return f"#{element.get('lastClr') or PRESETS.get(value, 'FFFFFF' if value == 'window' else '000000')}"


def _theme_part(layout: Any) -> Any:
    return layout.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
