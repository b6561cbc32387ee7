"""Strips a Word or PowerPoint package down to the parts that give it its look.

Parts are kept by a list of what is allowed, so a kind of part that is unknown here is dropped too. Both libraries save
only the parts that can be reached from the package's root.
"""

from collections.abc import Collection
from typing import Any

RELATIONSHIP_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}"
VML_RELATIONSHIP_ID = "{urn:schemas-microsoft-com:office:office}relid"
# Kinds of relationship, by the last word of their type.
ALWAYS_KEPT = {
    "officeDocument",
    "theme",
    "themeOverride",
    "styles",
    "numbering",
    "settings",
    "fontTable",
    "tableStyles",
}
ALWAYS_KEPT |= {"slideMaster", "slideLayout", "presProps"}
KEPT_IF_USED = {"header", "footer", "image", "hdphoto", "hyperlink", "font", "video", "audio", "media"}
KEPT_IF_USED |= {"diagramData", "diagramLayout", "diagramQuickStyle", "diagramColors"}
# What cannot stand without the part that it shows.
FRAMES = {"chart": ("graphicFrame", "drawing"), "oleObj": ("graphicFrame",), "blip": ("pic",), "control": ("controls",)}
LISTS = ("custDataLst",)


def strip_package(package: Any) -> None:
    """Drop every other part, and whatever in the remaining XML points at one."""
    waiting, seen = [package], set()
    while waiting:
        part = waiting.pop()
        if part not in seen:
            seen.add(part)
            links = part.rels if hasattr(part, "rels") else part._rels  # python-pptx's package has no public name
            _strip_part(links, getattr(part, "_element", None))
            waiting += [link.target_part for link in links.values() if not link.is_external]


def copy_links(element: Any, source: Any, target: Any) -> None:
    """Make the links and pictures of an element copied from the `source` part work in the `target` part."""
    for node, attribute, key in _references(element):
        link = source.rels[key]
        destination = link.target_ref if link.is_external else link.target_part
        node.set(attribute, target.relate_to(destination, link.reltype, link.is_external))


def local_name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def named(root: Any, *names: str) -> list[Any]:
    """The elements with any of these names, in whatever namespace."""
    return list(root.iter(*(f"{{*}}{name}" for name in names)))


def remove(element: Any) -> None:
    if (parent := element.getparent()) is not None:
        parent.remove(element)


def keep_only(parent: Any, names: Collection[str]) -> None:
    for child in list(parent):
        if local_name(child) not in names:
            parent.remove(child)


def _strip_part(links: Any, root: Any) -> None:
    """`root` is None for a part that the library does not parse, such as a theme, whose pictures all stay."""
    kinds = {key: link.reltype.rpartition("/")[2] for key, link in links.items()}
    kept = {key for key, kind in kinds.items() if kind in ALWAYS_KEPT | KEPT_IF_USED}
    if root is not None:
        for element, _, key in _references(root):
            if key not in kept:
                remove(_with_frame(element))
        used = {key for _, _, key in _references(root)}
        kept = {key for key in kept if key in used or kinds[key] in ALWAYS_KEPT}
    if any(kinds[key] == "diagramData" for key in kept):  # which names its drawing from within itself
        kept |= {key for key, kind in kinds.items() if kind == "diagramDrawing"}
    for key in kinds.keys() - kept:
        links.pop(key)


def _references(root: Any) -> list[tuple[Any, str, str]]:
    """Each element that points at a part or an address, with the attribute that does so and its value."""
    return [
        (element, name, key)
        for element in root.iter("{*}*")
        for name, key in element.attrib.items()
        if key and (name.startswith(RELATIONSHIP_ID) or name == VML_RELATIONSHIP_ID)
    ]


def _with_frame(element: Any) -> Any:
    frames = (*FRAMES.get(local_name(element), ()), *LISTS)
    return next((outer for outer in element.iterancestors() if local_name(outer) in frames), element)
