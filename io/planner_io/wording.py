"""Numbers and lists as a reader would write them in a sentence."""

import math
from collections.abc import Sequence
from datetime import date

SYMBOLS = {"EUR": "€", "USD": "$", "GBP": "£", "JPY": "¥", "INR": "₹"}


def rounded(value: float, digits: int = 3) -> str:
    """A number to a few significant digits, never with an exponent.

    >>> rounded(181_234), rounded(2.902303), rounded(0.5), rounded(11_858_263)
    ('181,000', '2.9', '0.5', '11.9 million')
    """
    value = float(f"{value:.{digits}g}")
    if abs(value) < 1e-9:
        return "0"
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{plain(value / size)} {word}"
    return plain(value)


def plain(value: float) -> str:
    """A number in full, with thousands separators and no trailing zeros."""
    decimals = min(10, max(2, 5 - math.floor(math.log10(abs(value))))) if value else 2
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def currency_prefix(currency: str) -> str:
    """What stands before an amount: a symbol, or a code and a no-break space."""
    symbol = SYMBOLS.get(currency.upper(), currency)
    return symbol + "\u00a0" if symbol[-1:].isalpha() else symbol


def money(value: float, currency: str, in_full: bool = False) -> str:
    is_round = abs(value) >= 1e6 and value == float(f"{value:.3g}")
    figure = plain(abs(value)) if in_full and not is_round else rounded(abs(value))
    if figure[-2:-1] == ".":
        figure += "0"
    return ("−" if value < 0 and figure != "0" else "") + currency_prefix(currency) + figure


def percent(share: float, decimals: int = 0) -> str:
    """A percentage, with more decimals where fewer would make a near miss look like 0% or 100%."""
    while decimals < 4 and 0 < share < 1 and round(100 * share, decimals) in (0, 100):
        decimals += 1
    return f"{share:,.{decimals}%}".replace("-", "−")


def counted(count: float, noun: str, plural: str = "") -> str:
    """A number with its noun: '1 design', '3 designs'."""
    return f"{plain(count)} {noun if count == 1 else plural or noun + 's'}"


def named(name: str) -> str:
    """A user's own name for something, set off from the sentence around it."""
    return f"“{name}”"


def names(several: Sequence[str], most: int = 4, conjunction: str = "and") -> str:
    """A list of users' own names.

    >>> names(["Late machining", "Depot", "Kit", "Hub"], most=3)
    '“Late machining”, “Depot” and 2 others'
    """
    return listed([named(name) for name in several], most, conjunction, quote=False)


def listed(names: Sequence[str], most: int = 4, conjunction: str = "and", quote: bool = True) -> str:
    """'A, B and C', or 'A, B, C and 12 others'. Names that would run together are put in quotes."""
    if quote and len(names) > 1 and any("," in name or " and " in name for name in names[:most]):
        names = [f"“{name}”" for name in names]
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} others"]
    return "".join(names) if len(names) < 2 else f"{', '.join(names[:-1])} {conjunction} {names[-1]}"


def first_day(month: str) -> date:
    """Of a month such as 2025-12."""
    return date(int(month[:4]), int(month[5:7]), 1)


def month_name(month: str, short: bool = False) -> str:
    """In English, whatever the computer's language.

    >>> month_name("2025-12"), month_name("2026-03", short=True)
    ('December 2025', 'Mar 26')
    """
    names = "January February March April May June July August September October November December"
    name = names.split()[int(month[5:7]) - 1]
    return f"{name[:3]} {month[2:4]}" if short else f"{name} {month[:4]}"
