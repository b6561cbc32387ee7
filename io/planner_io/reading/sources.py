"""Opens a file or a folder as sheets, and says in one sentence why it cannot."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from zipfile import ZipFile

from planner_io.faults import InputError, refusal
from planner_io.reading.cells import Grid, Sheet, Wanted
from planner_io.reading.formats.delimited import csv_sheet
from planner_io.reading.limits import check_size

TEXT_FILES = (".csv", ".tsv", ".txt")
WORKBOOKS = {".xlsx": ".xlsx", ".xlsm": ".xlsx", ".xls": ".xls", ".xlsb": ".xlsb", ".ods": ".ods"}
MAIN_PARTS = {"xl/workbook.xml": ".xlsx", "xl/workbook.bin": ".xlsb", "content.xml": ".ods"}
ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
PROTECTED = "this is protected by a password, so open it and save a copy without one."


@contextmanager
def open_study(path: Path) -> Iterator[list[Sheet]]:
    """A workbook's sheets, or the files of a folder."""
    if path.is_file() and path.suffix.lower() in TEXT_FILES:
        raise refusal(path, "a CSV study is a folder with a file for each table, so give the name of that folder.")
    if not path.is_dir():
        with open_file(path) as sheets:
            yield sheets
        return
    with _explained(path):
        files = [file for file in sorted(path.iterdir()) if file.is_file() and not file.name.startswith(("~$", "."))]
    texts = [file for file in files if file.suffix.lower() in TEXT_FILES]
    stems = {file.stem.casefold() for file in texts}
    books = [file for file in files if file.suffix.lower() in WORKBOOKS and file.stem.casefold() not in stems]
    if not texts and len(books) < 4:
        hint = f"such as {books[0].name}" if books else "or start one with planner init"
        raise refusal(path, f"this folder has no CSV files, so give the name of a study's workbook, {hint}.")
    yield [
        *(_guarded(file, csv_sheet(file, texts)) for file in texts),
        *(Sheet(file.stem, file.name, "worksheet", partial(_first_sheet, file)) for file in books),
    ]


@contextmanager
def open_file(path: Path) -> Iterator[list[Sheet]]:
    """A workbook's sheets, or a CSV file as one sheet."""
    if not path.is_file():
        raise refusal(path, "there is no such file, so check the path.")
    with ExitStack() as stack:
        with _explained(path):
            sheets = [csv_sheet(path, [path])] if path.suffix.lower() in TEXT_FILES else _workbook(path, stack)
        yield [_guarded(path, sheet) for sheet in sheets]


def _first_sheet(path: Path, wanted: Wanted) -> Grid:
    with open_file(path) as sheets:
        return sheets[0].load(wanted)


def _guarded(path: Path, sheet: Sheet) -> Sheet:
    def load(wanted: Wanted) -> Grid:
        with _explained(path):
            if sheet.kind == "csv" and _start(path) in (ZIP, COMPOUND):
                raise refusal(path, "this is a workbook under the name of a text file, so save it as CSV or rename it.")
            return sheet.load(wanted)

    return replace(sheet, load=load)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except PermissionError as error:
        raise refusal(path, "this is locked by another program or closed to you, so close it or use a copy.") from error
    except Exception as error:  # a damaged file can fail in any way, in any of the parsers
        damaged = "this is damaged and cannot be read, so open it in Excel and save it again, or use a backup."
        raise refusal(path, PROTECTED if "encrypted" in str(error) else damaged) from error


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4)


def _workbook(path: Path, stack: ExitStack) -> Sequence[Sheet]:
    """The kind of file is told from its content. Each format's library is imported only when it is needed."""
    check_size(path, path.stat().st_size)
    start = _start(path)
    if not start:
        raise refusal(path, "this file is empty, so save it again or use a backup.")
    if path.name.startswith("~$"):
        raise refusal(path, "this is Excel's lock file, so give the workbook whose name has no ~$ at the start.")
    if start == COMPOUND:
        if "EncryptedPackage".encode("utf-16-le") in path.read_bytes():
            raise refusal(path, PROTECTED)
        _check_name(path, ".xls")
        from planner_io.reading.formats import xls

        return xls.sheets(path)
    archive = stack.enter_context(ZipFile(path)) if start == ZIP else None
    if archive and "encrypted-package" in archive.namelist():
        raise refusal(path, PROTECTED)
    kind = next((kind for part, kind in MAIN_PARTS.items() if archive and part in archive.namelist()), None)
    if archive is None or kind is None:
        raise refusal(path, "this is not a workbook, whatever its name says, so open it and save it as .xlsx.")
    check_size(path, sum(part.file_size for part in archive.infolist()))
    _check_name(path, kind)
    if kind == ".xlsx":
        from planner_io.reading.formats import xlsx

        return xlsx.sheets(archive)
    if kind == ".xlsb":
        from planner_io.reading.formats import xlsb

        return xlsb.sheets(path, archive)
    if "META-INF/manifest.xml" in archive.namelist() and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise refusal(path, PROTECTED)
    from planner_io.reading.formats import ods

    return ods.sheets(archive)


def _check_name(path: Path, kind: str) -> None:
    if WORKBOOKS.get(path.suffix.lower()) != kind:
        raise refusal(path, f"this is an {kind} file under another name, so rename it to end in {kind}.")
