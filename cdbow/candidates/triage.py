"""Decide from a suspect word alone whether it can have readings at all, and how far to look for them."""

import re
from collections.abc import Sequence

from cdbow.candidates import slang
from cdbow.candidates.pool import Lookup, Sources
from cdbow.candidates.spelling import plain
from cdbow.model.dictionaries import Use
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact
from cdbow.results import Status
from cdbow.text.protected import DATES

_READ_ALOUD = re.compile(r"(?=.{4})[a-z]*[12348][a-z]*|[a-z]+00?[a-z]+")
_SETTLED_COUNT = 20  # a form that was rewritten this often, and more often than not, needs no search


def lookups(queries: Sequence[str], sources: Sources) -> list[Lookup | None]:
    """For folded words and phrases; one in capitals is to be looked up without the corpus. None for what must stay."""
    words = [query.lower() for query in queries]
    facts = sources.lexicon.facts(word_keys(words))
    columns = (facts[:, [Fact.STANDARD, Fact.BRITISH]] > 0).T.tolist()
    found: list[Lookup | None] = []
    for query, word, standard, british in zip(queries, words, *columns, strict=True):
        use_corpus = sources.topic is not None and word == query
        listed = word in sources.dictionaries.slang or word in sources.rewrites.changed
        if " " in word:
            found.append(Lookup(word, plain(word), standard=False, search=False, use_corpus=use_corpus))
        elif word not in sources.taught and _stays(word, british, listed, sources):
            found.append(None)
        else:
            search = (use_corpus and len(word) > 1) or not _is_explained(word, standard, listed, sources)
            found.append(Lookup(word, plain(word), standard, search, use_corpus))
    return found


def status_of(word: str, standard: bool, sources: Sources) -> Status:
    """Of a word that stays as typed."""
    dictionaries = sources.dictionaries
    is_listed = word in sources.listed or word in dictionaries.acronyms
    if word in dictionaries.slurs or (_is_code(word) and not word.isdigit() and not is_listed):
        return "protected"
    tables = (
        sources.lexicon.ids,
        dictionaries.keep,
        dictionaries.acronyms,
        sources.topic.counts if sources.topic else (),
    )
    known = standard or any(word in table for table in tables) or word in DATES or word.isdigit()
    stem_known = len(word) > 5 and word.removesuffix("'s") in sources.lexicon.ids
    return "ok" if known or stem_known or slang.is_laughter(word, dictionaries) else "unknown"


def _stays(word: str, british: bool, listed: bool, sources: Sources) -> bool:
    dictionaries = sources.dictionaries
    if british or word in DATES or word in dictionaries.slurs:
        return True
    if slang.is_laughter(word, dictionaries):
        return word not in dictionaries.slang
    return not listed and _is_code(word) and word not in dictionaries.acronyms


def _is_code(word: str) -> bool:
    return not word.replace("'", "").isalpha() and not _READ_ALOUD.fullmatch(word)


def _is_explained(word: str, standard: bool, listed: bool, sources: Sources) -> bool:
    """Whether the tables already hold all that it is likely to stand for."""
    dictionaries = sources.dictionaries
    if not standard and not listed and word in dictionaries.acronyms:
        return any(entry.use >= Use.OFTEN for entry in dictionaries.acronyms[word].values())
    rewritten = sum(sources.rewrites.changed.get(word, {}).values())
    return word.isdigit() or rewritten >= max(sources.rewrites.kept.get(word, 0), _SETTLED_COUNT)
