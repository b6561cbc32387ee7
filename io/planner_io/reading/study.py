"""From sheets to a checked study, with every fault reported in one go."""

from collections.abc import Sequence
from typing import Any

from planner_io import schema
from planner_io.columns import Column, Table
from planner_io.faults import Log
from planner_io.reading.cells import Sheet, quoted
from planner_io.reading.checks import check_study
from planner_io.reading.layout import Layout, find_layout
from planner_io.reading.links import Tables, link_names
from planner_io.reading.names import did_you_mean, heading_key
from planner_io.reading.records import Record, has_required_columns, read_records, read_settings
from planner_io.reading.scenario_checks import check_scenarios
from planner_models.study import (
    PRIORITY_COLUMN,
    Budget,
    Change,
    Design,
    Line,
    Member,
    ProductRow,
    Rule,
    Settings,
    Study,
)

MEASURED = (schema.DESIGNS, schema.MEMBERS)


def read_sheets(sheets: Sequence[Sheet], source: str) -> tuple[Study, tuple[str, ...]]:
    """The study and its warnings. Raises `InputError` if anything is wrong."""
    log = Log()
    layouts: dict[str, Layout] = {}
    for table in schema.TABLES:
        keys = {heading_key(name) for name in (table.name, *table.aliases)}
        sheet = next((sheet for sheet in sheets if heading_key(sheet.name) in keys), None)
        if layout := sheet and find_layout(sheet, table, log):
            layouts[table.name] = layout
        elif table.required:
            log.fault(source, f'the table "{table.name}" is missing. Add a sheet or CSV file of that name.')
    rows = {name: list(layout.body) for name, layout in layouts.items()}

    settings = Settings()
    if "settings" in layouts and has_required_columns(layouts["settings"], schema.SETTINGS, log):
        settings = Settings(**read_settings(layouts["settings"], rows["settings"], log))

    def read(table: Table, measures: Sequence[Column] = ()) -> list[Record]:
        layout = layouts[table.name]
        table = schema.products_for(settings.objective) if table is schema.PRODUCTS else table
        has_required_columns(layout, table, log)
        if table.required and not rows[table.name]:
            log.fault(layout.sheet.place(layout.header_row + 1), f"the table has no rows. Fill it in. {table.help}")
        return read_records(layout, rows[table.name], (*table.columns, *measures), settings.period, log)

    tables = {"budgets": read(schema.BUDGETS) if "budgets" in layouts else []}
    measures = _find_measures(tables["budgets"], layouts, log)
    for table in schema.TABLES:
        if table.name in layouts and table not in (schema.SETTINGS, schema.BUDGETS):
            headings = measures.get(table.name, {})
            tables[table.name] = read(table, [Column(heading, "number", "", default=0.0) for heading in headings])
    idle = [
        f'"{name}" in {layouts["products"].sheet.label}, since the objective is {settings.objective}'
        for objective, name in PRIORITY_COLUMN.items()
        if objective != settings.objective and any(r.values.get(name) is not None for r in tables.get("products", ()))
    ]
    if unused := _unused(layouts, measures) + idle:
        log.warn(source, f"these columns are not used: {'; '.join(unused)}.")
    link_names(tables, log)
    check_study(tables, settings.period, log)
    check_scenarios(tables, settings, measures, log)
    log.raise_faults()
    return _build(settings, tables, measures), tuple(log.warnings)


def _find_measures(budgets: Sequence[Record], layouts: dict[str, Layout], log: Log) -> dict[str, dict[str, str]]:
    """For designs and members, the headings of the user's own columns that budgets add up, with their measures."""
    known = {
        heading_key(name): column.name
        for table in MEASURED
        for column in table.columns
        for name in (column.name, *column.aliases)
        if column.is_numeric
    }
    extras = [(t.name, heading) for t in MEASURED if t.name in layouts for heading in layouts[t.name].extras]
    found: dict[str, dict[str, str]] = {table.name: {} for table in MEASURED}
    for budget in budgets:
        if (name := budget.values.get("measure")) is None:
            continue
        own = [(table, heading) for table, heading in extras if heading_key(heading) == heading_key(name)]
        for table, heading in own:
            budget.values["measure"] = found[table][heading] = own[0][1]
        if not own and heading_key(name) in known:
            budget.values["measure"] = known[heading_key(name)]
        elif not own:
            candidates = [*known.values(), *(heading for _, heading in extras)]
            remedy = did_you_mean(name, candidates, "Add that column, or clear this cell to limit investment.")
            log.fault(budget.place("measure"), f"designs and members have no column {quoted(name)}. {remedy}")
    return found


def _unused(layouts: dict[str, Layout], measures: dict[str, dict[str, str]]) -> list[str]:
    return [
        f"{quoted(heading)} in {layout.sheet.label}"
        for name, layout in layouts.items()
        for heading in layout.extras
        if heading not in measures.get(name, {}) and (name, heading) != ("settings", "help")
    ]


def _build(settings: Settings, tables: Tables, measures: dict[str, dict[str, str]]) -> Study:
    def rows(table: str, row_type: Any) -> tuple[Any, ...]:
        built = []
        for record in tables.get(table, ()):
            values = dict(record.values)
            if table in measures:
                values["measures"] = {name: values.pop(heading) for heading, name in measures[table].items()}
            built.append(row_type(**values))
        return tuple(built)

    return Study(
        settings=settings,
        lines=rows("lines", Line),
        products=rows("products", ProductRow),
        designs=rows("designs", Design),
        members=rows("members", Member),
        budgets=rows("budgets", Budget),
        rules=rows("rules", Rule),
        scenarios=rows("scenarios", Change),
    )
