"""Stand-ins for characters that a console cannot show."""

import codecs
import unicodedata

HANDLER = "planner.plain"
STAND_INS = {
    "€": "EUR ",
    "£": "GBP ",
    "¥": "JPY ",
    "₹": "INR ",
    "−": "-",
    "–": "-",
    "Δ": "delta",
    "“": '"',
    "”": '"',
}


def _plain(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letter = error.object[error.start]
    unaccented = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return STAND_INS.get(letter, unaccented or "?"), error.start + 1


codecs.register_error(HANDLER, _plain)
