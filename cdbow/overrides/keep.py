"""Words, phrases and patterns that are never touched."""

import re
from collections.abc import Iterable, Iterator, Sequence

from cdbow.overrides.phrases import Phrase, stem


class Keep:
    def __init__(self, entries: Iterable[str | re.Pattern[str]]) -> None:
        self.patterns: list[re.Pattern[str]] = []
        self._phrases: dict[str, list[Phrase]] = {}
        for entry in entries:
            if isinstance(entry, re.Pattern):
                self.patterns.append(entry)
            elif (phrase := Phrase.of(entry)).words:
                possessive = phrase._replace(words=(*phrase.words[:-1], f"{phrase.words[-1]}'s"))
                # The s of it's or u's is a word of its own.
                for form in (phrase, possessive) if len(entry) > 3 else (phrase,):
                    self._phrases.setdefault(stem(form.words[0]), []).append(form)
        self.starts = frozenset(self._phrases)

    def positions(self, tokens: Sequence[str], gaps: Sequence[str]) -> set[int]:
        kept = set(self._matched(tokens, gaps)) if self.patterns else set()
        for position, token in enumerate(tokens):
            for phrase in self._phrases.get(stem(token), ()):
                if phrase.is_at(tokens, gaps, position):
                    kept.update(range(position, position + len(phrase.words)))
        return kept

    def _matched(self, tokens: Sequence[str], gaps: Sequence[str]) -> Iterator[int]:
        """A pattern keeps a token that it matches whole, and the tokens that lie inside its matches in the message."""
        text = "".join(token + gap for token, gap in zip(tokens, gaps, strict=True))
        for pattern in self.patterns:
            matches = pattern.finditer(text)
            match, start = next(matches, None), 0
            for position, token in enumerate(tokens):
                end = start + len(token)
                while match and match.end() < end:
                    match = next(matches, None)
                if (match and match.start() <= start) or pattern.fullmatch(token):
                    yield position
                start = end + len(gaps[position])
