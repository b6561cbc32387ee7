"""Which column a heading names, and whether the unit in it can be right."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from planner_io.columns import Column
from planner_io.reading.currencies import clash, currencies
from planner_io.reading.names import heading_key

TIME_WORDS = {
    "year": "year years yearly annual annually annum yr yrs y pa jahr année año jaar",
    "month": "month months monthly mo mth monat mois mes maand",
    "week": "week weeks weekly wk wks w woche semaine semana",
    "day": "day days daily d tag tage jour día dag",
    "quarter": "quarter quarters quarterly qtr",
    "fortnight": "fortnight",
    "shift": "shift shifts",
    "hour": "hour hours hourly hr hrs h",
    "minute": "minute minutes",
}
TIMES = {word: time for time, words in TIME_WORDS.items() for word in words.split()}
FILLERS = {"per", "a", "in", "unit", "units", "period", "pcs", "qty", "money", "pct", "percent", "%"}
MULTIPLE = re.compile(r"0*1?000s?|[km]|mn|mio|mm|bn|thousands?|millions?|billions?|lakhs?|crores?|cents?|teur")
BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
YEAR = re.compile(r"\b(19|20)\d\d\b")


@dataclass(frozen=True)
class Match:
    """`exact` is false for a synonym. `unit` is whatever else the heading says."""

    column: Column
    exact: bool
    unit: str


class Headings:
    """The names of some columns, in every spelling."""

    def __init__(self, columns: Iterable[Column]) -> None:
        self._known: dict[str, tuple[Column, bool]] = {}
        for column in columns:
            self._known |= {heading_key(alias): (column, False) for alias in column.aliases}
            self._known[heading_key(column.name)] = column, True

    def match(self, heading: str) -> Match | None:
        """Take "Demand", "Demand (units/week)", "demand per week" and "Weekly demand" alike."""
        if len(heading) > 200:
            return None
        unit = bracketed(heading)
        name = words(BRACKETS.sub(" ", heading))
        options = [(name, unit)]
        for start in (0, 1) if name and name[0] in TIMES else (0,):
            for end in range(len(name), start, -1):
                options.append((name[start:end], " ".join([*name[:start], *name[end:], unit])))
                if not is_unit_word(name[end - 1]):
                    break
        for some, rest in options:
            found = self._known.get(heading_key("".join(some)))
            # "Capex (2027)" is a column of the user's own, and "Product unit" is not the product.
            if found and (found[1] or not YEAR.search(unit)) and (found[0].is_numeric or some is name):
                return Match(*found, rest)
        return None


def bracketed(heading: str) -> str:
    return " ".join(BRACKETS.findall(heading))


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+|[%$€£¥₹]", text.casefold().replace("p.a", "pa"))


def is_unit_word(word: str) -> bool:
    return word in TIMES or word in FILLERS or bool(currencies(word)) or _is_multiple(word)


def in_percent(unit: str) -> bool:
    return not {"%", "pct", "percent"}.isdisjoint(words(unit))


def unit_fault(unit: str, column: Column, period: str, currency: str) -> str | None:
    """The cause and the remedy, if the unit that a heading states is not the column's."""
    said = words(unit)
    if not column.is_numeric or not said:
        return None
    if any(map(_is_multiple, said)) and not {"sq", "square", "cubic"} & set(said):
        return "is in thousands or another multiple. Enter the figures in full, and mend the heading."
    if in_percent(unit) and not column.is_ratio:
        return f"is in per cent, but this must be in {column.unit.replace('period', period)}. Convert the figures."
    if other := next((word for word in said if clash(word, currency)), None):
        return f"is in {other.upper()}, but the study's currency is {currency}. Convert the figures."
    if {"lots", "batches"} & set(said) and column.unit.startswith("units"):
        return "counts lots, but this must be in units. Multiply the figures by the lot size."
    times = {TIMES[word] for word in said if word in TIMES}
    if "period" in column.unit and (wrong := sorted(times - {period})):
        return (
            f"is per {wrong[0]}, but the study's period is {period}. Convert the figures and mend the heading, or "
            "change the period in settings."
        )
    own = {TIMES[word] for word in words(column.unit) if word in TIMES}
    if own and (wrong := sorted(times - own)):
        return f"counts in {wrong[0]}s, but this must count in {own.pop()}s. Convert it."
    if times and column.unit.startswith("units") and "period" not in column.unit:
        return "is a length of time or a rate, but this must be a number of units. Convert the figures."
    return None


def contradicts(note: str, period: str) -> bool:
    """Whether a title or a note speaks of thousands, or of rates for another period."""
    said = words(re.sub(r"\d[\d,.]*,000", "", note))
    rates = [word for before, word in pairwise(["", *said]) if before == "per" or word.endswith("ly")]
    scaled = {"thousands", "millions", "000", "000s", "keur", "kusd", "teur"}
    return any(TIMES.get(word, period) != period for word in rates) or not scaled.isdisjoint(said)


def _is_multiple(word: str) -> bool:
    return bool(MULTIPLE.fullmatch(word) or (word[:1] in "km" and len(word) == 4 and currencies(word[1:])))
