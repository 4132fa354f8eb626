"""Characters that arrive in disguise: backslash escapes, HTML entities, mojibake and fancy letters."""

import re
import sys
import unicodedata
from collections.abc import Iterator

from cdbow.model.dictionaries import Dictionaries
from cdbow.model.lexicon import Lexicon
from cdbow.text.edits import Edit

# What a byte looks like when read as Windows-1252, which leaves five of them to Latin-1.
_WINDOWS = {bytes([byte]).decode("cp1252", "ignore") or chr(byte): byte for byte in range(0x80, 0xA0)}
_AS_BYTES = str.maketrans(_WINDOWS)
_AS_WINDOWS = {byte: character for character, byte in _WINDOWS.items()}

_HEX = "[0-9a-fA-F]"
_ESCAPE = re.compile(
    rf"""(?<!\\)\\{{1,4}}+(?:
        (?P<bytes> x{_HEX}{{2}} (?: \\{{1,4}}+ x[89abAB]{_HEX} ){{0,3}} )
      | u(?P<high> [dD][89abAB]{_HEX}{{2}} ) \\{{1,4}}+ u(?P<low> [dD][c-fC-F]{_HEX}{{2}} )
      | u(?P<short> {_HEX}{{4}} ) | U(?P<long> {_HEX}{{8}} ) | u\{{(?P<braced> {_HEX}{{1,6}} )\}}
      | (?P<terminal> 033 | e ) (?=\[)
      | (?P<letter> [nrt'"/] )
    )""",
    re.VERBOSE,
)
_LETTER_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
_CHUNK = re.compile(r"(?<!\w)`[^`\n]{1,200}`(?!\w)|\S++")
# Code, or a Windows path: a drive, a relative start, or a backslash before a letter that is no escape.
_VERBATIM = re.compile(r"`[^`]*`$|\W?(?:[B-PR-Zb-z]:|\.\.?|%\w+%)\\\w")
_NO_ESCAPE = re.compile(rf"\\(?![nrt]|x{_HEX}{{2}}|[uU]{_HEX}{{4}}|u\{{|e\[)[A-Za-z]")
_LETTERS = re.compile("[a-z]{1,32}")
_BYTES_LITERAL = re.compile(r"""b(['"]).+\1""")

_ENTITY = re.compile(
    rf"""&(?:amp;)*+(?:\#(?P<decimal>\d{{1,7}}+)(?:;|(?=[a-z]))|\#[xX](?P<hex>{_HEX}{{1,6}}+);|(?P<name>[A-Za-z]\w{{1,31}}+;))?
    | <U\+(?P<unicode>{_HEX}{{4,8}})>  # as R prints it""",
    re.VERBOSE,
)

_TAIL = f"[\x80-\xbf{''.join(_WINDOWS)}]"
_SEQUENCE = re.compile(
    f"[\xc2-\xdf]{_TAIL}|[\xe0-\xef]{_TAIL}{{2}}|[\xf0-\xf4]{_TAIL}{{3}}|â€[?\ufffd]?|â[?\ufffd]{{2}}|Â(?= )"
)
# Alone, other sequences may be good text: the end of „Fuß“, or of “café…”.
_SURE_LEADS = "ÂÃÄÅÊâãïð"
MOJIBAKE_LEADS = "\xc2-\xf4"

FANCY = "\uff01-\uff5e\U0001d400-\U0001d7ff\u24b6-\u24e9\ufb00-\ufb06"
_LETTERLIKE = "ℂℊℋℌℍℎℐℑℒℕℙℚℛℜℝℤℨℬℭℯℰℱℳℴ"  # these fill the holes in the mathematical alphabets
_FANCY_CHARACTER = re.compile(f"[{FANCY}{_LETTERLIKE}]")
# A mathematical letter among plain ones is a variable.
_FANCY_TEXT = re.compile(f"[\uff01-\uff5e\ufb00-\ufb06]|[{FANCY}] ?[{FANCY}{_LETTERLIKE}]|[{_LETTERLIKE}][{FANCY}]")


def escapes(text: str) -> Iterator[Edit]:
    """As JSON, Python and SQL write them."""
    if "\\" not in text:
        return
    for chunk in _CHUNK.finditer(text):
        if "\\" not in chunk[0] or _VERBATIM.match(chunk[0]) or _NO_ESCAPE.search(chunk[0]):
            continue
        for match in _ESCAPE.finditer(text, *chunk.span()):
            if not (match["letter"] and _starts_a_word(text, match.end() - 1)) and (character := _unescaped(match)):
                yield match.start(), match.end(), character


