"""Damage clean text as people do, so that the ranker has far more to learn from than the real pairs."""

import math
import random
import re
import string
from collections.abc import Callable, Sequence

from cdbow.candidates.spelling import NEIGHBOURING_KEYS
from cdbow.lm.words import UNKNOWN
from cdbow.model.dictionaries import Dictionaries, Use
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon
from cdbow.ranking.error_model import Rules
from cdbow.ranking.knowledge import Lessons
from cdbow.text.case import restore
from cdbow.text.protected import Shape, fold, shape_of
from cdbow.text.tokenizer import split
from cdbow.training.pairs import Message

Damage = Callable[[str], str]
# Model-written: a pattern, and what is typed for it.
_HABIT_LIST = """g>q g$>qq s$>z ck>cc ck>k ^c(?=[aoulr])>k ph>f th$>f ^th>d er$>a ers$>az or$>a ing$>n ing$>en ight>ite
    ight>yt ight>8 ight>8t ate>8 eat>8 ait>8 ^too?>2 fore?>4 one>1 oo>u ee>i ea>ee ^wh>w ^wh?>v ^kn>n ks$>x cks$>x y$>i
    y$>ie ed$>t tion>shun you>u ^one>wun o(?=[a-z]{2})>0 ough$>o ould>ud i(?=.e$)>y
    (?<=[aeiouy])s(?=[aeiou])>z c(?=[ei])>s c(?![ehik])>k cs$>x qu>kw dge>j (?<=[^aeiou])y(?=[^aeiou])>i ou>ow
    ew>oo ai>ay (?<=[a-z]{2})ff>f (?<=[a-z]{2})ll>l ss>s ture>cher ous>us ^wr>r ^ps>s mb$>m au>aw oa>o
    ir>ur"""
_HABITS = [(re.compile(pattern), typed) for pattern, _, typed in (h.partition(">") for h in _HABIT_LIST.split())]
_CASINGS: tuple[Damage, ...] = (str, str.lower, str.upper, str.capitalize)
_VOWEL = re.compile(r"(?<=.)[aeiou]")


