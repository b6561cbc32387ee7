import docx
import pytest

from tests.studies import EXAMPLES, faults, rows, small


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("none.docx", "no such file"),
        ("bad.pptx", "cannot be read"),
        ("a.pdf", "Word or"),
        ("report.docx", "never overwritten"),
    ],
)
def test_a_bad_template_is_refused_before_solving(name, words, cli, tmp_path, monkeypatch):
    for existing in ("bad.pptx", "report.docx"):
        docx.Document().save(tmp_path / existing)
    monkeypatch.setattr("planner.solving.workflow.solve", None)
    ran = cli("run", EXAMPLES / "two-chains", "--out", tmp_path, "--template", tmp_path / name)
    assert ran.code == 2 and words in ran.err


def test_a_bad_logo_or_colour_is_a_located_fault():
    logo, colour = faults(small(settings=rows("setting value", ("logo", "none.png"), ("accent_colour", "#12"))))
    assert logo.startswith("settings, row 1 (logo): there is no file") and "is not a colour" in colour
