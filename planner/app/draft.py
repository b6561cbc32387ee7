"""A study's tables while they are edited, faults and all. Every edit is on the disk before it is on the screen."""

import json
import os
from itertools import islice
from pathlib import Path
from typing import Literal

from planner_io import schema
from planner_io.columns import Row, Value

Edit = dict[str, dict[int, Row | None]]  # by table and id, each row as it is afterwards, or None if it goes
Kind = Literal["start", "edit", "undo", "redo"]


class Draft:
    """Rows stand in the order of their ids. The journal has a line for each edit, and `version` counts those lines."""

    def __init__(self, journal: Path, version: int | None = None) -> None:
        self.journal = journal
        self.tables: dict[str, dict[int, Row]] = {table.name: {} for table in schema.TABLES}
        self.version = 0
        self.last_changed = dict.fromkeys(self.tables, 0)
        self.latest: Edit = {}
        self.to_undo: list[Edit] = []
        self.to_redo: list[Edit] = []
        self._length = 0  # of the journal's whole lines: a crash may leave half of one after them
        with journal.open("rb") as lines:
            for line in islice(lines, version):
                if line.endswith(b"\n"):
                    kind, edit = json.loads(line)
                    self._make(kind, {name: {int(n): row for n, row in own.items()} for name, own in edit.items()})
                    self._length += len(line)

    def rows(self, table: str) -> dict[int, Row]:
        return dict(sorted(self.tables[table].items()))

    def next_id(self, table: str) -> int:
        return max(self.tables[table], default=0) + 1

    def setting(self, name: str) -> Value:
        return next((row.get("value") for row in self.tables["settings"].values() if row["setting"] == name), None)

    def start(self, edit: Edit) -> None:
        """Tables from the user's files. Neither they nor what went before can be undone."""
        self._record("start", self._changes_in(edit))

    def apply(self, edit: Edit) -> None:
        if changes := self._changes_in(edit):
            self._record("edit", changes)

    def undo(self) -> None:
        if self.to_undo:
            self._record("undo", self.to_undo[-1])

    def redo(self) -> None:
        if self.to_redo:
            self._record("redo", self.to_redo[-1])

    def _changes_in(self, edit: Edit) -> Edit:
        changed = {
            name: {n: row for n, row in rows.items() if row != self.tables[name].get(n)} for name, rows in edit.items()
        }
        return {name: rows for name, rows in changed.items() if rows}

    def _record(self, kind: Kind, edit: Edit) -> None:
        line = json.dumps([kind, edit]).encode() + b"\n"
        with self.journal.open("r+b") as file:
            file.truncate(self._length)
            file.seek(self._length)
            file.write(line)
            file.flush()
            os.fsync(file.fileno())
        self._length += len(line)
        self._make(kind, edit)

    def _make(self, kind: Kind, edit: Edit) -> None:
        reverse: Edit = {name: {n: self.tables[name].get(n) for n in rows} for name, rows in edit.items()}
        for name, rows in edit.items():
            for n, row in rows.items():
                if row is None:
                    del self.tables[name][n]
                else:
                    self.tables[name][n] = row
        self.version += 1
        self.last_changed |= dict.fromkeys(edit, self.version)
        self.latest = edit
        if kind == "undo":
            self.to_undo.pop()
            self.to_redo.append(reverse)
        elif kind == "start":
            self.to_undo, self.to_redo = [], []
        else:
            self.to_undo.append(reverse)
            self.to_redo = self.to_redo[:-1] if kind == "redo" else []
