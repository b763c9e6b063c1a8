"""Which encoding a file's text is in."""

import codecs
import re

from charset_normalizer import from_bytes

from catalog.errors import FileError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL_BYTES = bytes(set(range(32)) - set(b"\t\n\r\f\x1a"))
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949"]


def unicode_encoding(first_bytes: bytes) -> str:
    """By its mark or its zero bytes; else UTF-8, which the text may yet disprove."""
    for mark, encoding in _MARKS:
        if first_bytes.startswith(mark):
            return encoding
    sample = first_bytes[:4096]
    even, odd = (sample[parity::2].count(0) / max(len(sample) / 2, 1) for parity in (0, 1))
    if max(even, odd) > 0.8 and min(even, odd) < 0.05:
        return "utf-16-be" if even > odd else "utf-16-le"
    sample = sample.rstrip(b"\0") or sample
    if len(sample) - len(sample.translate(None, _CONTROL_BYTES)) > len(sample) / 50:
        raise FileError(
            "this is a binary file, not text or a workbook. Export the data as CSV.", line=1
        )
    return "utf-8"


def code_page(text: bytes) -> str:
    """The likeliest Windows code page of bytes that are not UTF-8."""
    words = b" ".join(re.findall(rb"[\w\x80-\xff]*[\x80-\xff][\w\x80-\xff]*", text)[:500])
    # Detectors mistake a few accents among numbers, so they get only words of another script.
    if re.search(rb"[\xb0-\xff]{4}", words) and (
        best := from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best()
    ):
        return best.encoding
    # These are ğ, ı and ş in Turkish, and ð, ý and þ in the far rarer Icelandic.
    return "cp1254" if re.search(rb"[\xd0\xdd\xde\xf0\xfd\xfe]", words) else "cp1252"
