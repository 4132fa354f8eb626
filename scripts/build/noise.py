"""Damage labelled text as people do, so that the networks have far more to learn from than the real pairs."""

import functools
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from random import Random
from typing import NamedTuple

from cdbow.model.dictionaries import Dictionaries, Use
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon
from cdbow.scoring.pair_counts import PairCounts
from cdbow.text.protected import Shape, is_tag, shape_of
from cdbow.training.pairs import Message
from scripts.build import habits
from scripts.build.habits import Habit
from scripts.build.written import Written

MANNERS = {"clean": 26, "usual": 26, "typos": 18, "texting": 18, "shorthand": 10, "garbled": 2}
_CASINGS: dict[Callable[[str], str], int] = {str: 52, str.lower: 41, str.upper: 4, str.capitalize: 3}
_CONFUSED, _SOUNDS_ALIKE = 0.008, 0.002  # how often a word is typed as one that it is confused with
_MAX_PHRASE = 5
_MODALS = frozenset("should could would must might shouldn't couldn't wouldn't".split())  # should of
_AFTER_A_DIGIT = re.compile("(?<=^[24])(?=[a-z]{3})")  # 2 nite
_POOL = 12  # misspellings remembered for each word and habit; making one is slow


class Manner(NamedTuple):
    """How one writer errs. The rates are for a word that can be damaged so."""

    usual: float  # times the rate at which each rewrite is seen in the real messages
    slang: float
    apostrophes: float
    spelling: float
    habits: Mapping[Habit, float]


class Forms(NamedTuple):
    typed: list[str]
    weights: list[float]
    rate: float


