"""Everything about a token that does not depend on its message, worked out once and remembered."""

import re
import struct
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cdbow.candidates.pool import Request
from cdbow.lm.lattice import END_KEY, START_KEY
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact
from cdbow.overrides import Overrides
from cdbow.ranking.bags import Bag
from cdbow.ranking.knowledge import Knowledge
from cdbow.ranking.memory import Memory
from cdbow.ranking.triage import PROTECTED, Triage, Verdict, foreignness
from cdbow.ranking.word_features import SPOKEN
from cdbow.text.case import Case, case_of
from cdbow.text.protected import RETWEET, UNITS, Shape, fold, is_tag, shape_of

RECORD = np.dtype(
    [
        ("first", "u8"),  # the keys of the first and last word that the language model sees here
        ("last", "u8"),
        ("foreign", "f4"),
        ("doubt", "f4"),
        ("shape", "u1"),
        ("case", "u1"),
        ("unknown", "?"),
        ("novel", "?"),  # is in no dictionary, of slang or of words
        ("open", "?"),  # has a bag
        ("reopens", "?"),  # is a real word, but gets a bag of its neighbours in a noisy message
        ("off_topic", "?"),  # is missing from the corpus, which is reason enough to reopen it
        ("special", "?"),  # is for `pins` to look at
    ]
)
_RECORD = struct.Struct("=QQffBB??????")
_ROMANIZED = 3.0  # the foreignness of a word from a language that the frequency lists have only in another script
_PART = re.compile(r"[^\W_]+(?:'\w+)?")


class Form(NamedTuple):
    word: str  # folded
    verdict: Verdict
    bag: Bag | None
    standard: bool
    record: bytes


class Forms:
    """`of` gives the forms of tokens, and `bags` the bags of requests."""

    def __init__(
        self,
        knowledge: Knowledge,
        make_bags: Callable[[list[Request]], list[Bag | None]],
        overrides: Overrides | None = None,
        *,
        expand_acronyms: bool = False,
        expand_hashtags: bool = False,
    ) -> None:
        self.knowledge, self.overrides = knowledge, overrides or Overrides()
        self.expand_acronyms, self.expand_hashtags = expand_acronyms, expand_hashtags
        self.triage = Triage(knowledge, (), expand_acronyms)
        self.of, self.bags = Memory(self._read).recall, Memory(make_bags).recall
        self._pinnable = UNITS.union([RETWEET], knowledge.dictionaries.senses)
        record = _RECORD.pack(END_KEY, START_KEY, 0, 0, Shape.TAG, 0, *[False] * 5, expand_hashtags)
        self._tag = Form("", PROTECTED, None, False, record)

    def _read(self, tokens: Sequence[str]) -> list[Form]:
        # Mentions and links are nearly all new, and all alike.
        others = [token for token in tokens if not is_tag(token)]
        forms = dict(zip(others, self._read_others(others), strict=True))
        return [forms.get(token, self._tag) for token in tokens]

    def _read_others(self, tokens: Sequence[str]) -> Iterator[Form]:
        shapes = list(map(shape_of, tokens))
        words = [fold(token) if shape else fold(token).rstrip("'") for token, shape in zip(tokens, shapes, strict=True)]
        keys = word_keys(words)
        facts = self.knowledge.lexicon.facts(keys)
        changeable = [at for at, shape in enumerate(shapes) if not shape]
        verdicts = [PROTECTED] * len(tokens)
        for at, verdict in zip(
            changeable, self.triage([words[at] for at in changeable], facts[changeable]), strict=True
        ):
            verdicts[at] = verdict
        bags = iter(self.bags([verdict.request for verdict in verdicts if verdict.request]))

        dictionaries, topical = self.knowledge.dictionaries, self.knowledge.topic.counts if self.knowledge.topic else ()
        columns = keys.tolist(), foreignness(facts).tolist(), (facts[:, Fact.STANDARD] > 0).tolist()
        for token, word, shape, verdict, key, foreign, standard in zip(
            tokens, words, shapes, verdicts, *columns, strict=True
        ):
            status, request, reopens, expansion = verdict
            bag, case = next(bags) if request else None, case_of(token)
            first, last = _stand_in(word, shape) if shape or word in SPOKEN else (key, key)
            if shape:
                foreign = shape == Shape.CODE and len(token) > 1 and not token.isascii() and not self._is_loanword(word)
            elif not standard and dictionaries.keep.get(word) == "foreign":
                foreign = _ROMANIZED
            elif bag and word in dictionaries.slang:
                foreign = min(foreign, 0)
            # Whether a letter is a label, or a query's word a domain name, depends on its neighbours.
            special = (
                word in self._pinnable
                or expansion
                or (bag and (len(word) == 1 or case == Case.SINGLE or self._is_query))
            )
            novel = status == "unknown" and word not in dictionaries.slang
            flags = status == "unknown", novel, bag is not None, reopens, word not in topical, bool(special)
            record = _RECORD.pack(first, last, foreign, bag.doubt if bag else 0, shape, case, *flags)
            yield Form(word, verdict, bag, standard, record)

    @property
    def _is_query(self) -> bool:
        return self.knowledge.style == "query"

    def _is_loanword(self, word: str) -> bool:
        return unicodedata.normalize("NFD", word).encode("ascii", "ignore").decode() in self.knowledge.lexicon.ids


def edge_keys(reading: str) -> list[int]:
    """The keys of a reading's first and last word."""
    parts = _PART.findall(reading) or [reading]
    return word_keys([parts[0], parts[-1]]).tolist()


def _stand_in(word: str, shape: Shape) -> Sequence[int]:
    """What the language model sees in place of a token that is not one of its words."""
    if shape >= Shape.PAUSE:
        return END_KEY, START_KEY
    if shape == Shape.CODE:
        return edge_keys(word)
    ordinal = word.endswith(("st", "nd", "rd", "th"))
    return edge_keys(SPOKEN.get(word) or ("one" if word == "1" else "third" if ordinal else "ten"))
