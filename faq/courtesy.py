"""Greetings, introductions and sign-offs say nothing of the question, so they are cut before it is read."""

import re

_ADDRESSEE = (
    r"(?:there|all|everyone|guys|folks|team|sirs?|madam|ma'?am|mam|ma|doctor|doc|nurse|sister|dear|friends?|bro|boss"
    r"|support|admin|customer (?:care|service|support))"
)
_PAUSE = r"(?=\s*(?:[,.!;:–-]|$))"
_NAME = r"(?:(?:mr|mrs|ms|miss|dr)\.? )?(?-i:[A-Z][a-z]+(?: [A-Z][a-z]+)?)"
_OPENINGS = (
    r"(?:hi+|hello+|hey+|hiya|howdy|howzit|greetings|namaste|jambo|habari|sawubona|salaa?m|dear|respected"
    r"|good (?:morning|afternoon|evening|day|pm)|excuse me)"
    rf"(?:,? (?:or |and |/ ?)?{_ADDRESSEE}{_PAUSE}| (?:there|guys|team|sir|madam|ma'am)(?! (?:is|are|was)\b))*",
    rf"(?:morning|afternoon|evening|sorry)(?: {_ADDRESSEE})?(?=\s*[,.!])",
    r"sir|madam|please|kindly",
    rf"my name(?: is|'s) (?:{_NAME}{_PAUSE}|{_NAME} and|[^\W\d]+(?: and)?)",
    rf"(?:this is|myself) {_NAME}(?: here)?{_PAUSE}|{_NAME} here(?=\s*[,.!])",
    r"(?:i )?hope (?:you(?: are|'re)|all is) (?:doing )?(?:well|fine|good|ok|okay)|(?:i )?hope you can help(?: me)?",
    rf"how are you(?: doing)?(?: today)?(?=\s*[,.?!])|sorry (?:to bother|to disturb|for disturbing)(?: you)?{_PAUSE}",
    r"(?:i have a |just a |a )?(?:quick )?question(?=\s*[,.:])",
)
_THANKS = (
    r"(?:(?:many )?thanks|thank you|cheers|asante|god bless(?: you)?|(?:kind |best |warm )?regards|best wishes"
    r"|(?:yours )?sincerely|yours faithfully|have a (?:nice|good|great) day)"
    r"(?: (?:so much|very much|a lot|kindly|in advance|again|for (?:your|the|any) (?:help|time)))*"
)
_OPENING = re.compile(rf"\W*?(?:{'|'.join(_OPENINGS)})(?![\w'/]|-\w)[\s,.!?;:–-]*", re.IGNORECASE)
_CLOSING = re.compile(
    rf"(?<![\w'])(?<!\bno )(?<!\bsay )(?:{_THANKS}(?:,? {_ADDRESSEE}|[,.!]?\s+{_NAME}(?!\s*\?))?|please|sir|madam)\W*$",
    re.IGNORECASE,
)
_LONGEST_CLOSING = 100
_WORD = re.compile(r"[^\W_]")


def without_courtesy(text: str) -> str:
    """What is left to answer. A message that is all courtesy keeps a part of it, since an entry may be on that.

    >>> without_courtesy("Good morning sir. My name is Asha. Where is my order? Many thanks, Asha")
    'Where is my order?'
    """
    while (found := _OPENING.match(text)) and _WORD.search(text, found.end()):
        text = text[found.end() :]
    while (found := _CLOSING.search(text, max(len(text) - _LONGEST_CLOSING, 0))) and _WORD.search(
        text, 0, found.start()
    ):
        text = text[: found.start()].rstrip(" \n,;-")
    return text
