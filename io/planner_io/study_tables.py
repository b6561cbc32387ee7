"""A study as plain tables, ready to be written and read again."""

from collections.abc import Sequence

from planner_io import schema
from planner_io.columns import Row, Table, Value
from planner_models.study.tables import StudyData


def study_tables(study: StudyData) -> dict[str, list[Row]]:
    """Every table with every column. A design's or member's own measures follow the known columns."""
    tables: dict[str, list[Row]] = {
        "settings": [
            {"setting": column.name, "value": getattr(study.settings, column.name)}
            for column in schema.SETTING_VALUES.columns
        ]
    }
    for table in schema.TABLES:
        if table is not schema.SETTINGS:
            tables[table.name] = [
                {column.name: getattr(row, column.name) for column in table.columns}
                | dict(getattr(row, "measures", {}))
                for row in getattr(study, table.name)
            ]
    return tables


def headings(table: Table, rows: Sequence[Row]) -> list[str]:
    """The schema's columns, then any others that the rows have."""
    return list(dict.fromkeys([*(column.name for column in table.columns), *(rows[0] if rows else ())]))


def as_typed(value: Value) -> Value:
    """A value as a user would type it in a study."""
    return ("yes" if value else "no") if isinstance(value, bool) else value
