"""Goes through XML or HTML a row at a time, so that a long sheet is never held whole."""

import re
from codecs import lookup
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser

from planner_io.faults import refusal
from planner_io.reading.formats.encodings import STRAY_BYTES, blocks, encoding_of

BLOCK = 1 << 15  # bytes
MOST_ROW_BYTES = 30_000_000
DECLARED = re.compile(rb"""<(?:\?xml[^>]*encoding|meta[^>]*charset)=["']?([\w-]+)""", re.IGNORECASE)


def elements(
    pieces: Iterable[bytes | str], endings: tuple[str, ...], place: str, parser: Any = None
) -> Iterator[Element]:
    """Each element whose tag has one of the endings. It is emptied when the next is asked for."""
    parser = parser or XMLPullParser(["end"])

    def finished() -> Iterator[Element]:
        return (element for _, element in parser.read_events() if element.tag.endswith(endings))

    held = 0
    for piece in pieces:
        if (held := held + len(piece)) > MOST_ROW_BYTES:
            cause = f"a single row or cell holds more than {MOST_ROW_BYTES / 1e6:g} MB"
            raise refusal(place, f"{cause}, which is the limit. Delete it, or copy the table to a new workbook.")
        parser.feed(piece)
        for element in finished():
            yield element
            element.clear()
            held = 0
    parser.close()
    yield from finished()


def markup_encoding(path: Path) -> tuple[str, str]:
    """The encoding, and a warning if it is a guess. What the file declares is used in place of a guess."""
    encoding, doubt = encoding_of(path, [path])
    if doubt and (declared := DECLARED.search(next(blocks(path)))):
        with suppress(LookupError):
            name = lookup(declared[1].decode()).name
            if not name.startswith(("utf", "ascii")):
                return ("cp1252" if name == "iso8859-1" else name), ""  # as browsers read it
    return encoding, doubt


def text_blocks(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding, errors=STRAY_BYTES) as file:
        yield file.read(BLOCK).lstrip("\ufeff \t\n")
        while block := file.read(BLOCK):
            yield block
