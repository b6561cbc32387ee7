"""Tells what kind of file something is from how it starts, whatever its name."""

import re
from enum import Enum, auto
from pathlib import Path

from planner_io.reading.formats.encodings import wide_encoding

START_BYTES = 1 << 14
OLD_EXCEL = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08")
XML_2003 = re.compile(r"<(\w+:)?Workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet")
WEB_PAGE = re.compile(r"<(!doctype html|html|head|body|meta|style|table)[\s>]", re.IGNORECASE)
NOT_A_TABLE = re.compile(r"%PDF-|\{\\rtf|<\?xml", re.IGNORECASE)
MIME = re.compile(r"(?:[\w-]+:.*\n)*MIME-Version:", re.IGNORECASE)
CONTROLS = re.compile(r"[\x01-\x08\x0e-\x19]")


class Kind(Enum):
    EMPTY = auto()
    ARCHIVE = auto()
    OLD_EXCEL = auto()
    XML_2003 = auto()
    WEB_PAGE = auto()
    WEB_ARCHIVE = auto()
    TEXT = auto()
    OTHER = auto()


def kind_of(path: Path) -> Kind:
    with path.open("rb") as file:
        start = file.read(START_BYTES)
    if not start:
        return Kind.EMPTY
    if start.startswith(b"PK\x03\x04"):
        return Kind.ARCHIVE
    if start.startswith(OLD_EXCEL):
        return Kind.OLD_EXCEL
    text = start.decode(wide_encoding(start) or "utf-8", "replace").lstrip("\ufeff \t\r\n")
    if text.startswith("<") and XML_2003.search(text):
        return Kind.XML_2003
    if text.startswith("<") and WEB_PAGE.search(text):
        return Kind.WEB_PAGE
    if MIME.match(text):
        return Kind.WEB_ARCHIVE
    if NOT_A_TABLE.match(text) or len(CONTROLS.findall(text)) > 5 + len(text) / 50:
        return Kind.OTHER
    return Kind.TEXT
