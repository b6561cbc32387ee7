"""Which kinds of row count as demand: as the user says, or else as the file's own words do. The rest is asked about."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planner_io.faults import Log, refusal
from planner_io.reading.cells import quoted
from planner_io.reading.names import as_name, did_you_mean, name_key
from planner_io.reading.orders.headings import NAMES, STATUS, heading_words
from planner_io.reading.orders.table import FEW_VALUES, OrderTable, Values
from planner_io.wording import listed, percent
from planner_models.units import Flags, Floats

KIND = re.compile(
    r"\b(type|kind|movement|mvt|transaction|document|doc|voucher)\b|(beleg|auftrags|bewegungs|posten)art|bwart|auart"
)
OF_SOMETHING_ELSE = re.compile(
    r"\b(customer|client|account|product|item|material|part|payment|pay|card|tender|ship\w*|deliver\w*|carrier|freight|"
    r"pack\w*|store|shop|site|location|tax|vat|price|discount|device|date|day|no|number|id|currency|unit|amount|value)\b"
)
NOT_DEMAND = re.compile(
    r"\b(credit ?(memo|note)s?|credit$|refunds?|returns?|rma|quot(e|ation)s?|pro ?forma|transfers?|"
    r"purchase( orders?)?$|(goods|purchase) receipts?|adjustments?|scrap|"
    r"gutschrift|retoure|angebot|umlagerung|avoir|devis)\b",
    re.IGNORECASE,
)
DEMAND = re.compile(
    r"\b(sales?|sold|orders?|invoices?|shipments?|issues?|standard|regular|normal|rush|urgent|express|auftrag|rechnung)\b",
    re.IGNORECASE,
)
BLANK = "(blank)"


@dataclass(frozen=True)
class Filter:
    """A `--keep` or a `--drop`, by the position of its column."""

    flag: str
    position: int
    value: str


@dataclass(frozen=True)
class Share:
    """The rows that have one value, their share of all units in the file, and how many of them count as demand."""

    value: str
    rows: int
    share: float
    rows_counted: int


@dataclass(frozen=True)
class Breakdown:
    column: str
    looks_like_a_kind: bool
    values: list[Share]


def filtered_out(table: OrderTable, filters: Sequence[Filter]) -> dict[str, Flags]:
    """By flag. A row is kept if it has one of the values given for each such column."""
    dropped, kept = np.zeros(len(table.numbers), bool), dict[int, Flags]()
    for each in filters:
        column = table.at(each.position)
        assert column is not None
        rows = _with_value(table, column, each)
        if each.flag == "--drop":
            dropped |= rows
        else:
            kept[each.position] = kept.get(each.position, rows) | rows
    return {"--drop": dropped, "--keep": ~np.logical_and.reduce([np.ones_like(dropped), *kept.values()])}


def _with_value(table: OrderTable, column: Values, wanted: Filter) -> Flags:
    key = "" if wanted.value == BLANK else name_key(as_name(wanted.value))
    if not (rows := column.where(lambda cell: name_key(as_name(cell)) == key)).any():
        names = [as_name(cell) or BLANK for cell in column.cells[:1000]]
        remedy = did_you_mean(
            wanted.value, names, f"It has {listed(list(map(quoted, names)), FEW_VALUES, quote=False)}."
        )
        raise refusal(
            wanted.flag,
            f"no row has {quoted(wanted.value)} under {quoted(table.header.headings[wanted.position])}. {remedy}",
        )
    return rows


def other_documents(table: OrderTable) -> dict[int, Flags]:
    """Credits, quotations and the like, by the position of the column that says so. Some rows must remain."""
    found = {}
    for position, column in _few_valued(table).items():
        if _is_kind(table, position) or _is_status(table, position):
            rows = column.where(lambda cell: NOT_DEMAND.search(as_name(cell)))
            if rows.any() and not rows.all():
                found[position] = rows
    return found


def breakdowns(table: OrderTable, quantity: Floats, lines: Flags, used: Flags) -> Iterator[tuple[int, Breakdown]]:
    """For each column with a few values that has no role of its own. `lines` marks the rows with a quantity."""
    units = np.abs(quantity[lines])
    for position, column in sorted(_few_valued(table).items()):
        names, of_cell = np.unique([as_name(cell) or BLANK for cell in column.cells], return_inverse=True)
        value = of_cell[column.of_row]
        rows, counted = (np.bincount(value[some], minlength=len(names)) for some in (lines, used))
        share = np.bincount(value[lines], units, len(names)) / (units.sum() or 1)
        shares = [
            Share(str(names[n]), int(rows[n]), float(share[n]), int(counted[n]))
            for n in np.argsort(-share, kind="stable")
            if rows[n]
        ]
        if len(shares) > 1:
            yield (
                position,
                Breakdown(table.header.headings[position], _looks_like_a_kind(table, position, shares), shares),
            )


def ask_about(found: Mapping[int, Breakdown], table: OrderTable, settled: Sequence[int], log: Log) -> None:
    """Wherever several kinds of row count, and the file's words do not show that they are all sales."""
    for position, breakdown in found.items():
        counted = [share for share in breakdown.values if share.rows_counted and share.value != BLANK]
        doubtful = [share for share in counted if NOT_DEMAND.search(share.value) or not DEMAND.search(share.value)]
        if breakdown.looks_like_a_kind and position not in settled and len(counted) > 1 and doubtful:
            shares = listed([f"{quoted(share.value)} ({percent(share.share)})" for share in counted], 8, quote=False)
            log.warn(
                table.header.sheet.place(table.header.row, position),
                f"{quoted(breakdown.column)} looks like a kind of transaction, and these all count as demand, with "
                f"their shares of the units: {shares}. Are they all sales? Name those that are with --keep, or leave "
                f"one out with {as_flag('--drop', breakdown.column, 'VALUE')}.",
            )


def as_flag(flag: str, column: str, value: str) -> str:
    return f'{flag} "{column}={value}"'


def _few_valued(table: OrderTable) -> dict[int, Values]:
    with_a_role = {table.positions.get(role) for role in (*NAMES, "location")}
    beside = {at: table.columns[role] for role, at in table.positions.items() if at not in with_a_role}
    return {at: column for at, column in (beside | dict(table.few_valued)).items() if len(column.cells) <= FEW_VALUES}


def _said(table: OrderTable, position: int) -> str:
    return " ".join(heading_words(table.header.headings[position]))


def _is_kind(table: OrderTable, position: int) -> bool:
    said = _said(table, position)
    is_named_so = position == table.positions.get("type") or re.search(r"(movement|document) (type|code)", said)
    return bool(
        is_named_so
        or (KIND.search(said) and not OF_SOMETHING_ELSE.search(said) and position != table.positions.get("order"))
    )


def _is_status(table: OrderTable, position: int) -> bool:
    return bool(STATUS.search(_said(table, position))) and not re.search(r"pay|financ|return", _said(table, position))


def _looks_like_a_kind(table: OrderTable, position: int, shares: Sequence[Share]) -> bool:
    """By its heading, or since it sets sales beside something else."""
    others = [share for share in shares if NOT_DEMAND.search(share.value)]
    has_sales = any(DEMAND.search(share.value) for share in shares if share not in others)
    return _is_kind(table, position) or bool(
        others and has_sales and not OF_SOMETHING_ELSE.search(_said(table, position))
    )
