from tests.studies import pdf_text


def test_the_pdf_has_the_story_and_the_figures(written):
    text = pdf_text(written.folder / "report.pdf")
    expected = [*written.musts, *(" ".join(row) for row in written.ranking), "Page 2 of"]
    assert [words for words in expected if words not in text.replace("\u200b", "")] == []
    assert b"/Subtype/Image" in (written.folder / "report.pdf").read_bytes().replace(b" ", b"")
