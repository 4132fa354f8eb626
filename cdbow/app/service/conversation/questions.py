"""Cut a message into the questions that it holds.

>>> split_questions("Hi. My lamp broke. Can I return it and how long do refunds take")
['Hi. My lamp broke. Can I return it', 'how long do refunds take']
"""

import re

from cdbow.app.service.conversation.small_talk import small_talk, words_of

_MOST_QUESTIONS = 3  # the rest stay with the last

_ASKING = r"""(?: (?:how|what|whats|where|wheres|why|which|who)\b
    | when\ (?:can|could|do|does|did|is|are|r|was|will|would|should|to)\b
    | (?:can|could|do|does|did|is|are|will|would|should|may)\ (?:i|you|u|we|it|they|my|your|the|there|this|that)\b )"""
_ALSO = r"(?: (?:and\ )?also | plus | by\ the\ way | btw )\b"
_BREAK = re.compile(
    rf"""(?: (?<=\?)(?![?!]|\w+=) | (?<=[.!;])(?=\s) | (?=\n) | ,(?=\ ?{_ASKING}) )
         \s*+ (?: (?P<also>{_ALSO}) | and\b )? [\s,]*+
       | (?:,\s?|\s) (?: (?P<more>and\ also | {_ALSO}(?=,?\ {_ASKING})) | (?:and|&|n)(?=\ {_ASKING}) ) [\s,]++""",
    re.VERBOSE | re.IGNORECASE,
)
_OPENING = re.compile(rf"(?:(?:hi|hello|hey|please|ok|so|but)\W+)*{_ASKING}", re.VERBOSE | re.IGNORECASE)
_PLEA = re.compile(
    r"(?:please )?(?:can|could|will) (?:you|u|anyone|someone) (?:please )?(?:help|advise|check)\b.{0,12}"
)
_POINTING_BACK = frozenset("it its that this they them these those one so there".split())


def split_questions(text: str) -> list[str]:
    """A statement is back story to the question beside it, unless `also` sets it apart."""
    spans: list[list[int]] = []
    has_asked, start, is_apart = False, 0, False
    for found in [*_BREAK.finditer(text), None]:
        end = found.start() if found else len(text)
        if clause := text[start:end].strip():
            asks = _asks(clause)
            if not spans or (len(spans) < _MOST_QUESTIONS and has_asked and (asks or is_apart)):
                spans.append([start, end])
                has_asked = False
            spans[-1][1] = end
            is_apart = bool(found and (found["also"] or found["more"]))
            has_asked = has_asked or asks or (is_apart and not small_talk(clause))
        start = found.end() if found else end
    return [text[start:end].strip() for start, end in spans]


def may_lean_on_another(question: str) -> bool:
    """As `how soon can I get it` and `what's the fee` do."""
    words = words_of(question).split()
    return len(words) <= 3 or not _POINTING_BACK.isdisjoint(words)


def _asks(clause: str) -> bool:
    words = words_of(clause)
    if " " not in words or small_talk(clause) or _PLEA.fullmatch(words) or words.startswith("or "):
        return False
    is_whole = words.count(" ") > 1  # unlike the start of `how long and how much is it`
    return clause.rstrip("!").endswith("?") or (is_whole and bool(_OPENING.match(clause)))
