"""The planner's messages in the app's words: with its controls in place of flags, and no path of its own folders."""

import re
from dataclasses import dataclass

from planner.app.project import home
from planner.solving.errors import NoPlanError
from planner_io.faults import CellPlace, InputError

MOST_PROBLEMS = 200
CONTROLS = {
    "date": "the “Date” drop-down",
    "product": "the “Product” drop-down",
    "quantity": "the “Quantity” drop-down",
    "customer": "the “Customer group” drop-down",
    "location": "the “Site” drop-down",
    "sheet": "the “Sheet” drop-down",
    "from": "the “First day” box",
    "to": "the “Last day” box",
    "day-first": "the “Dates” drop-down",
    "month-first": "the “Dates” drop-down",
    "decimal": "the “Decimal mark” drop-down",
    "keep": "“Rows that count”",
    "drop": "“Rows that count”",
    "master": "a product list",
    "master-column": "the product list's drop-downs",
    "period": "the period in Settings",
}
FLAG = re.compile(
    rf"""(?<![\w"“-])--({"|".join(sorted(CONTROLS, key=len, reverse=True))})\b(?: "[^"]*"| FILE\b| [.,](?= |$))?"""
)
REWORDINGS = (
    (r"^[a-z]+(\[.*\])?\.[a-z_]+[=+*-][\d.]+%?: ", "The controls go too far: "),
    (r"(?<=[ .])add (?=--)", "use "),
    (r"\bAdd (?=--)", "Use "),
    (r"--day-first or --month-first", "--day-first"),
    (r"--keep or --drop", "--keep"),
    (r"named in --drop", "left out by you"),
    (r"not named in --keep", "not ticked"),
    (r"Name those that are with --keep, or leave one out with --drop \"[^\"]*\"", "Tick those that are under --keep"),
    (r" planner fit on it says why\.| To choose, run planner fit again[^.]*\.", ""),
    (r",? or (write it with planner fit --history|start one with planner init)", ""),
    (r"A quick run tests no change in the inputs\.", "The other risks are still to be tested."),
    (r"\bhistory-[0-9a-f]{8}\.\w+", "Order history"),
    (r"Add that file, or", "Add it under Check the data or Hand over, or"),
    (r"\ba master\b", "a product list"),
    (r"\b([Tt])he master\b", r"\1he product list"),
)


@dataclass(frozen=True)
class Problem:
    text: str
    cells: tuple[CellPlace, ...] = ()
    of_cell: str = ""  # the text without its place


def in_app_words(text: str) -> str:
    """
    >>> in_app_words('"Item" is taken for the product. If it is not, add --product.')
    '"Item" is taken for the product. If it is not, use the “Product” drop-down.'
    """
    text = re.sub(rf"{re.escape(str(home()))}([/\\][\w-]+)*[/\\]", "", text)
    for old, new in REWORDINGS:
        text = re.sub(old, new, text)
    starts_with_a_flag = text.startswith("--")
    text = FLAG.sub(lambda flag: CONTROLS[flag[1]], text)
    return text[0].upper() + text[1:] if starts_with_a_flag else text


def problems_of(error: BaseException) -> tuple[Problem, ...]:
    if isinstance(error, InputError):
        faults = error.faults[:MOST_PROBLEMS]
        return tuple(Problem(in_app_words(str(each)), each.cells, in_app_words(each.message)) for each in faults)
    if isinstance(error, NoPlanError):
        return (Problem(str(error)),)
    if isinstance(error, MemoryError):
        return (Problem("This computer ran out of memory. Close other programs, or study fewer products."),)
    if isinstance(error, OSError):
        return (Problem(f"The app could not use its folder, {home()}: {error.strerror}. Check that there is room."),)
    return (Problem(f"The planner failed ({type(error).__name__}: {error}). Your edits are safe."),)
