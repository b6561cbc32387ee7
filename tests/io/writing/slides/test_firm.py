"""Decks on a firm's template: its look is kept, and nothing else."""

import io

import pptx
import pytest
from PIL import Image
from pptx.dml.color import RGBColor
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.opc.package import Part
from pptx.opc.packuri import PackURI
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls

import planner
from planner_io.writing import look
from tests.packages import SECRET, assert_no_trace, assert_sound, attach, parts
from tests.studies import EXAMPLES

NAVY = "0B1F3A"
SPACES = nsdecls("p", "a", "r")


@pytest.fixture
def built_on(written, tmp_path):
    def build(firm):
        firm.save(tmp_path / "firm.pptx")
        (path,) = planner.write_reports(written.results, tmp_path, [], template=tmp_path / "firm.pptx")
        return path

    return build


def picture(colour):
    file = io.BytesIO()
    Image.new("RGB", (40, 30), colour).save(file, "PNG")
    return file


def picture_xml(key, width, height):
    return (
        f'<p:pic {SPACES}><p:nvPicPr><p:cNvPr id="90" name="Art"/><p:cNvPicPr/><p:nvPr/></p:nvPicPr><p:blipFill>'
        f'<a:blip r:embed="{key}"/><a:stretch><a:fillRect/></a:stretch></p:blipFill><p:spPr><a:xfrm>'
        f'<a:off x="0" y="0"/><a:ext cx="{width}" cy="{height}"/></a:xfrm><a:prstGeom prst="rect"/></p:spPr></p:pic>'
    )


def used_deck():
    """One that went to another client, with its secret in every place that a deck has."""
    firm = pptx.Presentation()
    slide = firm.slides.add_slide(firm.slide_layouts[1])
    slide.shapes.title.text = slide.notes_slide.notes_text_frame.text = SECRET
    firm.notes_master.placeholders[0].text_frame.text = SECRET
    for name in ("author", "keywords", "category", "comments", "content_status", "last_modified_by", "identifier"):
        setattr(firm.core_properties, name, SECRET)
    shown = f'<p:sldLst><p:sld r:id="{firm.slides._sldIdLst[0].rId}"/></p:sldLst>'
    show = f'<p:custShow name="{SECRET}" id="0">{shown}</p:custShow>'
    firm.element.append(parse_xml(f"<p:custShowLst {SPACES}>{show}</p:custShowLst>"))
    firm.element.append(parse_xml(f'<p:extLst {SPACES}><p:ext uri="x"><section name="{SECRET}"/></p:ext></p:extLst>'))
    playing = firm.part.part_related_by(RELATIONSHIP_TYPE.PRES_PROPS)
    playing.blob = f'<p:presentationPr {SPACES}><p:showPr><p:custShow id="0"/></p:showPr></p:presentationPr>'.encode()
    owners = {"comments": slide.part, "custom-properties": firm.part.package}
    for kind in (*owners, "commentAuthors", "authors", "customXml", "handoutMaster", "somethingNew"):
        attach(owners.get(kind, firm.part), Part, PackURI(f"/ppt/{kind}.xml"), kind)
    layout = firm.slide_layouts.get_by_name("Title Only")
    layout.placeholders[0].click_action.target_slide = slide
    tags = attach(layout.part, Part, PackURI("/ppt/tags/tag1.xml"), "tags")
    layout.element.cSld.append(parse_xml(f'<p:custDataLst {SPACES}><p:tags r:id="{tags}"/></p:custDataLst>'))
    return firm


def test_the_planners_own_deck_is_sound(written):
    assert_no_trace(written.folder / "report.pptx")


def test_nothing_of_an_old_deck_reaches_the_client(built_on, written):
    path = built_on(used_deck())
    assert_no_trace(path)
    assert len(pptx.Presentation(path).slides) == len(pptx.Presentation(written.folder / "report.pptx").slides)
    assert not any(b"custDataLst" in xml or b"custShow" in xml for xml in parts(path).values())


