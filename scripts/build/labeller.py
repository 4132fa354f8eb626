"""Label raw text by lookup: what is surely right, what is surely a known rewrite, and what cannot be told."""

import functools
import re
from collections.abc import Sequence

from cdbow.candidates import senses, slang
from cdbow.candidates.spelling import squeeze, unstretch
from cdbow.model.dictionaries import Dictionaries, Use
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon
from cdbow.model.rewrites import Rewrites
from cdbow.text.protected import DATES, UNITS, Shape, fold, shape_of
from cdbow.text.tokenizer import split
from cdbow.training.pairs import Message

_SURE_SHARE, _DOUBTFUL_SHARE = 0.85, 0.12
_DETERMINERS = frozenset("a an the my our your his her their this".split())
_EVERYDAY = 100  # the commonest words are seldom nouns
_IN_USE = 2.2  # Zipf: an unlisted word this common, in a careful line, is jargon and not a slip
_CARELESS = re.compile(r"^[a-z]|\b(?:i|u|ur|[iI]m|[dD]ont|[cC]ant|lol|thats|didnt|doesnt)\b(?!['’.])")


def is_careful(line: str) -> bool:
    return not (line.isupper() or _CARELESS.search(line))


def is_stretched(word: str) -> bool:
    """Whether an unlisted word is a real one with letters held down."""
    known, once = Lexicon.default().ids, squeeze(word)
    held_down = unstretch(word) != word or once == word[:-1]
    is_listed = word in known or word in Dictionaries.default().keep or once in Dictionaries.default().keep
    return held_down and not is_listed and len(once) > 1 and (once in known or unstretch(word) in known)


class Labeller:
    def __init__(self, rewrites: Rewrites) -> None:
        self._rewrites, self._dictionaries, self._lexicon = rewrites, Dictionaries.default(), Lexicon.default()
        self._labels = functools.cache(self._look_up)

    def label(self, line: str, *, noisy: bool) -> Message:
        tokens = split(line.replace("<unk>", "Nameless"))[1::2]
        careful = not noisy and is_careful(line)
        message: Message = []
        for at, token in enumerate(tokens):
            word, if_careful, otherwise = self._labels(token)
            meant = if_careful if careful else otherwise
            if not careful and meant == word and self._may_be_possessive(tokens, at):
                meant = None
            elif meant != word and at:
                before = tokens[at - 1]
                if word in UNITS and before.isdigit() and (careful or len(word) > 1):
                    meant = word
                elif (
                    careful
                    and token[0].isupper()
                    and not is_stretched(word)
                    and "'" not in (meant or "")
                    and before not in '.!?:"-'
                ):
                    # A capital inside a careful sentence marks a name, though it may be on a phrase's initials.
                    meant = None if meant and " " in meant else word
            message.append((token, meant))
        return self.with_initials(message)

    def with_senses(self, message: Message) -> Message:
        """Spell out, as the dictionaries would, the initials and abbreviations in lower case that labels leave."""
        dictionaries = self._dictionaries
        for at, (token, meant) in enumerate(message):
            if token in dictionaries.senses and meant in (token, None):
                tokens = [typed for typed, _ in message]
                if at and token in UNITS and tokens[at - 1][:1].isdigit():
                    continue
                sense, probability = next(iter(senses.weigh(dictionaries.senses[token], tokens, at, None).items()))
                rivals = self._rewrites.changed.get(token, {}).keys() - {s.reading for s in dictionaries.senses[token]}
                if (meant is None and not rivals) or (" " in sense and meant):
                    message[at] = token, sense if probability >= senses.SURE else token
        return message

    def with_initials(self, message: Message) -> Message:
        """For labels that leave the initials of phrases: in capitals they may also be a name."""
        spelled: Message = []
        for at, (token, meant) in enumerate(message):
            word = fold(token)
            listed = word in self._dictionaries.acronyms and word not in self._dictionaries.senses
            if listed and meant in (word, None) and (phrase := self._phrase(word)):
                is_noun = at > 0 and message[at - 1][1] in _DETERMINERS
                in_capitals = token.isupper() and len(token) > 2 and not is_noun
                meant = (
                    phrase
                    if token.islower() or in_capitals or (not at and token.istitle())
                    else meant
                    if is_noun
                    else None
                )
            spelled.append((token, meant))
        return self.with_senses(spelled)

    def _may_be_possessive(self, tokens: Sequence[str], at: int) -> bool:
        """A plural before what may be a noun: my uncles house. Careless writers leave out most such apostrophes."""
        word, following = tokens[at], "".join(tokens[at + 1 : at + 2])
        is_plural = at > 0 and tokens[at - 1].lower() in _DETERMINERS and self._lexicon.lemmas.get(word) == word[:-1]
        is_inflected = self._lexicon.lemmas.get(following, following) != following
        return is_plural and word[-1] == "s" and not is_inflected and self._lexicon.ids.get(following, 0) > _EVERYDAY

    def _phrase(self, word: str) -> str | None:
        entries = self._dictionaries.acronyms.get(word, {})
        return next((reading for reading, entry in entries.items() if entry.use == Use.ALWAYS), None)

    def _look_up(self, token: str) -> tuple[str, str | None, str | None]:
        """The folded token, its label in a careful line, and its label in any other."""
        word, dictionaries = fold(token), self._dictionaries
        if shape_of(token) != Shape.WORD or word in DATES or word in dictionaries.slurs:
            return word, word, word
        word = word.rstrip("'")
        if word in dictionaries.senses:
            return (word, None, None) if token.islower() else (word, word, None)
        if phrase := self._phrase(word):
            return (word, None, None) if token.isupper() else (word, phrase, phrase)
        kept, changes = self._rewrites.kept.get(word, 0), self._rewrites.changed.get(word, {})
        seen, listed = kept + sum(changes.values()), dictionaries.slang.get(word, {})
        known = word in self._lexicon.ids or word in dictionaries.keep or word.isdigit()
        always = [reading for reading, entry in listed.items() if entry.use == Use.ALWAYS]
        best = max(changes, key=changes.__getitem__) if seen >= 3 and changes else next(iter(always), None)
        if best and (changes.get(best, 0) >= _SURE_SHARE * seen if seen >= 3 else not kept):
            if token.isupper() and "'" not in best and len(word) < 5:
                return word, word if len(word) == 1 else None, best if len(word) == 1 else None
            return word, word if known or (len(word) == 1 and word != "u") else best, best
        if seen - kept > _DOUBTFUL_SHARE * seen + 1 or (dictionaries.use_of(word) >= Use.OFTEN and seen < 10):
            return word, word if known or len(word) == 1 or token.isupper() else None, None
        if known or kept >= 2 or slang.is_laughter(word, dictionaries) or word in dictionaries.acronyms:
            return word, word, word
        if is_stretched(word):
            return word, None, None
        facts = self._lexicon.facts(word_keys([word]))[0]
        in_use = facts[Fact.ZIPF] >= _IN_USE and not listed and not word.endswith("in")
        is_name = in_use and facts[Fact.TITLE_SHARE] + facts[Fact.UPPER_SHARE] > 0.5
        possessive = word.endswith("'s") and word[:-2] in self._lexicon.ids
        return word, word if in_use or possessive or not token.islower() else None, word if is_name else None
