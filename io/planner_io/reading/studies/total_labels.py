"""Finds the rows of a study's table whose names speak of a total, and how plainly they do."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto

from planner_io.reading.cells import Cell, Unreadable, cell_at, is_blank
from planner_io.reading.names import as_name, name_key
from planner_io.reading.studies.tables import Found

_PLAIN = r"(?:grand|sub|sous)[- ]?totals?|zwischensumme|gesamt(?:summe|ergebnis)|subtotaal|eindtotaal|小計|総計"
_ORDINARY = r"totals?|sum|summe|gesamt|ergebnis|totaal|totale|somme|suma|合計"
PLAIN_WORD = re.compile(rf"\b(?:{_PLAIN})\b", re.IGNORECASE)
TOTAL_WORD = re.compile(rf"\b(?:{_PLAIN}|{_ORDINARY})\b|^\(?all\b", re.IGNORECASE)
FILLERS = {"for", "of", "für", "all", "overall", "general", "général", "demand", "investment", "capacity"}


class Wording(IntEnum):
    """From the least like a total to the most."""

    LOOSE = auto()  # "Total care", or "Valves total" where no row is called Valves
    OF_A_NAME = auto()  # "Valve C Total", where other rows have Valve C
    BARE = auto()  # "Total"
    PLAIN = auto()  # "Subtotal" or "Grand total", which nothing real is called


@dataclass(frozen=True)
class Label:
    """A cell that speaks of a total. `subject` is the key of the name that it totals, if the table has that name."""

    position: int
    text: str
    wording: Wording
    subject: str = ""


def find_labels(found: Found, tables: Mapping[str, Found]) -> dict[int, Label]:
    """The plainest label of each row that has one, by the row's index. A name that another table uses is real."""
    columns = {at: name for name, at in found.layout.positions.items() if not found.table[name].is_numeric}
    texts = {at: _texts(found, at) for at in (*columns, *found.layout.extras.values())}
    worded = [(at, text) for at in texts for text in texts[at] if TOTAL_WORD.search(text)]
    if not worded:
        return {}
    names = {key_of(text) for some in texts.values() for text in some}
    real = {at: _used_elsewhere(columns[at], found, tables) for at in {at for at, _ in worded} & columns.keys()}
    own_words = {word + ending for word in columns.values() for ending in ("", "s")}
    label_of: dict[tuple[int, Cell], Label] = {
        (at, text): _label(at, text, names, own_words) for at, text in worded if key_of(text) not in real.get(at, ())
    }
    labels = {}
    for index, (_, cells) in enumerate(found.rows):
        on_row = [label_of[at, cell] for at, cell in enumerate(cells) if (at, cell) in label_of]
        # A description in a column of the user's own says nothing against a complete row.
        on_row = [label for label in on_row if label.position in columns or not is_complete(found, cells)]
        if on_row:
            labels[index] = max(on_row, key=lambda label: label.wording)
    return labels


def key_of(cell: Cell) -> str:
    return name_key(as_name(cell))


def is_complete(found: Found, cells: Sequence[Cell]) -> bool:
    required = [cell_at(cells, at) for name, at in found.layout.positions.items() if found.table[name].is_needed]
    return not any(is_blank(cell) or isinstance(cell, Unreadable) for cell in required)


def _texts(found: Found, position: int) -> set[str]:
    distinct = {cell_at(cells, position) for _, cells in found.rows}
    return {cell if isinstance(cell, str) else as_name(cell) for cell in distinct}


def _used_elsewhere(column: str, found: Found, tables: Mapping[str, Found]) -> set[str]:
    """The names in the other tables' columns of the same name, on complete rows."""
    others = [other for other in tables.values() if other is not found and column in other.layout.positions]
    return {
        key_of(cell)
        for other in others
        for _, cells in other.rows
        if isinstance(cell := cell_at(cells, other.layout.positions[column]), str)
        and TOTAL_WORD.search(cell)
        and is_complete(other, cells)
    }


def _label(position: int, text: str, names: Collection[str], own_words: set[str]) -> Label:
    """`own_words` name the table's columns, so that "Total products" says no more than "Total"."""
    key = key_of(text)
    is_plain = PLAIN_WORD.search(key) is not None
    for word in TOTAL_WORD.finditer(key):
        rest = key[: word.start()] + key[word.end() :]
        subject = re.sub(r"^(for|of|für) ", "", rest.strip(" :-–*"))
        for spelling in (subject, subject.strip("()")):
            if spelling and spelling in names:
                return Label(position, text, Wording.PLAIN if is_plain else Wording.OF_A_NAME, spelling)
    if is_plain:
        return Label(position, text, Wording.PLAIN)
    other_words = set(re.findall(r"\w+", TOTAL_WORD.sub(" ", key))) - FILLERS - own_words
    is_all = key.lstrip("(").startswith("all")  # many a product has the one customer "All"
    return Label(position, text, Wording.LOOSE if other_words or is_all else Wording.BARE)
