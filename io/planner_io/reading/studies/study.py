"""From sheets to a checked study, with every fault reported in one go."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from planner_io import schema
from planner_io.faults import CellPlace, Log
from planner_io.reading.cells import Sheet, quoted
from planner_io.reading.headings import BRACKETS, Headings, bracketed, contradicts
from planner_io.reading.layout import Layout
from planner_io.reading.names import did_you_mean, heading_key
from planner_io.reading.studies.change_checks import scenario_edits, with_edits
from planner_io.reading.studies.checks import check_study
from planner_io.reading.studies.defaults import fill_blanks, needed_columns
from planner_io.reading.studies.design_checks import check_designs
from planner_io.reading.studies.hubs_and_losses import check_hubs_and_losses, is_in_use
from planner_io.reading.studies.links import Tables, link_names
from planner_io.reading.studies.records import Record, has_required_columns, read_records, read_settings
from planner_io.reading.studies.subtotals import without_subtotals
from planner_io.reading.studies.tables import WHOLE_TABLE, Found, find_tables
from planner_io.reading.studies.unused import (
    warn_of_lead_times_ignored,
    warn_of_line_figures_unused,
    warn_of_unread,
    warn_of_unused,
)
from planner_io.reading.studies.upgrade_checks import check_upgrades
from planner_io.reading.values import Folder
from planner_io.wording import listed
from planner_models.study.tables import (
    Budget,
    Change,
    Customer,
    Design,
    Line,
    Member,
    ProductRow,
    Rule,
    Settings,
    StudyData,
    Upgrade,
)

MEASURED = tuple(table for table in schema.TABLES if table.name in schema.MEASURED)


@dataclass(frozen=True)
class _Reading:
    """One attempt. There is a study only if the log has no faults. `added` has the later releases' columns found."""

    log: Log
    study: StudyData | None
    added: set[tuple[str, str]]
    may_be_old: bool


def read_sheets(sheets: Sequence[Sheet], source: str, folder: Folder) -> tuple[StudyData, tuple[str, ...]]:
    """The study and its warnings. Raises `InputError` if anything is wrong.

    A study from the first release may have a column or a sheet of its own under a name that has since gained a
    meaning, and must still open. So where it names no model, it is read again without as little as will do: the rows
    and cells at fault there, then the columns, and last all that the first release did not know.
    """
    first = _read(sheets, source, folder, unread=set(), bad_cells=set())
    if first.study is not None:
        return first.study, tuple(first.log.warnings)
    if own_columns := _users_own_columns(first):
        again = _read(sheets, source, folder, own_columns, set())
        if again.study is not None:
            return replace(again.study, left_out=()), tuple(again.log.warnings)
    if first.may_be_old:
        for again in _lenient_readings(sheets, source, folder, first):
            if again.study is not None and again.study.settings.model == "queue":
                left_out = listed(again.study.left_out, 8, quote=False)
                cause = f"The cause is {first.log.faults[0]}"
                again.log.warn(source, f"{left_out} cannot be used, and the study is read without. {cause}")
                return again.study, tuple(again.log.warnings)
    raise first.log.error()


def _users_own_columns(reading: _Reading) -> set[tuple[str, str]]:
    """A column such as margin that cannot be read, where the study has none of the others that would go with it."""
    own = set()
    for names in (schema.HUB_COLUMNS, schema.LOST_SALES_COLUMNS):
        present = {each for each in reading.added if each[1] in names}
        if len({column for _, column in present}) == 1 and not any(column == "lost_share" for _, column in present):
            own |= present & reading.log.faulty_columns
    return own


def _lenient_readings(sheets: Sequence[Sheet], source: str, folder: Folder, first: _Reading) -> Iterator[_Reading]:
    bad_cells = {cell for fault in first.log.faults for cell in fault.cells}
    if bad_cells:
        yield _read(sheets, source, folder, set(), bad_cells)
    added_tables = {(table, column) for table, column in first.added if column == WHOLE_TABLE}
    faulty_tables = [{each} for each in sorted(added_tables)] if len(added_tables) > 1 else []
    for unread in (first.added & first.log.faulty_columns, *faulty_tables, added_tables, first.added):
        if unread:
            yield _read(sheets, source, folder, unread, bad_cells)


def _without_bad_cells(found: Found, bad_cells: Collection[CellPlace]) -> tuple[Found, list[str]]:
    """A later release's table loses its rows at fault, and a later column its cells. Also gives their places."""
    sheet, positions = found.layout.sheet, found.layout.positions
    columns = [name for name in positions if found.table.added or found.table[name].added]
    rows, places = [], []
    for number, cells in found.rows:
        bad = [name for name in columns if CellPlace(sheet.label, name, sheet.row_name(number)) in bad_cells]
        if bad and found.table.added:
            places.append(sheet.place(number))
            continue
        places += [sheet.place(number, positions[name], name) for name in bad]
        blanked = {positions[name] for name in bad}
        rows.append((number, [None if position in blanked else cell for position, cell in enumerate(cells)]))
    return replace(found, rows=rows), places


