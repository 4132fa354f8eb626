"""The real labelled messages, made to agree with one another, and what is counted in them."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from cdbow.candidates.topic import Topic
from cdbow.model.dictionaries import Dictionaries, Use
from cdbow.model.lexicon import Lexicon
from cdbow.model.rewrites import Rewrites
from cdbow.scoring.error_model import CHANNELS, ErrorModel, fit_rules
from cdbow.scoring.pair_counts import PairCounts
from cdbow.text.protected import DATES, fold
from cdbow.training.labels import Labelled, read_labels
from cdbow.training.pairs import Message, align, clean_side, folded, misspellings, read_norm
from scripts.build.habits import respell
from scripts.build.hard_words import hard_words
from scripts.build.labeller import is_stretched
from scripts.build.texts import Text

FOLDS = 10
LABELLED = ("sms", "tweets", "chat")


class RealPairs:
    def __init__(self, data: Path, texts: Mapping[str, Text]) -> None:
        def lines(name: str) -> list[str]:
            return (data / name).read_text("utf-8").split("\n")

        def columns(name: str) -> list[list[str]]:
            return [line.split("\t") for line in lines(name) if line]

        labelled = [message for name in LABELLED for message in read_labels(lines(f"labelled/{name}.train.txt"), name)]
        tweets = read_norm(lines("tokens/tweets.train.norm"), "tweets")
        in_tweets = Rewrites.fit([folded(message) for message in tweets])
        self.labelled = [[(token.typed, _settle(token, in_tweets)) for token in message] for message in labelled]
        sure = [[(typed, accepted[0] if len(accepted) == 1 else None) for typed, accepted in m] for m in labelled]
        by_our_rule = Rewrites.fit([folded(message) for message in sure])
        self.tweets = [[(typed, _reconcile(typed, meant, by_our_rule)) for typed, meant in m] for m in tweets]
        self.hard = hard_words(texts)
        self.abbreviated = read_norm(lines("tokens/abbreviated.train.norm"), "abbreviated")
        self.essays: list[Message] = [[(typed, meant.lower())] for typed, meant in columns("words/toefl.train.tsv")]
        self.queries = [align(typed, meant) for typed, meant in columns("queries/qspell.train.tsv")]

    def counts(self, style: str, fold: int | None = None) -> PairCounts:
        """Counted in all the pairs, or in all but one fold of each set."""

        def part(messages: Sequence[Message]) -> list[Message]:
            return [message for at, message in enumerate(messages) if at % FOLDS != fold]

        messages, abbreviated, essays, queries = (
            list(map(folded, found))
            for found in (
                part(self.labelled) + part(self.tweets),
                *map(part, (self.abbreviated, self.essays, self.queries)),
            )
        )
        # The commonest rewrites are looked up. The rules are for new ones, so each pair counts once.
        texting = sorted(set(misspellings(messages)))
        channels = texting, misspellings(abbreviated), misspellings(essays + queries), _respellings()
        errors = ErrorModel(dict(zip(CHANNELS, map(fit_rules, channels), strict=True)))
        if style == "message":
            # The hard words were chosen for being hard, so how often one was rewritten is only a hint.
            hard = list(map(folded, part(self.hard)))
            return PairCounts(Rewrites.fit(messages), errors, Rewrites.fit(abbreviated + essays + hard))
        topic = Topic.build(map(clean_side, part(self.queries)), Lexicon.default())
        return PairCounts(Rewrites.fit(queries), errors, Rewrites(Counter(misspellings(essays))), topic)


def _settle(token: Labelled, in_tweets: Rewrites) -> str | None:
    """One reading to teach. A short form that may stay or go is spelled out, unless the tweets' labels leave it."""
    word, dictionaries = fold(token.typed).rstrip("'"), Dictionaries.default()
    changes = [reading for reading in token.accepted if reading != word]
    counted, listed = in_tweets.changed.get(word, {}), dictionaries.slang.get(word, {})
    # Between single labels the dictionary decides, and then the order of the labels.
    best = max(changes, key=lambda r: (counted.get(r, 0) // 2, listed[r].use if r in listed else 0), default=None)
    if word not in token.accepted:
        return best
    if best is None or word in DATES or (" " in best and best in dictionaries.acronyms.get(word, ())):
        return word
    if word in dictionaries.senses:
        return None
    votes = counted.get(best, 0) - in_tweets.kept.get(word, 0)
    is_short_form = best in listed and listed[best].use >= Use.OFTEN and word not in dictionaries.keep
    return best if votes > 0 or (is_short_form and votes >= -1) else word


def _reconcile(typed: str, meant: str | None, by_our_rule: Rewrites) -> str | None:
    """The tweets were labelled by another rule. Where the two plainly differ, their label is dropped."""
    word, dictionaries = fold(typed), Dictionaries.default()
    kept, changes = by_our_rule.kept.get(word, 0), by_our_rule.changed.get(word, {})
    if meant == word:
        return None if sum(changes.values()) > 5 * kept + 2 or is_stretched(word) else meant
    is_own_word = kept >= 3 and sum(changes.values()) < kept / 10 and word not in Lexicon.default().ids
    is_initials = meant and " " in meant and meant in dictionaries.acronyms.get(word, ())
    if is_initials or (meant and (is_own_word or (word in dictionaries.keep and kept))):
        return meant if changes.get(meant or "", 0) > kept / 10 else None
    return meant


def _respellings() -> list[tuple[str, str]]:
    """The slang dictionary's shortenings, and the commonest words respelled by habit."""
    slang, rng = Dictionaries.default().slang, random.Random(0)
    listed = [(typed, meant) for typed in slang for meant, entry in slang[typed].items() if entry.kind == "shortening"]
    return misspellings([[*listed, *((respell(word, rng), word) for word in Lexicon.default().words[:3000])]])