class Noise:
    def __init__(self, counts: PairCounts, seed: int) -> None:
        self.random = Random(seed)
        self.written = Written(self.random, counts.rewrites)
        self._lexicon, self._dictionaries = Lexicon.default(), Dictionaries.default()
        self._names = frozenset(self.written.names)
        self._rules = {
            name: habits.by_rules(rules, 0.6 if name == "abbreviating" else 0.2)
            for name, rules in counts.errors.channels.items()
        }
        self._garbles = [habits.garble(count, missing=missing) for count in (1, 2) for missing in (False, True)]
        self._usual, self._slang = self._usual_forms(counts), self._slang_forms(counts)
        self._phrase_starts = {tuple(phrase.split()[:2]) for phrase in (*self._usual, *self._slang) if " " in phrase}
        self._looks_like_noise = {*self._dictionaries.slang, *self._dictionaries.acronyms, *self._dictionaries.senses}
        self._pools: dict[tuple[Habit, str], list[str]] = defaultdict(list)
        self._halves = functools.cache(self._split)

    def message(self, message: Message, manners: Mapping[str, int] = MANNERS) -> Message:
        """One damaged copy, in one manner, letter case and punctuation."""
        rng = self.random
        manner = rng.choices(list(manners), list(manners.values()))[0]
        if manner != "clean":
            message = self._damage(message, self._manner(manner))
        if rng.random() < 0.1 and message:  # many a message is only a few words
            start = rng.choice([at for at, (_, meant) in enumerate(message) if meant != ""])
            message = message[start : start + rng.randint(1, 6)]
            if (
                manner != "clean"
                and len(message) > 2
                and rng.random() < 0.08
                and all(_is_plain(m or " ") for _, m in message)
            ):
                words = [meant or "" for _, meant in message]
                message = [("".join(words).replace("'", ""), " ".join(words))]
        if rng.random() < 0.4:
            message = [pair for pair in message if pair[0] not in (",", ".", "?")] or message
        casing = rng.choices(list(_CASINGS), list(_CASINGS.values()))[0]
        # The real messages show what a tweet with no capital at all is like.
        if casing is str or (casing is str.lower and any(is_tag(typed) for typed, _ in message)):
            return message
        # Without its capitals, a name that looks like slang cannot be told from it.
        return [
            (casing(typed), None if typed != meant and typed.lower() == meant and self._is_look_alike(meant) else meant)
            for typed, meant in message
        ]

    def with_look_alikes(self, message: Message, share: float = 0.3) -> Message:
        """Put in place of a share of the names, initials, labels and numbers others that look like slang."""
        rng, written, changed = self.random, self.written, list(message)
        for at, (typed, meant) in enumerate(message):
            if meant is None or typed.lower() != meant or rng.random() > share:
                continue
            if len(typed) == 1 and typed in "356789":
                typed = rng.choice("24")
            elif len(typed) == 1 and typed.isalpha() and meant not in "ai":
                typed = written.letter().upper() if typed.isupper() else written.letter()
            elif typed.isupper() and 1 < len(typed) < 6 and typed.isalpha() and meant not in self._lexicon.ids:
                typed = written.initials()
            elif typed.istitle() and (meant in self._names or meant == "nameless") and rng.random() < 0.6:
                in_a_name = at or (len(message) > 1 and message[1][1] in self._names)
                typed = written.slang_name() if in_a_name and rng.random() < 0.4 else written.made_up_name().title()
            changed[at] = typed, typed.lower()
        return changed

    def _is_look_alike(self, word: str) -> bool:
        return word in self._looks_like_noise and word not in self._lexicon.ids and len(word) > 1

    def _manner(self, name: str) -> Manner:
        rng, rules = self.random, self._rules
        typos = {habits.slip: 3.0, rules["misspelling"]: 2.0}
        if name == "usual":
            ways = {**typos, rules["texting"]: 2, habits.stretch: 1, habits.drop_g: 2, habits.clip: 0.5}
            return Manner(rng.choice([1, 1, 3]), 0.02, rng.choice([0, 0.6]), 0.025, ways)
        if name == "typos":
            return Manner(1, 0.02, rng.choice([0, 0.7]), rng.uniform(0.05, 0.2), typos)
        if name == "texting":
            ways = {rules["texting"]: 3, habits.drop_vowels: 3, habits.stretch: 1, habits.slip: 1, habits.drop_g: 3}
            ways |= {rules["respelling"]: 1, habits.respell: 2, habits.clip: 1}
            return Manner(4, rng.uniform(0.1, 0.8), 0.7, rng.uniform(0.03, 0.35), ways)
        if name == "shorthand":
            ways = {rules["abbreviating"]: 3, rules["texting"]: 2, habits.drop_vowels: 5, habits.clip: 1.5}
            return Manner(4, rng.uniform(0.3, 1), 0.9, rng.uniform(0.4, 1), ways | {habits.respell: 1})
        return Manner(0, 0, 0.5, rng.uniform(0.5, 2), {rng.choice(self._garbles): 1})

    def _damage(self, message: Message, manner: Manner) -> Message:
        rng, damaged, at = self.random, [], 0
        words = [
            meant if meant and typed.lower().replace("’", "'") == meant and _is_plain(meant) else ""
            for typed, meant in message
        ]
        while at < len(message):
            token, word = message[at][0], words[at]
            is_name = word in self._names or (token.isupper() and len(token) > 1)
            typed, span = (
                self._mistype(words, at, manner) if word and not (is_name and rng.random() < 0.8) else (word, 1)
            )
            if typed == word:
                damaged.append(message[at])
            else:
                meant = " ".join(words[at : at + span])
                if meant in self._dictionaries.acronyms.get(typed, ()) and rng.random() < 0.3:
                    typed = typed.upper()
                elif (token[0].isupper() and rng.random() < 0.7) or rng.random() < (0.06 if len(typed) == 1 else 0.002):
                    typed = typed[0].upper() + typed[1:]
                first, *rest = typed.split()
                damaged += [(first, meant), *((piece, "") for piece in rest)]
            at += span
        return damaged

    def _mistype(self, words: list[str], at: int, manner: Manner) -> tuple[str, int]:
        """What is typed for a word, and how many words that stands for."""
        rng, word = self.random, words[at]
        longest = _MAX_PHRASE if tuple(words[at : at + 2]) in self._phrase_starts else 1
        for span in range(min(longest, len(words) - at), 0, -1):
            phrase = word if span == 1 else " ".join(words[at : at + span])
            for table, rate in ((self._usual, manner.usual), (self._slang, manner.slang)):
                if (forms := table.get(phrase)) and rng.random() < min(forms.rate * rate, 0.9):
                    form = rng.choices(forms.typed, forms.weights)[0]
                    if form.isalpha() and len(form) > 1 and (chance := rng.random()) < 0.01 + 0.08 * manner.slang:
                        form = (habits.stretch if chance < 0.01 else habits.respell)(form, rng)
                    elif span == 1 and rng.random() < 0.08:
                        form = _AFTER_A_DIGIT.sub(" ", form)
                    return form, span
        if word == "have" and at and words[at - 1] in _MODALS and words[at + 1 : at + 2] and rng.random() < 0.1:
            following = words[at + 1]
            if self._lexicon.lemmas.get(following, following) != following and not following.endswith("s"):
                return "of", 1
        if "'" in word and rng.random() < manner.apostrophes:
            return word.replace("'", " " if rng.random() < 0.04 else "").strip(), 1
        chance = rng.random()
        if chance < manner.spelling * min(len(word) / 6, 1.3):
            return self._misspell(word, manner) if len(word) > 1 else word, 1
        chance = 1 - chance
        if chance < 0.002 + 0.025 * min(manner.spelling, 0.15):
            run = words[at : at + rng.choices([2, 3, 4, 5, 6, 7], [100, 12, 8, 7, 5, 4])[0]]
            if len(run) > 1 and all(run) and (joined := "".join(run).replace("'", "")) not in self._lexicon.ids:
                return joined, len(run)
        elif (
            0.006 < chance < 0.01 and len(word) > 3 and word[-1] == "s" and self._lexicon.lemmas.get(word) == word[:-1]
        ):
            return word[:-1] + "'s", 1
        elif 0.01 < chance < 0.06 and len(word) > 4 and (halves := self._halves(word)):
            return halves, 1
        return word, 1

    def _misspell(self, word: str, manner: Manner) -> str:
        rng, lexicon = self.random, self._lexicon
        habit = rng.choices(list(manner.habits), list(manner.habits.values()))[0]
        pool = self._pools[habit, word]
        if len(pool) < _POOL:
            pool.append(typed := habit(word.replace("'", ""), rng))
        else:
            typed = rng.choice(pool)
        if not typed.isalnum() or (len(typed) == 1 and manner.spelling < 0.4):
            return word
        if typed in lexicon.ids:
            # Another form of the same word is grammar, which stays; and writers notice most slips into a real word.
            same = lexicon.lemmas.get(typed, typed) == lexicon.lemmas.get(word, word)
            if (same and manner.usual) or (manner.spelling < 0.4 and rng.random() < (0.5 if len(word) > 2 else 0.8)):
                return word
        return typed

    def _usual_forms(self, counts: PairCounts) -> dict[str, Forms]:
        """The rewrites seen more than once, at the rate seen; and the words that are confused with one another."""
        uses = Counter[str]()
        for (_, meant), count in counts.rewrites.counts.items():
            uses[meant] += count
        rates: dict[str, dict[str, float]] = defaultdict(dict)
        by_sound, ranks = defaultdict(list), self._lexicon.ids
        for word, sound in zip(self._lexicon.words[:12_000], self._lexicon.sounds, strict=False):
            if word not in self._names and "'" not in word:
                by_sound[sound].append(word)
        homophones = {word: group for group in by_sound.values() for word in group}
        for table, rate in ((homophones, _SOUNDS_ALIKE), (self._dictionaries.confusions, _CONFUSED)):
            for meant, group in table.items():
                # A common word is seldom typed as a far rarer one, or most uses of that one would be slips.
                shares = {typed: min(3 * (ranks.get(meant, 0) + 9) / (ranks.get(typed, 0) + 9), 1) for typed in group}
                rates[meant] |= {typed: rate * share for typed, share in shares.items() if typed != meant}
        for (typed, meant), count in counts.rewrites.counts.items():
            if typed != meant and count > 1 and " " not in typed:
                prior = 60 if " " in meant else 10  # a phrase that was typed right is not counted
                rate = count / (uses[meant] + prior) * (0.1 if " " in meant and typed == meant.replace(" ", "") else 1)
                rates[meant][typed] = max(rate, rates[meant].get(typed, 0))
        for typed, readings in self._dictionaries.acronyms.items():
            for meant, entry in readings.items():
                if entry.use == Use.ALWAYS:
                    rates[meant][typed] = 0.02 if len(typed) < 3 else 0.12
        return {meant: Forms(list(r), list(r.values()), sum(r.values())) for meant, r in rates.items() if r}

    def _slang_forms(self, counts: PairCounts) -> dict[str, Forms]:
        """The dictionary's forms, and how ready people are to use any of them."""
        slang, rewrites = self._dictionaries.slang, counts.rewrites
        facts = self._lexicon.facts(word_keys(slang))
        weights: dict[str, dict[str, float]] = defaultdict(dict)
        for (typed, readings), row in zip(slang.items(), facts, strict=True):
            for reading, (_, use) in readings.items():
                # A form's frequency says how popular it is only if it seldom means anything else.
                zipf = min(max(row[Fact.ZIPF], row[Fact.REDDIT], 1.5), 4.5) - (0, 2.3, 0.7, 0)[use]
                seen = rewrites.changed.get(typed, {}).get(reading, 0)
                stays = typed in self._dictionaries.keep or (rewrites.kept.get(typed, 0) > 2 and not seen)
                if shape_of(typed) == Shape.WORD and typed[-1] != "'" and not stays:
                    weights[reading][typed] = 10 ** (0.6 * zipf) * (1 + seen) ** 0.5
        return {m: Forms(list(w), list(w.values()), 1 / (1 + 300 / sum(w.values()))) for m, w in weights.items()}

    def _split(self, word: str) -> str:
        """A compound as its two common halves, or nothing."""
        ids = self._lexicon.ids
        for at in range(2, len(word) - 1):
            left, right = word[:at], word[at:]
            limits = [6000 if len(half) > 3 else 1500 if len(half) == 3 else 60 for half in (left, right)]
            if ids.get(left, 9999) < limits[0] and ids.get(right, 9999) < limits[1]:
                return f"{left} {right}"
        return ""


@functools.cache
def _is_plain(word: str) -> bool:
    return word.isascii() and word[0].isalpha() and word.replace("'", "").isalpha()
