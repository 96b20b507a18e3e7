"""Text as other programs save it: byte-order marks, UTF-16 and legacy code pages."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from emgbench.errors import BadInputError
from emgbench.storage.disk import check_readable

_SNIFFED_BYTES = 1 << 18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_WORD_OUTSIDE_ASCII = re.compile(rb"[\x80-\xff]{3}")


def encoding_of(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(_SNIFFED_BYTES)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # In UTF-16 without a mark, every other byte of digits and Latin letters is zero.
    even_zeros, odd_zeros = head[0::2].count(0), head[1::2].count(0)
    if max(even_zeros, odd_zeros) > 0.35 * len(head) > 10 * min(even_zeros, odd_zeros):
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    text_bytes = head.rstrip(b"\0")  # A logger that lost power leaves zeros at the end.
    if not text_bytes or len(_CONTROL_BYTES.findall(text_bytes)) > max(8, 0.02 * len(text_bytes)):
        raise BadInputError(f"{path.name} is not a text file, nor a format that emgbench reads.")
    decoded = codecs.getincrementaldecoder("utf-8")("replace").decode(
        head, len(head) < _SNIFFED_BYTES
    )
    broken = decoded.count("\N{REPLACEMENT CHARACTER}")
    whole = len(decoded) - len(decoded.encode("ascii", "ignore")) - broken
    return (
        "utf-8" if whole >= 2 * broken else _legacy_encoding(head)
    )  # One stray byte decides nothing.


def _legacy_encoding(head: bytes) -> str:
    # A lone µ, ° or é is too little for a detector, which would pick a code page at random.
    if not _WORD_OUTSIDE_ASCII.search(head):
        return "cp1252"
    import charset_normalizer

    lines = b"\n".join(line for line in head.splitlines() if not line.isascii())
    best = charset_normalizer.from_bytes(lines).best()
    return best.encoding if best else "cp1252"


def read_text(path: Path, limit_bytes: int) -> str:
    check_readable(path, limit_bytes)
    return path.read_text(encoding_of(path), errors="replace").lstrip("\ufeff").rstrip("\0\x1a")


def mentions(text: str, names: Iterable[str]) -> bool:
    """True if the text has one of the names as whole words.

    Punctuation is ignored, because a suggested file name replaces it with dashes.
    """
    words = f" {_words_of(text)} "
    return any(f" {name} " in words for name in map(_words_of, names) if name)


def _words_of(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", text).casefold()))
