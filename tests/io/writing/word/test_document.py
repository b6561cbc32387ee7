import docx
from docx.shared import Mm

import planner
from tests.studies import office_convert, pdf_text, story


def test_the_document_has_the_story_in_real_styles(written):
    document = docx.Document(written.folder / "report.docx")
    tables = [[[cell.text for cell in row.cells] for row in table.rows] for table in document.tables]
    text = " ".join([*(p.text for p in document.paragraphs), *(cell for t in tables for row in t for cell in row)])
    assert [must for must in written.musts if must not in text] == []
    assert [
        tuple(row[1:4]) for row in next(t for t in tables if t[0][-1] == "Verdict" and t[0][0] == "Rank")[1:]
    ] == written.ranking
    styled = [(p.style.name, p.text) for p in document.paragraphs]
    assert ("Heading 1", written.musts[2]) in styled and ("Caption", "Table 2: What to fund") in styled
    assert all(table.rows[0]._tr.xpath(".//w:tblHeader") for table in document.tables[1:])
    assert len(document.inline_shapes) == 1 + sum(text.startswith("Figure") for _, text in styled)
    assert str(document.styles["Heading 1"].font.color.rgb) == "00695C"


def test_the_contents_link_to_every_section(written):
    body = docx.Document(written.folder / "report.docx").element.body
    links = {link.anchor: link.text for link in body.xpath(".//w:hyperlink")}
    marked = {topic.xpath("w:bookmarkStart/@w:name")[0]: topic.text for topic in body.xpath("w:p[w:bookmarkStart]")}
    assert links == marked and list(marked.values()) == [section.topic for section in story(written.results).values()]


def test_libreoffice_numbers_the_pages(written):
    assert f"Acme · Pooling planner {planner.__version__} · Page 2" in pdf_text(
        office_convert(written.folder / "report.docx", "pdf")
    )


def test_a_firms_template_keeps_its_look_and_loses_its_text(written, tmp_path):
    firm = docx.Document()
    firm.add_paragraph("Type here")
    firm.sections[0].header.paragraphs[0].text = "The firm"
    firm.sections[0].page_width, firm.styles["Heading 1"].font.name = Mm(250), "Georgia"
    firm.styles["Caption"].delete()
    firm.save(tmp_path / "firm.docx")
    paths = planner.write_reports(written.results, tmp_path, [], template=tmp_path / "firm.docx")
    document = docx.Document(*paths)
    page = document.sections[0]
    assert (page.header.paragraphs[0].text, round(page.page_width.mm)) == ("The firm", 250)
    assert document.styles["Heading 1"].font.name == "Georgia"
    assert "Type here" not in document.element.xml and "PAGE" in page.footer._element.xml
