"""What a user does to the tables, each as an edit. The reader says what a cell means."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count

from planner.app.draft import Draft, Edit
from planner_io import schema
from planner_io.columns import Column, Row, Value
from planner_io.faults import refusal
from planner_io.reading.limits import MOST_TABLE_ROWS, too_long
from planner_io.reading.names import heading_key
from planner_io.reading.numbers import decimal_marks, settled_mark
from planner_io.reading.studies.for_editing import as_value
from planner_io.reading.values import Context
from planner_io.study_tables import as_typed
from planner_io.wording import counted

Tables = Mapping[str, Sequence[Row]]
SetAside = dict[str, dict[str, Row]]  # by table and key
TABLES = {table.name: table for table in schema.TABLES}
SETTING_IDS = {column.name: n for n, column in enumerate(schema.SETTING_VALUES.columns, 1)}
# The columns by which a row is known again when the exports are read afresh.
KEYS = {
    "settings": ("setting",),
    "lines": ("line",),
    "customers": ("customer",),
    "products": ("product", "location", "customer"),
}


def columns_of(draft: Draft, table: str) -> list[Column]:
    """The schema's, and then any measure that a row has or that a budget names."""
    columns = list(TABLES[table].columns)
    if table not in schema.MEASURED:
        return columns
    in_rows = (name for row in draft.tables[table].values() for name in row)
    in_budgets = (str(row["measure"]) for row in draft.tables["budgets"].values() if "measure" in row)
    known = {heading_key(column.name) for column in (*columns, *schema.DESIGNS.columns)}
    for name in dict.fromkeys(chain(in_rows, in_budgets)):
        if heading_key(name) not in known:
            known.add(heading_key(name))
            columns.append(Column(name, "number", "A measure of your own, which a budget may limit.", default=0.0))
    return columns


def shown(value: Value, column: Column) -> str:
    """As it would be typed."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(as_typed(value) or "")
    return f"{100 * value:.12g}%" if column.kind == "fraction" else f"{value:.12g}"


def context_of(draft: Draft) -> Context:
    return Context(str(draft.setting("period") or "year"), str(draft.setting("currency") or ""))


def typed(draft: Draft, table: str, ids: Iterable[int], column: Column, text: str) -> Edit:
    """The same text in some rows of one column."""
    rows, context = draft.tables[table], context_of(draft)
    return {table: {n: _with_cell(table, rows[n], column, text, context) for n in ids if n in rows}}


def pasted(draft: Draft, table: str, ids: Sequence[int], columns: Sequence[Column], text: str) -> Edit:
    """A block from a spreadsheet, over the rows and columns that the user sees. Further rows are added."""
    block = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))
    if block and [heading_key(cell) for cell in block[0]] == [heading_key(c.name) for c in columns[: len(block[0])]]:
        block = block[bool(block[0]) :]  # the headings were copied too
    if (width := max(map(len, block), default=0)) > len(columns):
        cause = f"this has {counted(width, 'column')}, and only {len(columns)} fit from here"
        raise refusal("The pasted block", f"{cause}. Paste it further left, or copy fewer.")
    if table == "settings" and len(block) > len(ids):
        raise refusal("The pasted block", "this has more rows than there are settings from here. Copy fewer.")
    if len(draft.tables[table]) + len(block) - len(ids) > MOST_TABLE_ROWS:
        raise too_long("The pasted block", MOST_TABLE_ROWS)
    figures = (cell for cells in block for column, cell in zip(columns, cells, strict=False) if column.is_numeric)
    # Another program wrote these, so nothing says that 1.250 has a decimal point.
    context = replace(context_of(draft), decimal_mark=settled_mark(decimal_marks(figures)), point_is_usual=False)
    rows: dict[int, Row | None] = {}
    for n, cells in zip(chain(ids, count(draft.next_id(table))), block, strict=False):
        row = draft.tables[table].get(n, {})
        for column, cell in zip(columns, cells or [""], strict=False):
            row = _with_cell(table, row, column, cell, context)
        rows[n] = row
    return {table: rows}


def added(draft: Draft, tables: Tables) -> Edit:
    return {name: dict(enumerate(map(_filled, rows), draft.next_id(name))) for name, rows in tables.items()}


def starting_with(tables: Tables) -> Edit:
    """Every setting has a row, whether or not it has a value."""
    stated = {row["setting"]: row.get("value") for row in tables.get("settings", ())}
    settings = [{"setting": name, "value": stated.get(name)} for name in SETTING_IDS]
    return {name: dict(enumerate(map(_filled, rows), 1)) for name, rows in {**tables, "settings": settings}.items()}


def fitted_again(draft: Draft, before: Tables, after: Tables, set_aside: SetAside) -> tuple[Edit, SetAside]:
    """The exports' new rows in place of their earlier ones, with what the user has changed, added or deleted since.

    Changes to rows that the exports no longer give are set aside, in case those rows come back.
    """
    edit: Edit = {}
    left_over: SetAside = {}
    for table in KEYS:
        old, new = (_by_key(table, starting_with(tables).get(table, {}).values()) for tables in (before, after))
        own = _by_key(table, draft.rows(table).values())
        changes = set_aside.get(table, {}) | {key: _differences(old.get(key, {}), row) for key, row in own.items()}
        merged = [_filled(row | changes.get(key, {})) for key, row in new.items() if key in own or key not in old]
        merged += [row for key, row in own.items() if key not in old and key not in new]
        edit[table] = {**dict.fromkeys(draft.tables[table]), **dict(enumerate(merged, 1))}
        left_over[table] = {key: own for key, own in changes.items() if own and key not in new}
    return edit, left_over


def as_exported(draft: Draft, fitted: Tables) -> Edit:
    """What would put back the exports' figures, in each row of products where the user has typed over one."""
    exported = _by_key("products", starting_with(fitted).get("products", {}).values())
    rows = {
        n: row | _typed_over(row, exported.get(_key("products", row), {}))
        for n, row in draft.tables["products"].items()
    }
    return {"products": {n: row for n, row in rows.items() if row != draft.tables["products"][n]}}


def _typed_over(row: Row, exported: Row) -> Row:
    return {name: value for name, value in exported.items() if name in row and name != "fill_rate_target"}


def _key(table: str, row: Row) -> str:
    return repr([row.get(name) for name in KEYS[table]])


def _by_key(table: str, rows: Iterable[Row | None]) -> dict[str, Row]:
    return {_key(table, row): row for row in rows if row}


def _differences(old: Row, new: Row) -> Row:
    return {name: new.get(name) for name in old | new if old.get(name) != new.get(name)}


def _with_cell(table: str, row: Row, column: Column, text: str, context: Context) -> Row:
    meaning = schema.SETTING_VALUES[str(row["setting"])] if table == "settings" else column
    return _filled(row | {column.name: as_value(text, meaning, context)})


def _filled(row: Row) -> Row:
    return {name: value for name, value in row.items() if value is not None and value != ""}
