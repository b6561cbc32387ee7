"""Readers of files against the libraries alone, and the time to read or refuse input at the limits.

Run `python benchmarks/readers.py`, or name any of libraries, fit and limits. Each process may take 4 GB.
"""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, repeat
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter

MEMORY = 4 * 2**30
SHEET = "xl/worksheets/sheet1.xml"
HEADINGS = ("Order Date", "SKU", "Qty")
OFFICE = "urn:oasis:names:tc:opendocument:xmlns"
READERS = {
    "planner": "from planner_io.reading.sources import *\n"
    "with open_file(path) as sheets: sheets[0].load(Wanted(5_000_000, bool))",
    "calamine": "from python_calamine import *\nlist(load_workbook(path).get_sheet_by_index(0).iter_rows())",
    "openpyxl": "from openpyxl import load_workbook\nlist(load_workbook(path, read_only=True).active.values)",
}


def run(*arguments: object) -> str:
    """Time, peak memory and how a fresh Python process ended."""

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))

    with TemporaryFile("w+") as errors:
        started = time.perf_counter()
        line = [sys.executable, *map(str, arguments)]
        process = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=errors, preexec_fn=cap)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        errors.seek(0)
        ending = f"exit {os.waitstatus_to_exitcode(status)}: {errors.read().strip()[-150:]}" if status else "read"
    return f"{seconds:.1f} s, {usage.ru_maxrss / 1024:.0f} MB, {ending}"


def save_text(path: Path, pieces: Iterable[str]) -> Path:
    with path.open("w") as file:
        file.writelines(pieces)
    return path


def save_part(archive: ZipFile, name: str, pieces: Iterable[str]) -> None:
    with archive.open(name, "w") as part:
        for piece in pieces:
            part.write(piece.encode())


def save_xlsx(path: Path, rows: Iterable[str]) -> Path:
    """Style 1 is a date. Shared text 3 is a space, and those after it are products."""
    frame = path.with_suffix(".zip")
    with xlsxwriter.Workbook(frame) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [*HEADINGS, " ", *(f"P{n}" for n in range(2000))])
        sheet.write(1, 0, 1, book.add_format({"num_format": "yyyy-mm-dd"}))
    header = "".join(f'<c r="{column}1" t="s"><v>{n}</v></c>' for n, column in enumerate("ABC"))
    start = (
        f'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData><row r="1">{header}'
    )
    with ZipFile(frame) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name in set(source.namelist()) - {SHEET}:
            archive.writestr(name, source.read(name))
        save_part(archive, SHEET, chain([start, "</row>"], rows, ["</sheetData></worksheet>"]))
    return path


def xlsx_orders(count: int) -> Iterator[str]:
    for n in range(2, count + 2):
        cells = f'<c r="A{n}" s="1"><v>{45000 + n % 731}</v></c><c r="B{n}" t="s"><v>{4 + n % 2000}</v></c>'
        yield f'<row r="{n}">{cells}<c r="C{n}"><v>{1 + n % 499}</v></c></row>'


def xlsx_filled_down(cell: str) -> Iterator[str]:
    yield from xlsx_orders(1000)
    for n in range(1002, 400_000):
        yield f'<row r="{n}">' + "".join(f'<c r="{column}{n}"{cell}</c>' for column in "ABCDEFGHIJ") + "</row>"


def save_ods(path: Path, count: int, below: Iterable[str] = ()) -> Path:
    def text(words: str) -> str:
        return f'<table:table-cell office:value-type="string"><text:p>{words}</text:p></table:table-cell>'

    def order(n: int) -> str:
        day = f'<table:table-cell office:value-type="date" office:date-value="2025-{1 + n % 12:02}-{1 + n % 28:02}"/>'
        return f'{day}{text(f"P{n % 2000}")}<table:table-cell office:value-type="float" office:value="{1 + n % 499}"/>'

    spaces = " ".join(f'xmlns:{name}="{OFFICE}:{name}:1.0"' for name in ("office", "table", "text"))
    start = f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Orders">'
    end = "</table:table></office:spreadsheet></office:body></office:document-content>"
    rows = chain(["".join(map(text, HEADINGS))], map(order, range(count)))
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        tagged = (f"<table:table-row>{row}</table:table-row>" for row in rows)
        save_part(archive, "content.xml", chain([start], tagged, below, [end]))
    return path


