"""A letterhead may quote its document's title, author or text. This puts the report's in place of the old ones."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from docx.oxml.ns import qn

from planner_io.writing.office_parts import local_name, named, remove

# Word would show an error for these, since what they quote is gone.
ORPHANS = ("DOCPROPERTY", "DOCVARIABLE", "REF", "PAGEREF", "NOTEREF", "MERGEFIELD", "INCLUDETEXT", "LINK")
CORE_PROPERTIES = "{6C3C8BC8-F283-45AE-878A-BAB7291924A1}"  # Word's fixed id for them, as a store of XML


@dataclass(frozen=True)
class Field:
    """`marks` are the elements that make it a field, and `texts` those that it last showed."""

    code: list[str] = field(default_factory=list)
    marks: list[Any] = field(default_factory=list)
    texts: list[Any] = field(default_factory=list)

    @property
    def words(self) -> list[str]:
        return re.findall(r"\w+", "".join(self.code).upper()) or [""]


def has_page_number(root: Any) -> bool:
    return any(each.words[0] == "PAGE" for each in _fields(root))


def refresh(root: Any, properties: Any) -> None:
    """`properties` are the report's. A property of the firm's own, such as its address, stays as plain text."""
    values = _values(properties)
    for each in list(_fields(root)):
        kind, *arguments = each.words
        name = arguments[0] if kind == "DOCPROPERTY" and arguments else kind
        if name in values:
            _show(each.texts, values[name])
        if kind in ORPHANS:
            _unlink(each)
    for binding in named(root, "dataBinding"):
        if binding.get(qn("w:storeItemID"), "").upper() == CORE_PROPERTIES:
            name = re.sub(r".*[:/]|\[.*", "", binding.get(qn("w:xpath"), "")).upper()
            _show(named(binding.getparent().getparent(), "t"), values.get(name, ""))
        else:
            remove(binding)


def _values(properties: Any) -> Mapping[str, str]:
    values = dict.fromkeys(("KEYWORDS", "COMMENTS", "CATEGORY", "MANAGER", "TEMPLATE", "REF", "MERGEFIELD"), "")
    values |= dict.fromkeys(("AUTHOR", "CREATOR", "LASTSAVEDBY", "USERNAME"), properties.author)
    values |= dict.fromkeys(("TITLE", "STYLEREF"), properties.title)
    values |= dict.fromkeys(("SUBJECT", "CLIENT"), properties.subject)
    return values | {"FILENAME": "report.docx"}


def _fields(root: Any) -> Iterator[Field]:
    """A field is either one element, or runs between marks of its beginning and its end. Fields may nest."""
    open_fields: list[Field] = []
    for node in named(root, "fldSimple", "fldChar", "instrText", "t"):
        name, mark = local_name(node), node.get(qn("w:fldCharType"))
        if name == "fldSimple":
            yield Field([node.get(qn("w:instr"), "")], [node], named(node, "t"))
            continue
        if mark == "begin":
            open_fields.append(Field())
        if not open_fields:
            continue
        current = open_fields[-1]
        (current.texts if name == "t" else current.marks).append(node)
        if name == "instrText":
            current.code.append(node.text or "")
        if mark == "end":
            yield open_fields.pop()


def _show(texts: Sequence[Any], value: str) -> None:
    for number, text in enumerate(texts):
        text.text = "" if number else value


def _unlink(each: Field) -> None:
    for mark in each.marks:
        if local_name(mark) == "fldSimple":
            for run in list(mark):
                mark.addprevious(run)
        remove(mark)
