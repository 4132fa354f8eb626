"""Find a message's overrides. `keep` beats all else, and a review beats a rule that is no more specific."""

import re
from collections.abc import Iterable, Mapping, Sequence

from cdbow.overrides.keep import Keep
from cdbow.overrides.override import Override
from cdbow.overrides.phrases import stem
from cdbow.overrides.review import Review
from cdbow.overrides.rules import Mappings, Rules, parse_rules
from cdbow.overrides.spelled import TELLING_LETTERS, spelled_out
from cdbow.text.message import Change
from cdbow.text.protected import fold


class Overrides:
    """Call `find` before scoring and `revise` after it. Both take a message's meant tokens and their gaps."""

    def __init__(
        self,
        keep: Iterable[str | re.Pattern[str]] = (),
        mappings: Mappings = (),
        review: Iterable[Mapping[str, str]] = (),
    ) -> None:
        self._review = Review(review)
        self._keep = Keep([*keep, *self._review.keep])
        self._rules = Rules([*parse_rules(self._review.mappings, "review"), *parse_rules(mappings, "rule")])
        self._starts = self._keep.starts | self._rules.starts

    def find(self, tokens: Sequence[str], gaps: Sequence[str]) -> list[Override]:
        """In order, and never overlapping. A kept token has an override of its own, also inside a phrase."""
        found = self._users(tokens, gaps) if self._is_named(tokens) else []
        if not TELLING_LETTERS.isdisjoint(tokens) and (letters := list(spelled_out(tokens, gaps))):
            taken = _covered(found)
            found = sorted([*found, *(Override(at, 1, None, "protected") for at in letters if at not in taken)])
        return found

    def revise(self, tokens: Sequence[str], gaps: Sequence[str], changes: Sequence[Change]) -> Sequence[Change]:
        """The chosen changes as `Message.rewrite` takes them, after the decisions that depend on the choice.

        What the user settled comes back as an `Override`, and all else as it was given.
        """
        revisions, fallbacks = self._review.revisions, self._review.fallbacks
        if not (revisions or self._keep.starts or self._keep.patterns):
            return changes
        settled = self.find(tokens, gaps)
        revised: list[Change] = [override for override in settled if override.reading is None]
        taken = _covered(settled)
        for change in changes:
            position, span, reading = change[:3]
            if reading is None:
                continue
            rows = revisions.get(tuple(map(fold, tokens[position : position + span])))
            if rows and position not in taken:
                outcome = rows.get(fold(reading), fallbacks.get(fold(tokens[position]), reading))
                change = change if outcome == reading else Override(position, span, outcome, "review")
            revised.append(change)
        if fallbacks:
            taken = _covered(revised)
            free = ((at, fold(token)) for at, token in enumerate(tokens) if at not in taken)
            revised += [Override(at, 1, fallbacks[word], "review") for at, word in free if word in fallbacks]
        return sorted(revised, key=lambda change: change[0])

    def keeps(self, word: str) -> bool:
        """Whether a word is kept wherever it stands, and so inside a hashtag too."""
        return self._is_named([word]) and bool(self._keep.positions([word], [""]))

    def _is_named(self, tokens: Sequence[str]) -> bool:
        return bool(self._keep.patterns or (self._starts and not self._starts.isdisjoint(map(stem, tokens))))

    def _users(self, tokens: Sequence[str], gaps: Sequence[str]) -> list[Override]:
        kept = self._keep.positions(tokens, gaps)
        found, position = [], 0
        while position < len(tokens):
            if position in kept:
                found.append(Override(position, 1, None, "keep"))
            elif rule := self._rules.match(tokens, gaps, position, kept):
                found.append(Override(position, len(rule.phrase.words), rule.replacement, rule.source))
                position += len(rule.phrase.words) - 1
            position += 1
        return found


def _covered(changes: Iterable[Change]) -> set[int]:
    return {at for change in changes for at in range(change[0], change[0] + change[1])}
