"""Which encoding a file is in. Bytes that cannot be decoded travel on as the surrogates U+DC80 to U+DCFF."""

import codecs
import re

from cdbow.errors import OptionError

UNDECODED = re.compile("[\udc80-\udcff]+")

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)""")
_JOINERS = "‘’´“”–—…•·\xa0\xad"
_SIGNS = "€£¥¢©®™°±½¼¾«»¡¿§×÷¹²³„‰"
# Windows-1252 has these, but they mostly come of reading Shift JIS, Mac Roman or half an emoji as it.
_TELLTALES = re.compile("[ƒŸˆ\ufffd]|â€")


def choose_encoding(start: bytes, asked: str | None) -> str | None:
    """A byte-order mark beats the encoding asked for. None means that nothing says, so UTF-8 is tried."""
    if asked:
        try:
            b"\0\0\0\0".decode(asked)  # also refuses codecs that are not for text, such as zip
        except (LookupError, ValueError) as error:
            raise OptionError(f"unknown encoding {asked!r}: try utf-8, cp1252, cp1251, gbk or cp932") from error
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if asked and codecs.lookup(asked).name != "utf-16":
        return asked
    even, odd = start[0:4096:2], start[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > max(len(high) / 2, 1) and low.count(0) < len(low) / 10:
            return encoding
    return "utf-16-le" if asked else _declared_encoding(start)


def _declared_encoding(start: bytes) -> str | None:
    """The code page that XML names. One that claims UTF-8 or UTF-16 has often been saved again since."""
    if not (declared := _XML_ENCODING.match(start)):
        return None
    try:
        b"\0\0\0\0".decode(name := declared[1].decode())
    except (LookupError, ValueError):
        return None
    return None if codecs.lookup(name).name.startswith("utf") else name


def read_as_western(text: str) -> str | None:
    """The text with its undecoded bytes read as Windows-1252, or None where that gives gibberish."""
    for run in UNDECODED.finditer(text):
        before, after = text[max(run.start() - 1, 0) : run.start()], text[run.end() : run.end() + 1]
        if not _looks_western(before, _as_cp1252(run), after):
            return None
    return UNDECODED.sub(_as_cp1252, text)


def join_surrogates(text: str) -> str:
    """Programs that think in UTF-16 escape an emoji as two halves."""
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")


def _as_cp1252(run: re.Match[str]) -> str:
    return run[0].encode("ascii", "surrogateescape").decode("cp1252", "replace")


def _looks_western(before: str, run: str, after: str) -> bool:
    """Western text has an accent or a sign here and there; other scripts give whole words of them."""
    letters = [character for character in run if character.isalpha()]
    signs = [character for character in run if not character.isalpha() and character not in _JOINERS]
    if _TELLTALES.search(run) or not (before + after).isascii() or any(sign not in _SIGNS for sign in signs):
        return False
    if signs and before.isalpha() and after.isalpha():
        return False
    if before.islower() and run[0].isupper():
        return False
    return len(letters) <= (2 if before.isalpha() or after.isalpha() else 1)
