"""Tells a currency from other words, and whether two of them can be the same."""

DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN", "ARS", "CLP", "COP", "TWD", "BRL")
SIGNS = {
    "$": DOLLARS, "DOLLAR": DOLLARS, "US$": ("USD",), "C$": ("CAD",), "A$": ("AUD",), "R$": ("BRL",),
    "€": ("EUR",), "EURO": ("EUR",), "£": ("GBP", "EGP"), "¥": ("JPY", "CNY"), "￥": ("JPY", "CNY"), "RMB": ("CNY",),
    "₹": ("INR",), "RS": ("INR", "PKR"), "RP": ("IDR",), "₩": ("KRW",), "₺": ("TRY",), "₽": ("RUB",), "₪": ("ILS",),
    "₦": ("NGN",), "₱": ("PHP",), "₫": ("VND",), "฿": ("THB",), "KR": ("SEK", "NOK", "DKK"), "ZŁ": ("PLN",),
    "KČ": ("CZK",), "SFR": ("CHF",),
}  # fmt: skip
CODES = {code for codes in SIGNS.values() for code in codes} | {"ZAR", "HUF", "AED", "SAR", "MYR", "KES", "RON"}


def currencies(text: str) -> set[str]:
    """The currencies that a sign, code or name could stand for."""
    text = text.upper()
    return {text} if text in CODES else set(SIGNS.get(text, SIGNS.get(text.removesuffix("S"), ())))


def clash(text: str, currency: str) -> bool:
    own, other = currencies(currency), currencies(text)
    return bool(own and other) and own.isdisjoint(other)
