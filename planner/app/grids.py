"""A draft's tables in the form that the grid takes. Fields are numbered, so that no text of a user's is ever a key."""

from collections.abc import Collection, Sequence
from typing import Any

from planner.app.draft import Draft
from planner.app.editing import columns_of, shown
from planner.app.words import Problem
from planner_io import schema
from planner_io.columns import Column
from planner_io.study_tables import as_typed
from planner_io.writing.excel.study_sheets import help_text

SETTING_FIELD = "c1"
# Arrow keys move within a grid. Tab leaves it, unless a cell is being typed in.
TAB_LEAVES = {
    ":tabToNextCell": "params => params.editing && params.nextCellPosition",
    ":tabToNextHeader": "() => false",
}
ROW_NUMBER = {"field": "n", "headerName": "Row", "width": 72, "pinned": "left", "editable": False, "filter": False}


def column_of(draft: Draft, table: str, field: str) -> Column:
    return columns_of(draft, table)[int(field[1:])]


def choices_of(column: Column) -> list[str]:
    return ["", *(column.choices or ("yes", "no"))] if column.kind in ("choice", "flag") else []


def column_definitions(draft: Draft, table: str) -> list[dict[str, Any]]:
    """The columns that are in use come first."""
    if table == "settings":
        fixed = {"editable": False, "cellClass": "fixed"}
        return [
            {"field": "c0", "headerName": "Setting", "width": 180, **fixed},
            {"field": SETTING_FIELD, "headerName": "Value", "width": 280, ":cellEditorSelector": "planner.editorOfRow"},
            {"field": "help", "headerName": "What it is", "flex": 1, "wrapText": True, "autoHeight": True, **fixed},
        ]
    used = {name for row in draft.tables[table].values() for name in row}
    numbered = sorted(enumerate(columns_of(draft, table)), key=lambda pair: _place(pair[1], used))
    definitions = [_definition(f"c{n}", column) for n, column in numbered]
    return [ROW_NUMBER | {"cellClass": "fixed"}, definitions[0] | {"pinned": "left", "width": 200}, *definitions[1:]]


def rows_of(draft: Draft, table: str, only: Collection[int] | None = None) -> list[dict[str, Any]]:
    fields = {column.name: f"c{n}" for n, column in enumerate(columns_of(draft, table))}
    found = []
    for number, (n, row) in enumerate(draft.rows(table).items(), 1):
        if only is None or n in only:
            cells: dict[str, Any] = {fields[name]: as_typed(value) for name, value in row.items() if name in fields}
            if table == "settings":
                column = schema.SETTING_VALUES[str(row["setting"])]
                value = shown(row.get("value"), column)
                cells |= {SETTING_FIELD: value, "help": help_text(column), "choices": choices_of(column)}
            found.append({"id": n, "n": number, **cells})
    return found


def faulty_cells(draft: Draft, table: str, problems: Sequence[Problem]) -> dict[str, str]:
    """Each fault's text, under the id of its row and its field."""
    ids, fields = list(draft.rows(table)), {c.name: f"c{n}" for n, c in enumerate(columns_of(draft, table))}
    found = {}
    for problem in problems:
        for cell in problem.cells:
            if cell.sheet.lower() == table and 0 < cell.row <= len(ids):
                field = SETTING_FIELD if table == "settings" else fields.get(cell.column, "c0")
                found[f"{ids[cell.row - 1]} {field}"] = problem.of_cell[0].upper() + problem.of_cell[1:]
    return found


def _place(column: Column, used: Collection[str]) -> tuple[bool, bool]:
    is_used = column.required or column.name in used
    return not is_used, is_used and column.kind != "name" and "demand" in used


def _definition(field: str, column: Column) -> dict[str, Any]:
    definition: dict[str, Any] = {
        "field": field,
        "headerName": column.name + " *" * column.required,
        "headerTooltip": help_text(column),
        "width": max(130 if column.is_numeric else 160, 62 + 8 * len(column.name)),
    }
    if column.is_numeric:
        definition |= {"type": "rightAligned", "filter": "agNumberColumnFilter", ":valueFormatter": "planner.figure"}
    if column.kind == "fraction":
        definition |= {":valueFormatter": "planner.percent", "cellEditorParams": {"useFormatter": True}}
    if choices := choices_of(column):
        definition |= {"cellEditor": "agSelectCellEditor", "cellEditorParams": {"values": choices}}
    return definition
