"""A study as plain tables, ready to be written and read again."""

from collections.abc import Mapping, Sequence

from planner_io import schema
from planner_io.columns import Row, Table, Value
from planner_models.study.tables import StudyData


def study_tables(study: StudyData) -> dict[str, list[Row]]:
    """Every table with the first release's columns, a design's or member's own measures, and later columns in use."""
    settings = study.settings
    shown = [c.name for c in schema.SETTING_VALUES.columns if not c.added or getattr(settings, c.name) != c.default]
    tables: dict[str, list[Row]] = {"settings": [{"setting": name, "value": getattr(settings, name)} for name in shown]}
    for table in schema.TABLES:
        if table is schema.SETTINGS or (table.added and not getattr(study, table.name)):
            continue
        rows = getattr(study, table.name)
        first = [column.name for column in table.columns if not column.added]
        later = [c.name for c in table.columns if c.added and any(getattr(row, c.name) != c.default for row in rows)]
        tables[table.name] = [
            {name: getattr(row, name) for name in first}
            | dict(getattr(row, "measures", {}))
            | {name: getattr(row, name) for name in later}
            | dict.fromkeys(getattr(row, "derived", ()))  # left blank, as they were typed
            for row in rows
        ]
    return tables


def shown_tables(tables: Mapping[str, Sequence[Row]], chosen: Mapping[str, Sequence[str]]) -> list[Table]:
    """The first release's tables, and the later ones that have rows or chosen columns."""
    return [table for table in schema.TABLES if not table.added or table.name in {*tables, *chosen}]


def headings(table: Table, rows: Sequence[Row], chosen: Mapping[str, Sequence[str]]) -> list[str]:
    """The columns chosen for the table or else the first release's, then any others that the rows have."""
    usual = chosen.get(table.name) or [column.name for column in table.columns if not column.added]
    return list(dict.fromkeys([*usual, *(rows[0] if rows else ())]))


def as_typed(value: Value) -> Value:
    """A value as a user would type it in a study."""
    return ("yes" if value else "no") if isinstance(value, bool) else value
