"""What a message asks of the FAQ, whoever sent it. This is the slow part of a turn, and needs no state."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from cdbow.answering import Match, Reply
from cdbow.app.service.conversation.questions import may_lean_on_another, split_questions
from cdbow.app.service.conversation.segments import plain
from cdbow.app.service.conversation.small_talk import SmallTalk, number_in, small_talk
from cdbow.app.service.live_faq import Edition

_NEAR_RANKS = 3  # one for each question that a message may hold


class Miss(NamedTuple):
    """A row for the log of unanswered questions."""

    question: str
    normalized: str
    nearest: str
    chosen: str = ""


@dataclass(frozen=True)
class Meaning:
    """With no answers, no suggestions and no small talk, the message gets the fallback."""

    answers: tuple[str, ...] = ()
    suggestions: tuple[Match, ...] = ()
    small_talk: SmallTalk | None = None
    misses: tuple[Miss, ...] = ()


def understand(text: str, edition: Edition) -> Meaning:
    if not text:  # a picture alone
        return Meaning()
    whole = edition.faq.ask(text)
    talk = small_talk(text) or small_talk(whole.normalized)
    if number_in(text) is not None:  # `2` would be read as `to`
        return Meaning(answers=_own_entry(text, whole, None, edition))
    if talk:
        return Meaning(answers=_own_entry(text, whole, talk, edition), small_talk=talk)
    if several := _several_questions(text, whole, edition):
        return several
    if answer := _answer(whole.match):
        return Meaning(answers=(answer,))
    return Meaning(suggestions=tuple(filter(_answer, whole.suggestions)), misses=(_miss(text, whole),))


def _own_entry(text: str, reply: Reply, talk: SmallTalk | None, edition: Edition) -> tuple[str, ...]:
    """An entry that was written for such a message. `ok` must not get `Is it ok to pay late?` on its score."""
    match = reply.match
    if match and match.trigger:
        answer = _answer(match)
    else:
        is_alike = match and talk and small_talk(match.question) == talk
        answer = edition.answer_to(text) or edition.answer_to(reply.normalized) or (_answer(match) if is_alike else "")
    return (answer,) if answer else ()


def _several_questions(text: str, whole: Reply, edition: Edition) -> Meaning | None:
    """Each answer goes under its entry's question, so that a `Yes` is not taken for the answer to the other."""
    questions = max(split_questions(text), split_questions(whole.normalized), key=len)
    match = whole.match
    if len(questions) < 2 or (match and not match.trigger and len(split_questions(match.question)) > 1):
        return None
    first, *later = edition.faq.pipe(questions)
    replies = [first, *(_in_context(*asked, whole, edition) for asked in zip(questions[1:], later, strict=True))]
    matches: dict[str, Match] = {}
    for found in (match if match and match.trigger else None, *(reply.match for reply in replies)):
        if found and _answer(found):
            matches.setdefault(found.id, found)
    misses = tuple(_miss(*asked) for asked in zip(questions, replies, strict=True) if not _answer(asked[1].match))
    if not matches:
        return None
    if len(matches) == 1 and not misses:  # the same question, twice over
        return Meaning(answers=tuple(map(_answer, matches.values())))
    return Meaning(answers=tuple(f"{plain(m.question)}\n{_answer(m)}" for m in matches.values()), misses=misses)


def _in_context(question: str, reply: Reply, whole: Reply, edition: Edition) -> Reply:
    """Alone, `where can I find that` matches something or other. The whole message must point to the same entry."""
    match = reply.match
    if not match or match.trigger or not may_lean_on_another(question) or edition.answer_to(question):
        return reply
    return reply if match.id in [near.id for near in whole.ranked[:_NEAR_RANKS]] else replace(reply, match=None)


def _answer(match: Match | None) -> str:
    return (match.answer or "").strip() if match else ""


def _miss(question: str, reply: Reply) -> Miss:
    return Miss(question, reply.normalized, reply.ranked[0].question if reply.ranked else "")
