"""Makes one section out of a template's several, with the letterhead that they show between them."""

import copy
from collections import Counter
from collections.abc import Sequence
from typing import Any

from docx.oxml.ns import qn

from planner_io.writing.office_parts import keep_only, named
from planner_io.writing.word.markup import element

MARGINS = ("headerReference", "footerReference")
# Among the rest are columns, line numbers and a cover's centring, none of which suits a report.
PAGE = ("pgSz", "pgMar", "pgBorders", "titlePg", "bidi", "rtlGutter", "docGrid")

Shown = dict[tuple[str, str], str]  # for a margin and a type of page, the id of the header or footer


def only_section(document: Any) -> Any:
    """The main section's page. Where its header or footer is blank, another section's is taken.

    If the template opens under another letterhead than its main section has, the report's first page does too.
    """
    sections = [section._sectPr for section in document.sections]
    shown = _shown(document, sections)
    main = _main_section(document, sections)
    chosen: Shown = {}
    for each in (shown[main], *shown):
        chosen = each | chosen
    section = copy.deepcopy(sections[main])
    keep_only(section, PAGE)
    opening = _on_first_page(sections[0], shown[0])
    if opening and opening != _on_first_page(section, chosen):
        section.titlePg_val = True
        for margin in MARGINS:
            if key := opening.get(margin, chosen.get((margin, "default"))):
                chosen[margin, "first"] = key
    _refer_to(section, chosen, document)
    return section


def _shown(document: Any, sections: Sequence[Any]) -> list[Shown]:
    """Each section's headers and footers that are not blank. One that it does not name is the section's before."""
    inherited: Shown = {}
    shown = []
    for section in sections:
        for margin in MARGINS:
            for reference in section.findall(qn(f"w:{margin}")):
                inherited[margin, reference.get(qn("w:type"), "default")] = reference.get(qn("r:id"))
        shown.append({place: key for place, key in inherited.items() if _has_content(document, key)})
    return shown


def _has_content(document: Any, key: str) -> bool:
    part = document.part.related_parts.get(key)
    return part is not None and bool(
        named(part.element, "t", "drawing", "pict", "object", "instrText", "fldSimple", "pBdr", "tbl")
    )


def _main_section(document: Any, sections: Sequence[Any]) -> int:
    """The one with most paragraphs, or the later of two: not a cover, nor an appendix that is turned on its side."""
    paragraphs: Counter[int] = Counter()
    number = 0
    for block in document.element.body:
        paragraphs[number] += sum(bool(named(paragraph, "t")) for paragraph in named(block, "p"))
        number += sum(section in sections for section in named(block, "sectPr"))
    upright = [n for n, section in enumerate(sections) if (section.page_width or 0) <= (section.page_height or 0)]
    return max(upright or range(len(sections)), key=lambda n: (paragraphs[n], n))


def _on_first_page(section: Any, shown: Shown) -> dict[str, str]:
    page = "first" if section.titlePg_val else "default"
    return {margin: key for (margin, kind), key in shown.items() if kind == page}


def _refer_to(section: Any, chosen: Shown, document: Any) -> None:
    """A header that serves two types of page is copied, since each has a part of its own."""
    used = set()
    for (margin, kind), key in sorted(chosen.items()):
        reference = element(margin, type=kind)
        reference.set(qn("r:id"), _copy_of(document, margin, key) if key in used else key)
        section.insert(0, reference)
        used.add(key)


def _copy_of(document: Any, margin: str, key: str) -> str:
    source = document.part.related_parts[key]
    part, new_key = document.part.add_header_part() if margin == "headerReference" else document.part.add_footer_part()
    part._element = copy.deepcopy(source.element)
    part.rels.update(source.rels)
    return str(new_key)
