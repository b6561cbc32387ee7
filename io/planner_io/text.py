"""Keeps a user's text as text in every output."""

import re

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SIGN = re.compile(r"[=+\-@]")
_PIECE_START = r"""((?:^|[;\t\n|])[ "]*)"""
_FORMULA_START = re.compile(rf"{_PIECE_START}(?={_SIGN.pattern})")
_GUARD = re.compile(rf"{_PIECE_START}'(?={_SIGN.pattern})")


def printable(text: str) -> str:
    """Show control characters as a visible mark. They break XML, and can take over a terminal."""
    return text if text.isprintable() else _UNPRINTABLE.sub("\ufffd", text)


def unbroken(text: str) -> str:
    """Printable, with each minus sign joined to its currency: a line that ended there would turn a loss into a gain."""
    return re.sub(r"−(?=[^\s\w])", "−\u2060", printable(text))


def inert(text: str) -> str:
    """Stop a spreadsheet from running a CSV field as a formula, with the customary apostrophe.

    Opened with another separator, a field is cut wherever it has one, so each piece needs its own.

    >>> inert("=1"), inert("A;=1+1;B"), inert("A; -B")
    ("'=1", "A;'=1+1;B", "A; '-B")
    """
    return _FORMULA_START.sub(r"\1'", text) if _SIGN.search(text) else text


def revived(text: str) -> str:
    """Without the apostrophes that `inert` adds."""
    return _GUARD.sub(r"\1", text) if "'" in text else text


def shortened(text: str, most: int) -> str:
    """Cut from the middle, since names that start alike often differ at the end."""
    return text if len(text) <= most else f"{text[: most * 2 // 3].rstrip()}…{text[-(most // 3 - 1) :].lstrip()}"
