"""Tokens that are settled before any scoring: by the user's rules, as units and labels, as acronyms, or by sense."""

from collections.abc import Sequence
from typing import NamedTuple

from cdbow.candidates import senses
from cdbow.overrides import Override
from cdbow.ranking.forms import Form, Forms
from cdbow.ranking.word_features import SPOKEN
from cdbow.text.case import Case, case_around, case_of
from cdbow.text.protected import LABELS, MAX_TOKEN_LENGTH, RETWEET, UNITS, Shape, fold, is_tag, shape_of

# An abbreviation is spelled out only when one sense has this much of the probability.
_SURE_SENSE = 0.7
_SURE_WRONG = 0.9
_OPERATORS = frozenset("=+×÷^")  # a letter beside one is a variable
_PRONOUNS = frozenset(("u", "you", "ya", "we", "they"))  # beside one, a lone capital is a word: how R U
_PRONOUN_LETTERS = frozenset("urny")  # too common as words to be taken for labels: which room r u in


class Pin(NamedTuple):
    span: int
    reading: str | None  # None keeps what was typed
    source: str
    probabilities: dict[str, float]


PROTECTED = Pin(1, None, "protected", {})


def pin_of(override: Override) -> Pin:
    _, span, reading, source = override
    return PROTECTED if reading is None else Pin(span, reading, source, {reading.lower(): 1.0})


def pin(tokens: Sequence[str], position: int, form: Form, forms: Forms, noisy: bool) -> Pin | None:
    """`tokens` is the whole message."""
    word, knowledge = form.word, forms.knowledge
    if forms.expand_hashtags and tokens[position][:1] == "#" and is_tag(tokens[position]):
        return _hashtag(tokens[position], forms)
    if form.verdict.status == "protected":
        return None
    if knowledge.style == "query" and _is_domain_name(tokens, position):
        return PROTECTED
    if _is_notation(tokens, position, word):
        return PROTECTED
    if word in knowledge.dictionaries.senses and knowledge.style == "message" and word not in forms.triage.taught:
        return _sense(tokens, position, form, forms, noisy)
    return Pin(1, form.verdict.expansion, "acronym", {form.verdict.expansion: 1.0}) if form.verdict.expansion else None


def _is_notation(tokens: Sequence[str], position: int, word: str) -> bool:
    before = fold(tokens[position - 1]) if position else ""
    after = fold(tokens[position + 1]) if position + 1 < len(tokens) else ""
    after_number = before[:1].isdigit() and shape_of(before) == Shape.NUMBER
    if word == RETWEET:
        return after[:1] == "@" or (after == ":" and not before)
    if len(word) == 1 and not _OPERATORS.isdisjoint((before, after)):
        return True
    if word in SPOKEN:
        beside_number = after_number or (after[:1].isdigit() and shape_of(after) == Shape.NUMBER)
        return beside_number or (len(after) > 1 and after in UNITS) or before in LABELS or after == ")"
    if word in UNITS and (after_number or (before in SPOKEN and len(word) > 1)):
        return True
    if case_of(tokens[position]) == Case.SINGLE and _PRONOUNS.isdisjoint((before, word, after)):
        return case_around(tokens, position) == Case.LOWER or before in LABELS
    return len(word) == 1 and before in LABELS and word not in _PRONOUN_LETTERS


def _is_domain_name(tokens: Sequence[str], position: int) -> bool:
    """qSpell's rule for navigational queries, whose dots are often typed as spaces: www shopname com."""
    before, after = (fold(tokens[at]) if 0 <= at < len(tokens) else "" for at in (position - 1, position + 1))
    return before == "www" or after in ("com", "org", "edu")


def _hashtag(tag: str, forms: Forms) -> Pin | None:
    from cdbow.queries.breaking import break_run  # loads models of its own

    if len(tag) > MAX_TOKEN_LENGTH:
        return None
    words = break_run(tag)
    # A word that is wrong whatever its context is mended too: dont, soooo.
    bags = [None if forms.overrides.keeps(form.word) else form.bag for form in forms.of(words)]
    reading = " ".join(
        bag.words[bag.guess] if bag and bag.doubt > _SURE_WRONG else w for w, bag in zip(words, bags, strict=True)
    )
    return Pin(1, reading, "hashtag", {reading: 1.0}) if reading else None


def _sense(tokens: Sequence[str], position: int, form: Form, forms: Forms, noisy: bool) -> Pin | None:
    word, dictionaries = form.word, forms.knowledge.dictionaries
    probabilities = senses.weigh(dictionaries.senses[word], tokens, position, forms.knowledge.topic)
    best, probability = next(iter(probabilities.items()))
    topic = forms.knowledge.topic
    if noisy and topic is not None and best.split()[0] not in topic.counts and not form.verdict.expansion:
        return None
    abbreviated = position + 1 < len(tokens) and tokens[position + 1] == "." and position + 2 < len(tokens)
    wanted = (forms.expand_acronyms or " " not in best) and not (abbreviated and tokens[position].istitle())
    if best != word and probability >= _SURE_SENSE and wanted:
        return Pin(1, best, "sense", probabilities)
    # In a noisy message it may be no abbreviation at all: mt for might, dr for dear.
    if noisy and (form.bag or form.verdict.reopens) and not form.verdict.expansion:
        return None
    return Pin(1, None, "sense", probabilities)
