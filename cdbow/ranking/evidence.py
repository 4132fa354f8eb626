"""Turn scores into the tokens and bags that users read. Slow beside the scoring, so done only on request."""

from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

from cdbow.candidates.sound import pronounce
from cdbow.candidates.spelling import plain
from cdbow.overrides import Override
from cdbow.ranking.bags import Bag
from cdbow.ranking.knowledge import Knowledge
from cdbow.ranking.pins import PROTECTED, Pin, pin_of
from cdbow.ranking.scores import Scores
from cdbow.ranking.word_features import sound_of
from cdbow.results import Candidate, Status, Token
from cdbow.text.message import Change, Message
from cdbow.text.protected import fold


def bags_of(scores: Scores, message: int) -> list[tuple[Candidate, ...]]:
    """Each token's ranked readings. A phrase's readings join those of its first token."""
    sheet = scores.sheet
    start, tokens = sheet.starts[message], sheet.messages[message]
    bags: dict[int, tuple[Candidate, ...]] = {}
    _listen([sheet.bags[slot] for slot in scores.slots_of.get(message, ())], sheet.knowledge)
    for slot, probabilities in scores.probabilities(message).items():
        at, row, bag = int(sheet.positions[slot]) - start, sheet.slots.starts[slot], sheet.bags[slot]
        found = bag.candidates(probabilities, scores.context[row : row + len(bag.words)].tolist())
        if sheet.spans[slot] > 1:
            merged = [candidate for candidate in found if candidate.word != bag.words[0]]
            apart = bags.get(at) or (_unscored(scores, tokens[at], max(1 - sum(c.score for c in merged), 0), "typed"),)
            apart = tuple(c for c in apart if all(c.word != other.word for other in merged))
            found = tuple(sorted([*apart, *merged], key=lambda candidate: -candidate.score))
        bags[at] = found
    for at, token in enumerate(tokens):
        if at not in bags:
            bags[at] = _pinned(scores, token, sheet.pins.get(start + at, PROTECTED))
    return [bags[at] for at in range(len(tokens))]


def tokens_of(scores: Scores, number: int, message: Message, changes: Sequence[Change]) -> tuple[Token, ...]:
    sheet = scores.sheet
    bags, first = bags_of(scores, number), sheet.starts[number]
    chosen = {change[0] + step: change for change in changes for step in range(change[1])}
    for change in changes:
        if isinstance(change, Override):  # a review may have settled it after the scoring
            bags[change.position] = _pinned(scores, message.tokens[change.position], pin_of(change))
    tokens = []
    for at, text, start, end, norm in message.parts(changes):
        if at is None:
            tokens.append(Token(text, start, end, norm, "protected", 1.0, _pinned(scores, text, PROTECTED)))
            continue
        position, _, reading = chosen.get(at, (at, 1, None))[:3]
        status: Status = "changed" if norm != text else sheet.forms[first + at].verdict.status
        if norm == text and (sheet.pins.get(first + at) is PROTECTED or (at in chosen and reading is None)):
            status = "protected"
        if reading is None:
            confidence = sum(c.score for c in bags[at] if "typed" in c.sources)
        else:
            confidence = sum(c.score for c in bags[position] if c.word == reading.lower())
        tokens.append(Token(text, start, end, norm, status, min(confidence, 1.0), bags[at]))
    return tuple(tokens)


def _listen(bags: Sequence[Bag], knowledge: Knowledge) -> None:
    """Scoring guesses a word's sound only where that helps, but the evidence shows it for every word."""
    for bag in bags:
        if not bag.heard and (scored := bag.scored_sounds()):
            bag.heard = scored
    if unheard := [bag for bag in bags if not bag.heard]:
        typed = pronounce([plain(bag.words[0]).replace(" ", "") for bag in unheard], knowledge.lexicon)
        for bag, sound in zip(unheard, typed, strict=True):
            alike = (Levenshtein.normalized_similarity(sound, sound_of(word, knowledge)) for word in bag.words[1:])
            bag.heard = [1.0, *(round(share, 3) for share in alike)]


def _pinned(scores: Scores, token: str, pin: Pin) -> tuple[Candidate, ...]:
    return tuple(
        _unscored(scores, token, probability, "typed" if word == fold(token) else pin.source, word)
        for word, probability in (pin.probabilities or {fold(token): 1.0}).items()
    )


def _unscored(scores: Scores, token: str, score: float, source: str, word: str | None = None) -> Candidate:
    """A reading that no scorer weighed."""
    lexicon, word = scores.sheet.knowledge.lexicon, fold(token) if word is None else word
    zipf = min((float(lexicon.zipf[lexicon.ids[w]]) if w in lexicon.ids else 0.0 for w in word.split()), default=0.0)
    similarity = round(Levenshtein.normalized_similarity(fold(token), word), 3)
    return Candidate(word, score, (source,), similarity, round(zipf / 8, 3), float(source == "typed"), score)
