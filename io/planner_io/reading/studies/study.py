"""From sheets to a checked study, with every fault reported in one go."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from planner_io import schema
from planner_io.columns import Column, Table
from planner_io.faults import Log
from planner_io.reading.cells import Sheet, quoted
from planner_io.reading.headings import BRACKETS, Headings, contradicts
from planner_io.reading.layout import Layout
from planner_io.reading.names import did_you_mean, heading_key
from planner_io.reading.studies.checks import check_study
from planner_io.reading.studies.links import Tables, link_names
from planner_io.reading.studies.records import Record, has_required_columns, read_records, read_settings
from planner_io.reading.studies.scenario_checks import check_scenarios
from planner_io.reading.studies.tables import find_tables
from planner_io.reading.studies.unused import warn_of_unused
from planner_io.wording import listed
from planner_models.study.tables import (
    Budget,
    Change,
    Design,
    Line,
    Member,
    ProductRow,
    Rule,
    Settings,
    StudyData,
)

MEASURED = (schema.DESIGNS, schema.MEMBERS)


def read_sheets(sheets: Sequence[Sheet], source: str, folder: Path) -> tuple[StudyData, tuple[str, ...]]:
    """The study and its warnings. Raises `InputError` if anything is wrong."""
    log = Log()
    found = find_tables(sheets, source, log)
    layouts = {name: table.layout for name, table in found.items()}
    settings = Settings()
    if "settings" in found and has_required_columns(layouts["settings"], schema.SETTINGS, log):
        settings = read_settings(found["settings"], folder, log)

    def read(table: Table, measures: Iterable[str] = ()) -> list[Record]:
        layout = layouts[table.name]
        table = schema.products_for(settings.objective) if table is schema.PRODUCTS else table
        if has_required_columns(layout, table, log) and table.required and not found[table.name].rows:
            log.fault(layout.sheet.place(layout.header.row + 1), f"the table has no rows. Fill it in. {table.help}")
        for row, note in layout.header.above:
            if any(column.is_numeric for column in table.columns) and contradicts(note, settings.period):
                check = f"Figures are taken in full and per {settings.period}, so check that they are."
                log.warn(layout.sheet.place(row), f"the note {quoted(note)} is not applied. {check}")
        own = [Column(heading, "number", "", default=0.0) for heading in measures]
        return read_records(found[table.name], (*table.columns, *own), settings, log)

    tables = {"budgets": read(schema.BUDGETS) if "budgets" in found else []}
    measures = _find_measures(tables["budgets"], layouts, log)
    for table in schema.TABLES:
        if table.name in found and table not in (schema.SETTINGS, schema.BUDGETS):
            tables[table.name] = read(table, measures.get(table.name, ()))
    warn_of_unused(found, tables, measures, settings, source, log)
    link_names(tables, log)
    check_study(tables, settings.period, log)
    check_scenarios(tables, settings, measures, log)
    log.raise_faults()
    return _build(settings, tables, measures), tuple(log.warnings)


def _find_measures(budgets: Sequence[Record], layouts: dict[str, Layout], log: Log) -> dict[str, dict[str, str]]:
    """For designs and members, the headings of the user's own columns that budgets add up, with their measures."""
    numeric = [column for table in MEASURED for column in table.columns if column.is_numeric]
    extras = [(t.name, heading) for t in MEASURED if t.name in layouts for heading in layouts[t.name].extras]
    found: dict[str, dict[str, str]] = {table.name: {} for table in MEASURED}
    for budget in budgets:
        if (name := budget.values.get("measure")) is None:
            continue
        own = [(table, heading) for table, heading in extras if heading_key(heading) == heading_key(name)]
        own = own or [
            (t, heading) for t, heading in extras if heading_key(BRACKETS.sub("", heading)) == heading_key(name)
        ]
        if len({table for table, _ in own}) < len(own):
            log.fault(
                budget.place("measure"), f"this could be {listed([h for _, h in own], 4, 'or')}. Name it in full."
            )
        for table, heading in own:
            budget.values["measure"] = found[table][heading] = own[0][1]
        if not own and (match := Headings(numeric).match(name)):
            budget.values["measure"] = match.column.name
        elif not own:
            candidates = [*(column.name for column in numeric), *(heading for _, heading in extras)]
            remedy = did_you_mean(name, candidates, "Add that column, or clear this cell to limit investment.")
            log.fault(budget.place("measure"), f"designs and members have no column {quoted(name)}. {remedy}")
    return found


def _build(settings: Settings, tables: Tables, measures: dict[str, dict[str, str]]) -> StudyData:
    def rows(table: str, row_type: Any) -> tuple[Any, ...]:
        built = []
        for record in tables.get(table, ()):
            values = dict(record.values)
            if table in measures:
                values["measures"] = {name: values.pop(heading) for heading, name in measures[table].items()}
            built.append(row_type(**values))
        return tuple(built)

    return StudyData(
        settings=settings,
        lines=rows("lines", Line),
        products=rows("products", ProductRow),
        designs=rows("designs", Design),
        members=rows("members", Member),
        budgets=rows("budgets", Budget),
        rules=rows("rules", Rule),
        scenarios=rows("scenarios", Change),
    )
