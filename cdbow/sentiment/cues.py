"""What surrounds a word and how it is typed: negators, intensifiers, "but", capitals, stretching and "!!!".

The kinds of rule are VADER's (Hutto and Gilbert 2014). We depart from it in that their strengths are fitted, a negator
reaches to the end of its clause but never to an emoticon or a courtesy, and questions and conditions count for less.
"""

import functools
import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from cdbow.sentiment.words import Word, is_stretched
from cdbow.text.negation import is_negative, looks_negative

CUES = (
    "intensified", "softened", "before but", "after but", "capitals", "stretched", "exclaimed", "shouted",
    "question", "conditional", "name", "repeated",
)  # fmt: skip

_NEGATOR_REACH = 4  # words
_CLEAR_WEIGHT = 1.0  # a negator that turns this much has done its work, and its own weight does not count
_WEAK_NEGATORS = frozenset({"hardly", "barely", "scarcely", "rarely", "seldom", "lack", "lacks", "dun"})
_INTENSIFIERS = frozenset(
    """very so too really extremely absolutely totally completely utterly incredibly super truly highly deeply such
    most seriously terribly awfully insanely ridiculously especially freaking fucking frigging effing bloody damn hella
    mega soo definitely quite pretty much""".split()
)
_SOFTENERS = frozenset(
    {"slightly", "somewhat", "kinda", "sorta", "kind of", "sort of", "bit", "little", "almost", "fairly", "less"}
)
_ARTICLES = frozenset({"a", "an", "the"})
_CONTRASTS = frozenset({"but", "however"})
_CONDITIONS = frozenset({"if", "unless", "whether", "hope", "hopefully", "wish", "might", "maybe", "should", "could"})
_CONJUNCTIONS = _CONTRASTS | {"and", "because", "though", "although", "when", "while", "until", "then", "since", "if"}
_SUBJECTS = frozenset({"i", "i'm", "i've", "i'll", "i'd", "we", "we're", "he", "she", "they", "it's", "that's"})
# "I don't think it's good" negates what is thought.
_OPINIONS = frozenset({"think", "feel", "say", "seem", "sure"})
# Said beside a clause, not within it: "can't come sorry", "not yet lol".
_ASIDES = frozenset(
    """sorry thanks thank thx ty please lol lmao haha hehe ugh argh sigh yay wow omg wtf smh fml damn dammit oops
    unfortunately sadly cheers fucking freaking bloody""".split()
) | {"thank you"}
_QUOTES = frozenset("\"'“”‘*_")
_NO_WORD = Word("", 0, 0)


class Setting(NamedTuple):
    place: int  # among the message's words
    is_negated: bool
    cues: tuple[str, ...]


def find_cues(text: str, words: Sequence[Word], weights: Mapping[str, float]) -> Iterator[Setting]:
    """Each word that counts, in order, with what bears on it."""
    has_lower_case, seen = text != text.upper(), Counter[tuple[str, bool]]()
    for first, sentence in _sentences(text, words):
        ending = sentence[-1].key if _is_stop(sentence[-1]) else ""
        but = max((at for at, word in enumerate(sentence) if word.key in _CONTRASTS), default=None)
        has_negator = any(map(_is_negator, [word.key for word in sentence]))
        negators = list(_negators(text, sentence)) if has_negator else [None] * len(sentence)
        turned = zip(sentence, negators, strict=True) if has_negator else ()
        spent = {negator for word, negator in turned if abs(weights.get(word.key, 0)) >= _CLEAR_WEIGHT}
        is_conditional = False
        for at, word in enumerate(sentence):
            is_word, is_negated = not word.is_symbol, negators[at] is not None
            is_conditional &= is_word and word.key not in _CONTRASTS
            if at not in spent and (word.key in weights or (word.rivals and any(r in weights for r, _ in word.rivals))):
                typed, before = word.typed(text), _word_before(sentence, at)
                is_intensified = is_word and not is_negated and before.key in _INTENSIFIERS
                holds = (
                    is_intensified,
                    is_word and before.key in _SOFTENERS,
                    is_word and but is not None and at < but,
                    is_word and but is not None and at > but,
                    is_word and has_lower_case and len(typed) > 2 and typed.isupper(),
                    is_stretched(typed) or (is_intensified and is_stretched(before.typed(text))),
                    "!" in ending,
                    "!!" in ending,
                    is_word and "?" in ending and "!" not in ending,
                    is_conditional,
                    is_word and at > 0 and typed[0].isupper() and typed[1:].islower() and " " not in typed,
                    seen[word.key, is_negated] > 0,
                )
                yield Setting(first + at, is_negated, tuple(itertools.compress(CUES, holds)))
                seen[word.key, is_negated] += 1
            is_conditional |= word.key in _CONDITIONS


def _sentences(text: str, words: Sequence[Word]) -> Iterator[tuple[int, Sequence[Word]]]:
    """The place of each one's first word, and its words."""
    first, has_lines = 0, "\n" in text
    for stop, word in enumerate(words, 1):
        if stop == len(words) or _is_stop(word) or (has_lines and "\n" in text[word.end : words[stop].start]):
            yield first, words[first:stop]
            first = stop


def _is_stop(word: Word) -> bool:
    return not word.key.strip(".!?…")


def _word_before(sentence: Sequence[Word], at: int) -> Word:
    """Articles are passed over: such a mess."""
    return next((word for word in sentence[max(at - 2, 0) : at][::-1] if word.key not in _ARTICLES), _NO_WORD)


def _negators(text: str, sentence: Sequence[Word]) -> Iterator[int | None]:
    """For each word, the place of the negator that turns it."""
    reach, previous, negator = 0, "", 0
    for at, word in enumerate(sentence):
        starts_clause = word.key.partition(" ")[0] in _SUBJECTS and previous not in _OPINIONS
        leaves_hashtag = text[sentence[negator].start] == "#" and word.start != sentence[negator].start
        ends_clause = (word.is_symbol and word.key not in _QUOTES) or word.key in _CONJUNCTIONS
        if starts_clause or leaves_hashtag or ends_clause:
            reach = 0
        if _is_negator(word.key):
            reach, negator = _NEGATOR_REACH, at
            yield None
        else:
            yield negator if reach > 0 and word.key not in _ASIDES and not is_negative(word.key) else None
            reach -= word.key not in _OPINIONS and word.key not in _ARTICLES
        previous = word.key


@functools.lru_cache(maxsize=16_384)
def _is_negator(word: str) -> bool:
    """A phrase such as "can't wait" has a weight of its own, and negates nothing."""
    return " " not in word and (is_negative(word) or looks_negative(word) or word in _WEAK_NEGATORS)
