"""Everything about a token that does not depend on its message, worked out once and remembered."""

import re
import struct
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from cdbow.candidates import slang
from cdbow.candidates.pool import Request
from cdbow.candidates.rules import Rules
from cdbow.lm.lattice import END_KEY, START_KEY
from cdbow.model.dictionaries import Use
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact
from cdbow.ranking.bags import Bag
from cdbow.ranking.knowledge import Knowledge
from cdbow.ranking.word_features import SPOKEN
from cdbow.results import Status
from cdbow.text.case import Case, case_of
from cdbow.text.protected import UNITS, Shape, fold, shape_of

RECORD = np.dtype(
    [
        ("first", "u8"),  # the keys of the first and last word that the language model sees here
        ("last", "u8"),
        ("foreign", "f4"),  # how much commoner the word is in another language than in English, in log10
        ("doubt", "f4"),
        ("shape", "u1"),
        ("case", "u1"),
        ("unknown", "?"),
        ("open", "?"),  # has a bag
        ("reopens", "?"),  # is a real word, but gets a bag of its neighbours in a noisy message
        ("off_topic", "?"),  # is missing from the corpus, which is reason enough to reopen it
        ("special", "?"),  # is for `pins` to look at
    ]
)
_RECORD = struct.Struct("=QQffBB?????")
_MAX_REMEMBERED = 40_000  # about 60 MB at the very worst
_RARE_ZIPF = 2.6  # a standard word rarer than this is as often a typo that happens to be a word
_READ_ALOUD = re.compile(r"[a-z]*[012348][a-z]*")
_PART = re.compile(r"[^\W_]+(?:'\w+)?")

Key = TypeVar("Key")
Value = TypeVar("Value")


class Form:
    __slots__ = ("bag", "expansion", "record", "status", "wide", "word")

    def __init__(self, word: str, status: Status) -> None:
        self.word, self.status = word, status
        self.bag: Bag | None = None
        self.wide: Request | None = None  # what to ask for in a noisy message
        self.expansion = ""  # of an acronym
        self.record = b""


class Memory(dict[Key, Value]):
    """A bounded cache that is filled a batch at a time. Threads may repeat each other's work, but never see half of it."""

    def recall(self, keys: Sequence[Key], compute: Callable[[list[Key]], Iterable[Value]]) -> list[Value]:
        values: list = list(map(self.get, keys, [self] * len(keys)))  # no value is the cache itself
        missing = [at for at, value in enumerate(values) if value is self]
        if missing:
            new = list(dict.fromkeys([keys[at] for at in missing]))
            found = dict(zip(new, compute(new), strict=True))
            for at in missing:
                values[at] = found[keys[at]]
            if len(self) > _MAX_REMEMBERED:
                self.clear()
            self.update(found)
        return values


