"""Read an analysis as the things that have weights: words, phrases, emoji, emoticons and the words in hashtags."""

import functools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cdbow.queries.breaking import break_run
from cdbow.results import Token
from cdbow.sentiment.meant import Meant
from cdbow.sentiment.weights import COMPOUND, Weights, key
from cdbow.text.protected import MAX_TOKEN_LENGTH

_LEAST_CHANCE = 0.1  # a less likely reading moves no score by enough to show
_MOST_HASHTAGS = 30  # broken into words in one message, at milliseconds each; only spam has more
_LONGEST_FACE = 8  # tokens; `-__-"` has five
_STRETCH = re.compile(r"(.)\1{2,}")
_LAUGH = re.compile(r"[abmuw]{0,3}(?:h+[aei]+){2,}h*|l+(?:o+l+)+[sz]*")
# The normalizer must spare what may be a domain. Here a full stop with no space after it is the likelier reading.
_GLUED = re.compile(r"([a-z']{2,})\.(am|as|at|be|by|do|im|in|is|it|me|my|no|so|to|us)")
_CENSORED = re.compile(r"[a-z]+[*!@#$%]+[a-z*]*")
_SWEARWORDS = """fuck fucking fucked fucker fuckers fuckin shit shitty bullshit crap crappy damn bitch bastard bastards
    ass asshole assholes arse piss pissed dick hell sucks wanker""".split()
_EMOJI_RUN = re.compile(r"[^\w\x00-\x7f]+")
# One emoji: a flag, or a symbol with its style, its skin tone and whatever is joined to it.
_EMOJI = re.compile(r"[\U0001f1e6-\U0001f1ff]{2}|.(?:[\ufe0e\ufe0f\U0001f3fb-\U0001f3ff]|\u200d.)*")


@dataclass(slots=True)
class Word:
    """The span `start:end` of a message, read as `key`. Several words may share the span of one token."""

    key: str
    start: int
    end: int
    rivals: tuple[tuple[str, float], ...] = ()  # other readings in its bag, with their probabilities
    is_symbol: bool = False  # punctuation, an emoji or an emoticon
    standard: str = ""  # of slang that weighs as typed: `good` for `gud`

    def typed(self, text: str) -> str:
        return text[self.start : self.end]

    def readings(self) -> tuple[tuple[str, float], ...]:
        return (self.key, 1 - sum(chance for _, chance in self.rivals)), *self.rivals


def read_words(message: Meant, weights: Weights) -> list[Word]:
    tokens, words, at, hashtags = message.tokens, [], 0, 0
    while at < len(tokens):
        token = tokens[at]
        touches_next = at + 1 < len(tokens) and tokens[at + 1].start == token.end
        if touches_next and (face := _face_at(message, at, weights)):
            word, at = face
            words.append(word)
            continue
        if token.norm == token.text and (plain := _plain_key(token.text)):
            has_rivals = len(token.candidates) > 1 and plain not in weights.slang
            words.append(Word(plain, token.start, token.end, _rivals(token, plain) if has_rivals else ()))
        elif token.text.startswith("#") and 1 < len(token.text) <= MAX_TOKEN_LENGTH and hashtags < _MOST_HASHTAGS:
            words += _read_hashtag(token, weights)
            hashtags += 1
        elif token.norm:
            words += _read_token(token, weights)
        elif words:
            words[-1].end = token.end
        at += 1
    return list(_with_phrases(words, weights))


def is_stretched(text: str) -> bool:
    return _STRETCH.search(text.lower()) is not None


@functools.lru_cache(maxsize=16_384)
def _plain_key(text: str) -> str:
    """The key of an ordinary word, as most tokens are; empty for one that needs a closer look."""
    word = text.lower()
    is_plain = word.isascii() and word.isalpha() and not is_stretched(word) and not _LAUGH.fullmatch(word)
    return word if is_plain else ""


def _face_at(message: Meant, first: int, weights: Weights) -> tuple[Word, int] | None:
    """An emoticon that the tokenizer left in pieces, such as ^_^, and the place of the token after it."""
    text, tokens = message.text, message.tokens
    start, last = tokens[first].start, first
    while last + 1 < min(len(tokens), first + _LONGEST_FACE) and tokens[last + 1].start == tokens[last].end:
        last += 1
    for at in range(last, first, -1):
        end = tokens[at].end
        face = key(text[start:end])
        # Two characters must stand alone: `(see below):` holds no frown.
        stands_alone = not text[start - 1 : start].strip() and not text[end : end + 1].strip()
        if face in weights.words and (stands_alone or len(face) > 2 or face in ("^^", "<3")):
            return Word(face, start, end, is_symbol=not face[0].isalpha()), at + 1
    return None


