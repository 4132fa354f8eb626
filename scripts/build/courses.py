"""What the default model is fitted on: the real pairs, out of fold, and clean text damaged on purpose."""

import random
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from cdbow.candidates.topic import Topic
from cdbow.model.dictionaries import Dictionaries
from cdbow.model.lexicon import Lexicon
from cdbow.model.rewrites import Rewrites
from cdbow.ranking.error_model import CHANNELS, ErrorModel, fit_rules
from cdbow.ranking.knowledge import Lessons
from cdbow.training.pairs import Message, align, clean_side, folded, misspellings, read_norm
from cdbow.training.ranker import Course
from scripts.build.lm_text import read_texts
from scripts.build.noise import Noise, respell

_FOLDS = 5
_EDITED_TEXTS = ("tatoeba", "common-voice", "wikipedia")
_MANNERS = {"clean": 30, "typos": 22, "texting": 35, "shorthand": 11, "garbled": 2}
_TOPIC_MANNERS = {"clean": 15, "typos": 15, "texting": 15, "shorthand": 25, "garbled": 30}
# How many sentences of each text are damaged.
_SENTENCES = {
    "reddit-comments": 8000,
    "self-dialogue": 9000,
    "topical-chat": 2500,
    "tatoeba": 5000,
    "common-voice": 4000,
    "assistant-questions": 3500,
    "wikipedia": 1500,
}
_LOOK_ALIKES = 12  # sentences for each
_TWEET_WEIGHT = 8.0  # real tweets are few, and they are the target


class RealPairs:
    def __init__(self, data: Path) -> None:
        def lines(name: str) -> list[str]:
            return (data / name).read_text("utf-8").split("\n")

        def columns(name: str) -> list[list[str]]:
            return [line.split("\t") for line in lines(name) if line]

        self.tweets = read_norm(lines("tokens/tweets.train.norm"), "tweets")
        self.abbreviated = read_norm(lines("tokens/abbreviated.train.norm"), "abbreviated")
        self.essays: list[Message] = [[(typed, meant.lower())] for typed, meant in columns("words/toefl.train.tsv")]
        self.queries = [align(typed, meant) for typed, meant in columns("queries/qspell.train.tsv")]

    def lessons(self, style: str, fold: int | None = None) -> Lessons:
        """Counted in all the pairs, or in all but one fold of each set."""
        tweets, abbreviated, essays, queries = (
            [folded(message) for at, message in enumerate(messages) if at % _FOLDS != fold]
            for messages in (self.tweets, self.abbreviated, self.essays, self.queries)
        )
        # A tweet's commonest rewrites are looked up. The rules are for new ones, so each pair counts once.
        texting = sorted(set(misspellings(tweets)))
        channels = texting, misspellings(abbreviated), misspellings(essays + queries), _respellings()
        errors = ErrorModel(dict(zip(CHANNELS, map(fit_rules, channels), strict=True)))
        if style == "message":
            return Lessons(Rewrites.fit(tweets), errors, Rewrites.fit(abbreviated + essays))
        clean = (clean_side(query) for at, query in enumerate(self.queries) if at % _FOLDS != fold)
        hints = Rewrites(Counter(misspellings(essays)))
        return Lessons(Rewrites.fit(queries), errors, hints, Topic.build(clean, Lexicon.default()))

    def courses(self, style: str) -> Iterator[Course]:
        for fold in range(_FOLDS):
            lessons = self.lessons(style, fold)
            if style == "query":
                yield Course(lessons, self.queries[fold::_FOLDS])
            else:
                yield Course(lessons, self.tweets[fold::_FOLDS], _TWEET_WEIGHT)
                yield Course(lessons, self.abbreviated[fold::_FOLDS])
                noise = Noise(lessons, (), seed=fold)
                yield Course(lessons, list(map(noise.again, self.tweets[fold::_FOLDS] * 3)), 2.0, real=False)


