"""Which character encoding a text file is in."""

import codecs
import locale
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = [f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 936, 949, 950)]
STRAY_BYTES = "planner.western"
SAMPLE_BYTES = 1 << 20
# Read as Western, Central European text has signs inside its words, and other scripts are runs of accents.
CENTRAL_EUROPEAN = re.compile(r"[A-Za-z][³¹¿¾¼][a-z]|[a-z]¹")
NOT_WESTERN = re.compile(r"(?=\S{0,3}[À-ÿ])[^\x00-\x7f]{4}|\ufffd|[ƒ‚].[ƒ‚]")
# Of the alphabets that fill the upper half of a code page, only Cyrillic and Greek have capitals.
CAPITALISED = re.compile(rb"(?<![\x80-\xff])[\xc0-\xdf][\xe0-\xff]{3,}(?![\x80-\xff])")
COMMON_CHINESE = re.compile(rb"(?:[\0-\x7f]|[\xa1-\xd7][\xa1-\xfe])*")


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_western)


def blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while block := file.read(SAMPLE_BYTES):
            yield block


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, if a file's first bytes show it by a mark or by their zeros."""
    start = start[:400]
    if marked := next((name for mark, name in MARKS.items() if start.startswith(mark)), None):
        return marked
    for name, side in (("utf-16-le", 1), ("utf-16-be", 0)):
        if start[side::2].count(0) > len(start) / 4 > 4 * start[1 - side :: 2].count(0):
            return name
    return None


def encoding_of(path: Path, neighbours: Sequence[Path]) -> tuple[str, str]:
    """The encoding, and a warning if it is a guess. Files in one folder get one code page, so that names match."""
    start = next(blocks(path), b"")
    if wide := wide_encoding(start):
        return wide, ""
    if not (odd := _lines_not_in_utf8(path)):
        return "utf-8-sig", ""
    if start.startswith(codecs.BOM_UTF8) or _is_mostly_utf8(next(blocks(path))):
        name, what = "utf-8-sig", "mixes UTF-8 with another encoding"
    else:
        name = _code_page(b"\n".join(line for file in neighbours for line in _lines_not_in_utf8(file)))
        what = f"is not UTF-8, so it was read in Windows code page {name[2:]}"
    text = odd[0].decode(name, STRAY_BYTES)
    word = next((word for word in re.split('[,;\t "]', text) if not word.isascii()), text)
    return name, f'this {what}. If "{word[:40]}" looks wrong, save the file as CSV UTF-8.'


def _lines_not_in_utf8(path: Path) -> list[bytes]:
    """Some such lines, from the first block that has any."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    for block in blocks(path):
        if block.startswith(tuple(MARKS)):
            break
        try:
            decoder.decode(block, final=len(block) < SAMPLE_BYTES)
        except UnicodeDecodeError:
            odd = [line for line in block.splitlines() if line.decode("utf-8", "ignore").encode() != line]
            return odd[:500] or [block[:200]]
    return []


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    return len(re.findall(r"[^\x00-\x7f\ufffd]", text)) >= text.count("\ufffd") > 0


def _code_page(sample: bytes) -> str:
    """This computer's own if it is not Western, since the file was most likely saved here. Else by the text."""
    if (own := locale.getencoding()) in CODE_PAGES[1:] and "\ufffd" not in sample.decode(own, "replace"):
        return own
    if not NOT_WESTERN.search(western := sample.decode("cp1252", "replace")):
        return "cp1250" if CENTRAL_EUROPEAN.search(western) else "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(word for word in re.split(rb"[,;\t\n]", sample) if not word.isascii())
    likely = CODE_PAGES[1:]
    if CAPITALISED.search(words):
        likely = ["cp1251", "cp1253"]
    elif COMMON_CHINESE.fullmatch(words) and re.search(rb"[\xc9-\xd7]", re.sub(rb"([\x80-\xff]).", rb"\1", words)):
        likely = ["cp936"]  # Korean uses the same bytes, but not these as the first of a pair
    best = from_bytes(words * (1 + 400 // len(words)), cp_isolation=likely).best()
    return codecs.lookup(best.encoding).name.replace("gbk", "cp936") if best else likely[0]
