"""All that stands in for an apostrophe: look-alikes, doubles, the marks of a lost character, and a space."""

import re
from collections.abc import Iterator

from cdbow.text.edits import Edit

LOOK_ALIKES = "‘‛ʼʻʹʽˈˊˋ`´′‵՚᾿᾽ꞌ❜\x91\x92"
LOST = "?\ufffd\x1a"
ENDINGS = ("t", "s", "m", "d", "re", "ve", "ll")

_NEGATED = (
    "ain|aren|can|couldn|didn|doesn|don|hadn|hasn|haven|isn|mightn|mustn|needn|shan|shouldn|wasn|weren|won|wouldn"
)
_PRONOUNS = "i|u|you|he|she|it|we|they|that|there|who|what"
_HOSTS = {
    "t": _NEGATED,
    "s": "he|she|it|that|there|here|who|what|where|how|let",
    "m": "i",
    "d": _PRONOUNS,
    "re": "u|you|we|they",
    "ve": "i|u|you|we|they|who|could|would|should|might|must",
    "ll": _PRONOUNS,
}
_HOST_WORDS = {ending: frozenset(hosts.split("|")) for ending, hosts in _HOSTS.items()}

_LETTER = r"[^\W\d_]"
_MARK = re.compile(
    rf"['’{LOOK_ALIKES}](?<={_LETTER}.)(?:(?:['’{LOOK_ALIKES}]{{1,3}}+|(?<!['’]))(?={_LETTER})|(?<=in[´ʼ\x92])(?!\w))"
)
_CONTRACTION = re.compile(
    rf"""(?<![\w'’/.@#-])(?P<host>{_LETTER}++)(?P<mark>[{LOST}]{{1,3}}|[;" ]|[ ]['’´`][ ]?|['’´`][ ])
    (?P<ending>{"|".join(ENDINGS)})(?![\w'’=&/+-]|(?<=re):|\.\w)""",
    re.VERBOSE | re.IGNORECASE,
)
_LONGEST_HOST = 20
_LONE_ENDING = re.compile(rf"\W(?:{'|'.join(ENDINGS)})(?!\w)", re.IGNORECASE)
# A space is an apostrophe unless its neighbours show a letter or prefix: won t shirts, can you re send, give u d key.
_NOUN_AFTER = re.compile(r" (?:shirts?|mobile|cells?|rex|bone|junction|tests?)\b", re.IGNORECASE)
_VERB_AFTER = re.compile(
    r" (?:like|love|rather|better|be|been|have|had|never|prefer|say|go|do|get|think|want|just|really|already)\b",
    re.IGNORECASE,
)
_AUXILIARY_BEFORE = re.compile(r"\b(?:can|could|will|would|should|did|do|to|with|pls|please) $", re.IGNORECASE)


def look_alikes(text: str) -> Iterator[Edit]:
    """Between letters: don´t, don''t."""
    return ((*match.span(), "'") for match in _MARK.finditer(text))


def contractions(text: str) -> Iterator[Edit]:
    """Marks that are an apostrophe only where a contraction shows it: don?t, don;t, don t."""
    done = 0
    for ending in _LONE_ENDING.finditer(text):
        # Two characters beyond the ending show whether a word goes on.
        match = _CONTRACTION.search(text, max(ending.start() - _LONGEST_HOST, done), ending.end() + 2)
        done = ending.end()
        if match and match.end() == done and _is_contraction(text, match):
            yield *match.span("mark"), "'"


def _is_contraction(text: str, match: re.Match[str]) -> bool:
    host, mark, ending = match["host"], match["mark"], match["ending"].lower()
    is_usual = host.lower() in _HOST_WORDS.get(ending, ())
    if not match["ending"].islower() and not (host + match["ending"]).isupper():
        return False  # is it S or M
    if " " not in mark:
        return is_usual or "\ufffd" in mark or "\x1a" in mark or (ending == "s" and mark != '"' and len(host) > 1)
    if mark != " ":
        return is_usual and text[match.end() : match.end() + 1] != mark.strip()
    if ending == "d":
        return is_usual and _VERB_AFTER.match(text, match.end()) is not None
    if ending == "re":
        return is_usual and not _AUXILIARY_BEFORE.search(text, max(match.start() - 8, 0), match.start())
    return is_usual and not (ending == "t" and host.lower() in ("can", "won") and _NOUN_AFTER.match(text, match.end()))
