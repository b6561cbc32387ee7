"""Empties a firm's document of all but its page, letterhead and styles."""

import io
from typing import Any

import docx
from docx.shared import Mm

from planner_io.writing.house_style import TemplateError
from planner_io.writing.office_parts import keep_only, local_name, named, remove, strip_package
from planner_io.writing.word.letterhead import only_section
from planner_io.writing.word.markup import element, margin_parts

NARROWEST = Mm(60)
# Among the rest are variables, mail-merge sources, protection, the tracking of changes and the ids of past edits.
SETTINGS_BEFORE_COMPATIBILITY = (
    *("zoom", "displayBackgroundShape", "embedTrueTypeFonts", "saveSubsetFonts", "mirrorMargins", "gutterAtTop"),
    *("bordersDoNotSurroundHeader", "bordersDoNotSurroundFooter", "defaultTabStop", "autoHyphenation"),
    *("hyphenationZone", "evenAndOddHeaders", "characterSpacingControl"),
)
SETTINGS_AFTER_COMPATIBILITY = ("themeFontLang", "clrSchemeMapping", "decimalSymbol", "listSeparator")
CURRENT_WORD = 15  # Word 2013 and later
# Each of these is old text, names an author, or points at a part that is dropped.
TRACES = (
    *("del", "moveFrom", "moveFromRangeStart", "moveFromRangeEnd", "moveToRangeStart", "moveToRangeEnd", "rPrChange"),
    *("pPrChange", "sectPrChange", "tblPrChange", "tblPrExChange", "tblGridChange", "trPrChange", "tcPrChange"),
    *("cellIns", "cellDel", "cellMerge", "numberingChange", "commentRangeStart", "commentRangeEnd"),
    *("commentReference", "footnoteReference", "endnoteReference", "permStart", "permEnd", "placeholder"),
)


def emptied(content: bytes | None) -> Any:
    """With no content, python-docx's own starting document is emptied."""
    document: Any = docx.Document(io.BytesIO(content) if content else None)
    if not document.sections:
        raise TemplateError("this has no section, so no page to build on. Open it in Word, and save it again.")
    section = only_section(document)
    document.element.body[:] = [section]
    page = document.sections[0]
    if page.page_width and text_width(page) < NARROWEST:
        raise TemplateError(f"its margins leave under {NARROWEST.mm:.0f} mm for text. Widen the page or narrow them.")
    _keep_page_settings(document.settings.element)
    for root in (section, document.styles.element, *(part.element for part in margin_parts(document))):
        _accept_changes(root)
    strip_package(document.part.package)
    return document


def text_width(page: Any) -> int:
    return int(page.page_width - (page.left_margin or 0) - (page.right_margin or 0) - (page.gutter or 0))


def _keep_page_settings(settings: Any) -> None:
    """Word opens a file in compatibility mode unless its settings name the current version."""
    keep_only(settings, (*SETTINGS_BEFORE_COMPATIBILITY, *SETTINGS_AFTER_COMPATIBILITY))
    compatibility = element("compat")
    uri = "http://schemas.microsoft.com/office/word"
    compatibility.append(element("compatSetting", name="compatibilityMode", uri=uri, val=CURRENT_WORD))
    settings.insert(sum(local_name(child) in SETTINGS_BEFORE_COMPATIBILITY for child in settings), compatibility)


def _accept_changes(root: Any) -> None:
    """What is left is what the page shows."""
    for trace in named(root, *TRACES):
        remove(trace)
    for insertion in named(root, "ins", "moveTo"):
        for child in list(insertion):
            insertion.addprevious(child)
        remove(insertion)
    for hidden in root.xpath(".//w:r[w:rPr/w:vanish[not(@w:val='0' or @w:val='false')]]/w:t"):
        remove(hidden)
