"""Where an Excel package keeps its parts, which is the same for .xlsx and .xlsb.

Parts are found by following the package's links, since their names and folders are only customary.
"""

import posixpath
from dataclasses import dataclass
from urllib.parse import unquote
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile

LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
WITHOUT_TABLES = ("chartsheet", "dialogsheet", "xlMacrosheet", "xlIntlMacrosheet")


@dataclass(frozen=True)
class Parts:
    """Names in the archive. `sheets` is by the workbook's id for each, and has only those that can hold a table."""

    workbook: str
    sheets: dict[str, str]
    strings: str | None
    styles: str | None


@dataclass(frozen=True)
class _Link:
    key: str
    kind: str
    part: str


def workbook_parts(archive: ZipFile) -> Parts | None:
    """None for an archive that holds something else, such as a Word document."""
    names = {_plain(name): name for name in archive.namelist()}
    linked = [link.part for link in _links(archive, names, "") if link.kind == "officeDocument"]
    for workbook in [*linked, "xl/workbook.xml", "xl/workbook.bin"]:
        links = _links(archive, names, workbook)
        if workbook in names and (workbook.startswith("xl/") or any(link.kind.endswith("sheet") for link in links)):
            by_kind = {link.kind: names.get(link.part) for link in links}
            sheets = {link.key: names.get(link.part, link.part) for link in links if link.kind not in WITHOUT_TABLES}
            return Parts(names[workbook], sheets, by_kind.get("sharedStrings"), by_kind.get("styles"))
    return None


def _links(archive: ZipFile, names: dict[str, str], part: str) -> list[_Link]:
    folder, file = posixpath.split(part)
    if not (name := names.get(posixpath.join(folder, "_rels", f"{file}.rels"))):
        return []
    links = []
    for node in fromstring(archive.read(name)):
        target = posixpath.join(folder, node.get("Target", "").replace("\\", "/"))
        links.append(_Link(node.get("Id", ""), node.get("Type", "").rpartition("/")[2], _plain(target)))
    return links


def _plain(name: str) -> str:
    """Equal for two spellings of one part's name."""
    return posixpath.normpath(unquote(name).replace("\\", "/")).lstrip("/").lower()
