"""Works out which encoding a file's text is in."""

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
_ASCII_BYTES, _LONGEST_WORD = bytes(range(128)), 100
_EXAMINED_BYTES = 50_000
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949"]
_EVERYDAY_CHARACTERS = {
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x82\x83\x88-\x98].|\x81[\x58\x5b]",
}
"""Hangul, the first level of GB 2312, and kana with the first level of JIS X 0208."""
_LEAST_EVERYDAY_SHARE = 0.9
_OF_WEATHER_TABLES = "年月日時时间期気气温量射辐度站년월일시기온량사지점"
"""Korean is also everyday Chinese, byte for byte, so words must tell the two apart."""
_LEAST_ZERO_SHARE, _MOST_OTHER_ZERO_SHARE = 0.8, 0.05
"""In UTF-16, each ASCII character has one zero byte, and always on the same side."""
_MOST_CHANCE_CHARACTERS = 3
"""So few distinct East Asian characters may be accents that happen to pair up."""
_MOST_CONTROL_SHARE = 1 / 50
"""Text has hardly any control characters, and a binary file has many."""
_WORD_BEYOND_ASCII = re.compile(rb"[\w\x80-\xff]*[\x80-\xff][\w\x80-\xff]*")
"""Matches the bytes of a word with a letter that is not ASCII, such as Höhe."""


def unicode_encoding(first_bytes: bytes) -> str:
    """Return the encoding that a byte order mark or zero bytes show, or else UTF-8.

    The rest of the text may yet disprove UTF-8. A binary file is refused.
    """
    for mark, encoding in _MARKS:
        if first_bytes.startswith(mark):
            return encoding
    sample = first_bytes[:4096]
    even, odd = (sample[parity::2].count(0) / max(len(sample) / 2, 1) for parity in (0, 1))
    if max(even, odd) > _LEAST_ZERO_SHARE and min(even, odd) < _MOST_OTHER_ZERO_SHARE:
        return "utf-16-be" if even > odd else "utf-16-le"
    sample = sample.rstrip(b"\0") or sample
    control_count = len(sample) - len(sample.translate(None, _CONTROL_BYTES))
    if control_count > _MOST_CONTROL_SHARE * len(sample):
        raise FileError(
            "this is a binary file, not text or a workbook. Export the data as CSV.", line=1
        )
    return "utf-8"


def code_page(text: bytes) -> str:
    """Return the likeliest Windows code page of bytes that are not UTF-8."""
    # Mostly only the header has accents, and searching all the rows takes longer than reading them.
    text = text[: len(text.rstrip(_ASCII_BYTES)) + _LONGEST_WORD]
    if east_asian := _east_asian(text[:_EXAMINED_BYTES]):
        return east_asian
    words = b" ".join(_WORD_BEYOND_ASCII.findall(text)[:500])
    # Detectors mistake a few accents among numbers, so they get only words of another script.
    if re.search(rb"[\xb0-\xff]{4}", words) and (
        best := from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best()
    ):
        return best.encoding
    # These are ğ, ı and ş in Turkish, and ð, ý and þ in the far rarer Icelandic.
    return "cp1254" if re.search(rb"[\xd0\xdd\xde\xf0\xfd\xfe]", words) else "cp1252"


def _east_asian(text: bytes) -> str | None:
    """Return the encoding in which the text is whole words of everyday characters, or None."""
    merits = {}
    for encoding, everyday in _EVERYDAY_CHARACTERS.items():
        try:
            decoded = codecs.getincrementaldecoder(encoding)().decode(text)
        except UnicodeDecodeError:
            continue
        letters = [letter for letter in decoded if letter.isalpha() and not letter.isascii()]
        usual = {
            letter
            for letter in set(letters)
            if re.fullmatch(everyday, letter.encode(encoding, "replace"), re.DOTALL)
        }
        usual_count = sum(letter in usual for letter in letters)
        if not usual or usual_count < _LEAST_EVERYDAY_SHARE * len(letters):
            continue
        # Accents pair up into such characters too, but singly and within Latin words.
        has_word = re.search(f"(?<![A-Za-z])[{''.join(usual)}]{{2}}", decoded)
        known_count = len(usual & set(_OF_WEATHER_TABLES))
        is_beyond_chance = known_count or len(usual) > _MOST_CHANCE_CHARACTERS
        if known_count > 1 or (has_word and (is_beyond_chance or encoding == "cp932")):
            merits[encoding] = known_count, usual_count / len(letters)
    return max(merits, key=lambda encoding: merits[encoding], default=None)
