import sys
from pathlib import Path

import pytest

from planner import InputError
from planner_io.files import write_files
from tests.studies import EXAMPLES


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(28, "No space left on device"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failure_half_way_leaves_the_earlier_files_whole(failure, raised, tmp_path, monkeypatch):
    write_files({tmp_path / "a": b"old", tmp_path / "b": b"old"})
    write_bytes = Path.write_bytes

    def fail_on_second(path, content):
        write_bytes(path, content[:1])
        if content == b"second":
            raise failure

    monkeypatch.setattr(Path, "write_bytes", fail_on_second)
    with pytest.raises(raised):
        write_files({tmp_path / "a": b"first", tmp_path / "b": b"second"})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"old", "b": b"old"}


def listing(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def lock(monkeypatch, is_locked):
    """As when Excel opens a file between the check and the writing."""
    replace = Path.replace

    def refuse(draft, path):
        if is_locked(draft, path):
            raise PermissionError(13, "Permission denied")
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", refuse)


def test_a_file_opened_at_the_last_moment_leaves_all_as_they_were(tmp_path, monkeypatch):
    write_files({tmp_path / "a": b"old", tmp_path / "c": b"old"})
    lock(monkeypatch, lambda draft, path: path.name == "c")
    with pytest.raises(InputError, match="open in Excel"):
        write_files({tmp_path / name: b"new" for name in "abcd"})
    assert listing(tmp_path) == {"a": b"old", "c": b"old"}


def test_files_that_cannot_be_put_back_are_named(tmp_path, monkeypatch):
    write_files({tmp_path / "a": b"old", tmp_path / "b": b"old"})
    lock(monkeypatch, lambda draft, path: path.name == "b" or draft.read_bytes() == b"old")
    with pytest.raises(InputError, match=r"mixed here, and the new are a\."):
        write_files({tmp_path / name: b"new" for name in "ab"})
    assert listing(tmp_path) == {"a": b"new", "b": b"old"}


def test_only_our_own_leftover_drafts_are_cleared(cli, tmp_path):
    theirs = [".notes.txt.77.tmp", ".report.html.tmp"]
    for name in [".report.pdf.77.tmp", ".ranking.csv.78.tmp", *theirs]:
        (tmp_path / name).touch()
    assert cli("run", EXAMPLES / "two-chains", "--out", tmp_path, "--quick", "--format", "csv").code == 0
    assert sorted(path.name for path in tmp_path.glob(".*")) == theirs


@pytest.mark.parametrize("out", ["x" * 300, "new/" + "x" * 300, "/".join(["x" * 200] * 30)], ids=len)
def test_too_long_a_place_is_refused_before_solving(out, cli, tmp_path):
    ran = cli("run", EXAMPLES / "two-chains", "--out", tmp_path / out)
    assert ran.code == 2 and "too long" in ran.err and "Costing" not in ran.err
    assert listing(tmp_path) == {}


def test_permission_is_tried_by_writing_and_leaves_no_folder(cli, tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "write_bytes", refuse)
    ran = cli("run", EXAMPLES / "two-chains", "--out", tmp_path / "new" / "deeper")
    assert ran.code == 2 and "may not write" in ran.err and "Costing" not in ran.err
    assert listing(tmp_path) == {}


def test_a_missing_drive_is_named(tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(InputError, match="no such drive"):
        patch.setattr("os.path.lexists", lambda path: False)
        write_files({tmp_path / "a": b""})


def test_without_typst_pdf_explains_itself_and_the_rest_is_written(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    command = ("run", EXAMPLES / "two-chains", "--out", tmp_path, "--quick", "--format")
    ran = cli(*command, "pdf")
    assert ran.code == 2 and "Word" in ran.err and "Costing" not in ran.err
    ran = cli(*command, "all")
    assert ran.code == 0 and "no report.pdf" in ran.err and (tmp_path / "report.docx").exists()
