"""The rows of a review: each distinct change and each proposal, those most worth a look first."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from cdbow.model.dictionaries import Dictionaries
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon
from cdbow.normalizer import Normalizer
from cdbow.text.protected import UNITS, fold
from cdbow.training.review.observation import Observation, is_listed
from cdbow.training.review.proposals import Proposer, Suspect
from cdbow.training.review.sample import Concordance, Sample
from cdbow.training.review.tally import Entry, Tally

Kind = Literal["change", "short form", "name", "unknown", "decided"]

_MIN_USES = 3  # for a word that is not changed to get a row
_MIN_VARIETY = 3  # different pairs of neighbours, for a proposal
_MAX_SUSPECTS = 3_000
_OWN_SOURCES = frozenset({"rule", "review"})
# A real word may be initials if it is this short, and the collection uses it this many times as often as English does.
_MAX_INITIALS, _MIN_KEYNESS = 5, 5
_LIKELY, _POSSIBLE = 0.5, 0.25
_MAIN_SHARE = 1 / 3  # of a word's uses
# The reader also wants to learn the collection's own words, even where the normalizer treats them rightly.
_NEW_NAME, _NEW_SHORT_FORM = 0.7, 0.9
_WELL_KNOWN_ZIPF = 4.5


@dataclass(frozen=True, slots=True)
class ReviewRow:
    """A `change` is what the normalizer does. A `short form` or `name` is a proposal, which acts only once accepted."""

    typed: str
    reading: str
    count: int
    confidence: float | None
    example: str
    kind: Kind
    decision: str = ""


class Reviewer:
    """Takes a collection's messages one at a time, and then gives its rows."""

    def __init__(self, normalizer: Normalizer) -> None:
        self._normalizer = normalizer
        self.tally = Tally()
        self.sample = Sample()

    def add(self, seen: Observation) -> None:
        self.tally.add(seen)
        self.sample.add(seen.words)

    def rows(
        self, earlier: Sequence[Mapping[str, str]] = (), track: Callable[[list[Suspect]], Iterable[Suspect]] = iter
    ) -> list[ReviewRow]:
        """The decided words of an `earlier` review come last, as they stood. `track` may show the progress."""
        changes: dict[str, list[ReviewRow]] = defaultdict(list)
        for (typed, reading), entry in sorted(self.tally.changes.items(), key=lambda item: (-item[1].count, item[0])):
            changes[typed].append(_row(typed, reading, entry, entry.mean, "change"))
        ranked: list[tuple[float, list[ReviewRow]]] = []
        concordance = Concordance(self.sample)
        proposer = Proposer(concordance)
        for suspect in track(list(self.suspects(concordance))):
            made = changes[suspect.typed]
            if proposal := self._propose(suspect, proposer, made):
                # The main changes that it would overrule follow it, so that the reader sees both sides at once.
                others = [row for row in made if row.reading != proposal.reading]
                overruled = [row for row in others if row.count >= _MAIN_SHARE * proposal.count]
                changes[suspect.typed] = others[len(overruled) :]
                ranked.append((_worth(proposal, made), [proposal, *overruled]))
        ranked += [(_worth(row, [row]), [row]) for rows in changes.values() for row in rows]
        ranked.sort(key=lambda item: (-item[0], -item[1][0].count, item[1][0].typed, item[1][0].reading))
        decided = {fold(row["typed"]) for row in earlier if row["decision"]}
        fresh = [row for _, rows in ranked for row in rows if row.typed not in decided]
        return fresh + [self._carried(row) for row in earlier if fold(row["typed"]) in decided]

    def suspects(self, concordance: Concordance) -> Iterator[Suspect]:
        """Recurring words that English does not account for, the commonest first."""
        words, lexicon, slurs = self.tally.words, Lexicon.default(), Dictionaries.default().slurs
        recurring = [word for word, entry in words.items() if entry.count >= _MIN_USES and concordance.count(word)]
        recurring.sort(key=lambda word: (-words[word].count, word))
        total = sum(entry.count for entry in words.values())
        expected = total * 10.0 ** (lexicon.facts(word_keys(recurring))[:, Fact.ZIPF].astype(float) - 9)
        odd = [
            word
            for word, usual in zip(recurring, expected, strict=True)
            if len(word) > 1 and word not in slurs and word not in UNITS
            if word not in lexicon.ids or (len(word) <= _MAX_INITIALS and words[word].count > _MIN_KEYNESS * usual)
        ][:_MAX_SUSPECTS]
        guesses: dict[str, dict[str, float]] = {word: {} for word in odd}
        for (typed, reading), entry in self.tally.changes.items():
            if typed in guesses:
                guesses[typed][reading] = min(entry.total / words[typed].count, 1.0)
        for word, analysis in zip(odd, self._normalizer.pipe(odd), strict=True):
            token = analysis.tokens[0]
            is_settled = token.status == "protected" or any(_OWN_SOURCES & {*c.sources} for c in token.candidates)
            if not is_settled:  # by the user's own options
                yield Suspect(word, token.status == "ok" or word in lexicon.ids, words[word].mean, guesses[word])

    def _propose(self, suspect: Suspect, proposer: Proposer, made: list[ReviewRow]) -> ReviewRow | None:
        typed, entry = suspect.typed, self.tally.words[suspect.typed]
        if proposer.neighbours.variety(typed) >= _MIN_VARIETY:
            readings = proposer.weigh(suspect)
            own, _ = readings.pop(typed), readings.pop("")
            reading, confidence = next(iter(readings.items()), ("", 0.0))
            if own >= _LIKELY and not (suspect.is_familiar or is_listed(typed)):
                return _row(typed, typed, entry, own, "name")
            if own < _LIKELY and confidence >= (_LIKELY if suspect.is_familiar else _POSSIBLE):
                proposal = _row(typed, reading, entry, confidence, "short form")
                is_news = _left_over(proposal, made) > (_MAIN_SHARE if is_listed(typed) else 0)
                return proposal if is_news else None
        return None if made or suspect.is_familiar else _row(typed, "", entry, None, "unknown")

    def _carried(self, row: Mapping[str, str]) -> ReviewRow:
        typed = fold(row["typed"])
        entry = self.tally.changes.get((typed, fold(row["reading"]))) or self.tally.words.get(typed) or Entry()
        return replace(_row(row["typed"], row["reading"], entry, None, "decided"), decision=row["decision"])


