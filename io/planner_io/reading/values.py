"""Turns one cell into the value that its column asks for."""

import math
import os
import re
from dataclasses import dataclass
from datetime import date, time, timedelta
from pathlib import Path

from planner_io.columns import Column, Value
from planner_io.pictures import load_picture
from planner_io.reading.cells import Cell, Percent, Unreadable, error_cell, quoted
from planner_io.reading.currencies import clash, currencies
from planner_io.reading.headings import TIMES
from planner_io.reading.names import as_name, heading_key, name_key
from planner_io.reading.numbers import Typed, parse_number
from planner_io.wording import listed

YES = ("yes", "y", "true", "1", "x", "✓", "✔", "ja", "oui", "sí", "si", "wahr", "vrai")
NO = ("no", "n", "false", "0", "0.0", "nein", "non", "nee", "falsch", "faux")
SPELT_OUT = {"firstcomefirstserved": "FCFS", "fifo": "FCFS", "multilevel": "ML", "multilevelrationing": "ML"}
DASH = re.compile(r"([^\s\d-]*) ?[-–—] ?([^\s\d-]*)")
MOMENTS = (date, time, timedelta)
ERROR = re.compile(r"#(N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|NV|WERT!|BEZUG!)")


class CellError(ValueError):
    """The cause and the remedy. Whoever catches this knows the place."""


@dataclass(frozen=True)
class Folder:
    """Where a study's linked files are. If it `is_sealed`, a link gives only the name of a file that is right there."""

    path: Path
    is_sealed: bool = False


HERE = Folder(Path())


@dataclass(frozen=True)
class Context:
    """What the rest of the input says about a cell.

    `decimal_mark` is set if the file's other numbers settle it. `point_is_usual` holds for text in which a comma
    separates values. `in_percent` comes from the heading. Paths start from `folder`.
    """

    period: str = "period"
    currency: str = ""
    decimal_mark: str | None = None
    point_is_usual: bool = True
    in_percent: bool = False
    folder: Folder = HERE


class AmbiguousNumberError(CellError):
    """A number such as 1,234, in a file that does not show which decimal mark it uses."""


def read_value(cell: Cell, column: Column, context: Context) -> Value:
    """The value of a cell that is not blank."""
    if isinstance(cell, str) and "#" in cell and ERROR.fullmatch(cell.strip()):
        cell = error_cell(cell.strip())
    if isinstance(cell, Unreadable):
        raise CellError(cell.cause)
    if isinstance(cell, MOMENTS):
        shown = str(cell).removesuffix(" 00:00:00")
        if column.kind == "text":
            return shown
        how = "a number" if column.is_numeric else "text"
        raise CellError(f"this is a date or a time ({shown}). Format the cell as {how}, and type it again.")
    if column.is_numeric:
        return check_range(_read_number(cell, column, context), column)
    if column.kind == "choice":
        return _read_choice(as_name(cell), column)
    if column.kind == "flag":
        return _read_flag(as_name(cell), column)
    if column.kind == "colour":
        return _read_colour(as_name(cell))
    if column.kind == "file":
        return str(find_file(str(cell).strip(' "'), context.folder))
    if column.kind == "picture":
        return _find_picture(str(cell).strip(' "'), context.folder)
    return as_name(cell)


def _read_number(cell: str | float | None, column: Column, context: Context) -> float:
    typed = parse_number(cell) if isinstance(cell, str) else None
    if not typed and (dash := DASH.fullmatch(as_name(cell))):
        # Accountants write 0 as a dash, and others use one for a blank. It is read only where that cannot matter.
        sign = dash[1] or dash[2]
        if currencies(sign) if sign else column.default == 0:
            return 0.0
    if typed and _label_fits(typed.label, column, context):
        number, is_percent = _settled(typed, str(cell), context), typed.label == "%"
        number = float(f"{number / 100:.15g}") if is_percent else number
    elif isinstance(cell, float | int) and not isinstance(cell, bool) and abs(cell) < math.inf:
        number, is_percent = float(cell), isinstance(cell, Percent)
    else:
        raise CellError(f"{quoted(as_name(cell))} is not a number. {what_to_enter(column, context.period)}")
    if is_percent and not column.is_ratio:
        raise CellError(f"{100 * number:g}% is a percentage. {what_to_enter(column, context.period)}")
    # Under a heading in per cent, 98 and 0.98 are both common ways to write 98%.
    return float(f"{number / 100:.15g}") if context.in_percent and not is_percent and number >= 1 else number


