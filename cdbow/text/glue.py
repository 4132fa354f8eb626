"""Where punctuation inside a token parts two words (sry.im, 2day/2moro), and where it is a letter of one (sh!t).

The tokenizer cannot tell these from a domain, a path or a compound, because that takes a dictionary.
"""

import functools
import re
from collections.abc import Sequence
from itertools import filterfalse

from cdbow.model.dictionaries import Dictionaries, Use
from cdbow.model.lexicon import Lexicon
from cdbow.text.protected import MAX_TOKEN_LENGTH

# Not the dot and slash of a link: t.co/x.
_GLUED = re.compile(r"[-./!](?<=[A-Za-z0-9].)(?!(?<=\.)co/)(?<!\.co/)[A-Za-z0-9]").search
_GLUE = re.compile(r"([-./])")
_WORDS = re.compile(r"[A-Za-z0-9'’]++(?:[-./][A-Za-z0-9'’]++){1,5}").fullmatch
_COMMON_WORDS = 3000
# Two-letter words that start a sentence. Those of the first kind end domains too: about.me, amazon.in.
_ALSO_DOMAINS = frozenset("am at be by do id im in is it me my no so to us".split())
_OPENERS = _ALSO_DOMAINS | frozenset("an as go he hi hw if of oh ok on or up ur we ya".split())
# Short forms that are the usual spelling in a path or a compound: usr/bin, drive-thru.
_IN_PATHS = frozenset("lite pkg txt img cmd pwd usr src tmp num addr".split())
_IN_COMPOUNDS = _IN_PATHS | frozenset("thru nite tho kool kwik msg".split())


def may_be_glued(text: str, tokens: Sequence[str]) -> bool:
    """False only if `regroup` would change nothing."""
    return _GLUED(text) is not None and ("!" in tokens or any(map(_are_words, filterfalse(str.isalnum, tokens))))


def regroup(pieces: list[str]) -> list[str]:
    """`pieces` is white space and tokens in turn, and so is the result."""
    result = pieces[:1]
    for at in range(1, len(pieces), 2):
        token = pieces[at]
        if len(result) > 3 and result[-2] == "!" and not result[-1] + result[-3] and _is_censored(result[-4], token):
            result[-4:] = f"{result[-4]}!{token}", pieces[at + 1]
            continue
        if not token.isalnum() and _are_words(token):
            *parts, token = _GLUE.split(token)
            for part in parts:
                result += part, ""
        result += token, pieces[at + 1]
    return result


def _is_censored(head: str, tail: str) -> bool:
    """Whether the ! between them stands for a vowel."""
    if not (head.isalpha() and tail.isalpha()):
        return False
    head, tail = head.lower(), tail.lower()
    known, slurs = Lexicon.default().ids, Dictionaries.default().slurs
    if len(head) > 1 and _is_common(head) and (_is_common(tail) or _is_noise(tail)):
        return False  # no!se is rarer than hi!so
    return any(word in known or word in slurs for word in (f"{head}{vowel}{tail}" for vowel in "iu"))


def _are_words(token: str) -> bool:
    if len(token) > MAX_TOKEN_LENGTH or not _WORDS(token):
        return False
    pieces = _GLUE.split(token)
    typed, marks = pieces[::2], set(pieces[1::2])
    words = [word.lower().replace("’", "'") for word in typed]
    if words[-1] not in _OPENERS and _listed().isdisjoint(words):
        return False
    # Capitals among lower case are initials: DRM-free.
    noisy = [word for word, as_typed in zip(words, typed, strict=True) if as_typed.isupper() <= token.isupper()]
    noisy = list(filter(_is_noise, noisy))
    if "." in marks:
        plain = all(_is_common(word) or word in noisy or word in _OPENERS for word in words)
        return marks == {"."} and plain and words[-1] in _OPENERS and (bool(noisy) or words[-1] not in _ALSO_DOMAINS)
    if all(len(word) == 1 or word in (_IN_COMPOUNDS if "-" in marks else _IN_PATHS) for word in noisy):
        return False
    known = Lexicon.default().ids
    is_name = any(word.istitle() and word[:2] not in ("I", "Im", "I'") for word in typed[1:])  # Rite-Aid
    if "-" in marks and (is_name or "".join(words) in known):
        return False
    lettered = len(words[0]) == 1 or any(len(word) == 1 and word not in "iu" for word in words)  # e-tkt, r/ppl
    return not lettered and all(word in known or word in _OPENERS or word in _listed() for word in words)


@functools.cache
def _listed() -> frozenset[str]:
    return frozenset([*Dictionaries.default().slang, *Dictionaries.default().acronyms])


def _is_common(word: str) -> bool:
    return len(word) > 1 and Lexicon.default().ids.get(word, _COMMON_WORDS) < _COMMON_WORDS


def _is_noise(word: str) -> bool:
    """Whether it is always a misspelling, or short for everyday words."""
    dictionaries = Dictionaries.default()
    readings = dictionaries.slang.get(word, {}) | dictionaries.acronyms.get(word, {})
    return any(
        entry.use == Use.ALWAYS
        and (entry.kind == "misspelling" or all(len(part) == 1 or _is_common(part) for part in reading.split()))
        for reading, entry in readings.items()
    )
