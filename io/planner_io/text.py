"""Keeps a user's text as text in every output."""

import re

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Show control characters as a visible mark. They break XML, and can take over a terminal."""
    return text if text.isprintable() else _UNPRINTABLE.sub("\ufffd", text)


def unbroken(text: str) -> str:
    """Printable, with each minus sign joined to its currency: a line that ended there would turn a loss into a gain."""
    return re.sub(r"−(?=[^\s\w])", "−\u2060", printable(text))


def inert(text: str) -> str:
    """Stop a spreadsheet from running a CSV field as a formula, with the customary apostrophe."""
    return "'" + text if text.startswith(("=", "+", "-", "@")) else text


def shortened(text: str, most: int) -> str:
    """Cut from the middle, since names that start alike often differ at the end."""
    return text if len(text) <= most else f"{text[: most * 2 // 3].rstrip()}…{text[-(most // 3 - 1) :].lstrip()}"
