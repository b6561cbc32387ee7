"""Finds the sheet of orders in an export, and what each of its columns is for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from planner_io.columns import Column
from planner_io.faults import Log, refusal
from planner_io.reading.cells import NumberedRow, Sheet, column_letters, quoted
from planner_io.reading.headings import BRACKETS, Headings
from planner_io.reading.layout import Header, headers_of
from planner_io.reading.limits import MOST_ORDER_ROWS
from planner_io.reading.names import did_you_mean
from planner_io.reading.orders import layouts
from planner_io.reading.orders.headings import NAMES, only_candidate, positions_of, side_columns
from planner_io.reading.orders.product_column import choose_product
from planner_io.reading.orders.quantity_column import (
    holds_numbers,
    is_in_stock_units,
    stock_quantity,
    stock_unit_column,
)
from planner_io.reading.orders.table import SAMPLE_ROWS
from planner_io.wording import listed

ROLES = ("date", "product", "quantity", "customer", "location")
# The roles that every export needs, and parts of the headings to suggest for them.
HINTS = {
    "date": ("date", "day", "time"),
    "product": ("product", "item", "sku", "material", "part", "article"),
    "quantity": ("quantity", "qty", "unit", "volume", "amount", "count", "sold", "pcs"),
}
Candidates = dict[str, list[list[int]]]  # for each role, the columns of each name that fits it, the best first


@dataclass(frozen=True)
class OrderColumns:
    """`positions` has the column of each role, and then those that say how to read the rows."""

    header: Header
    positions: dict[str, int]
    warnings: list[str]

    @property
    def headings(self) -> dict[str, str]:
        """The heading that was used for each role."""
        used = {role: self.positions[role] for role in ROLES if role in self.positions}
        return {role: self.header.headings[at] or f"column {column_letters(at)}" for role, at in used.items()}


def find_columns(sheets: Sequence[Sheet], named: Mapping[str, str | None], has_customer: bool = True) -> OrderColumns:
    """`named` has the headings that the user gave.

    The customer is looked for only if some other column is too, and the location never.
    """
    names = {role: [given] if (given := named.get(role)) else NAMES.get(role, []) for role in ROLES}
    if not has_customer or (not named.get("customer") and all(named.get(role) for role in HINTS)):
        names["customer"] = []
    header = sheet_of_orders(sheets, names)
    sample = list(islice(header.body, SAMPLE_ROWS))
    header = replace(header, body=chain(sample, header.body))
    found = _candidates(header, names)
    if "date" not in found and not named.get("date") and (periods := layouts.period_columns(header)):
        header = layouts.one_period_to_a_row(header, periods)
        found |= {"date": [[len(header.headings) - 2]], "quantity": [[len(header.headings) - 1]]}

    if not named.get("date") or "date" in found:
        header, found = _with_year_joined(header, found, sample)

    log, place = Log(), header.sheet.place(header.row)
    # A column that the user named for one role is not guessed for another.
    given_columns = [found[role][0] for role in found if named.get(role)]
    for role in [role for role in found if not named.get(role)]:
        found[role] = [columns for columns in found[role] if columns not in given_columns]
    positions = {role: columns[0][0] for role, columns in found.items() if columns}
    if len(found.get("product", ())) and not named.get("product"):
        positions["product"] = choose_product(header, [columns[0] for columns in found["product"]], sample, log)
    for role, at in positions.items():
        if len(twins := next(columns for columns in found[role] if at in columns)) > 1:
            log.fault(place, f"{' and '.join(map(header.named, twins))} have the same name. Rename one of them.")
    if not positions.keys() >= HINTS.keys():
        layouts.refuse_known_layouts(header, has_any_column=bool(positions))
    for role in [role for role in ROLES if role not in positions and (named.get(role) or role in HINTS)]:
        guess = None if named.get(role) else _guess(header, role, positions, sample, log)
        if guess is None:
            log.fault(place, _not_found(header, role, named.get(role), positions, sample))
        else:
            positions[role] = guess
    log.raise_faults()
    beside = side_columns(header.headings, positions.values())
    if not named.get("quantity") and (in_stock_units := stock_quantity(header, positions, sample, log)):
        positions["quantity"], unit = in_stock_units
        beside = {role: at for role, at in (beside | {"unit": unit}).items() if at is not None}
    elif named.get("quantity") and is_in_stock_units(header.headings[positions["quantity"]]):
        beside = {role: at for role, at in (beside | {"unit": stock_unit_column(header)}).items() if at is not None}
    return OrderColumns(header, positions | beside, log.warnings)


def _with_year_joined(header: Header, found: Candidates, sample: Sequence[NumberedRow]) -> tuple[Header, Candidates]:
    joined = layouts.with_year_joined(header, found["date"][0][0] if "date" in found else None, sample)
    return (header, found) if joined is None else (joined, found | {"date": [[len(header.headings)]]})


def sheet_of_orders(sheets: Sequence[Sheet], names: Mapping[str, Sequence[str]]) -> Header:
    known = Headings(
        Column(role, "name", "", aliases=tuple(BRACKETS.sub("", name) for name in own))
        for role, own in names.items()
        if own
    )
    headers = headers_of(sheets, known, MOST_ORDER_ROWS)
    if not headers:
        raise refusal(sheets[0].label, "this is empty, so export the orders again.")

    def fit(header: Header) -> tuple[int, bool, int]:
        roles = set(_candidates(header, names))
        across = {"date", "quantity"} if layouts.period_columns(header) else set()
        return len((roles | across) & HINTS.keys()), roles >= HINTS.keys(), len(roles)

    if any(fit(header)[0] == len(HINTS) and not header.sheet.is_hidden for header in headers):
        headers = [header for header in headers if not header.sheet.is_hidden]
    if len(complete := [header.sheet.name for header in headers if fit(header)[1]]) > 1:
        raise refusal(
            "--sheet", f"{listed(complete, 8)} all hold orders. Name one with --sheet, or join them into one."
        )
    if not complete and len(wide := [header.sheet.name for header in headers if fit(header)[0] == len(HINTS)]) > 1:
        raise refusal("--sheet", f"{listed(wide, 8)} all hold totals. Name one with --sheet, or join them into one.")
    return max(headers, key=fit)


def _candidates(header: Header, names: Mapping[str, Sequence[str]]) -> Candidates:
    return {role: columns for role, own in names.items() if (columns := positions_of(header.headings, own))}


def _guess(
    header: Header, role: str, positions: Mapping[str, int], sample: Sequence[NumberedRow], log: Log
) -> int | None:
    """A column that has none of the common names, if nothing else could have the role."""
    place = header.sheet.place(header.row)
    if (at := only_candidate(header.headings, role, positions.values())) is not None:
        log.warn(place, f"{quoted(header.headings[at])} is taken for the {role}. If it is not, add --{role}.")
        return at
    if role != "product" or (at := layouts.group_column(sample)) is None:
        return None
    number, cells = sample[0]
    grouped = f"the rows are grouped under headings such as {quoted(next(filter(None, cells), ''))}"
    if at in positions.values() or at >= len(header.headings):
        raise refusal(
            header.sheet.place(number, at),
            f"{grouped}, and no column holds the product. Export them ungrouped, with the product on every row.",
        )
    log.warn(header.sheet.place(number, at), f"{grouped}, which are taken for the products. If not, add --product.")
    return at


def _not_found(
    header: Header, role: str, given: str | None, positions: Mapping[str, int], sample: Sequence[NumberedRow]
) -> str:
    headings = list(filter(None, header.headings))
    free = [heading for at, heading in enumerate(header.headings) if heading and at not in positions.values()]
    likely = [heading for heading in free if any(hint in heading.casefold() for hint in HINTS.get(role, ()))]
    if role == "quantity" and likely:
        likely += [h for h in free if h not in likely and holds_numbers(sample, header.headings.index(h))]
    candidates = listed([quoted(heading) for heading in likely or headings], 30, "or", quote=False)
    if given:
        return f"no column is called {quoted(given)}. " + did_you_mean(given, headings, f"Try {candidates}.")
    if role == "quantity" and not likely:
        return (
            "there seems to be no quantity column. If each row is one unit, add a column called quantity with 1 on "
            f"every row. Otherwise name it with --quantity: the columns are {candidates}."
        )
    return f"it is not clear which column is the {role}. Name it with --{role}. The candidates are {candidates}."