def _row(typed: str, reading: str, entry: Entry, confidence: float | None, kind: Kind) -> ReviewRow:
    return ReviewRow(typed, reading, entry.count, confidence and round(confidence, 2), entry.example, kind)


def _left_over(proposal: ReviewRow, made: list[ReviewRow]) -> float:
    """The share of a word's uses that the normalizer does not read so already."""
    return 1 - sum(row.count for row in made if row.reading == proposal.reading) / proposal.count


def _worth(row: ReviewRow, made: list[ReviewRow]) -> float:
    """The chance that a look mends or teaches something, times the log of the count."""
    confidence = _LIKELY if row.confidence is None else row.confidence
    novelty = _novelty(row.typed) if row.count >= _MIN_USES else 0.0
    if row.kind == "change":
        chance = max(1 - confidence, _NEW_SHORT_FORM * novelty)
    elif row.kind == "short form":
        chance = math.sqrt(confidence) * (_NEW_SHORT_FORM * novelty + _left_over(row, made))
    else:
        chance = confidence * (_NEW_NAME * novelty + sum(change.count for change in made) / row.count)
    return chance * math.log(1 + row.count)


def _novelty(typed: str) -> float:
    """From 0 for a word that is listed or well known, to 1 for one that is the collection's alone."""
    if is_listed(typed) or " " in typed:
        return 0.0
    zipf = float(Lexicon.default().facts(word_keys([typed]))[0, Fact.ZIPF])
    return max(1 - (zipf / _WELL_KNOWN_ZIPF) ** 2, 0.0)