class Forms:
    def __init__(
        self,
        knowledge: Knowledge,
        make_bags: Callable[[list[Request]], list[Bag | None]],
        keep: Iterable[str] = (),
        rules: Rules | None = None,
        *,
        expand_acronyms: bool = False,
        expand_hashtags: bool = False,
    ) -> None:
        self.knowledge, self.rules = knowledge, rules or Rules(())
        self.expand_acronyms, self.expand_hashtags = expand_acronyms, expand_hashtags
        self.keep = frozenset(map(fold, keep))
        self._make_bags = make_bags
        self._forms: Memory[str, Form] = Memory()
        self._bags: Memory[Request, Bag | None] = Memory()
        self._tag = Form("", "protected")
        self._tag.record = _RECORD.pack(END_KEY, START_KEY, 0, 0, Shape.TAG, 0, *[False] * 4, expand_hashtags)

    def of(self, tokens: Sequence[str]) -> list[Form]:
        return self._forms.recall(tokens, self._read)

    def bags(self, requests: Sequence[Request]) -> list[Bag | None]:
        return self._bags.recall(requests, self._make_bags)

    def _read(self, tokens: Sequence[str]) -> list[Form]:
        shapes = [shape_of(token) for token in tokens]
        rule_starts = self.rules.starts
        # Mentions and links are nearly all new, and all alike.
        plain = [
            at
            for at, shape in enumerate(shapes)
            if shape != Shape.TAG or (rule_starts and fold(tokens[at]) in rule_starts)
        ]
        forms = [self._tag] * len(tokens)
        read = self._read_words([tokens[at] for at in plain], [shapes[at] for at in plain])
        for at, form in zip(plain, read, strict=True):
            forms[at] = form
        return forms

    def _read_words(self, tokens: Sequence[str], shapes: Sequence[Shape]) -> list[Form]:
        words = [fold(token) for token in tokens]
        words = [word.rstrip("'") if shape == Shape.WORD else word for word, shape in zip(words, shapes, strict=True)]
        keys = word_keys(words)
        facts = self.knowledge.lexicon.facts(keys)
        foreign = np.where(facts[:, Fact.FOREIGN] > 0, facts[:, Fact.FOREIGN], 2.5) - np.maximum(
            facts[:, Fact.ZIPF], 2.5
        )
        columns = facts[:, [Fact.STANDARD, Fact.BRITISH, Fact.ZIPF, Fact.TITLE_SHARE]].tolist()

        forms, requests, asking = [], [], []
        for word, shape, row in zip(words, shapes, columns, strict=True):
            form = Form(word, "protected")
            if shape == Shape.WORD and (request := self._classify(form, *row)):
                requests.append(request)
                asking.append(form)
            forms.append(form)
        for form, bag in zip(asking, self.bags(requests), strict=True):
            form.bag = bag

        topical = self.knowledge.topic.counts if self.knowledge.topic else ()
        for form, token, shape, key, alien in zip(forms, tokens, shapes, keys.tolist(), foreign.tolist(), strict=True):
            word, bag, case = form.word, form.bag, case_of(token)
            first, last = (key, key) if shape == Shape.WORD and word not in SPOKEN else _stand_in(word, shape)
            if shape != Shape.WORD:
                alien = 1.0 if shape == Shape.CODE and not token.isascii() else 0.0
            elif self.knowledge.dictionaries.keep.get(word) == "foreign":
                alien = 3.0
            elif bag is not None and word in self.knowledge.dictionaries.slang:
                alien = min(alien, 0.0)
            pinned = word in self.rules.starts or word in UNITS or word in self.knowledge.dictionaries.senses
            pinned = pinned or bool(form.expansion) or (bag is not None and (len(word) == 1 or case == Case.SINGLE))
            flags = form.status == "unknown", bag is not None, form.wide is not None, word not in topical, pinned
            form.record = _RECORD.pack(first, last, alien, bag.doubt if bag else 0, shape, case, *flags)
        return forms

    def _classify(self, form: Form, standard: float, british: float, zipf: float, title_share: float) -> Request | None:
        """Set a word's status, and say what to ask the sources for, if anything."""
        knowledge, word = self.knowledge, form.word
        dictionaries, is_query = knowledge.dictionaries, knowledge.style == "query"
        if word in self.keep or word in dictionaries.slurs:
            return None
        on_topic = knowledge.topic is not None and word in knowledge.topic.counts
        listed = word in dictionaries.slang or bool(slang.learned(word, knowledge.lessons.rewrites))
        known = bool(standard) or on_topic or word in dictionaries.keep or word in knowledge.lexicon.ids
        known = known or (word.endswith("'s") and len(word) > 5 and word[:-2] in knowledge.lexicon.ids)
        form.status = "ok" if known or word in SPOKEN else "unknown"
        if not standard and not is_query and not self.is_taught(word):
            acronym = slang.listed(word, dictionaries.acronyms, stretched=not known and not listed)
            if slang.is_laughter(word, dictionaries):
                form.status = "ok"
                return None
            sure = [reading for reading, entry in acronym.items() if entry.use == Use.ALWAYS]
            if sure or (acronym and word not in dictionaries.slang and max(e.use for e in acronym.values()) > Use.RARE):
                form.status = "ok"
                expand = sure and not on_topic and (self.expand_acronyms or " " not in sure[0])
                form.expansion = sure[0] if expand else ""
                return None
        if british:
            return None
        if not word.replace("'", "").isalpha() and not listed and not (len(word) > 3 and _READ_ALOUD.fullmatch(word)):
            form.status = "protected"
            return None
        trusted = known and (zipf > _RARE_ZIPF or not standard or on_topic or word in dictionaries.keep)
        search = (is_query or not trusted) and word not in SPOKEN
        if not search and word not in SPOKEN:
            form.wide = Request(word, bool(standard), True, True)
        return Request(word, bool(standard), search, True) if search or listed else None

    def is_taught(self, word: str) -> bool:
        """Whether the user's own model rewrites the word."""
        lessons = self.knowledge.lessons
        return bool(lessons.nudges) and any((word, r) in lessons.nudges for r in lessons.rewrites.changed.get(word, ()))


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
