"""When two names are the same, and which known name an unknown one is nearest to."""

import difflib
from collections.abc import Iterable

from planner_io.reading.cells import Cell, quoted


def as_name(cell: Cell) -> str:
    """A cell as tidy text."""
    return "" if cell is None else " ".join(str(cell).split())


def name_key(name: str) -> str:
    """Equal for two spellings of one product, line or design."""
    return name.casefold()


def heading_key(heading: str) -> str:
    """Equal for two spellings of one table, column or setting."""
    return "".join(filter(str.isalnum, heading.casefold()))


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_key = {name_key(each): each for each in known}
    matches = difflib.get_close_matches(name_key(name)[:200], by_key, n=1, cutoff=cutoff)
    return by_key[matches[0]] if matches else None


def did_you_mean(name: str, known: Iterable[str], otherwise: str) -> str:
    """A remedy: the nearest known name if one is near, else the given advice."""
    match = nearest(name, known)
    return otherwise if match is None else f"Did you mean {quoted(match)}?"
