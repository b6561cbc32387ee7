"""From the user's files to tables that can be edited. The files that a study links to are copied in beside them."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from planner.app.project import EXPORTS, LINKED
from planner.app.words import Problem, in_app_words, problems_of
from planner.app.worker import report
from planner.fitting.check_words import in_full
from planner.fitting.fit import fit
from planner.fitting.preview import Preview, preview_of_master, preview_of_orders
from planner.fitting.result import DemandFit
from planner.story.product import demand_by_month
from planner_io.columns import Row
from planner_io.faults import InputError, refusal
from planner_io.reading.cells import Sheet
from planner_io.reading.limits import check_size
from planner_io.reading.orders.history import read_history
from planner_io.reading.sources import WORKBOOKS, open_study
from planner_io.reading.studies.for_editing import tables_to_mend
from planner_io.reading.studies.sheet_names import named_sheets
from planner_io.reading.studies.study import read_sheets
from planner_io.reading.values import CellError, Folder, file_name, find_file
from planner_io.report import Figure, Section, Table
from planner_io.study_tables import study_tables
from planner_io.writing.page import finding_html

MOST_FILES = 100


@dataclass(frozen=True)
class Opened:
    name: str
    tables: dict[str, list[Row]]
    notes: list[str]
    has_faults: bool


@dataclass(frozen=True)
class ExportsRead:
    """With `problems`, there are only the previews. `overview` and `details` are the data check, in HTML."""

    orders: Preview
    master: Preview | None
    problems: tuple[Problem, ...] = ()
    found: DemandFit | None = None
    tables: dict[str, list[Row]] | None = None
    overview: str = ""
    details: str = ""


def open_own(path: Path, project: Path) -> Opened:
    """A study that the user named on starting the app, whose links may lead anywhere."""
    return _opened(path, Folder(path if path.is_dir() else path.parent), project)


def open_uploaded(drop: Path, project: Path) -> Opened:
    """A workbook or some CSV files, with what they link to, or a zip file of those. No link leads out of them."""
    names = [path.stem for path in sorted(drop.iterdir()) if path.suffix.lower() == ".zip"]
    for archive in [path for path in drop.iterdir() if path.suffix.lower() == ".zip"]:
        _unpack(archive)
    books = [path for path in sorted(drop.iterdir()) if _is_whole_study(path)]
    if len(books) > 1:
        raise refusal(books[1].name, f"this and {books[0].name} are both studies. Open one at a time.")
    files = list(drop.iterdir())
    if not books and len(files) == 1 and files[0].suffix.lower() not in WORKBOOKS:
        remedy = "A study is a workbook, or several CSV files that you choose together"
        raise refusal(files[0].name, f"this is not a study. {remedy}. If it is an export, drop it on Order lines.")
    path = books[0] if books else files[0] if len(files) == 1 else drop
    opened = _opened(path, Folder(drop, is_sealed=True), project)
    is_untitled = opened.name in ("", path.stem)
    return replace(opened, name=names[0] if names and is_untitled else opened.name or "Study")


def read_exports(project: Path, arguments: dict[str, Any]) -> ExportsRead:
    """`arguments` are those of `fit`. A likely column of sites is used until the user says otherwise."""
    report("Reading the exports")
    paths: dict[str, Path] = {
        name: project / EXPORTS / arguments[name] for name in ("orders", "master") if name in arguments
    }
    master = preview_of_master(paths["master"]) if "master" in paths else None
    read = ExportsRead(preview_of_orders(paths["orders"], arguments.get("sheet")), master)
    history = project / LINKED / f"history-{hashlib.sha256(json.dumps(arguments).encode()).hexdigest()[:8]}.csv"
    options: dict[str, Any] = {"location": read.orders.likely.get("location"), **arguments, **paths}
    with tempfile.TemporaryDirectory(dir=project) as scratch:
        try:
            found = fit(**options, history=True, out=scratch, as_csv=True)
        except InputError as error:
            return replace(read, problems=problems_of(error))
        report("Setting out what was read")
        with open_study(Path(scratch)) as sheets:
            tables = tables_to_mend(sheets, "The study", InputError([]))
        Path(found.history or "").replace(history)
    tables["settings"] = [
        row | {"value": history.name} if row["setting"] == "history" else row for row in tables["settings"]
    ]
    assert found.data_check is not None
    glance, *others = in_full(found.data_check)
    orders, currency = read_history(history).orders, found.data_check.currency
    span = orders.first_day, orders.last_day
    chart = demand_by_month(orders.day, orders.location, orders.quantity, orders.location_names, span)
    overview = Section("", "", figures=[Figure(str(label), str(figure)) for label, figure in glance.rows], chart=chart)
    details = Section("", "", tables=[_reworded(table) for table in others])
    return replace(
        read,
        found=replace(found, products=[], warnings=list(map(in_app_words, found.warnings)), advice=found.describe()),
        tables=tables,
        overview=finding_html(overview, currency),
        details=finding_html(details, currency),
    )


def _reworded(table: Table) -> Table:
    rows = [[in_app_words(entry) if entry == "--keep or --drop" else entry for entry in row] for row in table.rows]
    return replace(table, rows=rows, note="" if "planner fit" in table.note else in_app_words(table.note))


def _opened(path: Path, folder: Folder, project: Path) -> Opened:
    report("Reading the study")
    label = "The study" if folder.is_sealed and path.is_dir() else path.name
    with open_study(path) as sheets:
        tables, notes, has_faults = _tables(sheets, label, folder)
    stated = {row["setting"]: row for row in tables["settings"]}
    for row in (stated[name] for name in ("history", "logo") if stated.get(name, {}).get("value")):
        with suppress(CellError):
            shutil.copy(find_file(str(row["value"]), folder), project / LINKED)
        row["value"] = file_name(str(row["value"]))
    name = stated.get("title", {}).get("value") or ("" if label == "The study" else path.stem)
    return Opened(str(name), tables, list(map(in_app_words, notes)), has_faults)


def _tables(sheets: Sequence[Sheet], label: str, folder: Folder) -> tuple[dict[str, list[Row]], Sequence[str], bool]:
    try:
        study, warnings = read_sheets(sheets, label, folder)
    except InputError as error:
        return tables_to_mend(sheets, label, error), error.warnings, True
    return study_tables(study), warnings, False


def _is_whole_study(path: Path) -> bool:
    if path.suffix.lower() in WORKBOOKS:
        with suppress(InputError), open_study(path) as sheets:
            return all(named_sheets(sheets)[table] for table in ("lines", "products"))
    return False


def _unpack(archive: Path) -> None:
    """Into the same folder, whatever paths its files claim."""
    try:
        with ZipFile(archive) as packed:
            parts = [
                part for part in packed.infolist() if not file_name(part.filename).startswith(".") and not part.is_dir()
            ]
            check_size(archive.name, sum(part.file_size for part in parts))
            if len(parts) > MOST_FILES:
                raise refusal(archive.name, f"this holds more than {MOST_FILES} files. Zip only the study's own.")
            for part in parts:
                with packed.open(part) as source, archive.with_name(file_name(part.filename)).open("xb") as target:
                    shutil.copyfileobj(source, target)
    except InputError:
        raise
    except FileExistsError as error:
        raise refusal(archive.name, "two of its files have the same name. Zip only one study.") from error
    except (BadZipFile, RuntimeError, NotImplementedError, ValueError, EOFError) as error:
        raise refusal(archive.name, "this is damaged or has a password. Unzip it, and choose its files.") from error
    archive.unlink()
