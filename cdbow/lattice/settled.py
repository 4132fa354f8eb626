"""Tokens that are settled before any scoring: by the user, as notation, or as a hashtag to be spelled out."""

from collections.abc import Callable, Sequence

from cdbow.candidates.bags import Bag
from cdbow.lattice.batch import Batch
from cdbow.overrides import Override, Overrides
from cdbow.text.case import Case, case_around, case_of
from cdbow.text.protected import MAX_TOKEN_LENGTH, OPERATORS, RETWEET, UNITS, Shape, fold, shape_of

Settled = dict[int, Override]  # by position in the batch; an override's own position is within its message
_SURELY_WRONG = 2.2  # log odds


def by_user(batch: Batch, overrides: Overrides, ours: Settled) -> Settled:
    """The user's word is final: it replaces what we settled in the same span."""
    settled = dict(ours)
    for start, message in zip(batch.starts, batch.messages, strict=False):
        for override in overrides.find(message.tokens, message.gaps):
            for position in range(start + override.position, start + override.position + override.span):
                settled.pop(position, None)
            settled[start + override.position] = override
    return settled


def as_notation(batch: Batch, style: str) -> Settled:
    """Units after a number, variables, codes (row B4), plural possessives, a retweet's mark, a query's domain."""
    asked = batch.is_word
    if style != "query":
        signs = batch.records["sign"]
        near_sign = signs.copy()
        near_sign[1:] |= signs[:-1]
        near_sign[:-1] |= signs[1:]
        asked = asked & near_sign & batch.records["notation"]
    settled, standard = {}, batch.records["standard"]
    for position in asked.nonzero()[0].tolist():
        message, at = batch.locate(position)
        before = fold(message.tokens[at - 1]) if at else ""
        after = fold(message.tokens[at + 1]) if at + 1 < len(message.tokens) else ""
        # qSpell's rule for navigational queries, whose dots are often typed as spaces: www shopname com.
        is_domain_name = style == "query" and (before == "www" or after in ("com", "org", "edu"))
        token, word = message.tokens[at], batch.word(position)
        is_possessive = after == "'" and not message.gaps[at] and word[-1] == "s" and standard[position]
        is_code = len(token) > 1 and case_of(token) == Case.SINGLE and case_around(message.tokens, at) == Case.LOWER
        if is_domain_name or is_code or is_possessive or _is_notation(before, word, after):
            settled[position] = Override(at, 1, None, "protected")
    return settled


def as_hashtags(batch: Batch, overrides: Overrides, bags_of: Callable[[Sequence[str]], list[Bag | None]]) -> Settled:
    from cdbow.queries.breaking import break_run  # loads models of its own

    settled = {}
    for position in (batch.records["shape"] == Shape.TAG).nonzero()[0].tolist():
        message, at = batch.locate(position)
        tag = message.tokens[at]
        if tag[0] == "#" and len(tag) <= MAX_TOKEN_LENGTH and (words := break_run(tag)):
            mended = [w for w in words if shape_of(w) == Shape.WORD and w.isalpha() and not overrides.keeps(w)]
            # A word that is wrong whatever its context is mended too: dont, soooo.
            sure = {
                word: bag.words[bag.best_change]
                for word, bag in zip(mended, bags_of(list(map(fold, mended))), strict=True)
                if bag and bag.change_odds > _SURELY_WRONG
            }
            settled[position] = Override(at, 1, " ".join(sure.get(word, word) for word in words), "hashtag")
    return settled


def _is_notation(before: str, word: str, after: str) -> bool:
    if word == RETWEET:
        return after[:1] == "@" or (after == ":" and not before)
    if len(word) == 1 and not OPERATORS.isdisjoint((before, after)):
        return True
    if word.isdigit():
        return len(after) > 1 and after in UNITS
    return (
        len(word) > 1
        and word in UNITS
        and before[:1].isdigit()
        and (len(before) == 1 or shape_of(before) == Shape.NUMBER)
    )
