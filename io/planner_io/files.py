"""Writes files whole or not at all."""

import errno
import os
import re
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from planner_io.faults import InputError, refusal
from planner_io.wording import listed

DRAFT = re.compile(r"\.(?P<name>.+)\.\d+\.tmp")
WINDOWS_NAME_TOO_LONG = 206
WINDOWS_LONGEST_PATH = 259


def check_writable(paths: Iterable[Path]) -> None:
    """Refuse now what could not be written later. This leaves nothing on disk.

    It tries to write, since `os.access` ignores Windows permissions. Each folder is tried with its longest name.
    """
    longest: dict[Path, Path] = {}
    for path in sorted(paths, key=lambda path: len(os.fsencode(path.name))):
        longest[path.parent] = path
        _check_replaceable(path)
    for path in longest.values():
        try:
            with _temporary_folders(path.absolute().parent):
                _draft(path).write_bytes(b"")
                _draft(path).unlink()
        except OSError as error:
            raise _cannot_use_folder(path, error) from error


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write all to drafts first, so that a full disk, a locked file or Ctrl-C leaves earlier files as they were."""
    check_writable(contents)
    for folder in {path.parent for path in contents}:
        clear_drafts(folder, {path.name for path in contents})
    try:
        for path, content in contents.items():
            with _explained(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                _write_draft(path, content)
        _replace_all(contents)
    finally:
        for path in contents:
            with suppress(OSError):
                _draft(path).unlink()


def clear_drafts(folder: Path, names: Collection[str]) -> None:
    """Remove the drafts of these files that a killed run left behind."""
    for path in folder.glob(".*.tmp"):
        if (match := DRAFT.fullmatch(path.name)) and match["name"] in names:
            with suppress(OSError):
                path.unlink()


def refuse_existing(paths: Iterable[Path]) -> None:
    for path in paths:
        if os.path.lexists(path):
            raise refusal(path, "this exists already, and is never overwritten. Choose another name.")


def _draft(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.tmp")


def _write_draft(path: Path, content: bytes) -> None:
    """It has the permissions of the file that it will replace, from before it has any content."""
    _draft(path).touch()
    with suppress(OSError):  # there may be no such file, or the disk may know no permissions
        shutil.copymode(path, _draft(path))
    _draft(path).write_bytes(content)


def _check_replaceable(path: Path) -> None:
    if os.path.isdir(path):  # noqa: PTH112  `Path.is_dir` fails on a name that is too long
        raise refusal(path, "a folder has this name. Move it, or choose another place.")
    if os.path.isfile(path):  # noqa: PTH113
        with _explained(path):
            path.open("r+b").close()


@contextmanager
def _temporary_folders(folder: Path) -> Iterator[None]:
    """Make a folder and any that are missing above it, and remove them afterwards."""
    upwards = [folder, *folder.parents]
    missing = list(takewhile(lambda each: not os.path.lexists(each), upwards))
    if missing == upwards:
        raise refusal(folder.anchor, "there is no such drive or share. Connect it, or choose another place.")
    if not (nearest := upwards[len(missing)]).is_dir():
        raise refusal(nearest, "this is a file, but a folder is needed here. Choose another place.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    finally:
        for each in missing:
            with suppress(OSError):
                each.rmdir()


def _replace_all(paths: Iterable[Path]) -> None:
    """Put each draft in its file's place. If one cannot be, put the earlier files back."""
    earlier: dict[Path, bytes | None] = {}
    try:
        for path in paths:
            with _explained(path):
                earlier[path] = path.read_bytes() if path.exists() else None
                _draft(path).replace(path)
    except BaseException as error:
        replaced = [path for path in earlier if not _draft(path).exists()]
        if stuck := [path.name for path in replaced if not _put_back(path, earlier[path])]:
            mixed = f"old and new files are now mixed here, and the new are {listed(stuck, len(stuck))}"
            raise refusal(replaced[0].parent, f"{mixed}. Close any that are open, and run again.") from error
        raise


def _put_back(path: Path, content: bytes | None) -> bool:
    try:
        if content is None:
            path.unlink()
        else:
            _write_draft(path, content)
            _draft(path).replace(path)
    except OSError:
        return False
    return True


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        cause = "this is open in Excel or another program, or is read-only. Close it and try again."
        raise refusal(path, cause) from error
    except OSError as error:
        raise _cannot_write(path, error) from error


def _cannot_use_folder(path: Path, error: OSError) -> InputError:
    is_too_long = error.errno == errno.ENAMETOOLONG or getattr(error, "winerror", None) == WINDOWS_NAME_TOO_LONG
    # Windows may report a long path as a missing one.
    is_long_and_missing = error.errno == errno.ENOENT and len(str(_draft(path).absolute())) > WINDOWS_LONGEST_PATH
    if is_too_long or is_long_and_missing:
        return refusal(path.parent, "the path is too long. Choose a shorter name, or a place nearer the drive's top.")
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return refusal(path.parent, "you may not write to this folder. Choose another place.")
    if error.errno == errno.ENOSPC:
        return _cannot_write(path, error)
    return refusal(
        path.parent, f"this cannot be written to ({error.strerror}). Check the name, or choose another place."
    )


def _cannot_write(path: Path, error: OSError) -> InputError:
    return refusal(path, f"this cannot be written ({error.strerror}). Free some space, or choose another place.")