def _starts_a_word(text: str, at: int) -> bool:
    r"""The backslash of my\thoughts is a stray one: `thoughts` is a word, and `houghts` is nothing."""
    word = _LETTERS.match(text, at)
    if word is None or len(word[0]) < 4:
        return False
    known, rest = Lexicon.default().ids, word[0][1:]
    return word[0] in known and rest not in known and rest not in Dictionaries.default().slang


def _unescaped(match: re.Match[str]) -> str:
    if match["letter"]:
        return _LETTER_ESCAPES.get(match["letter"], match["letter"])
    if match["terminal"]:
        return "\x1b"
    if match["high"]:
        return _from_surrogates(int(match["high"], 16), int(match["low"], 16))
    if match["bytes"]:
        data = bytes.fromhex(match["bytes"].replace("\\", "").replace("x", ""))
        return _from_utf8(data) or data.decode("latin-1").translate(_AS_WINDOWS)
    code = int(match["short"] or match["long"] or match["braced"], 16)
    return chr(code) if code <= sys.maxunicode else ""


def bytes_literal(text: str) -> Iterator[Edit]:
    """The b'...' around a message that Python wrote without decoding it."""
    if _BYTES_LITERAL.fullmatch(text):
        yield from ((0, 2, ""), (len(text) - 1, len(text), ""))


def entities(text: str) -> Iterator[Edit]:
    """Named and numeric, escaped once or several times, and in surrogate pairs."""
    if "&" not in text and "<U+" not in text:
        return
    pending: Edit | None = None
    for match in _ENTITY.finditer(text):
        start, end = match.span()
        character = _entity(match)
        if not character:  # the ampersand alone, of &amp;D;
            end, character = match.start("name") if match["name"] else end, "&"
        if pending and pending[1] == start and "\ud800" <= pending[2] < "\udc00" <= character <= "\udfff":
            start, character = pending[0], _from_surrogates(ord(pending[2][0]), ord(character[0]))
        elif pending:
            yield pending
        pending = (start, end, character) if end - start > 1 else None
    if pending:
        yield pending


def _entity(match: re.Match[str]) -> str:
    if name := match["name"]:
        from html.entities import html5

        return html5.get(name) or html5.get(name.lower(), "")
    if not match.lastgroup:
        return ""
    code = int(match[match.lastgroup], 10 if match["decimal"] else 16)
    return _AS_WINDOWS.get(code) or (chr(code) if code <= sys.maxunicode else "\ufffd")


def mojibake(text: str) -> Iterator[Edit]:
    """UTF-8 that was read as Windows-1252 or Latin-1."""
    if text.isascii():
        return
    found = [(*match.span(), new) for match in _SEQUENCE.finditer(text) if (new := _reread(match)) is not None]
    starts, ends = {start for start, _, _ in found}, {end for _, end, _ in found}
    if not starts.isdisjoint(ends) or any(text[start] in _SURE_LEADS for start in starts):
        yield from found


def _reread(match: re.Match[str]) -> str | None:
    sequence, following = match[0], match.string[match.end() : match.end() + 1]
    if sequence == "Â":  # its no-break space has since become a plain one
        return ""
    if sequence == "â€" or sequence[-1] in "?\ufffd":  # a quotation mark that has lost its last bytes
        return "”" if sequence[1] == "€" and not following.isalpha() else "’"
    return _from_utf8(sequence.translate(_AS_BYTES).encode("latin-1"))


def no_break_spaces(text: str) -> Iterator[Edit]:
    if "\xa0" in text:
        yield from ((*match.span(), " ") for match in re.finditer("\xa0", text))


def fancy_letters(text: str) -> Iterator[Edit]:
    """Full-width, mathematical and circled letters, and ligatures."""
    if not text.isascii() and _FANCY_TEXT.search(text):
        for match in _FANCY_CHARACTER.finditer(text):
            if (plain := unicodedata.normalize("NFKC", match[0])) != match[0]:
                yield match.start(), match.end(), plain


def _from_utf8(data: bytes) -> str | None:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return None


def _from_surrogates(high: int, low: int) -> str:
    return chr(0x10000 + (high - 0xD800 << 10) + low - 0xDC00)
