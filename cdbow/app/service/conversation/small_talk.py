"""Messages that ask nothing: keywords, reactions, thanks, greetings, and a choice from a numbered list.

Each test is on the whole message, so `thanks, and where is my order` is a question.
"""

import re
from typing import Literal

Keyword = Literal["STOP", "START", "HELP"]
SmallTalk = Literal["greeting", "thanks"]

KEYWORDS: dict[str, Keyword] = {
    **dict.fromkeys(("STOP", "STOPALL", "UNSUBSCRIBE", "CANCEL", "END", "QUIT", "REVOKE", "OPTOUT"), "STOP"),
    **dict.fromkeys(("START", "UNSTOP", "YES"), "START"),
    **dict.fromkeys(("HELP", "INFO"), "HELP"),
}

# Over SMS, a phone spells a reaction out: Liked “...” on an iPhone, and 👍 to "..." on Android.
_REACTION = re.compile(
    r"""(?: Liked | Loved | Disliked | Laughed\ at | Emphasi[sz]ed | Questioned
          | Reacted\ .{1,20}?\ to | Removed\ .{1,25}?\ from | [^\w\s\x00-\x7f]\W{0,15}\ to )
        \s (?: [“"] .* [”"…] | an?\ (?:image|movie|attachment|audio\ message|contact|location) )""",
    re.VERBOSE | re.DOTALL,
)
_INVISIBLE = re.compile("[\u200a-\u200d\ufe0f\u20e3\U0001f3fb-\U0001f3ff]")  # and keycaps, and skin tones
_FRIENDLY_SIGNS = re.compile(r"[👍👌🙏🙂😊☺😀😃😄😁😉😂🤣😍🥰😘❤♥💕💙💚💯✅✔🙌👏🎉]|[:;]-?[)D]|<3")
_WORD = re.compile(r"[^\W_]+|[^\w\s.,!?'’…-]")  # any other sign counts as a word, and so as no small talk
_LONGEST = 200  # characters of small talk


def _phrases(listed: str) -> frozenset[str]:
    return frozenset(phrase.strip() for phrase in listed.split(","))


_GREETINGS = _phrases(
    """hi, hello, hey, heya, hiya, helo, hallo, hai, yo, howdy, greetings, hola, 👋, morning, afternoon, evening,
    good morning, good afternoon, good evening, good day, gm, how are you, how are you doing, whats up, sup,
    anyone there, is anyone there, are you there"""
)
_THANKS = _phrases(
    """thanks, thank you, thankyou, thank u, thx, thanx, tnx, ty, tysm, many thanks, no thanks, no thank you, cheers,
    ta, appreciated, appreciate it, i appreciate it, ok, okay, okey, oki, k, kk, alright, all right, got it, i got it,
    i see, noted, understood, will do, sounds good, good, great, cool, nice, fine, perfect, awesome, excellent,
    brilliant, lovely, wonderful, super, sure, no problem, no worries, never mind, nevermind, that helps, that helped,
    that worked, it worked, helpful, thats all, that is all, bye, goodbye, good bye, good night, goodnight, see you,
    take care, have a nice day, have a good day, have a great day, you too, god bless, god bless you, lol, haha"""
)
_PADDING = _phrases(
    """there, all, everyone, team, guys, sir, madam, maam, dear, friend, mate, doc, doctor, again, so, very, much,
    a lot, alot, then, and, oh, ah, yes, yeah, yep, really, thats, that is, that was, for now, for that, anyway,
    for your help, for the help, for helping, for the info, for the information, for your reply, for the reply,
    for your answer, for the answer, for everything, for letting me know, x, xx, today"""
)
_LONGEST_PHRASE = max(phrase.count(" ") + 1 for phrase in _GREETINGS | _THANKS | _PADDING)

_CHOICE = re.compile(
    r"(?:(?:the|no|num|number|option|choice|#) )*(\d{1,2}|one|two|three|first|second|third|1st|2nd|3rd)"
    r"(?: (?:one|option|\)|please|pls|plz|thanks|thx|thank you))*"
)
_NUMBERS = {"one": 1, "first": 1, "1st": 1, "two": 2, "second": 2, "2nd": 2, "three": 3, "third": 3, "3rd": 3}
_YES = _phrases("yes, y, yeah, yep, yes please, yes pls, that one")
_NO = _phrases("no, n, nope, none, neither, none of these, none of them, none of those")


def words_of(text: str) -> str:
    """In lower case, without punctuation, and with one space between."""
    return " ".join(_WORD.findall(re.sub("['’]", "", _INVISIBLE.sub("", text)).casefold()))


def is_reaction(text: str) -> bool:
    return bool(_REACTION.fullmatch(_INVISIBLE.sub("", text).strip()))


def small_talk(text: str) -> SmallTalk | None:
    """`thanks` stands for all that closes a conversation, such as `ok`, `bye` and a thumb."""
    if len(text) > _LONGEST:
        return None
    bare, signs = _FRIENDLY_SIGNS.subn(" ", text)
    words = re.sub(r"(\w)\1{2,}", r"\1", words_of(bare)).split()  # hiii, thanksss
    found = set()
    while words:
        starts = (" ".join(words[:length]) for length in range(_LONGEST_PHRASE, 0, -1))
        if not (phrase := next((s for s in starts if s in _GREETINGS or s in _THANKS or s in _PADDING), None)):
            return None
        found.add(phrase)
        del words[: phrase.count(" ") + 1]
    if found & _THANKS:
        return None if "?" in text else "thanks"  # `fine?` asks something
    return "greeting" if found & _GREETINGS else "thanks" if signs else None


def number_in(text: str) -> int | None:
    """The number that a message such as `2`, `#2` or `the second one` consists of."""
    if len(text) > _LONGEST or not (found := _CHOICE.fullmatch(words_of(text))):
        return None
    return _NUMBERS.get(found[1]) or int(found[1])


def is_yes(text: str) -> bool:
    return words_of(text) in _YES


def is_no(text: str) -> bool:
    return words_of(text) in _NO
