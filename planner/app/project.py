"""A piece of work in a folder of the app's own: copies of the user's files, the edits, and the choices made."""

import json
import os
import secrets
import shutil
import sqlite3
import tempfile
import time
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from planner.app.draft import Draft
from planner_io.columns import Row
from planner_io.faults import refusal
from planner_io.files import write_files

JOURNAL, STATE, FITTED, LOCK = "edits.jsonl", "project.json", "fitted.json", "lock"
EXPORTS, LINKED, TEMPLATES = "exports", "linked", "templates"  # folders
SECONDS_A_DAY = 86_400
Controls = dict[str, Any]  # by each lever's key, and the designs under must and never


@dataclass(frozen=True)
class Version:
    """A draft as it stood after so many edits."""

    folder: Path
    number: int


@dataclass(frozen=True)
class Pin:
    """An answer that is kept to compare with. `scenario` has its changes as rows of that table."""

    name: str
    version: int
    controls: Controls
    figures: dict[str, str]
    scenario: list[Row]


@dataclass
class State:
    """`exports` has the arguments of `fit`, and `fitted_with` those that the tables last came from.

    `source` tells the file that a study was opened from, as it then was. `notes` are the warnings on reading it.
    """

    name: str
    source: str = ""
    notes: list[str] = field(default_factory=list)
    exports: dict[str, Any] = field(default_factory=dict)
    fitted_with: dict[str, Any] = field(default_factory=dict)
    set_aside: dict[str, dict[str, Row]] = field(default_factory=dict)
    confirmed: list[str] = field(default_factory=list)
    controls: Controls = field(default_factory=dict)
    pins: list[Pin] = field(default_factory=list)
    templates: dict[str, str] = field(default_factory=dict)


class Project:
    """Only one app at a time can have it open."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._lock = _locked(folder)
        try:
            self.state = _state_of(folder)
            self.draft = Draft(folder / JOURNAL)
        except (OSError, ValueError, KeyError, TypeError) as error:
            self.close()
            raise refusal("This study", "the app's copy of it is damaged. Open your own files again.") from error

    @staticmethod
    def new(state: State) -> "Project":
        folder = home() / secrets.token_hex(6)
        for part in (EXPORTS, LINKED, TEMPLATES):
            (folder / part).mkdir(parents=True)
        write_files({folder / JOURNAL: b"", folder / STATE: json.dumps(asdict(state)).encode()})
        return Project(folder)

    @property
    def version(self) -> Version:
        return Version(self.folder, self.draft.version)

    @property
    def fitted(self) -> dict[str, list[Row]]:
        """The tables as the exports last gave them."""
        return dict(json.loads((self.folder / FITTED).read_bytes())) if self.state.fitted_with else {}

    def save(self, fitted: dict[str, list[Row]] | None = None) -> None:
        contents = {STATE: asdict(self.state)} | ({} if fitted is None else {FITTED: fitted})
        write_files({self.folder / name: json.dumps(content).encode() for name, content in contents.items()})

    def close(self) -> None:
        self._lock.close()


@dataclass(frozen=True)
class Saved:
    folder: Path
    state: State
    changed: float


def home() -> Path:
    """Only its owner may look inside."""
    folder = Path(os.environ.get("PLANNER_HOME") or Path.home() / ".pooling-planner").resolve()
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise refusal(folder, "the app cannot keep its work here. Set PLANNER_HOME to a folder of your own.") from error
    return folder


def new_inbox() -> Path:
    """For uploads, while one app runs. Any that a crash left behind go after a day."""
    for old in home().glob("inbox-*"):
        if time.time() - old.stat().st_mtime > SECONDS_A_DAY:
            shutil.rmtree(old, ignore_errors=True)
    return Path(tempfile.mkdtemp(prefix="inbox-", dir=home()))


def saved_projects() -> list[Saved]:
    """The latest first."""
    found = []
    for folder in home().iterdir():
        with suppress(OSError, ValueError, KeyError, TypeError):
            changed = max((folder / name).stat().st_mtime for name in (JOURNAL, STATE))
            if (state := _state_of(folder)).exports or (folder / JOURNAL).stat().st_size:
                found.append(Saved(folder, state, changed))
    return sorted(found, key=lambda saved: -saved.changed)


def delete(folder: Path) -> None:
    with closing(_locked(folder)):
        (folder / STATE).unlink(missing_ok=True)
    shutil.rmtree(folder, ignore_errors=True)


def _state_of(folder: Path) -> State:
    saved = json.loads((folder / STATE).read_bytes())
    return State(**saved | {"pins": [Pin(**pin) for pin in saved["pins"]]})


def _locked(folder: Path) -> sqlite3.Connection:
    """An open transaction is a lock that works on every system, and that ends with its process."""
    lock = sqlite3.connect(folder / LOCK, timeout=0, isolation_level=None, check_same_thread=False)
    try:
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        lock.close()
        raise refusal("This study", "another running planner app has it open. Use that one, or stop it.") from error
    return lock
