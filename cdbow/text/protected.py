"""Which tokens are words that we may change, and what the others are."""

import re
from enum import IntEnum

MAX_TOKEN_LENGTH = 64


class Shape(IntEnum):
    WORD = 0  # the only shape that is ever changed, and the only false one
    NUMBER = 1
    CODE = 2  # a compound, an identifier, a word in another script
    PAUSE = 3  # punctuation that a sentence runs through
    STOP = 4
    ELLIPSIS = 5  # the word before it may have been cut off
    MARK = 6  # emoji, emoticons and other symbols
    TAG = 7  # a mention, hashtag or link


# After a number these are measures, times and currencies, whatever else they may stand for.
UNITS = frozenset(
    """am pm ad bc bce ce st nd rd th s sec secs ms min mins m h hr hrs d wk wks mo mos yr yrs y yo mm cm km nm ft yd
    yds mi mph kph kmh kmph sq sqft g gm gms mg mcg kg kgs lb lbs oz t l ml cl dl cc gal qt pt pts tsp tbsp cal kcal c f
    k b bn mn mil kb mb gb tb kbps mbps gbps hz khz mhz ghz fps dpi px p v w kw kwh mah hp rpm psi db bpm x pc pcs ct
    rs usd eur gbp inr ksh ngn cr""".split()
)
RETWEET = "rt"  # before a mention it is markup
OPERATORS = frozenset("=+×÷^")  # a letter beside one is a variable
DATES = frozenset("jan feb mar apr jun jul aug sep sept oct nov dec mon tue tues wed thu thur thurs fri".split())

_WORD = re.compile(r"[A-Za-z0-9]++(?:['’][A-Za-z0-9]++)*+['’]?|[bBwW]/[a-zA-Z]{0,3}|[üÜ]")
_NUMBER = re.compile(
    rf"[-+$£€₹₦¥#]?\d++(?:[-.,:/x]\d++)*+(?:%|['’]s|(?i:{'|'.join(sorted(UNITS))}|in|ish))?",
)
# #1, #R and #C++ are no hashtags that could be spelled out.
_TAG = re.compile(r"@\w|#(?!\d+$|\w+\+\+$)\w\w|(?i:[a-z]{2,10}://|www\.)")
_INNER_CAPITAL = re.compile(r"[a-z].*[A-Z]|[A-Z]{2}.*[a-z]")  # eSIM, McKay, DVDs
_LONG_NUMBER = re.compile(r"\d{3}")
_DIGIT_WORDS = frozenset("24")  # to, too and for
_PAUSES = frozenset(",\"'“”‘’*-–—()[]&/_")


def shape_of(token: str) -> Shape:
    if token.isascii() and token.isalpha() and token.islower() and len(token) <= MAX_TOKEN_LENGTH:
        return Shape.WORD
    if is_tag(token):
        return Shape.TAG
    if len(token) > MAX_TOKEN_LENGTH:
        return Shape.CODE
    if not token[:1].isalpha() and token not in _DIGIT_WORDS and _NUMBER.fullmatch(token):
        return Shape.NUMBER
    if _WORD.fullmatch(token):
        return Shape.CODE if _INNER_CAPITAL.search(token) or _LONG_NUMBER.search(token) else Shape.WORD
    if token in _PAUSES:
        return Shape.PAUSE
    if not token.strip(".!?…:;"):
        return Shape.ELLIPSIS if token in ("…", "...") else Shape.STOP
    return Shape.CODE if token[0].isalnum() or (token[0] in "'’" and token[1].isalpha()) else Shape.MARK


def is_tag(token: str) -> bool:
    return not token.isalpha() and _TAG.match(token) is not None


def fold(token: str) -> str:
    """The form in which words are compared: lower case, with straight apostrophes."""
    return token.lower().replace("’", "'")
