"""Split social text into tokens. Every repeat is bounded or possessive, so time is linear in the length."""

import re
from typing import NamedTuple

# Accents, Indic vowel signs and keycaps belong to the word before them, though \w leaves them out.
_LETTER = r"[\w\u0300-\u036f\u0900-\u0dff\ufe0f\u20e3]"
# What glues letters into one token: it's, e-mail, b/c, f*ck, at&t, a@b, and invisible marks.
_JOINER = r"['’‘ʼ`´\-‐‑/\\@&*+=$%#^~|\xad\u200b-\u200f\u2060\ufeff]"
_ENDINGS = (
    "[a-z]{2}|com|org|net|edu|gov|mil|int|info|biz|app|dev|xyz|shop|store|site|online|tech|blog|club|link|live|cloud"
    "|social|local|txt|csv|tsv|pdf|docx?|xlsx?|pptx?|jpe?g|png|gif|svg|mp[34]|mov|wav|zip|rar|tar|exe|apk|dll|bat|log"
    "|html?|css|php|json|xml|ya?ml|toml|ini|cfg|conf|cpp|java|sql"
)
_PATTERNS = (
    # Most tokens, and the quickest to match: what has at most some punctuation between it and a space.
    r"[A-Za-z]++(?:(?!\S)|(?:['’][a-z]++)?+(?=[,.!?]*+(?!\S)))|[@#]\w++(?=[,.!?:]*+(?!\S))"
    r"|(?:[.!?]++|[,:\"-]|[0-9]++)(?!\S)",
    r"(?i:[a-z]{2,10}://|www\.|mailto:)\S++",
    r"[\w.+'-]{1,64}+@[\w-]++(?:\.[\w-]++)++",  # e-mail address
    rf"\w[\w-]{{0,62}}+(?:\.[\w-]{{1,63}}+(?=\.\w)){{0,8}}+\.(?:(?i:{_ENDINGS})(?![\w'’])|\w{{2,24}}+(?=/))(?:[/?:]\S++)?",
    r"(?:[A-Za-z]\.){2,}+(?:[A-Za-z](?!\w))?|[A-Za-z]\.[A-Za-z](?!\w)",  # U.K., a.m.
    r"[:;=][-^'’]?(?:[DPpOoSsXxbcdvL3|/\\*]++|[()\[\]]++)(?!\w)|</?3++(?!\w)|D:(?!\S)|[oO0][._][oO0](?!\w)",
    r":[a-z0-9_+-]{2,32}:|&#?\w{2,8};|</?[A-Za-z][^<>\n]{0,200}>|`[^`\s][^`\n]{0,200}`(?!\w)",
    # Placeholders: {name}, {{ name }}, ${name}, [NAME], %NAME%, %(name)s, %5d.
    r"\{\{[^{}\n]{1,64}\}\}|\{%[^{}\n]{1,64}%\}|[$#%]?\{[\w.:!<>\[\]-]{1,64}\}|\[[A-Z_]{2,32}\]|\[[a-z](?:[a-z]*+_\w++)?\]"
    r"|%(?<!\d%)(?:\w{2,64}+%|(?:\(\w{1,64}\)|\d\$)?[-+#]?\d{0,3}(?:\.\d\d?)?[A-Za-z]\w*+)",
    # Censored words with no letter after the marks (f***, a$$, s#!t), or none before; and C++ and F#.
    r"[A-Za-z]{1,12}+(?:[*#$%@][*#$%@&!]++|![*#$%@][*#$%@&!]*+)[A-Za-z]*+(?![\w*])|\*{3,12}+[A-Za-z]{1,4}+(?![\w*])"
    r"|[b-hj-tv-zB-HJ-TV-Z]-{2,6}+[A-Za-z]{0,3}+(?![\w>-])|#?[A-Za-z]++\+\+(?!\w)|#?[A-Ga-g]#(?!\w)",
    r"[wW]/(?![\w/])",
    r"(?i:['’](?:em|cause|cos|coz|cuz|till?|bout|tis|twas|n['’]?))(?![\w'’])",  # an elision, not an opening quote
    # A word or number, with what ties it to a mention, hashtag, price, path or flag.
    rf"(?:[@#$£€₹₦¥/\\]|(?<!\S)--?)?{_LETTER}++(?:(?:{_JOINER}|(?<=\d)[.,:](?=\d)){_LETTER}++)*+"
    r"(?:%|(?i:(?<=in)|(?<=lil)|(?<=ol)|(?<=tho)|(?<=jus))['’](?!\w))?",
    r"[.!?…]++",
    r"[^\w\s\x00-\x7f“”‘’£€₹₦¥]++",  # emoji, with their modifiers and joiners
    r"\S",
)
_TOKEN = re.compile(rf"(?=\S)({'|'.join(_PATTERNS)})")


class Span(NamedTuple):
    text: str
    start: int
    end: int


def split(text: str) -> list[str]:
    """White space and tokens in turn, starting and ending with white space, which may be empty."""
    return _TOKEN.split(text)


def tokenize(text: str) -> list[Span]:
    return [Span(match[0], *match.span()) for match in _TOKEN.finditer(text)]
