"""Documents on a firm's template: its letterhead is kept, and nothing else."""

import io

import docx
import pytest
from docx.enum.style import WD_STYLE_TYPE
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm
from PIL import Image

import planner
from planner_io.writing import look
from planner_io.writing.word.markup import add_field, element, rgb
from tests.packages import SECRET, assert_no_trace, assert_sound, attach, parts
from tests.studies import EXAMPLES

SPACES = nsdecls("w", "r")


@pytest.fixture
def built_on(written, tmp_path):
    def build(firm):
        firm.save(tmp_path / "firm.docx")
        (path,) = planner.write_reports(written.results, tmp_path, [], template=tmp_path / "firm.docx")
        assert_sound(path)
        return path

    return build


def picture(colour):
    file = io.BytesIO()
    Image.new("RGB", (40, 30), colour).save(file, "PNG")
    return file


def write(margin, text):
    margin.is_linked_to_previous = False
    margin.paragraphs[0].text = text


def two_sections():
    firm = docx.Document()
    firm.add_paragraph("Cover")
    firm.add_section()
    firm.add_paragraph("Body")
    return firm


def test_nothing_of_an_old_document_reaches_the_client(built_on):
    firm = two_sections()
    write(firm.sections[0].header, "The firm")
    write(firm.sections[0].first_page_footer, "")
    firm.add_comment(firm.add_paragraph().add_run(SECRET), SECRET, author=SECRET)
    firm.add_picture(picture("red"))
    firm.part.relate_to(f"https://example.com/{SECRET}", RELATIONSHIP_TYPE.HYPERLINK, is_external=True)
    firm.core_properties.keywords = firm.core_properties.category = firm.core_properties.author = SECRET
    for kind in ("footnotes", "endnotes", "people", "glossaryDocument", "oleObject", "customXml", "aFChunk"):
        attach(firm.part, Part, PackURI(f"/word/{kind}.xml"), kind)
    attach(firm.part.package, Part, PackURI("/docProps/custom.xml"), "custom-properties")
    firm.settings.element.append(parse_xml(f'<w:docVars {SPACES}><w:docVar w:name="a" w:val="{SECRET}"/></w:docVars>'))
    for edit in (
        f'<w:del {SPACES} w:author="{SECRET}"><w:r><w:delText>{SECRET}</w:delText></w:r></w:del>',
        f'<w:ins {SPACES} w:author="{SECRET}"><w:r><w:t> Ltd</w:t></w:r></w:ins>'.replace(
            "<w:t>", '<w:t xml:space="preserve">'
        ),
        f"<w:r {SPACES}><w:rPr><w:vanish/></w:rPr><w:t>{SECRET}</w:t></w:r>",
    ):
        firm.sections[0].header.paragraphs[0]._p.append(parse_xml(edit))
    path = built_on(firm)
    assert_no_trace(path)
    assert picture("red").getvalue() not in parts(path).values()
    (section,) = docx.Document(path).sections
    assert section.header.paragraphs[0].text == "The firm Ltd"


def test_the_letterhead_keeps_its_logo_and_its_link(built_on):
    firm = two_sections()
    header, footer = firm.sections[0].header, firm.sections[0].footer
    header.paragraphs[0].add_run().add_picture(picture("blue"))
    key = footer.part.relate_to("https://example.com/", RELATIONSHIP_TYPE.HYPERLINK, is_external=True)
    link = f'<w:hyperlink {SPACES} r:id="{key}"><w:r><w:t>HOMEPAGE</w:t></w:r></w:hyperlink>'
    footer.paragraphs[0]._p.append(parse_xml(link))
    write(firm.sections[1].header, "")
    path = built_on(firm)
    site, number = docx.Document(path).sections[0].footer.paragraphs
    assert picture("blue").getvalue() in parts(path).values()
    assert site.hyperlinks[0].address == "https://example.com/" and number.text.endswith("Page 1")


