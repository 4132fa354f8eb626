"""Tokens that are settled before any scoring: by the user's rules, as units and labels, as acronyms, or by sense."""

from collections.abc import Sequence
from typing import NamedTuple

from cdbow.candidates import senses
from cdbow.ranking.forms import Form, Forms
from cdbow.ranking.word_features import SPOKEN
from cdbow.text.case import Case, case_around, case_of
from cdbow.text.protected import LABELS, UNITS, Shape, fold, shape_of

# An abbreviation is spelled out only when one sense has this much of the probability.
_SURE_SENSE = 0.7
_PRONOUN_LETTERS = frozenset("urny")  # too common as words to be taken for labels: which room r u in


class Pin(NamedTuple):
    span: int
    reading: str | None  # None keeps what was typed
    source: str
    probabilities: dict[str, float]


PROTECTED = Pin(1, None, "protected", {})


def pin(tokens: Sequence[str], position: int, form: Form, forms: Forms, noisy: bool) -> Pin | None:
    """`tokens` is the whole message."""
    word, knowledge = form.word, forms.knowledge
    if word in forms.keep:
        return None
    if word in forms.rules.starts and (rule := forms.rules.match(tokens, position)):
        span = len(rule.phrase)
        if forms.keep.isdisjoint(rule.phrase):
            return Pin(span, rule.replacement, "rule", {rule.replacement.lower(): 1.0})
    if form.status == "protected":
        return None
    if _is_measure_or_label(tokens, position, word):
        return PROTECTED
    if word in knowledge.dictionaries.senses and knowledge.style == "message" and not forms.is_taught(word):
        return _sense(tokens, position, form, forms, noisy)
    return Pin(1, form.expansion, "acronym", {form.expansion: 1.0}) if form.expansion else None


def _is_measure_or_label(tokens: Sequence[str], position: int, word: str) -> bool:
    before = fold(tokens[position - 1]) if position else ""
    after = fold(tokens[position + 1]) if position + 1 < len(tokens) else ""
    after_number = before[:1].isdigit() and shape_of(before) == Shape.NUMBER
    if word in SPOKEN:
        beside_number = after_number or (after[:1].isdigit() and shape_of(after) == Shape.NUMBER)
        return beside_number or (len(after) > 1 and after in UNITS and after != "yo") or before in LABELS or after == ")"
    if word in UNITS and (after_number or (before in SPOKEN and len(word) > 1)):
        return True
    if case_of(tokens[position]) == Case.SINGLE and word not in _PRONOUN_LETTERS:
        return case_around(tokens, position) == Case.LOWER or before in LABELS
    return len(word) == 1 and before in LABELS and word not in _PRONOUN_LETTERS


def _sense(tokens: Sequence[str], position: int, form: Form, forms: Forms, noisy: bool) -> Pin | None:
    word, dictionaries = form.word, forms.knowledge.dictionaries
    probabilities = senses.weigh(dictionaries.senses[word], tokens, position, forms.knowledge.topic)
    best, probability = next(iter(probabilities.items()))
    abbreviated = position + 1 < len(tokens) and tokens[position + 1] == "." and position + 2 < len(tokens)
    if best != word and probability >= _SURE_SENSE and not (abbreviated and tokens[position].istitle()):
        if forms.expand_acronyms or " " not in best:
            return Pin(1, best, "sense", probabilities)
    # In a noisy message it may be no abbreviation at all: mt for might, dr for dear.
    return None if noisy and form.bag is not None and not form.expansion else Pin(1, None, "sense", probabilities)
