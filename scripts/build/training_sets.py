"""What the rankers are fitted on: the real pairs out of fold, and held-out text damaged on purpose."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import NamedTuple

from cdbow.candidates.topic import Topic
from cdbow.lm import LanguageModel
from cdbow.model.dictionaries import Dictionaries
from cdbow.model.lexicon import Lexicon
from cdbow.scoring.pair_counts import PairCounts
from cdbow.text.protected import fold
from cdbow.training.pairs import Message, clean_side
from scripts.build.damaged import DamagedText
from scripts.build.labeller import is_careful
from scripts.build.real_pairs import FOLDS
from scripts.build.texts import NOISY
from scripts.build.workspace import Workspace
from scripts.build.written import as_typed

# How many damaged copies are made of the held-out part of each text.
TIMES = {
    **{"reddit-posts": 0.7, "tweets": 2, "sms": 5, "chat": 1, "reddit-comments": 3, "self-dialogue": 0.7},
    **{"topical-chat": 1, "tatoeba": 3, "common-voice": 1, "assistant-questions": 4, "wikipedia": 2},
    **{"help-entries": 8, "help-queries": 5},
}
_AGAIN_MANNERS = {"usual": 20, "typos": 35, "texting": 30, "shorthand": 15}
_TOPIC_MANNERS = {"clean": 15, "typos": 15, "texting": 15, "shorthand": 25, "garbled": 30}
_MOSTLY_CLEAN = {"clean": 5, "usual": 1}
_POSSESSIVE_MANNERS = {"clean": 1, "usual": 3, "typos": 1}
_HURRIED = {"clean": 1, "usual": 2, "texting": 2}
_CONFUSED_USES = 50  # sentences for each word
_RIGHT_USES = 250  # times the root of how often the word was rewritten
_TWEET_TIMES = 4  # they are few, and the only messages that people labelled
_WRITTEN_LINES, _TEXTED_LINES = 30_000, 12_000
_TEXTED = {"texting": 2, "shorthand": 1}
_NAME = re.compile(r"^.{0,80}(?:\b[A-Z]{2,5}\b|[A-Z][a-z]+ [A-Z][a-z]+ [a-z]).{0,80}$")
_POSSESSIVE = re.compile(r"\b(?!(?:it|that|s?he|t?here|wh\w+|let|how)'s)[a-z]{3,}'s ", re.IGNORECASE)
_LOOK_ALIKES, _EVERYDAY_WORDS = 20, 1000  # sentences for each; and the words that any text has enough of


class TrainingSet(NamedTuple):
    """Messages to learn from, and counts that were made without them: the ranker must not find the answer there."""

    counts: PairCounts
    messages: Sequence[Message]
    real: bool


def query_sets(workspace: Workspace) -> list[TrainingSet]:
    return [TrainingSet(workspace.counts("query", k), workspace.pairs.queries[k::FOLDS], True) for k in range(FOLDS)]


def hard_sets(workspace: Workspace) -> list[TrainingSet]:
    """Less the abbreviations, which the labels leave and the product spells out."""
    listed = {*Dictionaries.default().acronyms, *Dictionaries.default().senses}
    hard = [[(typed, None if fold(typed) in listed else meant) for typed, meant in m] for m in workspace.pairs.hard]
    return [TrainingSet(workspace.counts("message", k), hard[k::FOLDS], True) for k in range(FOLDS)]


def message_sets(workspace: Workspace) -> list[TrainingSet]:
    """The first is one fold of the real messages."""
    pairs, counts = workspace.pairs, workspace.counts("message")
    damaged, sets = DamagedText(counts, seed=1), []
    for fold_number in range(FOLDS):
        out_of_fold, part = workspace.counts("message", fold_number), slice(fold_number, None, FOLDS)
        labelled, tweets = (list(map(damaged.labeller.with_initials, m[part])) for m in (pairs.labelled, pairs.tweets))
        # The same among their own names and oddities, with more damage. Their real noise is not taught twice.
        unlabelled = [[(typed, meant if fold(typed) == meant else None) for typed, meant in m] for m in labelled]
        again = [damaged.noise.message(message, _AGAIN_MANNERS) for message in unlabelled] + pairs.abbreviated[part] * 2
        sets += [
            TrainingSet(out_of_fold, labelled + tweets * _TWEET_TIMES, True),
            TrainingSet(out_of_fold, again, False),
        ]

    lines = {name: text.held_out for name, text in workspace.texts.items()}
    lines["wikipedia"] = list(map(clean_side, pairs.abbreviated))
    messages = list(damaged.messages(lines, TIMES))
    rng = damaged.noise.random
    messages += [damaged.message(line, "tatoeba", _MOSTLY_CLEAN) for line in _with_look_alikes(workspace, counts, rng)]
    messages += [as_typed(damaged.noise.written.line()) for _ in range(_WRITTEN_LINES)]
    # A name stays a name among words that are slang.
    messages += [damaged.noise.message(as_typed(damaged.noise.written.line()), _TEXTED) for _ in range(_TEXTED_LINES)]
    titles = (damaged.labeller.label(line, noisy=False) for line in lines["reddit-posts"] if _NAME.search(line))
    messages += [damaged.noise.with_look_alikes(title, share=0.8) for title in titles]
    # Whether `dogs` is `dog's` turns on the words after it, and that takes more examples than usual text has.
    messages += [damaged.message(line, "reddit-posts", _POSSESSIVE_MANNERS) for line in _with_possessives(lines)]
    # Search queries that were right as typed are full of brands and rare names in lower case.
    messages += [query for query in rng.sample(pairs.queries, 12_000) if all(typed == meant for typed, meant in query)]
    messages += _with_confusions(lines, damaged)
    rng.shuffle(messages)
    sets += [TrainingSet(counts, messages, False), *_with_corpora(workspace, counts, damaged)]
    return [*sets, where_mostly_wrong_words_are_right(workspace, counts, damaged)]


def _with_corpora(workspace: Workspace, counts: PairCounts, damaged: DamagedText) -> Iterator[TrainingSet]:
    """A user's corpus may be of any size, and may or may not hold the very sentence."""
    rng = damaged.noise.random
    for source in ("assistant-questions", "help-entries", "common-voice", "reddit-comments", "reddit-posts"):
        counted, held_out = workspace.texts[source]
        for size, asked in (
            (3, 40),
            (3, 40),
            (3, 40),
            (12, 100),
            (12, 100),
            (40, 250),
            (40, 250),
            (400, 1200),
            (6000, 3000),
        ):
            own_words = [damaged.noise.written.made_up_name() for _ in range(1 + size // 8)]
            lines = [_with_own_word(line, own_words, rng) for line in rng.sample(held_out, min(len(held_out), 2500))]
            inside, outside = lines[: min(size, len(lines) * 2 // 3)], lines[len(lines) * 2 // 3 :]
            corpus = inside + rng.sample(counted, min(size - len(inside), len(counted)))
            sentences = rng.choices(inside, k=asked // 2) + rng.choices(outside, k=asked // 2)
            messages = [damaged.message(sentence, source, _TOPIC_MANNERS) for sentence in sentences]
            yield TrainingSet(counts.with_topic(Topic.build(corpus, Lexicon.default())), messages, False)


def _with_possessives(lines: Mapping[str, Sequence[str]]) -> list[str]:
    return [line for source in TIMES for line in lines[source] if len(line) < 140 and _POSSESSIVE.search(line)]


def _with_confusions(lines: Mapping[str, Sequence[str]], damaged: DamagedText) -> Iterator[Message]:
    """Real words where they are right, and typed for one another. Usual damage has too few of any one such slip."""
    confusions, rng = Dictionaries.default().confusions, damaged.noise.random
    uses, slips = Counter[str](), Counter[str]()
    careful = [line for source in TIMES if source not in NOISY for line in lines[source] if len(line) < 100]
    for line in filter(is_careful, rng.sample(careful, len(careful))):
        if any(uses[word] < _CONFUSED_USES for word in line.split() if word in confusions):
            message = damaged.message(line, "tatoeba", _HURRIED)
            if places := [at for at, (typed, meant) in enumerate(message) if typed == meant and typed in confusions]:
                word = message[at := min(places, key=lambda place: uses[message[place][0]])][0]
                uses[word] += 1
                # A rare word must not be wrong more often than it is right.
                if 3 * slips[slip := rng.choice(confusions[word])] <= uses[slip] and rng.random() < 0.4:
                    slips[slip] += 1
                    message[at] = slip, word
                yield message


def _with_look_alikes(workspace: Workspace, counts: PairCounts, rng: Random) -> list[str]:
    """Careful sentences with a real word that is also slang or a slip: den, wit, ill. Held-out text has too few."""
    known, changed = Lexicon.default().ids, counts.rewrites.changed
    # The more often a word was rewritten, the more it takes to learn where it is not.
    wanted = {
        word: _LOOK_ALIKES * (1 + int(sum(changed.get(word, {}).values()) ** 0.5))
        for word in (*Dictionaries.default().slang, *changed)
        if known.get(word, 0) > _EVERYDAY_WORDS
    }
    found = []
    for source in ("tatoeba", "common-voice", "reddit-posts"):
        lines = [line for part in workspace.texts[source] for line in part if len(line) < 120]
        for line in rng.sample(lines, len(lines)):
            if (words := [word for word in line.strip(".?!").split()[1:] if wanted.get(word)]) and is_careful(line):
                wanted[words[0]] -= 1
                found.append(line)
    return found


def where_mostly_wrong_words_are_right(workspace: Workspace, counts: PairCounts, damaged: DamagedText) -> TrainingSet:
    """In the real messages `its` and `cause` are nearly always noise. Here are careful sentences where they are not."""
    known, rewrites, rng = Lexicon.default().ids, counts.rewrites, damaged.noise.random
    usual = {
        word: max(readings, key=readings.__getitem__)
        for word, readings in rewrites.changed.items()
        if word in known and sum(readings.values()) > max(rewrites.kept.get(word, 0), 2)
    }
    wanted = {word: int(_RIGHT_USES * sum(rewrites.changed[word].values()) ** 0.5) for word in usual}
    lm, found = LanguageModel.default(), []
    for source in ("tatoeba", "common-voice", "reddit-posts"):
        for line in (line for part in workspace.texts[source] for line in part if len(line) < 160):
            word = next((word for word in line.strip(".?!").split() if wanted.get(word)), None)
            if word and is_careful(line):
                # Careful writers slip too, so the trigrams must agree.
                as_typed_logprob, rewritten = lm.logprob([line, re.sub(rf"\b{word}\b", usual[word], line)])
                if as_typed_logprob > rewritten - 1:
                    wanted[word] -= 1
                    found.append(line)
    rng.shuffle(found)
    return TrainingSet(counts, [damaged.message(line, "tatoeba", _MOSTLY_CLEAN) for line in found], False)


def _with_own_word(sentence: str, own_words: Sequence[str], rng: Random) -> str:
    """A product's name, as a help line's text is full of."""
    words = sentence.split()
    places = [at for at, word in enumerate(words) if word in ("my", "the", "a", "your")]
    if places and rng.random() < 0.3:
        words.insert(rng.choice(places) + 1, rng.choice(own_words).capitalize())
    return " ".join(words)
