"""The ways in which one word is mistyped. Each takes the word and a source of chance."""

import math
import re
import string
from collections.abc import Callable
from random import Random

from cdbow.candidates.spelling import NEIGHBOURING_KEYS
from cdbow.scoring.error_model import Rules

Habit = Callable[[str, Random], str]
# Model-written: a pattern, and what is typed for it.
_HABIT_LIST = """g>q g$>qq s$>z ck>cc ck>k ^c(?=[aoulr])>k ph>f th$>f ^th>d er$>a ers$>az or$>a ing$>n ing$>en ight>ite
    ight>yt ight>8 ight>8t ate>8 eat>8 ait>8 ^too?>2 fore?>4 one>1 oo>u ee>i ea>ee ^wh>w ^wh?>v ^kn>n ks$>x cks$>x y$>i
    y$>ie ed$>t tion>shun you>u ^one>wun o(?=[a-z]{2})>0 ough$>o ould>ud i(?=.e$)>y
    (?<=[aeiouy])s(?=[aeiou])>z c(?=[ei])>s c(?![ehik])>k cs$>x qu>kw dge>j (?<=[^aeiou])y(?=[^aeiou])>i ou>ow
    ew>oo ai>ay (?<=[a-z]{2})ff>f (?<=[a-z]{2})ll>l ss>s ture>cher ous>us ^wr>r ^ps>s mb$>m au>aw oa>o
    ir>ur"""
_HABITS = [(re.compile(pattern), typed) for pattern, _, typed in (h.partition(">") for h in _HABIT_LIST.split())]
_VOWEL = re.compile(r"(?<=.)[aeiou]")


def respell(word: str, rng: Random) -> str:
    """One of the habits of texting that are too rare in the training pairs to be learned there."""
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        if fitting := [(pattern, typed) for pattern, typed in _HABITS if pattern.search(word)]:
            pattern, typed = rng.choice(fitting)
            word = pattern.sub(typed, word)
    return word


def by_rules(rules: Rules, again: float) -> Habit:
    """Edits drawn from an error model. A long word gets a second with the probability `again`."""
    table: dict[str, list[tuple[str, float]]] = {}
    for meant, typed, logprob in rules.spelled():
        table.setdefault(meant, []).append((typed, math.exp(logprob)))

    def apply(word: str, rng: Random) -> str:
        padded = f"^{word}$"
        for _ in range(1 + (len(word) > 5 and rng.random() < again)):
            spans = [(at, at + size) for size in range(1, 5) for at in range(len(padded) - size + 1)]
            if edits := [(s, e, typed, p) for s, e in spans for typed, p in table.get(padded[s:e], ())]:
                start, end, typed, _ = rng.choices(edits, [edit[3] for edit in edits])[0]
                padded = padded[:start] + typed + padded[end:]
        return padded[1:-1]

    return apply


def slip(word: str, rng: Random) -> str:
    at = rng.randrange(rng.random() < 0.85, len(word))
    near = rng.choice(NEIGHBOURING_KEYS[word[at]])
    before, letter, after = word[:at], word[at], word[at + 1 :]
    slips = near + after, after, after[:1] + letter + after[1:], letter * 2 + after, letter + near + after
    return before + rng.choices(slips, [3, 4, 2.5, 1, 1])[0]


def drop_vowels(word: str, rng: Random) -> str:
    rate = rng.choice([0.5, 0.8, 1.0, 1.0])
    typed = _VOWEL.sub(lambda vowel: "" if rng.random() < rate else vowel[0], word)
    if rng.random() < 0.5:
        typed = re.sub(r"(.)\1", r"\1", typed)
    if len(typed) > 4 and rng.random() < 0.2:
        at = rng.randrange(1, len(typed))
        typed = typed[:at] + typed[at + 1 :]
    return typed


def clip(word: str, rng: Random) -> str:
    """The start of a word, at times with its plural ending or without its later vowels: docs, advntg."""
    start = word[: min(rng.choice([3, 3, 4, 4, 4, 5, 5, 6, 7, 8]), max(len(word) - 1, 3))]
    if len(start) > 5 and rng.random() < 0.3:
        start = drop_vowels(start, rng)
    return start + "s" if word.endswith("s") and len(word) > len(start) + 2 and rng.random() < 0.5 else start


def stretch(word: str, rng: Random) -> str:
    for _ in range(rng.choice([1, 1, 1, 2])):
        at = rng.choice([len(word) - 1] * 2 + [at for at, letter in enumerate(word) if letter in "aeiouy"])
        word = word[:at] + word[at] * rng.choice([1, 1, 2, 2, 3, 5]) * word[at].isalpha() + word[at:]
    return word


def drop_g(word: str, rng: Random) -> str:
    return word[:-3] + rng.choices(["in", "ng", "n", "g"], [12, 3, 1, 1])[0] if word[2:].endswith("ing") else word


def garble(count: int, *, missing: bool) -> Habit:
    """The CD-BoW paper's damage: letters wrong or missing at random."""

    def apply(word: str, rng: Random) -> str:
        places = rng.sample(range(len(word)), count) if len(word) > count + 2 else []
        return "".join(
            letter if at not in places else "" if missing else rng.choice(string.ascii_lowercase)
            for at, letter in enumerate(word)
        )

    return apply
