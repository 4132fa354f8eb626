"""The user's rewrite rules, after the transfer rules of Yao et al. (2002): the most specific rule that fits wins.

    pw -> passphrase
    acc -> account / my|your _
    st -> street / NUM * _
    pm -> private message / !NUM _ me|us

After ` / `, the `_` is the place of the phrase, and each word around it is a condition on that neighbour.
"""

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import NamedTuple

from cdbow.errors import InputError, InputTypeError
from cdbow.overrides.override import Source
from cdbow.overrides.phrases import Phrase, stem
from cdbow.text.protected import fold

Mappings = Mapping[str, str] | Iterable[str]
_CONDITION_MARK = re.compile(r"\s/\s")


class _Condition(NamedTuple):
    offset: int  # from the first token of the phrase
    options: frozenset[str]
    negated: bool

    def holds(self, tokens: Sequence[str], position: int) -> bool:
        return self.negated == self.options.isdisjoint(cue_names(tokens, position + self.offset))


class Rule(NamedTuple):
    phrase: Phrase
    replacement: str
    conditions: tuple[_Condition, ...]
    source: Source = "rule"

    def specificity(self) -> tuple[int, int, int, bool]:
        words, options = self.phrase.words, sum(len(condition.options) for condition in self.conditions)
        return len(words), len(self.conditions), -options, words[-1].endswith("'")


class Rules:
    def __init__(self, rules: Iterable[Rule]) -> None:
        self._rules: dict[str, list[Rule]] = {}
        for rule in sorted(rules, key=Rule.specificity, reverse=True):  # stable: of equals, the first wins
            self._rules.setdefault(stem(rule.phrase.words[0]), []).append(rule)
        self.starts = frozenset(self._rules)

    def match(self, tokens: Sequence[str], gaps: Sequence[str], position: int, kept: Set[int]) -> Rule | None:
        """A rule that would cover a `kept` position gives way to a shorter one."""
        for rule in self._rules.get(stem(tokens[position]), ()):
            if (
                rule.phrase.is_at(tokens, gaps, position)
                and kept.isdisjoint(range(position, position + len(rule.phrase.words)))
                and all(condition.holds(tokens, position) for condition in rule.conditions)
            ):
                return rule
        return None


def parse_rules(mappings: Mappings, source: Source = "rule") -> list[Rule]:
    if isinstance(mappings, Mapping):
        rules = [_rule(phrase, new, "", f"the mapping of {phrase!r}") for phrase, new in mappings.items()]
    else:
        rules = [rule for number, line in enumerate(mappings, 1) if (rule := _parse(line, f"rule {number}"))]
    return [rule._replace(source=source) for rule in rules]


def cue_names(tokens: Sequence[str], position: int) -> list[str]:
    """What a neighbour answers to, in a rule's condition or a sense's cue."""
    if not 0 <= position < len(tokens):
        return ["START" if position < 0 else "END"]
    token = tokens[position]
    if token[:1].isdigit():
        return [fold(token), "NUM"]
    if token[-1:] in (".", "!", "?"):
        return [fold(token), "START", "END"]
    return [fold(token), "NAME"] if token.istitle() and token != "I" else [fold(token)]


def _parse(line: str, where: str) -> Rule | None:
    if not isinstance(line, str):
        raise InputTypeError(f"{where} must be a string, not {type(line).__name__}")
    if not line.strip() or line.lstrip().startswith("# "):
        return None
    phrase, arrow, rest = line.partition("->" if "->" in line else "\t")
    if not arrow:
        raise InputError(f"{where} has no '->' between the phrase and its replacement: {line[:80]!r}")
    replacement, *context = _CONDITION_MARK.split(rest, maxsplit=1)
    if context and context[0].split().count("_") != 1:
        raise InputError(f"{where} needs one '_' after ' / ', for the place of the phrase: {line[:80]!r}")
    return _rule(phrase, replacement, "".join(context), where)


def _rule(phrase: str, replacement: str, context: str, where: str) -> Rule:
    if not isinstance(phrase, str) or not isinstance(replacement, str):
        raise InputTypeError(f"{where} must be from a string to a string")
    typed = Phrase.of(phrase)
    if not typed.words or not replacement.strip():
        raise InputError(f"{where} needs both a phrase and a replacement: a rule cannot drop words")
    places, conditions = context.split(), []
    for at, place in enumerate(places):
        if place not in ("_", "*"):
            offset = at - places.index("_")
            options = [
                o if o in ("NUM", "NAME", "START", "END") else fold(o) for o in place.removeprefix("!").split("|")
            ]
            if not all(options):
                raise InputError(f"{where} has an empty word in the condition {place[:80]!r}")
            offset += len(typed.words) - 1 if offset > 0 else 0
            conditions.append(_Condition(offset, frozenset(options), place.startswith("!")))
    return Rule(typed, replacement.strip(), tuple(conditions))
