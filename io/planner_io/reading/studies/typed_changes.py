"""Changes that are typed on their own, such as lines.lead_time_days+14 or designs[Hub].extra_unit_cost*2."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from planner_io import schema
from planner_io.columns import LARGEST, Column
from planner_io.faults import Log
from planner_io.reading.cells import quoted
from planner_io.reading.studies.change_checks import rows_of, with_edits
from planner_io.reading.studies.change_names import Edit, changeable_columns, find_column, spelt
from planner_io.reading.studies.study import read_sheets
from planner_io.reading.values import HERE, CellError, Context, read_value
from planner_io.study_tables import as_typed, study_tables
from planner_io.wording import plain
from planner_models.study.tables import Change, Line, StudyData, Upgrade, is_overloaded

SYNTAX = re.compile(r"(?P<table>[^.\[]+)(\[(?P<item>.*)\])?\s*\.(?P<column>[^=+*]+?)(?P<sign>[=+*-])(?P<figure>.*)")
FORM = "Write TABLE.COLUMN or TABLE[ITEM].COLUMN, then one of = + - * and a value. For example: lines.lead_time_days+14"
WORD_KINDS = ("choice", "flag", "text")


def typed_edit(text: str, study: StudyData, log: Log) -> Edit | None:
    if (parts := SYNTAX.fullmatch(text.strip())) is None or not parts["figure"].strip():
        log.fault(text, f"this is not a change. {FORM}")
        return None
    try:
        table = str(read_value(parts["table"].strip(), schema.SCENARIOS["table"], Context()))
        column = _column(study, table, parts["column"].strip(), text, log)
        if column is None:
            return None
        figure = _figure(parts["sign"], parts["figure"].strip(), column, study)
    except CellError as error:
        log.fault(text, str(error))
        return None
    return edit_of(Change("", table, column.name, (parts["item"] or "").strip() or None, **figure), text, study, log)


def edit_of(change: Change, place: str, study: StudyData, log: Log) -> Edit | None:
    column = _column(study, change.table, change.column, place, log)
    if column is None:
        return None
    return spelt(dict(vars(change)), column, lambda _: place, partial(rows_of, study), log)


def with_changes(study: StudyData, edits: Sequence[Edit], log: Log) -> StudyData:
    """Unlike a scenario, the result must be a study in its own right. Raises `InputError` if it is not."""
    log.raise_faults()
    study = with_edits(study, edits, log)
    log.raise_faults()
    _check_loads(study, edits, log)
    _check_scenarios_still_hold(study, edits, log)
    log.raise_faults()
    return study if all(edit.column.is_numeric for edit in edits) else _read_again(study, log)


def _column(study: StudyData, table: str, name: str, place: str, log: Log) -> Column | None:
    measures = getattr(next(iter(getattr(study, table)), None), "measures", ()) if table != "settings" else ()
    return find_column(name, table, changeable_columns(table, measures, WORD_KINDS), place, log)


def _figure(sign: str, typed: str, column: Column, study: StudyData) -> dict[str, Any]:
    """The change's factor, value or add."""
    context = Context(study.settings.period, study.settings.currency)
    if column.name in ("must", "never"):
        column = Column(column.name, "flag", "")
    if sign == "=":
        return {"value": read_value(typed, column, context)}
    if not column.is_numeric:
        raise CellError(f"{column.name} is not a number. Set it with =.")
    if sign == "*":
        return {"factor": read_value(typed, schema.SCENARIOS["factor"], context)}
    if typed.endswith("%") and not column.is_ratio:
        raise CellError(f"{column.name} is not a percentage. To change it by a share, multiply: *1.1 is 10% more.")
    unit = "" if column.is_ratio else column.unit
    step = read_value(typed, Column(column.name, "number", "", unit, least=-LARGEST), context)
    return {"add": float(step or 0) * (-1 if sign == "-" else 1)}


def _check_loads(study: StudyData, edits: Sequence[Edit], log: Log) -> None:
    causes = [edit for edit in edits if edit.column.name in ("demand", "other_demand", "capacity")]
    demand = study.line_demand() if causes else {}
    states: tuple[Line | Upgrade, ...] = (*study.lines, *study.upgrades)
    for state in states if causes else ():
        if is_overloaded(demand[state.line], state.capacity):
            after = f" after {quoted(state.upgrade)}" if isinstance(state, Upgrade) else ""
            log.fault(
                causes[-1].figure_place,
                f"{quoted(state.line)} would have demand of {plain(demand[state.line])} a {study.settings.period} but "
                f"capacity of {plain(state.capacity or 0)}{after}, so its backlog would grow for ever. Raise the "
                "capacity too, or make a smaller change.",
            )


def _check_scenarios_still_hold(study: StudyData, edits: Sequence[Edit], log: Log) -> None:
    """The study's scenarios now start from the changed figures."""
    columns = {edit.change.column for edit in edits}
    for name in dict.fromkeys(change.scenario for change in study.scenarios if change.column in columns):
        own = Log()
        changes = (change for change in study.scenarios if change.scenario == name)
        found = [edit_of(change, f"The scenario {quoted(name)}", study, own) for change in changes]
        with_edits(study, [edit for edit in found if edit is not None], own)
        log.faults += own.faults


def _read_again(study: StudyData, log: Log) -> StudyData:
    """A new choice, such as another objective, bears on every table."""
    from planner_io.reading.frames import frame_sheet  # which needs pandas

    tables = {
        name: [{column: as_typed(value) for column, value in row.items()} for row in rows]
        for name, rows in study_tables(study).items()
        if rows
    }
    tables["settings"] = [row for row in tables["settings"] if row["setting"] != "model"]
    tables["settings"].append({"setting": "model", "value": study.settings.model})
    again, warnings = read_sheets([frame_sheet(*table) for table in tables.items()], "The changed study", HERE)
    log.warnings += warnings
    return replace(again, left_out=study.left_out)
