"""Opens a file or a folder as sheets, and says in one sentence why it cannot."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from zipfile import ZipFile

from planner_io.faults import InputError, refusal
from planner_io.reading.cells import Grid, Sheet, Wanted, visible_first
from planner_io.reading.formats.delimited import csv_sheet
from planner_io.reading.formats.kinds import Kind, kind_of
from planner_io.reading.formats.package import workbook_parts
from planner_io.reading.limits import check_size

TEXT_FILES = (".csv", ".tsv", ".txt")
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
NOT_A_WORKBOOK = "this is not a workbook, whatever its name says, so open it and save it as .xlsx."
ONE_TABLE = "a CSV study is a folder with a file for each table, so give the name of that folder."
NOT_TEXT = "this is not a text file, whatever its name says. Save the table as CSV UTF-8."
PROTECTED = "this is protected by a password, so open it and save a copy without one."


@contextmanager
def open_study(path: Path) -> Iterator[list[Sheet]]:
    """A workbook's sheets, or the files of a folder."""
    if not path.is_dir():
        with open_file(path) as sheets:
            if sheets[0].kind == "csv":
                raise refusal(path, ONE_TABLE if path.suffix.lower() in TEXT_FILES else NOT_A_WORKBOOK)
            yield sheets
        return
    with _explained(path):
        files = [file for file in sorted(path.iterdir()) if file.is_file() and not file.name.startswith(("~$", "."))]
    texts = [file for file in files if file.suffix.lower() in TEXT_FILES]
    books = [file for file in files if file.suffix.lower() in WORKBOOKS]
    if not texts and len(books) < 4:
        hint = f"such as {books[0].name}" if books else "or start one with planner init"
        raise refusal(path, f"this folder has no CSV files, so give the name of a study's workbook, {hint}.")
    neighbours = [file for file in (*texts, *books) if _is_text(file)]
    yield [_file_as_sheet(file, neighbours) for file in (*texts, *books)]


@contextmanager
def open_file(path: Path) -> Iterator[list[Sheet]]:
    """A workbook's sheets, or a CSV file as one sheet."""
    if not path.is_file():
        raise refusal(path, "there is no such file, so check the path.")
    with ExitStack() as stack:
        with _explained(path):
            sheets = [csv_sheet(path, [path])] if _is_text(path) else _workbook(path, stack)
        if not sheets:
            raise refusal(path, "this has no worksheet, so give the workbook that holds the table.")
        yield [_guarded(path, sheet) for sheet in sheets]


def _is_text(path: Path) -> bool:
    """By its content, or by its name if it is empty or locked. Whoever then reads it will say which."""
    with suppress(OSError):
        if (kind := kind_of(path)) is not Kind.EMPTY:
            return kind is Kind.TEXT and not path.name.startswith("~$")
    return path.suffix.lower() in TEXT_FILES


def _file_as_sheet(path: Path, texts: Sequence[Path]) -> Sheet:
    if path in texts:
        return _guarded(path, csv_sheet(path, texts))
    return Sheet(path.stem, path.name, "worksheet", partial(_first_sheet, path))


def _first_sheet(path: Path, wanted: Wanted) -> Grid:
    with open_file(path) as sheets:
        return visible_first(sheets)[0].load(wanted)


def _guarded(path: Path, sheet: Sheet) -> Sheet:
    def load(wanted: Wanted) -> Grid:
        with _explained(path):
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


def _workbook(path: Path, stack: ExitStack) -> Sequence[Sheet]:
    """Each format's library is imported only when it is needed."""
    check_size(path, path.stat().st_size)
    kind = kind_of(path)
    if kind is Kind.EMPTY:
        raise refusal(path, "this file is empty, so save it again or use a backup.")
    if path.name.startswith("~$"):
        raise refusal(path, "this is Excel's lock file, so give the workbook whose name has no ~$ at the start.")
    if kind is Kind.ARCHIVE:
        return _packed_workbook(path, stack.enter_context(ZipFile(path)))
    if kind is Kind.OLD_EXCEL:
        if "EncryptedPackage".encode("utf-16-le") in path.read_bytes():
            raise refusal(path, PROTECTED)
        from planner_io.reading.formats import xls

        return xls.sheets(path)
    if kind is Kind.XML_2003:
        from planner_io.reading.formats import xml_2003

        return xml_2003.sheets(path)
    if kind in (Kind.WEB_PAGE, Kind.WEB_ARCHIVE):
        from planner_io.reading.formats import web_page

        return web_page.sheets(path) if kind is Kind.WEB_PAGE else web_page.archived_sheets(path)
    raise refusal(path, NOT_TEXT if path.suffix.lower() in TEXT_FILES else NOT_A_WORKBOOK)


def _packed_workbook(path: Path, archive: ZipFile) -> Sequence[Sheet]:
    check_size(path, sum(part.file_size for part in archive.infolist()))
    names = archive.namelist()
    manifest = archive.read("META-INF/manifest.xml") if "META-INF/manifest.xml" in names else b""
    if "encrypted-package" in names or b"encryption-data" in manifest:
        raise refusal(path, PROTECTED)
    if "content.xml" in names:
        from planner_io.reading.formats import ods

        return ods.sheets(archive)
    if not (parts := workbook_parts(archive)):
        raise refusal(path, NOT_A_WORKBOOK)
    if parts.workbook.lower().endswith(".bin"):
        from planner_io.reading.formats import xlsb

        return xlsb.sheets(path, archive, parts)
    from planner_io.reading.formats import xlsx

    return xlsx.sheets(path, archive, parts)
