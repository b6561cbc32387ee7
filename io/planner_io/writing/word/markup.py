"""The pieces of Word's XML that python-docx has no call for."""

from typing import Any

from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import RGBColor


def element(tag: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


def rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour[1:])


def add_field(paragraph: Any, instruction: str, shown: object) -> None:
    """A number that Word keeps up to date."""
    paragraph.add_run()._r.append(element("fldChar", fldCharType="begin"))
    code = element("instrText")
    code.text = instruction
    paragraph.add_run()._r.append(code)
    paragraph.add_run()._r.append(element("fldChar", fldCharType="separate"))
    paragraph.add_run(str(shown))
    paragraph.add_run()._r.append(element("fldChar", fldCharType="end"))


def add_bookmark(paragraph: Any, number: int) -> None:
    """Mark the section of this number. The high ids keep clear of any in a letterhead."""
    paragraph._p.append(element("bookmarkStart", id=9000 + number, name=f"section_{number}"))
    paragraph._p.append(element("bookmarkEnd", id=9000 + number))


def add_link(paragraph: Any, number: int, text: str) -> None:
    """A link to the section of this number."""
    link = element("hyperlink", anchor=f"section_{number}")
    link.append(paragraph.add_run(text)._r)
    paragraph._p.append(link)


def margin_parts(document: Any) -> list[Any]:
    """Every header and footer."""
    kinds = (RELATIONSHIP_TYPE.HEADER, RELATIONSHIP_TYPE.FOOTER)
    return [link.target_part for link in document.part.rels.values() if link.reltype in kinds]
