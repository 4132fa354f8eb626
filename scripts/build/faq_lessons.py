"""The verifier's training FAQs: those of faq-training/ cut into every shape, with more near misses."""

import random
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from cdbow.faq.contrasts import fields, listed
from cdbow.faq.courtesy import without_courtesy
from cdbow.faq.query import Bags
from cdbow.faq.words import find_words

INTENT_SIZES, INTENT_WORDINGS = (15, 50, 110), (1, 1, 2, 3, 6, 20)  # of the cuts of a set of real intents
INTENT_QUERIES = (300, 200)  # on and off topic, for each cut
REFUSALS = (
    *("don't {}", "do not {}", "please don't {}", "i don't want to {}", "no need to {}", "i no longer need to {}"),
    *("i managed to {}", "never mind, i won't {}", "i did not ask to {}", "i was able to {}, it is solved"),
)
REQUESTS = (
    *("i can't {}", "i don't know how to {}", "i am not able to {}", "i want to {}", "i need to {}", "{}"),
    *("help me {}", "not sure how to {}", "i would like to know how to {}", "it won't let me {}"),
)
SOLVED = ("Never mind, it is sorted now.", "Ignore that, all fine now.", "It is solved.", "Forget it, no need anymore.")
_HOW_TO = re.compile(r"(?:How (?:do|can) I|Can I) ([^,.?]+)\?")
_AFFIRMED = {"hasn't": "has", "haven't": "have", "didn't": "did", "isn't": "is", "doesn't": "does", "can't": "can now"}
_AFFIRMED |= {"won't": "will now", "wasn't": "was", "not": "now", "never": "finally"}
_NEGATION = re.compile(rf"\b(?:{'|'.join(_AFFIRMED)})\b")
_STATEMENT = re.compile(r"(?:My|The|I|Your)\b[^,.?]*")
_PLACES = ("the office", "the centre", "the company", "the service", "the shop", "the clinic", "the branch", "the club")
_YOU = re.compile(r"\b(are|do) you\b|\byour\b", re.IGNORECASE)
_SENTENCE_END = re.compile(r"(?<=[.!?]) ")


class Question(NamedTuple):
    """A normalized message, and the places of the entries that answer it."""

    text: str
    bags: Bags
    right: frozenset[int]
    kind: str = ""


class Lesson(NamedTuple):
    wordings: list[list[str]]
    answers: list[str]
    questions: list[Question]

    def cut(self, size: int, rng: random.Random) -> "Lesson":
        """Questions for the other entries become off topic."""
        places = {entry: place for place, entry in enumerate(rng.sample(range(len(self.answers)), size))}
        questions = [q._replace(right=frozenset(places[e] for e in q.right if e in places)) for q in self.questions]
        return Lesson([self.wordings[e] for e in places], [self.answers[e] for e in places], questions)


def lessons_of(sets: Mapping[str, Lesson]) -> Iterator[Lesson]:
    rng = random.Random(0)
    stories = {name: list(_stories(lesson)) for name, lesson in sets.items()}
    for name, lesson in sets.items():
        if any(lesson.answers):
            yield from _help_lines(lesson, [story for other in sets if other != name for story in stories[other]], rng)
        else:
            yield from _intents(lesson, rng)