def test_an_embedded_object_on_the_master_leaves_only_its_picture(built_on):
    firm = pptx.Presentation()
    master = firm.slide_master
    key = attach(master.part, Part, PackURI("/ppt/embeddings/old.xml"), "oleObject")
    preview = picture_xml(master.part.get_or_add_image_part(picture("red"))[1], 9000, 9000)
    frame = (
        f'<p:graphicFrame {SPACES}><p:nvGraphicFramePr><p:cNvPr id="91" name="Logo"/></p:nvGraphicFramePr><a:graphic>'
        f'<a:graphicData><p:oleObj r:id="{key}">{preview}</p:oleObj></a:graphicData></a:graphic></p:graphicFrame>'
    )
    master.shapes.element.append(parse_xml(frame))
    path = built_on(firm)
    assert_no_trace(path)
    assert pptx.Presentation(path).slide_master.shapes[-1].image.blob == picture("red").getvalue()


def test_a_link_in_the_footer_works_on_every_slide(built_on):
    firm = pptx.Presentation()
    run = firm.slide_layouts.get_by_name("Title Only").placeholders[2].text_frame.paragraphs[0].add_run()
    run.text, run.hyperlink.address = "Our site", "https://example.com/"
    path = built_on(firm)
    assert_sound(path)
    findings = [slide for slide in pptx.Presentation(path).slides if slide.slide_layout.name != "Title Slide"]
    assert len(findings) > 10
    for slide in findings:
        (footer,) = [shape for shape in slide.placeholders if shape.text == "Our site"]
        assert footer.text_frame.paragraphs[0].runs[0].hyperlink.address == "https://example.com/"


def dark_background(firm):
    firm.slide_master.background.fill.solid()
    firm.slide_master.background.fill.fore_color.rgb = RGBColor.from_string(NAVY)


def dark_picture(firm):
    key = firm.slide_master.part.get_or_add_image_part(picture(f"#{NAVY}"))[1]
    firm.slide_master.shapes.element.insert(2, parse_xml(picture_xml(key, firm.slide_width, firm.slide_height)))


def dark_theme(firm):
    firm.slide_master.element.xpath("p:clrMap")[0].attrib.update({"bg1": "dk1", "tx1": "lt1"})


@pytest.mark.parametrize(
    ("darken", "inherited"), [(dark_background, "000000"), (dark_picture, "000000"), (dark_theme, "FFFFFF")]
)
def test_a_dark_template_stays_readable(darken, inherited, built_on):
    firm = pptx.Presentation()
    darken(firm)
    path = built_on(firm)
    assert_sound(path)
    shapes = [shape for slide in pptx.Presentation(path).slides for shape in slide.shapes]
    bare = [shape for shape in shapes if shape.has_text_frame and not shape.element.xpath("p:spPr/a:solidFill")]
    runs = [run for shape in bare for paragraph in shape.text_frame.paragraphs for run in paragraph.runs]
    colours = {run.font.color.rgb if run.font.color.type else inherited for run in runs}
    assert min(look.contrast(f"#{colour}", f"#{NAVY}") for colour in colours) >= 4.5
    charts = [shape.chart for shape in shapes if getattr(shape, "has_chart", False)]
    assert {tuple(chart.element.xpath("c:spPr//a:srgbClr/@val")) for chart in charts} == {("FFFFFF",)}


def test_a_light_template_keeps_its_own_colours(built_on):
    deck = pptx.Presentation(built_on(pptx.Presentation()))
    assert not any(shape.element.xpath(".//a:rPr/a:solidFill") for slide in deck.slides for shape in slide.placeholders)


def test_a_deck_with_no_title_is_refused_before_solving(cli, tmp_path, monkeypatch):
    firm = pptx.Presentation()
    for layout in [layout for layout in firm.slide_layouts if layout.name != "Blank"]:
        firm.slide_layouts.remove(layout)
    firm.save(tmp_path / "firm.pptx")
    monkeypatch.setattr("planner.solving.workflow.solve", None)
    ran = cli("run", EXAMPLES / "two-chains", "--out", tmp_path, "--template", tmp_path / "firm.pptx")
    assert ran.code == 2 and "firm.pptx: no layout in this deck has a title" in ran.err
