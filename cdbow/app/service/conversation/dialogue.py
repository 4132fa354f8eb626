"""One turn of a conversation: a keyword, a reaction, a choice, an answer, small talk, a list, or the fallback.

The first of these that fits a message decides its reply. Two limits then keep a machine from being answered for ever.
"""

import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field

from cdbow.answering import Match
from cdbow.app.service.config import Manners
from cdbow.app.service.conversation.segments import MAX_LENGTH, count_segments, plain, width
from cdbow.app.service.conversation.small_talk import KEYWORDS, is_no, is_reaction, is_yes, number_in
from cdbow.app.service.conversation.state import Sender
from cdbow.app.service.conversation.understanding import Meaning, Miss, understand
from cdbow.app.service.live_faq import Edition

_LIST_SEGMENTS = 2
_MOST_REPEATS = 10  # of one reply; an out-of-office text may well match an entry, and so never meet the fallback


@dataclass(frozen=True)
class Incoming:
    """`opt_out_type` is Twilio's mark on a keyword that it has answered itself."""

    text: str
    opt_out_type: str = ""


@dataclass
class Outcome:
    """The messages to send, the rows to log, and a line for the operator."""

    texts: list[str] = field(default_factory=list)
    misses: Sequence[Miss] = ()
    notice: str = ""


class Dialogue:
    """Reads the message as it is made, so that `reply`, which runs under the state's lock, is quick."""

    def __init__(self, message: Incoming, edition: Edition, manners: Manners, *, logs_misses: bool) -> None:
        self._message, self._edition, self._manners, self._logs_misses = message, edition, manners, logs_misses
        self.keyword = message.opt_out_type.upper() or self._typed_keyword()
        # A reaction quotes our own answer, so it must not reach the FAQ, nor its triggers.
        self._is_reaction = is_reaction(message.text)
        self._meaning = Meaning() if self.keyword or self._is_reaction else understand(message.text, edition)

    def reply(self, sender: Sender, now: float) -> Outcome:
        """Updates `sender`."""
        if 0 < sender.silent_until <= now:
            sender.fallbacks, sender.silent_until = 0, 0.0
        if now - sender.replied_at >= self._manners.silence_seconds:
            sender.times_sent = {}
        outcome = self._choose(sender, now)
        outcome.texts = _pack([text for text in outcome.texts if text.strip()])
        if outcome.texts:
            checksum = f"{zlib.crc32(repr(outcome.texts).encode()):08x}"
            count = sender.times_sent[checksum] = sender.times_sent.get(checksum, 0) + 1
            if count > (most := max(_MOST_REPEATS, self._manners.max_fallbacks)):
                notice = f"A sender has had the same reply {most} times, and gets it no more for now"
                return Outcome(misses=outcome.misses, notice=notice * (count == most + 1))
            sender.replied_at = now
        return outcome

    def _choose(self, sender: Sender, now: float) -> Outcome:
        text, meaning, manners = self._message.text, self._meaning, self._manners
        number = number_in(text)
        if sender.offered and is_yes(text):
            number = 1 if len(sender.offered) == 1 else 0  # 0 is on no list, so the list is sent again
        if self.keyword and (number is None or self._message.opt_out_type):
            return Outcome([self._obey_keyword(sender)])
        if sender.has_opted_out or self._is_reaction:
            return Outcome()
        if sender.offered and number is not None and (0 < number <= len(sender.offered) or not meaning.answers):
            return self._take_choice(sender, number, now)
        if sender.offered and is_no(text) and not meaning.answers:
            meaning = Meaning()
        if meaning.answers or not meaning.small_talk:
            sender.offered, sender.miss, sender.chosen = [], [], []
        if meaning.answers:
            return self._answer(sender, [*meaning.answers, manners.partly * bool(meaning.misses)], meaning.misses)
        if sender.silent_until:
            return Outcome(misses=meaning.misses)
        if meaning.small_talk:
            return Outcome([manners.welcome if meaning.small_talk == "greeting" else manners.thanks_reply])
        if meaning.suggestions and manners.did_you_mean.strip():
            return self._offer(sender, meaning.suggestions, meaning.misses[0])
        return self._fall_back(sender, now, meaning.misses)

    def _typed_keyword(self) -> str:
        """As typed: `stp` is no opt-out at Twilio. Where opting out is left to us, `Stop!` and `opt out` count too."""
        typed = self._message.text.upper()
        if self._manners.stop_reply is not None and KEYWORDS.get(re.sub(r"[\s.!-]", "", typed)) == "STOP":
            return "STOP"
        return KEYWORDS.get(typed, "")

    def _obey_keyword(self, sender: Sender) -> str:
        manners, was_out = self._manners, sender.has_opted_out
        text = ""
        if self.keyword == "HELP":
            text = manners.help_reply
        elif self.keyword == "STOP":
            sender.offered, sender.miss = [], []
            if manners.stop_reply is not None and not was_out:
                sender.has_opted_out, text = True, manners.stop_reply
        elif self.keyword == "START":
            sender.has_opted_out = False
            if manners.stop_reply is not None and (was_out or not is_yes(self._message.text)):
                text = manners.welcome
        return "" if self._message.opt_out_type else text

    def _offer(self, sender: Sender, suggestions: Sequence[Match], miss: Miss) -> Outcome:
        sender.offered = [[match.id, match.question] for match in suggestions]
        while len(sender.offered) > 1 and count_segments(self._list(sender)) > _LIST_SEGMENTS:
            sender.offered.pop()
        sender.miss = [miss.question, miss.normalized, miss.nearest] if self._logs_misses else []
        return Outcome([self._list(sender)], [miss])

    def _list(self, sender: Sender) -> str:
        lines = (f"{number}. {plain(question)}" for number, (_, question) in enumerate(sender.offered, 1))
        return "\n".join([self._manners.did_you_mean, *lines])

    def _take_choice(self, sender: Sender, number: int, now: float) -> Outcome:
        """The list stays open, for a second try. The answer is today's, though the FAQ has changed since the offer."""
        if not 1 <= number <= len(sender.offered):
            return Outcome([self._list(sender)])
        entry_id, question = sender.offered[number - 1]
        if not (answer := self._edition.answer_of(entry_id, question)):
            return self._fall_back(sender, now, ())
        wordings = []
        if number not in sender.chosen:
            sender.chosen.append(number)
            wordings = [Miss(*sender.miss)._replace(chosen=question)] if sender.miss else []
        return self._answer(sender, [answer], wordings)

    def _answer(self, sender: Sender, texts: list[str], misses: Sequence[Miss]) -> Outcome:
        """An answer ends a silence: a person who has found the right words should not have to wait."""
        sender.fallbacks, sender.silent_until = 0, 0.0
        return Outcome(texts, misses)

    def _fall_back(self, sender: Sender, now: float, misses: Sequence[Miss]) -> Outcome:
        manners = self._manners
        if sender.silent_until or not manners.fallback.strip():
            return Outcome(misses=misses)
        sender.fallbacks += 1
        if sender.fallbacks < manners.max_fallbacks:
            return Outcome([manners.fallback], misses)
        sender.silent_until = now + manners.silence_seconds
        notice = f"A sender has had the fallback {sender.fallbacks} times running, and gets only answers for now"
        return Outcome([manners.fallback], misses, notice)


def _pack(texts: list[str]) -> list[str]:
    """As one message where that fits, since several may arrive out of order."""
    joined = "\n\n".join(texts)
    return [joined] if texts and sum(map(width, joined)) <= MAX_LENGTH else texts