def damaged_courses(
    data: Path, pairs: RealPairs, names: Sequence[str], languages: Mapping[str, Mapping[str, float]]
) -> Iterator[Course]:
    """From lines that the language model has not seen, or the ranker would learn to trust it too far."""
    lessons = pairs.lessons("message")
    noise = Noise(lessons, names, seed=0)
    rng = noise.random
    texts = read_texts(data)
    texts["wikipedia"] = [], [clean_side(message) for message in pairs.abbreviated]

    def damage(sentences: Sequence[str], source: str, manners: Mapping[str, int]) -> list[Message]:
        chosen = rng.choices(list(manners), list(manners.values()), k=len(sentences))
        trusted = source in _EDITED_TEXTS
        return [noise.message(text, manner, trusted=trusted) for text, manner in zip(sentences, chosen, strict=True)]

    messages = []
    for source, count in _SENTENCES.items():
        lines = rng.sample(texts[source][1] * (1 + count // len(texts[source][1])), count)
        messages += damage([noise.with_names(line, 0.4) for line in lines], source, _MANNERS)
    messages += damage(_with_look_alikes(texts, lessons, rng), "tatoeba", {"clean": 3, "texting": 1})
    # Search queries that were right as typed are full of brands and rare names in lower case.
    messages += [query for query in rng.sample(pairs.queries, 12_000) if all(typed == meant for typed, meant in query)]
    yield Course(lessons, messages + list(_foreign_messages(languages, rng)), real=False)

    # A user's corpus may be of any size, and may or may not hold the very sentence.
    for source in ("assistant-questions", "wikipedia", "common-voice", "reddit-comments"):
        counted, held_out = texts[source]
        for size, asked in ((3, 30), (3, 30), (12, 60), (40, 120), (40, 120), (400, 500), (6000, 1200)):
            own_words = [noise.name() for _ in range(1 + size // 8)]
            lines = [_with_own_word(noise.with_names(line, 0.2), own_words, rng) for line in rng.sample(held_out, 1100)]
            inside, outside = lines[: min(size, 700)], lines[700:]
            corpus = inside + rng.sample(counted, min(size - len(inside), len(counted)))
            sentences = rng.choices(inside, k=asked // 2) + rng.choices(outside, k=asked // 2)
            topic = Topic.build(corpus, Lexicon.default())
            yield Course(lessons.with_topic(topic), damage(sentences, source, _TOPIC_MANNERS), real=False)


def _respellings() -> list[tuple[str, str]]:
    """The slang dictionary's shortenings, and the commonest words respelled by habit."""
    slang, rng = Dictionaries.default().slang, random.Random(0)
    listed = [(typed, meant) for typed in slang for meant, entry in slang[typed].items() if entry.kind == "shortening"]
    return misspellings([[*listed, *((respell(word, rng), word) for word in Lexicon.default().words[:3000])]])


def _with_look_alikes(
    texts: Mapping[str, tuple[list[str], list[str]]], lessons: Lessons, rng: random.Random
) -> list[str]:
    """Edited sentences with a real word that is also slang: bout, wit, ill. Held-out text has too few of them."""
    known = Lexicon.default().ids
    wanted = {
        word: _LOOK_ALIKES for word in (*Dictionaries.default().slang, *lessons.rewrites.changed) if word in known
    }
    lines = [line for source in _EDITED_TEXTS for part in texts[source] for line in part]
    found = []
    for line in rng.sample(lines, len(lines)):
        if words := [word for word in line.strip(".?!\n").split() if wanted.get(word)]:
            wanted[words[0]] -= 1
            found.append(line)
    return found


def _with_own_word(sentence: str, own_words: Sequence[str], rng: random.Random) -> str:
    """A product's name, as a help line's text is full of."""
    words = sentence.split()
    places = [at for at, word in enumerate(words) if word in ("my", "the", "a", "your")]
    if places and rng.random() < 0.3:
        words.insert(rng.choice(places) + 1, rng.choice(own_words).capitalize())
    return " ".join(words)


def _foreign_messages(languages: Mapping[str, Mapping[str, float]], rng: random.Random) -> Iterator[Message]:
    """Words drawn by their frequency in another language, all to be left alone."""
    for frequencies in languages.values():
        words = rng.choices(list(frequencies), list(frequencies.values()), k=1500)
        while words:
            length = rng.randint(2, 14)
            text, words = " ".join(words[:length]), words[length:]
            if rng.random() < 0.6:
                text = "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
            yield [(word, word.lower()) for word in (text if rng.random() < 0.5 else text.capitalize()).split()]
