"""What the app has open. It lives outside the pages, so a reload loses nothing and two tabs show the same."""

import secrets
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from pathlib import Path

import planner
from planner.app import editing
from planner.app.draft import Edit
from planner.app.jobs import answers, opening
from planner.app.project import EXPORTS, LINKED, Controls, Project, State, delete, new_inbox, saved_projects
from planner.app.worker import Outcome, Worker
from planner_io import schema
from planner_io.faults import InputError, refusal

_BESIDE = Path(planner.__file__).parent.parent
EXAMPLES = _BESIDE / ("planner_examples" if (_BESIDE / "planner_examples").is_dir() else "examples")


class Session:
    """The `quick` worker answers the user's every move. The `slow` one does full runs and writes the reports."""

    def __init__(self) -> None:
        self.project: Project | None = None
        self.quick, self.slow = Worker(in_background=False), Worker(in_background=True)
        self.listeners: set[Callable[[], None]] = set()
        self.inbox = new_inbox()
        self.dropped: dict[str, Path] = {}  # the exports for the next project

    @property
    def open(self) -> Project:
        if self.project is None:
            raise refusal("The app", "no study is open. Start one.")
        return self.project

    @property
    def controls(self) -> Controls:
        return deepcopy(self.open.state.controls)

    @property
    def first_step(self) -> str:
        """For a study that has been opened."""
        tables = self.open.draft.tables
        if self.open.state.notes or not self.open.draft.version:
            return "/check"
        return "/decide" if tables["designs"] or tables["upgrades"] else "/ideas"

    def close(self) -> None:
        self.quick.close()
        self.slow.close()
        shutil.rmtree(self.inbox, ignore_errors=True)

    def cancel(self) -> None:
        self.quick.cancel()
        self.slow.cancel()

    def changed(self) -> None:
        for listener in list(self.listeners):
            listener()

    def edit(self, edit: Edit) -> None:
        self.step(lambda: self.open.draft.apply(edit))

    def step(self, move: Callable[[], None]) -> None:
        """An edit, an undo or a redo."""
        before = self.open.draft.version
        move()
        if self.open.draft.version != before:
            self.slow.drop(answers.story)
            self.changed()

    def set_controls(self, controls: Controls) -> None:
        if controls != self.open.state.controls:
            self.open.state.controls = controls
            self.open.save()
            self.slow.drop(answers.story)
            self.changed()

    def resume(self, folder: Path) -> None:
        if self.project is None or self.project.folder != folder:
            self._switch(Project(folder))

    def resume_latest(self) -> None:
        with suppress(InputError):
            for saved in saved_projects()[:1]:
                self.resume(saved.folder)

    def delete(self, folder: Path) -> None:
        if self.project is not None and self.project.folder == folder:
            self.cancel()
            self._switch(None)
        delete(folder)

    def start_from_exports(self, exports: dict[str, Path], name: str = "") -> None:
        self._switch(Project.new(State(name or exports["orders"].stem)))
        for role, path in exports.items():
            self.add_export(role, path)

    def add_export(self, role: str, path: Path) -> None:
        """Each has a folder of its own, so that a new file of the same name is read afresh."""
        project = self.open
        folder = Path(tempfile.mkdtemp(dir=project.folder / EXPORTS))
        shutil.copy(path, folder)
        project.state.exports = project.state.exports | {role: f"{folder.name}/{path.name}"}
        project.save()

    def link(self, setting: str, path: Path | None) -> None:
        """Gives the study a copy of a history or a logo, under a new name so that an undo finds the old one."""
        name = f"{setting}-{secrets.token_hex(4)}{path.suffix.lower()}" if path else ""
        if path:
            shutil.copy(path, self.open.folder / LINKED / name)
        ids = [editing.SETTING_IDS[setting]]
        self.edit(editing.typed(self.open.draft, "settings", ids, schema.SETTINGS["value"], name))

    async def read_exports(self) -> Outcome[opening.ExportsRead]:
        """The tables follow each new reading."""
        project = self.open
        arguments = deepcopy(project.state.exports)
        outcome = await self.quick.ask(opening.read_exports, project.folder, arguments)
        is_current = project is self.project and arguments == project.state.exports
        if is_current and outcome.value and (tables := outcome.value.tables) and arguments != project.state.fitted_with:
            draft, state = project.draft, project.state
            edit = editing.starting_with(tables)
            if draft.version:
                edit, state.set_aside = editing.fitted_again(draft, project.fitted, tables, state.set_aside)
            draft.start(edit)
            project.state.fitted_with = arguments
            project.save(tables)
            self.changed()
        return outcome

    async def open_study(
        self, job: Callable[[Path, Path], opening.Opened], path: Path, source: str = ""
    ) -> Outcome[opening.Opened]:
        """What is open stays so, unless the other study can be shown."""
        project = Project.new(State(path.stem, source))
        outcome = await self.quick.once(job, path, project.folder)
        if outcome.value is None:
            project.close()
            delete(project.folder)
            return outcome
        project.state.name, project.state.notes = outcome.value.name, outcome.value.notes
        project.draft.start(editing.starting_with(outcome.value.tables))
        project.save()
        self._switch(project)
        return outcome

    def _switch(self, project: Project | None) -> None:
        if self.project is not None:
            self.project.close()
        self.project = project
        if project is not None:
            project.save()  # which makes it the latest
        self.slow.drop(answers.story)
        self.changed()