def _read(
    sheets: Sequence[Sheet], source: str, folder: Folder, unread: set[tuple[str, str]], bad_cells: set[CellPlace]
) -> _Reading:
    log = Log()
    found, left_over = find_tables(sheets, source, unread, log)
    found = without_subtotals(found, log)
    left_out = [f"{column} in {table}" if column else table for table, column in sorted(unread)]
    for name in found if bad_cells else ():
        found[name], places = _without_bad_cells(found[name], bad_cells)
        left_out += places
    layouts = {name: table.layout for name, table in found.items()}
    stated: dict[str, Any] = {}
    if "settings" in found and has_required_columns(layouts["settings"], schema.SETTINGS, log):
        stated = read_settings(found["settings"], folder, log)
    settings = Settings(**stated)
    warn_of_unread(left_over, found, settings, source, log)

    has_customers = "customers" in found and bool(found["customers"].rows)
    needed = needed_columns(
        settings, has_customers, "products" in found and "lost_share" in layouts["products"].positions
    )
    if "products" in found:
        found["products"] = replace(found["products"], table=schema.requiring(schema.PRODUCTS, *needed))
    tables = {"budgets": _read_table(found["budgets"], settings, (), log) if "budgets" in found else []}
    _keep_as_measures(tables["budgets"], found)
    measures = _find_measures(tables["budgets"], layouts, log)
    for table in schema.TABLES:
        if table.name in found and table not in (schema.SETTINGS, schema.BUDGETS):
            tables[table.name] = _read_table(found[table.name], settings, measures.get(table.name, ()), log)
    warn_of_unused(found, tables, measures, settings, source, log)
    link_names(tables, log)
    check_study(tables, settings.period, log)
    fill_blanks(tables, settings, log)
    stated_model = stated.get("model", "lead time" if settings.history else None)
    settings = replace(settings, model=check_designs(tables, stated_model, source, log))
    check_upgrades(tables, settings, log)
    check_hubs_and_losses(tables, settings, log)
    _check_forecast(settings, found["settings"].layout.sheet.label if "settings" in found else source, log)
    warn_of_line_figures_unused(tables, settings, log)
    warn_of_lead_times_ignored(found, tables, settings, source, log)
    scenarios = scenario_edits(tables, measures, log)

    added = {(name, c) for name, each in found.items() for c in each.layout.positions if each.table[c].added}
    added |= {(name, WHOLE_TABLE) for name, each in found.items() if each.table.added}
    has_capacities = all(line.values.get("capacity") is not None for line in tables.get("lines", ()))
    study = None if log.faults else replace(_build(settings, tables, measures), left_out=tuple(left_out))
    if study is not None and settings.history and settings.model != "queue":
        from planner_io.reading.studies.linked_history import with_history  # which needs NumPy and SciPy

        study = with_history(study, log)
    if study is not None:
        for edits in scenarios:
            with_edits(study, edits, log)
    may_be_old = stated_model is None and has_capacities and not is_in_use(tables)
    return _Reading(log, None if log.faults else study, added, may_be_old)


def _check_forecast(settings: Settings, place: str, log: Log) -> None:
    remedies = []
    if settings.model == "queue":
        remedies.append("set model to lead time, since the queue model has steady demand")
    if not settings.history:
        remedies.append("name a file of past orders as history")
    if settings.is_rolling and remedies:
        log.fault(place, f"forecast is rolling, so {', and '.join(remedies)}. Or else set forecast to none.")


def _read_table(found: Found, settings: Settings, measures: Iterable[str], log: Log) -> list[Record]:
    layout, table = found.layout, found.table
    if has_required_columns(layout, table, log) and table.required and not found.rows:
        log.fault(layout.sheet.place(layout.header.row + 1), f"the table has no rows. Fill it in. {table.help}")
    for row, note in layout.header.above:
        if any(column.is_numeric for column in table.columns) and contradicts(note, settings.period):
            check = f"Figures are taken in full and per {settings.period}, so check that they are."
            log.warn(layout.sheet.place(row), f"the note {quoted(note)} is not applied. {check}")
    return read_records(found, table.columns, settings, log, measures)


def _keep_as_measures(budgets: Sequence[Record], found: dict[str, Found]) -> None:
    """A column that a budget measures stays the user's own, even if its name has since gained a meaning."""
    measured = {heading_key(budget.values.get("measure") or "") for budget in budgets}
    for each in (found[table.name] for table in MEASURED if table.name in found):
        layout = each.layout
        for name, position in list(layout.positions.items()):
            heading = layout.header.headings[position]
            if each.table[name].added and measured & {heading_key(heading), heading_key(BRACKETS.sub("", heading))}:
                del layout.positions[name]
                layout.extras[heading], layout.units[heading] = position, bracketed(heading)


def _find_measures(budgets: Sequence[Record], layouts: dict[str, Layout], log: Log) -> dict[str, dict[str, str]]:
    """For designs and members, the headings of the user's own columns that budgets add up, with their measures."""
    numeric = [column for table in MEASURED[:2] for column in table.columns if column.is_numeric and not column.added]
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
            values = record.values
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
        upgrades=rows("upgrades", Upgrade),
        customers=rows("customers", Customer),
    )
