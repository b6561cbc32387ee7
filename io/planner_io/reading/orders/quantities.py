"""The quantities of an order export, which must all count the same thing."""

import re
from collections.abc import Sequence

import numpy as np

from planner_io.columns import LARGEST, Column
from planner_io.faults import refusal
from planner_io.reading.cells import Cell, is_blank, quoted
from planner_io.reading.currencies import currencies
from planner_io.reading.names import as_name, heading_key
from planner_io.reading.numbers import decimal_marks, parse_number, settled_mark
from planner_io.reading.orders.table import OrderTable, Values, first
from planner_io.reading.values import AmbiguousNumberError, CellError, Context, read_value
from planner_io.wording import plain
from planner_models.units import Flags, Floats, Ints

QUANTITY = Column("quantity", "number", "", "units", least=-LARGEST)
MULTIPLE = re.compile(
    r"(?<![^\W_])(x? ?(1[,. ]?)?000s?|100s|k|k(pcs|units?)|mn|mio|tsd|thou|thousands?|millions?|hundreds|lakhs?)"
    r"(?![^\W_])",
    re.IGNORECASE,
)
SCALE_NOTE = re.compile(r"\bin (thousands|millions)\b|(\bin |\()['’]?000s?\b", re.IGNORECASE)
SAME_UNITS = {
    "each": "ea each pc pce piece unit un u st stk stück no",
    "box": "box boxe bx",
    "case": "case cs c",
    "kg": "kg kilo kilogram",
}
USUAL_UNIT = {spelling: unit for unit, spellings in SAME_UNITS.items() for spelling in spellings.split()}
HUGE, FAR_BEYOND, BARCODE = 1e7, 1e4, 1e11  # a quantity, a multiple of the usual one, and twelve digits
MOST_TESTED = 50
IN_FULL = "Multiply the quantities out, so that they count single units"


def read_quantities(table: OrderTable, decimal: str | None) -> Floats:
    """NaN where there is none. `decimal` is the decimal mark, if the user gave it."""
    column = table.columns["quantity"]
    mark = decimal or settled_mark(decimal_marks(column.cells) or decimal_marks(table.other_cells))
    context = Context(decimal_mark=mark, point_is_usual=table.header.grid.point_is_usual)
    values = np.full(len(column.cells), np.nan)
    for n, cell in enumerate(column.cells):
        figure = str(cell).replace(unit, "") if (unit := _unit_in(cell)) else cell
        try:
            values[n] = np.nan if is_blank(cell) else read_value(figure, QUANTITY, context)
        except AmbiguousNumberError as error:
            raise refusal(table.first_place("quantity", n), _ambiguity(str(figure))) from error
        except CellError:
            continue
    return values[column.of_row]


def check_scale(table: OrderTable) -> None:
    """Stop if a heading, a title or a unit says that the quantities are thousands or the like."""
    header, heading = table.header, table.heading("quantity")
    if MULTIPLE.search(heading):
        place = header.sheet.place(header.row, table.positions["quantity"])
        raise refusal(place, f"{quoted(heading)} is in thousands or another multiple. {IN_FULL}, and mend the heading.")
    for row, note in header.above:
        if SCALE_NOTE.search(note) and not any(map(currencies, re.findall(r"\w+|\S", note))):
            cause = f"{quoted(note)} says that figures are in thousands or another multiple"
            raise refusal(header.sheet.place(row), f"{cause}. {IN_FULL}, and delete this note.")
    for role, units in _stated_units(table).items():
        if (scaled := units.where(lambda unit: MULTIPLE.search(str(unit)))).any():
            shown = quoted(table.columns[role].cell(first(scaled)))
            raise refusal(table.place(role, first(scaled)), f"{shown} is in thousands or another multiple. {IN_FULL}.")


def check_units(table: OrderTable, product: Ints, used: Flags) -> None:
    """Stop if one product is counted in two units. Different products may well be."""
    for role, units in _stated_units(table).items():
        rows = np.flatnonzero(used & ~units.blank)
        unit = np.unique(np.array(units.cells, dtype=str), return_inverse=True)[1][units.of_row[rows]]
        _, firsts, of_product = np.unique(product[rows], return_index=True, return_inverse=True)
        differs = unit != unit[firsts][of_product]
        if not differs.any():
            continue
        row, earlier = int(rows[first(differs)]), int(rows[firsts[of_product[first(differs)]]])
        shown = table.columns[role]
        raise refusal(
            table.place(role, row),
            f"{quoted(as_name(table.columns['product'].cell(row)))} is counted in mixed units: "
            f"{quoted(as_name(shown.cell(row)))} here, but {quoted(as_name(shown.cell(earlier)))} at "
            f"{table.place(role, earlier)}. Convert each product's quantities to one unit.",
        )


def check_sizes(table: OrderTable, quantity: Floats, used: Flags) -> None:
    """Stop at a figure that can only be something else, such as a barcode scanned into the wrong field."""
    usual = np.median(quantity[used])
    is_plausible = quantity < max(HUGE, FAR_BEYOND * usual)
    if is_plausible[used].all():
        return
    product = table.columns["product"].of_row
    for row in np.flatnonzero(used & ~is_plausible)[:MOST_TESTED].tolist():
        own = quantity[used & (product == product[row])]
        if quantity[row] > FAR_BEYOND * np.quantile(own, 0.5, method="lower") or quantity[row] >= BARCODE:
            shown = as_name(table.columns["quantity"].cell(row))
            raise refusal(
                table.place("quantity", row),
                f"{quoted(shown)} cannot be a quantity, where most orders are for about {plain(float(usual))}. It may "
                "be "
                f'a barcode. Mend the cell, or leave the row out with --drop "{table.heading("quantity")}={shown}".',
            )


def units_of_products(table: OrderTable, product: Ints, names: Sequence[str], used: Flags) -> dict[str, str]:
    """Each in its usual spelling, where the export states it."""
    found: dict[str, str] = {}
    for units in _stated_units(table).values():
        rows = np.flatnonzero(used & ~units.blank)
        numbers, firsts = np.unique(product[rows], return_index=True)
        found |= {
            names[n]: str(units.cell(row)) for n, row in zip(numbers.tolist(), rows[firsts].tolist(), strict=True)
        }
    return found


def _stated_units(table: OrderTable) -> dict[str, Values]:
    """The unit of each row in its usual spelling, by the column that states it: its own, or the quantity's."""
    stated = {}
    quantities = table.columns["quantity"]
    if any(labels := [_unit_in(cell) for cell in quantities.cells]):
        stated["quantity"] = Values([usual_unit(label or "each") for label in labels], quantities.of_row)
    if units := table.columns.get("unit"):
        names = map(as_name, units.cells)
        stated["unit"] = Values(["" if name.isdecimal() else usual_unit(name) for name in names], units.of_row)
    return stated


def usual_unit(unit: str) -> str:
    return unit if MULTIPLE.search(unit) else USUAL_UNIT.get(heading_key(unit), heading_key(unit))


def _unit_in(cell: Cell) -> str:
    """EA for "120 EA"."""
    typed = parse_number(cell) if isinstance(cell, str) and not cell.isdigit() else None
    is_unit = typed and not typed.label_first and typed.label.isalpha() and not currencies(typed.label)
    return typed.label if typed and is_unit else ""


def _ambiguity(text: str) -> str:
    typed = parse_number(text)
    readings = typed.readings if typed else {}
    choices = " or ".join(f'--decimal "{mark}" if it is {value:.10g}' for mark, value in readings.items())
    return f"{quoted(text)} can be read in two ways, and no other number settles the decimal mark. Add {choices}."