def repeated_spaces(path: Path) -> Path:
    cell = '<table:table-cell table:number-columns-repeated="1024" office:value-type="string"><text:p> </text:p>'
    row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-cell></table:table-row>'
    return save_ods(path, 1000, [row])


def libraries(folder: Path) -> Iterator[str]:
    """Every cell of one sheet, by the planner's reader and by each library alone."""
    far_cell = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    files = [
        save_xlsx(folder / "300,000 rows.xlsx", xlsx_orders(300_000)),
        save_xlsx(folder / "one far cell.xlsx", [*xlsx_orders(1000), far_cell]),
        save_ods(folder / "300,000 rows.ods", 300_000),
        repeated_spaces(folder / "repeated spaces.ods"),
    ]
    for path in files:
        for name, code in READERS.items():
            if (name, path.suffix) != ("openpyxl", ".ods"):
                program = f"import pathlib, sys\npath = pathlib.Path(sys.argv[1])\n{code}"
                yield f"{path.name}, {name}: {run('-c', program, path)}"


def fit(folder: Path) -> Iterator[str]:
    """`planner fit` on a million orders."""
    lines = (f"2025-{1 + n % 12:02}-{1 + n % 28:02},P{n % 2000},{1 + n % 499}\n" for n in range(10**6))
    text = save_text(folder / "orders.csv", chain([",".join(HEADINGS) + "\n"], lines))
    for path in (text, save_xlsx(folder / "export.xlsx", xlsx_orders(10**6))):
        yield f"{path.name}: {run('-m', 'planner', 'fit', path)}"


def limits(folder: Path) -> Iterator[str]:
    """`planner fit` on input that is all bulk. Target: read or refused within 10 s."""

    def wide(rows: int) -> Callable[[Path], Path]:
        lines = (f"2025-01-{1 + n % 28:02},P1,5{',' * 16_381}\n" for n in range(rows))
        return lambda path: save_text(path, chain([",".join(HEADINGS) + "," * 16_381 + "\n"], lines))

    formula = '<table:table-cell table:formula="of:=T(0)" office:value-type="string"><text:p/></table:table-cell>'
    blank_row = f"<table:table-row>{formula * 10}</table:table-row>"
    cases: dict[str, Callable[[Path], Path]] = {
        "30,000 by 16,384.csv": wide(30_000),
        "2,400 by 16,384.csv": wide(2_400),
        "one line of 300 MB.csv": lambda path: save_text(path, repeat("a," * 500_000, 300)),
        "blank formulas.xlsx": lambda path: save_xlsx(path, xlsx_filled_down(' t="str"><f>T(0)</f><v></v>')),
        "unsaved formulas.xlsx": lambda path: save_xlsx(path, xlsx_filled_down("><f>T(0)</f><v></v>")),
        "spaces.xlsx": lambda path: save_xlsx(path, xlsx_filled_down(' t="s"><v>3</v>')),
        "blank formulas.ods": lambda path: save_ods(path, 1000, repeat(blank_row, 400_000)),
        "repeated spaces.ods": repeated_spaces,
    }
    for name, save in cases.items():
        path = save(folder / name)
        yield f"{name}: {run('-m', 'planner', 'fit', path)}"
        path.unlink()


BENCHMARKS = {each.__name__: each for each in (libraries, fit, limits)}

if __name__ == "__main__":
    if not BENCHMARKS.keys() >= set(sys.argv[1:]):
        sys.exit(f"Choose from {', '.join(BENCHMARKS)}.")
    for chosen in sys.argv[1:] or BENCHMARKS:
        print(f"{chosen}: {BENCHMARKS[chosen].__doc__}", flush=True)
        with TemporaryDirectory() as scratch:
            for result in BENCHMARKS[chosen](Path(scratch)):
                print(f"    {result}", flush=True)