def _help_lines(whole: Lesson, stories: Sequence[str], rng: random.Random) -> Iterator[Lesson]:
    size, made = len(whole.answers), [*_swapped(whole, rng), *_negated(whole, rng), *_reversed(whole)]
    told = [
        q._replace(text=f"{rng.choice(stories)} {without_courtesy(q.text)}") for q in rng.sample(whole.questions, 50)
    ]
    yield whole._replace(questions=whole.questions + made + told)
    place, fewer = rng.choice(_PLACES), [q for q in whole.questions if q.right or rng.random() < 0.3]
    formal = [[_in_third_person(own[0], place)] for own in whole.wordings]
    yield Lesson(formal, whole.answers, fewer).cut(size * 2 // 3, rng)
    whole = whole._replace(questions=whole.questions + made)
    for own, borrowed, answered in ((False, 1, True), (True, 0, False), (True, 2, rng.random() < 0.6)):
        yield _reworded(whole, own, borrowed, answered, rng).cut(size - 3, rng)


def _reworded(whole: Lesson, own: bool, borrowed: int, answered: bool, rng: random.Random) -> Lesson:
    """Some questions serve as wordings, beside the entry's `own` or in their place."""
    wordings, used = [], set()
    for entry, given in enumerate(whole.wordings):
        plain = [q.text for q in whole.questions if q.right == {entry} and q.kind in ("paraphrase", "twin", "terse")]
        chosen = rng.sample(plain, min(borrowed, len(plain)))
        wordings.append((given if own or not chosen else []) + chosen)
        used.update(chosen)
    # A `specific` question is known to fit only by the answer.
    left = [q for q in whole.questions if q.text not in used and (answered or q.kind != "specific")]
    return Lesson(wordings, [a * answered for a in whole.answers], rng.sample(left, len(left) * 3 // 5))


def _intents(whole: Lesson, rng: random.Random) -> Iterator[Lesson]:
    for size, count in ((size, count) for size in INTENT_SIZES for count in INTENT_WORDINGS):
        cut = whole._replace(wordings=[rng.sample(own, count) for own in whole.wordings]).cut(size, rng)
        on, off = ([q for q in cut.questions if bool(q.right) == wanted] for wanted in (True, False))
        yield cut._replace(questions=rng.sample(on, INTENT_QUERIES[0]) + rng.sample(off, INTENT_QUERIES[1]))


def _swapped(whole: Lesson, rng: random.Random) -> Iterator[Question]:
    """A word that a question shares with its entry gives way to a rival that the FAQ does not speak of."""
    asked = {word for own in whole.wordings for word in find_words(own[0])}
    verbatim = [Question(own[0], {}, frozenset([entry])) for entry, own in enumerate(whole.wordings)]
    for question in verbatim + [q for q in whole.questions if q.right and rng.random() < 0.3]:
        entry = min(question.right)
        shared = [w for w in find_words(question.text) if w in listed() and w in find_words(whole.wordings[entry][0])]
        if not shared or (word := rng.choice(shared)) in ("when", "where", "why", "who"):
            continue
        spoken_of = {listed().get(other) for other in asked.union(find_words(whole.answers[entry]))}
        if rivals := [choice for choice in fields()[listed()[word].field] if listed()[choice[0]] not in spoken_of]:
            text = re.sub(rf"\b{re.escape(word)}\b", rng.choice(rivals)[0], question.text, flags=re.IGNORECASE)
            if text != question.text:
                yield Question(text, {}, frozenset(), "swapped")


def _negated(whole: Lesson, rng: random.Random) -> Iterator[Question]:
    """`don't renew my card` is no request to renew it, but `i can't renew my card` is."""
    for entry, own in enumerate(whole.wordings):
        if found := _HOW_TO.fullmatch(own[0]):
            yield Question(rng.choice(REFUSALS).format(found[1]), {}, frozenset(), "refused")
            yield Question(rng.choice(REQUESTS).format(found[1]), {}, frozenset([entry]), "requested")
        elif rng.random() < 0.2:
            yield Question(f"{own[0]} {rng.choice(SOLVED)}", {}, frozenset(), "solved")


def _reversed(whole: Lesson) -> Iterator[Question]:
    """`My card has arrived` is not what `My card hasn't arrived` answers. The complaint by itself is."""
    for entry, own in enumerate(whole.wordings):
        if not ((complaint := _STATEMENT.match(own[0])) and _NEGATION.search(complaint[0])):
            continue
        yield Question(complaint[0], {}, frozenset([entry]), "requested")
        for text in (complaint[0], *(q.text for q in whole.questions if q.right == {entry} and q.kind == "paraphrase")):
            if (statement := _STATEMENT.match(text)) and _NEGATION.search(statement[0]):
                affirmed = _NEGATION.sub(lambda found: _AFFIRMED[found[0]], statement[0]).replace(" yet", "")
                yield Question(affirmed, {}, frozenset(), "solved")
                yield Question(re.sub(r" (?:has|have|now|still)\b", "", affirmed), {}, frozenset(), "solved")


def _in_third_person(wording: str, place: str) -> str:
    """Many FAQs ask `When is the shop open?` where their readers ask `When are you open?`."""
    verbs = {"are": f"is {place}", "do": f"does {place}", "": f"{place}'s"}
    return _YOU.sub(lambda found: verbs[(found[1] or "").lower()], wording)


def _stories(lesson: Lesson) -> Iterator[str]:
    """The first sentence of a message whose question comes after it."""
    for question in lesson.questions:
        sentences = _SENTENCE_END.split(without_courtesy(question.text))
        if question.kind == "wrapped" and len(sentences) > 1 and sentences[0].endswith("."):
            yield sentences[0]
