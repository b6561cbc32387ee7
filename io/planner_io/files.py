"""Writes files whole or not at all."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from planner_io.faults import InputError, refusal


def check_writable(paths: Iterable[Path]) -> None:
    """Refuse now what could not be written later. This changes nothing on disk."""
    for path in paths:
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        if not folder.is_dir():
            raise refusal(folder, "this is a file, but a folder is needed here. Choose another place.")
        if not os.access(folder, os.W_OK):
            raise refusal(folder, "you may not write to this folder. Choose another place.")
        if path.is_dir():
            raise refusal(path, "a folder has this name. Move it, or choose another place.")
        if path.exists():
            try:
                path.open("r+b").close()
            except OSError as error:
                raise _cannot_write(path, error) from error


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write all to temporary files first, so that a full disk or Ctrl-C leaves earlier files as they were."""
    check_writable(contents)
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.tmp") for path in contents}
    path = Path()
    try:
        for path, draft in drafts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(contents[path])
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from error
    finally:
        for draft in drafts.values():
            if os.path.lexists(draft):
                draft.unlink()


def refuse_existing(paths: Iterable[Path]) -> None:
    for path in paths:
        if os.path.lexists(path):
            raise refusal(path, "this exists already, and is never overwritten. Choose another name.")


def _cannot_write(path: Path, error: OSError) -> InputError:
    if isinstance(error, PermissionError):
        return refusal(path, "this is open in Excel or another program, or is read-only. Close it and try again.")
    return refusal(path, f"this cannot be written ({error.strerror}). Free some space, or choose another place.")
