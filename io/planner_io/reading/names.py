"""When two names are the same, and which known name an unknown one is nearest to."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from planner_io.reading.cells import INVISIBLE, Cell, Unreadable, quoted, trimmed
from planner_io.text import revived

_UNSEEN = dict.fromkeys(map(ord, INVISIBLE))
_PLAIN_MARKS = str.maketrans("‘’‚“”„‐‑‒–—−", "'''\"\"\"------")
_TIDY_ALREADY = re.compile(r"[0-9A-Za-z][!-~]*(?: [!-~]+)*")
_WHOLE_NUMBER = re.compile(r"([1-9]\d*)[.,]0")


def as_name(cell: Cell) -> str:
    """A cell as tidy text: what the user sees in it, less stray spaces."""
    if isinstance(cell, str):
        cell = revived(cell)
        if _TIDY_ALREADY.fullmatch(cell):
            return cell
        text = cell if cell.isascii() else unicodedata.normalize("NFC", cell).translate(_UNSEEN)
        return " ".join(trimmed(text).split())
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
    return "" if cell is None or isinstance(cell, Unreadable) else str(cell)


@lru_cache(1 << 17)
def name_key(name: str) -> str:
    """Equal for two spellings of one product, line or design."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name.translate(_PLAIN_MARKS))
    return name[:-2] if name.endswith("0") and _WHOLE_NUMBER.fullmatch(name) else name.casefold()


@lru_cache(4096)
def heading_key(heading: str) -> str:
    """Equal for two spellings of one table, column or setting, singular or plural."""
    key = "".join(filter(str.isalnum, unicodedata.normalize("NFKC", heading).casefold()))
    return key[:-3] + "y" if key.endswith("ies") else key.removesuffix("s")


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_key = {name_key(each): each for each in known}
    matches = difflib.get_close_matches(name_key(name)[:200], by_key, n=1, cutoff=cutoff)
    return by_key[matches[0]] if matches else None


def did_you_mean(name: str, known: Iterable[str], otherwise: str) -> str:
    """A remedy: the nearest known name if one is near, else the given advice."""
    match = nearest(name, known)
    return otherwise if match is None else f"Did you mean {quoted(match)}?"
