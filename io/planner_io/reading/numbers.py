"""Numbers as people type them, and which decimal mark a file uses."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from planner_io.reading.cells import INVISIBLE, Cell, trimmed

_TIDY = str.maketrans("−–－＋．，％’ʼ\u00a0\u2007\u2009\u202f", "---+.,%''    ", INVISIBLE)
_SIGN = r"[^\s\d.,+\-()%']{1,8}"
_NUMBER = re.compile(
    rf"(?P<outer>[-+]?) ?(?P<before>{_SIGN})? ?(?P<open>\(?)(?P<inner>[-+]?)"
    r"(?P<digits>[.,]\d+|\d(?:[\d.,' ]*\d)?\.?)(?P<exponent>[eE][-+]?\d{1,4})?"
    rf"(?P<close>\)?)(?P<trailing>-?) ?(?P<after>%|{_SIGN})?"
)
# Most numbers are plain. Only three decimals could be taken for thousands.
_PLAIN = re.compile(r"[0-9]{1,30}(\.(?:[0-9]{1,2}|[0-9]{4,30}))?")
# For each decimal mark: digits in groups of three, in India's groups of two, or in none; then any decimals.
_WRITTEN_WITH = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?P<gap>[{other}'"
        rf" ])\d{{3}}(?:(?P=gap)\d{{3}})*|[1-9]\d?(?:,\d\d)+,\d{{3}})(?:[{mark}](\d*))?"
    )
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Typed:
    """`readings` has the value under each decimal mark that fits. `label` is a currency, a unit or "%"."""

    readings: dict[str, float]
    label: str
    label_first: bool

    @property
    def is_ambiguous(self) -> bool:
        return len(self.readings) > 1 and self.readings["."] != self.readings[","]


@lru_cache(1 << 16)
def parse_number(text: str) -> Typed | None:
    """None unless the text is a number.

    >>> parse_number("(1 234,5 €)").readings, parse_number("1,234").readings
    ({',': -1234.5}, {'.': 1234.0, ',': 1.234})
    """
    if plain := _PLAIN.fullmatch(text):
        return Typed(dict.fromkeys("." if plain[1] else ".,", float(text)), "", False)
    text = trimmed(text).translate(_TIDY).removeprefix("'")
    if bracketed := text.startswith("(") and text.endswith(")"):
        text = text[1:-1].strip()
    if len(text) > 400 or not (found := _NUMBER.fullmatch(text)):
        return None
    signs = "-" * bracketed + found["outer"] + found["inner"] + found["trailing"] + "-" * len(found["open"])
    if len(signs) > 1 or len(found["open"]) != len(found["close"]) or (found["before"] and found["after"]):
        return None
    readings = {}
    for mark, pattern in _WRITTEN_WITH.items():
        if (parts := pattern.fullmatch(found["digits"])) and mark not in parts[1]:
            whole = re.sub(r"\D", "", parts[1])
            if whole == parts[1] or not found["exponent"]:
                readings[mark] = float(f"{signs}0{whole}.{parts[3] or 0}{found['exponent'] or ''}")
    if found["after"] == "%" and len(readings) == 2:  # 99,875% is not ninety-nine thousand per cent
        readings = {mark: value for mark, value in readings.items() if mark in found["digits"]} or readings
    return Typed(readings, found["before"] or found["after"] or "", bool(found["before"])) if readings else None


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that some of these cells cannot be read without."""
    typed = (parse_number(cell) for cell in set(cells) if isinstance(cell, str) and not cell.isdigit())
    return {next(iter(number.readings)) for number in typed if number and len(number.readings) == 1}


def settled_mark(marks: set[str]) -> str | None:
    """The decimal mark, if the evidence points to one alone."""
    return min(marks) if len(marks) == 1 else None


def rough_number(cell: object) -> float | None:
    """For telling what a column holds, where a decimal mark that is in doubt does not matter."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    typed = parse_number(cell) if isinstance(cell, str) else None
    return min(typed.readings.values(), key=abs) if typed and typed.readings else None