def _read_token(token: Token, weights: Weights) -> list[Word]:
    typed, span = key(token.text), (token.start, token.end)
    if _EMOJI_RUN.fullmatch(token.text) and token.status != "changed":
        return list(_read_emoji(token, weights))
    if token.status == "changed" and not _is_rated_slang(token, weights):
        words = key(token.norm).split()
        if len(words) != 1:
            return [Word(word, *span) for word in words]
        return [Word(words[0], *span, _rivals(token, words[0]), not words[0][0].isalnum())]
    if not typed.isalpha() and typed not in weights.words:
        if COMPOUND.fullmatch(typed):
            return [Word(word, *span) for word in re.split("[-/]", typed)]
        if glued := _GLUED.fullmatch(typed):
            stop = token.start + token.text.index(".")
            first, second = Word(glued[1], token.start, stop), Word(glued[2], stop + 1, token.end)
            return [first, Word(".", stop, stop + 1, is_symbol=True), second]
        if swearword := _uncensored(typed):
            return [Word(swearword, *span)]
    word, standard = _unstretched(typed, weights), token.norm.lower() if token.status == "changed" else ""
    rivals = _rivals(token, typed) if word == typed and word not in weights.slang else ()
    return [Word(word, *span, rivals, not word[:1].isalnum() or not word[-1].isalnum(), standard * standard.isalpha())]


def _read_hashtag(token: Token, weights: Weights) -> list[Word]:
    typed = key(token.text)
    inside = [whole for whole in (typed, typed[1:]) if whole in weights.words][:1] or _words_in(token.text[1:])
    return [Word(_unstretched(word, weights), token.start, token.end) for word in inside]


@functools.lru_cache(maxsize=4096)
def _words_in(tag: str) -> tuple[str, ...]:
    return tuple(break_run(tag))


def _is_rated_slang(token: Token, weights: Weights) -> bool:
    """`wtf` and `omg` weigh what they do as typed, not what their words do. A user's own rewrite still holds."""
    is_users = any("rule" in candidate.sources for candidate in token.candidates[:1])
    return key(token.text) in weights.slang and not is_users


def _rivals(token: Token, chosen: str) -> tuple[tuple[str, float], ...]:
    return tuple((c.word, c.score) for c in token.candidates if c.score >= _LEAST_CHANCE and c.word != chosen)


def _read_emoji(token: Token, weights: Weights) -> Iterator[Word]:
    for match in _EMOJI.finditer(token.text):
        whole = key(match[0])
        # A woman's facepalm is a facepalm, and a heart on fire is a heart.
        emoji = whole if whole in weights.words else whole[:1]
        yield Word(emoji, token.start + match.start(), token.start + match.end(), is_symbol=True)


def _uncensored(word: str) -> str | None:
    """The swearword that `f***ing` or `sh!t` stands for."""
    if not _CENSORED.fullmatch(word):
        return None
    fits = (swearword for swearword in _SWEARWORDS if len(swearword) == len(word))
    return next((fit for fit in fits if all(a == b or not a.isalpha() for a, b in zip(word, fit, strict=True))), None)


def _unstretched(word: str, weights: Weights) -> str:
    """The rated form of what the normalizer rightly leaves alone: `hahahaha`, `ughhh`, `:)))`."""
    if word in weights.words or len(word) > MAX_TOKEN_LENGTH:
        return word
    if _LAUGH.fullmatch(word):
        return "lol" if word[0] == "l" else "haha"
    shorter = [_STRETCH.sub(r"\1\1", word), _STRETCH.sub(r"\1", word)]
    if word[:1] in ":;=<" and word[-1:] == word[-2:-1]:
        shorter.append(word.rstrip(word[-1:]) + word[-1:])
    return next((form for form in shorter if form in weights.words), word)


def _with_phrases(words: Sequence[Word], weights: Weights) -> Iterator[Word]:
    """From the left, the longest phrase takes the place of its words."""
    keys, at = tuple(word.key for word in words), 0
    while at < len(words):
        for wording, phrase in weights.phrases.get(keys[at], ()):
            if keys[at : at + len(wording)] == wording:
                yield Word(phrase, words[at].start, words[at + len(wording) - 1].end)
                at += len(wording)
                break
        else:
            yield words[at]
            at += 1
