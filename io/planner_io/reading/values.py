"""Turns one cell into the value that its column asks for."""

import math

from planner_io.columns import Column, Value
from planner_io.reading.cells import Cell, Unreadable, quoted
from planner_io.reading.names import as_name, heading_key
from planner_models.wording import listed

FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x"), True) | dict.fromkeys(("no", "n", "false", "0"), False)


class CellError(ValueError):
    """The cause and the remedy. Whoever catches this knows the place."""


def read_value(cell: Cell, column: Column, period: str) -> Value:
    """The value of a cell that is not blank."""
    if isinstance(cell, Unreadable):
        raise CellError(cell.cause)
    if column.is_numeric:
        try:
            number = float(str(cell))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise CellError(f"{quoted(cell)} is not a number. {what_to_enter(column, period)}")
        return check_range(number, column)
    if column.kind == "choice":
        return _read_choice(as_name(cell), column)
    if column.kind == "flag":
        return _read_flag(as_name(cell), column)
    return as_name(cell)


def what_to_enter(column: Column, period: str) -> str:
    if column.kind == "choice":
        return f"Enter {listed(column.choices, 9, 'or')}."
    if column.kind == "flag":
        return "Enter yes or no."
    if column.kind == "fraction":
        return "Enter a percentage."
    if column.is_numeric:
        return f"Enter {column.unit.replace('period', period) or 'a number'}, as a plain number."
    return "Enter a name."


def check_range(number: float, column: Column) -> float:
    number = 0.0 if abs(number) < 1e-30 else number
    if column.kind == "fraction" and 1 < number <= 100:
        raise CellError(
            f"{number:g} would mean {number:,.0%}. If you mean {number:g}%, enter {number:g}% or {number / 100:g}."
        )
    if abs(number) > 1e18:
        raise CellError(f"{number:g} is too large to be real. Check the figure and its unit.")
    if not column.allows(number) or (column.kind == "whole" and number != int(number)):
        shown = f"{number * 100:.12g}%" if column.kind == "fraction" else f"{number:.12g}"
        cause = f"{shown} is negative." if number < 0 else f"{shown} is not allowed. {column.why}".strip()
        raise CellError(f"{cause} It must be {column.allowed}.")
    return int(number) if column.kind == "whole" else number


def _read_choice(text: str, column: Column) -> str:
    for choice in column.choices:
        if heading_key(choice) == heading_key(text):
            return choice
    raise CellError(f"{quoted(text)} is not one of the choices. {what_to_enter(column, '')}")


def _read_flag(text: str, column: Column) -> bool:
    if text.casefold() not in FLAGS:
        raise CellError(f"{quoted(text)} is neither yes nor no. {what_to_enter(column, '')}")
    return FLAGS[text.casefold()]