class Noise:
    def __init__(self, lessons: Lessons, names: Sequence[str], seed: int) -> None:
        self.random = random.Random(seed)
        self._names, self._lexicon, self._dictionaries = names, Lexicon.default(), Dictionaries.default()
        self._texting, self._abbreviating, self._misspelling, self._respelling = map(
            _by_left_side, lessons.errors.channels.values()
        )
        self._forms = self._slang_forms(lessons)
        slang = self._dictionaries.slang
        short = [typed for typed in slang if 2 < len(typed) < 5 and typed.isalpha() and typed not in self._lexicon.ids]
        self._slang_names = dict.fromkeys(t for t in short if _VOWEL.search(t) and "'" not in next(iter(slang[t])))

    def message(self, sentence: str, manner: str, *, trusted: bool) -> Message:
        """One damaged copy. In text that is not `trusted`, a word that looks wrong already gets no label."""
        rng = self.random
        tokens = split(sentence)[1::2]
        labels = [self._label(token, at, trusted) for at, token in enumerate(tokens)]
        message = self._damage(tokens, labels, manner) if manner != "clean" else list(zip(tokens, labels, strict=True))
        if rng.random() < 0.1:  # many a message is only a word or two
            start = rng.choice([at for at, (_, meant) in enumerate(message) if meant != ""])
            message = message[start : start + rng.randint(1, 3)]
        if rng.random() < 0.4:
            message = [pair for pair in message if pair[0] not in (",", ".", "?")] or message
        casing = rng.choices(_CASINGS, [52, 43, 3, 2])[0]
        if casing is not str:  # without its capital, a name that looks like slang cannot be told from it
            message = [(t, None if t.istitle() and fold(t) == m and m in self._slang_names else m) for t, m in message]
        return [(casing(typed), meant) for typed, meant in message]

    def again(self, message: Message) -> Message:
        """A real message with more damage, among its own names and oddities. Its real noise gets no label."""
        labels = [meant if fold(typed) == meant else None for typed, meant in message]
        return self._damage([typed for typed, _ in message], labels, self.random.choice(["texting", "typos"]))

    def with_names(self, sentence: str, share: float) -> str:
        """Put rare names in place of placeholders, and of a share of the capitalised words."""
        pieces = split(sentence.replace(UNKNOWN, "Nameless"))
        for at in range(1, len(pieces), 2):
            is_name = at > 1 and pieces[at].istitle() and len(pieces[at]) > 2 and pieces[at - 2] not in '.!?"'
            if pieces[at] == "Nameless" or (is_name and self.random.random() < share):
                looks_like_slang = at > 1 and self.random.random() < 0.1
                name = self.random.choice(list(self._slang_names)) if looks_like_slang else self.name()
                pieces[at] = name.capitalize()
        return "".join(pieces)

    def name(self) -> str:
        one, other = self.random.choices(self._names, k=2)
        return one if self.random.random() < 0.7 else one[: len(one) // 2 + 1] + other[len(other) // 2 :]

    def _label(self, token: str, position: int, trusted: bool) -> str | None:
        word = fold(token)
        if shape_of(token) != Shape.WORD:
            return word
        if position and token.istitle() and word in self._slang_names:
            return word
        if self._dictionaries.use_of(word) == Use.ALWAYS or word.endswith("'"):
            return None
        known = word in self._lexicon.ids or word in self._dictionaries.keep or word.isdigit()
        return word if known or trusted or not token.islower() else None

    def _damage(self, tokens: Sequence[str], labels: Sequence[str | None], manner: str) -> Message:
        rng = self.random
        rate, slang, apostrophes, ways = self._manner(manner)
        message: Message = []
        at = 0
        while at < len(tokens):
            token, word, span = tokens[at], labels[at], 1
            typed = word
            if word and word.replace("'", "").isalpha() and word.isascii() and shape_of(token) == Shape.WORD:
                ahead = [fold(token) for token in tokens[at : at + 6] if token.isalpha() or "'" in token[1:]]
                ahead = ahead if ahead == list(labels[at : at + len(ahead)]) else [word]
                is_name = at > 0 and not token.islower() and manner != "garbled"
                typed, span = self._mistype(ahead or [word], rate * (0.15 if is_name else 1), slang, apostrophes, ways)
            if typed is None or typed == word:
                message.append((token, word))
            else:
                meant = " ".join(fold(token) for token in tokens[at : at + span])
                first, *rest = (restore(typed, [token], 0) if rng.random() < 0.7 else typed).split()
                message += [(first, meant), *((piece, "") for piece in rest)]
            at += span
        return message

    def _mistype(
        self, words: Sequence[str], rate: float, slang: float, apostrophes: float, ways: dict[Damage, float]
    ) -> tuple[str, int]:
        """What is typed for the first of `words`, and how many of them it stands for."""
        rng, word = self.random, words[0]
        for span in range(min(len(words), 3), 0, -1):
            forms, weights, readiness = self._forms.get(" ".join(words[:span]), ((), (), 0))
            if rng.random() < slang * readiness:
                form = rng.choices(forms, weights)[0]
                return self._stretch(form) if rng.random() < 0.02 else form, span
        if "'" in word and not word.endswith("'s") and rng.random() < apostrophes:
            return word.replace("'", ""), 1
        if rng.random() < 0.015 * min(rate, 0.2) / 0.2 and len(words) > 1:
            span = min(rng.choices([2, 3, 4, 5, 6], [70, 14, 8, 5, 3])[0], len(words))
            if (joined := "".join(words[:span]).replace("'", "")) not in self._lexicon.ids:
                return joined, span
        if len(word) > 5 and rng.random() < 0.12 and (halves := self._halves(word)):
            return halves, 1
        if len(word) > 2 and rng.random() < rate * min(len(word) / 6, 1.3):
            typed = rng.choices(list(ways), list(ways.values()))[0](word.replace("'", ""))
            if len(typed) > 1 and typed.isalnum() and (typed not in self._lexicon.ids or rate > 0.3):
                return typed, 1
        return word, 1

    def _manner(self, manner: str) -> tuple[float, float, float, dict[Damage, float]]:
        """The rates of damage, of slang and of dropped apostrophes, and the weight of each kind of damage."""
        rng = self.random
        ways: dict[Damage, float]
        if manner == "typos":
            return 0.13, 0.05, rng.choice([0, 0.7]), {self._slip: 1, self._by(self._misspelling): 1}
        if manner == "texting":
            ways = {self._by(self._texting): 3, self._drop_vowels: 2, self._stretch: 2, self._slip: 1, _drop_g: 4}
            ways |= {self._by(self._respelling): 1, self._respell: 2}
            return rng.uniform(0.03, 0.3), rng.uniform(0.1, 0.9), 0.7, ways
        if manner == "shorthand":
            ways = {self._by(self._abbreviating): 4, self._by(self._texting): 2, self._drop_vowels: 3, self._clip: 1}
            ways[self._respell] = 1
            return rng.uniform(0.4, 1.0), rng.uniform(0.3, 1.0), 0.9, ways
        count = rng.choice([1, 2])
        garble = rng.choice([self._wrong_letters, self._missing_letters])
        return rng.uniform(0.5, 2.0), 0, 0.5, {lambda word: garble(word, count) if len(word) > count + 2 else word: 1}

    def _slang_forms(self, lessons: Lessons) -> dict[str, tuple[list[str], list[float], float]]:
        """For each reading its slang forms, their weights, and how ready people are to use any of them."""
        slang, kept = self._dictionaries.slang, lessons.rewrites.kept
        facts = self._lexicon.facts(word_keys(slang))
        by_reading: dict[str, dict[str, float]] = {}
        for (typed, readings), row in zip(slang.items(), facts, strict=True):
            for reading, (_, use) in readings.items():
                # A form's frequency says how popular it is only if it seldom means anything else.
                zipf = min(max(row[Fact.ZIPF], row[Fact.REDDIT], 1.5), 4.5) - (0, 2.3, 0.7, 0)[use]
                seen = lessons.rewrites.changed.get(typed, {}).get(reading, 0)
                doubted = kept.get(typed, 0) > 2 * seen + 1 and not row[Fact.STANDARD] and not typed.isdigit()
                if shape_of(typed) == Shape.WORD and typed[-1] != "'" and not doubted:
                    by_reading.setdefault(reading, {})[typed] = 10 ** (0.6 * zipf) * (1 + seen) ** 0.5
        return {
            reading: (list(forms), list(forms.values()), sum(forms.values()) / (sum(forms.values()) + 300))
            for reading, forms in by_reading.items()
        }

    def _halves(self, word: str) -> str:
        ids = self._lexicon.ids
        cuts = [
            at for at in range(3, len(word) - 2) if max(ids.get(part, 9999) for part in (word[:at], word[at:])) < 5000
        ]
        cuts = [at for at in cuts if len(word) - at > 3 or word[at:] in ("one", "day", "way", "out", "man", "top")]
        return f"{word[: cuts[0]]} {word[cuts[0] :]}" if cuts else ""

    def _by(self, rules: dict[str, list[tuple[str, float]]]) -> Damage:
        def apply(word: str) -> str:
            padded = f"^{word}$"
            for _ in range(
                1 + (len(word) > 5 and self.random.random() < (0.6 if rules is self._abbreviating else 0.2))
            ):
                spans = [(at, at + size) for size in range(1, 5) for at in range(len(padded) - size + 1)]
                edits = [(s, e, typed, p) for s, e in spans for typed, p in rules.get(padded[s:e], ())]
                if edits:
                    start, end, typed, _ = self.random.choices(edits, [edit[3] for edit in edits])[0]
                    padded = padded[:start] + typed + padded[end:]
            return padded[1:-1]

        return apply

    def _slip(self, word: str) -> str:
        at = self.random.randrange(self.random.random() < 0.85, len(word))
        near = self.random.choice(NEIGHBOURING_KEYS[word[at]])
        before, letter, after = word[:at], word[at], word[at + 1 :]
        slips = near + after, after, after[:1] + letter + after[1:], letter * 2 + after, letter + near + after
        return before + self.random.choices(slips, [3, 3, 2, 1, 1])[0]

    def _respell(self, word: str) -> str:
        for _ in range(self.random.choice([1, 1, 2, 3])):
            word = respell(word, self.random)
        return word

    def _drop_vowels(self, word: str) -> str:
        rate = self.random.choice([0.6, 1.0])
        return _VOWEL.sub(lambda vowel: "" if self.random.random() < rate else vowel[0], word)

    def _clip(self, word: str) -> str:
        return word[: self.random.randint(3, max(len(word) - 2, 3))]

    def _stretch(self, word: str) -> str:
        at = self.random.choice([len(word) - 1] * 2 + [at for at, letter in enumerate(word) if letter in "aeiou"])
        return word[:at] + word[at] * self.random.choice([1, 1, 2, 3, 5]) * word[at].isalpha() + word[at:]

    def _wrong_letters(self, word: str, count: int) -> str:
        wrong = self.random.sample(range(len(word)), count)
        return "".join(self.random.choice(string.ascii_lowercase) if at in wrong else c for at, c in enumerate(word))

    def _missing_letters(self, word: str, count: int) -> str:
        missing = self.random.sample(range(len(word)), count)
        return "".join(letter for at, letter in enumerate(word) if at not in missing)


def respell(word: str, rng: random.Random) -> str:
    """One of the habits of texting that are too rare in the training pairs to be learned there."""
    fitting = [(pattern, typed) for pattern, typed in _HABITS if pattern.search(word)]
    if not fitting:
        return word
    pattern, typed = rng.choice(fitting)
    return pattern.sub(typed, word)


def _drop_g(word: str) -> str:
    return word.removesuffix("g") if word.endswith("ing") and len(word) > 4 else word


def _by_left_side(rules: Rules) -> dict[str, list[tuple[str, float]]]:
    table: dict[str, list[tuple[str, float]]] = {}
    for meant, typed, logprob in rules.spelled():
        table.setdefault(meant, []).append((typed, math.exp(logprob)))
    return table
