"""Finds a table's header in a sheet, and which column is which."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, zip_longest

from planner_io.faults import InputError, Log, refusal
from planner_io.reading.cells import Grid, NumberedRow, Sheet, Wanted, column_letters, quoted
from planner_io.reading.headings import BRACKETS, Headings, Match, bracketed, is_unit_word, words
from planner_io.reading.limits import HEADER_ROWS, MOST_HEADINGS
from planner_io.reading.names import as_name, heading_key
from planner_io.reading.numbers import parse_number
from planner_io.wording import listed


@dataclass(frozen=True)
class Header:
    """The headings of a table, the texts above them and the rows below them."""

    sheet: Sheet
    grid: Grid
    row: int
    headings: list[str]
    above: list[tuple[int, str]]
    body: Iterator[NumberedRow]

    def named(self, position: int) -> str:
        return f"{quoted(self.headings[position])} in column {column_letters(position)}"


@dataclass(frozen=True)
class Layout:
    """`positions` locates the known columns and `extras` the others. `units` is what their headings add."""

    header: Header
    positions: dict[str, int]
    extras: dict[str, int]
    units: dict[str, str]

    @property
    def sheet(self) -> Sheet:
        return self.header.sheet

    def heading_place(self, position: int | None = None, column: str = "") -> str:
        return self.sheet.place(self.header.row, position, column)


def find_header(sheet: Sheet, known: Headings, most_rows: int) -> Header | None:
    """The first of the rows that name most columns. A header may take two rows, and have rows of units below it."""
    grid = sheet.load(Wanted(most_rows, known.match))
    rows = iter(grid.rows)
    if not (top := list(islice(rows, HEADER_ROWS))):
        return None
    texts = [_texts(sheet, row) for row in top]

    def score(headings: Sequence[str]) -> tuple[int, int, bool]:
        found = {match.column.name: match.exact for heading in headings if heading and (match := known.match(heading))}
        return len(found), sum(found.values()), sum(map(bool, headings)) > 1

    options = [(n, n + 1, headings) for n, headings in enumerate(texts)]
    for n in range(len(top) - 1):
        pairs = list(zip_longest(texts[n], texts[n + 1], fillvalue=""))
        if top[n + 1][0] == top[n][0] + 1 and not any(parse_number(below) for _, below in pairs if below):
            joined = [_joined(above, below, known) for above, below in pairs]
            options.append((n, n + 2, joined))
    first, end, headings = max(options, key=lambda option: score(option[2]))
    while end < len(top) and _are_units(texts[end], headings, known):
        pairs = list(zip_longest(headings, texts[end], fillvalue=""))
        headings = [f"{a} ({b.strip('()[]')})" if a and b and known.match(a) else a for a, b in pairs]
        end += 1
    above = [(top[n][0], text) for n in range(first) for text in texts[n] if text]
    return Header(sheet, grid, top[first][0], headings, above, chain(top[end:], rows))


def headers_of(sheets: Sequence[Sheet], known: Headings, most_rows: int) -> list[Header]:
    """Of the sheets that are not empty. One that cannot be read is passed over, if another names some columns."""
    headers: list[Header] = []
    refused = []
    for sheet in sheets:
        try:
            headers += filter(None, [find_header(sheet, known, most_rows)])
        except InputError as error:
            refused.append((sheet, error))
    if refused and not any(sum(bool(text and known.match(text)) for text in each.headings) > 1 for each in headers):
        raise refused[0][1]
    passed_over = [f"{sheet.label} is not read. The cause is {error.faults[0]}" for sheet, error in refused]
    return [replace(each, grid=replace(each.grid, warnings=[*each.grid.warnings, *passed_over])) for each in headers]


def warn_of_hidden(header: Header, read: Iterable[int], log: Log) -> None:
    """What is `read` counts, whether or not the user can see it."""
    if header.sheet.is_hidden:
        remedy = "If it should not count, unhide it and delete it, or copy the other sheets to a new workbook."
        log.warn(header.sheet.label, f"this sheet is hidden, but is read. {remedy}")
    if hidden := [header.named(at) for at in sorted(set(read)) if header.grid.hides(at)]:
        cause = f"{listed(hidden, 6, quote=False)} {'is' if len(hidden) == 1 else 'are'} hidden, but read"
        log.warn(header.sheet.label, f"{cause}. Unhide the columns, and delete any that should not count.")


def _texts(sheet: Sheet, row: NumberedRow) -> list[str]:
    number, cells = row
    texts = ["" if cell in (None, "") else as_name(cell) for cell in cells]
    if len(texts) - texts.count("") > MOST_HEADINGS:
        cause = f"this row fills more than {MOST_HEADINGS:,} columns, which is the limit"
        raise refusal(sheet.place(number), f"{cause}. Delete the columns that are not needed.")
    return texts


def _joined(above: str, below: str, known: Headings) -> str:
    """A heading that takes two rows, unless its lower part alone names a column."""
    if not (above and below):
        return above or below
    return f"{above} {below}" if known.match(f"{above} {below}") or not known.match(below) else below


def _are_units(texts: Sequence[str], headings: Sequence[str], known: Headings) -> bool:
    """A row of units has no figure, and either is all brackets and dashes or has a unit where a figure belongs."""
    matches = ((known.match(heading), text) for heading, text in zip(headings, texts, strict=False) if text)
    cells = [(match.column, text) for match, text in matches if match]
    if not cells or any(parse_number(text) for _, text in cells):
        return False
    if all(BRACKETS.fullmatch(text) or not words(text) for _, text in cells):
        return True
    figures = [words(text) for column, text in cells if column.is_numeric]
    names = [text for column, text in cells if not column.is_numeric and words(text) not in ([], ["text"], ["name"])]
    return not names and any(any(map(is_unit_word, unit)) for unit in figures)


def find_layout(header: Header, known: Headings, log: Log) -> Layout:
    matches = _best_matches(header.headings, known)
    layout = Layout(header, {}, {}, {})
    seen: dict[str, int] = {}
    for position, heading in enumerate(header.headings):
        match = matches.get(position)
        if not (key := match.column.name if match else heading_key(heading)):
            continue
        if (first := seen.setdefault(key, position)) != position:
            same = f"both mean {key}" if match else "have the same name"
            log.fault(
                layout.heading_place(position),
                f"{header.named(position)} and {header.named(first)} {same}. Remove or rename one of them.",
            )
        elif match:
            layout.positions[key], layout.units[key] = position, match.unit
        else:
            layout.extras[heading], layout.units[heading] = position, bracketed(heading)
    return layout


def _best_matches(headings: Sequence[str], known: Headings) -> dict[int, Match]:
    """By position. A column's own name beats a synonym, and any synonym beats a mere "Name". Losers are left out."""
    matches = {n: match for n, heading in enumerate(headings) if heading and (match := known.match(heading))}
    strength = {n: (match.exact, heading_key(headings[n]) != "name") for n, match in matches.items()}
    strongest = {matches[n].column.name: strength[n] for n in sorted(matches, key=strength.__getitem__)}
    return {n: match for n, match in matches.items() if strength[n] == strongest[match.column.name]}