def _label_fits(label: str, column: Column, context: Context) -> bool:
    if label in ("", "%"):
        return True
    if currencies(label) or label.casefold() == context.currency.casefold():
        if clash(label, context.currency):
            raise CellError(f"this is in {label}, but the study's currency is {context.currency}. Convert it.")
        return not column.unit.startswith(("units", "days", "years")) and column.kind == "number"
    unit = {"pc": "unit", "piece": "unit"}.get(heading_key(label), heading_key(label))
    return unit == heading_key(column.unit.partition(" ")[0])


def has_point_by_custom(typed: Typed, text: str, point_is_usual: bool) -> bool:
    """€1,200 is a price as English writes it, and 1.234 between commas is a decimal."""
    return typed.label_first if "," in text else point_is_usual and not currencies(typed.label)


def _settled(typed: Typed, text: str, context: Context) -> float:
    if not typed.is_ambiguous:
        return next(iter(typed.readings.values()))
    if context.decimal_mark:
        return typed.readings[context.decimal_mark]
    if has_point_by_custom(typed, text, context.point_is_usual):
        return typed.readings["."]
    small, large = sorted(typed.readings.values(), key=abs)
    mark = "," if "," in text else "."
    decimal = f"{small:.4f}".replace(".", mark)
    raise AmbiguousNumberError(
        f"{quoted(text)} could be {large:.0f} or about {small:.1f}, and no other number settles which mark is the "
        f"decimal one. Enter {large:.0f}, or add a fourth decimal: {decimal}."
    )


def what_to_enter(column: Column, period: str) -> str:
    if column.kind == "choice":
        return f"Enter {listed(column.choices, 9, 'or')}."
    if column.kind == "flag":
        return "Enter yes or no."
    if column.kind == "fraction":
        return "Enter a percentage."
    if column.is_numeric:
        return (
            f"Enter {column.unit.replace('period', period)}, as a plain number." if column.unit else "Enter a number."
        )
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
    synonym = TIMES.get(text.casefold()) or SPELT_OUT.get(heading_key(text))
    for choice in column.choices:
        if choice == synonym or heading_key(choice) == heading_key(text):
            return choice
    raise CellError(f"{quoted(text)} is not one of the choices. {what_to_enter(column, '')}")


def _read_flag(text: str, column: Column) -> bool:
    if (word := name_key(text)) not in YES + NO:
        raise CellError(f"{quoted(text)} is neither yes nor no. {what_to_enter(column, '')}")
    return word in YES


def _read_colour(text: str) -> str:
    from PIL.ImageColor import getrgb

    try:
        red, green, blue, *_ = getrgb(f"#{text}" if re.fullmatch("[0-9A-Fa-f]{6}", text) else text.replace(" ", ""))
    except ValueError as error:
        raise CellError(f"{quoted(text)} is not a colour. Enter a code such as #00695C.") from error
    return "#" + "".join(f"{min(channel, 255):02X}" for channel in (red, green, blue))


def file_name(link: str) -> str:
    """The last part of a path from any system.

    >>> file_name("../a/b.csv"), file_name("C:b.csv")
    ('b.csv', 'b.csv')
    """
    return re.split(r"[/\\:]", link)[-1]


def find_file(name: str, folder: Folder) -> Path:
    if folder.is_sealed:
        if file_name(name) not in (path.name for path in folder.path.iterdir()):
            raise CellError(f"{quoted(file_name(name))} did not come with the study. Add that file, or clear the cell.")
        return folder.path / file_name(name)
    path = folder.path / name.replace("\\", "/")
    if not os.path.isfile(path):  # noqa: PTH113  Path.is_file raises for a name that is too long
        raise CellError(f"there is no file {quoted(name)} in {folder.path}. Correct the path, or clear the cell.")
    return path.resolve()


def _find_picture(name: str, folder: Folder) -> str:
    path = find_file(name, folder)
    try:
        load_picture(path)
    except OSError as error:
        raise CellError(f"{quoted(name)} is not a picture that can be read. Save it as PNG or JPEG.") from error
    return str(path)
