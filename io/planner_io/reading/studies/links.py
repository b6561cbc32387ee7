"""Checks names: that each is defined once, and that each reference finds one."""

from collections.abc import Mapping, Sequence

from planner_io.faults import MOST_SHOWN, Log
from planner_io.reading.cells import quoted
from planner_io.reading.names import did_you_mean, name_key
from planner_io.reading.studies.records import Record
from planner_io.schema import TABLES

Tables = Mapping[str, Sequence[Record]]

# The columns that tell one row of a table from another. The first holds the name that the row defines.
KEYS = {
    "lines": ("line",),
    "products": ("product", "location", "customer"),
    "customers": ("customer",),
    "designs": ("design",),
    "members": ("design", "product", "location"),
    "upgrades": ("upgrade",),
    "budgets": ("budget",),
}


def link_names(tables: Tables, log: Log) -> None:
    """Give every name and reference the spelling of its first definition, or log a fault."""
    for table in TABLES:
        for referring in table.columns:
            known = defined_names(tables, referring.refers) if referring.refers else {}
            if table.name == "rules" and referring.refers:
                known = known | defined_names(tables, "upgrades")
            if known or (referring.refers == "designs" and not tables.get("designs")):
                for record in tables.get(table.name, ()):
                    resolve(record, referring.name, known, referring.refers, log)
    for name, key in KEYS.items():
        _refuse_duplicates(tables.get(name, ()), key, log)
    for column in ("product", "location", "family"):
        names = defined_names(tables, "products", column)
        for record in tables.get("products", ()) if names else ():
            resolve(record, column, names, "products", log)
    _spell_customers_alike(tables)
    locations = defined_names(tables, "products", "location")
    for record in tables.get("members", ()):
        resolve(record, "location", locations, "products", log, noun="location")


def _spell_customers_alike(tables: Tables) -> None:
    """A row of customers and the rows of products that it fills take the first spelling in products."""
    if not (listed := defined_names(tables, "customers")):
        return
    spellings = listed | defined_names(tables, "products", "customer")
    for record in (*tables.get("products", ()), *tables["customers"]):
        if (key := name_key(record.values.get("customer", ""))) in listed:
            record.values["customer"] = spellings[key]


def defined_names(tables: Tables, table: str, column: str = "") -> dict[str, str]:
    """The names that a table defines, by their keys."""
    names: dict[str, str] = {}
    column = column or KEYS[table][0]
    for name in dict.fromkeys(record.values.get(column) for record in tables.get(table, ())):
        if name:
            names.setdefault(name_key(name), name)
    return names


def resolve(record: Record, column: str, known: Mapping[str, str], table: str, log: Log, noun: str = "") -> None:
    """Respell one reference, or log that it finds nothing and take it out of the record."""
    if not (name := record.values.get(column)):
        return
    if (spelling := known.get(name_key(name))) is not None:
        record.values[column] = spelling
        return
    remedy = f"Correct the name, or add it to the {table} table."
    if len(log.faults) < MOST_SHOWN:  # suggestions are slow, and the later faults are only counted
        remedy = did_you_mean(name, known.values(), remedy)
    record.fault(column, log, f"no {noun or table.removesuffix('s')} is called {quoted(name)}. {remedy}")
    del record.values[column]


def _refuse_duplicates(records: Sequence[Record], key: tuple[str, ...], log: Log) -> None:
    seen: dict[tuple[str, ...], Record] = {}
    for record in records:
        names = list(map(record.values.get, key))
        if None in names:
            continue
        first = seen.setdefault(tuple(map(name_key, names)), record)
        if first is not record:
            what = " with ".join(quoted(name) for name in names if name)
            alike = " Capitals and spaces do not tell names apart." if names != [first.values[c] for c in key] else ""
            remedy = (
                "name a different customer or location on each"
                if "location" in key and "customer" in key
                else "rename it"
            )
            message = f"{what} is a duplicate of {first.place(key[0])}.{alike} Remove one row, or {remedy}."
            log.fault(record.place(key[0]), message)