def test_the_first_page_keeps_a_letterhead_of_its_own(built_on):
    firm = two_sections()
    write(firm.sections[0].header, "Letterhead")
    write(firm.sections[0].footer, "Address")
    write(firm.sections[1].header, "Continued")
    appendix = firm.add_section()
    appendix.page_width, appendix.page_height = appendix.page_height, appendix.page_width
    write(appendix.header, SECRET)
    path = built_on(firm)
    assert_no_trace(path)
    (page,) = docx.Document(path).sections
    margins = (page.first_page_header, page.first_page_footer, page.header, page.footer)
    assert [margin.paragraphs[0].text for margin in margins] == ["Letterhead", "Address", "Continued", "Address"]
    assert page.different_first_page_header_footer and page.page_width < page.page_height


def test_a_letterhead_that_quotes_the_old_document_quotes_the_report(built_on):
    firm = docx.Document()
    header = firm.sections[0].header
    for code, shown in (("TITLE", SECRET), ("REF client", SECRET), ('DOCPROPERTY "Class"', "Confidential")):
        add_field(header.add_paragraph(), code, shown)
    store = "{6C3C8BC8-F283-45AE-878A-BAB7291924A1}"
    binding = f'<w:dataBinding w:xpath="/ns1:coreProperties[1]/ns0:creator[1]" w:storeItemID="{store}"/>'
    content = f"<w:sdtContent><w:r><w:t>{SECRET}</w:t></w:r></w:sdtContent>"
    control = f"<w:sdt {SPACES}><w:sdtPr>{binding}</w:sdtPr>{content}</w:sdt>"
    header.paragraphs[0]._p.append(parse_xml(control))
    path = built_on(firm)
    assert_no_trace(path)
    header = docx.Document(path).sections[0].header.part.element
    assert header.xpath(".//w:t/text()") == ["Example Advisers", "Pumps & <valves>", "Confidential"]
    assert header.xpath(".//w:instrText/text()") == ["TITLE"]


def test_word_needs_no_compatibility_mode(built_on, written):
    for path in (written.folder / "report.docx", built_on(docx.Document())):
        assert_no_trace(path)
        settings = docx.Document(path).settings.element
        assert settings.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']/@w:val") == ["15"]


def dark_background(firm):
    firm.element.insert(0, element("background", color="0B1F3A"))
    firm.settings.element.insert(1, element("displayBackgroundShape"))


def dark_picture(firm):
    firm.sections[0].header.paragraphs[0].add_run().add_picture(picture("#0B1F3A"))
    firm.styles["Normal"].font.color.rgb = rgb("#FFFFFF")


@pytest.mark.parametrize("darken", [dark_background, dark_picture])
def test_a_dark_page_stays_readable(darken, built_on):
    firm = docx.Document()
    darken(firm)
    document = docx.Document(built_on(firm))
    colours = {paragraph.style.font.color.rgb for paragraph in document.paragraphs}
    assert min(look.contrast(f"#{colour}", "#0B1F3A") for colour in colours) >= 4.5
    assert all(cell.xpath("w:tcPr/w:shd") for cell in document.element.xpath(".//w:tc"))


def test_missing_and_mistyped_styles_are_supplied(built_on):
    firm = docx.Document()
    for style in list(firm.styles):
        style.delete()
    firm.styles.add_style("Caption", WD_STYLE_TYPE.CHARACTER)
    firm.sections[0].page_width = None
    assert "Caption" in {paragraph.style.name for paragraph in docx.Document(built_on(firm)).paragraphs}


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda firm: firm.element.body.clear(), "has no section"),
        (lambda firm: setattr(firm.sections[0], "left_margin", Mm(170)), "margins leave under 60 mm"),
    ],
)
def test_a_document_with_no_usable_page_is_refused_before_solving(spoil, words, cli, tmp_path, monkeypatch):
    firm = docx.Document()
    spoil(firm)
    firm.save(tmp_path / "firm.docx")
    monkeypatch.setattr("planner.solving.workflow.solve", None)
    ran = cli("run", EXAMPLES / "two-chains", "--out", tmp_path, "--template", tmp_path / "firm.docx")
    assert ran.code == 2 and "firm.docx" in ran.err and words in ran.err
