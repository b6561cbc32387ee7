"""Where an Excel package keeps its parts, which is the same for .xlsx and .xlsb."""

import posixpath
from dataclasses import dataclass
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile


@dataclass(frozen=True)
class Parts:
    """Paths in the archive, by the workbook's id for each and by its type, such as "styles"."""

    by_id: dict[str, str]
    by_type: dict[str, str]


def workbook_parts(archive: ZipFile, workbook: str) -> Parts:
    links = fromstring(archive.read(f"xl/_rels/{workbook}.rels"))
    paths = [(link, posixpath.join("/xl", link.attrib["Target"])[1:]) for link in links]
    return Parts(
        {link.get("Id", ""): path for link, path in paths},
        {link.get("Type", "").rpartition("/")[2]: path for link, path in paths},
    )
